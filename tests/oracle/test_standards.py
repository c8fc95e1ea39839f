"""Each policy's standard passes independent implementations with any tie-break, and fails the other algorithms."""

from fractions import Fraction as F

import pytest

import exact
from exact.oracle import copies, verdicts
from exact.oracle.cases import cases_for
from exact.oracle.conformance import Plan, run_plan
from exact.oracle.corners import TWO_COPIES, auction, matching
from exact.oracle.standards import all_standards, read_standard
from exact.oracle.wording import explain
from exact.policies.registry import REGISTRY
from tests.oracle.baselines import Baseline
from tests.solvers.families import small_instance

TOLERANCE, UNIT = F(1, 10**6), (1, 1)
RULES = {
    "msvv": ("balance", None),
    "greedy": ("online-greedy", None),
    "batched-greedy": ("batched-greedy", None),
    "water-filling": ("water-filling", None),
    "batched-msvv": ("regularized", "exp(x-1)"),
}
FRACTIONAL = [name for name, policy in REGISTRY.items() if not policy.whole]
PAIRS = [(policy, model) for policy in FRACTIONAL for model in REGISTRY[policy].models]


def designed(standard, models=("matching", "configuration")):
    return (case for model in models for case in cases_for(standard, model, 0) if case.group in ("corners", "paper"))


def test_every_policy_has_a_standard():
    assert [standard.policy for standard in all_standards()] == list(REGISTRY)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_an_independent_implementation_passes(rule):
    standard = read_standard(*RULES[rule])
    found = run_plan(Baseline(rule), Plan(designed(standard), standard), TOLERANCE)
    assert found.verdict == "pass" and len(found.outcomes) >= 24, found.failure.reasons


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "other"), [(rule, other) for rule in RULES for other in RULES if rule != other])
def test_another_algorithm_fails(rule, other, monkeypatch):
    monkeypatch.setattr("exact.oracle.conformance.SHRINKING_SECONDS", 0)
    monkeypatch.setattr("exact.oracle.conformance.GUESSING_SECONDS", 0)
    standard = read_standard(*RULES[other])
    assert run_plan(Baseline(rule), Plan(designed(standard), standard), TOLERANCE).failure.kind == "shortfall"


@pytest.mark.slow
@pytest.mark.parametrize(("policy", "model"), PAIRS)
def test_our_own_runs_pass(policy, model):
    for seed in range(6):
        instance = small_instance(seed, model, "ties" if seed % 2 else "fills")
        found = exact.judge(instance, exact.solve(instance, policy).allocation, "1e-40", policy=policy)
        assert found.ok, explain(found)


@pytest.mark.slow
@pytest.mark.parametrize("text", ["x^2", "exp(2*(x-1))", "(1+x)/2", "x; greedy; x^3", "x; ...; greedy", "paper(5)"])
def test_a_schedule_passes_its_own_run_and_not_the_papers(text):
    instance = matching({"a": (2, 1), "b": UNIT}, [(0.75, "ab")], [(0.5, "ab")], [(0.5, "ab")])
    assert exact.judge(instance, exact.solve(instance, regularizer=text).allocation, "1e-40", regularizer=text).ok
    found = exact.judge(instance, exact.solve(instance).allocation, regularizer=text)
    assert (found.verdict, found.regularizer, found.passes_as) == ("fail", text, ("regularized",))


def test_a_flat_regularizer_does_not_let_everything_pass():
    instance = matching({"a": UNIT, "b": UNIT}, [(1, "ab")])
    assert exact.judge(instance, {"u1": {"a": 1}}, regularizer="exp((x-1)/1000000000)").verdict == "fail"


def test_arrivals_are_served_in_their_order():
    instance = matching({"a": UNIT, "b": UNIT}, [(1, "ab"), (1, "a")])
    for allocation in (
        {"u1": {"a": 1}},
        {"u1": {"b": 1}, "u2": {"a": 1}},
        {"u1": {"a": 0.3, "b": 0.7}, "u2": {"a": 0.7}},
    ):
        assert exact.judge(instance, allocation, 0, policy="online-greedy").ok
    found = exact.judge(instance, {"u1": {"b": 1}, "u2": {"a": 1}}, policy="balance")
    assert (found.verdict, found.stages[0].arrival) == ("fail", "u1")
    assert found.stages[0].reference == {"u1": {"a": F(1, 2), "b": F(1, 2)}, "u2": {"a": 1}}


def test_small_shortfalls_add_up_over_a_batch():
    instance = matching({"a": (1, 100)}, [(1, "a")] * 10)
    found = exact.judge(instance, {f"u{i}": {"a": 0.95} for i in range(1, 11)}, 0.05, policy="online-greedy")
    assert (found.verdict, found.stages[0].shortfall) == ("fail", (F(1, 2), F(1, 2)))


def test_a_vertex_of_weight_0_matters_only_to_water_filling():
    instance = matching({"a": (0, 1), "b": UNIT}, [(2, "ab")])
    for policy in FRACTIONAL:
        assert exact.judge(instance, {"u1": {"a": 1, "b": 1}}, 0, policy=policy).ok
        assert exact.judge(instance, {"u1": {"b": 1}}, 0, policy=policy).ok == (policy != "water-filling")


