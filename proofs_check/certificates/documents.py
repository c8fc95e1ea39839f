"""The way into the checker: which format a document has, and the limits under which it is checked."""

from functools import partial
from typing import Any

from proofs_check.certificates.linear import check_lp
from proofs_check.certificates.reading import string, with_format
from proofs_check.certificates.runs import check_run
from proofs_check.certificates.schedule_tables import check_schedule_table
from proofs_check.certificates.tables import check_table
from proofs_check.shared.refusals import Rejected, Unreadable
from proofs_check.support.collector import collector_paused
from proofs_check.support.guard import limits_for, run_within

CHECKERS = {
    "kstage.run/1": check_run,
    "kstage.table/1": check_table,
    "kstage.schedule-table/1": check_schedule_table,
    "kstage.lp/1": check_lp,
}


@collector_paused()
def check(document: object, *, unlimited: bool = False, time_limit: float | None = None) -> list[str]:
    """Derive every claim of a run, table or LP certificate again, and return what is established, line by line.

    Raises Rejected, with the reason, if a claim does not hold. It also does so, without calling anything false, if
    the check reaches a limit of time, memory or size. `time_limit` is in seconds, and is an hour by default.
    `unlimited` lifts every limit but a `time_limit` that is given.

    >>> import exact, proofs_check
    >>> proofs_check.check(exact.solve(exact.example("unweighted")).to_dict())[0]
    'The allocation is feasible, and its value is 3.'
    """
    document = known_format(document)
    limits = limits_for(document, time_limit=time_limit, unlimited=unlimited)
    return run_within(limits, partial(CHECKERS[document["format"]], _without_padding(document)))


def known_format(document: object) -> dict[str, Any]:
    """The document as an object. Raises Unreadable unless it names a format that can be checked."""
    fields, name = with_format(document)
    if name in CHECKERS:
        return fields
    if any(name.split("/")[0] == known.split("/")[0] for known in CHECKERS):
        raise Unreadable(f"format: cannot check {name[:60]!r}; a newer version needs a newer kstage")
    raise Unreadable(f"format: cannot check {name[:60]!r}; certificates are {', '.join(CHECKERS)}")


def _without_padding(document: dict[str, Any]) -> dict[str, Any]:
    """Some stored certificates have a field `padding`. It must be blank, so that it cannot pass for a claim."""
    if string(document.get("padding", ""), "padding", "spaces").strip(" "):
        raise Rejected("padding: expected nothing but spaces")
    return {key: value for key, value in document.items() if key != "padding"}
