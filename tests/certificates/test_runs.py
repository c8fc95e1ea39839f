"""Each condition of the run checker, with a forgery that breaks only that one."""

import copy
import json
import random
import re
import subprocess
import sys
from fractions import Fraction as F
from functools import cache
from pathlib import Path

import pytest

import exact
from proofs_check import Rejected, check
from proofs_check.certificates.gaps import Regularized
from proofs_check.certificates.market import read_market
from proofs_check.certificates.replay import Replay
from proofs_check.certificates.runs import exact_gaps
from proofs_check.shared.curve_text import parse_curve
from proofs_check.shared.curves import PaperPower
from proofs_check.shared.json_text import parse_json
from proofs_check.shared.refusals import Unreadable
from tests.solvers.families import IRRATIONAL, small_instance

TINY = F(1, 10**70)
GONE = object()


@cache
def honest(name):
    if name == "tight":
        # The hard instance, where the dual has no slack, beside an easy vertex that gives the ratio some.
        document = exact.example("hard", 3).to_dict()
        document["offline"].append({"id": "easy"})
        document["stages"][2].append({"id": "extra", "neighbors": ["easy"]})
        return exact.solve(exact.Instance.from_dict(document)).to_dict()
    if name == "irrational":
        return exact.solve(IRRATIONAL).to_dict()
    return exact.solve(exact.example(name, size=30)).to_dict()


def forged(name, *edits):
    document = copy.deepcopy(honest(name))
    for *path, last, change in edits:
        place = document
        for key in path:
            place = place[key]
        if change is GONE:
            del place[last]
        else:
            place[last] = change(place[last]) if callable(change) else change
    return document


def plus(amount):
    return lambda value: str(F(value) + amount)


def repeat_first(items):
    return [*items, items[0]]


def allocation(**amounts):
    return "allocation", {i: {j: str(z) for j, z in entry.items()} for i, entry in amounts.items()}


