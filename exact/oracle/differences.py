"""Where two allocations of one stage differ, and which vertices are to blame. No verdict rests on this."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from exact.model.allocation import allocated
from exact.model.numbers import ZERO
from exact.model.parts import Choice, Offer
from exact.stages.loads import loads_at
from exact.stages.stage import Stage

LEAST_SHARE = Fraction(1, 100)
"""A vertex is named if its part in the error is at least this share of the largest part. The rest is noise."""


@dataclass(frozen=True)
class Difference:
    """The share of `vertex` held at `price` or more, in their run and in ours, at the price where they differ most."""

    vertex: str
    price: Fraction
    load: Fraction
    reference: Fraction

    @property
    def distance(self) -> Fraction:
        return abs(self.load - self.reference)


def load_distance(theirs: Stage, ours: Stage) -> Fraction:
    """The largest difference between a load of theirs and of ours, at a positive price."""
    differences, _ = _differences(theirs, ours)
    return max((difference.distance for difference in differences.values()), default=ZERO)


def culprits(theirs: Stage, ours: Stage) -> tuple[Difference, ...]:
    """The vertices that have a part in a stage's shortfall, the worst first."""
    differences, blame = _differences(theirs, ours)
    if ours.thresholds is not None:
        # A greedy stage has many optima, so a load that differs from ours may still be right.
        losses = _losses(theirs, ours, ours.thresholds)
        narrower = {j: min(losses[j], blame[j]) for j in blame}
        explains_the_shortfall = sum(narrower.values()) >= LEAST_SHARE * (ours.value - theirs.value)
        if explains_the_shortfall:
            blame = narrower
    least = LEAST_SHARE * max(blame.values(), default=ZERO)
    worst_first = sorted(blame, key=lambda j: (-blame[j], j))
    return tuple(differences[j] for j in worst_first if blame[j] >= least)


def _differences(theirs: Stage, ours: Stage) -> tuple[dict[int, Difference], dict[int, Fraction]]:
    """For each vertex whose loads differ: the largest difference, and the value that lies between the two holdings."""
    if theirs is ours:
        return {}, {}
    largest, value_between = {}, {}
    for j, vertex in enumerate(theirs.before.offline):
        their_holding, our_holding = theirs.after.held[j], ours.after.held[j]
        if their_holding == our_holding:
            continue
        prices = sorted({price for price, _ in (*their_holding, *our_holding) if price})
        loads = zip(prices, loads_at(theirs.after, j, prices), loads_at(ours.after, j, prices), strict=True)
        levels = [Difference(vertex.id, price, load, reference) for price, load, reference in loads]
        area, price_below = ZERO, ZERO
        for level in levels:
            area += level.distance * (level.price - price_below)
            price_below = level.price
        if area:
            largest[j] = max(levels, key=lambda level: level.distance)
            value_between[j] = vertex.capacity * area
    return largest, value_between


def _losses(theirs: Stage, ours: Stage, thresholds: dict[str, Fraction]) -> dict[int, Fraction]:
    """By how much complementary slackness with our dual, the `thresholds`, fails at each vertex.

    What an arrival loses is charged to the vertices of the choice that it made and of those that it should have.
    """
    offline = theirs.before.offline
    theta = [thresholds[vertex.id] for vertex in offline]
    losses: defaultdict[int, Fraction] = defaultdict(Fraction)

    def surplus(offer: Offer) -> Fraction:
        return offer.amount * max(ZERO, offer.price - theta[offer.vertex])

    def gain(choice: Choice) -> Fraction:
        return sum(map(surplus, choice.offers), ZERO)

    # The dual's bound on a vertex's value is its capacity at the threshold, and the surplus of all that it was sent.
    for j, vertex in enumerate(offline):
        earlier_surplus = sum(max(ZERO, price - theta[j]) * amount for price, amount in theirs.before.held[j])
        value = sum(price * amount for price, amount in theirs.after.held[j])
        losses[j] = vertex.capacity * theta[j] + earlier_surplus - value
    for arrival in theirs.batch:
        best = max(map(gain, arrival.choices), default=ZERO)
        regret = arrival.count * best
        for _, choice, share in allocated((arrival,), theirs.allocation):
            regret -= share * gain(choice)
            for offer in choice.offers:
                losses[offer.vertex] += share * surplus(offer)
                losses[offer.vertex] += share * (best - gain(choice))
        for _, choice, _ in allocated((arrival,), ours.allocation):
            for offer in choice.offers:
                losses[offer.vertex] += regret
    return losses
