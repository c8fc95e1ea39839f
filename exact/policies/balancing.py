"""The fractional baselines that spread the load. Their loads are unique, so they have no ties to break."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from exact.model.numbers import ONE, ZERO
from exact.model.parts import Arrival, Model
from exact.model.state import State
from exact.policies.one_by_one import one_by_one
from exact.solvers.convex import solve_regularized
from exact.solvers.flows import level_loads
from exact.stages.stage import Stage
from proofs_check.shared.curves import Exponential

if TYPE_CHECKING:
    from exact.solvers.pouring import Vessel

# f(x) = e^(x − 1), which is the limit of the paper's regularizers as K grows.
BALANCE_REGULARIZER = Exponential(ONE)
# Between equal bids the exact split is kept while its denominators are at most this. Beyond it they would only grow.
LARGEST_DENOMINATOR = 10**15


def water_filling(stage: Stage, digits: int) -> Stage:
    """The batch makes the loads as equal as it can, as if every weight were 1. It is exact."""
    unweighted = tuple(replace(vertex, weight=ONE) for vertex in stage.before.offline)
    return replace(stage, allocation=level_loads(State(unweighted, stage.before.held), stage.batch))


def balance(stage: Stage, digits: int) -> Stage:
    """Each arrival in turn solves the stage program with f(x) = e^(x − 1), as a batch of its own.

    In matching, it flows to the neighbours with the highest w_j·(1 − e^(load − 1)). With bids, that is the fractional
    MSVV rule. A matching is exact if all positive weights are equal. Otherwise the amounts are rounded.
    """
    weights = {vertex.weight for vertex in stage.before.offline} - {ZERO}
    if stage.model == "matching" and len(weights) <= 1:
        return one_by_one(stage, _equal_loads)
    return one_by_one(stage, partial(_equal_levels, stage.model, digits))


def _equal_loads(near: State, arrival: Arrival) -> dict[str, Fraction]:
    return level_loads(near, (arrival,)).get(arrival.id, {})


def _equal_levels(model: Model, digits: int, near: State, arrival: Arrival) -> dict[str, Fraction]:
    from exact.solvers.pouring import pour

    vessels = _vessels(near, arrival)
    if vessels is None:
        allocation, _ = solve_regularized(model, near, (arrival,), BALANCE_REGULARIZER, digits)
        return allocation.get(arrival.id, {})
    poured = pour(list(vessels.values()), arrival.count, digits)
    amounts = {choice: amount for choice, amount in zip(vessels, poured, strict=True) if amount}
    if model == "configuration" and len(amounts) > 1:
        return _exact_split({choice: vessels[choice] for choice in amounts}, arrival.count) or amounts
    return amounts


def _vessels(near: State, arrival: Arrival) -> "dict[str, Vessel] | None":
    """The choices that can gain, by id, if the arrival is as simple as an arrival of a matching. If not, None.

    It is that simple if each choice makes one offer, to a vertex of its own that holds nothing cheaper. An offer then
    displaces nothing, and its gain depends only on the vertex's load. AdWords bids are of this kind.
    """
    from exact.solvers.pouring import Vessel

    vessels = {}
    seen = set()
    for choice in arrival.choices:
        if len(choice.offers) != 1:
            return None
        offer = choice.offers[0]
        holding = near.held[offer.vertex]
        holds_cheaper = holding and holding[-1][0] is not offer.price and holding[-1][0] < offer.price
        if offer.vertex in seen or holds_cheaper:
            return None
        seen.add(offer.vertex)
        capacity, room = near.offline[offer.vertex].capacity, near.room(offer.vertex)
        if not (room and offer.price and offer.amount):
            continue
        if offer.amount is ONE:
            vessels[choice.id] = Vessel(offer.price, capacity, room)
        else:
            vessels[choice.id] = Vessel(offer.price * offer.amount, capacity / offer.amount, room / offer.amount)
    return vessels


def _exact_split(takers: "dict[str, Vessel]", count: Fraction) -> dict[str, Fraction] | None:
    """If the vessels that take some are of one worth, they end at one load, and the amounts are rational.

    Returns those amounts if they are short fractions, and otherwise None.
    """
    vessels = list(takers.values())
    if any(vessel.worth != vessels[0].worth or vessel.room.denominator > LARGEST_DENOMINATOR for vessel in vessels):
        return None
    room_left = max(sum(vessel.room for vessel in vessels) - count, ZERO)
    empty_share = room_left / sum(vessel.size for vessel in vessels)
    amounts = {choice: vessel.room - empty_share * vessel.size for choice, vessel in takers.items()}
    if all(amount > 0 and (amount / count).denominator <= LARGEST_DENOMINATOR for amount in amounts.values()):
        return amounts
    return None
