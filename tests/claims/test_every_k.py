"""Each symbolic proof fails when the formula that it is about is wrong."""

from fractions import Fraction

import mpmath
import pytest

import exact
from proofs_check import Rejected
from proofs_check.claims import asymptotics, errata, examples, upper_bound
from proofs_check.claims.steps import m, x

WRONG = {
    "maximiser": ("maximiser", "(1 - x) / (m + 2)"),
    "gamma": ("gamma", "true + TINY"),
    "visible": ("visible", "true + 1"),
    "batch": ("batch", "true + 1"),
    "mu": ("mu", "true + TINY"),
    "zeta": ("zeta", "true - TINY"),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("proof", "wrong", "step"),
    [
        (asymptotics.first_values, "gamma", "Γ\\(1\\)"),
        (asymptotics.expansion, "gamma", "1 − Γ\\(K\\) is"),
        (upper_bound.hard_instance, "visible", "a product of whole numbers"),
        (upper_bound.printed_dual, "mu", "Row k holds"),
        (upper_bound.printed_dual, "zeta", "Row k holds"),
        (upper_bound.printed_dual, "gamma", "The objective is"),
        (upper_bound.hard_run, "gamma", "The value"),
        (upper_bound.hard_run, "batch", "spread evenly"),
        (errata.second_derivative, "maximiser", "At y\\*"),
    ],
)
def test_a_wrong_formula_fails_at_its_step(misprint, proof, wrong, step):
    misprint(*WRONG[wrong])
    with pytest.raises(Rejected, match=step):
        proof()


def test_too_tight_a_bound_on_the_logarithm_fails(monkeypatch):
    monkeypatch.setattr(asymptotics, "MOST", asymptotics.t**2 / 2 + asymptotics.t**3 / 3)
    with pytest.raises(Rejected, match="Its derivative"):
        asymptotics.expansion()


def test_too_wide_an_interval_around_e_fails(monkeypatch):
    monkeypatch.setattr(asymptotics, "inverse_e", lambda digits: (Fraction(1, 3), Fraction(2, 5)))
    with pytest.raises(Rejected, match="At u = 2/5"):
        asymptotics.online_gap()


@pytest.mark.parametrize("stages", [2, 3, 10, 500])
def test_the_stated_constants_agree_with_mpmath(stages):
    with mpmath.workdps(40):
        ratio = mpmath.mpf(exact.gamma(stages).numerator) / exact.gamma(stages).denominator
        assert -0.25 <= (ratio - 1 + (1 - mpmath.mpf(1) / (2 * stages)) / mpmath.e) * mpmath.e * stages**2 <= 2 / 3


GRAPH = [[0, 1, 2, 3], [1, 2, 3]]
QUARTER = Fraction(1, 4)


def test_a_wrong_ratio_for_the_example_fails():
    with pytest.raises(Rejected, match="The ratio on the stated second stage"):
        examples.unweighted(GRAPH, "so", [2 * QUARTER] * 4, Fraction(17, 24))


def test_a_second_stage_that_is_not_the_worst_fails():
    # With v1 and v2 the fuller, an adversary picks those rather than v3 and v4.
    with pytest.raises(Rejected, match="less that ratio of an optimum"):
        examples.unweighted(GRAPH, "so", [3 * QUARTER, 3 * QUARTER, QUARTER, QUARTER], Fraction(7, 8))


def test_the_weighted_example_needs_its_edges_and_the_solvers_loads():
    loads = [3 * QUARTER, 3 * QUARTER, QUARTER, QUARTER]
    with pytest.raises(Rejected, match="u2 is saturated"):
        examples.weighted([[0, 1, 2, 3], [1]], (Fraction(3), Fraction(1), loads))
    with pytest.raises(Rejected, match="the solver's load of v1"):
        examples.weighted([[0, 1, 2, 3], [1, 3]], (Fraction(2), Fraction(1), loads))


def test_a_witness_that_shows_no_difference_fails():
    with pytest.raises(Rejected, match="is −2 and the formula gives −2"):
        errata.second_derivative(-(m + 1) / m)
    with pytest.raises(Rejected, match="The optima are 1/2 and 1/2"):
        errata.any_convex(x**2, x**2 + 1)
