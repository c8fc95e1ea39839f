from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exact
from exact.regularizers.recursion import Affine, Regularizer, step_back

loads = st.fractions(0, 1, max_denominator=50)


@pytest.mark.parametrize("K", [1, 2, 3, 10, 2000])
def test_gamma_agrees_with_the_closed_form(K):
    assert exact.gamma(K) == 1 - Fraction(K - 1, K) ** K


@given(st.integers(1, 30), st.integers(1, 5), loads)
def test_regularizer_agrees_with_the_closed_form(degree, k, x):
    f = exact.regularizer(k, k + degree)
    assert (f.degree, f(x)) == (degree, (1 - (1 - x) / degree) ** degree)


@pytest.mark.slow
@given(st.integers(2, 8), loads, loads)
def test_no_point_beats_the_maximiser(K, x, share):
    f, later = exact.regularizer(1, K), exact.regularizer(2, K)
    best, other = f.maximiser(x), share * (1 - x)
    assert (1 - other) * later(x + other) <= (1 - best) * later(x + best) == f(x)


def test_a_step_is_computed_from_its_input():
    later = Regularizer(3, Fraction(5), Affine(Fraction(1, 2), Fraction(1, 4)), Affine(Fraction(0), Fraction(0)))
    y = sympy.Symbol("y")
    product = (1 - y) * 5 * (2 + y) ** 3 / 64
    assert step_back(later)(0) == sympy.maximum(product, y, sympy.Interval(0, 1))


@pytest.mark.parametrize("degree", [1, 2, 7])
def test_integral_agrees_with_sympy(degree):
    t = sympy.Symbol("t")
    expected = sympy.integrate((1 - (1 - t) / degree) ** degree, (t, 0, sympy.Rational(2, 3)))
    assert exact.regularizer(1, degree + 1).integral("2/3") == expected


def test_the_last_regularizer_is_the_indicator():
    f = exact.regularizer(4, 4)
    assert (f.degree, f(1), f("0.999"), f(0), f.integral(1)) == (0, 1, 0, 0, 0)


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: exact.gamma(0), "K: expected a whole number from 1"),
        (lambda: exact.gamma(2.5), "K: expected a whole number"),
        (lambda: exact.gamma([3]), "K: expected a number"),
        (lambda: exact.regularizer(4, 3), "k: expected a whole number from 1 to 3"),
        (lambda: exact.regularizer(1, 3)(2), "x: expected a number from 0 to 1"),
        (lambda: exact.regularizer(1, 3).integral(-1), "x: -1 is negative"),
    ],
)
def test_bad_input_is_named(call, reason):
    with pytest.raises(exact.InputError, match=reason):
        call()
