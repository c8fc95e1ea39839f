import random
from collections import Counter
from fractions import Fraction
from itertools import islice

import pytest

import exact
import proofs_check
from exact.lp import basis_factors, simplex
from exact.lp import solution as solutions
from exact.lp.highs_basis import Guesser
from exact.lp.standard_form import Basis
from tests.lp import programs
from tests.lp.programs import program, random_program


def test_an_optimum_comes_with_values_and_duals_by_name():
    solution = exact.solve_lp(programs.mixed())
    assert (solution.status, solution.value) == ("optimal", Fraction(23, 6))
    assert solution.values == {"x": Fraction(3, 2), "y": Fraction(1, 2), "w": Fraction(-1, 3), "free": -1}
    assert solution.duals == {"demand": Fraction(3, 2), "spread": Fraction(-1, 2), "link": 1, "loose": 0}
    assert solution.witness is solution.ray is None


def test_a_contradiction_below_float_tolerance_is_found():
    solution = exact.solve_lp(programs.infeasible())
    assert (solution.status, solution.value, solution.witness) == ("infeasible", None, {"most": 1, "least": -1})
    assert exact.solve_lp(programs.crossed()).status == "infeasible"


def test_an_unbounded_program_has_a_ray():
    solution = exact.solve_lp(programs.unbounded())
    assert solution.status == "unbounded"
    assert solution.ray["y"] >= solution.ray["x"] > 0


def test_a_ray_below_float_tolerance_is_found():
    lp = program("max", {"x": (1 + Fraction(1, 10**50), 0, None), "y": (-1, 0, None)}, {"r": ([1, -1], "<=", 1)})
    assert exact.solve_lp(lp).status == "unbounded"


def test_a_solution_keeps_the_program_as_it_was_solved():
    lp = programs.mixed()
    solution = exact.solve_lp(lp)
    lp.add_row("later", {"x": 1}, "<=", 0)
    assert "minimum" in proofs_check.check(solution.to_dict())[1]


def test_a_wrong_answer_is_never_returned(monkeypatch):
    honest = solutions.solve_problem

    def careless(problem):
        answer = honest(problem)
        answer.multipliers[0] *= 2
        return answer

    monkeypatch.setattr(solutions, "solve_problem", careless)
    with pytest.raises(proofs_check.Rejected, match="duals"):
        exact.solve_lp(programs.mixed())


def lie(self, point):
    """Any variables at all, so often a singular basis."""
    rng, everything = random.Random(len(point.values)), range(len(point.values))
    basic = [rng.choice(everything) for _ in point.basic]
    return Basis(basic, frozenset(rng.sample(everything, len(basic))), rng.choice(everything))


@pytest.mark.slow
@pytest.mark.parametrize("numbers", [programs.ORDINARY, programs.HARSH], ids=["ordinary", "harsh"])
def test_the_answer_does_not_depend_on_the_guess(monkeypatch, numbers):
    lps = [random_program(seed, numbers, most=4 + seed % 7) for seed in range(100)]

    def answers():
        return [(solution.status, solution.value) for solution in map(exact.solve_lp, lps)]

    expected = answers()
    assert min(Counter(status for status, _ in expected)[s] for s in ("optimal", "infeasible", "unbounded")) > 8
    monkeypatch.setattr(Guesser, "guess", lie)
    assert answers() == expected
    monkeypatch.setattr(Guesser, "guess", lambda *_: None)
    monkeypatch.setattr(basis_factors, "MAX_FILL", 0)
    monkeypatch.setattr(simplex, "MAX_CHANGES", 2)
    assert answers() == expected


def cycling():
    """Chvátal's example. The largest reduced cost, with ties going to the least index, cycles in six pivots."""
    rows = {
        "a": ([0.5, -5.5, -2.5, 9], "<=", 0),
        "b": ([0.5, -1.5, -0.5, 1], "<=", 0),
        "c": ([1, 0, 0, 0], "<=", 1),
    }
    return program("max", {f"x{j}": (cost, 0, None) for j, cost in enumerate([10, -57, -9, -24])}, rows)


