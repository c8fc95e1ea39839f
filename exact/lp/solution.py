"""Solving a named program, and having the checker accept the answer."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq

from exact.lp.linear_program import LinearProgram, write_terms
from exact.lp.optimal_basis import solve_problem
from exact.lp.parts import Terms
from exact.lp.standard_form import NOUGHT, StandardForm, Status, Vector, to_flint, to_fraction
from exact.model.display import MAX_ROWS, Entries, Result, Rows
from exact.model.numbers import ZERO, with_decimal, write
from proofs_check import check
from proofs_check.support.collector import collector_paused


@dataclass(frozen=True, repr=False)
class Solution(Result):
    """A checked answer. What does not belong to its status is None.

    optimal: `value`, `values` by variable, and `duals` by row: what the value gains for each unit of its limit.
    infeasible: `witness`, weights by row under which the rows add up to an inequality that the bounds rule out.
    unbounded: `values`, a feasible point, and `ray`, a direction from it in which the objective improves for ever.
    """

    program: LinearProgram
    status: Status
    value: Fraction | None = None
    values: Terms | None = None
    duals: Terms | None = None
    witness: Terms | None = None
    ray: Terms | None = None

    def __eq__(self, other: object) -> bool:
        """A program can still change, so it is equal only to itself. Solutions compare theirs by content."""
        return self.to_dict() == other.to_dict() if isinstance(other, Solution) else NotImplemented

    def to_dict(self) -> dict[str, Any]:
        """The `kstage.lp/1` certificate, which holds the program too."""
        document = {"format": "kstage.lp/1", "program": self.program.to_dict(), "status": self.status}
        if self.value is not None:
            document["value"] = write(self.value)
        vectors = {"values": self.values, "duals": self.duals, "witness": self.witness, "ray": self.ray}
        written = {field: write_terms(vector) for field, vector in vectors.items() if vector is not None}
        return document | written

    def _headline(self) -> str:
        return self.status + ("" if self.value is None else f", value {with_decimal(self.value)}")

    def _rows(self) -> Rows:
        if self.witness is not None:
            return ("row", "weight"), self.witness.items()
        values = (self.values or {}).items()
        if (ray := self.ray) is not None:
            return ("variable", "value", "ray"), ((name, value, ray[name]) for name, value in values)
        return ("variable", "value"), values


@collector_paused()
def solve_lp(problem: object) -> Solution:
    """Solve a LinearProgram or a `pulp.LpProblem` exactly. `proofs_check` has accepted whatever is returned.

    Raises InputError for integer variables, and for a number that is not finite.

    >>> import exact
    >>> lp = exact.LinearProgram("max")
    >>> lp.add_variable("x", cost=1)
    >>> lp.add_row("most", {"x": 1}, "<=", 0.1)
    >>> exact.solve_lp(lp)
    <Solution: optimal, value 1/10>
    >>> lp.add_row("least", {"x": 1}, ">=", 0.100000000001)
    >>> exact.solve_lp(lp).witness
    {'most': Fraction(1, 1), 'least': Fraction(-1, 1)}
    """
    solution = unchecked_solution(as_program(problem))
    check(solution.to_dict(), unlimited=True)
    return solution


def as_program(problem: object) -> LinearProgram:
    """A program of our own, which later changes to `problem` do not reach."""
    if isinstance(problem, LinearProgram):
        program = copy(problem)
        program.variables, program.rows = dict(problem.variables), dict(problem.rows)
        return program
    from exact.lp.from_pulp import from_pulp

    return from_pulp(problem)


def unchecked_solution(program: LinearProgram) -> Solution:
    """For callers that put it before the checker themselves."""
    sign = 1 if program.sense == "max" else -1
    answer = solve_problem(_numbered(program, sign))
    if answer.status == "infeasible":
        return Solution(program, "infeasible", witness=_named(program.rows, answer.multipliers))
    values = _named(program.variables, answer.values)
    if answer.status == "unbounded":
        ray = _named(program.variables, (answer.ray.get(j, NOUGHT) for j in range(len(values))))
        return Solution(program, "unbounded", values=values, ray=ray)
    pairs = zip(program.variables.values(), answer.values, strict=True)
    value = program.constant + to_fraction(sum((to_flint(v.cost) * x for v, x in pairs if x), NOUGHT))
    return Solution(program, "optimal", value, values, _named(program.rows, (sign * y for y in answer.multipliers)))


def _numbered(program: LinearProgram, sign: int) -> StandardForm:
    columns: dict[str, Vector] = {name: {} for name in program.variables}
    variables, rows = program.variables.values(), program.rows.values()
    for r, row in enumerate(rows):
        for name, coefficient in row.terms.items():
            columns[name][r] = to_flint(coefficient)
    lower = [v.lower for v in variables] + [None if row.relation == "<=" else row.limit for row in rows]
    upper = [v.upper for v in variables] + [None if row.relation == ">=" else row.limit for row in rows]
    return StandardForm(
        list(columns.values()),
        [sign * to_flint(v.cost) for v in variables],
        [None if bound is None else to_flint(bound) for bound in lower],
        [None if bound is None else to_flint(bound) for bound in upper],
    )


def _named(names: Iterable[str], values: Iterable[fmpq]) -> Terms:
    found = {name: to_fraction(value) if value else ZERO for name, value in zip(names, values, strict=True)}
    return Entries(found) if len(found) > MAX_ROWS else found
