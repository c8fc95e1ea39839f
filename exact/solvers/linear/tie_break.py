"""Greedy's tie-break in the configuration model: one allocation out of the many that earn the most.

Any optimal thresholds describe all the optimal allocations, by complementary slackness. The rule picks one point of
that set by exact pivots, so the result does not depend on which optimum or which thresholds a solver found.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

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


class _Limit(NamedTuple):
    """One of the two conditions that an optimal allocation meets at a vertex.

    What the vertex gets above its threshold must fit. With what it gets at the threshold, it must be filled.
    """

    vertex: int
    fills: bool


@dataclass(frozen=True)
class _Tie:
    """An arrival's best choices, each with what a unit of it adds to each limit. If `spent`, all of it is used."""

    arrival: Arrival
    spent: bool
    choices: list[tuple[Choice, dict[_Limit, Fraction]]]


def first_best(state: State, batch: Batch, thresholds: list[Fraction]) -> Allocation:
    """Of the allocations that earn the most, and of those with the least total, the lexicographically largest."""
    bounds: dict[_Limit, Fraction] = {}
    allocation: Allocation = {}
    ties = []
    for arrival in batch:
        if not arrival.count:
            continue
        tie = _best_choices(arrival, thresholds)
        for limit in {limit for _, column in tie.choices for limit in column} - bounds.keys():
            bounds[limit] = _bound(state, limit, thresholds[limit.vertex])
        if tie.spent and len(tie.choices) == 1:
            # Most arrivals have one best choice, which takes all of them. They only use up the bounds.
            choice, column = tie.choices[0]
            allocation[arrival.id] = {choice.id: arrival.count}
            for limit, amount in column.items():
                bounds[limit] -= amount * arrival.count
        elif tie.choices:
            ties.append(tie)
    for group in _connected(ties):
        allocation |= _settle(group, bounds)
    return {arrival.id: allocation[arrival.id] for arrival in batch if arrival.id in allocation}


def _bound(state: State, limit: _Limit, threshold: Fraction) -> Fraction:
    """The vertex's capacity, less what it already holds at the prices that count towards this limit."""
    lots = state.held[limit.vertex]
    counted = (amount for price, amount in lots if price > threshold or (limit.fills and price == threshold))
    return state.offline[limit.vertex].capacity - sum(counted, ZERO)


def _best_choices(arrival: Arrival, thresholds: list[Fraction]) -> _Tie:
    """The choices that gain most at these thresholds. Those that add to no limit would be sent for nothing."""
    gains = [
        sum((o.amount * (o.price - thresholds[o.vertex]) for o in c.offers if o.price > thresholds[o.vertex]), ZERO)
        for c in arrival.choices
    ]
    best = max(gains, default=ZERO)
    choices = []
    for choice, gain in zip(arrival.choices, gains, strict=True):
        if gain == best and (column := _column(choice, thresholds)):
            choices.append((choice, column))
    return _Tie(arrival, best > 0, choices)


def _column(choice: Choice, thresholds: list[Fraction]) -> dict[_Limit, Fraction]:
    """What one unit of the choice adds to each limit. A vertex whose threshold is 0 need not be filled."""
    column: defaultdict[_Limit, Fraction] = defaultdict(Fraction)
    for offer in choice.offers:
        if not offer.amount:
            continue
        if offer.price > thresholds[offer.vertex]:
            column[_Limit(offer.vertex, fills=False)] += offer.amount
        if offer.price >= thresholds[offer.vertex] > 0:
            column[_Limit(offer.vertex, fills=True)] += offer.amount
    return dict(column)


def _connected(ties: list[_Tie]) -> Iterator[list[_Tie]]:
    """Groups that share no vertex, each in the order of arrival."""
    vertices_of = {n: {limit.vertex for _, column in tie.choices for limit in column} for n, tie in enumerate(ties)}
    for group in connected_groups(vertices_of):
        yield [ties[n] for n in sorted(group)]


def _optimal_face(ties: list[_Tie], bounds: dict[_Limit, Fraction]) -> StandardForm:
    """The optimal allocations of these arrivals, as an LP that minimises their total."""
    lower: list[fmpq | None] = [to_flint(tie.arrival.count) if tie.spent else None for tie in ties]
    upper: list[fmpq | None] = [to_flint(tie.arrival.count) for tie in ties]
    rows: dict[_Limit, int] = {}
    columns: list[Vector] = []
    costs: list[fmpq] = []
    for i, tie in enumerate(ties):
        for _, column in tie.choices:
            for limit in (limit for limit in column if limit not in rows):
                rows[limit] = len(lower)
                lower.append(to_flint(bounds[limit]) if limit.fills else None)
                upper.append(None if limit.fills else to_flint(bounds[limit]))
            columns.append({i: UNIT} | {rows[limit]: to_flint(amount) for limit, amount in column.items()})
            costs.append(NOUGHT if tie.spent else -UNIT)
    return StandardForm(columns, costs, [NOUGHT] * len(columns) + lower, [None] * len(columns) + upper)


def _settle(ties: list[_Tie], bounds: dict[_Limit, Fraction]) -> Allocation:
    """Maximise each amount in turn. The problem's bounds close in on the answer."""
    problem = _optimal_face(ties, bounds)
    point = Simplex(problem, Basis(solve_problem(problem).basic))

    def fix(v: int) -> None:
        """A variable that cannot move, and is not basic, need never be priced again."""
        problem.lower[v] = problem.upper[v] = point.values[v]
        if v not in point.position:
            for r in problem.column(v):
                problem.rows[r].pop(v, None)

    # First the total is minimised. Fixing each variable that has a reduced cost then keeps it at its least.
    next(filter(None, point.pivots()))
    for v in point.reduced:
        fix(v)
    allocation: Allocation = {}
    variables = iter(range(len(problem.columns)))
    for tie in ties:
        pulse("breaking ties")
        left = to_flint(tie.arrival.count)
        for (choice, _), v in zip(tie.choices, variables, strict=False):
            if problem.upper[v] is None:
                for blocking in list(point.maximise(v, left)):
                    fix(blocking)
            fix(v)
            if amount := point.values[v]:
                allocation.setdefault(tie.arrival.id, {})[choice.id] = to_fraction(amount)
                left = left - amount
    return allocation