def beale():
    rows = {
        "a": (["1/4", -60, "-1/25", 9], "<=", 0),
        "b": (["1/2", -90, "-1/50", 3], "<=", 0),
        "c": ([0, 0, 1, 0], "<=", 1),
    }
    return program("min", {f"x{j}": (cost, 0, None) for j, cost in enumerate(["-3/4", 150, "-1/50", 6])}, rows)


def dual_of(lp):
    sign = 1 if lp.sense == "max" else -1
    rows = {
        name: ([row.terms.get(name, 0) for row in lp.rows.values()], ">=", sign * variable.cost)
        for name, variable in lp.variables.items()
    }
    variables = {name: (sign * row.limit, 0, None) for name, row in lp.rows.items()}
    return program("min" if sign > 0 else "max", variables, rows)


@pytest.mark.parametrize("guessing", [True, False])
@pytest.mark.parametrize(("lp", "optimum"), [(cycling(), 1), (beale(), Fraction(-1, 20))])
def test_programs_that_cycle_are_solved(monkeypatch, guessing, lp, optimum):
    if not guessing:
        monkeypatch.setattr(Guesser, "guess", lambda *_: None)
    assert exact.solve_lp(lp).value == exact.solve_lp(dual_of(lp)).value == optimum


@pytest.mark.parametrize("lp", [cycling(), dual_of(cycling())], ids=["primal", "dual"])
def test_they_do_cycle_without_blands_rule(monkeypatch, lp):
    monkeypatch.setattr(simplex, "MAX_STALL", 1000)
    problem = solutions._numbered(lp, 1 if lp.sense == "max" else -1)
    point = simplex.Simplex(problem, Basis(list(range(len(lp.variables), len(problem.lower)))))
    assert not any(islice(point.pivots(), 200))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda lp: exact.LinearProgram("maximum"), "sense: expected 'max' or 'min', found 'maximum'"),
        (lambda lp: lp.add_variable("x"), "variable 'x': the name is repeated"),
        (lambda lp: lp.add_variable(3), "the name of a variable must be text, found 3"),
        (lambda lp: lp.add_variable("v", cost=float("nan")), "variable 'v', cost: 'nan' is not a number"),
        (lambda lp: lp.add_variable("v", lower=float("inf")), "variable 'v', lower bound: 'inf' is not a number"),
        (lambda lp: lp.add_row("link", {}, "=", 0), "row 'link': the name is repeated"),
        (lambda lp: lp.add_row("r", {"v": 1}, "=", 0), "row 'r': unknown variable 'v'"),
        (lambda lp: lp.add_row("r", {"x": True}, "=", 0), "row 'r', coefficient of 'x': expected a number, found true"),
        (lambda lp: lp.add_row("r", [1, 2], "=", 0), "row 'r': expected a dict"),
        (lambda lp: lp.add_row("r", {"x": 1}, "<", 0), "row 'r': expected '<=', '>=' or '=', found '<'"),
        (lambda lp: lp.add_row("r", {"x": 1}, "=", "1/0"), "row 'r', limit: '1/0' divides by zero"),
        (lambda lp: exact.solve_lp("p.lp"), "expected an exact.LinearProgram or a pulp.LpProblem, found 'p.lp'"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(build, message):
    lp = programs.mixed()
    with pytest.raises(exact.InputError, match=message):
        build(lp)
    assert lp.to_dict() == programs.mixed().to_dict()


def test_a_solution_shows_its_answer_briefly():
    wide = exact.solve_lp(program("max", {f"x{j}": ("1/7", 0, 1) for j in range(500)}, {}))
    assert repr(wide) == "<Solution: optimal, value 500/7 ≈ 71.4286>"
    assert len(repr(wide.values)) < 200
    assert "<td>least</td><td>-1</td>" in exact.solve_lp(programs.infeasible())._repr_html_()
    assert "<th>ray</th>" in exact.solve_lp(programs.unbounded())._repr_html_()
