"""The baselines against the paper's examples, and against their definitions written as plain LPs."""

import math
from dataclasses import replace
from fractions import Fraction as F

import mpmath
import pytest

import exact
import proofs_check
from exact.model.examples import auction, weighted
from exact.model.instance import Instance
from exact.model.state import State
from exact.solvers.linear.tie_break import first_best
from tests.solvers.families import POOLS, small_instance

BASELINES = ["batched-greedy", "online-greedy", "balance", "water-filling"]


def matching(offline, *stages):
    return Instance.from_dict({"model": "matching", "offline": offline, "stages": list(stages)})


def stage_program(state, batch):
    """The paper's linear stage in z, x and y, and its objective."""
    lp, value, kept = exact.LinearProgram("max"), {}, [{} for _ in state.offline]
    for j, holding in enumerate(state.held):
        for n, (price, amount) in enumerate(holding):
            lp.add_variable(f"y {j} {n}", upper=amount)
            value[f"y {j} {n}"], kept[j][f"y {j} {n}"] = price, 1
    for i in batch:
        for c in i.choices:
            lp.add_variable(f"{i.id} {c.id}")
            for offer in c.offers:
                lp.add_variable(x := f"x {i.id} {c.id} {offer.vertex}")
                lp.add_row(x, {x: 1, f"{i.id} {c.id}": -offer.amount}, "<=", 0)
                value[x], kept[offer.vertex][x] = offer.price, 1
        lp.add_row(i.id, {f"{i.id} {c.id}": 1 for c in i.choices}, "<=", i.count)
    for vertex, terms in zip(state.offline, kept, strict=True):
        lp.add_row(vertex.id, terms, "<=", vertex.capacity)
    return lp, value, kept


def maximise_in_turn(lp, objectives):
    found = []
    for terms in objectives:
        lp.variables = {name: replace(v, cost=F(terms.get(name, 0))) for name, v in lp.variables.items()}
        found.append(exact.solve_lp(lp).value)
        lp.add_row(f"objective {len(found)}", terms, "=", found[-1])
    return found


