"""A rescaled exponential is the same algorithm as e^(c(x−1)), and a formula that only resembles one is refused."""

from fractions import Fraction as F

import pytest
from hypothesis import given, strategies

import exact
from exact.regularizers.rescaled import exponential_shape

HARD = exact.example("hard", K=2)


@pytest.mark.parametrize(
    ("text", "standard"),
    [
        ("(exp(x)-1)/(e-1)", "exp(x-1)"),
        ("(e^x-1)/(e-1)", "exp(x-1)"),
        ("exp(x)/e", "exp(x-1)"),
        ("(1-exp(2*x))/(1-exp(2))", "exp(2*(x-1))"),
    ],
)
def test_a_rescaled_exponential_gives_the_same_certificate(text, standard):
    assert exact.solve(HARD, regularizer=text).to_dict() == exact.solve(HARD, regularizer=standard).to_dict()


def test_a_falling_formula_is_shown_the_rising_one():
    with pytest.raises(exact.InputError, match=r"falls.*(?<!1-)exp\(x-1\)"):
        exact.solve(HARD, regularizer="1-exp(x-1)")


@pytest.mark.parametrize("text", ["(exp(x)-1)/1.718281828", "exp(x)", "(exp(x)+exp(2*x))/(e+exp(2))"])
def test_what_is_not_such_a_formula_is_refused(text):
    with pytest.raises(exact.InputError, match="regularizer"):
        exact.solve(HARD, regularizer=text)


@given(strategies.integers(1, 9), strategies.integers(1, 9), strategies.integers(0, 1))
def test_the_rate_is_found(top, bottom, shift):
    shape = exponential_shape(f"(exp({top}/{bottom}*x)-{shift})/(exp({top}/{bottom})-{shift})")
    assert shape == (F(top, bottom), True, True, False)


@given(strategies.lists(strategies.sampled_from(["exp(", "(", ")", *"+-*/^xe012."]), max_size=14).map("".join))
def test_any_text_has_a_positive_rate_or_no_shape(text):
    shape = exponential_shape(text)
    assert shape is None or shape.rate > 0
