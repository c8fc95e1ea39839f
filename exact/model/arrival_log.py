"""A log of arrivals, and the two lists of batches that it stands for.

Each line of a log names a *type* of arrival, such as a keyword. A policy that decides a whole batch at once cannot
tell one line of a type from another, so for it the equal lines of a batch are *merged* into one arrival with a count.
That makes a long log of few types a small instance. A policy that serves one arrival at a time depends on the order
of the lines, so for it each line stays an arrival of its own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

from exact.model.numbers import ONE
from exact.model.parts import Arrival, Batch, Choice

Item = TypeVar("Item")

Line = tuple[str, int | Fraction]
"""One line of a log: a type, and how many of it arrive."""


def cut_evenly(items: Sequence[Item], K: int) -> tuple[tuple[Item, ...], ...]:
    """The items in order, in K batches whose lengths differ by at most 1. The longer batches come first."""
    size, longer = divmod(len(items), K)
    cuts = [k * size + min(k, longer) for k in range(K + 1)]
    return tuple(tuple(items[start:end]) for start, end in pairwise(cuts))


def batch_id(name: str, k: int) -> str:
    """The id of a type's merged arrivals in stage k, where there are several stages."""
    return f"{name}@{k}"


def line_id(name: str, n: int) -> str:
    """The id of the log's n-th arrival, counted from 1 through all batches."""
    return f"{name}#{n}"


@dataclass(frozen=True, repr=False, eq=False)
class ArrivalLog:
    """`batches` has the lines of each stage in order, and `choices` has the choices of every type that they name."""

    choices: Mapping[str, tuple[Choice, ...]]
    batches: tuple[tuple[Line, ...], ...]

    def rebatched(self, K: int) -> "ArrivalLog":
        """The same lines in the same order, cut evenly into K batches."""
        lines = [line for batch in self.batches for line in batch]
        return ArrivalLog(self.choices, cut_evenly(lines, K))

    @cached_property
    def merged(self) -> tuple[Batch, ...]:
        """The batches with one arrival for each type, in the order in which the types first appear."""
        stages = []
        for k, lines in enumerate(self.batches, 1):
            counts: dict[str, int | Fraction] = {}
            for name, count in lines:
                counts[name] = counts.get(name, 0) + count
            stages.append(tuple(self._arrival(self._merged_id(name, k), name, n) for name, n in counts.items()))
        return tuple(stages)

    @cached_property
    def in_order(self) -> tuple[Batch, ...]:
        """The batches with one arrival for each line. If no batch repeats a type, these are the merged batches."""
        if all(len(lines) == len(batch) for lines, batch in zip(self.batches, self.merged, strict=True)):
            return self.merged
        stages, earlier = [], 0
        for lines in self.batches:
            numbered = enumerate(lines, earlier + 1)
            stages.append(tuple(self._arrival(line_id(name, n), name, count) for n, (name, count) in numbered))
            earlier += len(lines)
        return tuple(stages)

    def merged_ids(self) -> dict[str, str]:
        """For the id of each arrival of `in_order`, the id of the merged arrival that it is a part of."""
        return {
            arrival.id: self._merged_id(name, k)
            for k, (lines, batch) in enumerate(zip(self.batches, self.in_order, strict=True), 1)
            for (name, _), arrival in zip(lines, batch, strict=True)
        }

    def types(self) -> dict[str, str]:
        """For the id of each merged arrival, its type."""
        return {self._merged_id(name, k): name for k, lines in enumerate(self.batches, 1) for name, _ in lines}

    def _merged_id(self, name: str, k: int) -> str:
        return batch_id(name, k) if len(self.batches) > 1 else name

    def _arrival(self, arrival_id: str, name: str, count: int | Fraction) -> Arrival:
        return Arrival(arrival_id, self.choices[name], ONE if count == 1 else Fraction(count))