def one_a_stage(instance):
    """Every copy of every arrival as a batch of its own."""
    copies = [
        (replace(i, id=f"{i.id}#{n}", count=min(i.count - n, F(1))),)
        for i in instance.arrivals()
        for n in range(-int(-i.count // 1))
    ]
    return replace(instance, stages=(*copies, ()))


def summed(allocation):
    found = {}
    for name, amounts in allocation.items():
        for c, amount in amounts.items():
            found[name.split("#")[0], c] = found.get((name.split("#")[0], c), 0) + amount
    return found


def test_the_papers_examples():
    first = exact.example("unweighted")
    run = exact.solve(first, "balance")
    assert run.ratio == F(17, 24)
    assert set(run.allocation["u1"].values()) == {F(1, 4)}
    assert set(run.allocation["u2"].values()) == {F(1, 3)}
    assert exact.solve(first, "water-filling").ratio == F(3, 4)
    for w, light in [(F(3), F(1)), (F(10**30), F(1, 7)), (F(1), F(1))]:
        assert exact.solve(weighted(w, light), "water-filling").ratio == (w + 2 * light) / (2 * w + 2 * light)


@pytest.mark.slow
@pytest.mark.parametrize("pool", ["ties", "fills", "near-ties", "mixed"])
def test_batched_greedy_follows_its_rule_for_configurations(pool):
    for seed in range(12):
        for stage in exact.solve(small_instance(seed, "configuration", pool), "batched-greedy").stages:
            lp, value, _ = stage_program(stage.before, stage.batch)
            names = [(i.id, c.id) for i in stage.batch for c in i.choices]
            order = [value, {f"{i} {c}": -1 for i, c in names}, *({f"{i} {c}": 1} for i, c in names)]
            best, _, *amounts = maximise_in_turn(lp, order)
            assert stage.value == best
            assert [stage.allocation.get(i, {}).get(c, 0) for i, c in names] == amounts


@pytest.mark.slow
@pytest.mark.parametrize("pool", ["ties", "fills", "mixed"])
def test_batched_greedy_follows_its_rule_for_matching(pool):
    for seed in range(12):
        for stage in exact.solve(small_instance(seed, "matching", pool), "batched-greedy").stages:
            lp, value, kept = stage_program(stage.before, stage.batch)
            for name in (name for name in lp.variables if name.startswith("y ")):
                lp.add_row(name, {name: 1}, "=", lp.variables[name].upper)
            offline = stage.before.offline
            order = sorted((j for j, v in enumerate(offline) if v.weight), key=lambda j: (-offline[j].weight, j))
            best, *held = maximise_in_turn(lp, [value, *(kept[j] for j in order)])
            assert stage.value == best
            assert [offline[j].capacity - stage.after.room(j) for j in order] == held
            assert not any(stage.after.held[j] for j, v in enumerate(offline) if not v.weight)


def test_the_tie_break_does_not_depend_on_the_dual_found():
    offers = [[{"to": j, "price": 2}] for j in "ba"]
    choices = [{"id": f"c{c}", "offers": each} for c, each in enumerate(offers)]
    stages = [[{"id": name, "configurations": choices} for name in "uv"]]
    instance = Instance.from_dict({"model": "configuration", "offline": [{"id": "a"}, {"id": "b"}], "stages": stages})
    for theta in (F(0), F(1), F(2)):
        found = first_best(State.empty(instance.offline), instance.stages[0], [theta, theta])
        assert found == {"u": {"c0": 1}, "v": {"c1": 1}}


@pytest.mark.slow
@pytest.mark.parametrize("model", ["matching", "configuration"])
@pytest.mark.parametrize("pool", ["ties", "fills", "plain"])
def test_online_greedy_is_batched_greedy_on_each_copy(model, pool):
    for seed in range(20):
        instance = small_instance(seed, model, pool)
        expected = exact.solve(one_a_stage(instance), "batched-greedy").allocation
        assert summed(exact.solve(instance, "online-greedy").allocation) == summed(expected)


def test_online_policies_ignore_where_batches_are_cut():
    for instance, policy in [(auction(1, users=30), "online-greedy"), (exact.example("graph", size=20), "balance")]:
        assert exact.solve(instance, policy).allocation == exact.solve(instance.rebatched(1), policy).allocation


@pytest.mark.slow
@pytest.mark.parametrize("model", ["matching", "configuration"])
@pytest.mark.parametrize("pool", POOLS)
def test_every_baseline_is_certified_on_hard_numbers(model, pool):
    for seed in range(6):
        instance = small_instance(seed, model, pool)
        for policy in BASELINES[: 4 if model == "matching" else 2]:
            document = exact.solve(instance, policy, 20).to_dict()
            assert not document.keys() & {"digits", "gaps", "thresholds", "guarantee"}
            with pytest.raises(proofs_check.Rejected, match="value: claimed"):
                proofs_check.check(document | {"value": f"1{document['value']}"})


@pytest.mark.slow
@pytest.mark.parametrize("pool", [pool for pool in POOLS if pool != "beyond-floats"])
def test_balance_is_within_its_digits_of_bisection(pool):
    """Each arrival's amounts, from the state that the run really left, against a level found by halving."""
    context = mpmath.MPContext()
    context.dps = 40 + 2 * len(str(int(max(POOLS[pool]))))

    def real(value):
        return context.mpf(value.numerator) / value.denominator

    for seed in range(5):
        instance = small_instance(seed, "matching", pool, 4)
        singles = replace(instance, stages=(*((i,) for i in instance.arrivals()), ()))
        for stage in exact.solve(singles, "balance", 25).stages[:-1]:
            (arrival,), state = stage.batch, stage.before
            able = {c.offers[0].vertex for c in arrival.choices if c.offers[0].price}
            able = {state.offline[j]: real(state.room(j)) for j in able if state.room(j)}

            def taken(level, able=able):
                shares = {v: 1 - level / real(v.weight) for v in able}
                return {
                    v: max(able[v] + real(v.capacity) * context.ln(s), 0) if s > 0.3 else 0 for v, s in shares.items()
                }

            low, high = context.mpf(10) ** (-2 * context.dps), real(max(POOLS[pool]) + F(1))
            for _ in range(context.prec + 16):
                middle = context.sqrt(low * high)
                low, high = (middle, high) if sum(taken(middle).values()) > real(arrival.count) else (low, middle)
            for vertex, amount in taken(high).items():
                found = stage.allocation.get(arrival.id, {}).get(vertex.id, F(0))
                assert abs(real(found) - amount) <= real(min(arrival.count, vertex.capacity)) / 10**25


def test_balance_keeps_its_numbers_short_and_uses_up_each_arrival():
    run = exact.solve(exact.example("graph", size=60), "balance", 30)
    assert max(z.denominator for amounts in run.allocation.values() for z in amounts.values()) < 10**45
    assert all(sum(run.allocation[i.id].values()) == 1 for i in run.instance.stages[0])


def test_water_filling_is_the_papers_algorithm_when_weights_are_equal():
    instance = exact.example("hard", K=5)
    assert exact.solve(instance, "water-filling").ratio == exact.solve(instance, "balance").ratio == exact.gamma(5)


def test_water_filling_ignores_even_a_weight_of_0():
    instance = matching([{"id": "a", "weight": 0}, {"id": "b", "weight": 9}], [{"id": "u", "neighbors": ["a", "b"]}])
    assert exact.solve(instance, "water-filling").allocation == {"u": {"a": F(1, 2), "b": F(1, 2)}}


@pytest.mark.parametrize("policy", BASELINES)
def test_the_allocator_gives_the_same_stages(policy):
    instance = exact.example("graph", size=15)
    document = instance.to_dict()
    allocator = exact.Allocator("matching", document["offline"], instance.K, policy)
    found = [allocator.step(batch).allocation for batch in document["stages"]]
    assert found == [stage.allocation for stage in exact.solve(instance, policy).stages]


def test_water_filling_refuses_configurations():
    with pytest.raises(exact.InputError, match="water-filling does not apply to the configuration model"):
        exact.solve(exact.example("auction", size=3), "water-filling")


def test_balance_is_the_same_in_both_models():
    instance = exact.example("graph", size=8)
    matching, configuration = (
        exact.solve(i, "balance", 30).stages[-1] for i in (instance, instance.as_configuration())
    )
    assert all(abs(load.value - configuration.loads[j].value) < 1e-13 for j, load in matching.loads.items())


def test_balance_splits_a_query_as_msvv_does():
    """Both bids end with the same bid·(1 − e^(spent − 1))."""
    bids = [{"id": j, "offers": [{"to": j, "price": 1, "amount": bid}]} for j, bid in (("a", "1/2"), ("b", "2/5"))]
    allocator = exact.Allocator("configuration", [{"id": "a"}, {"id": "b"}], policy="balance")
    stage = allocator.step([{"id": "q", "configurations": bids}])
    a, b = (bid * (1 - math.exp(stage.loads[j].value - 1)) for j, bid in (("a", 0.5), ("b", 0.4)))
    assert (a, sum(stage.allocation["q"].values())) == (pytest.approx(b, abs=1e-14), pytest.approx(1, abs=1e-14))


@pytest.mark.parametrize("policy", BASELINES)
def test_a_huge_count_is_not_served_copy_by_copy(policy):
    offline = [{"id": "a", "capacity": 10**60, "weight": 2}, {"id": "b", "capacity": F(10**60, 3)}]
    instance = matching(offline, [{"id": "u", "neighbors": ["b", "a"], "count": 10**61}])
    assert exact.solve(instance, policy).ratio == 1
    if policy.endswith("greedy"):
        assert exact.solve(instance.as_configuration(), policy).ratio == 1
