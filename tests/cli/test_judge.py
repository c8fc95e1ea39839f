import json

import pytest

import exact
from tests.solvers.families import IRRATIONAL
from tests.test_schemas import validate

GREEDY = '{"u1": {"v2": 4}}'


@pytest.fixture
def instance(tmp_path):
    path = tmp_path / "instance.json"
    path.write_text(json.dumps(exact.example("hard", K=2).to_dict()))
    return path


def test_a_failure_for_people(kstage, instance):
    outcome = kstage("judge", instance, "-", stdin=GREEDY)
    assert outcome.code == 1
    assert outcome.out.splitlines() == [
        "stage  value so far  shortfall  allowed  load distance  verdict",
        "1      4             1          4e-6     1/2            fail",
        "2      4             0          4e-6     0              pass",
        "",
        "feasible   yes",
        "value      4",
        "optimum    8",
        "ratio      1/2",
        "guarantee  Γ(2) = 3/4",
        "",
        "Fail: stage 1 is 1 short of its optimum, where 4e-6 is allowed.",
        "  vertex 'v1' has load 0; ours is 1/2",
        "  vertex 'v2' has load 1; ours is 1/2",
        "",
        "It passes as batched-greedy, online-greedy, whole-greedy and ranking: "
        "use --policy batched-greedy if that is meant.",
    ]


def test_the_document(kstage, instance):
    outcome = kstage("judge", instance, "-", "--json", stdin='{"u1": {"v2": 4, "v1": -1}, "u7": {"v1": 1}}')
    validate(document := json.loads(outcome.out))
    assert (outcome.code, document["verdict"], document["feasible"], document["ratio"]) == (1, "fail", False, "1/2")
    assert [(v["stage"], v["kind"]) for v in document["violations"]] == [(None, "unknown-arrival"), (1, "negative")]
    assert document["stages"][0]["shortfall"] == {"lower": "1", "upper": "1"}


def test_noise_in_a_table_passes_unless_the_tolerance_is_0(kstage, instance):
    table = "online,offline,amount\nu1,v1,2\nu1,v2,2.000000001\nu2,v2,2\n"
    outcome = kstage("judge", instance, "-", stdin=table)
    assert outcome.code == 0 and "repaired, by at most 1e-9" in outcome.out
    outcome = kstage("judge", instance, "-", "--tolerance", 0, stdin=table)
    assert outcome.code == 1 and "arrival 'u1' exceeds its count by 1e-9" in outcome.out


def test_our_own_run_with_an_irrational_optimum(kstage, tmp_path):
    run = tmp_path / "run.json"
    run.write_text(json.dumps(exact.solve(IRRATIONAL).to_dict()))
    assert [kstage("judge", run, run, "--tolerance", tolerance).code for tolerance in ("1e-50", 0)] == [0, 3]


@pytest.mark.parametrize(
    ("options", "stdin", "reason"),
    [
        (["--tolerance", "tight"], GREEDY, "tolerance: 'tight' is not a number"),
        ([], '{"u1": {"v2": NaN}}', "standard input: arrival 'u1', choice 'v2': 'NaN' is not a number"),
        ([], '{"u1": {"v2": 4', "cut off"),
    ],
)
def test_bad_input(kstage, instance, options, stdin, reason):
    outcome = kstage("judge", instance, "-", *options, stdin=stdin)
    assert (outcome.code, outcome.out) == (2, "") and reason in outcome.err


def test_standard_input_serves_one_file(kstage):
    assert "only one of" in kstage("judge", "-", "-").err


def test_other_policies(kstage, instance):
    outcome = kstage("judge", instance, "-", "--policy", "any", stdin=GREEDY)
    assert outcome.code == 0 and "ratio      1/2" in outcome.out and "shortfall" not in outcome.out
    assert kstage("judge", instance, "-", "--regularizer", "greedy", stdin=GREEDY).code == 0
    validate(document := json.loads(kstage("judge", instance, "-", "--policy", "balance", "--json", stdin=GREEDY).out))
    assert (document["policy"], document["passes_as"]) == (
        "balance",
        ["batched-greedy", "online-greedy", "whole-greedy", "ranking"],
    )
