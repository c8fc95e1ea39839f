import doctest
import random
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest

import exact
from exact.oracle import judging, verdicts
from exact.oracle.corners import auction, matching
from exact.oracle.figures import figure
from exact.oracle.wording import explain
from tests.solvers.families import IRRATIONAL, small_instance

UNIT = (1, 1)
PAIR = matching({"a": UNIT, "b": UNIT}, [(1, "ab")], [(1, "a")])
BEST = {"u1": {"a": "1/2", "b": "1/2"}, "u2": {"a": "1/2"}}
MODELS = ["matching", "configuration"]


def test_the_docstring():
    assert doctest.testmod(judging) == (0, 8)


def test_the_shortfall_is_exact_where_the_optimum_is_rational():
    found = exact.judge(PAIR, {"u1": {"a": 1}})
    assert (found.verdict, found.ok, bool(found), found.feasible) == ("fail", False, False, True)
    assert (found.first_bad_stage, found.ratio, found.guarantee) == (1, F(1, 2), F(3, 4))
    first, last = found.stages
    assert (first.shortfall, first.distance) == ((F(1, 4), F(1, 4)), F(1, 2))
    assert [(f.vertex, f.load, f.reference) for f in first.faults] == [("a", 1, F(1, 2)), ("b", 0, F(1, 2))]
    # From the state that their run reached, there is nothing to gain.
    assert (last.verdict, last.shortfall) == ("pass", (0, 0))


def test_the_tolerance_is_met_with_equality():
    assert exact.judge(PAIR, {"u1": {"a": 1}}, "1/4").ok
    assert not exact.judge(PAIR, {"u1": {"a": 1}}, F(1, 4) - F(1, 10**300)).ok


def test_the_verdict_rests_on_the_shortfall_and_not_on_the_gap():
    off = {"u1": {"a": 0.5001, "b": 0.4999}, "u2": {"a": 0.4999}}
    found = exact.judge(PAIR, off)
    assert found.ok and found.stages[0].shortfall == (F(1, 10**8), F(1, 10**8))
    assert exact.judge(PAIR, off, 0).verdict == "fail"


def test_every_optimal_allocation_passes_at_tolerance_0():
    instance = matching(dict.fromkeys("abcd", UNIT), [(1, "abcd"), (1, "abcd")], [(0.5, "abcd")])
    for first, second, last in (("ab", "cd", "a"), ("ad", "bc", "d")):
        allocation = {"u1": dict.fromkeys(first, 0.5), "u2": dict.fromkeys(second, 0.5), "u3": {last: 0.5}}
        assert exact.judge(instance, allocation, 0).ok


