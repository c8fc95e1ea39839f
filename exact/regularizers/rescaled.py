"""Regularizers as the literature writes them, such as (exp(x)-1)/(e-1), reduced to the form that the checker reads.

A stage's program depends only on the discount 1 − f, and multiplying that by a positive number changes no optimum.
So any f = a·e^(cx) + b that rises to f(1) = 1, with c > 0, gives the same algorithm as e^(c(x−1)).

A formula is evaluated as a quotient of sums of terms q·e^(cx + d), with rational q, c and d. By the Lindemann and
Weierstrass theorem such a sum is 0 only if every q is, so equality is decided exactly.
"""

import ast
import re
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from exact.model.numbers import ONE, ZERO, write
from proofs_check.shared.curve_text import MAX_ENTRY_LENGTH, MAX_RATE, SIGNS, expand_polynomial

MAX_TERMS, MAX_SHIFT, MAX_BITS = 50, 1000, 2**14

Sum = dict[tuple[Fraction, Fraction], Fraction]
"""From (c, d) to q, for each term q·e^(cx + d). No q is 0."""
UNIT: Sum = {(ZERO, ZERO): ONE}


class Quotient(NamedTuple):
    top: Sum
    bottom: Sum = UNIT


class Shape(NamedTuple):
    """A formula a·e^(cx) + b: its `rate` c > 0, whether it `rises`, and whether it is 1 or 0 at x = 1."""

    rate: Fraction
    rises: bool
    ends_at_one: bool
    ends_at_zero: bool

    @property
    def standard_text(self) -> str:
        return "exp(x-1)" if self.rate == 1 else f"exp({write(self.rate)}*(x-1))"


def exponential_shape(entry: str) -> Shape | None:
    """The shape of the formula, or None if it is not of that form."""
    source = entry.strip().translate(SIGNS)
    if len(source) > MAX_ENTRY_LENGTH or not re.fullmatch(r"(?:exp|[-+*/(). 0-9xe])+", source):
        return None
    try:
        top, bottom = _evaluate(ast.parse(source, mode="eval").body, source)
        (rate,) = {c for c, _ in top} - {ZERO}
        if any(c for c, _ in bottom) or not 0 < rate <= MAX_RATE:
            return None
        a = {(ZERO, d): q for (c, d), q in top.items() if c}
        at_one = _collected([((ZERO, c + d), q) for (c, d), q in top.items()])
        return Shape(rate, _is_positive(_product(a, bottom)), at_one == bottom, not at_one)
    except (ArithmeticError, MemoryError, RecursionError, SyntaxError, ValueError):
        return None


def _collected(terms: list[tuple[tuple[Fraction, Fraction], Fraction]]) -> Sum:
    total: Sum = defaultdict(Fraction)
    for exponent, q in terms:
        total[exponent] += q
    too_long = any(q.numerator.bit_length() + q.denominator.bit_length() > MAX_BITS for q in total.values())
    if too_long or len(total) > MAX_TERMS or any(abs(d) > MAX_SHIFT for _, d in total):
        raise OverflowError
    return {exponent: q for exponent, q in total.items() if q}


def _product(left: Sum, right: Sum) -> Sum:
    return _collected([((c + k, d + m), q * r) for (c, d), q in left.items() for (k, m), r in right.items()])


def _evaluate(node: ast.expr, source: str) -> Quotient:
    match node:
        case ast.Name("e"):
            return Quotient({(ZERO, ONE): ONE})
        case ast.Call(ast.Name("exp"), [power], []) | ast.BinOp(ast.Name("e"), ast.Pow(), power):
            return Quotient({_linear(power, source): ONE})
        case ast.Constant():
            return Quotient(_collected([((ZERO, ZERO), _linear(node, source)[1])]))
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            top, bottom = _evaluate(operand, source)
            return Quotient(_negated(top) if isinstance(sign, ast.USub) else top, bottom)
        case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() | ast.Div() as operator, right):
            return _combined(_evaluate(left, source), operator, _evaluate(right, source))
    raise ValueError


def _negated(terms: Sum) -> Sum:
    return {exponent: -q for exponent, q in terms.items()}


def _combined(left: Quotient, operator: ast.operator, right: Quotient) -> Quotient:
    if isinstance(operator, ast.Mult):
        return Quotient(_product(left.top, right.top), _product(left.bottom, right.bottom))
    if isinstance(operator, ast.Div):
        if not right.top:
            raise ZeroDivisionError
        return Quotient(_product(left.top, right.bottom), _product(left.bottom, right.top))
    added = _negated(right.top) if isinstance(operator, ast.Sub) else right.top
    terms = [*_product(left.top, right.bottom).items(), *_product(added, left.bottom).items()]
    return Quotient(_collected(terms), _product(left.bottom, right.bottom))


def _linear(node: ast.expr, source: str) -> tuple[Fraction, Fraction]:
    """An exponent as (c, d), for cx + d."""
    match expand_polynomial(node, source):
        case []:
            return ZERO, ZERO
        case [d]:
            return ZERO, d
        case [d, c]:
            return c, d
    raise ValueError


def _is_positive(constant: Sum) -> bool:
    """The sign of a sum that has no x and is not 0. Ball arithmetic finds it once the precision is enough."""
    from flint import arb, ctx, fmpq

    def ball(value: Fraction) -> arb:
        return arb(fmpq(value.numerator, value.denominator))

    for bits in (64, 1024, MAX_BITS):
        with ctx.workprec(bits):
            total = sum((ball(q) * ball(d).exp() for (_, d), q in constant.items()), arb(0))
            if total > 0 or total < 0:
                return bool(total > 0)
    raise OverflowError
