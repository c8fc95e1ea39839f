"""The lemmas hold on random runs, and each of their conditions fails on a forged one."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact
from exact.claims.evidence import Case, Subject, variables
from proofs_check import Rejected
from proofs_check.claims import configuration, matching
from proofs_check.claims.argument import Refuted
from proofs_check.claims.configuration import dual_assignment as dual
from proofs_check.claims.variables import Part, Variables, view_stages

TINY, HALF, ONE = Fraction(1, 10**70), Fraction(1, 2), Fraction(1)
numbers = st.sampled_from(["0", "1", "1", "2", "1/3", "7/2"])


@st.composite
def instances(draw):
    names, configuration = ["a", "b", "c"], draw(st.booleans())
    some = st.lists(st.sampled_from(names), unique=True)
    offline = [
        {"id": j, "capacity": draw(numbers)} | ({} if configuration else {"weight": draw(numbers)}) for j in names
    ]

    def arrival(id):
        if not configuration:
            return {"id": id, "count": draw(numbers), "neighbors": draw(some)}
        offers = [[{"to": j, "price": draw(numbers), "amount": draw(numbers)} for j in draw(some)] for _ in range(2)]
        return {
            "id": id,
            "count": draw(numbers),
            "configurations": [{"id": f"c{c}", "offers": o} for c, o in enumerate(offers)],
        }

    stages = [[arrival(f"u{k}{i}") for i in range(draw(st.integers(0, 3)))] for k in range(draw(st.integers(1, 4)))]
    model = "configuration" if configuration else "matching"
    return exact.Instance.from_dict(
        {"format": "kstage.instance/1", "model": model, "offline": offline, "stages": stages}
    )


@pytest.mark.slow
@settings(max_examples=60)
@given(instances())
def test_every_claim_is_checked_on_random_instances(instance):
    report = exact.verify(instance=instance)
    assert [(found.id, found.evidence) for found in report.claims if found.status != "checked"] == []
    assert len(report.claims) + len(report.notes) == 9


@pytest.mark.parametrize("K", [1, 3])
def test_the_built_in_runs_really_dispose(K):
    assert any(stage.disposed for subject in Case(K).subjects for stage in subject.stages[:-1])


def offer(id, price, amount="1"):
    return [{"id": id, "configurations": [{"id": "c", "offers": [{"to": "a", "price": price, "amount": amount}]}]}]


# Vertex a fills at price 1, gives half of that up for price 2, and in the last stage the other half for price 3.
RISING = exact.Instance.from_dict(
    {
        "format": "kstage.instance/1",
        "model": "configuration",
        "offline": [{"id": "a"}],
        "stages": [offer("u1", "1"), offer("u2", "2", "1/2"), offer("u3", "3", "1/2")],
    }
)


def forged(instance, k, **changes):
    """The run's stages, where stage k has these entries changed."""
    stages = [variables(stage) for stage in exact.solve(instance).stages]
    merged = {
        name: getattr(stages[k - 1], name) | new if isinstance(new, dict) else new for name, new in changes.items()
    }
    stages[k - 1] = replace(stages[k - 1], **merged)
    return view_stages(instance.to_dict(), stages)


U2, U3 = ("u2", "c", "a"), ("u3", "c", "a")


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"z": {("u9", "c"): ONE}}, "an entry that the stage does not have"),
        ({"pi": {("a", ONE): -TINY}}, "an entry of pi is negative"),
        ({"z": {("u2", "c"): 1 + TINY}}, "z exceeds the count"),
        ({"z": {("u2", "c"): 1 - TINY}}, "x exceeds ξ·z"),
        ({"y": {("a", ONE): 1 + TINY}}, "y exceeds what vertex 'a' held"),
        ({"eta": {("a", ONE): HALF - TINY}}, "η is not x \\+ y"),
        ({"y": {("a", ONE): HALF + TINY}, "eta": {("a", ONE): HALF + TINY}}, "exceeds the capacity"),
    ],
)
def test_infeasible_variables_are_refused(changes, reason):
    with pytest.raises(Rejected, match=f"stage 2: .*{reason}"):
        forged(RISING, 2, **changes)


