"""Greedy's tie-break in the configuration model: one allocation out of the many that earn the most.

Any optimal thresholds describe all the optimal allocations, by complementary slackness. The rule picks one point of
that set by exact pivots, so the result does not depend on which optimum or which thresholds a solver found.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq

from exact.lp.optimal_basis import solve_problem
from exact.lp.simplex import Simplex
from exact.lp.standard_form import NOUGHT, UNIT, Basis, StandardForm, Vector, to_flint, to_fraction
from exact.model.allocation import Allocation
from exact.model.numbers import ZERO
from exact.model.parts import Arrival, Batch, Choice
from exact.model.progress import pulse
from exact.model.state import State
from exact.solvers.components import connected_groups

Limit = tuple[int, bool]
"""(j, False): what j is sent above its threshold fits. (j, True): with what is sent at the threshold, it fills j."""


@dataclass(frozen=True)
class _Tie:
    """An arrival's best choices, each with what a unit of it adds to each limit. If `spent`, all of it is used."""

    arrival: Arrival
    spent: bool
    choices: list[tuple[Choice, dict[Limit, Fraction]]]


def first_best(state: State, batch: Batch, thresholds: list[Fraction]) -> Allocation:
    """Of the allocations that earn the most, and of those with the least total, the lexicographically largest."""
    bounds: dict[Limit, Fraction] = {}
    found: Allocation = {}
    ties = []
    for tie in (_best_choices(arrival, thresholds) for arrival in batch if arrival.count):
        for j, fills in {limit for _, column in tie.choices for limit in column} - bounds.keys():
            held = (a for price, a in state.held[j] if price > thresholds[j] or (fills and price == thresholds[j]))
            bounds[j, fills] = state.offline[j].capacity - sum(held, ZERO)
        if tie.spent and len(tie.choices) == 1:
            choice, column = tie.choices[0]
            found[tie.arrival.id] = {choice.id: tie.arrival.count}
            for limit, amount in column.items():
                bounds[limit] -= amount * tie.arrival.count
        elif tie.choices:
            ties.append(tie)
    for group in _connected(ties):
        found |= _settle(group, bounds)
    return {arrival.id: amounts for arrival in batch if (amounts := found.get(arrival.id))}


def _best_choices(arrival: Arrival, thresholds: list[Fraction]) -> _Tie:
    gains = [
        sum((o.amount * (o.price - thresholds[o.vertex]) for o in c.offers if o.price > thresholds[o.vertex]), ZERO)
        for c in arrival.choices
    ]
    best, choices = max(gains, default=ZERO), []
    for choice in (choice for choice, gain in zip(arrival.choices, gains, strict=True) if gain == best):
        column: defaultdict[Limit, Fraction] = defaultdict(Fraction)
        for offer in (offer for offer in choice.offers if offer.amount):
            if offer.price > thresholds[offer.vertex]:
                column[offer.vertex, False] += offer.amount
            if offer.price >= thresholds[offer.vertex] > 0:
                column[offer.vertex, True] += offer.amount
        if column:
            choices.append((choice, dict(column)))
    return _Tie(arrival, best > 0, choices)


def _connected(ties: list[_Tie]) -> Iterator[list[_Tie]]:
    """Groups that share no vertex, each in the order of arrival."""
    vertices_of = {n: {j for _, column in tie.choices for j, _ in column} for n, tie in enumerate(ties)}
    for group in connected_groups(vertices_of):
        yield [ties[n] for n in sorted(group)]


def _optimal_face(ties: list[_Tie], bounds: dict[Limit, Fraction]) -> StandardForm:
    """The optimal allocations of these arrivals, as an LP that minimises their total."""
    lower: list[fmpq | None] = [to_flint(tie.arrival.count) if tie.spent else None for tie in ties]
    upper: list[fmpq | None] = [to_flint(tie.arrival.count) for tie in ties]
    rows: dict[Limit, int] = {}
    columns: list[Vector] = []
    costs: list[fmpq] = []
    for i, tie in enumerate(ties):
        for _, column in tie.choices:
            for limit in (limit for limit in column if limit not in rows):
                rows[limit] = len(lower)
                lower.append(to_flint(bounds[limit]) if limit[1] else None)
                upper.append(None if limit[1] else to_flint(bounds[limit]))
            columns.append({i: UNIT} | {rows[limit]: to_flint(amount) for limit, amount in column.items()})
            costs.append(NOUGHT if tie.spent else -UNIT)
    return StandardForm(columns, costs, [NOUGHT] * len(columns) + lower, [None] * len(columns) + upper)


def _settle(ties: list[_Tie], bounds: dict[Limit, Fraction]) -> Allocation:
    """Maximise each amount in turn. The problem's bounds close in on the answer."""
    problem = _optimal_face(ties, bounds)
    point = Simplex(problem, Basis(solve_problem(problem).basic))

    def fix(v: int) -> None:
        """A variable that cannot move, and is not basic, need never be priced again."""
        problem.lower[v] = problem.upper[v] = point.values[v]
        if v not in point.position:
            for r in problem.column(v):
                problem.rows[r].pop(v, None)

    next(filter(None, point.pivots()))
    for v in point.reduced:
        fix(v)
    found: Allocation = {}
    variables = iter(range(len(problem.columns)))
    for tie in ties:
        pulse("breaking ties")
        left = to_flint(tie.arrival.count)
        for (choice, _), v in zip(tie.choices, variables, strict=False):
            for held in (*(point.maximise(v, left) if problem.upper[v] is None else ()), v):
                fix(held)
            if amount := point.values[v]:
                found.setdefault(tie.arrival.id, {})[choice.id] = to_fraction(amount)
                left = left - amount
    return found
