"""The stage program in floats. It only guesses: outlying numbers are even pulled in to keep it well scaled."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from exact.solvers.convex.fixed_point import FixedProgram
from exact.solvers.convex.layout import Floats, Indices, Integers, Mask, StageLayout
from exact.solvers.discounts import Discount
from exact.solvers.groups import group_starts

# How far below and above the median a price or a size may lie.
BELOW, ABOVE = 10**9, 10**6
# What a float library raises when it fails, and what its rubbish causes further on. A caller's interrupt passes.
FLOAT_FAULTS = ArithmeticError, LookupError, MemoryError, RuntimeError, TypeError, ValueError


@dataclass(frozen=True)
class FloatStage:
    """Maximise Σ_levels weight·(H − F(H)), where H is `held` plus Σ slope·share over the offers at or above."""

    layout: StageLayout
    discount: Discount
    slope: Floats
    weight: Floats
    held: Floats

    @cached_property
    def _runs(self) -> list[tuple[Indices, Indices]]:
        """Where each vertex's levels start and how many they are, read forwards and backwards."""
        starts = group_starts(self.layout.vertex), group_starts(self.layout.vertex[::-1])
        return [(each, np.diff(each, append=len(self.weight))) for each in starts]

    @cached_property
    def _offers(self) -> tuple[Any, Any]:
        """The slopes as a matrix from choices to levels, and its transpose."""
        layout = self.layout
        pointers = np.searchsorted(layout.choice, np.arange(len(layout.arrival) + 1))
        by_choice = csr_array((self.slope, layout.level, pointers), (len(layout.arrival), len(self.weight)))
        return by_choice.T, by_choice

    def added(self, shares: Floats) -> Floats:
        """The load that `shares` add to each level."""
        return _running(self._offers[0] @ shares, *self._runs[0])

    def priced(self, values: Floats) -> Floats:
        """The transpose of `added`: what each choice collects if each level pays `values` for its load."""
        paid = _running(values[::-1], *self._runs[1])[::-1]
        return self._offers[1] @ paid

    def room(self, shares: Floats) -> Floats:
        """1 − H for each level, or 0 if it is full."""
        return np.maximum(1 - self.held - self.added(shares), 0)

    def worth(self, room: Floats) -> tuple[Floats, Floats]:
        """weight·(1 − f(1 − room)) and its derivative, continued as a line past a room of 1."""
        inside = np.minimum(room, 1)
        value, slope = self.discount.rough(inside)
        return self.weight * (value + slope * (room - inside)), self.weight * slope

    def gains(self, shares: Floats) -> Floats:
        return self.priced(self.weight * self.discount.rough(np.minimum(self.room(shares), 1))[0])

    @cached_property
    def stakes(self) -> Floats:
        """For each choice, the most that its arrival could gain: the scale on which its gains are compared."""
        return np.maximum(self.layout.best(self.priced(self.weight)), 1e-20)[self.layout.arrival]

    def part(self, choices: Mask, shares: Floats) -> FloatStage:
        """The program in `choices` alone, with all other shares fixed."""
        offers = choices[self.layout.choice]
        held = self.held + self.added(np.where(choices, 0, shares))
        levels, first = self.layout.reached(offers, held)
        weight = np.bincount(np.cumsum(first)[levels] - 1, self.weight[levels])
        return FloatStage(
            self.layout.part(choices, offers, first), self.discount, self.slope[offers], weight, held[first]
        )


def _running(values: Floats, starts: Indices, lengths: Indices) -> Floats:
    """Running sums that restart at `starts`. Each run's total is taken off again, so that no digits are lost."""
    if len(starts) == len(values):
        return values
    steps = values.copy()
    steps[starts[1:]] -= np.add.reduceat(values, starts)[:-1]
    sums = np.cumsum(steps)
    return sums - np.repeat(sums[starts] - values[starts], lengths)


def _pulled_in(values: Integers, median: int) -> Integers:
    return np.minimum(np.maximum(values, median // BELOW), median * ABOVE)


def _median(values: Integers) -> int:
    """Of an even sample, which is as good for choosing a scale."""
    sample = sorted(values[:: len(values) // 1000 + 1])
    return int(sample[len(sample) // 2])


def in_floats(program: FixedProgram) -> tuple[FloatStage, int | None]:
    """The program in floats, and the gain in fixed point that is 1 in it. That is None if numbers were pulled in."""
    layout = program.layout
    usual_price, usual_mass = _median(program.price[layout.level]), _median(program.mass)
    price, mass = _pulled_in(program.price, usual_price), _pulled_in(program.mass, usual_mass)
    capacity = _pulled_in(program.capacity, usual_mass)
    below = program.price - program.width
    width = price - np.where(below > usual_price // BELOW, np.minimum(below, usual_price * ABOVE), 0)
    rounded = FloatStage(
        layout,
        program.discount,
        slope=(mass / capacity[layout.level]).astype(np.float64),
        weight=(capacity * width / (usual_mass * usual_price)).astype(np.float64),
        held=(program.held / (program.capacity << program.bits)).astype(np.float64),
    )
    faithful = (price == program.price).all() and (mass == program.mass).all() and (capacity == program.capacity).all()
    return rounded, usual_mass * usual_price << program.bits if faithful else None
