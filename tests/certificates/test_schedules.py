"""The text of a schedule, the values of its curves, and the certificates of runs that follow it."""

import copy
from fractions import Fraction as F
from functools import cache

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exact
from proofs_check import Rejected, check
from proofs_check.shared.curve_text import parse_curve
from proofs_check.shared.curves import Exponential, PaperPower, Polynomial
from proofs_check.shared.schedules import parse_schedule
from tests.damage import damaged_text

X, SQUARE, EXP = Polynomial((0, 1)), Polynomial((0, 0, 1)), Exponential(F(1))
TEXTS = {
    ("x^2", 2): [SQUARE, SQUARE],
    ("(1+x)/2", 1): [Polynomial((F(1, 2), F(1, 2)))],
    ("0.25 + 3/4*x**1", 1): [Polynomial((F(1, 4), F(3, 4)))],
    ("-(-x)^2 + 2*x", 1): [Polynomial((0, 2, -1))],
    ("exp(2*(x-1))", 1): [Exponential(F(2))],
    (" e^(x−1) ", 1): [EXP],
    ("greedy", 2): [None, None],
    ("x^2; x; exp(x-1); greedy", 4): [SQUARE, X, EXP, None],
    ("x; ...; greedy", 1): [None],
    ("x; ...; greedy", 3): [X, X, None],
    ("greedy; x; ...", 3): [None, X, X],
    ("x^2; x; ...; exp(x-1); greedy", 5): [SQUARE, X, X, EXP, None],
    ("paper(3)", 4): [PaperPower(2), PaperPower(1), None, None],
    ("paper(5)", 2): [PaperPower(4), PaperPower(3)],
    ("paper", 2): [PaperPower(1), None],
}


@pytest.mark.parametrize(("text", "K"), TEXTS)
def test_each_stage_gets_its_entry(text, K):
    schedule = parse_schedule(text)
    schedule.require_fits(K)
    assert [schedule.at(k, K) for k in range(1, K + 1)] == TEXTS[text, K]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("x/2", "at x = 1 it is 1/2"),
        ("2-x", "falls at x = 1/2, where its slope is -1"),
        ("5*x^3-7*x^2+3*x", "falls at x = 1/2"),
        ("1", "for no regularizer, write greedy"),
        ("exp(x)", "at x = 1 it is e^(1)"),
        ("exp(1-x)", "f must rise"),
        ("exp(x^2-1)", "expected a polynomial"),
        ("x^41", "degree is past the limit of 40"),
        ("x^(9^9^9)", "exponent"),
        ("x^(1/2)", "whole number"),
        ("1/x", "only a number other than 0 can divide"),
        ("exp(101*(x-1))", "past the limit of 100"),
        ("2x", "write each product with *"),
        ("__import__('os')", "expected a polynomial"),
        ("", "expected a polynomial"),
        ("x;" * 1001, "past the limit of 2,000"),
        ("...; x", "may stand once"),
        ("paper(0)", "from 1 to 10,000"),
        ("x; paper(3)", "stands alone"),
        ("x; x; greedy", "for 3 stages, but K is 2"),
        ("x; x; ...; x; greedy", "for at least 3 stages"),
    ],
)
def test_bad_text_stops_with_its_cause(kstage, text, reason):
    outcome = kstage("solve", "tests/stored/matching.json", "--regularizer", text)
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("error: regularizer: ") and reason in outcome.err


@settings(max_examples=300)
@given(damaged_text([text for text, _ in TEXTS]) | st.text("x0123.+-*/^()e; ", max_size=12))
def test_any_text_is_read_or_refused(text):
    try:
        schedule = parse_schedule(text if isinstance(text, str) else text.decode(errors="replace"))
    except (ValueError, OverflowError) as error:
        assert str(error)
    else:
        assert parse_schedule(schedule.text) == schedule


