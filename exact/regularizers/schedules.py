"""A user's schedule of regularizers, and the values of its entries. The checker's grammar reads the text."""

from fractions import Fraction

from exact.errors import InputError
from exact.model.numbers import ONE, describe
from proofs_check.shared.curves import Curve
from proofs_check.shared.schedules import PAPER, Schedule, parse_schedule


def read_schedule(value: object, K: int | None) -> Schedule:
    """The schedule for K stages, or for an unknown number. None is the paper's, and so is `paper(K)` for this K."""
    schedule = parse_regularizer(value)
    try:
        schedule.require_fits(K)
    except ValueError as error:
        raise InputError(f"regularizer: {error}") from None
    return PAPER if schedule.is_paper(K) else schedule


def parse_regularizer(value: object) -> Schedule:
    """The same before K is known, so that bad text is reported before any work."""
    if value is None or isinstance(value, Schedule):
        return value or PAPER
    if not isinstance(value, str):
        raise InputError(f"regularizer: expected text such as 'exp(x-1)' or 'x; ...; greedy', found {describe(value)}")
    try:
        return parse_schedule(value)
    except (ValueError, OverflowError) as error:
        raise InputError(f"regularizer: {error}") from None


def enclose(curve: Curve, x: Fraction, bits: int) -> tuple[Fraction, Fraction]:
    """Bounds on f(x), a few times 2^−bits apart."""
    low = Fraction(curve.below(x.numerator, x.denominator, bits), 1 << bits)
    return low, min(ONE, low + Fraction(curve.error, 1 << bits))


def value_at(curve: Curve, x: Fraction, bits: int) -> tuple[Fraction, Fraction]:
    """f(x) twice if f is rational, and otherwise bounds on it."""
    if not curve.rational:
        return enclose(curve, x, bits)
    value = Fraction(curve.below(x.numerator, x.denominator, 0))
    return value, value
