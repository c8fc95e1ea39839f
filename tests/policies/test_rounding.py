import json
from collections import Counter
from dataclasses import replace
from fractions import Fraction as F
from itertools import accumulate, pairwise, product, repeat
from math import ceil, floor, prod

import pytest

import exact
import proofs_check
from exact.model.instance import Instance
from exact.model.parts import Arrival, Choice
from exact.model.state import State
from exact.policies import rounding
from exact.policies.expectation import kept_share
from exact.policies.registry import REGISTRY
from tests.solvers.families import small_instance


def scaled(instance, size):
    offline = tuple(replace(vertex, capacity=vertex.capacity * size) for vertex in instance.offline)
    stages = tuple(tuple(replace(i, count=i.count * size) for i in batch) for batch in instance.stages)
    return Instance(instance.model, offline, stages)


def bids(capacity, *amounts):
    """One advertiser, and in each stage ten users who offer it that amount."""
    stages = [
        [{"id": k, "count": 10, "configurations": [{"id": "c", "offers": [{"to": "a", "price": 1, "amount": amount}]}]}]
        for k, amount in enumerate(amounts)
    ]
    return {"model": "configuration", "offline": [{"id": "a", "capacity": capacity}], "stages": stages}


@pytest.mark.slow
@pytest.mark.parametrize("model", ["matching", "configuration"])
@pytest.mark.parametrize("pool", ["ties", "fills", "millions", "mixed"])
def test_every_policy_rounds_to_whole_feasible_amounts(model, pool):
    for seed, policy in product(range(6), REGISTRY.values()):
        if model in policy.models and not policy.whole:
            instance = small_instance(seed, model, pool)
            run = exact.solve(instance, policy.name, 15, integral=True, seed=seed)
            received = Counter()
            for arrival in instance.arrivals():
                amounts = run.allocation.get(arrival.id, {})
                assert all(z.denominator == 1 and z > 0 for z in amounts.values())
                assert sum(amounts.values()) <= arrival.count
                received.update(amounts)
            assert model != "matching" or all(received[v.id] <= v.capacity for v in instance.offline)


def test_the_certificate_claims_whole_amounts_and_no_guarantee():
    run = exact.solve(exact.example("unweighted"), integral=True)
    document = run.to_dict()
    assert (run.guarantee, run.seed, document["integral"]) == (None, 0, True)
    assert not document.keys() & {"digits", "gaps", "thresholds", "guarantee"}
    with pytest.raises(proofs_check.Rejected, match="not a whole number"):
        proofs_check.check(document | {"allocation": {"u1": {"v1": "1/2"}}})


def test_the_seed_decides_the_run():
    instance = exact.example("graph", size=30)
    first, again, other = (exact.solve(instance, integral=True, seed=seed).allocation for seed in (7, 7, 8))
    assert first == again != other


def test_batches_are_rounded_as_they_come():
    """The allocator cannot know that much larger amounts are to come, and `solve` agrees with it."""
    for document in (bids(12, 1, 4, F(1, 2)), exact.example("graph", size=20).to_dict()):
        for seed in range(4):
            options = {"integral": True, "seed": seed}
            run = exact.solve(Instance.from_dict(document), **options)
            allocator = exact.Allocator(document["model"], document["offline"], run.instance.K, **options)
            assert [allocator.step(b).allocation for b in document["stages"]] == [s.allocation for s in run.stages]


def test_a_stage_that_is_decided_again_is_planned_once():
    run = exact.solve(exact.example("graph", size=20), integral=True, seed=1)
    policy = rounding.Rounding(REGISTRY["regularized"].decider(), 1)
    for stage, _ in product(run.stages, range(2)):
        assert policy(replace(stage, allocation={}), 50).allocation == stage.allocation


def test_the_plan_uses_every_whole_unit_of_capacity():
    stages = [[{"id": "u", "neighbors": ["a"], "count": 500}]]
    instance = Instance.from_dict({"model": "matching", "offline": [{"id": "a", "capacity": 100.5}], "stages": stages})
    run = exact.solve(instance, integral=True)
    assert (run.value, run.optimum) == (100, F(201, 2))
    assert vars(run.expectation) == {"B": 100, "value": 95, "share": F(19, 20), "optimum": 100}


def outcomes(amounts):
    """Each way in which an arrival's draw can fall, with its probability: copy n draws a point from n to n + 1."""
    ends = list(accumulate((z % 1 for z in amounts.values()), initial=0))
    found = [(F(1), Counter({c: floor(z) for c, z in amounts.items()}))]
    for n in range(ceil(ends[-1])):
        odds = {c: min(b, n + 1) - max(a, n) for c, (a, b) in zip(amounts, pairwise(ends), strict=True)}
        sides = [(p, Counter([c])) for c, p in odds.items() if p > 0] + [(max(0, n + 1 - ends[-1]), Counter())]
        found = [(p * q, some + more) for p, some in found for q, more in sides if q]
    return found