@settings(max_examples=30)
@given(st.lists(st.fractions(-1, 2, max_denominator=4), max_size=3), st.sampled_from([0, F(1, 10**9), -F(1, 10**9)]))
def test_rising_is_decided_exactly(roots, shift):
    """Slopes with repeated roots, and a hair above or below them."""
    x = sympy.Symbol("x")
    slope = sympy.Poly(sympy.prod(x - root for root in [*roots, *roots[:2]]) + shift, x, domain="QQ")
    f = slope.integrate() - slope.integrate()(1) + 1
    crossings = [root for root, times in slope.real_roots(multiple=False) if times % 2 and 0 < root < 1]
    if crossings or slope(sympy.Rational(1, 1009)) < 0:
        with pytest.raises(ValueError, match="falls at x = "):
            parse_curve(str(f.as_expr()))
    else:
        assert parse_curve(str(f.as_expr())).coefficients == tuple(F(str(c)) for c in f.all_coeffs()[::-1])


@given(st.fractions(0, 1), st.sampled_from([1, 9, 64, 700]))
def test_a_curve_is_rounded_down_by_at_most_its_error(x, bits):
    context = mpmath.MPContext()
    context.prec = 2000
    point = context.mpf(x.numerator) / x.denominator
    for curve, true in [
        (PaperPower(37), (1 - (1 - x) / 37) ** 37),
        (Polynomial((F(-1, 3), 0, F(4, 3))), (4 * x**2 - 1) / 3),
        *(
            (Exponential(F(c)), F(str(context.exp((point - 1) * F(c).numerator / F(c).denominator))))
            for c in ("1e-9", 1, 100)
        ),
    ]:
        assert 0 <= true * 2**bits - curve.below(x.numerator, x.denominator, bits) <= curve.error


@cache
def honest():
    offline = [{"id": "a", "weight": 5, "capacity": 4}, {"id": "b", "weight": 4, "capacity": 4}, {"id": "c"}]
    stages = [[{"id": k, "count": count, "neighbors": ["a", "b"]}] for k, count in enumerate((2, 1, 2))]
    instance = exact.Instance.from_dict({"model": "matching", "offline": offline, "stages": stages})
    return exact.solve(instance, regularizer="exp(x-1); greedy; x^2").to_dict()


def test_the_certificate_names_its_schedule():
    assert "under the schedule 'exp(x-1); greedy; x^2' within 1e-50" in check(honest())[-2]
    assert "guarantee" not in honest()


@pytest.mark.parametrize(
    ("field", "change", "reason"),
    [
        ("regularizer", lambda _: "exp(1.00001*(x-1)); greedy; x^2", "^stage 1: claimed a gap"),
        ("regularizer", lambda _: "exp(x-1); greedy; x^3", "^stage 3: claimed a gap"),
        ("regularizer", lambda _: "exp(x-1); x; x^2", "^stage 2: claimed a gap"),
        ("regularizer", lambda _: "greedy", "^stage 1: a greedy stage's gap must be 0"),
        ("regularizer", lambda _: "x; x", "^regularizer: the schedule is for 2 stages"),
        ("regularizer", lambda _: "2-x", "^regularizer: .* f must rise"),
        ("regularizer", lambda _: 2, "^regularizer: expected the text of a schedule"),
        # So flat a curve would let any allocation pass, if the digits took no account of its scale.
        ("regularizer", lambda _: "exp(1e-60*(x-1)); greedy; x^2", "^stage 1: claimed 50 digits"),
        ("thresholds", lambda given: given[:2], "^thresholds: claimed 2 stages"),
        ("thresholds", lambda given: [{}, *given[1:]], "^thresholds of stage 1: expected null"),
        ("thresholds", lambda _: [None] * 3, "^thresholds of stage 2: expected an object"),
        ("thresholds", lambda given: [None, dict.fromkeys(given[1], 9), None], "^the gap of stage 2: claimed 0"),
        ("guarantee", lambda _: "19/27", "'guarantee' does not belong here"),
        ("policy", lambda _: "balance", "does not belong here"),
    ],
)
def test_a_forgery_is_rejected(field, change, reason):
    document = copy.deepcopy(honest())
    with pytest.raises(Rejected, match=reason):
        check(document | {field: change(document.get(field))})