def test_a_dropped_stage_is_refused():
    with pytest.raises(Rejected, match="the run has 0 stages"):
        view_stages(RISING.to_dict(), [])


@pytest.mark.parametrize(
    ("lemma", "k", "changes", "reason"),
    [
        (configuration.multipliers, 2, {"theta": {"a": TINY}}, "θ is not 0"),
        (configuration.multipliers, 2, {"gamma": {U2: HALF + TINY}}, "stationarity in x fails"),
        (configuration.multipliers, 2, {"phi": {("u2", "c"): TINY}}, "stationarity in z fails"),
        (
            configuration.multipliers,
            2,
            {"phi": {("u2", "c"): ONE}, "alpha": {"u2": Fraction(5, 4)}},
            "slackness of λ and φ is 1,",
        ),
        (configuration.last_stage, 3, {"gamma": {U3: Fraction(0)}}, "μ \\+ θ < w"),
        (configuration.last_stage, 3, {"alpha": {"u3": Fraction(0)}}, "λ is below the gain"),
        (
            configuration.last_stage,
            3,
            {"theta": {"a": ONE}, "gamma": {U3: 2 * ONE}, "alpha": {"u3": ONE}, "pi": {("a", 2 * ONE): HALF}},
            "θ \\+ π is below",
        ),
        (configuration.last_stage, 3, {"pi": {("a", ONE): TINY}}, "the dual is off the stage's value"),
        (dual, 2, {"alpha": {"u2": Fraction(1, 4) - TINY}}, "α is below Σ ξ·γ"),
        (dual, 2, {"alpha": {"u2": Fraction(1, 4) + TINY}}, "objective is off the value by ≈1.0+e-70"),
        (dual, 3, {"theta": {"a": Fraction(0)}, "pi": {("a", 2 * ONE): Fraction(0)}}, "Δβ of vertex 'a' is negative"),
    ],
)
def test_a_forged_dual_fails_and_refutes_nothing(lemma, k, changes, reason):
    assert lemma(forged(RISING, k))
    with pytest.raises(Rejected, match=reason) as caught:
        lemma(forged(RISING, k, **changes))
    assert not isinstance(caught.value, Refuted)


def test_keeping_less_than_was_sent_breaks_slackness():
    # At degree 1, μ for price 2 is 1 − H(2), and H(1) stays 1.
    less, more = HALF - TINY, HALF + TINY
    changes = {
        "x": {U2: less},
        "y": {("a", ONE): more},
        "eta": {("a", ONE): more, ("a", 2 * ONE): less},
        "gamma": {U2: more},
    }
    with pytest.raises(Rejected, match="μ·\\(x − ξ·z\\) is not 0"):
        configuration.multipliers(forged_two_stages(changes))


def forged_two_stages(changes):
    """Stages 1 and 2 of RISING with the second changed, and an idle last stage."""
    first, second, last = (variables(stage) for stage in exact.solve(RISING).stages)
    second = replace(second, **changes)
    return view_stages(RISING.to_dict(), [first, second, replace(last, z={}, x={}, y=second.eta, eta=second.eta)])


def test_disposing_below_capacity_is_a_witness():
    stages = forged_two_stages({"y": {("a", ONE): HALF - TINY}, "eta": {("a", ONE): HALF - TINY, ("a", 2 * ONE): HALF}})
    with pytest.raises(Refuted, match="vertex 'a' at price 1 disposes, but H is"):
        configuration.disposal(stages)


@pytest.mark.parametrize("name", ["weighted", "auction"])
def test_a_greedy_run_fails_disposal_though_it_keeps_the_dearest(name):
    instance = exact.example(name)
    stages = [
        Variables(Fraction(0), {(i, c): z for i in s.z for c, z in s.z[i].items()}, s.x, s.y, s.eta, {}, {}, {}, {}, {})
        for s in exact.solve(instance, "batched-greedy").stages
    ]
    with pytest.raises(Rejected, match=r"stage 1: x, y and z may be .* short of optimal") as caught:
        configuration.disposal(view_stages(instance.to_dict(), stages))
    assert not isinstance(caught.value, Refuted)


