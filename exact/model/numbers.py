"""Exact numbers in and out. Text is read by the checker's grammar, so both sides agree on what it means."""

import numbers
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from exact.errors import InputError
from proofs_check.shared.numbers import MAX_DIGITS, MAX_STAGES, over_one_denominator, parse_number
from proofs_check.shared.refusals import Unreadable
from proofs_check.support.display import equals as equals
from proofs_check.support.display import rounded_down as rounded_down
from proofs_check.support.display import show as show
from proofs_check.support.display import with_decimal as with_decimal

ZERO = Fraction(0)
ONE = Fraction(1)
_SHORT = 1 << 2000


def describe(value: object) -> str:
    """A short name for a value that was not what a reader expected, in JSON's words."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, str):
        return repr(value[:60])
    if isinstance(value, int | Fraction):
        return show(Fraction(value))
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    return f"a value of type {type(value).__name__}"


# Files repeat few spellings many times. Only short ones are remembered.
_parse_short = lru_cache(maxsize=2**16)(parse_number)


def _convert(value: Any) -> Fraction:
    if isinstance(value, str):
        return _parse_short(value) if len(value) < 50 else parse_number(value)
    if type(value) is int:
        return ONE if value == 1 else Fraction(value)
    if isinstance(value, bool):
        raise ValueError(f"expected a number, found {describe(value)}")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    # SymPy and mpmath print only 15 digits of a number that is a float.
    if hasattr(value, "_mpf_") and type(value)(float(value)) == value:
        value = float(value)
    # str gives the shortest decimal that identifies a float, in NumPy's narrow types too.
    if isinstance(value, numbers.Real | Decimal):
        return parse_number(str(value))
    if type(value).__module__.startswith("flint"):
        if hasattr(value, "is_exact") and not value.is_exact():
            raise ValueError("expected an exact number, found a ball with a radius")
        if hasattr(value, "man_exp") and value.is_finite():
            mantissa, exponent = value.man_exp()
            return int(mantissa) * Fraction(2) ** int(exponent)
        return parse_number(str(value))
    raise ValueError(f"expected a number, found {describe(value)}")


def read_number(value: object, place: str, *, signed: bool = False) -> Fraction:
    """`value` exactly: 0.1 is 1/10. It may be negative only if `signed`."""
    try:
        if type(value) is str and len(value) < 50 and "-" not in value:
            return _parse_short(value)
        found = value if type(value) is Fraction else _convert(value)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{place}: {error}") from None
    if found.numerator < 0 and not signed:
        raise InputError(f"{place}: {show(found)} is negative")
    return found


def read_whole(value: object, place: str, least: int, most: int) -> int:
    found = read_number(value, place, signed=True)
    if found.denominator != 1 or not least <= found <= most:
        raise InputError(f"{place}: expected a whole number from {least:,} to {most:,}, found {show(found)}")
    return found.numerator


def read_stages(value: object, place: str = "K") -> int:
    return read_whole(value, place, 1, MAX_STAGES)


def read_digits(value: object) -> int:
    return read_whole(value, "digits", 1, MAX_DIGITS)


def write(value: Fraction | int) -> str:
    """The number in full, as documents hold it: an integer or p/q."""
    top, bottom = value.as_integer_ratio()
    if abs(top) < _SHORT and bottom < _SHORT:
        return str(top) if bottom == 1 else f"{top}/{bottom}"
    # CPython may be set to refuse integers from 640 digits on; FLINT has no such limit.
    from flint import fmpz

    return str(fmpz(top)) if bottom == 1 else f"{fmpz(top)}/{fmpz(bottom)}"


def rounded(value: Fraction, places: int) -> str:
    """The nearest number with that many decimal places; a tie goes to the even digit."""
    whole, rest = divmod(abs(scaled := round(value * 10**places)), 10**places)
    return f"{'-' * (scaled < 0)}{write(whole)}.{write(rest).zfill(places)}"


def power_above(value: Fraction) -> str:
    """The least power of ten that is above a positive number, as 1e-50."""
    exponent = (value.numerator.bit_length() - value.denominator.bit_length()) * 30103 // 100000 - 1
    while Fraction(10) ** exponent <= value:
        exponent += 1
    return f"1e{exponent}"


def on_one_denominator(values: Sequence[Fraction]) -> tuple[list[int], int]:
    """The numerators over the least common denominator, and that denominator."""
    try:
        return over_one_denominator(values)
    except Unreadable as error:
        raise InputError(str(error)) from None


def read_stage_counts(stages: object) -> list[int]:
    """One number of stages or several, each once."""
    given = stages if isinstance(stages, Iterable) and not isinstance(stages, str | bytes) else [stages]
    counts = list(dict.fromkeys(read_stages(K, "stages") for K in given))
    if not counts:
        raise InputError("stages: expected at least one number of stages")
    return counts
