"""How to show numbers that came from another program's floats.

Such a number is a fraction with a long denominator, which nobody wants to read. It is shown as a decimal.
"""

from decimal import Decimal, localcontext
from fractions import Fraction

from exact.model.decimals import many_digits, to_decimal
from exact.model.numbers import with_decimal

SHORT_DENOMINATOR = 1000
"""A fraction with a denominator below this, such as 19/27, is taken to be meant as a fraction."""
ROUGH_DIGITS = 3
ROUGH_MARGIN = Fraction(1, 100)
"""Rounding to ROUGH_DIGITS moves a number by less than this share of itself."""
ALIKE = Fraction(1001, 1000)
"""Bounds whose ratio is below this are shown as one number."""


def figure(value: Fraction, digits: int = 7) -> str:
    """A short fraction as it is, and any other number as a decimal, marked with ≈ if it is rounded."""
    if value.denominator < SHORT_DENOMINATOR and abs(value.numerator) < 10**digits:
        return with_decimal(value)
    text = _decimal(value, digits)
    return text if Fraction(Decimal(text)) == value else f"≈{text}"


def rough(value: Fraction) -> str:
    """A figure of which only the size matters."""
    return figure(value, ROUGH_DIGITS)


def between(lower: Fraction, upper: Fraction) -> str:
    """A number that is known by its bounds. A range is widened before it is rounded, so that it stays true."""
    if lower == upper:
        return rough(lower)
    if upper < lower * ALIKE:
        return f"≈{_decimal(lower, ROUGH_DIGITS)}"
    above = _decimal(upper * (1 + ROUGH_MARGIN), ROUGH_DIGITS)
    if lower == 0:
        return f"< {above}"
    below = _decimal(lower * (1 - ROUGH_MARGIN), ROUGH_DIGITS)
    return f"{below} to {above}"


def _decimal(value: Fraction, digits: int) -> str:
    with localcontext(many_digits(100), prec=digits):
        near = to_decimal(value).normalize()
        needs_no_exponent = -4 < near.adjusted() < digits
        return f"{near:f}" if needs_no_exponent else f"{near:e}"
