"""Which policies see a log of arrivals line by line, and which see its batches merged."""

import json
import pickle
import random
from dataclasses import replace
from fractions import Fraction as F

import pytest

import exact
from exact.policies.hindsight import shared_offline
from exact.policies.registry import REGISTRY
from exact.policies.runs import run_policy

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

BIDS = "advertiser,keyword,bid,budget\nA,x,1,2\nA,y,1,\nB,x,0.5,10\n"
MORE_BIDS = "advertiser,keyword,bid,budget\nA,x,1,5\nA,y,0.9,\nB,x,0.7,4\nB,z,1.1,\nC,y,0.6,3\nC,z,0.8,\n"
IN_TURN = [name for name, policy in REGISTRY.items() if policy.one_at_a_time]


@pytest.fixture
def logged(saved):
    """Loads a table of bids with a log, whose lines are given."""

    def load(table, lines, **options):
        return exact.load(saved(table, "bids.csv"), arrivals=saved("\n".join(lines) + "\n", "log.csv"), **options)

    return load


@pytest.mark.slow
def test_greedy_sees_x_y_x_and_not_x_x_y(logged, kstage, tmp_path):
    instance = logged(BIDS, "xyx")
    run = exact.solve(instance, "online-greedy")
    assert (run.value, run.allocation) == (F(5, 2), {"x#1": {"A": 1}, "y#2": {"A": 1}, "x#3": {"B": 1}})
    assert exact.solve(logged(BIDS, "xxy"), "online-greedy").value == 2
    assert {run.policy: run.value for run in exact.compare(instance).runs}["online-greedy"] == F(5, 2)

    logged(BIDS, "xyx")
    files = tmp_path / "bids.csv", "--arrivals", tmp_path / "log.csv", "--json"
    assert json.loads(kstage("solve", *files, "--policy", "online-greedy").out)["value"] == "5/2"
    rows = json.loads(kstage("compare", *files).out)["rows"]
    assert {row["policy"]: row["value"] for row in rows}["online-greedy"] == "5/2"


@pytest.mark.slow
@pytest.mark.parametrize("policy", IN_TURN)
def test_a_policy_that_serves_in_turn_earns_the_same_for_every_K(logged, policy):
    lines = random.Random(0).choices("xyz", k=14)
    types = {arrival["id"]: arrival for arrival in logged(MORE_BIDS, "xyz").to_dict()["stages"][0]}
    spelled_out = [[types[name] | {"id": n} for n, name in enumerate(lines)]]
    document = logged(MORE_BIDS, lines).to_dict() | {"stages": spelled_out}
    expected = exact.solve(exact.Instance.from_dict(document), policy)
    for K in (1, 3, 14, 20):
        for instance in (logged(MORE_BIDS, lines, stages=K), logged(MORE_BIDS, lines).rebatched(K)):
            run = exact.solve(instance, policy)
            assert (run.value, run.optimum, run.instance.K) == (expected.value, expected.optimum, K)


@pytest.mark.parametrize("policy", ["regularized", "batched-greedy"])
def test_a_batch_policy_sees_equal_arrivals_merged(logged, policy):
    run = exact.solve(logged(BIDS, "xyxxy", stages=2), policy)
    assert [(i.id, i.count) for i in run.instance.arrivals()] == [("x@1", 2), ("y@1", 1), ("x@2", 1), ("y@2", 1)]
    assert exact.solve(logged(BIDS, "xyx"), policy).allocation.keys() == {"x", "y"}


def test_a_line_keeps_its_count_and_its_stage(logged):
    instance = logged(BIDS, ["stage,online,count", "2,y,1", "1,x,2", "1,y,1", "1,x,3"]).in_order()
    batches = [[(i.id, i.count) for i in batch] for batch in instance.stages]
    assert batches == [[("x#1", 2), ("y#2", 1), ("x#3", 3)], [("y#4", 1)]]


def test_windows_keep_the_order_of_the_times(logged):
    lines = ["stage,online", "2024-01-01 08:03,x", "2024-01-01 08:01,x", "2024-01-01 08:02,y", "2024-01-01 08:31,y"]
    instance = logged(BIDS, lines, window="15min")
    assert [[i.id for i in batch] for batch in instance.in_order().stages] == [["x#1", "y#2", "x#3"], [], ["y#4"]]


def test_a_log_with_nothing_to_merge_keeps_its_ids(logged):
    instance = logged(BIDS, "xyx", stages=2)
    assert instance.in_order() is instance
    assert exact.solve(instance, "online-greedy").allocation.keys() == {"x@1", "y@1", "x@2"}


def test_the_order_follows_a_copy_unless_its_stages_change(logged):
    instance = logged(BIDS, "xyx")
    saved_in_order = exact.Instance.from_dict(instance.in_order().to_dict())
    for copy in (pickle.loads(pickle.dumps(instance)), instance.as_configuration(), saved_in_order):
        assert exact.solve(copy, "online-greedy").value == F(5, 2)
    assert exact.solve(replace(instance, stages=(instance.stages[0][1:],)), "online-greedy").value == 1


@pytest.mark.parametrize("policy", ["regularized", "online-greedy", "ranking"])
def test_one_offline_optimum_serves_every_batching_in_another_process(logged, policy):
    instance = logged(MORE_BIDS, "xyzzxyxxzy")
    shared = pickle.loads(pickle.dumps(shared_offline(instance)))
    for K in (1, 4):
        run = pickle.loads(pickle.dumps(run_policy(instance.rebatched(K), policy, 20, shared)))
        assert run.to_dict() == exact.solve(instance.rebatched(K), policy, 20).to_dict()
