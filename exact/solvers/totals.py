"""Rounded amounts, made to add up exactly."""

from collections.abc import Iterable
from fractions import Fraction
from typing import TypeVar

Amount = TypeVar("Amount", int, Fraction)


def adding_up(rounded: list[Amount], limits: list[Amount], total: Amount, absorbers: Iterable[int]) -> list[Amount]:
    """Amounts close to the rounded ones, each from 0 to its limit, whose sum is `total`.

    `absorbers` has the positions in the order in which they take up the difference.
    """
    amounts = [min(amount, limit) for amount, limit in zip(rounded, limits, strict=True)]
    left = total - sum(amounts)
    for n in absorbers:
        if not left:
            break
        change = max(min(left, limits[n] - amounts[n]), -amounts[n])
        amounts[n] += change
        left -= change
    return amounts
