"""The last stage as arrays, without what can earn nothing.

An amount that a vertex already holds is one more arrival, with one choice: to stay. A choice with several offers may
have some of them disposed of. Such offers are pooled into levels, one for each vertex and price.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exact.lp.floats import Floats, Integers, Mask, join, split, typical
from exact.model.numbers import ONE
from exact.model.parts import Arrival, Batch, Choice
from exact.model.state import State
from exact.solvers.groups import group_starts, owners
from exact.solvers.numerators import distinct_numerators

Array = NDArray[Any]
"""Floats, or Python's integers."""

SPREAD_BITS = 20
"""In floats, nothing is more than this many bits above the median of its kind."""


@dataclass(frozen=True)
class Numbers:
    """By vertex, by arrival, and the last two by offer. A count times an amount is in the unit of the capacities."""

    capacities: Array
    counts: Array
    prices: Array
    amounts: Array


@dataclass(frozen=True)
class Demands:
    """Choice c belongs to arrival `owner[c]`, and offer o to choice `choice[o]`. Both rise, and skip nothing.

    Every count, price and amount is positive, as is the capacity of every vertex with an offer. `exact` has integers
    over `count_unit` and `price_unit`. `sources[c]` is a place in `choices`, and is past its end for a held amount.
    """

    owner: Integers
    choice: Integers
    vertex: Integers
    exact: Numbers
    floats: Numbers
    count_unit: int
    price_unit: int
    sources: Integers
    choices: list[Choice]
    arrivals: list[Arrival]

    @cached_property
    def first_choice(self) -> Integers:
        return group_starts(self.owner)

    @cached_property
    def first_offer(self) -> Integers:
        return group_starts(self.choice)

    @cached_property
    def bundled(self) -> Mask:
        """The offers whose choice has others."""
        return (np.bincount(self.choice) > 1)[self.choice].astype(bool)

    @cached_property
    def levels(self) -> tuple[Integers, Integers]:
        """An offer of each level, and the level of each offer: −1 for one that is alone in its choice."""
        bundled, level = np.flatnonzero(self.bundled), np.full(len(self.choice), -1)
        names: dict[int, int] = {}
        prices = np.fromiter(map(names.setdefault, self.exact.prices[bundled], count()), np.int64, len(bundled))
        keys = self.vertex[bundled] * len(bundled) + prices
        _, first, level[bundled] = np.unique(keys, return_index=True, return_inverse=True)
        return bundled[first], level


class _Column:
    """Numbers of one kind, as `places` in a list of numerators over one `unit`."""

    def __init__(self, values: Sequence[Fraction]) -> None:
        numerators, self.places, self.unit = distinct_numerators(values)
        self.numerators, (self.mantissas, self.sizes) = np.array(numerators, object), split(numerators)
        self.positive = (self.mantissas > 0)[self.places]

    def take(self, where: Integers) -> tuple[Array, Floats, Integers]:
        """Those numerators, with their mantissas and exponents."""
        places = self.places[where]
        return self.numerators[places], self.mantissas[places], self.sizes[places]


def list_demands(state: State, batch: Batch) -> Demands:
    """The batch, and what the vertices already hold, as the arrays of one linear program."""
    size, arrivals = len(state.offline), list(batch)
    choices = [choice for arrival in batch for choice in arrival.choices]
    offers = [offer for choice in choices for offer in choice.offers]
    # A vertex that is offered nothing keeps all that it holds, at the threshold 0.
    held = [(j, *lot) for j in sorted({offer.vertex for offer in offers}) for lot in state.held[j]]
    owner = owners([len(arrival.choices) for arrival in batch] + [1] * len(held))
    choice = owners([len(choice.offers) for choice in choices] + [1] * len(held))
    vertex = np.array([offer.vertex for offer in offers] + [lot[0] for lot in held], np.int64)
    prices = _Column([offer.price for offer in offers] + [lot[1] for lot in held])
    amounts = _Column([offer.amount for offer in offers] + [ONE] * len(held))
    sizes = _Column([*(v.capacity for v in state.offline), *(i.count for i in batch), *(lot[2] for lot in held)])

    # An offer can earn something only if its price, its amount, its vertex's capacity and its count are all positive.
    live = np.flatnonzero(
        prices.positive & amounts.positive & sizes.positive[vertex] & sizes.positive[size + owner[choice]]
    )
    sources, choice = _renumbered(choice[live])
    present, owner = _renumbered(owner[sources])
    capacities = sizes.take(np.arange(size))[0] * amounts.unit
    columns = [
        (capacities, *split(capacities.tolist())),
        sizes.take(size + present),
        *(c.take(live) for c in (prices, amounts)),
    ]
    # In floats, each kind of number is scaled so that a typical one is about 1.
    counts, price, amount = (typical(*column[1:]) for column in columns[1:])
    units = zip(columns, (counts + amount, counts, price, amount), strict=True)
    floats = Numbers(*(join(mantissas, bits - unit, SPREAD_BITS) for (_, mantissas, bits), unit in units))
    exact = Numbers(*(column[0] for column in columns))
    arrivals = [arrivals[i] for i in present[present < len(batch)].tolist()]
    return Demands(owner, choice, vertex[live], exact, floats, sizes.unit, prices.unit, sources, choices, arrivals)


def _renumbered(rising: Integers) -> tuple[Integers, Integers]:
    """The distinct values, and the place of each value among them."""
    new = np.diff(rising, prepend=-1) > 0
    return rising[new], np.cumsum(new) - 1
