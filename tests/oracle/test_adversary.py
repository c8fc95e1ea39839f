import random
from fractions import Fraction as F

import pytest

import exact
import proofs_check
from exact.oracle.adversary import arena
from exact.oracle.nesting import ceiling
from exact.policies.registry import REGISTRY


def assert_held(game, K):
    document = game.to_dict()
    proofs_check.check(document)
    instance = exact.Instance.from_dict(document["instance"])
    assert {(vertex.weight, vertex.capacity) for vertex in instance.offline} == {(1, 1)}
    assert game.optimum == len(instance.offline) == sum(i.count for i in instance.arrivals())
    assert F(document["ratio"]) <= game.bound == exact.gamma(K) and instance.K == K


@pytest.mark.parametrize("K", [1, 2, 3, 4])
@pytest.mark.parametrize("policy", [name for name, policy in REGISTRY.items() if not policy.whole])
def test_every_policy_is_held(policy, K):
    assert_held(game := exact.adversary(K, policy), K)
    assert (game.ratio == exact.gamma(K)) == ("greedy" not in policy or K == 1)


def test_a_schedule_is_named_in_the_certificate():
    assert_held(game := exact.adversary(3, regularizer="exp(x-1); greedy; x"), 3)
    assert game.to_dict()["regularizer"] == "exp(x-1); greedy; x"


def fickle(seed):
    """Pours random portions on vertices in an order that depends on hidden state, and spoils what it is given."""

    def start(offline, K):
        rng, room = random.Random(seed), {vertex["id"]: F(1) for vertex in offline}
        offline.clear()

        def step(batch):
            (arrival,) = batch
            left, amounts = arrival["count"], {}
            rng.shuffle(arrival["neighbors"])
            for portion in (F(1, K), F(rng.randint(0, 4), 4), 1):
                for j in arrival["neighbors"][seed % 3 :]:
                    amount = min(left, room[j], portion)
                    amounts[j], room[j], left = amounts.get(j, 0) + amount, room[j] - amount, left - amount
            return {arrival["id"]: amounts}

        return step

    return start


@pytest.mark.parametrize("seed", range(9))
def test_an_algorithm_that_treats_equal_vertices_unequally_is_held(seed):
    assert_held(exact.adversary(2 + seed // 3, fickle(seed)), 2 + seed // 3)


def test_a_fixed_instance_would_not_do(monkeypatch):
    monkeypatch.setattr("exact.oracle.adversary.retarget", lambda instance, *_: instance)

    def backwards(offline, K):
        return lambda batch: {i["id"]: dict.fromkeys(i["neighbors"][-i["count"] :], 1) for i in batch}

    with pytest.raises(proofs_check.Rejected, match="promised a perfect matching and 19/27, but got 1"):
        exact.adversary(3, backwards)


def test_an_allocator_plays():
    game = exact.adversary(3, lambda offline, K: exact.Allocator("matching", offline, K))
    assert (game.policy, game.ratio, game.repair) == ("external", F(19, 27), 0)
    assert "held to Γ(3) = 19/27" in repr(game) and "vertices seen" in game._repr_html_()


def test_noise_is_repaired_so_that_it_earns_nothing():
    def noisy(offline, K):
        return lambda batch: {i["id"]: dict.fromkeys(i["neighbors"], 0.5 + 1e-9) for i in batch}

    assert_held(game := exact.adversary(2, noisy), 2)
    assert 0 < game.repair < 1e-8
    with pytest.raises(exact.InputError, match="in stage 1 the algorithm is not feasible: arrival 'u1' exceeds"):
        exact.adversary(2, noisy, tolerance=0)


@pytest.mark.slow
def test_the_bound_is_exact_up_to_6_and_near_after():
    assert [ceiling(arena(K, None)) for K in range(1, 7)] == [exact.gamma(K) for K in range(1, 7)]
    assert 0 < ceiling(arena(7, None)) - exact.gamma(7) < 1e-7


@pytest.mark.parametrize(("K", "size"), [(3, 10), (7, 50), (12, 12)])
def test_water_filling_meets_the_bound_of_rounded_sizes(K, size):
    game = exact.adversary(K, "water-filling", size=size)
    assert exact.gamma(K) < game.ratio == game.bound and f"less than Γ({K}) + 1e-" in repr(game)


@pytest.mark.parametrize(
    ("arguments", "options", "reason"),
    [
        ((101,), {}, "expected a whole number from 1 to 100"),
        ((3, "best"), {}, "policy: expected one of"),
        ((3,), {"size": 2}, "size: expected a whole number from 3"),
        ((3,), {"regularizer": "x; x"}, "the schedule is for 2 stages"),
        ((3, fickle(0)), {"regularizer": "x"}, "your own function has none"),
        ((3, lambda batch: {}), {}, r"expected a function of \(offline, K\)"),
        ((3, lambda offline, K: {}), {}, "that returns a function of a batch"),
        ((3, lambda offline, K: lambda batch: None), {}, "in stage 1 the algorithm gave no allocation"),
        ((3, lambda offline, K: lambda batch: {"u2": {"v1": 1}}), {}, "there is no arrival 'u2' here"),
    ],
)
def test_bad_input(arguments, options, reason):
    with pytest.raises(exact.InputError, match=reason):
        exact.adversary(*arguments, **options)
