"""Every result shows its answer in a line, and as a table in a notebook."""

import pickle
from fractions import Fraction
from functools import cache
from xml.etree import ElementTree

import pytest

import exact
from exact.model.display import MAX_ROWS, Entries


@cache
def run():
    return exact.solve(exact.example("graph", size=60))


def lone():
    return exact.from_rows([{"online": "u", "offline": "a"}], stages=1)


RESULTS = {
    "<Run: regularized, K = 3, value 57, optimum 81, ratio 19/27 ≈ 0.7037>": lambda: exact.solve(exact.example("hard")),
    "<Run: regularized, K = 4, value ≈": run,
    "<Stage: 1 of 4, 15 arrivals, value ": lambda: run().stages[0],
    "<Entries: 60 entries, {v1: ": lambda: run().stages[0].loads,
    "<Entries: 60 entries, {v1: {": lambda: run().stages[2].levels,
    "<Entries: ": lambda: run().allocation,
    "<Entries: 15 entries, {u1: {": lambda: run().stages[0].allocation,
    "<Multipliers: alpha, ": lambda: run().stages[1].multipliers,
    "<Part: ": lambda: run().stages[1].decomposition[0],
    "<State: 60 offline, value ": lambda: run().stages[1].after,
    "<Regularizer: (1/2 + 1/2·x)^2>": lambda: exact.regularizer(1, 3),
    "<Offline: ": lambda: run().offline,
    "<Instance: matching, 60 offline": lambda: run().instance,
    "<Allocator: 0 of 2 batches so far, value 0>": lambda: exact.Allocator("matching", [], 2),
    "best is batched-greedy, at 1>": lambda: exact.compare(exact.example("unweighted")),
    "<Expectation: at least ": lambda: exact.solve(exact.example("hard"), integral=True).expectation,
    "on average, and at least 0.500000 of": lambda: exact.solve(lone(), integral=True).expectation,
    "<Instance: matching, 1 offline, 1 arrival, K = 1>": lambda: lone(),
    "<Stage: 1 of 1, 1 arrival, ": lambda: exact.solve(lone()).stages[0],
    "for 1 arrival and 1 vertex>": lambda: exact.solve(lone()).stages[0].multipliers,
    "mean ratio online-greedy ": lambda: exact.experiment(2, runs=1, users=4, advertisers=3),
}


@pytest.mark.parametrize("expected", RESULTS)
def test_a_result_is_short_and_has_its_answer(expected):
    result = RESULTS[expected]()
    assert expected in repr(result) and len(repr(result)) < 330
    assert len(ElementTree.fromstring(result._repr_html_()).findall("tr")) <= MAX_ROWS + 2


def test_a_long_series_shows_its_start_and_is_still_a_tuple():
    stages = exact.solve(exact.example("hard", K=30)).stages
    assert repr(stages).startswith("(<Stage: 1 of 30") and repr(stages).endswith(", … 25 more)")
    assert pickle.loads(pickle.dumps(stages)) == tuple(stages)
    assert len(repr(run().stages[0].decomposition)) < 500
    assert repr(run().stages) == repr(tuple(run().stages))


def test_solutions_are_equal_if_their_programs_and_answers_are():
    program = exact.factor_revealing_lp(2)
    solution = exact.solve_lp(program)
    assert solution == exact.solve_lp(program) == pickle.loads(pickle.dumps(solution))
    program.add_variable("idle")
    assert solution != exact.solve_lp(program)


def test_ids_stay_text_and_long_numbers_stay_short():
    entries = Entries({"<b>&": Fraction(10**5000 + 1, 3)})
    assert repr(entries) == "<Entries: 1 entry, {<b>&: ≈3.33333333333e+4999}>"
    assert ElementTree.fromstring(entries._repr_html_()).find("tr/td").text == "<b>&"


@pytest.mark.slow
def test_results_draw_their_figures(tmp_path):
    for result in (run(), exact.regularizer(2, 4), exact.experiment(2, runs=2, users=4, advertisers=3)):
        assert result.plot(tmp_path / "figure.svg").axes
        assert (tmp_path / "figure.svg").read_text().startswith("<?xml")
