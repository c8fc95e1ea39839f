"""What the offline vertices hold between stages.

Invariant: a holding lists positive amounts at distinct prices, dearest first, and they add up to at most
the vertex's capacity. What does not fit is disposed of, cheapest first.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import itemgetter

from exact.model.allocation import Allocation, allocated
from exact.model.instance import Batch, Vertex
from exact.model.numbers import ONE, ZERO, on_one_denominator

Holding = tuple[tuple[Fraction, Fraction], ...]
"""Pairs of a price and the amount kept at it: the paper's η_(j,τ), times the capacity."""


@dataclass(frozen=True)
class State:
    """`held[j]` is the holding of `offline[j]`."""

    offline: tuple[Vertex, ...]
    held: tuple[Holding, ...]

    @staticmethod
    def empty(offline: tuple[Vertex, ...]) -> State:
        return State(offline, ((),) * len(offline))

    @cached_property
    def value(self) -> Fraction:
        """What the vertices pay for what they hold."""
        prices, price_unit = on_one_denominator([price for holding in self.held for price, _ in holding])
        amounts, unit = on_one_denominator([amount for holding in self.held for _, amount in holding])
        return Fraction(sum(p * a for p, a in zip(prices, amounts, strict=True)), price_unit * unit)

    def room(self, j: int) -> Fraction:
        """The capacity of vertex j that is still empty."""
        room = self.offline[j].capacity
        for _, amount in self.held[j]:
            room -= amount
        return room

    def load(self, j: int, price: Fraction = ZERO) -> Fraction:
        """H_j(price): the share of j's capacity that is held at this price or more; 1 at capacity 0."""
        capacity = self.offline[j].capacity
        if not capacity:
            return ONE
        return sum((amount for p, amount in self.held[j] if p >= price), ZERO) / capacity

    def after(self, batch: Batch, allocation: Allocation) -> State:
        """The state once `batch` is allocated. Other arrivals in `allocation` are ignored."""
        sent: defaultdict[int, list[tuple[Fraction, Fraction]]] = defaultdict(list)
        for _, choice, share in allocated(batch, allocation):
            for offer in choice.offers:
                if offer.amount is ONE:
                    sent[offer.vertex].append((offer.price, share))
                elif offer.amount:
                    sent[offer.vertex].append((offer.price, share * offer.amount))
        held = list(self.held)
        for j, new in sent.items():
            held[j] = _dearest([*held[j], *new], self.offline[j].capacity)
        return State(self.offline, tuple(held))


def _dearest(lots: list[tuple[Fraction, Fraction]], capacity: Fraction) -> Holding:
    """The holding that keeps the dearest of `lots`. Integers do the work, since this runs for every vertex."""
    if not capacity:
        return ()
    if len(lots) == 1:
        return ((lots[0][0], min(lots[0][1], capacity)),)
    ranks, _ = on_one_denominator([price for price, _ in lots])
    (room, *amounts), unit = on_one_denominator([capacity, *(amount for _, amount in lots)])
    totals: dict[int, int] = defaultdict(int)
    for rank, amount in zip(ranks, amounts, strict=True):
        totals[rank] += amount
    prices = dict(zip(ranks, map(itemgetter(0), lots), strict=True))
    kept = []
    for rank in sorted(totals, reverse=True):
        kept.append((prices[rank], Fraction(min(totals[rank], room), unit)))
        room -= totals[rank]
        if room <= 0:
            break
    return tuple(kept)
