"""A stage's arrivals, choices, offers and levels as flat arrays, and the sums over each kind of group.

Invariant: choices are grouped by arrival, offers by choice, and levels by vertex, dearest first.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exact.solvers.groups import group_starts

Indices = NDArray[np.intp]
Floats = NDArray[Any]
Mask = NDArray[np.bool_]
Integers = NDArray[Any]
"""An array of Python integers."""


def integers(values: Any) -> Integers:
    return np.array(values, dtype=object)


def renumbered(keep: Mask) -> Indices:
    """The new index of each entry once those not in `keep` are gone."""
    return np.cumsum(keep) - 1


@dataclass(frozen=True)
class StageLayout:
    """Who belongs to whom: each choice's `arrival`, each offer's `choice` and `level`, each level's `vertex`."""

    arrival: Indices
    choice: Indices
    level: Indices
    vertex: Indices

    @cached_property
    def starts(self) -> Indices:
        """Each arrival's first choice."""
        return group_starts(self.arrival)

    @cached_property
    def first_offers(self) -> Indices:
        """The first offer of each choice that has one."""
        return group_starts(self.choice)

    @cached_property
    def _ends(self) -> tuple[Indices, Indices]:
        """For each level, the first of its vertex's levels and one past the last."""
        return np.searchsorted(self.vertex, self.vertex), np.searchsorted(self.vertex, self.vertex, "right")

    @cached_property
    def _one_level_each(self) -> bool:
        return len(group_starts(self.vertex)) == len(self.vertex)

    def from_dearest(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each level, the sum over it and its vertex's dearer levels."""
        if self._one_level_each:
            return values
        sums = np.concatenate(([0], np.cumsum(values)))
        return sums[1:] - sums[self._ends[0]]

    def from_cheapest(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each level, the sum over it and its vertex's cheaper levels."""
        if self._one_level_each:
            return values
        sums = np.concatenate(([0], np.cumsum(values)))
        return sums[self._ends[1]] - sums[:-1]

    def total(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each arrival, the sum over its choices."""
        return np.add.reduceat(values, self.starts)

    def best(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each arrival, the most over its choices."""
        return np.maximum.reduceat(values, self.starts)

    def leader(self, values: NDArray[Any]) -> Indices:
        """For each arrival, its first choice with the most."""
        tied = np.flatnonzero(values == self.best(values)[self.arrival])
        return tied[group_starts(self.arrival[tied])]

    def undecided(self, choices: Mask) -> Mask:
        """Those of `choices` whose arrival has at least two of them."""
        return choices & (self.total(choices.astype(np.intp)) > 1)[self.arrival]

    def reached(self, offers: Mask, held: NDArray[Any]) -> tuple[Mask, Mask]:
        """The levels that `offers` add to, and the first of each run of those whose loads are always equal."""
        marked = np.bincount(self.level[offers], minlength=len(self.vertex))
        levels = self.from_dearest(marked) > 0
        return levels, levels & ((marked > 0) | (held != np.roll(held, 1)))

    def part(self, choices: Mask, offers: Mask, levels: Mask) -> StageLayout:
        arrivals = np.zeros(len(self.starts), dtype=bool)
        arrivals[self.arrival[choices]] = True
        return StageLayout(
            renumbered(arrivals)[self.arrival[choices]],
            renumbered(choices)[self.choice[offers]],
            renumbered(levels)[self.level[offers]],
            self.vertex[levels],
        )
