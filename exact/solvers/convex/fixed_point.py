"""A regularized stage's program as flat arrays, and its evaluation in integer fixed point.

Each arrival divides a share of 1 among its choices, the last of which is to stay unallocated. A *level* is an
offline vertex with one of its prices. Its load H is what the vertex has at that price or more, over its capacity.
The objective is Σ_levels capacity·width·(H − F(H)), where width is the step down to the next price and H stops at 1.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from exact.model.allocation import Allocation
from exact.model.parts import Batch
from exact.model.state import State
from exact.solvers.convex.layout import Indices, Integers, Mask, StageLayout, renumbered
from exact.solvers.discounts import Discount
from exact.solvers.groups import group_starts

# Numbers that differ by less than 1 over this are taken for equal when an exact optimum is guessed.
CLOSENESS = 10**38


@dataclass(frozen=True)
class FixedProgram:
    """Shares, loads and discounts are integers over `one`. Masses and prices are integers in units of their own."""

    layout: StageLayout
    discount: Discount
    bits: int
    mass: Integers
    """For each offer, count·amount."""
    price: Integers
    width: Integers
    capacity: Integers
    held: Integers
    """For each level, the mass that its vertex starts with at that price or more, times `one`."""
    state: State
    batch: Batch
    origin: Indices
    """For each choice, its arrival's place in the batch and its own place in the arrival, or −1 for staying out."""
    aim: int
    """The gap to reach, in the unit of `gap`."""
    rounding: int
    """The most by which `gap` can be too low."""
    price_unit: Fraction
    mass_unit: Fraction
    """What a price of 1 and a mass of 1 are in the instance."""

    @property
    def one(self) -> int:
        return 1 << self.bits

    @property
    def unit(self) -> Fraction:
        """What 1 in `gap` is worth."""
        return self.price_unit * self.mass_unit * self.discount.size / self.one**2

    @cached_property
    def _unit_masses(self) -> bool:
        return bool((self.mass == 1).all())

    @cached_property
    def _unit_capacities(self) -> bool:
        return bool((self.capacity == 1).all())

    def room(self, level: int) -> Fraction:
        """The mass that fills a level, with nothing rounded."""
        load = self.state.load(self.layout.vertex[level], self.price[level] * self.price_unit)
        return (1 - load) * int(self.capacity[level])

    def sent(self, shares: Integers) -> Integers:
        """For each level, the mass sent at exactly its price, times `one`."""
        used = np.flatnonzero(shares.astype(bool)[self.layout.choice])
        used = used[np.argsort(self.layout.level[used], kind="stable")]
        sent, levels = np.zeros(len(self.price), dtype=object), self.layout.level[used]
        masses, firsts = shares[self.layout.choice[used]], group_starts(levels)
        sent[levels[firsts]] = np.add.reduceat(masses if self._unit_masses else self.mass[used] * masses, firsts)
        return sent

    def loads(self, shares: Integers) -> Integers:
        """H for each level, not yet stopped at 1."""
        masses = self.held + self.layout.from_dearest(self.sent(shares))
        return masses if self._unit_capacities else masses // self.capacity

    def full(self, shares: Integers) -> Mask:
        """The levels that are full, or so nearly that an exact optimum close to `shares` may fill them."""
        return self.loads(shares) >= self.one - self.one // CLOSENESS

    def gains(self, shares: Integers) -> Integers:
        """The objective's gradient: for each choice, count·Σ amount·γ."""
        loads = self.loads(shares)
        # Levels that nothing was sent to repeat the load above them, so a discount is computed once for each run.
        fresh = np.concatenate(([True], loads[1:] != loads[:-1]))
        discounts = self.discount.fixed(np.maximum(self.one - loads[fresh], 0), self.bits)
        paid = self.layout.from_cheapest(self.width * discounts[renumbered(fresh)])[self.layout.level]
        gains, firsts = np.zeros(len(self.layout.arrival), dtype=object), self.layout.first_offers
        gains[self.layout.choice[firsts]] = np.add.reduceat(paid if self._unit_masses else self.mass * paid, firsts)
        return gains

    def part(self, choices: Mask, shares: Integers) -> FixedProgram:
        """The program in `choices` alone, which hold all of their arrivals' shares. The other shares are fixed."""
        layout, offers = self.layout, choices[self.layout.choice]
        held = self.held + layout.from_dearest(self.sent(np.where(choices, 0, shares)))
        levels, first = layout.reached(offers, held)
        return replace(
            self,
            layout=layout.part(choices, offers, first),
            mass=self.mass[offers],
            price=self.price[first],
            width=np.add.reduceat(self.width[levels], np.flatnonzero(first[levels])),
            capacity=self.capacity[first],
            held=held[first],
            origin=self.origin[choices],
        )

    def regrets(self, shares: Integers, gains: Integers) -> Integers:
        """Each arrival's part of the gap."""
        used = np.flatnonzero(shares)
        arrival = self.layout.arrival[used]
        return np.add.reduceat(shares[used] * (self.layout.best(gains)[arrival] - gains[used]), group_starts(arrival))

    def gap(self, shares: Integers) -> int:
        return int(self.regrets(shares, self.gains(shares)).sum())

    def completed(self, shares: Integers) -> Integers:
        """Shares made feasible: each arrival's largest takes up the difference.

        Any integers will do: an arrival whose total is too high for that is scaled back first.
        """
        shares = np.maximum(shares, 0)
        totals, leaders = self.layout.total(shares), self.layout.leader(shares)
        if (totals - shares[leaders] > self.one).any():
            shares = shares * self.one // np.maximum(totals, self.one)[self.layout.arrival]
            totals = self.layout.total(shares)
        shares[leaders] += self.one - totals
        return shares

    def allocation(self, shares: Any, denominator: int) -> Allocation:
        allocation: Allocation = {}
        shares = np.asarray(shares, dtype=object)
        used = shares.astype(bool) & (self.origin[:, 1] >= 0)
        for i, c, share in zip(*self.origin[used].T.tolist(), shares[used].tolist(), strict=True):
            arrival = self.batch[i]
            if share == denominator:
                amount = arrival.count
            else:
                top, bottom = arrival.count.as_integer_ratio()
                amount = Fraction(share * top, denominator * bottom)
            allocation.setdefault(arrival.id, {})[arrival.choices[c].id] = amount
        return allocation

    def shares(self, allocation: Allocation) -> Integers:
        """The nearest shares to an allocation that uses only this program's choices."""
        shares = np.zeros(len(self.origin), dtype=object)
        for index, (i, c) in enumerate(self.origin.tolist()):
            arrival = self.batch[i]
            amounts = allocation.get(arrival.id, {})
            amount = amounts.get(arrival.choices[c].id, 0) if c >= 0 else arrival.count - sum(amounts.values())
            shares[index] = amount * self.one // arrival.count
        return self.completed(shares)
