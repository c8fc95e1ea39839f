"""Allocations: arrival id → choice id → amount (the paper's z). Zeros are left out."""

from collections.abc import Iterator
from fractions import Fraction

from exact.model.instance import Arrival, Batch, Choice
from exact.model.numbers import write

Allocation = dict[str, dict[str, Fraction]]


def allocated(batch: Batch, allocation: Allocation) -> Iterator[tuple[Arrival, Choice, Fraction]]:
    """Each choice of the batch that gets something, with its amount."""
    for arrival in batch:
        if amounts := allocation.get(arrival.id):
            for choice in arrival.choices:
                if amounts.get(choice.id):
                    yield arrival, choice, amounts[choice.id]


def write_allocation(allocation: Allocation) -> dict[str, dict[str, str]]:
    return {i: {c: write(amount) for c, amount in amounts.items()} for i, amounts in allocation.items()}
