"""Exact numbers, written for people."""

from decimal import Decimal
from fractions import Fraction


def show(value: Fraction) -> str:
    """A short fraction in full; a long one as a decimal, marked as rounded."""
    top, bottom = abs(value.numerator), value.denominator
    if max(top, bottom) < 10**20:
        return str(value)
    shift = 20 - (top.bit_length() - bottom.bit_length()) * 30103 // 100000
    leading = top * 10 ** max(shift, 0) // (bottom * 10 ** max(-shift, 0))
    return f"≈{Decimal((value < 0, tuple(map(int, str(leading))), -shift)):.12g}"


def with_decimal(value: Fraction) -> str:
    """The number for people: a fraction that is not plain at a glance has its decimal beside it."""
    text = show(value)
    if "/" not in text or (value.denominator <= 10 and abs(value) < 1):
        return text
    places = max(4, 3 + len(str(value.denominator // abs(value.numerator))))
    decimal = _decimal(round(value * 10**places), places)
    return f"{text} ≈ {decimal}" if 10**places % value.denominator else f"{text} = {decimal.rstrip('0')}"


def equals(value: Fraction) -> str:
    """What follows a name: "= 3/4", or "≈ 0.633042178274"."""
    return f"= {with_decimal(value)}".replace("= ≈", "≈ ")


def rounded_down(value: Fraction, places: int = 6) -> str:
    """A lower bound, as a decimal that is one too."""
    return _decimal(value * 10**places // 1, places)


def _decimal(scaled: int, places: int) -> str:
    return f"{Decimal((scaled < 0, Decimal(scaled).as_tuple().digits, -places)):f}"
