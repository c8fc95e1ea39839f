"""Whole policies, against the rule written out one copy at a time."""

import json
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction as F

import mpmath
import pytest

import exact
import proofs_check
from exact.model.parts import Vertex
from exact.policies.registry import REGISTRY, Policy
from exact.policies.scores import Score
from exact.policies.whole import vertex_draw

WHOLE = [name for name, policy in REGISTRY.items() if policy.whole]
BID_POOLS = [[0, 1, 1, 2], [F(1, 10), F(2, 10), F(3, 10), F(7, 10)], [1, 1 + F(1, 10**40), F(1, 10**30)]]


def seeded(seed, model, most_copies):
    """A small instance with whole counts, many ties, and several offers from one arrival to one vertex."""
    rng = random.Random(f"{seed} {model}")
    pool = rng.choice(BID_POOLS)
    names = [f"v{j}" for j in range(rng.randint(1, 4))]
    offline = [{"id": name, "capacity": F(rng.randint(0, 2 * most_copies), rng.choice([1, 2]))} for name in names]
    if model == "matching":
        offline = [vertex | {"weight": rng.choice(pool)} for vertex in offline]

    def arrival(name):
        fields = {"id": name, "count": rng.randint(0, most_copies)}
        if model == "matching":
            return fields | {"neighbors": rng.sample(names, rng.randint(0, len(names)))}
        offers = [
            {"to": rng.choice(names), "price": rng.choice([1, *pool]), "amount": rng.choice(pool)}
            for _ in range(rng.randint(0, 5))
        ]
        return fields | {"configurations": [{"id": f"c{c}", "offers": [offer]} for c, offer in enumerate(offers)]}

    stages = [[arrival(f"u{k}.{i}") for i in range(rng.randint(0, 3))] for k in range(rng.randint(1, 3))]
    return exact.Instance.from_dict({"model": model, "offline": offline, "stages": stages})


def real(number):
    return mpmath.mpf(number.numerator) / number.denominator


def plain_score(policy, offer, vertex, unspent, draw):
    if policy == "whole-greedy":
        return offer.price * offer.amount
    if policy == "whole-balance":
        return unspent
    if policy == "msvv":
        load = 1 - unspent / vertex.capacity if vertex.capacity else F(1)
        return real(offer.price * offer.amount) * (1 - mpmath.exp(real(load - 1)))
    return real(vertex.weight) * (1 - mpmath.exp(real(draw - 1)))


@mpmath.workdps(120)
def plain_run(instance, policy, seed):
    unspent = [vertex.capacity for vertex in instance.offline]
    draws = [vertex_draw(seed, j) for j in range(len(unspent))]

    def score(choice):
        (offer,) = choice.offers
        j = offer.vertex
        return plain_score(policy, offer, instance.offline[j], unspent[j], draws[j])

    allocation = {}
    for arrival in instance.arrivals():
        for _ in range(int(arrival.count)):
            fitting = [c for c in arrival.choices if c.offers[0].amount <= unspent[c.offers[0].vertex]]
            if fitting:
                best = max(fitting, key=score)
                unspent[best.offers[0].vertex] -= best.offers[0].amount
                allocation.setdefault(arrival.id, Counter())[best.id] += 1
    return allocation


def bids(budgets, *queries, count=1):
    """Each query is a dict from bidder to bid."""
    batch = [
        {
            "id": f"q{n}",
            "count": count,
            "configurations": [{"id": j, "offers": [{"to": j, "price": 1, "amount": bid}]} for j, bid in query.items()],
        }
        for n, query in enumerate(queries, 1)
    ]
    offline = [{"id": j, "capacity": budget} for j, budget in budgets.items()]
    return exact.Instance.from_dict({"model": "configuration", "offline": offline, "stages": [batch]})


@pytest.mark.slow
@pytest.mark.parametrize("most_copies", [2, 30])
@pytest.mark.parametrize("model", ["matching", "configuration"])
@pytest.mark.parametrize("policy", WHOLE)
def test_each_copy_goes_to_the_first_best_choice_that_fits(policy, model, most_copies):
    for seed in range(20):
        instance = seeded(seed, model, most_copies)
        run = exact.solve(instance, policy, seed=seed if policy == "ranking" else None)
        assert run.allocation == plain_run(instance, policy, seed), seed
        assert run.disposed == 0


@pytest.mark.parametrize(
    ("policy", "winners"), [("whole-greedy", "aaa"), ("whole-balance", "bbb"), ("msvv", "abb"), ("ranking", "bbb")]
)
def test_the_policies_differ(policy, winners):
    """After q1, a is half full, and b is large and bids less. The seed 0 ranks b first."""
    query = {"a": 1, "b": F(3, 5)}
    instance = bids({"a": 6, "b": 10}, {"a": 3}, query, {"a": 1, "b": F(1, 2)}, query)
    chosen = [next(iter(amounts)) for amounts in exact.solve(instance, policy).allocation.values()]
    assert "".join(chosen[1:]) == winners


