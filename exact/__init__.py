"""kstage's computing side. Nothing here is trusted: `proofs_check` decides.

The names in `__all__` and in `exact.testing` are the public interface; every other module is internal.
Each is imported on first use, so `import exact` loads no solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# What type checkers and editors see. A test holds it equal to the table below.
if TYPE_CHECKING:
    from exact.claims.ratios import table as table
    from exact.claims.report import errata as errata
    from exact.claims.report import verify as verify
    from exact.errors import InputError as InputError
    from exact.errors import Undecided as Undecided
    from exact.experiments.study import experiment as experiment
    from exact.formats.loading import load as load
    from exact.formats.lp_files import lp_text as lp_text
    from exact.formats.objects import from_networkx as from_networkx
    from exact.formats.objects import from_rows as from_rows
    from exact.formats.objects import from_scipy as from_scipy
    from exact.formats.vipr import vipr_text as vipr_text
    from exact.lp.certified import solve_lp as solve_lp
    from exact.lp.factor_revealing import factor_revealing_lp as factor_revealing_lp
    from exact.lp.offline import offline_lp as offline_lp
    from exact.lp.program import LinearProgram as LinearProgram
    from exact.model.examples import example as example
    from exact.model.instance import Instance as Instance
    from exact.oracle.judging import judge as judge
    from exact.policies.allocator import Allocator as Allocator
    from exact.policies.benchmark import offline as offline
    from exact.policies.runs import solve as solve
    from exact.regularizers import gamma as gamma
    from exact.regularizers import regularizer as regularizer

_HOMES = {
    "InputError": "errors",
    "Undecided": "errors",
    "Instance": "model.instance",
    "example": "model.examples",
    "load": "formats.loading",
    "from_rows": "formats.objects",
    "from_networkx": "formats.objects",
    "from_scipy": "formats.objects",
    "gamma": "regularizers",
    "regularizer": "regularizers",
    "solve": "policies.runs",
    "offline": "policies.benchmark",
    "Allocator": "policies.allocator",
    "LinearProgram": "lp.program",
    "solve_lp": "lp.certified",
    "offline_lp": "lp.offline",
    "factor_revealing_lp": "lp.factor_revealing",
    "lp_text": "formats.lp_files",
    "vipr_text": "formats.vipr",
    "verify": "claims.report",
    "errata": "claims.report",
    "table": "claims.ratios",
    "judge": "oracle.judging",
    "experiment": "experiments.study",
}

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'exact' has no attribute {name!r}")
        return getattr(import_module(f"exact.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted([*__all__, *(name for name in globals() if name.startswith("__"))])
