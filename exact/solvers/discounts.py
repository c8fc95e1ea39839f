"""A regularizer f as the solvers see it, which is as a *discount*.

An impression that reaches a vertex at the load H adds only 1 − f(H) of its price to the stage's objective. The discount
is that factor as a function of the *room* 1 − H, divided by a constant `size`. The solvers know nothing else of f.

Invariant: a discount rises from 0 at no room to between 1/2 and 1 at a room of 1, however f is scaled. It is computed
in the three kinds of number that the solvers use: arrays of floats, arrays of integers in fixed point, and decimals.
"""

from abc import ABC, abstractmethod
from decimal import Decimal, getcontext
from fractions import Fraction
from functools import lru_cache
from math import ceil, comb, isqrt
from typing import Any

from exact.model.decimals import to_decimal
from exact.solvers.crossing import crossing
from proofs_check.shared.curves import Curve, PaperPower, Polynomial

# An inverse may be wrong in this many of its last digits, which is as many as a polynomial's terms can cancel.
LOOSE_DIGITS = 34
# The digits of a float's root that can be relied on.
FLOAT_ROOT_DIGITS = 10
# Floats cannot tell an exponential with a smaller rate from one with this rate.
LEAST_FLOAT_RATE = 1e-30
# A series is summed with this many bits more than its result needs.
SERIES_GUARD_BITS = 16


class Discount(ABC):
    """(1 − f(1 − room))/size, for one regularizer f."""

    size = Fraction(1)
    """What a discount of 1 is worth in 1 − f."""
    steepest = 1
    """A bound on the slope."""
    inverts_quickly = False
    """Whether `inverse` has a formula, and so needs no search."""

    @abstractmethod
    def rough(self, rooms: Any) -> tuple[Any, Any]:
        """The values and the slopes for an array of floats."""

    @abstractmethod
    def fixed(self, rooms: Any, bits: int) -> Any:
        """The values for an array of integers over 2^bits, off by a few units for each degree."""

    @abstractmethod
    def precise(self, room: Decimal) -> tuple[Decimal, Decimal]:
        """The value and the slope, at the precision in force."""

    def inverse(self, value: Decimal, near: Decimal) -> Decimal:
        """A room at which the discount is `value`, but for the last `LOOSE_DIGITS`. The search starts at `near`."""

        def excess(room: Decimal) -> tuple[Decimal, Decimal]:
            discount, slope = self.precise(room)
            return discount - value, slope

        close_enough = Decimal(1).scaleb(LOOSE_DIGITS - getcontext().prec)
        return crossing(excess, Decimal(0), Decimal(1), near, close_enough)


@lru_cache(maxsize=64)
def discount_of(curve: Curve) -> Discount:
    """The discount of a stage whose regularizer is `curve`."""
    if isinstance(curve, PaperPower):
        return _Power(curve.degree)
    if isinstance(curve, Polynomial):
        return _Polynomial(curve.coefficients)
    return _Exponential(curve.rate)


class _Power(Discount):
    """1 − (1 − room/degree)^degree, for the paper's f_k of Proposition 1, whose degree is K − k."""

    inverts_quickly = True

    def __init__(self, degree: int) -> None:
        self.degree = degree

    def rough(self, rooms: Any) -> tuple[Any, Any]:
        base = 1 - rooms / self.degree
        slope = base ** (self.degree - 1)
        return 1 - slope * base, slope

    def fixed(self, rooms: Any, bits: int) -> Any:
        if self.degree == 1:
            return rooms
        # The power is found by squaring, along the binary digits of the degree that follow its leading 1.
        power = base = (1 << bits) - rooms // self.degree
        for digit in f"{self.degree:b}"[1:]:
            power = power * power >> bits
            if digit == "1":
                power = power * base >> bits
        return (1 << bits) - power

    def precise(self, room: Decimal) -> tuple[Decimal, Decimal]:
        # The formula for floats serves decimals too, except that Decimal refuses 0^0.
        if self.degree == 1:
            return room, Decimal(1)
        return self.rough(room)

    def inverse(self, value: Decimal, near: Decimal) -> Decimal:
        if self.degree == 1:
            return value
        # Newton's method doubles the digits of the root at each step, and is far quicker than Decimal's own power.
        root = Decimal(repr(float(1 - value) ** (1 / self.degree)))
        digits = FLOAT_ROOT_DIGITS
        while digits < getcontext().prec:
            root += ((1 - value) / root ** (self.degree - 1) - root) / self.degree
            digits *= 2
        return self.degree * (1 - root)


