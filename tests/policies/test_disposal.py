"""How much a run disposes of, and what `kstage solve` says about it."""

import json

import pytest

import exact
from exact.policies.runs import DISPOSAL_MEANS
from tests.solvers.families import small_instance

# The driver accepts two cheap rides, and drops one of them for a dearer one that comes later.
RIDES = "stage,online,offline,price,capacity\n1,early,driver,3,2\n1,also,driver,4,\n2,late,driver,10,\n"


def test_solve_shows_what_was_dropped_and_says_once_what_that_means(kstage):
    outcome = kstage("solve", "-", "--policy", "online-greedy", stdin=RIDES)
    assert "value      14\n" in outcome.out
    assert "disposed   1 of the 3 sent, worth 3\n" in outcome.out
    assert " ".join(outcome.out.split()).count(DISPOSAL_MEANS) == 1
    assert json.loads(kstage("solve", "-", "--policy", "online-greedy", "--json", stdin=RIDES).out)["value"] == "14"


@pytest.mark.parametrize("options", [("--stages", 1), ("--policy", "whole-greedy")])
def test_a_run_that_disposes_of_nothing_does_not_speak_of_it(kstage, options):
    outcome = kstage("solve", "-", *options, stdin=RIDES)
    assert outcome.code == 0
    assert "dispos" not in outcome.out


@pytest.mark.parametrize("model", ["matching", "configuration"])
@pytest.mark.parametrize("policy", ["regularized", "online-greedy", "balance"])
def test_the_totals_agree_with_the_stages_own_variables(policy, model):
    """What is disposed of is what a stage gives up of earlier ones, and what it sends beyond the x that is kept."""
    totals = []
    for seed in range(8):
        run = exact.solve(small_instance(seed, model, "fills", 3), policy, 15)
        lost = [(price, amount) for stage in run.stages for (_, price), amount in stage.disposals.items()]
        for stage in run.stages:
            for arrival in stage.batch:
                for choice in arrival.choices:
                    z = stage.z.get(arrival.id, {}).get(choice.id, 0)
                    for offer in choice.offers:
                        kept = stage.x.get((arrival.id, choice.id, run.instance.offline[offer.vertex].id), 0)
                        lost.append((offer.price, z * offer.amount - kept))
        assert run.disposed == sum(amount for _, amount in lost)
        assert run.disposed_value == sum(price * amount for price, amount in lost)
        totals.append(run.disposed)
    assert any(totals) == (model == "configuration")
