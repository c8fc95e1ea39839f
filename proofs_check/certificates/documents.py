"""Which checker a document goes to."""

from importlib import import_module

from proofs_check.certificates.reading import Unreadable

CHECKERS = {
    "kstage.run/1": ("runs", "check_run"),
    "kstage.table/1": ("tables", "check_table"),
    "kstage.lp/1": ("linear", "check_lp"),
}


def check(document: object) -> list[str]:
    found = document.get("format") if isinstance(document, dict) else None
    if not isinstance(found, str) or found not in CHECKERS:
        raise Unreadable("format")
    module, name = CHECKERS[found]
    return list(getattr(import_module(f"proofs_check.certificates.{module}"), name)(document))
