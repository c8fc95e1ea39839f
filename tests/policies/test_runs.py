from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact
import proofs_check
from exact.model import examples
from exact.model.instance import Instance
from exact.model.parts import Arrival, Vertex, edge_choices
from exact.policies import registry
from tests.solvers.families import small_instance

MODELS = st.sampled_from(["matching", "configuration"])


@pytest.mark.slow
@settings(max_examples=120)
@given(st.integers(0, 10**6), MODELS, st.sampled_from(["ties", "fills"]), st.integers(1, 4))
def test_runs_with_ties_zeros_and_empty_batches(seed, model, pool, size):
    instance = small_instance(seed, model, pool, size)
    run = exact.solve(instance)
    assert exact.gamma(instance.K) - F(1, 10**45) <= run.ratio <= 1
    assert exact.solve(instance.rebatched(1)).value == run.optimum == exact.offline(instance).value


@pytest.mark.parametrize(
    "document",
    [
        {"model": "matching", "offline": [], "stages": [[]]},
        {"model": "configuration", "offline": [], "stages": [[], [{"id": "u", "configurations": []}]]},
        {"model": "matching", "offline": [{"id": "a", "weight": 0}], "stages": [[{"id": "u", "neighbors": ["a"]}], []]},
        {"model": "matching", "offline": [{"id": "a", "capacity": 0}], "stages": [[{"id": "u", "neighbors": ["a"]}]]},
        {"model": "matching", "offline": [{"id": "a"}], "stages": [[{"id": "u", "neighbors": []}], []]},
    ],
)
def test_an_optimum_of_0_has_ratio_1(document):
    run = exact.solve(exact.Instance.from_dict(document))
    assert (run.value, run.optimum, run.ratio) == (0, 0, 1)


@pytest.mark.parametrize("K", [1, 2, 3, 7, 40])
def test_the_hard_instance_gives_exactly_gamma(K):
    assert exact.solve(examples.hard(K)).ratio == 1 - F(K - 1, K) ** K


@pytest.mark.parametrize("K", [2, 3, 4])
def test_the_merged_hard_instance_agrees_with_the_explicit_one(K):
    sizes = [size // K**2 for size in examples.hard_batch_sizes(K)]
    offline = tuple(Vertex(f"v{j}") for j in range(sum(sizes)))
    edges = tuple(edge_choices(offline))
    stages = tuple(tuple(Arrival(f"u{k}.{i}", edges[sum(sizes[:k]) :]) for i in range(sizes[k])) for k in range(K))
    explicit, merged = exact.solve(Instance("matching", offline, stages)), exact.solve(examples.hard(K))
    assert [stage.value * K**2 for stage in explicit.stages] == [stage.value for stage in merged.stages]
    assert explicit.ratio == merged.ratio


@pytest.mark.parametrize("seed", range(10))
def test_both_models_agree_on_a_matching(seed):
    instance = small_instance(seed, "matching", "plain")
    matching, configuration = exact.solve(instance), exact.solve(instance.as_configuration())
    assert matching.optimum == configuration.optimum
    assert abs(matching.value - configuration.value) < F(1, 10**22)


@pytest.mark.parametrize("model", ["matching", "configuration"])
@pytest.mark.parametrize("seed", range(8))
def test_the_allocator_gives_what_solve_gives(model, seed):
    instance = small_instance(seed, model, "plain")
    document, run = instance.to_dict(), exact.solve(instance)
    allocator = exact.Allocator(model, document["offline"], instance.K)
    assert [allocator.step(batch).allocation for batch in document["stages"]] == [s.allocation for s in run.stages]
    assert allocator.value == run.value
    with pytest.raises(exact.InputError, match="have been allocated"):
        allocator.step([])


def test_a_bad_batch_leaves_the_allocator_as_it_was():
    allocator, good = exact.Allocator("matching", [{"id": "a"}], 2), {"id": "u", "neighbors": ["a"]}
    with pytest.raises(exact.InputError, match=r"batch\[1\].neighbors\[0\]: unknown offline id 'b'"):
        allocator.step([good, {"id": "w", "neighbors": ["b"]}])
    assert allocator.step([good]).k == 1
    with pytest.raises(exact.InputError, match="'u' is repeated"):
        allocator.step([good])


def test_a_wrong_solver_never_reaches_the_user(monkeypatch):
    monkeypatch.setattr(f"{registry.regularized.__module__}.solve_regularized", lambda *_: ({}, F(0)))
    instance = exact.example("weighted")
    with pytest.raises(proofs_check.Rejected, match="claimed a gap of at most 0"):
        exact.solve(instance)
    document = instance.to_dict()
    with pytest.raises(proofs_check.Rejected, match="claimed a gap of at most 0"):
        exact.Allocator("matching", document["offline"], 2).step(document["stages"][0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"digits": 0}, "digits: expected"), ({"digits": 10**6}, "2,000"), ({"policy": "x"}, "policy: expected")],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(exact.InputError, match=message):
        exact.solve(exact.example("hard"), **arguments)


def test_a_document_is_not_an_instance():
    with pytest.raises(exact.InputError, match="from_dict"):
        exact.solve(exact.example("hard").to_dict())