H = F(1, 2)
FIRST = {"u1": {"v1": H, "v3": H}, "u2": {"v2": H, "v4": H}}
CONFIGURATIONS = "instance", "stages", 0, 0, "configurations"
AS_A_BASELINE = [("policy", "ranking"), *((key, GONE) for key in ("digits", "gaps", "thresholds", "guarantee"))]
FORGERIES = {
    "value": ("auction", [("value", plus(TINY))], r"^value: claimed .* derived .* \(off by ≈1.0*e-70\)"),
    "ratio": ("auction", [("ratio", plus(-TINY))], "^ratio: claimed"),
    "offline value": ("auction", [("offline", "value", plus(-TINY))], "^offline value: claimed"),
    "guarantee too low": ("auction", [("guarantee", plus(-TINY))], "^guarantee: claimed"),
    "guarantee above the run": ("hard", [("guarantee", plus(TINY))], r"exceeds value \+ gaps"),
    "guarantee above the dual": ("tight", [("guarantee", plus(TINY))], "dual assignment at vertex 'v1'.* short"),
    "gap too low": ("irrational", [("gaps", 0, "0")], "^stage 1: claimed a gap of at most 0, derived"),
    "gap too wide": ("auction", [("gaps", 1, "1e-40")], "^stage 2: claimed 50 digits"),
    "digits": ("irrational", [("digits", 400)], "^stage 1: claimed 400 digits"),
    "no digits": ("auction", [("digits", 0)], "^digits: 0 is not a whole number"),
    "last gap": ("auction", [("gaps", 4, str(TINY))], "last stage's gap must be 0"),
    "negative gap": ("auction", [("gaps", 0, "-1")], "^gaps: -1 is negative"),
    "dropped gap": ("auction", [("gaps", 0, GONE)], "claimed 4 stages, but the instance has 5"),
    "dropped stage": ("hard", [("instance", "stages", 2, GONE)], "^allocation: 'u3' is unknown"),
    "no stages": ("hard", [("instance", "stages", [])], "the number of stages"),
    "no gaps": ("hard", [("gaps", GONE)], "the field 'gaps' is missing"),
    "negative entry": ("hard", [("allocation", "u1", "v1", str(-TINY))], "^allocation of 'u1': .* is negative"),
    "not a number": ("hard", [("allocation", "u1", "v1", True)], "expected a number, found true or false"),
    "unknown arrival": ("hard", [("allocation", "nobody", {})], "'nobody' is unknown"),
    "not an edge": ("hard", [("allocation", "u3", "v1", "0")], "of 'u3': 'v1' is unknown"),
    "over count": ("hard", [("allocation", "u1", "v1", plus(TINY))], "'u1' exceeds its count of 27 by ≈1.0*e-70"),
    "over capacity": ("hard", [("allocation", "u3", "v3", plus(TINY))], "'v3' exceeds its capacity of 36 by"),
    "offline over count": ("hard", [("offline", "allocation", "u1", "v2", str(TINY))], "^offline allocation: arrival"),
    "repeated vertex": ("hard", [("instance", "offline", repeat_first)], "^offline: the id 'v1' is repeated"),
    "repeated arrival": ("hard", [("instance", "stages", 1, 0, "id", "u1")], "^stages: the id 'u1' is repeated"),
    "repeated neighbor": ("hard", [("instance", "stages", 0, 0, "neighbors", repeat_first)], "'v1' is repeated"),
    "unknown neighbor": ("hard", [("instance", "stages", 0, 0, "neighbors", 0, "x")], "'x' is unknown"),
    "repeated configuration": ("auction", [(*CONFIGURATIONS, repeat_first)], "'c1' is repeated"),
    "repeated offer": ("auction", [(*CONFIGURATIONS, 0, "offers", repeat_first)], "'a[0-9]+' is repeated"),
    "negative price": ("auction", [(*CONFIGURATIONS, 0, "offers", 0, "price", "-1")], "'u1': -1 is negative"),
    "unknown model": ("hard", [("instance", "model", "other")], "^instance: expected"),
    "missing dual": ("hard", [("thresholds", "v3", GONE)], "^thresholds: the dual of vertex 'v3' is missing"),
    "missing offline dual": ("hard", [("offline", "thresholds", "v1", GONE)], "^offline thresholds: the dual of"),
    "unknown dual": ("hard", [("thresholds", "x", "0")], "^thresholds: 'x' is unknown"),
    "negative dual": ("hard", [("thresholds", "v1", str(-TINY))], "^thresholds of 'v1': .* is negative"),
    "perturbed dual": ("hard", [("thresholds", "v3", plus(-TINY))], "^the gap of stage 3: claimed 0, derived"),
    "perturbed offline dual": ("hard", [("offline", "thresholds", "v3", plus(TINY + 1))], "the dual bound is"),
    "worse offline": (
        "hard",
        [("offline", "allocation", "u1", GONE), ("offline", "value", "54"), ("ratio", "19/18")],
        "^offline: 54 is claimed optimal, but the dual bound is 27 higher",
    ),
    "greedy first stage": (
        "unweighted",
        [allocation(u1={"v1": 1}, u2={"v2": 1}, u3={"v3": 1}, u4={"v4": 1}), ("value", "4"), ("ratio", "1")],
        "^stage 1: claimed a gap of at most 0, derived 2",
    ),
    "lazy last stage": (
        "unweighted",
        [allocation(**FIRST, u3={"v3": H}), ("value", "5/2"), ("ratio", "5/8")],
        "^the gap of stage 2: claimed 0, derived 1/2",
    ),
    "empty policy": ("hard", [("policy", "")], "^policy: the name is empty"),
    "policy that is no text": ("hard", [("policy", 7)], "^policy: expected a name, found a number"),
    "new policy with a guarantee": ("hard", [("policy", "best")], "does not belong here"),
    "seed with a guarantee": ("hard", [("seed", "1")], "the field 'seed' does not belong here"),
    "fractional seed": ("hard", [*AS_A_BASELINE, ("seed", "1/2")], "^seed: 1/2 is not a whole number"),
    "negative seed": ("hard", [*AS_A_BASELINE, ("seed", -1)], "^seed: -1 is negative"),
    "baseline with a guarantee": ("hard", [("policy", "balance")], "does not belong here"),
    "unchecked claim": ("hard", [("verified", True)], "the field 'verified' does not belong here"),
    "not integral": (
        "unweighted",
        [("integral", True), *((key, GONE) for key in ("digits", "gaps", "thresholds", "guarantee"))],
        "claimed to be integral",
    ),
}


@pytest.mark.parametrize("name", ["auction", "hard", "irrational", "tight", "unweighted"])
def test_honest_runs_are_accepted(name):
    assert "-feasible" in check(json.loads(json.dumps(honest(name))))[-1]


@pytest.mark.parametrize("name", FORGERIES)
def test_forgery_is_rejected_for_its_reason(name):
    base, edits, reason = FORGERIES[name]
    with pytest.raises(Rejected, match=reason) as caught:
        check(forged(base, *edits))
    assert not isinstance(caught.value, Unreadable)


@pytest.mark.parametrize("labels", [[], [("policy", "Regularized")], [("seed", 0)], [("seed", str(2**64 - 1))]])
def test_any_other_policy_and_a_seed_are_labels_that_establish_nothing(labels):
    lines = check(forged("hard", *AS_A_BASELINE, *labels))
    assert lines[-1] == "No guarantee is claimed, and how the allocation was chosen is not checked."


def test_forgeries_are_rejected_without_asserts_or_site_packages():
    script = """
import json, sys, proofs_check
for document in json.load(sys.stdin):
    try:
        print(json.dumps(proofs_check.check(document)[0]))
    except proofs_check.Rejected as reason:
        print(json.dumps(str(reason)))
"""
    documents = [honest("hard"), *(forged(base, *edits) for base, edits, _ in FORGERIES.values())]
    done = subprocess.run(
        [sys.executable, "-O", "-S", "-c", script],
        input=json.dumps(documents),
        capture_output=True,
        text=True,
        check=True,
        cwd=Path(__file__).parents[2],
    )
    accepted, *reasons = map(json.loads, done.stdout.splitlines())
    assert accepted.startswith("The allocation is feasible")
    for reason, (_, _, expected) in zip(reasons, FORGERIES.values(), strict=True):
        assert re.search(expected, reason)


