"""Rows against values that are known another way, and when their guesses fail."""

import math
import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact
from exact.bounds import multipliers, worst_case

CURVES = ["x", "x^4", "exp(x-1)", "greedy", "1-(1-x)^3", "3*x^2-2*x^3", "exp(5*(x-1))"]


def row(text, K):
    return exact.table([K], regularizer=text).rows[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "K", "ratio"),
    [
        ("paper", 4, Fraction(175, 256)),
        ("paper(3)", 3, Fraction(19, 27)),
        ("x; greedy", 2, Fraction(3, 4)),
        ("(1+x)/2; greedy", 2, Fraction(3, 4)),
        ("greedy", 4, Fraction(1, 2)),
        ("paper(2)", 3, Fraction(1, 2)),
        ("greedy; x; ...", 3, Fraction(1, 2)),
        # With one stage it is the least y + (1 − y)·(1 − f(y))/(1 − f(0)).
        ("2*x-1", 1, Fraction(3, 4)),
        ("1-(1-x)^2", 1, 1 - 2 / math.sqrt(27)),
        ("x^40", 1, 1 - Fraction(40**40, 41**41)),
        ("greedy", 1, 1),
    ],
)
def test_known_ratios_lie_between_close_bounds(text, K, ratio):
    found = row(text, K)
    assert ratio - 1e-5 < found.lower <= ratio <= found.upper < ratio + 1e-5


@pytest.mark.slow
def test_ten_stages_share_their_decoys():
    found = row("exp(x-1)", 10)
    assert 0.6506 < found.lower < found.upper < found.lower + 1e-5
    assert len(found.witness.instance.offline) < 60


@pytest.mark.slow
@settings(max_examples=8)
@given(st.lists(st.sampled_from(CURVES), min_size=2, max_size=4))
def test_any_mixture_has_close_bounds_and_a_witness_with_no_tie(entries):
    found = row(text := "; ".join(entries), len(entries))
    assert 0 <= found.upper - found.lower < 1e-5
    assert found.lower <= found.gamma
    turned = found.witness.instance.to_dict()
    turned["offline"].reverse()
    for batch in turned["stages"]:
        batch[:] = [arrival | {"neighbors": arrival["neighbors"][::-1]} for arrival in batch[::-1]]
    assert exact.solve(exact.Instance.from_dict(turned), regularizer=text).ratio <= found.upper + Fraction(1, 10**20)


def test_a_witness_that_would_be_too_large_costs_width(monkeypatch):
    monkeypatch.setattr(worst_case, "ARRIVALS_PER_STAGE", 5)
    found = row("x", 6)
    assert 1e-5 < found.upper - found.lower < 1e-2
    assert len(list(found.witness.instance.arrivals())) <= 30


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("rubbish", [math.nan, math.inf, -3.0, 0.0, 0.99])
@pytest.mark.parametrize("part", ["ratio", "multiplier", "costs", "origins"])
def test_a_bad_guess_costs_only_width(monkeypatch, rubbish, part):
    monkeypatch.setattr("exact.bounds.schedule_rows.MOST_CELLS", 256)
    if part == "ratio":
        monkeypatch.setattr(multipliers, "brentq", lambda *_, **__: rubbish)
    else:
        honest = multipliers.best_passes

        def spoiled(grids):
            return [replace(p, **{part: np.zeros_like(getattr(p, part)) + rubbish}) for p in honest(grids)]

        monkeypatch.setattr(multipliers, "best_passes", spoiled)
    found = row("x; ...; greedy", 3)
    assert found.lower <= 0.701516 <= found.upper <= 1


def test_a_table_survives_the_trip_from_another_process():
    found = exact.table([2], regularizer=["x", "paper"])
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()
