"""The regularizers that a stage can have. Each is an f on [0, 1] that rises to f(1) = 1.

`below(top, bottom, bits)` is f(top/bottom)·2^bits rounded down, by at most `error`. Where bits is 0 it is exact,
which only a `rational` curve can be. `integral()` is a scale and a curve whose product has the derivative f.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, isqrt

from proofs_check.shared.numbers import over_one_denominator
from proofs_check.support.guard import require_short

Scaled = int | Fraction
"""A number times 2^bits. Where bits is 0 nothing is rounded, and it may be a fraction."""


@dataclass(frozen=True)
class PaperPower:
    """The paper's f_k, (1 − (1 − x)/degree)^degree for degree = K − k. Its integral has the power `raised` by 1."""

    degree: int
    raised: int = 0
    rational = True
    scale = Fraction(1)
    """At most 1, and of the order of 1 − f(0): what a stage's objective is worth beside the value."""

    @property
    def error(self) -> int:
        return 2 * (self.degree + self.raised)

    def below(self, top: int, bottom: int, bits: int) -> Scaled:
        # The base of the power is top/bottom from here on.
        top, bottom = (self.degree - 1) * bottom + top, self.degree * bottom
        exponent = self.degree + self.raised
        if not bits:
            require_short(exponent * bottom.bit_length())
            return Fraction(top, bottom) ** exponent
        # All factors are at most 1, so a product's error is at most its factors' errors plus 1.
        power = base = (top << bits) // bottom
        for bit in bin(exponent)[3:]:
            power = power * power >> bits
            if bit == "1":
                power = power * base >> bits
        return power

    def integral(self) -> tuple[Fraction, "PaperPower"]:
        return Fraction(self.degree, self.degree + self.raised + 1), PaperPower(self.degree, self.raised + 1)


@dataclass(frozen=True)
class Polynomial:
    """Σ coefficients[n]·x^n."""

    coefficients: tuple[Fraction, ...]
    rational = True
    error = 1

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @property
    def scale(self) -> Fraction:
        return min(Fraction(1), 1 - self.coefficients[0])

    @cached_property
    def integers(self) -> tuple[list[int], int]:
        """The coefficients over one denominator."""
        return over_one_denominator(self.coefficients)

    def below(self, top: int, bottom: int, bits: int) -> Scaled:
        numerators, unit = self.integers
        require_short(len(numerators) * bottom.bit_length())
        total, power = numerators[-1], 1
        for numerator in numerators[-2::-1]:
            power *= bottom
            total = total * top + numerator * power
        return (total << bits) // (unit * power) if bits else Fraction(total, unit * power)

    def integral(self) -> tuple[Fraction, "Polynomial"]:
        return Fraction(1), Polynomial((Fraction(0), *(c / n for n, c in enumerate(self.coefficients, 1))))


@dataclass(frozen=True)
class Exponential:
    """e^(rate·(x − 1)), for a positive rate."""

    rate: Fraction
    rational = False
    error = 3

    @property
    def scale(self) -> Fraction:
        return min(Fraction(1), self.rate)

    def below(self, top: int, bottom: int, bits: int) -> int:
        if top == bottom:
            return 1 << bits
        # The series is summed for e^−u, with u under 1/2, and squared once for each halving that gave u.
        halvings = ceil(self.rate).bit_length() + 1 + isqrt(bits) // 2
        guard = halvings + (bits + halvings).bit_length() + 10
        width = bits + guard
        u = (self.rate.numerator * (bottom - top) << width - halvings) // (self.rate.denominator * bottom)
        total = term = 1 << width
        n = 0
        while term:
            n += 1
            term = (term * u >> width) // n
            total += -term if n % 2 else term
        # Each of at most `width` terms is off by under 3, and a squaring doubles that and adds 2: under 2^guard.
        for _ in range(halvings):
            total = total * total >> width
        return max(0, (total >> guard) - 1)

    def integral(self) -> tuple[Fraction, "Exponential"]:
        return 1 / self.rate, self


Curve = PaperPower | Polynomial | Exponential