def test_a_gap_is_decided_exactly_at_its_true_value():
    document = copy.deepcopy(honest("irrational"))
    _, gaps = exact_gaps(document["instance"], document["allocation"], document["thresholds"])
    document["gaps"] = list(map(str, gaps))
    assert check(document)
    document["gaps"][0] = str(gaps[0] * (1 - TINY))
    with pytest.raises(Rejected, match=r"^stage 1: claimed a gap"):
        check(document)


@pytest.mark.parametrize("seed", range(40))
def test_rounding_never_understates_a_gap(seed):
    """At 8 bits, rounding the wrong way would show at once."""
    instance, rng = small_instance(seed, "configuration", "plain"), random.Random(seed)
    shares = {i.id: {c.id: str(i.count * F(rng.randint(0, 7), 29)) for c in i.choices} for i in instance.arrivals()}
    run = Replay(read_market(instance.to_dict()), shares, "allocation")
    for k in range(instance.K):
        for curve in (PaperPower(1), PaperPower(2), PaperPower(7), parse_curve("2*x^3-1"), parse_curve("exp(3*(x-1))")):
            stage = Regularized(run, k, curve)
            least, most, _ = stage.gap(0 if curve.rational else 1000)
            assert least == most or not curve.rational
            for bits in (8, 100):
                low, high, _ = stage.gap(bits)
                assert low <= least <= most <= high
            assert high - low < F(1, 10**20)


@pytest.mark.parametrize("seed", range(40))
def test_the_guarantee_holds_for_any_feasible_run(seed):
    instance, rng = small_instance(seed, "configuration", "fills"), random.Random(seed)
    shares = {i.id: {c.id: str(i.count * F(rng.randint(0, 3), 12)) for c in i.choices} for i in instance.arrivals()}
    thresholds = {vertex.id: rng.randint(0, 3) for vertex in instance.offline}
    value, gaps = exact_gaps(instance.to_dict(), shares, thresholds)
    assert min(gaps) >= 0
    assert exact.gamma(instance.K) * exact.offline(instance).value <= value + sum(gaps)


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        ([], "not a certificate"),
        ({"format": "kstage.run/2"}, "a newer version needs a newer kstage"),
        ({"format": "kstage.instance/1"}, "certificates are kstage.run/1"),
    ],
)
def test_what_is_no_certificate_is_unreadable(document, reason):
    with pytest.raises(Unreadable, match=reason):
        check(document)


@pytest.mark.parametrize(
    ("edits", "reason"),
    [
        ([("value", "1e999999999")], "exponent"),
        ([("value", "1" * 300_000)], "characters"),
        ([("digits", 10**9)], "past the limit of 2,000"),
        ([("instance", "stages", lambda stages: stages + [[]] * 10_000)], "past the limit of 10,000"),
    ],
)
def test_limits(edits, reason):
    with pytest.raises(Unreadable, match=reason):
        check(forged("hard", *edits))


def test_an_acceptance_shows_what_wide_gaps_leave_of_the_guarantee():
    """All arrivals but the first are turned away, which is within one digit at every stage."""
    K, offline = 200, [{"id": "big", "weight": 1, "capacity": 10}, {"id": "v", "capacity": 200}]
    stages = [[{"id": "first", "neighbors": ["big"], "count": 10}]]
    stages += [[{"id": k, "neighbors": ["v"]}] for k in range(1, K - 1)] + [[]]
    document = exact.solve(
        exact.Instance.from_dict({"model": "matching", "offline": offline, "stages": stages})
    ).to_dict()
    document |= {"allocation": {"first": {"big": 10}}, "value": 10, "ratio": "10/208", "digits": 1}
    line = check(document | {"gaps": [0] + [1] * 198 + [0], "thresholds": {"big": 0, "v": 0}})[-1]
    assert line.endswith("The gaps add up to 198, so the ratio that this guarantees is 0.030434, rounded down.")


@pytest.mark.parametrize(
    "text", ["1.0", "NaN", "-Infinity", "1e2", '""', '"\\ud800"', "true", "null", "7", "-0", '"1.0"']
)
@pytest.mark.parametrize("path", [("offline", 0), ("stages", 0, 0), ("stages", 0, 0, "configurations", 0)])
def test_the_checker_and_solve_agree_on_what_an_id_is(text, path):
    stages = [[{"id": "u", "configurations": [{"id": "c", "offers": []}]}]]
    place = document = {"model": "configuration", "offline": [{"id": "v"}], "stages": stages}
    for key in path:
        place = place[key]
    place["id"] = parse_json(text)
    if text in ("7", "-0", '"1.0"'):
        assert ids_of(read_market(document)) == ids_of(read_market(exact.Instance.from_dict(document).to_dict()))
        return
    with pytest.raises(exact.InputError, match="id"):
        exact.Instance.from_dict(document)
    with pytest.raises(Rejected, match="id"):
        read_market(document)


def ids_of(market):
    return market.names, [(arrival.id, list(arrival.choices)) for arrival in market.stages[0]]