@pytest.mark.parametrize("policy", WHOLE)
def test_a_budget_is_spent_to_its_last_cent(policy):
    """In floats, 0.3 − 0.1 − 0.1 is less than 0.1."""
    assert exact.solve(bids({"a": "0.3"}, {"a": "0.1"}, count=4), policy).value == F(3, 10)


def test_msvv_tells_apart_what_floats_cannot():
    for excess, winner in ((0, "a"), (F(1, 10**300), "b")):
        instance = bids({"a": 9, "b": 9}, {"a": 1, "b": 1 + excess})
        assert exact.solve(instance, "msvv").allocation == {"q1": {winner: 1}}


def test_scores_at_different_loads_are_compared_exactly():
    with mpmath.workdps(150):
        below = F(int((1 - mpmath.exp(-1)) / (1 - mpmath.exp(-0.5)) * 10**100), 10**100)
    empty = Score(F(1), F(0))
    assert Score(below, F(1, 2)) < empty < Score(below + F(1, 10**100), F(1, 2))
    assert Score(F(5), F(1)) == Score(F(0), F(1, 2)) < empty


@pytest.mark.parametrize("policy", WHOLE)
def test_a_huge_count_is_not_served_copy_by_copy(policy):
    instance = bids({"a": 10**15, "b": 2 * 10**15}, {"a": 3, "b": 2}, count=10**18)
    assert exact.solve(instance, policy).allocation == {"q1": {"a": 10**15 // 3, "b": 10**15}}


@pytest.mark.parametrize("policy", WHOLE)
def test_the_cuts_between_batches_do_not_matter_and_the_allocator_agrees(policy):
    instance = exact.example("graph", size=12)
    run = exact.solve(instance, policy)
    assert exact.solve(instance.rebatched(1), policy).allocation == run.allocation
    document = instance.to_dict()
    allocator = exact.Allocator("matching", document["offline"], policy=policy)
    assert [allocator.step(batch).allocation for batch in document["stages"]] == [s.allocation for s in run.stages]


def test_ranking_draws_each_order_about_equally_often():
    offline = [{"id": name} for name in "abc"]
    orders = Counter()
    for seed in range(300):
        allocator = exact.Allocator("matching", offline, policy="ranking", seed=seed)
        stage = allocator.step([{"id": n, "neighbors": list("abc")} for n in range(3)])
        orders["".join(vertex for amounts in stage.allocation.values() for vertex in amounts)] += 1
    assert len(orders) == 6
    assert all(30 <= number <= 70 for number in orders.values())


@pytest.mark.parametrize("policy", WHOLE)
def test_the_certificate_claims_whole_amounts_and_no_guarantee(policy):
    run = exact.solve(exact.example("unweighted"), policy)
    document = run.to_dict()
    assert (run.guarantee, run.plan, document["integral"]) == (None, None, True)
    assert document.get("seed") == ("0" if policy == "ranking" else None)
    assert exact.solve(exact.example("unweighted"), policy, integral=True).to_dict() == document
    with pytest.raises(proofs_check.Rejected, match="not a whole number"):
        proofs_check.check(document | {"allocation": {"u1": {"v1": "1/2"}}})


def test_what_a_whole_policy_cannot_serve_is_named():
    with pytest.raises(exact.InputError, match="msvv serves whole copies, but arrival 'q1' has the count 3/2"):
        exact.solve(bids({"a": 1}, {"a": 1}, count="3/2"), "msvv")
    bundle = {"id": "both", "offers": [{"to": "a", "price": 1}, {"to": "b", "price": 1}]}
    allocator = exact.Allocator("configuration", [{"id": "a"}, {"id": "b"}], policy="whole-greedy")
    with pytest.raises(exact.InputError, match="configuration 'both' of arrival 'u' has 2"):
        allocator.step([{"id": "u", "configurations": [bundle]}])
    assert not allocator.stages


@pytest.mark.parametrize(
    ("options", "reason"), [({"seed": 1}, "msvv draws nothing at random"), ({"regularizer": "x"}, "msvv has none")]
)
def test_an_option_that_would_do_nothing_is_refused(options, reason):
    with pytest.raises(exact.InputError, match=reason):
        exact.solve(exact.example("weighted"), "msvv", **options)


def test_one_entry_adds_a_policy(monkeypatch, kstage):
    largest = Policy("largest", "the most capacity", "copy", score=lambda _, standing: Score(standing.vertex.capacity))
    monkeypatch.setitem(REGISTRY, largest.name, largest)
    instance = bids({"a": 2, "b": 3}, {"a": 1, "b": 1}, count=4)
    outcome = kstage("solve", "-", "--policy", "largest", "--json", stdin=json.dumps(instance.to_dict()))
    assert json.loads(outcome.out)["allocation"] == {"q1": {"a": "1", "b": "3"}}
    larger_a = replace(instance, offline=(Vertex("a", capacity=F(4)), instance.offline[1]))
    assert exact.solve(larger_a, "largest").allocation == {"q1": {"a": 4}}
