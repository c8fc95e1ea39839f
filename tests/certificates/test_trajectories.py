"""The lower bound against the conditions as they are stated, searched by brute force on a much finer grid."""

from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs_check.certificates.trajectories import GRID_UNIT, cheapest_origins, discount_on_grid, guaranteed
from proofs_check.shared.curves import PaperPower
from proofs_check.shared.schedules import parse_schedule

LOADS = np.linspace(0, 1, 421)
VALUES = {
    "x": LOADS,
    "2*x-1": 2 * LOADS - 1,
    "x^4": LOADS**4,
    "x^40": LOADS**40,
    "1-(1-x)^9": 1 - (1 - LOADS) ** 9,
    "3*x^2-2*x^3": 3 * LOADS**2 - 2 * LOADS**3,
    "(1+(2*x-1)^5)/2": (1 + (2 * LOADS - 1) ** 5) / 2,
    "exp(x-1)": np.exp(LOADS - 1),
    "exp(30*(x-1))": np.exp(30 * (LOADS - 1)),
    "paper(4)": ((2 + LOADS) / 3) ** 3,
    "greedy": 0 * LOADS,
}


def grid(text, cells):
    return discount_on_grid(parse_schedule(text).at(1, None), cells)


def least_on_a_fine_grid(texts, multipliers):
    """The least β + λ_k·c_k over whole trajectories, with the stages after k too."""
    steps, found = LOADS[None, :] - LOADS[:, None], []
    for k in range(len(texts)):
        costs = np.where(LOADS == 0, 0, np.inf)
        for s, (text, a) in enumerate(zip(texts, multipliers, strict=True)):
            prices = float(a) * (1 - VALUES[text]) / (1 - VALUES[text][0])
            ways = [prices, prices * (LOADS < 1)] if text == "greedy" else [prices]
            moves = np.min([steps * (1 - price) + (s == k) * price for price in ways], axis=0)
            costs = np.where(steps >= 0, costs[:, None] + moves, np.inf).min(axis=0)
        found.append(costs.min())
    return min(found)


STAGES = st.lists(
    st.tuples(st.sampled_from(list(VALUES)), st.fractions(0, 1, max_denominator=20)), min_size=1, max_size=3
)


@pytest.mark.slow
@settings(max_examples=25)
@given(STAGES)
def test_no_trajectory_is_below_the_bound_and_a_fine_grid_nearly_meets_it(stages):
    texts, multipliers = [text for text, _ in stages], [(1 + a) / 2 for _, a in stages]
    least = least_on_a_fine_grid(texts, multipliers)
    for cells in (1, 2, 3, 5, 7, 12, 20, 60, 420):
        bound = guaranteed([grid(text, cells) for text in texts], multipliers)
        assert bound <= least + 1e-12
    assert bound >= least - 3e-3


@pytest.mark.parametrize(("text", "cells", "allowance"), [("x", 3, "drop"), ("1-(1-x)^9", 1, "deviation")])
def test_each_allowance_for_loads_off_the_grid_is_needed(text, cells, allowance):
    discount = grid(text, cells)
    least = least_on_a_fine_grid([text], [1])
    assert guaranteed([discount], [Fraction(1)]) <= least + 1e-12
    assert guaranteed([discount._replace(**{allowance: 0})], [Fraction(1)]) > least + 0.01


@pytest.mark.parametrize("text", VALUES)
@pytest.mark.parametrize("cells", [1, 4, 30])
def test_a_hedge_is_near_its_broken_line(text, cells):
    discount = grid(text, cells)
    line = np.interp(LOADS, np.linspace(0, 1, cells + 1), discount.values)
    assert np.abs(line - GRID_UNIT * (1 - VALUES[text]) / (1 - VALUES[text][0])).max() <= discount.deviation + 0.01


@pytest.mark.parametrize("text", ["(1+x)/2", "1e100*(x-1)+1", "1+(x-1)/1e100", "exp((x-1)/1e100)"])
def test_the_scale_of_a_regularizer_does_not_matter(text):
    discount = grid(text, 8)
    assert (
        max(abs(value - GRID_UNIT * (8 - j) // 8) for j, value in enumerate(discount.values)) <= discount.deviation <= 3
    )


@pytest.mark.parametrize("K", [1, 2, 3, 7])
def test_the_papers_multipliers_give_gamma(K):
    curves = [PaperPower(K - k) if k < K else None for k in range(1, K + 1)]
    multipliers = [1 - curve.below(0, 1, 0) if curve else Fraction(1) for curve in curves]
    bound = guaranteed([discount_on_grid(curve, 1000) for curve in curves], multipliers)
    assert 0 <= 1 - Fraction(K - 1, K) ** K - bound < 1e-5


@given(st.lists(st.tuples(st.integers(-20, 20), st.integers(0, 3)), max_size=25))
def test_the_hull_finds_the_cheapest_origin(points):
    costs, slopes = [cost for cost, _ in points], [total - 10 for total in accumulate(rise for _, rise in points)]
    for j, i in enumerate(cheapest_origins(costs, slopes)):
        totals = [costs[m] + (j - m) * slopes[j] for m in range(j + 1)]
        assert totals[i] == min(totals)
