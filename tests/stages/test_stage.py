"""A stage's objects satisfy the paper's program and its optimality conditions."""

from collections import Counter
from fractions import Fraction as F

import mpmath
import pytest

import exact
from proofs_check.certificates.runs import exact_gaps
from tests.solvers.families import IRRATIONAL, small_instance


def test_enclosures_contain_an_irrational_optimum():
    """With degree 2, weights 2 and 1 and loads y and 1 − y: 2·(1 − ((1 + y)/2)²) = 1 − (1 − y/2)²."""
    stage = exact.solve(IRRATIONAL).stages[0]
    load = stage.loads["a"]
    with mpmath.workdps(120):
        root = F(str(mpmath.sqrt(22) - 4))
    assert load.lower < root < load.upper < load.lower + F(1, 10**24)
    empty, part = stage.decomposition
    assert (empty.vertices, part.arrivals, part.vertices) == ((), ("u1",), ("a", "b"))
    assert part.level.lower < 2 * (1 - ((1 + root) / 2) ** 2) < part.level.upper


def test_disposal_takes_the_cheapest():
    def arrival(name, price, amount):
        return {"id": name, "configurations": [{"id": "c", "offers": [{"to": "a", "price": price, "amount": amount}]}]}

    stages = [[arrival("u1", 1, 2), arrival("u2", 2, 2)], [arrival("u3", 5, 3)]]
    document = {"model": "configuration", "offline": [{"id": "a", "capacity": 4}], "stages": stages}
    last = exact.solve(exact.Instance.from_dict(document)).stages[1]
    assert last.eta == {("a", 5): 3, ("a", 2): 1}
    assert last.y == {("a", 2): 1}
    assert last.disposals == {("a", 2): 1, ("a", 1): 2}
    assert last.x == {("u3", "c", "a"): 3}
    assert last.decomposition is None


@pytest.mark.slow
@pytest.mark.parametrize("model", ["matching", "configuration"])
@pytest.mark.parametrize("seed", range(25))
def test_objects_agree_with_the_checker(model, seed):
    instance = small_instance(seed, model, "ties" if seed % 2 else "plain")
    run = exact.solve(instance)
    document = run.to_dict()
    _, gaps = exact_gaps(document["instance"], document["allocation"], document["thresholds"])
    for stage, gap in zip(run.stages, gaps, strict=True):
        held = Counter(stage.y)
        for arrival in stage.batch:
            for choice in arrival.choices:
                for offer in choice.offers:
                    j = instance.offline[offer.vertex].id
                    kept = stage.x.get((arrival.id, choice.id, j), 0)
                    assert 0 <= kept <= offer.amount * stage.z.get(arrival.id, {}).get(choice.id, 0)
                    held[j, offer.price] += kept
        assert +held == stage.eta
        duals = stage.multipliers
        objective = sum(i.count * duals.alpha[i.id] for i in stage.batch)
        objective += sum(v.capacity * duals.delta_beta[v.id] for v in instance.offline)
        assert objective == stage.value - stage.before.value + gap
        assert all(load.lower <= load.value <= load.upper for load in stage.loads.values())
        if stage.decomposition is not None:
            assert sorted(i for part in stage.decomposition for i in part.arrivals) == sorted(i.id for i in stage.batch)
            assert sorted(j for part in stage.decomposition for j in part.vertices) == sorted(stage.loads)