def mean_value(plan):
    """Exactly. Turning a copy away from a full vertex earns what disposing of it does."""
    state, arrivals, total = State.empty(plan.instance.offline), tuple(plan.instance.arrivals()), 0
    for falls in product(*map(outcomes, plan.allocation.values())):
        drawn = {i: {c: F(z) for c, z in fall.items()} for i, (_, fall) in zip(plan.allocation, falls, strict=True)}
        total += prod(p for p, _ in falls) * state.after(arrivals, drawn).value
    return total


@pytest.mark.slow
@pytest.mark.parametrize("model", ["matching", "configuration"])
def test_the_exact_expectation_meets_the_stated_bounds(model):
    lossy = 0
    for seed, pool, size in product(range(12), ("ties", "fills"), (1, F(5, 2))):
        run = exact.solve(scaled(small_instance(seed, model, pool), size), digits=8, integral=True)
        if prod(len(outcomes(amounts)) for amounts in run.plan.allocation.values()) <= 300:
            mean, bounds = mean_value(run.plan), run.expectation
            assert run.plan.value >= mean >= bounds.value >= bounds.share * bounds.optimum
            assert bounds.optimum == exact.offline(rounding.whole_parts(run.instance)).value <= run.optimum
            lossy += mean < run.plan.value
    assert lossy >= 3


def test_the_draws_fall_as_the_listed_outcomes_do(monkeypatch):
    amounts = {"a": F(9, 4), "b": F(1, 2), "c": F(3, 4)}
    arrival, listed, drawn = Arrival("u", tuple(Choice(c, ()) for c in amounts), F(4)), Counter(), Counter()
    monkeypatch.setattr(rounding, "_DRAW", 4)
    for words in product(range(4), repeat=2):
        monkeypatch.setattr(rounding, "_words", lambda _, words=words: iter(words))
        drawn[frozenset((+rounding.draw(arrival, amounts, "")).items())] += F(1, 16)
    for p, copies in outcomes(amounts):
        listed[frozenset(copies.items())] += p
    assert drawn == listed


@pytest.mark.parametrize(("B", "share"), [(None, 1), (F(1, 9), 0), (F(1), F(1, 2)), (F(25, 9), F(7, 10))])
def test_the_share_that_is_kept(B, share):
    assert kept_share(B) == share
    assert 0 < 8 * (1 - kept_share(F(2))) ** 2 - 1 < F(1, 10**11)


def test_the_command_states_the_bound_and_what_it_is_a_share_of(kstage):
    document = bids(8, 2, 2)
    assert "0.562500 of the optimum\n" in kstage("solve", "-", "--integral", stdin=json.dumps(document)).out
    document["stages"][0][0]["count"] = "1/2"
    said = kstage("solve", "-", "--integral", stdin=json.dumps(document)).out
    assert "0.562500 of 8, the optimum with counts rounded down" in said
    assert "Γ" not in kstage("solve", "-", "--integral", "--policy", "online-greedy", stdin=json.dumps(document)).out


def test_a_draw_has_exactly_the_planned_expectation(monkeypatch):
    """With words of two bits and amounts in sixteenths, all outcomes of the generator can be listed."""
    amounts = {"a": F(37, 16), "b": F(13, 16), "c": F(3, 16), "d": F(1, 4)}
    arrival, total = Arrival("u", tuple(Choice(name, ()) for name in amounts), F(4)), Counter()
    monkeypatch.setattr(rounding, "_DRAW", 4)
    for words in product(range(4), repeat=4):
        monkeypatch.setattr(rounding, "_words", lambda _, words=words: iter(words))
        copies = rounding.draw(arrival, amounts, "")
        assert copies.total() <= 4
        assert all(copies[name] >= floor(amount) for name, amount in amounts.items())
        total += copies
    assert {name: F(count, 4**4) for name, count in total.items()} == amounts


def test_a_probability_below_any_float_is_not_lost():
    tiny = F(1, 10**400)
    assert rounding.locate([tiny], 0, repeat(0)) == 0
    assert rounding.locate([tiny], 0, iter([0] * 20 + [1])) == 1
    assert rounding.locate([1 - tiny], 0, repeat(2**53 - 1)) == 1


def test_the_seeded_draws_are_fair():
    arrival = Arrival("u", (Choice("a", ()), Choice("b", ())))
    total = sum((rounding.draw(arrival, {"a": F(1, 2), "b": F(1, 5)}, f"{n}") for n in range(2000)), Counter())
    assert abs(total["a"] - 1000) < 90
    assert abs(total["b"] - 400) < 72


def test_the_loss_falls_as_capacities_grow():
    instance = exact.example("graph", size=12)
    fractional = exact.solve(instance).ratio
    sizes = (10, 1000, 10**6, 10**60)
    losses = [abs(fractional - exact.solve(scaled(instance, B), integral=True).ratio) for B in sizes]
    assert losses == sorted(losses, reverse=True)
    assert losses[-1] < F(1, 10**28)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"seed": 1}, "seed: only an integral run is random"),
        ({"integral": True, "seed": -1}, "seed: expected a whole number"),
        ({"integral": "no"}, "integral: expected True or False"),
    ],
)
def test_bad_options(options, reason):
    with pytest.raises(exact.InputError, match=reason):
        exact.solve(exact.example("weighted"), **options)
