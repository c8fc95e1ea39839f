"""One regularizer from its text, and the exact decision that it rises to f(1) = 1. Nothing is evaluated as code."""

import ast
import re
from fractions import Fraction
from itertools import accumulate, pairwise, zip_longest
from math import gcd

from proofs_check.shared.curves import Exponential, Polynomial
from proofs_check.shared.numbers import over_one_denominator, parse_number
from proofs_check.support.display import show

MAX_DEGREE = 40
MAX_COEFFICIENT_BITS = 512
MAX_RATE = 100
MAX_ENTRY_LENGTH = 500

Coefficients = list[Fraction]
"""The constant first, and no 0 last."""

_FORMS = "expected a polynomial in x such as (1+x^2)/2, exp(c*(x-1)) or greedy; paper(K) stands alone"
SIGNS = str.maketrans({"−": "-", "·": "*", "^": "**"})


def parse_curve(entry: str) -> Polynomial | Exponential:
    """Raises ValueError or OverflowError, as `parse_schedule` does."""
    try:
        if len(entry) > MAX_ENTRY_LENGTH:
            raise OverflowError(f"an entry is past the limit of {MAX_ENTRY_LENGTH} characters")
        source = entry.translate(SIGNS)
        if not re.fullmatch(r"(?:exp|[-+*/(). 0-9xe])+", source):
            raise ValueError(_FORMS)
        match ast.parse(source, mode="eval").body:
            case ast.Call(ast.Name("exp"), [power], []) | ast.BinOp(ast.Name("e"), ast.Pow(), power):
                return _exponential(expand_polynomial(power, source))
            case node:
                return _polynomial(expand_polynomial(node, source))
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError(f"{entry[:60]!r}: not a formula; write each product with *, and close each bracket") from None
    except (ValueError, OverflowError) as error:
        raise type(error)(f"{entry[:60]!r}: {error}") from None


def _limited(terms: Coefficients) -> Coefficients:
    while terms and not terms[-1]:
        terms.pop()
    if len(terms) > MAX_DEGREE + 1:
        raise OverflowError(f"the degree is past the limit of {MAX_DEGREE}")
    numerators, unit = over_one_denominator(terms)
    if max(map(abs, [unit, *numerators])).bit_length() > MAX_COEFFICIENT_BITS:
        raise OverflowError(f"the coefficients are past the limit of {MAX_COEFFICIENT_BITS} bits")
    return terms


def _times(left: Coefficients, right: Coefficients) -> Coefficients:
    terms: Coefficients = [Fraction(0)] * (len(left) + len(right))
    for m, a in enumerate(left):
        for n, b in enumerate(right) if a else ():
            terms[m + n] += a * b
    return _limited(terms)


def expand_polynomial(node: ast.expr, source: str) -> Coefficients:
    """The coefficients of a formula in x. Numbers are read from the `source` text, so that none is ever a float."""
    match node:
        case ast.Name("x"):
            return [Fraction(0), Fraction(1)]
        case ast.Constant():
            return _limited([parse_number(source[node.col_offset : node.end_col_offset])])
        case ast.UnaryOp(sign, operand):
            return [-c if isinstance(sign, ast.USub) else c for c in expand_polynomial(operand, source)]
        case ast.BinOp(_, ast.Add() | ast.Sub() | ast.Mult() | ast.Div() | ast.Pow()):
            left, right = expand_polynomial(node.left, source), expand_polynomial(node.right, source)
        case _:
            raise ValueError(_FORMS)
    if isinstance(node.op, ast.Add | ast.Sub):
        sign_of_right = 1 if isinstance(node.op, ast.Add) else -1
        return _limited([a + sign_of_right * b for a, b in zip_longest(left, right, fillvalue=Fraction(0))])
    if isinstance(node.op, ast.Mult):
        return _times(left, right)
    constant = right[0] if right else Fraction(0)
    if isinstance(node.op, ast.Div):
        if len(right) != 1:
            raise ValueError("only a number other than 0 can divide")
        return _times(left, [1 / constant])
    if len(right) > 1 or constant.denominator != 1 or constant < 0:
        raise ValueError("an exponent must be a whole number of at least 0")
    if constant > MAX_COEFFICIENT_BITS:
        raise OverflowError(f"the exponent {show(constant)} is too large: the limit of the degree is {MAX_DEGREE}")
    power: Coefficients = [Fraction(1)]
    for _ in range(constant.numerator):
        power = _times(left, power)
    return power


