"""The study's baselines, Batched-GR and Online-GR: earn the most now, for the batch or for each arrival in turn.

Ties. In matching, of vertices with equal weight the one listed first in `offline` gets as much as it can, then the
next; a vertex of weight 0 gets nothing. With configurations, the least total amount is used, and then the first
arrival gets as much as it can of its first choice, then of its second, and so on through the batch.
"""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from math import floor
from typing import NamedTuple

from exact.model.numbers import ONE, ZERO
from exact.model.parts import Arrival, Choice
from exact.model.state import State
from exact.policies.one_by_one import one_by_one
from exact.solvers.linear import solve_linear
from exact.stages.stage import Stage


def batched_greedy(stage: Stage, digits: int) -> Stage:
    """The batch earns as much as it can now. It is exact, so `digits` plays no part."""
    allocation, _ = solve_linear(stage.model, stage.before, stage.batch, first=True)
    return replace(stage, allocation=allocation)


def online_greedy(stage: Stage, digits: int) -> Stage:
    """Batched greedy on each copy of each arrival alone. A count of 5/2 is served as 1, then 1, then 1/2."""
    rule = _heaviest_neighbors if stage.model == "matching" else _copy_by_copy
    return one_by_one(stage, rule)


def _heaviest_neighbors(near: State, arrival: Arrival) -> dict[str, Fraction]:
    """In matching, the copies fill the neighbours in falling order of weight."""
    amounts = {}
    left = arrival.count
    for j, vertex in sorted(enumerate(near.offline), key=lambda entry: -entry[1].weight):
        if not left or not vertex.weight:
            break
        if amount := min(left, near.room(j)):
            amounts[vertex.id] = amount
            left -= amount
    return amounts


def _copy_by_copy(near: State, arrival: Arrival) -> dict[str, Fraction]:
    """With configurations, each copy solves a small LP. Most need none, and a large count costs no time.

    The gain is concave, so while the steepest choice keeps its rate, nothing earns more. All the copies for which
    that holds are served together. Only a copy during which the rate changes needs the LP, and it uses up one of the
    finitely many lots that the vertices hold.
    """
    amounts: defaultdict[str, Fraction] = defaultdict(Fraction)
    left = arrival.count
    while left:
        steepest = _steepest_choice(near, arrival)
        if steepest is None:
            break
        choice, steady = steepest
        served = left if steady >= left else Fraction(floor(steady))
        if served:
            step = {choice.id: served}
        else:
            served = min(left, ONE)
            allocation, _ = solve_linear("configuration", near, (replace(arrival, count=served),), first=True)
            step = allocation[arrival.id]
        for name, amount in step.items():
            amounts[name] += amount
        left -= served
        if left:
            near = near.after((arrival,), {arrival.id: step})
    return dict(amounts)


def _steepest_choice(near: State, arrival: Arrival) -> tuple[Choice, Fraction] | None:
    """The first choice with the highest gain per copy, if any gains, and for how many copies it keeps that rate."""
    cheapest = {j: _cheapest_lot(near, j) for j, vertex in enumerate(near.offline) if vertex.capacity}
    best, best_rate, best_offers = None, ZERO, []
    for choice in arrival.choices:
        possible = [offer for offer in choice.offers if offer.amount and offer.vertex in cheapest]
        gaining = [offer for offer in possible if offer.price > cheapest[offer.vertex].price]
        rate = sum((offer.amount * (offer.price - cheapest[offer.vertex].price) for offer in gaining), ZERO)
        if rate > best_rate:
            best, best_rate, best_offers = choice, rate, gaining
    if best is None:
        return None
    return best, min(cheapest[offer.vertex].amount / offer.amount for offer in best_offers)


class _Lot(NamedTuple):
    price: Fraction
    amount: Fraction


def _cheapest_lot(state: State, j: int) -> _Lot:
    """What a new impression at vertex j would displace. Empty capacity counts as a lot at the price 0."""
    paid = [(price, amount) for price, amount in state.held[j] if price]
    unpaid = state.offline[j].capacity - sum((amount for _, amount in paid), ZERO)
    if unpaid:
        return _Lot(ZERO, unpaid)
    return _Lot(*paid[-1])
