"""kstage's computing side. Nothing here is trusted: `proofs_check` decides.

The names in `__all__` and in `exact.testing` are the public interface; every other module is internal.
Each is imported on first use, so `import exact` loads no solver.
"""

from importlib import import_module
from typing import Any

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
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'exact' has no attribute {name!r}")
    return getattr(import_module(f"exact.{_HOMES[name]}"), name)