def _exponential(power: Coefficients) -> Exponential:
    if len(power) > 2:
        raise ValueError(_FORMS)
    if at_one := sum(power):
        raise ValueError(f"f(1) must be 1, but at x = 1 it is e^({show(at_one)})")
    if not power or power[1] < 0:
        raise ValueError(f"f must rise, but at x = 0 it is e^({show(power[0]) if power else 0}), and at x = 1 it is 1")
    if power[1] > MAX_RATE:
        raise OverflowError(f"the rate {show(power[1])} is past the limit of {MAX_RATE}")
    return Exponential(power[1])


def _polynomial(terms: Coefficients) -> Polynomial:
    if (at_one := sum(terms, Fraction(0))) != 1:
        raise ValueError(f"f(1) must be 1, but at x = 1 it is {show(at_one)}")
    if len(terms) == 1:
        raise ValueError("f must rise, but at x = 0 it is already 1; for no regularizer, write greedy")
    slope, unit = over_one_denominator(n * c for n, c in enumerate(terms[1:], 1))
    if (x := _negative_point(slope)) is not None:
        value = Fraction(_scaled_value(slope, x), unit * x.denominator ** (len(slope) - 1))
        raise ValueError(f"f must rise, but it falls at x = {show(x)}, where its slope is {show(value)}")
    return Polynomial(tuple(terms))


def _scaled_value(terms: list[int], x: Fraction) -> int:
    """The polynomial at x, times the power of x's denominator that makes it whole."""
    total, power = 0, 1
    for term in reversed(terms):
        total, power = total * x.numerator + term * power, power * x.denominator
    return total


def _sturm_chain(terms: list[int]) -> list[list[int]]:
    """Each is the negated remainder of the two before it, up to a positive factor."""
    chain = [terms, [n * c for n, c in enumerate(terms)][1:]]
    while divisor := chain[-1]:
        rest = chain[-2]
        while len(rest) >= len(divisor):
            lead = rest[-1] if divisor[-1] > 0 else -rest[-1]
            shifted = [0] * (len(rest) - len(divisor)) + divisor
            rest = [abs(divisor[-1]) * a - lead * b for a, b in zip(rest, shifted, strict=True)]
            while rest and not rest[-1]:
                rest.pop()
        common = gcd(*rest)
        chain.append([-c // common for c in rest])
    return chain[:-1]


def _negative_point(terms: list[int]) -> Fraction | None:
    """A point of [0, 1] at which the polynomial is negative, if there is one."""
    # The factors x and 1 − x are positive inside. Without them, Sturm's theorem counts the distinct roots between.
    rest = terms
    while not rest[0] or not sum(rest):
        rest = list(accumulate(rest))[:-1] if rest[0] else rest[1:]
    if min(rest) >= 0:
        return None
    chain = _sturm_chain(rest)

    def sign_changes(x: Fraction) -> int:
        signs = [value > 0 for link in chain if (value := _scaled_value(link, x))]
        return sum(a != b for a, b in pairwise(signs))

    spans = [(Fraction(0), Fraction(1))]
    for low, high in spans:
        middle = (low + high) / 2
        while not _scaled_value(rest, middle):
            middle = (middle + high) / 2
        for x in (middle, low, high):
            if _scaled_value(terms, x) < 0:
                return x
        # Between positive ends, a negative point needs two roots.
        if min(_scaled_value(rest, low), _scaled_value(rest, high)) < 0 or sign_changes(low) - sign_changes(high) > 1:
            spans += [(low, middle), (middle, high)]
    return None
