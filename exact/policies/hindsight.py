"""The best allocation in hindsight."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exact.model.allocation import Allocation, write_allocation
from exact.model.display import Entries, Result, Rows
from exact.model.instance import Instance, require_instance
from exact.model.numbers import with_decimal, write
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
        return f"optimum {with_decimal(self.value)}"

    def _rows(self) -> Rows:
        rows = ((i, c, amount) for i, amounts in self.allocation.items() for c, amount in amounts.items())
        return ("arrival", "choice", "amount"), rows


def shared_offline(instance: Instance) -> Offline:
    """The offline optimum in the form that serves every batching of the same arrivals. It is not yet checked.

    Hindsight has no batches, so the optimum is the last stage's linear program with all arrivals at once. For a log,
    the arrivals are its types, each with its total count. `offline_for` gives the form that one run needs.
    """
    state, batch = State.empty(instance.offline), instance.rebatched(1).stages[0]
    allocation, thresholds = solve_linear(instance.model, state, batch)
    by_id = {vertex.id: theta for vertex, theta in zip(instance.offline, thresholds, strict=True)}
    return Offline(state.after(batch, allocation).value, Entries(allocation), Entries(by_id))


def offline_for(instance: Instance, shared: Offline, *, in_order: bool = False) -> Offline:
    """The shared optimum by the ids of this instance, or with `in_order` by those of `instance.in_order()`.

    The arrivals of one type have the same choices, so they may divide what the type gets in any way. Each takes what
    it can in turn. The value and the thresholds stay as they are.
    """
    if instance.log is None:
        return shared
    types = instance.log.types()
    if in_order:
        types = {name: types[merged] for name, merged in instance.log.merged_ids().items()}
        instance = instance.in_order()
    unclaimed = {name: dict(amounts) for name, amounts in shared.allocation.items()}
    allocation: Allocation = {}
    for arrival in instance.arrivals():
        if amounts := _claim(unclaimed.get(types[arrival.id], {}), arrival.count):
            allocation[arrival.id] = amounts
    return replace(shared, allocation=Entries(allocation))


def _claim(unclaimed: dict[str, Fraction], count: Fraction) -> dict[str, Fraction]:
    """Take up to `count` out of the amounts in `unclaimed`, and return what was taken of each choice."""
    taken = {}
    while count and unclaimed:
        choice, available = next(iter(unclaimed.items()))
        if available > count:
            unclaimed[choice] = available - count
            taken[choice] = count
            break
        taken[choice] = unclaimed.pop(choice)
        count -= available
    return taken


def unchecked_offline(instance: Instance) -> Offline:
    """The offline optimum, for callers that put it before the checker as part of a run."""
    return offline_for(instance, shared_offline(instance))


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
