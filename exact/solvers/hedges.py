"""A regularizer as the solvers see it: the hedge (1 − f(H))/size as a function of the room 1 − H.

Invariant: a hedge rises from 0 at no room to between 1/2 and 1 at a room of 1, however f is scaled. It is computed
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


class Hedge(ABC):
    size = Fraction(1)
    """What a hedge of 1 is worth in 1 − f."""
    steepest = 1
    """A bound on the slope."""
    inverts_quickly = False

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
        """A room at which the hedge is `value`, but for the last 34 digits. The search starts at `near`."""

        def excess(room: Decimal) -> tuple[Decimal, Decimal]:
            found, slope = self.precise(room)
            return found - value, slope

        return crossing(excess, Decimal(0), Decimal(1), near, Decimal(1).scaleb(34 - getcontext().prec))


@lru_cache(maxsize=64)
def hedge_of(curve: Curve) -> Hedge:
    if isinstance(curve, PaperPower):
        return _Power(curve.degree)
    return _Polynomial(curve.coefficients) if isinstance(curve, Polynomial) else _Exponential(curve.rate)


class _Power(Hedge):
    """1 − (1 − room/degree)^degree."""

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
        power = base = (1 << bits) - rooms // self.degree
        for bit in bin(self.degree)[3:]:
            power = power * power >> bits
            if bit == "1":
                power = power * base >> bits
        return (1 << bits) - power

    def precise(self, room: Decimal) -> tuple[Decimal, Decimal]:
        return self.rough(room) if self.degree > 1 else (room, Decimal(1))

    def inverse(self, value: Decimal, near: Decimal) -> Decimal:
        if self.degree == 1:
            return value
        # Newton's method is far quicker than Decimal's own power.
        root, digits = Decimal(repr(float(1 - value) ** (1 / self.degree))), 10
        while digits < getcontext().prec:
            root, digits = root + ((1 - value) / root ** (self.degree - 1) - root) / self.degree, 2 * digits
        return self.degree * (1 - root)


class _Polynomial(Hedge):
    """Floats use Bernstein's basis, in which little cancels. In powers, up to 102 bits do at degree 40."""

    def __init__(self, coefficients: tuple[Fraction, ...]) -> None:
        self.size, degree = 1 - coefficients[0], len(coefficients) - 1
        self.powers = [Fraction(0)] + [
            -((-1) ** k) * sum(c * comb(n, k) for n, c in enumerate(coefficients)) / self.size
            for k in range(1, degree + 1)
        ]
        slopes = _bernstein([k * c for k, c in enumerate(self.powers)][1:])
        self.floats = [list(map(float, terms)) for terms in (_bernstein(self.powers), slopes)]
        # Decimals use powers of the room or of the load, whichever has fewer.
        of_load = [Fraction(1), *(-c / self.size for c in coefficients[1:])]
        self.by_load = sum(map(bool, of_load)) < sum(map(bool, self.powers))
        self.terms = [(n, c) for n, c in enumerate(of_load if self.by_load else self.powers) if c and n][::-1]
        self.decimals: dict[int, list[tuple[int, Decimal]]] = {}
        # The largest of Bernstein's coefficients is one bound, and Markov's inequality gives another.
        self.steepest = min(ceil(max(c / comb(degree - 1, k) for k, c in enumerate(slopes))), degree**2)

    def rough(self, rooms: Any) -> tuple[Any, Any]:
        values, slopes = (_homogeneous(terms, rooms) for terms in self.floats)
        return values, abs(slopes)

    def fixed(self, rooms: Any, bits: int) -> Any:
        total = 0
        for c in self.powers[:0:-1]:
            total = (total + (c.numerator << bits) // c.denominator) * rooms >> bits
        return total

    def precise(self, room: Decimal) -> tuple[Decimal, Decimal]:
        if (digits := getcontext().prec) not in (decimals := self.decimals):
            decimals = self.decimals = {digits: [(n, to_decimal(c)) for n, c in self.terms]}
        # Horner's rule over the powers that occur. Both sums lack one factor x.
        x, value, slope, above = 1 - room if self.by_load else room, Decimal(0), Decimal(0), self.terms[0][0]
        for n, c in [*decimals[digits], (1, Decimal(0))]:
            power = x if above == n + 1 else x ** (above - n) if above > n else 1
            value, slope, above = value * power + c, slope * power + n * c, n
        return abs(value * x + self.by_load), abs(slope)


def _bernstein(powers: list[Fraction]) -> list[Fraction]:
    """The b with Σ b[k]·r^k·(1 − r)^(n − k) = Σ powers[k]·r^k."""
    n = len(powers) - 1
    return [sum((powers[i] * comb(n - i, k - i) for i in range(k + 1)), Fraction(0)) for k in range(n + 1)]


def _homogeneous(terms: list[Any], room: Any) -> Any:
    load, total, power = 1 - room, 0 * room + terms[0], 1
    for term in terms[1:]:
        power = power * room
        total = total * load + term * power if term else total * load
    return total


class _Exponential(Hedge):
    """(1 − e^(−rate·room))/size."""

    def __init__(self, rate: Fraction) -> None:
        self.rate, self.size = rate, min(rate, Fraction(1))
        self.steepest = ceil(rate)

    def rough(self, rooms: Any) -> tuple[Any, Any]:
        import numpy as np

        # Floats cannot tell a smaller rate from this one.
        rate = max(float(self.rate), 1e-30)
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
            return total >> width - bits
        return total * self.size.denominator // (self.size.numerator << width - bits)

    def precise(self, room: Decimal) -> tuple[Decimal, Decimal]:
        # Decimal's own exponential is far slower, and would lose the digits of a tiny rate.
        bits = getcontext().prec * 10 // 3
        value = Decimal(self.fixed(int(room * (one := Decimal(2) ** bits)), bits)) / one
        return value, abs(1 - value * to_decimal(self.size)) * to_decimal(self.rate / self.size)


@lru_cache(maxsize=64)
def _series(rate: Fraction, bits: int) -> tuple[int, int, list[int]]:
    """How often to halve the rate, the bits to work with, and (halved rate)^n/n! in them, the last term first."""
    small = (rate.denominator // rate.numerator).bit_length()
    halvings = max(ceil(rate).bit_length() + isqrt(bits) // 2 - small, 0)
    width = bits + small + halvings + 16
    terms = [1 << width]
    while term := terms[-1] * rate.numerator // (len(terms) * rate.denominator << halvings):
        terms.append(term)
    return halvings, width, terms[:0:-1]
