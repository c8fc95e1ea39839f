import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import exact
from exact.bounds.offline_lp import offline_lp
from exact.lp.simplex import Simplex
from exact.model.allocation import write_allocation
from exact.model.examples import auction
from exact.model.instance import Instance
from exact.model.numbers import write
from exact.model.parts import Arrival, Choice, Offer, Vertex
from exact.model.state import State
from exact.solvers.linear import configurations, forecast
from exact.solvers.linear.configurations import solve_linear_stage
from proofs_check.certificates.market import read_market
from proofs_check.certificates.replay import Replay
from proofs_check.certificates.runs import check_stage
from tests.benchmarks.families import bundles
from tests.lp.rubbish import RUBBISH, spoil_highs

TEN = Fraction(10)
FAMILIES = {
    "ties": [0, 1, 1, 2, 3],
    "thirds": [Fraction(k, 3) for k in range(12)],
    "near": [1, 1 + TEN**-9, 1 + TEN**-20, 1 + TEN**-40],
    "wide": [0, TEN**-30, 1, 3, TEN**30],
    "beyond floats": [TEN**-400, 1, 1 + TEN**-400, TEN**400],
}


def random_instance(rng, numbers, arrivals, vertices):
    def draw():
        return Fraction(rng.choice(numbers))

    def choice(c):
        targets = rng.sample(range(vertices), min(rng.choice([0, 1, 1, 1, 2, 3]), vertices))
        return Choice(f"c{c}", tuple(Offer(j, draw(), draw()) for j in targets))

    offline = tuple(Vertex(f"v{j}", capacity=draw() * rng.randint(1, 4)) for j in range(vertices))
    batch = tuple(Arrival(f"u{i}", tuple(map(choice, range(rng.randint(0, 3)))), draw()) for i in range(arrivals))
    return Instance("configuration", offline, (batch,)).rebatched(2)


def crumbs(rng, batch):
    """An allocation such as an earlier stage leaves: nearly whole, or nearly nothing, on a fine binary grid."""
    found = {}
    for arrival in batch:
        if arrival.choices:
            crumb = Fraction(rng.getrandbits(20), 2 ** rng.choice([200, 2000]))
            shares = zip(arrival.choices, [1 - 2 * crumb, crumb], strict=False)
            found[arrival.id] = {choice.id: share * arrival.count for choice, share in shares}
    return found


def checked_last_stage(instance, earlier):
    """The value, once the checker has found the allocation feasible and its gap 0."""
    state = State.empty(instance.offline).after(instance.stages[0], earlier)
    allocation, thresholds = solve_linear_stage(state, instance.stages[-1])
    assert solve_linear_stage(state, instance.stages[-1]) == (allocation, thresholds)
    run = Replay(read_market(instance.to_dict()), write_allocation(earlier | allocation), "allocation")
    check_stage(run, None, Fraction(0), {v.id: write(t) for v, t in zip(instance.offline, thresholds, strict=True)})
    return run.value()


def wrong_forecast(demands):
    rng, choices, offers = np.random.default_rng(0), len(demands.owner), len(demands.vertex)
    picked = demands.first_choice + rng.integers(np.bincount(demands.owner))
    chosen = np.where(rng.random(len(picked)) < 0.7, picked, -1)
    kept, wavering = rng.random(offers) < 0.5, rng.random(offers) < 0.3
    return forecast.Forecast(chosen, kept, wavering, 200 * rng.random(choices), np.zeros(choices, bool))


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("method", ["whole", "forecast", "wrong forecast", "wrong forecast, interior"])
def test_the_gap_is_zero_from_any_state(monkeypatch, family, method):
    if method == "forecast":
        monkeypatch.setattr(forecast, "FEW_OFFERS", 0)
        monkeypatch.setattr(forecast, "STEPS", 20)
    elif "wrong" in method:
        monkeypatch.setattr(configurations, "MANY_ROWS", 0 if "interior" in method else 10**6)
        monkeypatch.setattr(configurations, "forecast", wrong_forecast)
    values = []
    for seed in range(0, 20, 2):
        rng = random.Random(seed)
        instance = random_instance(rng, FAMILIES[family], 2 * seed, rng.randint(1, 5))
        values.append(checked_last_stage(instance, crumbs(rng, instance.stages[0])))
    assert sum(map(bool, values)) > 5


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_the_offline_lp_has_the_same_optimum(family):
    for seed in range(10):
        instance = random_instance(random.Random(seed), FAMILIES[family], 2 * seed, 4).rebatched(1)
        assert exact.solve_lp(offline_lp(instance)).value == checked_last_stage(instance, {})


@pytest.mark.slow
@pytest.mark.parametrize("pair", [(1, 1 + TEN**-40), (TEN**-30, TEN**30), (TEN**-400, TEN**400)], ids=range(3))
@pytest.mark.parametrize("field", ["price", "amount"])
def test_one_hard_pair_among_many_arrivals(pair, field):
    instance = auction(0, 2, 1000, 50)
    offers = [replace(Offer(0, Fraction(9)), **{field: Fraction(number)}) for number in pair]
    extra = tuple(Arrival(f"extra{k}", (Choice("c", (offer,)),)) for k, offer in enumerate(offers))
    instance = replace(instance, stages=(instance.stages[0], instance.stages[1] + extra))
    assert checked_last_stage(instance, crumbs(random.Random(0), instance.stages[0])) > 0


def test_a_vertex_of_capacity_zero_gets_its_dearest_price():
    state = State.empty((Vertex("full", capacity=Fraction(0)), Vertex("idle")))
    choices = tuple(Choice(f"c{price}", (Offer(0, Fraction(price)),)) for price in (2, 5, 3))
    assert solve_linear_stage(state, (Arrival("u", choices),)) == ({}, [5, 0])
    assert solve_linear_stage(state, ()) == ({}, [0, 0])


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", RUBBISH)
def test_rubbish_from_highs_costs_only_time(monkeypatch, kind):
    monkeypatch.setattr(forecast, "FEW_OFFERS", 30)
    monkeypatch.setattr(forecast, "STEPS", 10)
    instances = [random_instance(random.Random(seed), FAMILIES["thirds"], 25 * seed, 4) for seed in (1, 2, 3)]
    expected = [checked_last_stage(instance, {}) for instance in instances]
    calls = spoil_highs(monkeypatch, kind)
    assert [checked_last_stage(instance, {}) for instance in instances] == expected
    assert calls


@pytest.mark.slow
@pytest.mark.parametrize("rows", [0, 10**6], ids=["interior", "simplex"])
@pytest.mark.parametrize(
    "instance", [auction(0, 1, 600, 10), bundles(300, 20), bundles(300, 20, equal_prices=True)], ids=range(3)
)
def test_floats_find_the_basis_and_little_else_is_solved_exactly(monkeypatch, instance, rows):
    sizes = []

    def counted(problem, start):
        sizes.append(problem.height)
        return Simplex(problem, start)

    monkeypatch.setattr(configurations, "MANY_ROWS", rows)
    monkeypatch.setattr(configurations, "Simplex", counted)
    monkeypatch.delattr(configurations, "solve_problem")
    checked_last_stage(instance.rebatched(1), {})
    assert max(sizes) <= 4 * len(instance.offline)


def test_the_offline_optimum_shows_its_answer_briefly():
    best = exact.offline(exact.example("graph"))
    assert repr(best) == f"<Offline: optimum {best.value}>"
    assert len(repr(best.allocation) + repr(best.thresholds)) < 500
    assert "<th>arrival</th>" in best._repr_html_()