def test_an_optimum_that_we_cannot_recognise_passes_at_tolerance_0():
    weight = F(10**40 + 7, 10**40 // 3 * 2)
    instance = matching({"a": (weight, 1), "b": UNIT}, [(1, "ab")], [])
    assert exact.solve(instance).stages[0].gap > 0
    assert exact.judge(instance, {"u1": {"a": weight / (weight + 1), "b": 1 / (weight + 1)}}, 0).ok


def test_an_irrational_optimum_at_tolerance_0():
    ours = exact.solve(IRRATIONAL).allocation
    close = exact.judge(IRRATIONAL, ours, 0)
    assert (close.verdict, close.ok, close.first_bad_stage) == ("undecided", False, None)
    assert "too close to call" in explain(close)[0]
    rounded = F(str(float(ours["u1"]["a"])))
    assert exact.judge(IRRATIONAL, {"u1": {"a": rounded, "b": 1 - rounded}}, 0).verdict == "fail"


def test_our_digits_rise_until_they_decide(monkeypatch):
    share = round(exact.solve(IRRATIONAL, digits=200).allocation["u1"]["a"], 100)
    allocation = {"u1": {"a": share, "b": 1 - share}}
    assert exact.judge(IRRATIONAL, allocation, "1e-190").verdict == "pass"
    assert exact.judge(IRRATIONAL, allocation, "1e-210").verdict == "fail"
    monkeypatch.setattr(verdicts, "DIGITS", (50,))
    assert exact.judge(IRRATIONAL, allocation, "1e-190").verdict == "undecided"


def test_a_high_degree():
    instance = matching({"a": (2, 1), "b": UNIT}, [(1, "ab")], *[[]] * 299)
    share = round(exact.solve(instance).allocation["u1"]["a"], 6)
    assert exact.judge(instance, {"u1": {"a": share, "b": 1 - share}}).ok
    assert exact.judge(instance, {"u1": {"a": 0.7, "b": 0.3}}).first_bad_stage == 1


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("pool", ["ties", "fills"])
def test_float_noise_passes_and_fails_only_at_tolerance_0(model, pool):
    for seed in range(10):
        instance, rng = small_instance(seed, model, pool), random.Random(seed)
        ours = exact.solve(instance).allocation
        noisy = {
            i.id: {c.id: float(ours.get(i.id, {}).get(c.id, 0)) + rng.choice([-1e-10, 1e-9]) for c in i.choices}
            for i in instance.arrivals()
        }
        found = exact.judge(instance, noisy)
        assert found.ok, explain(found)
        if any(stage.repair for stage in found.stages):
            assert not exact.judge(instance, noisy, 0).feasible


@pytest.mark.parametrize(("vertex", "count"), [((0, 1), 1), ((1, 0), 1), (UNIT, 0), ((0, 0), 0)])
@pytest.mark.parametrize("noise", [-1e-10, 1e-9])
def test_noise_at_an_optimum_of_0(vertex, count, noise):
    found = exact.judge(matching({"a": vertex}, [(count, "a")], []), {"u1": {"a": noise}})
    assert (found.ok, found.value, found.optimum, found.ratio) == (True, 0, 0, 1)


def test_the_repair_takes_from_the_largest_amount():
    instance = matching(dict.fromkeys("abc", UNIT), [(1, "abc"), (1, "b")])
    stage = exact.judge(instance, {"u1": {"a": 0.75, "b": 0.26, "c": -0.03}, "u2": {"b": 0.76}}, 0.5).stages[0]
    assert stage.allocation == {"u1": {"a": F("0.74"), "b": F("0.26")}, "u2": {"b": F("0.74")}}
    assert (stage.repair, stage.violations) == (F("0.03"), ())


@pytest.mark.parametrize(
    ("change", "stage", "reason"),
    [
        ({"u1": {"a": 0.5, "b": 0.5001}}, 1, "arrival 'u1' exceeds its count by 1e-4"),
        ({"u1": {"a": 1.25, "b": -0.25}}, 1, "arrival 'u1' gives 'b' an amount that is 1/4 below 0"),
        ({"u2": {"a": 0.5001}}, 2, "vertex 'a' exceeds its capacity by 1e-4"),
        ({"u2": {"a": 0.5, "b": 0.5}}, 2, "arrival 'u2' gives 1/2 to 'b', which is not one of its choices"),
        ({"u9": {}}, None, "there is no arrival 'u9' here"),
    ],
)
def test_each_violation_is_named(change, stage, reason):
    found = exact.judge(PAIR, BEST | change)
    assert (found.verdict, found.feasible, found.first_bad_stage) == ("fail", False, stage)
    assert explain(found)[1] == f"  {reason}"


def test_a_dense_row_may_have_zeros_where_there_is_no_edge():
    assert exact.judge(PAIR, BEST | {"u2": {"a": 0.5, "b": 0}}, 0).ok


def test_overfilling_adds_up_over_the_stages():
    instance = matching({"a": UNIT}, [(1, "a")], [(1, "a")], [(1, "a")])
    found = exact.judge(instance, {"u1": {"a": 1}, "u2": {"a": 6e-7}, "u3": {"a": 6e-7}})
    assert (found.first_bad_stage, found.stages[2].violations[0].excess) == (3, F("1.2e-6"))


def test_a_tiny_instance_is_judged_at_its_own_scale():
    instance = matching({"a": ("1e-30", "1e-30")}, [("2e-30", "a")])
    assert [exact.judge(instance, {"u1": {"a": z}}).ok for z in (0.9e-30, 1e-30, 1.1e-30)] == [False, True, False]


def test_a_configuration_may_oversend():
    assert exact.judge(auction({"a": 1}, [(2, {"a": (1, 1)})], []), {"u1": {"c1": 2}}, 0).ok


@pytest.mark.parametrize("cast", [lambda instance: instance, exact.Instance.as_configuration])
def test_another_tie_break_in_the_last_stage_is_not_blamed(cast):
    instance = cast(matching({"a": UNIT, "b": UNIT, "c": (3, 1), "d": UNIT}, [(1, "ab"), (1, "cd")]))
    for tied in "ab":
        faults = exact.judge(instance, {"u1": {tied: 1}, "u2": {"d": 1}}).stages[0].faults
        assert [fault.vertex for fault in faults] in (["c"], ["c", "d"])


@pytest.mark.parametrize("half", [F(1, 2), Decimal("0.5"), np.float32(0.5), "5e-1"])
def test_numbers_of_any_type(half):
    assert exact.judge(PAIR, {"u1": {"a": half, "b": half}, "u2": {"a": half}}, 0).ok


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("in.json", BEST), "expected an Instance"),
        ((PAIR, "out.csv"), "expected an allocation"),
        ((PAIR, {"u1": [0.5]}), "arrival 'u1': expected an object"),
        ((PAIR, {"u1": {"a": float("nan")}}), "arrival 'u1', choice 'a': 'nan' is not a number"),
        ((PAIR, {1: {}, "1": {}}), "both as text and as a number"),
        ((PAIR, BEST, -1), "tolerance: -1 is negative"),
        ((PAIR, BEST, 1e6), "tolerance: expected a number below 1"),
    ],
)
def test_bad_input(arguments, reason):
    with pytest.raises(exact.InputError, match=reason):
        exact.judge(*arguments)


def test_rounded_numbers_are_marked():
    numbers = F(19, 27), F("0.4999"), F(1, 3000), F(10**5000), F(10**5000 + 1), F(0)
    assert [*map(figure, numbers)] == ["19/27 ≈ 0.7037", "0.4999", "≈3.333333e-4", "1e+5000", "≈1e+5000", "0"]
