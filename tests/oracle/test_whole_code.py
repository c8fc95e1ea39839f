"""Integral code in floats, as people write it, passes as the policy that it is and fails as the others."""

import json
import math
import random
from fractions import Fraction as F

import pytest
from hypothesis import given, settings

import exact
from exact.testing import assert_correct, configuration_instances, matching_instances

RULES = ("whole-greedy", "whole-balance", "msvv", "ranking")


def whole_code(rule, seed=0, pays_what_is_left=False):
    """A function for `exact.conform` that shares no code with kstage, and breaks ties at random."""
    rng = random.Random(seed)

    def start(offline, K):
        budget = {vertex["id"]: vertex["capacity"] for vertex in offline}
        weight = {vertex["id"]: vertex.get("weight", 1) for vertex in offline}
        place = {j: weight[j] * (1 - math.exp(rng.random() - 1)) for j in budget}
        left = dict(budget)

        def score(j, bid):
            if rule == "ranking":
                return place[j]
            if rule == "whole-balance":
                return left[j]
            discount = 1 - math.exp(-left[j] / budget[j]) if rule == "msvv" else 1
            return weight[j] * bid * discount

        def serve(arrival):
            bids = dict.fromkeys(arrival.get("neighbors", ()), 1)
            bids |= {choice["id"]: choice["offers"][0]["amount"] for choice in arrival.get("configurations", ())}
            won = {}
            for _ in range(arrival["count"]):
                bidders = [j for j in bids if left[j] >= bids[j] or (pays_what_is_left and left[j] > 0)]
                if bidders:
                    winner = max(bidders, key=lambda j: (score(j, bids[j]), rng.random()))
                    left[winner] = max(0, left[winner] - bids[winner])
                    won[winner] = won.get(winner, 0) + 1
            return won

        return lambda batch: {arrival["id"]: serve(arrival) for arrival in batch}

    return start


@pytest.mark.slow
@pytest.mark.parametrize("model", ["matching", "configuration"])
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_passes_as_itself(rule, model):
    result = exact.conform(whole_code(rule), model=model, policy=rule)
    assert result.ok, result.failure.reasons


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES[:3])
def test_a_winner_may_pay_what_is_left(rule):
    result = exact.conform(whole_code(rule, pays_what_is_left=True), model="configuration", policy=rule)
    assert result.ok, result.failure.reasons


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "policy"), [(a, b) for a in RULES[:3] for b in RULES if a != b])
def test_each_rule_fails_as_another_and_is_named(rule, policy):
    result = exact.conform(whole_code(rule), model="configuration", policy=policy)
    assert not result.ok
    assert result.passes_as == (rule,)
    assert sum(map(len, result.failure.instance.stages)) <= 4


def test_whole_answers_that_fail_a_fractional_policy_are_told_their_own():
    result = exact.conform(whole_code("msvv"), model="configuration", policy="balance")
    assert (result.ok, result.passes_as) == (False, ("msvv",))


def test_an_exception_is_a_failure_and_the_instance_is_saved(tmp_path):
    result = exact.conform(lambda offline, K: lambda batch: 1 / 0, model="matching", save=tmp_path / "bad.json")
    assert "ZeroDivisionError" in "\n".join(result.failure.errors)
    assert json.loads((tmp_path / "bad.json").read_text())["model"] == "matching"


def test_trials_play_against_the_mean_and_not_against_the_coin_flips():
    seen = exact.adversary(3, whole_code("ranking"))
    blind = exact.adversary(3, whole_code("ranking"), trials=100)
    assert seen.ratio < F(3, 5)
    assert 0 < blind.standard_error < 0.02
    assert abs(blind.mean_ratio - F(19, 27)) < 4 * blind.standard_error


@settings(max_examples=30)
@given(matching_instances(K=2, unit_capacities=True, whole_counts=True, unweighted=True))
def test_the_matching_strategy_keeps_to_its_limits(instance):
    assert len(instance["stages"]) == 2
    assert all((vertex["capacity"], vertex["weight"]) == (1, 1) for vertex in instance["offline"])
    assert all(isinstance(arrival["count"], int) for batch in instance["stages"] for arrival in batch)


@pytest.mark.slow
@settings(max_examples=30)
@given(configuration_instances(whole_counts=True, bids_only=True))
def test_whole_code_can_take_every_instance_of_bids(instance):
    serve = whole_code("msvv")(instance["offline"], len(instance["stages"]))
    allocation = {name: won for batch in instance["stages"] for name, won in serve(batch).items()}
    assert_correct(instance, allocation, policy="msvv")
    assert exact.judge(instance, allocation, policy="msvv").ok
