"""Which checker a document goes to."""

from typing import Any

from proofs_check.certificates.budget import budget
from proofs_check.certificates.linear import check_lp
from proofs_check.certificates.reading import string, with_format
from proofs_check.certificates.runs import check_run
from proofs_check.certificates.schedule_tables import check_schedule_table
from proofs_check.certificates.tables import check_table
from proofs_check.shared.refusals import Rejected, Unreadable
from proofs_check.support.collector import collector_paused

CHECKERS = {
    "kstage.run/1": check_run,
    "kstage.table/1": check_table,
    "kstage.schedule-table/1": check_schedule_table,
    "kstage.lp/1": check_lp,
}


def check(document: object, *, unlimited: bool = False) -> list[str]:
    """Derive every claim of a run, table or LP certificate again, and return what is established, line by line.

    Raises Rejected, with the reason, if a claim does not hold, or if checking would take far more work than
    the length of the document warrants. `unlimited` lifts that limit.

    >>> import exact, proofs_check
    >>> proofs_check.check(exact.solve(exact.example("unweighted")).to_dict())[0]
    'The allocation is feasible, and its value is 3.'
    """
    with budget(document, unlimited=unlimited):
        return _check(document)


def check_own(document: dict[str, Any]) -> int:
    """Check a document that kstage has made, whatever that takes. Returns the padding with which `check` accepts it."""
    with budget(document, unlimited=True, counted=True) as spent:
        _check(document)
    return spent.characters_short()


def padded(document: dict[str, Any], characters: int) -> dict[str, Any]:
    return document | {"padding": " " * characters} if characters else document


def unpadded(document: dict[str, Any]) -> dict[str, Any]:
    """Padding is blank, so it claims nothing. It only adds to the length, and so to the limit of work."""
    if string(document.get("padding", ""), "padding", "spaces").strip(" "):
        raise Rejected("padding: expected nothing but spaces")
    return {key: value for key, value in document.items() if key != "padding"}


@collector_paused()
def _check(document: object) -> list[str]:
    document, found = with_format(document)
    if found not in CHECKERS:
        newer = any(found.split("/")[0] == known.split("/")[0] for known in CHECKERS)
        hint = "a newer version needs a newer kstage" if newer else f"certificates are {', '.join(CHECKERS)}"
        raise Unreadable(f"format: cannot check {found[:60]!r}; {hint}")
    return CHECKERS[found](unpadded(document))
