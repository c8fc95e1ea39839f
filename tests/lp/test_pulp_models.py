"""These run under PuLP 3 and under PuLP 4."""

from fractions import Fraction

import pulp
import pytest

import exact
from exact.bounds.factor_revealing import factor_revealing_lp
from exact.bounds.offline_lp import offline_lp
from tests.lp import programs

pytestmark = pytest.mark.filterwarnings("error")


def new_problem(sense=pulp.LpMinimize):
    problem = pulp.LpProblem("test", sense)
    return problem, getattr(problem, "add_variable", pulp.LpVariable)


def test_rows_bounds_and_the_constant_are_read_exactly():
    problem, variable = new_problem(pulp.LpMaximize)
    x, y, free = variable("x", 0, 0.1), variable("y", -1), variable("free")
    problem += 3 * x - y + 0.7
    problem += x + y >= 0.3, "cover"
    problem += free == x - 5
    problem += x + free <= 9
    solution = exact.solve_lp(problem)
    assert solution.value == Fraction(8, 10)
    assert solution.values == {"x": Fraction(1, 10), "y": Fraction(2, 10), "free": Fraction(-49, 10)}
    assert solution.duals == {"cover": -1, "_C1": 0, "_C2": 0}


def test_infeasible_unbounded_and_no_objective():
    problem, variable = new_problem()
    x = variable("x")
    problem += x <= 0.1, "most"
    assert exact.solve_lp(problem).value == 0
    problem += x
    assert exact.solve_lp(problem).ray == {"x": -1}
    problem += x >= 0.100000000001, "least"
    assert exact.solve_lp(problem).witness == {"most": 1, "least": -1}


@pytest.mark.parametrize("kind", ["Integer", "Binary"])
def test_integer_variables_are_refused(kind):
    problem, variable = new_problem()
    problem += variable("n", 0, 1, kind)
    with pytest.raises(exact.InputError, match="variable 'n' is an integer variable"):
        exact.solve_lp(problem)


def test_special_ordered_sets_are_refused():
    problem, variable = new_problem()
    x, y = variable("x", 0), variable("y", 0)
    problem += x + y
    if hasattr(problem, "add_sos_group"):
        problem.add_sos_group(pulp._rustcore.SosKind.Sos1, "s", {x: 1, y: 2})
    else:
        problem.sos1["s"] = {x: 1, y: 2}
    with pytest.raises(exact.InputError, match="special ordered sets"):
        exact.solve_lp(problem)


def test_decimal_programs_survive_the_round_trip():
    for lp in [programs.awkward(), *(programs.random_program(seed, [0, 1, -1, 0.1, -2.5]) for seed in range(60))]:
        ours, theirs = exact.solve_lp(lp), exact.solve_lp(lp.to_pulp())
        assert (ours.status, ours.value, len(lp.rows)) == (theirs.status, theirs.value, len(theirs.program.rows))


@pytest.mark.parametrize("lp", [factor_revealing_lp(4), offline_lp(programs.awkward_instance()), programs.mixed()])
def test_a_float_solver_agrees_through_pulp(lp):
    problem = lp.to_pulp()
    problem.solve(pulp.HiGHS(msg=False))
    assert pulp.value(problem.objective) == pytest.approx(float(exact.solve_lp(lp).value))


def test_numbers_that_no_float_holds_are_refused():
    with pytest.raises(exact.InputError, match=r"the objective: .* is outside the range of PuLP's floats"):
        factor_revealing_lp(200).to_pulp()
