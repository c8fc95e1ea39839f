"""The best allocation in hindsight."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exact.model.allocation import Allocation, write_allocation
from exact.model.display import Entries, Result, Rows
from exact.model.instance import Instance, require_instance
from exact.model.numbers import glance, write
from exact.model.state import State
from exact.solvers.linear import solve_linear
from proofs_check.certificates.market import read_market
from proofs_check.certificates.runs import check_offline
from proofs_check.support.collector import collector_paused


@dataclass(frozen=True, repr=False)
class Offline(Result):
    """The optimum's `value`, an `allocation` that reaches it, and the dual that bounds it, by offline id."""

    value: Fraction
    allocation: Allocation
    thresholds: dict[str, Fraction]

    def to_dict(self) -> dict[str, Any]:
        """The `offline` field of a run's certificate."""
        return {
            "allocation": write_allocation(self.allocation),
            "thresholds": {j: write(theta) for j, theta in self.thresholds.items()},
            "value": write(self.value),
        }

    def _headline(self) -> str:
        return f"optimum {glance(self.value)}"

    def _rows(self) -> Rows:
        rows = ((i, c, amount) for i, amounts in self.allocation.items() for c, amount in amounts.items())
        return ("arrival", "choice", "amount"), rows


def unchecked_offline(instance: Instance) -> Offline:
    """For callers that put it before the checker as part of a run."""
    state, batch = State.empty(instance.offline), tuple(instance.arrivals())
    allocation, thresholds = solve_linear(instance.model, state, batch)
    by_id = {vertex.id: theta for vertex, theta in zip(instance.offline, thresholds, strict=True)}
    return Offline(state.after(batch, allocation).value, Entries(allocation), Entries(by_id))


@collector_paused()
def offline(instance: Instance) -> Offline:
    """The offline benchmark, exactly, once the checker has accepted it.

    >>> import exact
    >>> exact.offline(exact.example("weighted")).value
    Fraction(8, 1)
    """
    best = unchecked_offline(require_instance(instance))
    check_offline(read_market(instance.to_dict()), best.to_dict())
    return best
