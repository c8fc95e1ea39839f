"""A greedy stage, which is a linear program: the last stage, the offline optimum, and batched greedy.

A matching needs only flows, and is solved here. Configurations go to the exact LP solver.
"""

from collections import defaultdict
from fractions import Fraction

from exact.model.allocation import Allocation
from exact.model.numbers import ONE, on_one_denominator
from exact.model.parts import Batch, Model
from exact.model.state import State
from exact.solvers.network import Network


def solve_linear(model: Model, state: State, batch: Batch, *, first: bool = False) -> tuple[Allocation, list[Fraction]]:
    """An allocation that earns the most, and the dual that shows it: a threshold θ_j for each offline vertex.

    Many allocations may earn the most. With `first`, the result is the one that comes first by the rule for ties in
    `exact.policies.greedy`. Without it, the result is whichever is found soonest.
    """
    if model == "matching":
        return _heaviest_first(state, batch, first)
    from exact.solvers.linear.configurations import solve_linear_stage
    from exact.solvers.linear.tie_break import first_best

    allocation, thresholds = solve_linear_stage(state, batch)
    if first:
        allocation = first_best(state, batch, thresholds)
    return allocation, thresholds


def _heaviest_first(state: State, batch: Batch, first: bool) -> tuple[Allocation, list[Fraction]]:
    """Fill the vertices in falling order of weight, each as far as a flow allows without taking from the earlier ones.

    That is optimal because the loads that a batch can give form a polymatroid, on which the greedy method is exact.
    """
    offline = state.offline
    neighbors: list[list[int]] = [[] for _ in offline]
    for i, arrival in enumerate(batch):
        for choice in arrival.choices:
            neighbors[choice.offers[0].vertex].append(i)
    # Flows are in integers, so rooms and counts are taken over one denominator.
    sizes, unit = on_one_denominator([*map(state.room, range(len(offline))), *(i.count for i in batch)])
    rooms, counts = sizes[: len(offline)], sizes[len(offline) :]
    weights, weight_unit = on_one_denominator([vertex.weight for vertex in offline])

    network = Network(counts, neighbors)
    wants = {j: rooms[j] for j, weight in enumerate(weights) if weight and rooms[j]}
    wants_by_weight: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for j in network.serve_uncontested(wants):
        wants_by_weight[weights[j]][j] = rooms[j]
    if len(wants_by_weight) == 1 and not first:
        network.peel(*wants_by_weight.values())

    # A vertex's threshold is its weight less α, and α is the weight at which its arrivals ran out.
    thresholds = [vertex.weight for vertex in offline]
    for weight in sorted(wants_by_weight, reverse=True):
        turns = [wants_by_weight[weight]]
        if first:
            turns = [{j: room} for j, room in wants_by_weight[weight].items()]
        for turn in turns:
            cut_off, _ = network.fill(turn)
            for j in cut_off:
                thresholds[j] = Fraction(weights[j] - weight, weight_unit)

    allocation = {
        arrival.id: {offline[j].id: ONE if amount == unit else Fraction(amount, unit) for j, amount in flow.items()}
        for arrival, flow in zip(batch, network.flow, strict=True)
        if flow
    }
    return allocation, thresholds
