"""Which checker a document goes to."""

from importlib import import_module

from proofs_check.certificates.reading import Unreadable

CHECKERS = {
    "kstage.run/1": ("runs", "check_run"),
    "kstage.table/1": ("tables", "check_table"),
    "kstage.lp/1": ("linear", "check_lp"),
}


def check(document: object) -> list[str]:
    """Derive every claim of a run, table or LP certificate again, and return what is established, line by line.

    Raises Rejected, with the reason, if a claim does not hold.

    >>> import exact, proofs_check
    >>> proofs_check.check(exact.solve(exact.example("unweighted")).to_dict())[0]
    'The allocation is feasible, and its value is 3.'
    """
    found = document.get("format") if isinstance(document, dict) else None
    if not isinstance(found, str):
        raise Unreadable("not a certificate: expected a JSON object with a field 'format'")
    if found not in CHECKERS:
        newer = any(found.split("/")[0] == known.split("/")[0] for known in CHECKERS)
        hint = "a newer version needs a newer kstage" if newer else f"certificates are {', '.join(CHECKERS)}"
        raise Unreadable(f"format: cannot check {found[:60]!r}; {hint}")
    module, name = CHECKERS[found]
    return list(getattr(import_module(f"proofs_check.certificates.{module}"), name)(document))
