"""Runs under other schedules than the paper's."""

import json
from fractions import Fraction as F

import pytest

import exact
from tests.solvers.families import small_instance

SCHEDULES = ["x^4", "exp(2*(x-1))", "2*x-1", "greedy; (1+x)/2; ...", "x; ...; greedy", "paper(2)", "paper(9)"]


@pytest.mark.slow
@pytest.mark.parametrize("model", ["matching", "configuration"])
@pytest.mark.parametrize("text", SCHEDULES)
def test_the_loads_of_a_rough_run_enclose_those_of_a_fine_one(model, text):
    for seed in range(3):
        instance = small_instance(seed, model, "plain").rebatched(2)
        rough, fine = (exact.solve(instance, digits=digits, regularizer=text).stages[0] for digits in (3, 90))
        for j, load in fine.loads.items():
            assert rough.loads[j].lower <= load.upper and load.lower <= rough.loads[j].upper
        if fine.curve:
            assert all(h.upper - h.lower < F(1, 10**15) for levels in fine.levels.values() for h in levels.values())
            assert sum(
                z * fine.multipliers.phi[i, c] for i, zs in fine.z.items() for c, z in zs.items()
            ) <= fine.gap + F(1, 10**70)


def test_a_stage_has_the_loads_that_its_regularizer_implies():
    """2·(1 − a²) = 1 − b² with a + b = 1, so a = √3 − 1."""
    allocator = exact.Allocator("matching", [{"id": "a", "weight": 2}, {"id": "b"}], regularizer="x^2")
    stage = allocator.step([{"id": "u", "neighbors": ["a", "b"]}])
    load, (_, part) = stage.loads["a"], stage.decomposition
    assert (load.lower + 1) ** 2 < 3 < (load.upper + 1) ** 2 < 3 + F(1, 10**24)
    assert part.vertices == ("a", "b") and part.level.lower < stage.multipliers.alpha["u"] < part.level.upper


def test_the_papers_schedule_keeps_its_certificate():
    instance = exact.example("graph", 3, size=12)
    plain = exact.solve(instance).to_dict()
    assert [exact.solve(instance, regularizer=text).to_dict() for text in ("paper", "paper(3)")] == [plain, plain]
    spelled = exact.solve(instance, regularizer="((1+x)/2)^2; x; greedy")
    assert spelled.guarantee is None and abs(spelled.value - F(plain["value"])) < F(1, 10**20)


@pytest.mark.parametrize("text", ["exp(x-1)", "paper(2)", "greedy; x; ..."])
def test_an_allocator_with_no_k_agrees_with_solve(text):
    instance = exact.example("auction", 3, size=9)
    document = instance.to_dict()
    allocator = exact.Allocator("configuration", document["offline"], regularizer=text)
    expected = [stage.allocation for stage in exact.solve(instance, regularizer=text).stages]
    assert [allocator.step(batch).allocation for batch in document["stages"]] == expected
    assert allocator.step([]).K is None


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({}, "K: the paper's algorithm needs K"),
        ({"regularizer": "x; ...; greedy"}, "needs K, to know which stage is the last"),
        ({"regularizer": "x", "policy": "balance"}, "the policy balance has none"),
        ({"regularizer": abs}, "regularizer: expected text"),
    ],
)
def test_an_allocator_says_what_it_needs(options, reason):
    with pytest.raises(exact.InputError, match=reason):
        exact.Allocator("matching", [], **options)


def test_a_list_of_entries_is_its_own_k():
    allocator = exact.Allocator("matching", [], regularizer="x; greedy")
    assert [allocator.step([]).K for _ in range(2)] == [2, 2]
    with pytest.raises(exact.InputError, match="all K = 2 batches have been allocated"):
        allocator.step([])


def test_compare_adds_a_row_for_each_schedule(kstage):
    text = json.dumps(exact.example("weighted").to_dict())
    outcome = kstage("compare", "-", "--json", "--regularizer", "greedy", "--regularizer", "x^2", stdin=text)
    rows = json.loads(outcome.out)["rows"]
    assert [(row.get("regularizer"), row.get("guarantee")) for row in rows[:3]] == [
        (None, "3/4"),
        ("greedy", None),
        ("x^2", None),
    ]
    assert rows == exact.compare(exact.example("weighted"), regularizer=["greedy", "x^2"]).to_dict()["rows"]
