"""To and from PuLP 3 and 4."""

import re
import warnings
from fractions import Fraction
from typing import Any

import pulp

from exact.errors import InputError
from exact.lp.names import portable_names
from exact.lp.program import LinearProgram, Terms
from exact.model.numbers import describe, show

_RELATIONS = {pulp.LpConstraintLE: "<=", pulp.LpConstraintGE: ">=", pulp.LpConstraintEQ: "="}


def from_pulp(problem: Any) -> LinearProgram:
    """The numbers are those that PuLP holds, each float read as its shortest decimal."""
    if not isinstance(problem, pulp.LpProblem):
        raise InputError(f"expected an exact.LinearProgram or a pulp.LpProblem, found {describe(problem)}")
    if problem.has_sos() if hasattr(problem, "has_sos") else problem.sos1 or problem.sos2:
        raise InputError("the problem has special ordered sets; only linear programs are solved")
    objective = problem.objective
    costs = {} if objective is None else _by_name(objective)
    sense = "max" if problem.sense == pulp.LpMaximize else "min"
    program = LinearProgram(sense, constant=0 if objective is None else objective.constant)
    for variable in problem.variables():
        name = variable.name
        if variable.cat != pulp.LpContinuous:
            raise InputError(f"variable {name!r} is an integer variable; only linear programs are solved")
        program.add_variable(name, cost=costs.get(name, 0), lower=variable.lowBound, upper=variable.upBound)
    for name, row in _rows(problem):
        program.add_row(name, _by_name(row), _RELATIONS[row.sense], -row.constant)
    return program


def _by_name(expression: Any) -> dict[str, object]:
    return {variable.name: coefficient for variable, coefficient in expression.items()}


def _rows(problem: Any) -> list[tuple[str, Any]]:
    # PuLP 3 knows an unnamed row's name only as a key of its dict, the use of which it deprecates.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        rows = problem.constraints
        return list(rows.items()) if hasattr(rows, "items") else [(row.name, row) for row in rows()]


def to_pulp(program: LinearProgram) -> Any:
    problem = pulp.LpProblem("kstage", pulp.LpMaximize if program.sense == "max" else pulp.LpMinimize)
    names, row_names = portable_names(program)
    new_variable = getattr(problem, "add_variable", pulp.LpVariable)
    variables = {}
    for name, variable in program.variables.items():
        bounds = (None if b is None else _float(b, f"variable {name!r}") for b in (variable.lower, variable.upper))
        variables[name] = new_variable(names[name], *bounds)

    def expression(terms: Terms, constant: Fraction, place: str) -> Any:
        pairs = [(variables[name], _float(coefficient, place)) for name, coefficient in terms.items()]
        return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(pairs) + _float(constant, place)

    costs = {name: variable.cost for name, variable in program.variables.items()}
    problem.setObjective(expression(costs, program.constant, "the objective"))
    for name, row in program.rows.items():
        left = expression(row.terms, -row.limit, f"row {name!r}")
        constraint = left <= 0 if row.relation == "<=" else left >= 0 if row.relation == ">=" else left == 0
        # PuLP 4 keeps a leading underscore for the rows that it names itself.
        problem.addConstraint(constraint, re.sub("^_", "#", row_names[name]))
    return problem


def _float(value: Fraction, place: str) -> float:
    if value and not 1e-307 < abs(value) < 1e308:
        raise InputError(f"{place}: {show(value)} is outside the range of PuLP's floats; exact.lp_text can write it")
    return float(value)