def test_the_hard_instance_leaves_no_room_for_a_higher_ratio(misprint):
    stages = Subject("hard", exact.example("hard")).stages
    misprint("gamma", "true + TINY")
    with pytest.raises(Rejected, match=r"γ \+ β is short of Γ·w by ≈1.0+e-40"):
        configuration.dual_assignment(stages)


WEIGHTED = exact.example("weighted")
ARRIVALS, VERTICES, LEVEL = ["u1", "u2"], ["v1", "v2", "v3", "v4"], Fraction(3, 4)
EMPTY = Part([], [], Fraction(0))


@pytest.mark.parametrize(
    ("parts", "reason"),
    [
        ([EMPTY, Part(ARRIVALS, VERTICES[1:], LEVEL)], "not a partition"),
        ([EMPTY, Part(ARRIVALS, [], LEVEL), Part([], VERTICES, LEVEL)], "in use between two parts"),
        ([EMPTY, Part(ARRIVALS, VERTICES, LEVEL + TINY)], "uniformity fails"),
        ([Part(ARRIVALS, VERTICES, LEVEL)], "uniformity fails"),
        ([Part([], [], TINY), Part(ARRIVALS, VERTICES, LEVEL)], "part 0 has the level 0, not"),
    ],
)
def test_forged_parts_are_refused(parts, reason):
    weights = matching.weights_of(WEIGHTED.to_dict())
    assert "exactly" in matching.decomposition(
        forged(WEIGHTED, 1, parts=[EMPTY, Part(ARRIVALS, VERTICES, LEVEL)]), weights
    )
    with pytest.raises(Rejected, match=reason):
        matching.decomposition(forged(WEIGHTED, 1, parts=parts), weights)


def test_a_stage_that_is_not_optimal_has_no_decomposition():
    # The same loads are not optimal under other weights.
    with pytest.raises(Refuted, match="miss their best level or saturation"):
        matching.decomposition(forged(WEIGHTED, 1), dict.fromkeys(VERTICES, ONE) | {"v1": 3 * ONE})


def test_an_idle_arrival_in_a_part_of_positive_level_is_refused():
    document = WEIGHTED.to_dict()
    document["stages"][0].append({"id": "idle", "neighbors": []})
    stages = forged(exact.Instance.from_dict(document), 1, parts=[EMPTY, Part([*ARRIVALS, "idle"], VERTICES, LEVEL)])
    with pytest.raises(Rejected, match="saturation fails at arrival 'idle'"):
        matching.decomposition(stages, matching.weights_of(document))


def run(name, policy):
    return exact.solve(exact.example(name), policy).to_dict()


def idle_run():
    return run("unweighted", "balance") | {"allocation": {}, "value": "0", "ratio": "0"}


@pytest.mark.parametrize(
    ("decide", "reason"),
    [
        (lambda: matching.equal_weights(run("unweighted", "balance")), "'u1' passes over a neighbour"),
        (lambda: matching.equal_weights(idle_run()), "'u1' is not saturated"),
        (lambda: matching.equal_weights(run("weighted", "regularized")), "a weight is not 1"),
        (lambda: matching.equal_weights(exact.solve(RISING).to_dict()), "not a matching"),
        (lambda: matching.balance(run("weighted", "regularized")), "'u1': the gap under e"),
        (lambda: matching.balance(exact.solve(WEIGHTED, "balance", 20).to_dict()), "the gap under e"),
        (lambda: matching.balance_ratio(idle_run()), "the ratio 0 is below Γ\\(4\\)"),
        (lambda: matching.balance_ratio(idle_run() | {"ratio": "1"}), "ratio: claimed 1"),
        (
            lambda: matching.models_agree(run("unweighted", "regularized"), WEIGHTED.as_configuration().to_dict()),
            "not the reduction",
        ),
        (lambda: matching.models_agree(run("weighted", "regularized"), WEIGHTED.to_dict()), "not the reduction"),
    ],
)
def test_other_runs_fail_the_remarks(decide, reason):
    with pytest.raises(Rejected, match=reason):
        decide()
