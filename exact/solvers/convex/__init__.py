"""A stage before the last: which solvers run, and the gap that is claimed for their result."""

from fractions import Fraction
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


def solve_regularized(
    model: Model, state: State, batch: Batch, curve: Curve, digits: int, method: Method = "quickest"
) -> tuple[Allocation, Fraction]:
    """A feasible allocation for the stage whose f_k is `curve`, and a bound on its gap.

    The bound is at most 10^−digits times the value after the stage times the curve's scale, or this raises Undecided.
    """
    combinatorial = model == "matching" and method != "general"
    if combinatorial and _has_one_weight(batch):
        return level_loads(state, batch), ZERO

    from exact.solvers.convex.building import build_program
    from exact.solvers.convex.fallbacks import solve_program
    from exact.solvers.convex.rational import is_too_long_to_confirm, rational_candidates

    program = build_program(state, batch, curve, digits)
    if program is None:
        return {}, ZERO
    shares, gap = solve_program(program, general=method != "combinatorial", combinatorial=combinatorial)
    full = program.full(shares)
    crowded = set(program.layout.vertex[full].tolist()) if model == "matching" else set()

    def feasible(allocation: Allocation) -> Allocation:
        return _without_overflow(state, batch, allocation, crowded) if crowded else allocation

    for candidate in map(feasible, rational_candidates(program, shares, gap, full)):
        if is_too_long_to_confirm(state, batch, candidate, curve):
            continue
        try:
            certify_stage(model, state, batch, candidate, curve, ZERO)
        except Rejected:
            continue
        return candidate, ZERO
    allocation = feasible(program.allocation(shares, program.one))
    bound = _rounded_up((gap + 2 * program.rounding) * program.unit)
    if gap > program.aim and bound * 10**digits > (value := state.after(batch, allocation).value) * curve.scale:
        raise Undecided(
            f"{digits} digits were asked for, but the gap reached is {show(bound)} at a value of {show(value)}"
        )
    return allocation, bound


def _without_overflow(state: State, batch: Batch, allocation: Allocation, crowded: set[int]) -> Allocation:
    """A matching takes back what a vertex would dispose of. A full vertex has gain 0, so the gap stays as it is."""
    rooms = {j: state.room(j) for j in crowded}
    kept: Allocation = {}
    for arrival, choice, amount in allocated(batch, allocation):
        if (j := choice.offers[0].vertex) in rooms:
            amount = min(amount, rooms[j])
            rooms[j] -= amount
        if amount:
            kept.setdefault(arrival.id, {})[choice.id] = amount
    return kept


def _rounded_up(bound: Fraction) -> Fraction:
    """To about three digits, which keeps certificates short and leaves the checker room to round."""
    unit = Fraction(10) ** ((bound.numerator.bit_length() - bound.denominator.bit_length()) * 30103 // 100000 - 2)
    return (bound // unit + 2) * unit


def _has_one_weight(batch: Batch) -> bool:
    prices = (choice.offers[0].price for arrival in batch for choice in arrival.choices)
    first = next(filter(None, prices), None)
    return all(price is first or not price or price == first for price in prices)
