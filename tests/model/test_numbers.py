import sys
from decimal import Decimal
from fractions import Fraction as F

import flint
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exact import InputError
from exact.model.numbers import read_number, show, with_decimal, write
from proofs_check.shared.numbers import parse_ratio, parse_ratios


@pytest.mark.parametrize(
    "value",
    [
        *(0.1, "0.1", ".1", " 1e-1 ", "1/10", F(1, 10), Decimal("0.1"), np.float64(0.1), np.float32(0.1)),
        *(sympy.Rational(1, 10), sympy.Float("0.1"), flint.fmpq(1, 10), mpmath.mpf("0.1")),
    ],
    ids=repr,
)
def test_a_tenth_is_a_tenth(value):
    found = read_number(value, "x")
    assert found == F(1, 10) and type(found) is F and type(found.numerator) is int


@pytest.mark.parametrize("value", [3, np.int8(3), sympy.Integer(3), flint.fmpz(3), flint.arb(3), "3."], ids=repr)
def test_integers(value):
    assert read_number(value, "x") == 3


def test_a_sympy_float_keeps_every_digit():
    assert read_number(sympy.Float(0.1 + 0.2), "x") == F("0.30000000000000004")


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (True, "found true"),
        (np.True_, "expected a number"),
        (None, "found null"),
        (float("nan"), "'nan' is not a number"),
        (Decimal("Infinity"), "is not a number"),
        ("1/0", "divides by zero"),
        ("1_0", "is not a number"),
        ("٣", "is not a number"),
        (-1, "-1 is negative"),
        ("1e999999999", "exponent"),
        (sympy.sqrt(2), "expected a number"),
        (flint.arb(2).sqrt(), "a ball"),
    ],
    ids=repr,
)
def test_refusals_name_the_place_and_the_cause(value, cause):
    with pytest.raises(InputError, match=f"^here: .*{cause}"):
        read_number(value, "here")


def test_long_numbers_leave_the_interpreters_limit_alone():
    limit, value = sys.get_int_max_str_digits(), F(3**20_000, 7**9_000)
    assert read_number(write(value), "x") == value
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize(
    ("value", "text"),
    [(F(19, 27), "19/27"), (F(2, 3) + F(1, 10**5000), "≈0.666666666667"), (F(-1, 10**70), "≈-1.00000000000e-70")],
    ids=["short", "long", "tiny"],
)
def test_long_numbers_are_shown_as_rounded(value, text):
    assert show(value) == text


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("3", "3"),
        ("3/4", "3/4"),
        ("13/2", "13/2 = 6.5"),
        ("13/16", "13/16 = 0.8125"),
        ("-19/27", "-19/27 ≈ -0.7037"),
        ("51344297/54174120", "51344297/54174120 ≈ 0.9478"),
        ("1/30000", "1/30000 ≈ 0.00003333"),
        (f"1/{3**50}", "≈1.39295556910e-24"),
    ],
)
def test_a_fraction_that_is_not_plain_has_its_decimal_beside_it(value, text):
    assert with_decimal(read_number(value, "x", signed=True)) == text


@given(st.lists(st.text("0123/,-. e", max_size=5) | st.sampled_from(["7", "12/5", "007"]), max_size=4))
def test_numbers_read_together_are_those_read_one_by_one(texts):
    def outcome(read):
        try:
            return read()
        except ValueError as error:
            return str(error)

    assert outcome(lambda: list(zip(*parse_ratios(texts), strict=True))) == outcome(lambda: [*map(parse_ratio, texts)])
