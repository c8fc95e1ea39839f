"""The last stage's LP, solved exactly."""

from fractions import Fraction

from flint import fmpq

from exact.lp.problem import NOUGHT, UNIT, Problem, Vector, to_flint, to_fraction
from exact.lp.solving import solve_problem
from exact.model.allocation import Allocation
from exact.model.instance import Batch
from exact.model.state import State


def solve_linear_stage(state: State, batch: Batch) -> tuple[Allocation, list[Fraction]]:
    """An allocation of `batch` that earns the most from `state`, and thresholds θ_j that prove it."""
    limits = [to_flint(vertex.capacity) for vertex in state.offline]
    columns: list[Vector] = []
    costs: list[fmpq] = []
    upper: list[fmpq | None] = []

    def add(column: Vector, cost: fmpq, most: fmpq | None = None) -> None:
        columns.append(column)
        costs.append(cost)
        upper.append(most)

    for j, holding in enumerate(state.held):
        for price, amount in holding:
            add({j: UNIT}, to_flint(price), to_flint(amount))
    names = {}
    dearest = {j: Fraction(0) for j, vertex in enumerate(state.offline) if not vertex.capacity}
    for arrival in batch:
        row = len(limits)
        limits.append(to_flint(arrival.count))
        for choice in arrival.choices:
            for offer in choice.offers:
                if offer.vertex in dearest:
                    dearest[offer.vertex] = max(dearest[offer.vertex], offer.price)
            offers = [o for o in choice.offers if o.price and o.amount and o.vertex not in dearest]
            if not offers:
                continue
            names[len(columns)] = arrival.id, choice.id
            if len(offers) == 1:
                (o,) = offers
                add({row: UNIT, o.vertex: to_flint(o.amount)}, to_flint(o.price * o.amount))
                continue
            add({row: UNIT} | {len(limits) + k: -UNIT for k in range(len(offers))}, NOUGHT)
            for o in offers:
                add({len(limits): UNIT, o.vertex: to_flint(o.amount)}, to_flint(o.price * o.amount))
                limits.append(NOUGHT)
    answer = solve_problem(Problem(columns, costs, [NOUGHT] * len(columns) + [None] * len(limits), upper + limits))
    allocation: Allocation = {}
    for v, (i, c) in names.items():
        if answer.values[v]:
            allocation.setdefault(i, {})[c] = to_fraction(answer.values[v])
    return allocation, [dearest.get(j, to_fraction(answer.multipliers[j])) for j in range(len(state.offline))]
