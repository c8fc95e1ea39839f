"""The two kinds of step: what they accept, and above all what they refuse."""

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs_check import Rejected
from proofs_check.claims.steps import DEGREES, Proof, derivative, m, n, x, y

free = sympy.Symbol("free")


def on_degrees():
    proof = Proof()
    proof.let(DEGREES)
    return proof


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ((x - sympy.Rational(1, 2)) ** 2, x**2 - x + sympy.Rational(1, 4)),
        ((1 - 1 / (m + 1)) ** m * (m + 1) ** m, m**m),
        ((x**2 - y**2) ** m, (x - y) ** m * (x + y) ** m),
        (derivative((1 + x) ** m, x), m * (1 + x) ** (m - 1)),
    ],
)
def test_identities_that_hold(left, right):
    proof = on_degrees()
    proof.identity("it", left, right)
    assert proof.done().steps[-1].startswith("it: ")


@pytest.mark.parametrize(
    ("left", "right", "reason"),
    [
        (x**m, x ** (m + 1), "is not shown"),
        (x**m, y**m, "is not shown"),
        ((x - 1) ** m, (1 - x) ** m, "is not shown"),
        ((2 * x) ** m, x**m, "is not shown"),
        (x + sympy.Rational(1, 10**70), x, "is not shown"),
        ((x**2 + x) / x, x + 1, "the divisor x may be 0"),
        ((m**2 - 1) / (m - 1), m + 1, "the divisor n may be 0"),
        (x ** (m - 2), x ** (m - 2), "may be 0"),
        (sympy.sqrt(1 + x), sympy.sqrt(1 + x), "the exponent 1/2 is not shown to be whole"),
        (0.5 * x, x / 2, "not an exact number"),
    ],
)
def test_identities_that_are_refused(left, right, reason):
    with pytest.raises(Rejected, match=reason):
        on_degrees().identity("it", left, right)


@pytest.mark.parametrize(
    ("expression", "strict"),
    [(1 - x - y, False), ((x - y) ** 2, False), (x**m * (1 - x), False), (2 - x - y, True), (m / (m + 1), True)],
)
def test_signs_that_hold(expression, strict):
    proof = on_degrees()
    proof.sign("it", expression, strict=strict)
    assert proof.done().steps[-1].endswith("> 0" if strict else "≥ 0")


@pytest.mark.parametrize(
    ("expression", "strict"),
    [
        (x - y, False),
        (x - sympy.Rational(1, 10**70), False),
        (m - 2, False),
        (free, False),
        ((x - 1) ** m, False),
        (x**m - y**m, False),
        (1 - x, True),
        (x**m, True),
        ((x - y) ** 2, True),
        (n, True),
        (sympy.S.Zero, True),
    ],
)
def test_signs_that_are_refused(expression, strict):
    with pytest.raises(Rejected, match="is not shown"):
        on_degrees().sign("it", expression, strict=strict)


@pytest.mark.slow
@settings(max_examples=30)
@given(st.lists(st.integers(-2, 6), min_size=7, max_size=7), st.booleans())
def test_an_accepted_sign_is_true_at_sample_points(coefficients, strict):
    expression = sum(c * term for c, term in zip(coefficients, (1, x, y, x * y, -(x**2), m, -m * y), strict=True))
    try:
        on_degrees().sign("it", expression, strict=strict)
    except Rejected:
        return
    thirds = [(sympy.Rational(i, 3), sympy.Rational(j, 3)) for i in range(4) for j in range(4 - i)]
    least = min(sympy.sympify(expression).xreplace({x: a, y: b, m: c}) for a, b in thirds for c in (1, 2, 50))
    assert least > 0 if strict else least >= 0
