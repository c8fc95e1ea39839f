"""Rational bounds on powers of e, from mpmath's outward rounding. No global precision is changed."""

from fractions import Fraction
from functools import lru_cache

from mpmath.libmp import from_rational, mpi_exp, round_ceiling, round_floor, to_rational


@lru_cache(maxsize=2**12)
def exponential(x: Fraction, digits: int) -> tuple[Fraction, Fraction]:
    """A lower and an upper bound on e^x. For |x| ≤ 1 they are within 10^−digits."""
    bits = 4 * digits + 16
    ends = tuple(from_rational(x.numerator, x.denominator, bits, way) for way in (round_floor, round_ceiling))
    lower, upper = (Fraction(*map(int, to_rational(end))) for end in mpi_exp(ends, bits))
    return lower, upper


def inverse_e(digits: int) -> tuple[Fraction, Fraction]:
    return exponential(Fraction(-1), digits)
