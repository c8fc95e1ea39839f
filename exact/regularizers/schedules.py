"""A user's schedule of regularizers, and the values of its entries. The checker's grammar reads the text."""

from fractions import Fraction

from exact.errors import InputError
from exact.model.numbers import ONE, describe
from exact.regularizers.rescaled import exponential_shape
from proofs_check.shared.curve_text import parse_curve
from proofs_check.shared.curves import Curve
from proofs_check.shared.schedules import MAX_LENGTH, PAPER, Schedule, parse_schedule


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
        if len(value) <= MAX_LENGTH:
            entries = value.split(";")
            standard = {entry: _in_standard_form(entry) for entry in dict.fromkeys(entries)}
            value = ";".join(standard[entry] for entry in entries)
        return parse_schedule(value)
    except (ValueError, OverflowError) as error:
        raise InputError(f"regularizer: {error}") from None


def _in_standard_form(entry: str) -> str:
    """The entry, or the standard form of a rescaled exponential. Raises ValueError for a discount given as f."""
    formula = " ".join(entry.split())
    if "x" not in formula or _is_a_curve(formula):
        return entry
    shape = exponential_shape(formula)
    if shape is not None and shape.rises and shape.ends_at_one:
        return entry.replace(entry.strip(), shape.standard_text)
    if shape is not None and not shape.rises and shape.ends_at_zero:
        rising = shape.standard_text
    elif _is_a_curve(f"1-({formula})"):
        rising = formula[2:] if formula.startswith("1-") and not {"+", "-"} & {*formula[2:]} else f"1-({formula})"
    else:
        return entry
    raise ValueError(f"{formula[:60]!r} falls to 0, so it is the discount 1 − f; f must rise to 1: write {rising}")


def _is_a_curve(formula: str) -> bool:
    try:
        parse_curve(formula)
    except (ValueError, OverflowError):
        return False
    return True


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
