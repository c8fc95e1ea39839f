"""The stage solvers never give up, and agree with each other. `exact.solve` has the checker decide each run."""

import decimal
import os
import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction as F

import pytest

import exact
from exact.model import examples
from exact.model.instance import Instance
from exact.model.parts import Arrival, Choice, Offer, Vertex, edge_choices
from exact.model.state import State
from exact.solvers.certify import certify_stage
from exact.solvers.convex import active_set, fallbacks, refinement, solve_regularized
from exact.stages.stage import Stage
from proofs_check.shared.curves import PaperPower
from tests.benchmarks.families import bundles
from tests.solvers.families import CURVES, POOLS, small_instance

MODELS = "matching", "configuration"


def assert_reaches(run, digits):
    assert all(stage.gap * 10**digits <= stage.value for stage in run.stages)
    assert run.stages[-1].gap == 0
    assert run.guarantee * run.optimum <= run.value + sum(stage.gap for stage in run.stages)


def assert_overlap(one, other):
    for j, levels in one.levels.items():
        for price, load in levels.items():
            assert max(load.lower, other.levels[j][price].lower) <= min(load.upper, other.levels[j][price].upper)


def first_stage(instance, degree, digits=50, method="quickest"):
    state, batch = State.empty(instance.offline), tuple(instance.arrivals())
    allocation, gap = solve_regularized(instance.model, state, batch, PaperPower(degree), digits, method)
    certify_stage(instance.model, state, batch, allocation, PaperPower(degree), gap)
    stage = Stage(1, degree + 1, instance.model, batch, state, allocation, gap)
    assert gap * 10**digits <= stage.value
    return stage


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("pool", POOLS)
def test_every_small_instance_reaches_its_digits(model, pool):
    for seed, digits in enumerate([10, 50, 50, 50, 137, 500] * 3):
        assert_reaches(exact.solve(small_instance(seed, model, pool), digits=digits), digits)


@pytest.mark.slow
@pytest.mark.parametrize("text", [text for text in CURVES if "x" in text])
def test_every_curve_reaches_its_digits(text):
    for seed, pool in enumerate(["ties", "fills", "plain", "near-ties", "wide"]):
        for model in MODELS:
            digits = 120 if pool == "fills" else 50
            run = exact.solve(small_instance(seed, model, pool, 3), regularizer=text, digits=digits)
            assert all(stage.gap * 10**digits <= stage.value * CURVES[text].scale for stage in run.stages)


@pytest.mark.parametrize("text", ["x^4", "1-(1-x)^3", "4*x^3-6*x^2+3*x", "exp(100*(x-1))"])
def test_flows_alone_solve_any_curve(text):
    for seed, pool in enumerate(POOLS):
        instance = small_instance(seed, "matching", pool)
        state, batch = State.empty(instance.offline), tuple(instance.arrivals())
        allocation, gap = solve_regularized("matching", state, batch, CURVES[text], 50, "combinatorial")
        certify_stage("matching", state, batch, allocation, CURVES[text], gap)
        assert gap * 10**50 <= state.after(batch, allocation).value


@pytest.mark.slow
@pytest.mark.parametrize("pool", POOLS)
def test_the_two_matching_solvers_agree(pool):
    for seed in range(10):
        instance = small_instance(seed, "matching", pool)
        assert_overlap(*(first_stage(instance, 1 + seed % 4, method=m) for m in ("general", "combinatorial")))


def test_the_two_matching_solvers_agree_on_a_larger_graph():
    general, combinatorial = (
        first_stage(examples.graph(3, 1, 150, 3), 3, method=m) for m in ("general", "combinatorial")
    )
    assert_overlap(general, combinatorial)
    assert max(load.upper - load.lower for load in general.loads.values()) < F(1, 10**22)


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("pool", ["plain", "near-ties", "mixed"])
def test_50_and_100_digits_agree(model, pool):
    for seed in range(6):
        instance = small_instance(seed, model, pool)
        assert_overlap(first_stage(instance, 2, 50), first_stage(instance, 2, 100))


@pytest.mark.slow
@pytest.mark.parametrize("pool", ["ties", "plain", "mixed"])
def test_a_useless_guess_costs_only_time(pool, monkeypatch):
    monkeypatch.setattr(fallbacks, "guess_shares", lambda program: (program.layout.arrival * float("nan"), None))
    for seed in range(10):
        assert_reaches(exact.solve(small_instance(seed, "configuration", pool)), 50)


def test_a_precision_out_of_reach_is_undecided(monkeypatch, kstage):
    monkeypatch.setattr(refinement, "PATIENCE", -1)
    monkeypatch.setattr(active_set._Component, "solve", lambda self: None)
    outcome = kstage("solve", "-", stdin=kstage("example", "auction").out)
    assert outcome.code == 3
    assert "stage 1: 50 digits were asked for, but the gap reached is" in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize("pair", [(F(1), 1 + F(1, 10**40)), (F(1, 10**30), F(10**30)), (F(1), F(10**400))])
