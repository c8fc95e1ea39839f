"""Bounds on the loads of a stage's true optimum, from the gap of the allocation at hand.

The gap is at least the objective's slope towards any optimum, and there the slope back is at most 0. So
Σ_j n_j ∫ (f(H*_j) − f(H_j))·(H*_j − H_j) dt ≤ gap, and no term is negative, as f rises. The bounds are relative to
the state that the earlier stages really left.
"""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from math import isqrt

from exact.model.display import Result
from exact.model.numbers import ONE, ZERO, power_above, with_decimal
from exact.model.parts import Batch
from exact.model.state import State
from exact.regularizers.schedules import enclose
from proofs_check.shared.curves import Curve


@dataclass(frozen=True, repr=False)
class Enclosure(Result):
    """`value` is exact for the allocation at hand. In every optimum of the stage it lies from `lower` to `upper`."""

    value: Fraction
    lower: Fraction
    upper: Fraction

    def _headline(self) -> str:
        radius = max(self.upper - self.value, self.value - self.lower)
        if radius * 10**6 > 1:
            return f"{with_decimal(self.value)}, from {with_decimal(self.lower)} to {with_decimal(self.upper)}"
        return with_decimal(self.value) + (f" ± {power_above(radius)}" if radius else "")


def offered_prices(batch: Batch) -> defaultdict[int, set[Fraction]]:
    """The prices that the batch offers to each vertex."""
    prices: defaultdict[int, set[Fraction]] = defaultdict(set)
    for arrival in batch:
        for choice in arrival.choices:
            for offer in choice.offers:
                prices[offer.vertex].add(offer.price)
    return prices


def loads_at(state: State, j: int, prices: list[Fraction]) -> list[Fraction]:
    """H_j at each of `prices`, which rise."""
    capacity, lots = state.offline[j].capacity, list(state.held[j])
    load, loads = state.load(j), []
    for price in prices:
        while lots and lots[-1][0] < price:
            load -= lots.pop()[1] / capacity
        loads.append(load)
    return loads


def enclose_levels(
    before: State, after: State, batch: Batch, curve: Curve | None, gap: Fraction | None
) -> dict[str, dict[Fraction, Enclosure]]:
    """H_j at each vertex and price, with its bounds. Without a gap or a regularizer, a load only cannot fall."""
    offered = offered_prices(batch)
    by_vertex = {}
    for j, vertex in enumerate(before.offline):
        prices = sorted((offered[j] | {price for price, _ in before.held[j]}) - {ZERO})
        dearest, below = max(offered[j], default=ZERO), ZERO
        levels = {}
        for price, start, load in zip(prices, loads_at(before, j, prices), loads_at(after, j, prices), strict=True):
            lower, upper = start, ONE
            if price > dearest or not vertex.capacity:
                lower = upper = load
            elif curve and gap is not None:
                allowed = gap / (vertex.capacity * (price - below))
                lower, upper = (_farthest(curve, load, end, allowed) for end in (lower, upper))
            levels[price] = Enclosure(load, lower, upper)
            below = price
        by_vertex[vertex.id] = levels
    return by_vertex


def total_loads(
    before: State, after: State, batch: Batch, levels: dict[str, dict[Fraction, Enclosure]]
) -> dict[str, Enclosure]:
    """The cheapest level's bounds. Impressions at price 0 are free to come and go, so they widen them."""
    offered = offered_prices(batch)
    loads = {}
    for j, vertex in enumerate(before.offline):
        load = after.load(j)
        cheapest = next(iter(levels[vertex.id].values()), None)
        if cheapest:
            lower, upper = cheapest.lower, cheapest.upper
        else:
            # With no positive price, the load at any such price is 0, or 1 if the vertex has no capacity.
            lower = upper = before.load(j, ONE)
        free = ZERO in offered[j] or any(not price for price, _ in before.held[j])
        loads[vertex.id] = Enclosure(load, lower, ONE if free else upper)
    return loads


def _farthest(curve: Curve, load: Fraction, end: Fraction, allowed: Fraction) -> Fraction:
    """A point on the way from `load` to `end` beyond which (f(x) − f(load))·(x − load) is above `allowed`."""
    if not allowed or load == end:
        return load
    bits = 32 + int(1 / allowed).bit_length()
    # The first radius serves wherever f′ is above 1/3, as the paper's always is.
    scale = 1 << bits // 2
    radius = Fraction(isqrt(int(3 * allowed * scale**2)) + 1, scale)
    low, high = enclose(curve, load, bits)
    while radius < abs(end - load):
        x = load + radius if end > load else load - radius
        least, most = enclose(curve, x, bits)
        if radius * max(least - high, low - most) >= allowed:
            return x
        radius *= 2 << bits // 256
    return end