class _Polynomial(Discount):
    """The discount of any polynomial f, with the size 1 − f(0).

    In powers of the room, up to 102 bits cancel at degree 40. Floats cannot bear that, so they use Bernstein's basis,
    in which little cancels.
    """

    def __init__(self, coefficients: tuple[Fraction, ...]) -> None:
        degree = len(coefficients) - 1
        self.size = 1 - coefficients[0]
        # The coefficients in powers of the room come from expanding each (1 − room)^n.
        self.of_room = [Fraction(0)]
        for k in range(1, degree + 1):
            expanded = sum(c * comb(n, k) for n, c in enumerate(coefficients))
            self.of_room.append((-1) ** (k + 1) * expanded / self.size)

        slopes = _bernstein([k * c for k, c in enumerate(self.of_room)][1:])
        self.float_values = list(map(float, _bernstein(self.of_room)))
        self.float_slopes = list(map(float, slopes))
        # The largest of Bernstein's coefficients is one bound on the slope, and Markov's inequality gives another.
        largest = max(c / comb(degree - 1, k) for k, c in enumerate(slopes))
        self.steepest = min(ceil(largest), degree**2)

        # Decimals use powers of the room or of the load, whichever has fewer terms. The highest power comes first.
        of_load = [Fraction(1), *(-c / self.size for c in coefficients[1:])]
        self.by_load = sum(map(bool, of_load)) < sum(map(bool, self.of_room))
        chosen = of_load if self.by_load else self.of_room
        self.terms = [(n, chosen[n]) for n in range(degree, 0, -1) if chosen[n]]
        self.decimal_terms: dict[int, list[tuple[int, Decimal]]] = {}

    def rough(self, rooms: Any) -> tuple[Any, Any]:
        return _bernstein_sum(self.float_values, rooms), abs(_bernstein_sum(self.float_slopes, rooms))

    def fixed(self, rooms: Any, bits: int) -> Any:
        total = 0
        for c in reversed(self.of_room[1:]):
            total = (total + (c.numerator << bits) // c.denominator) * rooms >> bits
        return total

    def precise(self, room: Decimal) -> tuple[Decimal, Decimal]:
        x = 1 - room if self.by_load else room
        # This is Horner's rule over the powers that occur. At its end, the value still lacks one factor x.
        value = slope = Decimal(0)
        previous = self.terms[0][0]
        for n, c in [*self._terms_as_decimals(), (1, Decimal(0))]:
            power = x ** (previous - n) if previous > n else 1
            value = value * power + c
            slope = slope * power + n * c
            previous = n
        constant = 1 if self.by_load else 0
        return abs(value * x + constant), abs(slope)

    def _terms_as_decimals(self) -> list[tuple[int, Decimal]]:
        """The terms at the precision in force. Only those of the latest precision are remembered."""
        digits = getcontext().prec
        terms = self.decimal_terms.get(digits)
        if terms is None:
            terms = [(n, to_decimal(c)) for n, c in self.terms]
            self.decimal_terms = {digits: terms}
        return terms


def _bernstein(powers: list[Fraction]) -> list[Fraction]:
    """The b with Σ b[k]·r^k·(1 − r)^(n − k) = Σ powers[k]·r^k."""
    n = len(powers) - 1
    return [sum((powers[i] * comb(n - i, k - i) for i in range(k + 1)), Fraction(0)) for k in range(n + 1)]


def _bernstein_sum(b: list[float], rooms: Any) -> Any:
    """Σ b[k]·r^k·(1 − r)^(n − k), for each room r."""
    loads = 1 - rooms
    total = 0 * rooms + b[0]
    power = 1
    for coefficient in b[1:]:
        power = power * rooms
        total = total * loads
        if coefficient:
            total = total + coefficient * power
    return total


class _Exponential(Discount):
    """(1 − e^(−rate·room))/size, for f(x) = e^(rate·(x − 1))."""

    def __init__(self, rate: Fraction) -> None:
        self.rate = rate
        self.size = min(rate, Fraction(1))
        self.steepest = ceil(rate)

    def rough(self, rooms: Any) -> tuple[Any, Any]:
        import numpy as np

        rate = max(float(self.rate), LEAST_FLOAT_RATE)
        return np.expm1(-rate * rooms) / -min(rate, 1), np.exp(-rate * rooms) * max(rate, 1)

    def fixed(self, rooms: Any, bits: int) -> Any:
        # The series is summed at a small argument. Then 1 − e^(−2u) = E·(2 − E), for E = 1 − e^(−u), doubles it.
        halvings, width, terms = _series(self.rate, bits)
        total = 0
        for term in terms:
            total = (term - total) * rooms >> bits
        two = 2 << width
        for _ in range(halvings):
            total = total * (two - total) >> width
        if self.size == 1:
            return total >> (width - bits)
        return total * self.size.denominator // (self.size.numerator << (width - bits))

    def precise(self, room: Decimal) -> tuple[Decimal, Decimal]:
        # Decimal's own exponential is far slower, and would lose the digits of a tiny rate.
        bits = getcontext().prec * 10 // 3
        one = Decimal(2) ** bits
        value = Decimal(self.fixed(int(room * one), bits)) / one
        slope = abs(1 - value * to_decimal(self.size)) * to_decimal(self.rate / self.size)
        return value, slope


@lru_cache(maxsize=64)
def _series(rate: Fraction, bits: int) -> tuple[int, int, list[int]]:
    """How often to halve the rate, the bits to work with, and (halved rate)^n/n! in them, the last term first."""
    leading_zeros = (rate.denominator // rate.numerator).bit_length()
    halvings = max(ceil(rate).bit_length() + isqrt(bits) // 2 - leading_zeros, 0)
    width = bits + leading_zeros + halvings + SERIES_GUARD_BITS
    terms = [1 << width]
    while term := terms[-1] * rate.numerator // (len(terms) * rate.denominator << halvings):
        terms.append(term)
    return halvings, width, list(reversed(terms[1:]))
