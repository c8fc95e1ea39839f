"""The baselines that spread the load. Their loads are unique, so they have no ties to break."""

from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from exact.model.numbers import ONE, ZERO
from exact.model.parts import Arrival
from exact.model.state import State
from exact.policies.one_by_one import one_by_one
from exact.solvers.convex import solve_regularized
from exact.solvers.flows import level_loads
from exact.stages.stage import Stage
from proofs_check.shared.curves import Exponential

GUARD_BITS = 32
MSVV = Exponential(ONE)


def water_filling(stage: Stage, digits: int) -> Stage:
    """The batch makes the loads as equal as it can, as if every weight were 1. Exact."""
    unweighted = tuple(replace(vertex, weight=ONE) for vertex in stage.before.offline)
    return replace(stage, allocation=level_loads(State(unweighted, stage.before.held), stage.batch))


def balance(stage: Stage, digits: int) -> Stage:
    """Each arrival in turn flows to the neighbours with the highest level w_j·(1 − e^(load − 1)).

    That is a stage of its own with f(x) = e^(x − 1), which with configurations is the fractional MSVV rule. A matching
    is exact if all positive weights are equal. Otherwise the amounts are irrational, and are rounded.
    """
    if stage.model == "configuration":
        return one_by_one(stage, partial(_alone, digits))
    if len({vertex.weight for vertex in stage.before.offline} - {ZERO}) <= 1:
        return one_by_one(stage, lambda near, arrival: level_loads(near, (arrival,)).get(arrival.id, {}))
    from mpmath import MPContext

    return one_by_one(stage, partial(_pour, MPContext(), digits * 10 // 3 + GUARD_BITS))


def _alone(digits: int, near: State, arrival: Arrival) -> dict[str, Fraction]:
    return solve_regularized("configuration", near, (arrival,), MSVV, digits)[0].get(arrival.id, {})


def _log2(value: Fraction) -> int:
    return value.numerator.bit_length() - value.denominator.bit_length()


def _pour(context: Any, bits: int, near: State, arrival: Arrival) -> dict[str, Fraction]:
    """Amounts lie on a binary grid, so that numbers do not grow from one arrival to the next."""
    able = [(vertex, room) for j, vertex in enumerate(near.offline) if vertex.weight and (room := near.room(j))]
    amounts = rooms = [room for _, room in able]
    if sum(rooms) > arrival.count:
        capacities = [vertex.capacity for vertex, _ in able]
        grid = _log2(min(arrival.count, *capacities)) - bits
        context.prec = _log2(sum(capacities, ZERO)) - grid + GUARD_BITS
        taken = _taken(context, [vertex.weight for vertex, _ in able], capacities, rooms, arrival.count)
        steps = [int(context.nint(context.ldexp(amount, -grid))) for amount in taken]
        amounts = [min(step * Fraction(2) ** grid, room) for step, room in zip(steps, rooms, strict=True)]
        # The arrival is used up exactly: those that take most absorb the rounding.
        left = arrival.count - sum(amounts)
        for n in sorted(range(len(able)), key=steps.__getitem__, reverse=True):
            change = max(min(left, rooms[n] - amounts[n]), -amounts[n])
            amounts[n], left = amounts[n] + change, left - change
    return {vertex.id: amount for (vertex, _), amount in zip(able, amounts, strict=True) if amount}


def _taken(
    context: Any, weights: list[Fraction], capacities: list[Fraction], rooms: list[Fraction], count: Fraction
) -> list[Any]:
    """At the level c, vertex j takes room_j + n_j·ln(1 − c/w_j) if that is positive. Together they take `count`."""
    w, n, room, (supply,) = (
        [context.mpf(value.numerator) / value.denominator for value in values]
        for values in (weights, capacities, rooms, [count])
    )
    starts = [w[j] * (1 - context.exp(-room[j] / n[j])) for j in range(len(w))]
    order = sorted(range(len(w)), key=starts.__getitem__, reverse=True)

    def at(level: Any, takers: list[int]) -> dict[int, Any]:
        return {j: room[j] + n[j] * context.ln(1 - level / w[j]) for j in takers}

    def enough(size: int) -> bool:
        return bool(sum(at(starts[order[size]], order[:size]).values()) >= supply)

    takers = order[: bisect_left(range(len(order)), True, 1, key=enough)]
    # Newton's method cannot overshoot a concave total from above. It ends once rounding stops its progress.
    level, missing = starts[takers[-1]], context.inf
    while 0 < (short := supply - sum((amounts := at(level, takers)).values())) < missing:
        level, missing = level - short / sum(n[j] / (w[j] - level) for j in takers), short
    return [max(amounts.get(j, 0), 0) for j in range(len(w))]
