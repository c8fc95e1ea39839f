"""The deciding code, against the objective as the paper writes it."""

import random
from dataclasses import replace
from fractions import Fraction as F

import mpmath
import pytest

import exact
from exact.model.numbers import write
from exact.oracle.corners import matching
from exact.solvers.certify import replay_stage
from proofs_check import Rejected, shortfall
from proofs_check.certificates.market import read_market
from proofs_check.certificates.replay import Replay
from proofs_check.shortfall import own_gap, shortfall_bounds
from tests.solvers.families import small_instance

SLACK = F(1, 10**30)


def replay(stage):
    return replay_stage(stage.model, stage.before, stage.batch, stage.allocation)


def objective(stage):
    total, m = stage.value, stage.K - stage.k
    for j, vertex in enumerate(stage.after.offline if m else ()):
        prices = sorted(price for price, _ in stage.after.held[j])
        for price, below in zip(prices, [0, *prices], strict=False):
            load = stage.after.load(j, price)
            integral = F(m, m + 1) * ((1 - (1 - load) / m) ** (m + 1) - (1 - F(1, m)) ** (m + 1))
            total -= vertex.capacity * (price - below) * integral
    return total


@pytest.mark.slow
@pytest.mark.parametrize("model", ["matching", "configuration"])
@pytest.mark.parametrize("exact_bits", [0, 10**9])
def test_the_bounds_enclose_the_difference_in_the_objective(model, exact_bits, monkeypatch):
    monkeypatch.setattr(shortfall, "EXACT_BITS", exact_bits)
    positive = 0
    for seed in range(12):
        rng = random.Random(seed)
        for ours in exact.solve(small_instance(seed, model, "fills")).stages:
            less = {i: {c: z * F(rng.randint(0, 7), 7) for c, z in x.items()} for i, x in ours.allocation.items()}
            theirs = replace(ours, allocation=less)
            run = replay(theirs)
            thresholds = {j: write(ours.thresholds[j]) for j in run.market.names} if ours.thresholds else {}
            lower, upper = shortfall_bounds(run, replay(ours), ours.curve, ours.gap, thresholds, SLACK)
            difference = objective(ours) - objective(theirs)
            assert lower <= max(difference, 0) and difference + ours.gap <= upper
            assert upper - lower <= ours.gap + (0 if exact_bits else SLACK)
            assert own_gap(run, ours.curve, dict.fromkeys(thresholds, str(seed % 3))) >= difference
            positive += lower > 0
    assert positive > 10


@pytest.mark.parametrize(
    ("text", "f"), [("exp(3*(x-1))", lambda x: mpmath.exp(3 * (x - 1))), ("3*x^2-2", lambda x: 3 * x**2 - 2)]
)
@pytest.mark.parametrize("exact_bits", [0, 10**9])
def test_the_bounds_enclose_the_integral_of_any_curve(text, f, exact_bits, monkeypatch):
    monkeypatch.setattr(shortfall, "EXACT_BITS", exact_bits)
    ours = exact.solve(matching({"a": (5, 2)}, [(1.5, "a")]), regularizer=text).stages[0]
    theirs = replace(ours, allocation={"u1": {"a": F(2, 3)}})
    lower, upper = shortfall_bounds(replay(theirs), replay(ours), ours.curve, ours.gap, {}, SLACK)
    with mpmath.workdps(60):
        difference = F(str(10 * mpmath.quad(lambda x: 1 - f(x), [mpmath.mpf(1) / 3, mpmath.mpf(3) / 4])))
    assert lower - SLACK**2 * 10**5 <= difference <= upper + SLACK**2 * 10**5 and upper - lower <= SLACK


def test_a_reference_that_is_not_optimal_is_rejected():
    ours = exact.solve(exact.example("weighted")).stages[0]
    idle = replay(replace(ours, allocation={}))
    with pytest.raises(Rejected, match="claimed a gap of at most 0, derived 6"):
        shortfall_bounds(idle, idle, ours.curve, F(0), {}, SLACK)


def test_a_reference_from_another_state_is_rejected():
    first, last = exact.solve(exact.example("weighted")).stages
    with pytest.raises(Rejected, match="not for the same stage"):
        shortfall_bounds(replay(replace(last, before=first.before)), replay(last), None, F(0), {}, SLACK)


def test_a_reference_with_other_earlier_shares_is_rejected():
    market = read_market(exact.example("weighted").to_dict())
    theirs, reference = (Replay(market, {"u1": {"v1": share}}, "allocation") for share in ("1/2", "1/3"))
    with pytest.raises(Rejected, match="not for the same stage"):
        shortfall_bounds(theirs, reference, None, F(0), {}, SLACK)
