import subprocess
import sys
import threading
from pathlib import Path

import highspy
import numpy as np
import pytest
from scipy import sparse

import exact
from exact.lp import highs
from exact.model.progress import listening
from tests.lp.programs import random_program
from tests.lp.rubbish import RUBBISH, spoil_highs

NEIGHBOUR = """
import highspy, pulp, exact

def theirs(threads):
    problem = pulp.LpProblem(sense=pulp.LpMaximize)
    x = problem.add_variable("x", 0) if hasattr(problem, "add_variable") else pulp.LpVariable("x", 0)
    problem += x
    problem += 2 * x <= 1
    problem.solve(pulp.HiGHS(msg=False, threads=threads))
    print(x.value())

def ours():
    from exact.solvers.linear import configurations
    # Without this fallback, only a guess that worked gives an answer.
    configurations.solve_problem = None
    exact.offline(exact.example("auction"))

for threads in (1, 3, 2):
    ours()
    theirs(threads)
    ours()
    theirs(threads)
    highspy.Highs.resetGlobalScheduler(True)
"""


@pytest.mark.slow
def test_the_callers_highs_works_before_and_after_ours_with_any_number_of_threads():
    output = subprocess.check_output([sys.executable, "-c", NEIGHBOUR], text=True, cwd=Path(__file__).parents[2])
    assert output.split() == ["0.5"] * 6


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", RUBBISH)
def test_rubbish_from_highs_costs_only_time(monkeypatch, kind):
    def answers():
        solutions = (exact.solve_lp(random_program(seed, most=8)) for seed in range(12))
        return [(solution.status, solution.value) for solution in solutions]

    expected = answers()
    assert {status for status, _ in expected} == {"optimal", "infeasible", "unbounded"}
    calls = spoil_highs(monkeypatch, kind)
    assert answers() == expected
    assert calls


@pytest.mark.parametrize("method", ["primal", "interior"])
def test_an_interrupt_reaches_the_caller_and_stops_highs(monkeypatch, method):
    interrupted, ended, statuses = threading.Event(), threading.Event(), []

    class Slow(highspy.Highs):
        def run(self):
            interrupted.wait(60)
            super().run()
            statuses.append(self.getModelStatus())
            ended.set()

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(highspy, "Highs", Slow)
    matrix = sparse.csc_array(np.random.default_rng(0).random((150, 150)))
    program = highs.FloatProgram(matrix, np.ones(150), np.zeros(300), np.ones(300))
    with listening(interrupt), pytest.raises(KeyboardInterrupt):
        highs.run_highs(program, method)
    interrupted.set()
    assert ended.wait(60)
    assert statuses[0] == highspy.HighsModelStatus.kInterrupt
