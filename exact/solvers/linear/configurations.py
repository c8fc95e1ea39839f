"""The linear stage with configurations: floats find the basis, and exact numbers confirm it or carry on from it.

`demands` lists the program, and `forecast` guesses what most arrivals do. `working_set` keeps only the doubtful ones in
the LP. That restriction is solved, and widened by whatever would gain at its thresholds, until nothing would.
"""

from fractions import Fraction

import numpy as np
from flint import fmpq, fmpz
from scipy.sparse import csc_array

from exact.lp.highs import MANY_ROWS, FloatProgram, Method, run_highs
from exact.lp.optimal_basis import solve_problem
from exact.lp.simplex import Simplex
from exact.lp.standard_form import NOUGHT, Answer, Basis, StandardForm, Vector, to_fraction
from exact.model.allocation import Allocation
from exact.model.parts import Batch
from exact.model.progress import pulse
from exact.model.state import State
from exact.solvers.linear.demands import Demands, list_demands
from exact.solvers.linear.forecast import forecast
from exact.solvers.linear.working_set import Restriction, WorkingSet

TINY = 12
"""With no more offers than this, exact pivots are quicker than any guess."""

MAX_ROUNDS = 20
"""Floats may widen the restriction this often, before exact pivots take over."""

TOLERANCE = 1e-9
"""In floats, a smaller gain is taken for rounding."""


def solve_linear_stage(state: State, batch: Batch) -> tuple[Allocation, list[Fraction]]:
    """An allocation of `batch` that earns the most from `state`, and for each offline vertex a threshold θ_j.

    The thresholds leave a gap of exactly 0. The same input always gives the same answer.
    """
    demands = list_demands(state, batch)
    allocation: Allocation = {}
    thresholds = [Fraction(0)] * len(state.offline)
    if len(demands.vertex):
        working = WorkingSet(demands, forecast(demands))
        answer = _solve(working)
        allocation = _allocation(demands, working, answer)
        thresholds = [to_fraction(dual / demands.price_unit) for dual in answer.multipliers[: len(thresholds)]]
    # A vertex with no capacity is not in the LP. Its threshold costs nothing, so it is set above all its offers.
    closed = {j for j, vertex in enumerate(state.offline) if not vertex.capacity}
    if closed:
        offers = (offer for arrival in batch for choice in arrival.choices for offer in choice.offers)
        for offer in offers:
            if offer.vertex in closed:
                thresholds[offer.vertex] = max(thresholds[offer.vertex], offer.price)
    return allocation, thresholds


def _solve(working: WorkingSet) -> Answer:
    """The answer to the last restriction of `working`, at whose thresholds nothing outside it would gain."""
    if len(working.demands.vertex) > TINY and _improve_in_floats(working):
        pulse("confirming the basis")
        # The floats' basis is usually optimal as it is. To confirm that takes only the basic variables, and no pivot.
        wide = working.active.copy()
        working.tighten()
        point = Simplex(*_exactly(working, working.restrict(working.demands.exact)))
        answer = None if point.repaired else next(point.pivots())
        if answer and not _widen(working, answer):
            return answer
        working.active |= wide
    while True:
        pulse("solving exactly")
        part = working.restrict(working.demands.exact)
        answer = solve_problem(*_exactly(working, part))
        working.adopt(part.names, answer.basic)
        if not _widen(working, answer):
            return answer


def _improve_in_floats(working: WorkingSet) -> bool:
    """Bring the basis to where floats see nothing to gain. False if they do not get there."""
    numbers = working.demands.floats
    for turn in range(MAX_ROUNDS):
        method = _method(working.height, is_first=turn == 0)
        # As equations, most arrivals' rows fall to HiGHS's presolve. Bought room keeps the LP feasible.
        working.active[working.bought] |= method == "interior"
        part = working.restrict(numbers)
        m, n = len(part.limits), len(part.costs)
        equal = working.spent()[part.names[n:]] & (method == "interior")
        lower = np.concatenate([np.zeros(n), np.where(equal, part.limits, -np.inf)])
        upper = np.concatenate([np.full(n, np.inf), part.limits])
        matrix = csc_array((part.entries, (part.rows, part.columns)), shape=(m, n))
        guess = run_highs(FloatProgram(matrix, part.costs, lower, upper), method, working.basic[part.names])
        if not guess or len(np.unique(guess.basic)) < m:
            return False
        working.adopt(part.names, guess.basic)
        wider = working.widen(numbers, guess.duals[: len(numbers.capacities)], tolerance=TOLERANCE)
        if not wider and np.all(guess.duals[equal] > -TOLERANCE):
            return True
    return False


def _method(rows: int, *, is_first: bool) -> Method:
    """How HiGHS is to solve a restriction. A large one starts by an interior point, as there is no good basis yet."""
    if rows <= MANY_ROWS:
        return "primal"
    return "interior" if is_first else "either"


def _exactly(working: WorkingSet, part: Restriction) -> tuple[StandardForm, Basis]:
    """The restriction in the exact LP solver's form, and the basis to start from."""
    columns: list[Vector] = [{} for _ in part.costs]
    entries = {entry: fmpq(entry) for entry in set(part.entries)}
    for r, j, entry in zip(part.rows.tolist(), part.columns.tolist(), part.entries, strict=True):
        columns[j][r] = entries[entry]
    n, m = len(columns), len(part.limits)
    upper = [*[None] * n, *map(fmpq, part.limits)]
    problem = StandardForm(columns, list(map(fmpq, part.costs)), [*[NOUGHT] * n, *[None] * m], upper)
    return problem, Basis(np.flatnonzero(working.basic[part.names]).tolist())


def _widen(working: WorkingSet, answer: Answer) -> bool:
    """Put in play what would gain at the answer's thresholds, exactly. False if nothing would."""
    numbers, unit = working.demands.exact, fmpz(1)
    duals = answer.multipliers[: len(numbers.capacities)]
    for bottom in {dual.q for dual in duals}:
        unit = unit.lcm(bottom)
    return working.widen(numbers, np.array([int(d.p * (unit // d.q)) for d in duals], object), int(unit))


def _allocation(demands: Demands, working: WorkingSet, answer: Answer) -> Allocation:
    """The answer's amounts for the choices in play, and the whole count for each settled choice."""
    in_play = np.flatnonzero(working.active[working.z]).tolist()
    shares = {c: z for c, z in zip(in_play, answer.values, strict=False) if z}
    given = working.settled()
    given[list(shares)] = True
    choices = np.flatnonzero(given & (demands.sources < len(demands.choices)))
    allocation: Allocation = {}
    for c, i, source in np.column_stack([choices, demands.owner[choices], demands.sources[choices]]).tolist():
        arrival = demands.arrivals[i]
        share = to_fraction(shares[c] / demands.count_unit) if c in shares else arrival.count
        allocation.setdefault(arrival.id, {})[demands.choices[source].id] = share
    return allocation
