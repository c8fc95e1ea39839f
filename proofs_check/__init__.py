"""kstage's deciding side. It never imports `exact`, and `check` needs only the standard library."""

from proofs_check.certificates.documents import check
from proofs_check.shared.refusals import Rejected

__all__ = ["Rejected", "check"]
