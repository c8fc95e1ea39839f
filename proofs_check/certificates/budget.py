"""One limit on the work of checking any document, charged from the lengths of the numbers before the work is done.

A step on numbers of a and b machine words costs (a + 8)·(b + 8) units, which bounds a product, a quotient or a
reduction, and the memory of the result. A unit takes about a nanosecond. Loops over integers call `spend` in bulk,
and `Metered` fractions pay for themselves. No clock is read, so a document gets the same answer on every machine.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from proofs_check.shared.refusals import Unreadable

BASE_UNITS = 3 * 10**9
UNITS_PER_CHARACTER = 1000
FRACTION_UNITS = 2500
WORD = 30
PAST_THE_LIMIT = "checking would pass the limit of work for a document of this length; --unlimited lifts it"


@dataclass
class Budget:
    left: int
    unmeasured: object
    """The document, until the base is spent and its length is needed."""
    unlimited: bool

    def characters_short(self) -> int:
        """How much longer the document would have to be, to pay for the work so far."""
        return max(0, -(self.left // UNITS_PER_CHARACTER))


_BUDGET: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def budget(document: object, *, unlimited: bool = False, counted: bool = False) -> Iterator[Budget]:
    """Inside, work is limited by the length of `document`, unless `unlimited`; it is then `counted`, or free."""
    found = Budget(BASE_UNITS, document, unlimited)
    token = _BUDGET.set(None if unlimited and not counted else found)
    try:
        yield found
    except MemoryError:
        raise Unreadable("checking this document needs more memory than there is") from None
    finally:
        _BUDGET.reset(token)


def spend(steps: int, bits: int = 0, other_bits: int = 0) -> None:
    """Pay for that many steps, each on a number of `bits` bits and one of `other_bits`."""
    if (found := _BUDGET.get()) is not None:
        _pay(found, steps * (bits // WORD + 8) * (other_bits // WORD + 8))


def _pay(found: Budget, units: int) -> None:
    found.left -= units
    if found.left < 0:
        if found.unmeasured is not None:
            found.left, found.unmeasured = found.left + UNITS_PER_CHARACTER * _length(found.unmeasured), None
        if found.left < 0 and not found.unlimited:
            raise Unreadable(PAST_THE_LIMIT)


def _length(document: object) -> int:
    """About the length of the document's shortest JSON. No format is more than 16 levels deep."""
    total, level = 0, [document]
    for _ in range(16):
        below: list[object] = []
        for item in level:
            if isinstance(item, (dict, list)):
                below += [*item, *item.values()] if isinstance(item, dict) else item
            total += len(item) + 3 if isinstance(item, str) else item.bit_length() // 4 + 2 if type(item) is int else 2
        level = below
    return total


def _paid(name: str, *, additive: bool = False) -> Callable[..., Any]:
    operation = getattr(Fraction, name)

    def method(a: Fraction, b: Any) -> Any:
        if (found := _BUDGET.get()) is None or not isinstance(b, (int, Fraction)):
            return operation(a, b)
        (a_top, a_bottom), (b_top, b_bottom) = a.as_integer_ratio(), b.as_integer_ratio()
        a_low, b_low = a_bottom.bit_length() // WORD + 8, b_bottom.bit_length() // WORD + 8
        a_all, b_all = a_top.bit_length() // WORD + a_low, b_top.bit_length() // WORD + b_low
        # A sum or a comparison never multiplies the two numerators.
        _pay(found, FRACTION_UNITS + (a_all * b_low + b_all * a_low if additive else a_all * b_all))
        result = operation(a, b)
        if type(result) is Fraction:
            result.__class__ = Metered
        return result

    return method


class Metered(Fraction):
    """A fraction that pays for each operation first. What is computed from it is metered too."""

    __slots__ = ()

    def __new__(cls, top: int | Fraction = 0, bottom: int | None = None) -> Self:
        if bottom is None or bottom == 1:
            return super().__new__(cls, top)
        spend(2, top.numerator.bit_length(), bottom.bit_length())
        return super().__new__(cls, top, bottom)

    def __pow__(self, exponent: int) -> "Metered":  # type: ignore[override]
        for part in self.as_integer_ratio():
            # The last squaring is most of the work.
            spend(1, *[part.bit_length() * exponent // 2] * 2)
        return Metered(super().__pow__(exponent))

    def __neg__(self) -> "Metered":
        return Metered(super().__neg__())

    def __repr__(self) -> str:
        return repr(Fraction(self))


for _name in ("add", "radd", "sub", "rsub", "lt", "le", "gt", "ge"):
    setattr(Metered, f"__{_name}__", _paid(f"__{_name}__", additive=True))
for _name in ("mul", "rmul", "truediv", "rtruediv", "floordiv", "rfloordiv"):
    setattr(Metered, f"__{_name}__", _paid(f"__{_name}__"))