@pytest.mark.slow
def test_a_count_is_served_copy_by_copy():
    assert exact.judge(TWO_COPIES, {"u1": {"c3": 1, "c2": 1}}, 0, policy="online-greedy").ok
    found = exact.judge(TWO_COPIES, {"u1": {"c1": 1, "c2": 1}}, policy="online-greedy")
    assert (found.verdict, found.stages[0].shortfall[0], found.value) == ("fail", 1, 6)
    standard = read_standard("online-greedy")
    plan = Plan(designed(standard, ["configuration"]), standard)
    found = run_plan(Baseline("greedy-with-whole-counts"), plan, TOLERANCE)
    assert found.failure.case.name == "two-copies"


@pytest.mark.parametrize("order", [1, -1])
def test_a_tie_among_copies_is_searched(order, monkeypatch):
    # The first two choices tie, and taking both is greedy only if the bundle comes first.
    tied = ({"a": (3, 1)}, {"a": (2, 1), "b": (1, 1)})[::order]
    instance = auction({"a": 1, "b": 1}, [(2, *tied, {"b": (1.5, 1)})])
    assert exact.judge(instance, {"u1": {"c1": 1, "c2": 1}}, 0, policy="online-greedy").ok
    monkeypatch.setattr(copies, "MOST_TRIES", 0)
    assert exact.judge(instance, {"u1": {"c1": 1, "c2": 1}}, 0, policy="online-greedy").verdict != "fail"


def test_a_search_that_finds_no_split_is_undecided():
    instance = auction(dict.fromkeys("abc", 1), [(2, {"a": (3, 1)}, {"a": (2, 1), "b": UNIT}, {"c": (1.5, 1)})])
    found = exact.judge(instance, {"u1": {"c1": 1, "c2": 1}}, policy="online-greedy")
    assert found.verdict == "undecided" and "the copies of arrival 'u1' have ties" in explain(found)[0]


def test_a_huge_count_costs_no_time():
    instance = auction({"a": 10**12, "b": 10**12}, [(10**15, {"a": (3, 1)}, {"b": (3, 1)}, {"a": (2, 1), "b": (2, 1)})])
    assert exact.judge(instance, exact.solve(instance, "online-greedy").allocation, 0, policy="online-greedy").ok


def test_any_asks_only_for_feasibility():
    instance = exact.example("hard", K=2)
    found = exact.judge(instance, {"u1": {"v1": 1}}, policy="any")
    assert (found.verdict, found.value, found.ratio) == ("pass", 1, F(1, 8))
    found = exact.judge(instance, {"u1": {"v1": 5}}, policy="any")
    assert (found.verdict, found.passes_as, found.passing_tolerance) == ("fail", (), None)


@pytest.mark.slow
@pytest.mark.parametrize("policy", FRACTIONAL)
def test_a_sample_of_a_large_batch_rules_out_only_the_wrong_policies(policy, monkeypatch):
    monkeypatch.setattr(verdicts, "SAMPLE", 3)
    instance = exact.Instance.from_dict(exact.example("graph", K=2, size=20).to_dict())
    found = exact.judge(instance, exact.solve(instance, policy).allocation, regularizer="x^7")
    # With capacities of 1, most whole answers are those of a whole policy too.
    assert [name for name in found.passes_as if not read_standard(name).whole] == [policy]


@pytest.mark.parametrize(
    ("allocation", "tolerance", "passing"),
    [
        ({"a": 0.5, "b": 0.5 - 4e-6}, 1e-6, F(1, 10**5)),
        ({"a": 0.5, "b": 0.5 + 4e-5}, 1e-6, F(1, 10**4)),
        ({"a": 0.5, "b": 0.5 - 4e-13}, 0, F(1, 10**12)),
        ({"a": 0.6, "b": 0.4}, 1e-6, None),
    ],
)
def test_the_tolerance_that_is_suggested_is_the_least_that_passes(allocation, tolerance, passing):
    instance = matching({"a": UNIT, "b": UNIT}, [(1, "ab")], [])
    found = exact.judge(instance, {"u1": allocation}, tolerance)
    assert (found.verdict, found.passing_tolerance) == ("fail", passing)
    if passing:
        assert [exact.judge(instance, {"u1": allocation}, each).ok for each in (passing, passing / 10)] == [True, False]


def test_results_show_their_verdict():
    found = exact.judge(exact.example("hard", K=2), {"u1": {"v2": 4}})
    assert repr(found) == "<Judgement: fail in stage 1 as regularized, value 4, ratio 1/2>"
    assert repr(found.stages[0]) == "<StageVerdict: stage 1, fail, shortfall 1, allowed 4e-6>"
    assert "<td>fail</td>" in found._repr_html_() and "<td>v2</td>" in found.stages[0]._repr_html_()


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"policy": "best"}, "policy: expected one of regularized, .*, any, found 'best'"),
        ({"policy": "water-filling"}, "water-filling does not apply to the configuration model"),
        ({"policy": "any", "regularizer": "x"}, "the policy any has none"),
        ({"regularizer": "x; x"}, "the schedule is for 2 stages, but K is 1"),
        ({"regularizer": "x/2"}, "regularizer: "),
    ],
)
def test_bad_input(options, reason):
    with pytest.raises(exact.InputError, match=reason):
        exact.judge(TWO_COPIES, {}, **options)
