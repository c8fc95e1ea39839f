import inspect

import pytest

from proofs_check.shared import formulas


@pytest.fixture
def misprint(monkeypatch):
    """Makes one formula false: `wrong` is an expression in its arguments and in `true`, its true value."""

    def change(name, wrong):
        honest = getattr(formulas, name)

        def false(*arguments):
            named = inspect.signature(honest).bind(*arguments).arguments
            return eval(wrong, {**vars(formulas), **named, "true": honest(*arguments), "TINY": formulas.ONE / 10**40})

        monkeypatch.setattr(formulas, name, false)

    return change