def test_one_hard_pair_among_2000_arrivals(pair):
    instance = examples.auction(1, 3, 2000, 100)
    choices = Choice("p", (Offer(0, pair[0]),)), Choice("q", (Offer(1, pair[1]),)), Choice("r", (Offer(0, pair[1]),))
    stages = tuple((Arrival(f"odd{k}", choices, F(30)), *batch) for k, batch in enumerate(instance.stages))
    assert_reaches(exact.solve(replace(instance, stages=stages)), 50)


@pytest.mark.slow
@pytest.mark.parametrize("instance", [examples.auction(2, 200, 200, 10), examples.graph(2, 200, 200)], ids=MODELS[::-1])
def test_200_stages(instance):
    assert_reaches(exact.solve(instance), 50)


def test_a_large_stage_that_fills_every_vertex_is_exact_without_an_lp(monkeypatch):
    monkeypatch.setattr("exact.lp.solution.solve_lp", None)
    stage = first_stage(bundles(300, equal_prices=True), 2)
    assert stage.gap == 0
    assert {load.value for load in stage.loads.values()} == {1}


@pytest.mark.slow
def test_a_path_of_50000_vertices():
    offline = tuple(Vertex(f"v{j}") for j in range(25_000))
    edges = edge_choices(offline)
    batch = [Arrival(f"u{i}", (edges[i + 1], edges[i])) for i in range(24_999)]
    random.Random(0).shuffle(batch)
    run = exact.solve(Instance("matching", offline, (tuple(batch), (Arrival("last", (edges[0],)),))))
    assert run.value == 24_999 + F(1, 25_000)


@pytest.mark.parametrize("model", MODELS)
def test_scaling_prices_scales_the_results_exactly(model):
    instance, scale = small_instance(5, model, "plain", 8), F(1, 10**30)
    document = instance.to_dict()
    for vertex in document["offline"] if model == "matching" else ():
        vertex["weight"] = F(vertex.get("weight", 1)) * scale
    for arrival in (arrival for batch in document["stages"] for arrival in batch):
        for offer in (offer for choice in arrival.get("configurations", ()) for offer in choice["offers"]):
            offer["price"] = F(offer["price"]) * scale
    run, scaled = exact.solve(instance), exact.solve(Instance.from_dict(document))
    assert scaled.optimum == run.optimum * scale > 0
    assert scaled.value == run.value * scale


@pytest.mark.slow
def test_results_do_not_depend_on_the_hash_seed():
    script = (
        "import exact, json; "
        "print(json.dumps([exact.solve(exact.example(name)).to_dict() for name in ('auction', 'graph', 'hard')]))"
    )
    outputs = {
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in ("1", "2")
    }
    assert len(outputs) == 1


def test_the_callers_decimal_context_is_neither_used_nor_changed():
    instance = small_instance(3, "configuration", "wide", 7)
    expected = exact.solve(instance).to_dict()
    with decimal.localcontext(prec=3, traps=[decimal.Inexact, decimal.FloatOperation]) as context:
        assert exact.solve(instance).to_dict() == expected
        assert decimal.getcontext() is context and context.prec == 3


@pytest.mark.parametrize("seed", range(12))
def test_equal_weights_are_exact(seed):
    instance = examples.graph(seed, 2 + seed, 40, 3)
    offline = tuple(replace(v, weight=F(7, 3), capacity=F(1 + j % 3, 2)) for j, v in enumerate(instance.offline))
    run = exact.solve(Instance.from_dict(replace(instance, offline=offline).to_dict()))
    assert [stage.gap for stage in run.stages] == [0] * instance.K


@pytest.mark.parametrize("name", ["unweighted", "weighted", "hard"])
@pytest.mark.parametrize("digits", [10, 50])
def test_small_rational_optima_are_exact_in_both_models(name, digits):
    instance = exact.example(name)
    runs = [exact.solve(each, digits=digits) for each in (instance, instance.as_configuration())]
    assert {stage.gap for run in runs for stage in run.stages} == {0}
    assert runs[0].value == runs[1].value


def test_rational_loads_are_exact_where_the_shares_are_not_unique():
    offline = tuple(Vertex(f"v{j}", capacity=F(n)) for j, n in enumerate((2, 3, 7, 1)))
    edges = edge_choices(offline)
    batch = Arrival("a", tuple(edges[:3])), Arrival("b", tuple(edges), F(2)), Arrival("c", tuple(edges[1:]), F(1, 3))
    stage = first_stage(Instance("configuration", offline, (batch,)), 3)
    assert stage.gap == 0
    assert {load.value for load in stage.loads.values()} == {F(10, 39)}
