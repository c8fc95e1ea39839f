"""The convex program of a stage that has a regularizer: the step that Algorithms 1 and 2 repeat.

This file says which solvers run, and what gap is claimed for their result. The gap is a bound on how much any
allocation could improve the stage's objective. The solvers only guess, and the checker confirms the gap later.
"""

from fractions import Fraction
from math import floor
from typing import Literal

from exact.errors import Undecided
from exact.model.allocation import Allocation, allocated
from exact.model.numbers import ZERO, show
from exact.model.parts import Batch, Model
from exact.model.state import State
from exact.solvers.certify import certify_stage
from exact.solvers.flows import level_loads
from proofs_check import Rejected
from proofs_check.shared.curves import Curve

Method = Literal["quickest", "general", "combinatorial"]
"""Which solvers may run on a matching. Tests choose one, to hold it against the other."""

# A gap is claimed to about this many digits, which keeps certificates short.
GAP_DIGITS = 3
LOG10_OF_2 = Fraction(30103, 100000)


def solve_regularized(
    model: Model, state: State, batch: Batch, curve: Curve, digits: int, method: Method = "quickest"
) -> tuple[Allocation, Fraction]:
    """A feasible allocation for the stage whose f_k is `curve`, and a bound on its gap.

    The bound is at most 10^−digits times the value after the stage times the curve's scale, or this raises Undecided.
    It is 0 if the optimum is found exactly.
    """
    # With equal weights the optimum is water-filling (the paper's Remark 1), which flows find exactly.
    combinatorial = model == "matching" and method != "general"
    if combinatorial and _has_one_weight(batch):
        return level_loads(state, batch), ZERO

    from exact.solvers.convex.building import build_program
    from exact.solvers.convex.fallbacks import solve_program
    from exact.solvers.convex.rational import is_too_long_to_confirm, rational_candidates

    # Otherwise the program is solved to many digits, in fixed point.
    program = build_program(state, batch, curve, digits)
    if program is None:
        return {}, ZERO
    shares, gap = solve_program(program, general=method != "combinatorial", combinatorial=combinatorial)
    full = program.full(shares)
    may_overflow = set(program.layout.vertex[full].tolist()) if model == "matching" else set()

    # If that solution looks like one in small fractions, and the checker finds those optimal, the stage is exact.
    for guess in rational_candidates(program, shares, gap, full):
        candidate = _without_overflow(state, batch, guess, may_overflow)
        if is_too_long_to_confirm(state, batch, candidate, curve):
            continue
        if _is_optimal(model, state, batch, candidate, curve):
            return candidate, ZERO

    allocation = _without_overflow(state, batch, program.allocation(shares, program.one), may_overflow)
    bound = _rounded_up((gap + 2 * program.rounding) * program.unit)
    # The program's aim is stricter than what was asked for, so a gap that misses it may still do.
    if gap > program.aim:
        value = state.after(batch, allocation).value
        if bound * 10**digits > value * curve.scale:
            reached = f"the gap reached is {show(bound)} at a value of {show(value)}"
            raise Undecided(f"{digits} digits were asked for, but {reached}")
    return allocation, bound


def _has_one_weight(batch: Batch) -> bool:
    """Whether all the positive weights that a matching's batch can reach are equal."""
    prices = (choice.offers[0].price for arrival in batch for choice in arrival.choices)
    first = next(filter(None, prices), None)
    # Equal weights are mostly one object, and that is far quicker to test than their values.
    return all(price is first or not price or price == first for price in prices)


def _is_optimal(model: Model, state: State, batch: Batch, allocation: Allocation, curve: Curve) -> bool:
    """Whether the checker accepts the allocation with a gap of 0."""
    try:
        certify_stage(model, state, batch, allocation, curve, ZERO)
    except Rejected:
        return False
    return True


def _without_overflow(state: State, batch: Batch, allocation: Allocation, vertices: set[int]) -> Allocation:
    """The allocation less what these vertices have no room for.

    The program lets a vertex dispose of a surplus, which a matching forbids. A full vertex gains nothing from the
    surplus, so the gap stays as it is.
    """
    if not vertices:
        return allocation
    rooms = {j: state.room(j) for j in vertices}
    kept: Allocation = {}
    for arrival, choice, amount in allocated(batch, allocation):
        j = choice.offers[0].vertex
        if j in rooms:
            amount = min(amount, rooms[j])
            rooms[j] -= amount
        if amount:
            kept.setdefault(arrival.id, {})[choice.id] = amount
    return kept


def _rounded_up(bound: Fraction) -> Fraction:
    """The bound to about `GAP_DIGITS` digits. It is raised by a whole unit more, so the checker has room to round."""
    log2 = bound.numerator.bit_length() - bound.denominator.bit_length()
    unit = Fraction(10) ** (floor(log2 * LOG10_OF_2) + 1 - GAP_DIGITS)
    return (bound // unit + 2) * unit
