"""Exact numbers: how their text is read, and many of them over one denominator."""

import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import repeat
from math import lcm
from operator import itemgetter, mul
from typing import Any

from proofs_check.shared.refusals import Unreadable

MAX_STAGES = 10_000
MAX_DIGITS = 2_000
MAX_NUMBER_LENGTH = 200_000
MAX_EXPONENT = 10_000
MAX_DENOMINATOR_BITS = 1_000_000

_RATIO = re.compile(r"([+-]?)([0-9]+)/([0-9]+)")
_PLAIN = re.compile(r"(?:[0-9]{1,599}+(?:/[1-9][0-9]{0,598}+)?+,)*+")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")


def _integer(digits: str) -> int:
    """int(digits), whatever CPython's limit on such conversions is set to."""
    if len(digits) < 600:
        return int(digits)
    half = len(digits) // 2
    return int(_integer(digits[:-half]) * 10**half + _integer(digits[-half:]))


def parse_ratio(text: str) -> tuple[int, int]:
    """An integer, a decimal or p/q, not yet in lowest terms. The ValueError for anything else names the cause."""
    above, slash, below = text.partition("/")
    if len(text) < 600 and text.isascii() and above.isdigit() and (not slash or (below.isdigit() and below[0] != "0")):
        return int(above), int(below or 1)
    if len(text) > MAX_NUMBER_LENGTH:
        raise OverflowError(f"a number of {len(text):,} characters is past the limit of {MAX_NUMBER_LENGTH:,}")
    if found := _RATIO.fullmatch(text := text.strip()):
        top, bottom = _integer(found[2]), _integer(found[3])
        if not bottom:
            raise ValueError(f"{text[:60]!r} divides by zero")
    elif found := _DECIMAL.fullmatch(text):
        exponent, decimals = found[4] or "0", found[3] or ""
        if len(exponent) > 20 or abs(int(exponent)) > MAX_EXPONENT:
            raise OverflowError(f"the exponent of {text[:60]!r} is past the limit of {MAX_EXPONENT:,}")
        shift = int(exponent) - len(decimals)
        top, bottom = _integer(found[2] + decimals) * 10 ** max(shift, 0), 10 ** max(-shift, 0)
    else:
        raise ValueError(f"{text[:60]!r} is not a number (an integer, a decimal or p/q)")
    return -top if found[1] == "-" else top, bottom


def parse_ratios(texts: list[Any]) -> tuple[list[int], list[int]]:
    """The numerators and the denominators of many numbers, each an integer or text."""
    if set(map(type, texts)) == {str} and _PLAIN.fullmatch(joined := ",".join(texts) + ","):
        parts = list(map(str.partition, texts, repeat("/")))
        if joined.count(",") == len(texts):
            below = list(map(itemgetter(2), parts))
            bottoms = {text: int(text or 1) for text in set(below)}
            return list(map(int, map(itemgetter(0), parts))), list(map(bottoms.__getitem__, below))
    pairs = [(text, 1) if type(text) is int else parse_ratio(text) for text in texts]
    return list(map(itemgetter(0), pairs)), list(map(itemgetter(1), pairs))


def parse_number(text: str) -> Fraction:
    return Fraction(*parse_ratio(text))


def over_one_denominator(values: Iterable[Fraction], unit: int = 1) -> tuple[list[int], int]:
    """The numerators over the least common denominator that is a multiple of `unit`, and that denominator."""
    pairs = [value.as_integer_ratio() for value in values]
    return over_one(list(map(itemgetter(0), pairs)), list(map(itemgetter(1), pairs)), unit)


def over_one(tops: list[int], bottoms: list[int], unit: int = 1) -> tuple[list[int], int]:
    """The same for numerators and denominators that need not be in lowest terms."""
    distinct = set(bottoms)
    for bottom in distinct:
        unit = lcm(unit, bottom)
        if unit.bit_length() > MAX_DENOMINATOR_BITS:
            raise Unreadable(f"the numbers' common denominator is past the limit of {MAX_DENOMINATOR_BITS:,} bits")
    if distinct <= {unit}:
        return tops, unit
    factors = {bottom: unit // bottom for bottom in distinct}
    return list(map(mul, tops, map(factors.__getitem__, bottoms))), unit


def longest(values: Iterable[int]) -> int:
    """The most bits in any of these numbers, none of which is negative."""
    return max(values, default=0).bit_length()
