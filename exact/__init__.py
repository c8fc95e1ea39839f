"""kstage's computing side. Nothing here is trusted: `proofs_check` decides.

The names in `__all__` and in `exact.testing` are the public interface; every other module is internal.
Each is imported on first use, so `import exact` loads no solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# What type checkers and editors see. A test holds it equal to the table below.
if TYPE_CHECKING:
    from exact.bounds.factor_revealing import factor_revealing_lp as factor_revealing_lp
    from exact.bounds.offline_lp import offline_lp as offline_lp
    from exact.bounds.ratios import table as table
    from exact.claims.referee import errata as errata
    from exact.claims.referee import verify as verify
    from exact.errors import InputError as InputError
    from exact.errors import Undecided as Undecided
    from exact.experiments.study import experiment as experiment
    from exact.lp.linear_program import LinearProgram as LinearProgram
    from exact.lp.solution import solve_lp as solve_lp
    from exact.model.examples import example as example
    from exact.model.instance import Instance as Instance
    from exact.oracle.adversary import adversary as adversary
    from exact.oracle.conformance import conform as conform
    from exact.oracle.judging import judge as judge
    from exact.policies.allocator import Allocator as Allocator
    from exact.policies.comparison import compare as compare
    from exact.policies.hindsight import offline as offline
    from exact.policies.runs import solve as solve
    from exact.readers.graphs import from_networkx as from_networkx
    from exact.readers.loading import from_rows as from_rows
    from exact.readers.loading import load as load
    from exact.readers.lp.loading import load_lp as load_lp
    from exact.readers.matrices.in_memory import from_scipy as from_scipy
    from exact.regularizers.recursion import gamma as gamma
    from exact.regularizers.recursion import regularizer as regularizer
    from exact.writers.lp_text import lp_text as lp_text
    from exact.writers.vipr import vipr_text as vipr_text

_HOMES = {
    "InputError": "errors",
    "Undecided": "errors",
    "Instance": "model.instance",
    "example": "model.examples",
    "load": "readers.loading",
    "from_rows": "readers.loading",
    "from_networkx": "readers.graphs",
    "from_scipy": "readers.matrices.in_memory",
    "gamma": "regularizers.recursion",
    "regularizer": "regularizers.recursion",
    "solve": "policies.runs",
    "compare": "policies.comparison",
    "offline": "policies.hindsight",
    "Allocator": "policies.allocator",
    "LinearProgram": "lp.linear_program",
    "load_lp": "readers.lp.loading",
    "solve_lp": "lp.solution",
    "offline_lp": "bounds.offline_lp",
    "factor_revealing_lp": "bounds.factor_revealing",
    "lp_text": "writers.lp_text",
    "vipr_text": "writers.vipr",
    "verify": "claims.referee",
    "errata": "claims.referee",
    "table": "bounds.ratios",
    "adversary": "oracle.adversary",
    "judge": "oracle.judging",
    "conform": "oracle.conformance",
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
