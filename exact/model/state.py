"""What the offline vertices hold between stages.

Invariant: a holding lists positive amounts at distinct prices, dearest first, and they add up to at most
the vertex's capacity. What does not fit is disposed of, cheapest first.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, repeat
from operator import mul

from exact.model.allocation import Allocation, allocated
from exact.model.display import Result
from exact.model.numbers import ONE, ZERO, on_one_denominator, with_decimal
from exact.model.parts import Batch, Vertex

Holding = tuple[tuple[Fraction, Fraction], ...]
"""Pairs of a price and the amount kept at it: the paper's η_(j,τ), times the capacity."""


@dataclass(frozen=True, repr=False)
class State(Result):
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

    def _headline(self) -> str:
        return f"{len(self.offline)} offline, value {with_decimal(self.value)}"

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
        sent = [(offer, share) for _, choice, share in allocated(batch, allocation) for offer in choice.offers]
        touched = sorted({offer.vertex for offer, _ in sent})
        lots = [(offer.vertex, offer.price, share) for offer, share in sent]
        lots += [(j, price, amount) for j in touched for price, amount in self.held[j]]
        # Integers do the work: with fractions, this would be most of a large run's time.
        ranks, _ = on_one_denominator([price for _, price, _ in lots])
        given = [amount for _, _, amount in lots] + [self.offline[j].capacity for j in touched]
        sizes, unit = on_one_denominator(given)
        # A size that stays as it was keeps its Fraction, which saves reducing it again.
        if all(offer.amount is ONE for offer, _ in sent):
            amounts = dict(zip(sizes, given, strict=True))
        else:
            factors, scale = on_one_denominator([offer.amount for offer, _ in sent])
            sizes, unit = list(map(mul, sizes, chain(factors, repeat(scale)))), unit * scale
            amounts = dict(zip(sizes[len(sent) :], given[len(sent) :], strict=True))
        masses: dict[int, dict[int, int]] = {j: {} for j in touched}
        prices = {}
        for (j, price, _), rank, size in zip(lots, ranks, sizes, strict=False):
            masses[j][rank], prices[rank] = masses[j].get(rank, 0) + size, price
        held = list(self.held)
        for j, room in zip(touched, sizes[len(lots) :], strict=True):
            kept = []
            for rank in sorted(masses[j], reverse=True):
                if size := min(masses[j][rank], room):
                    kept.append((prices[rank], amounts[size] if size in amounts else Fraction(size, unit)))
                    room -= size
            held[j] = tuple(kept)
        return State(self.offline, tuple(held))
