"""The study's baselines, Batched-GR and Online-GR: earn the most now, for the batch or for each arrival in turn.

Ties. In matching, of vertices with equal weight the one listed first in `offline` gets as much as it can, then the
next; a vertex of weight 0 gets nothing. With configurations, the least total amount is used, and then the first
arrival gets as much as it can of its first choice, then of its second, and so on through the batch.
"""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from math import floor

from exact.model.allocation import Allocation
from exact.model.instance import Arrival, Batch
from exact.model.numbers import ONE, ZERO, on_one_denominator
from exact.model.state import State
from exact.policies.one_by_one import one_by_one
from exact.stages.flow import Network
from exact.stages.result import Stage


def batched_greedy(stage: Stage, digits: int) -> Stage:
    """Exact, so `digits` plays no part."""
    best = _fill_in_order if stage.model == "matching" else _first_best
    return replace(stage, allocation=best(stage.before, stage.batch))


def online_greedy(stage: Stage, digits: int) -> Stage:
    """Batched greedy on each arrival alone. A count of 5/2 is served as 1, then 1, then 1/2."""
    return one_by_one(stage, _heaviest_neighbors if stage.model == "matching" else _copy_by_copy)


def _first_best(state: State, batch: Batch) -> Allocation:
    from exact.policies.tie_break import first_best

    return first_best(state, batch)


def _by_weight(state: State) -> list[int]:
    weighted = (j for j, vertex in enumerate(state.offline) if vertex.weight)
    return sorted(weighted, key=lambda j: state.offline[j].weight, reverse=True)


def _fill_in_order(state: State, batch: Batch) -> Allocation:
    """The loads that a batch can give form a polymatroid, so an order of the vertices fixes them all."""
    neighbors: list[list[int]] = [[] for _ in state.offline]
    for i, arrival in enumerate(batch):
        for choice in arrival.choices:
            neighbors[choice.offers[0].vertex].append(i)
    order = [j for j in _by_weight(state) if neighbors[j]]
    sizes, unit = on_one_denominator([*map(state.room, order), *(arrival.count for arrival in batch)])
    network = Network(sizes[len(order) :], neighbors)
    for j, room in zip(order, sizes, strict=False):
        network.fill({j: room})
    return {
        arrival.id: {state.offline[j].id: Fraction(amount, unit) for j, amount in flow.items()}
        for arrival, flow in zip(batch, network.flow, strict=True)
        if flow
    }


def _heaviest_neighbors(near: State, arrival: Arrival) -> dict[str, Fraction]:
    amounts, left = {}, arrival.count
    for j in _by_weight(near):
        if left and (amount := min(left, near.room(j))):
            amounts[near.offline[j].id], left = amount, left - amount
    return amounts


def _copy_by_copy(near: State, arrival: Arrival) -> dict[str, Fraction]:
    """Copies that agree are served together, and a copy that needs an LP raises a floor: a count costs no time."""
    amounts: defaultdict[str, Fraction] = defaultdict(Fraction)
    left = arrival.count
    while left:
        floors = {j: _floor(near, j) for j, vertex in enumerate(near.offline) if vertex.capacity}
        gaining = [
            [o for o in choice.offers if o.amount and o.vertex in floors and o.price > floors[o.vertex][0]]
            for choice in arrival.choices
        ]
        rates = [sum(o.amount * (o.price - floors[o.vertex][0]) for o in offers) for offers in gaining]
        if not any(rates):
            break
        best = rates.index(max(rates))
        # The gain is concave, so while the steepest choice keeps its rate nothing earns more.
        steady = min(floors[o.vertex][1] / o.amount for o in gaining[best])
        if served := left if steady >= left else Fraction(floor(steady)):
            step = {arrival.choices[best].id: served}
        else:
            served = min(left, ONE)
            step = _first_best(near, (replace(arrival, count=served),))[arrival.id]
        for name, amount in step.items():
            amounts[name] += amount
        if left := left - served:
            near = near.after((arrival,), {arrival.id: step})
    return dict(amounts)


def _floor(state: State, j: int) -> tuple[Fraction, Fraction]:
    """The price that a new impression must beat, and how much j has at that price. Room has the price 0."""
    paid = [lot for lot in state.held[j] if lot[0]]
    if free := state.offline[j].capacity - sum((amount for _, amount in paid), ZERO):
        return ZERO, free
    return paid[-1]
