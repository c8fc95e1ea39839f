"""The linear stage: the last one, the offline benchmark, and batched greedy. Matching needs only flows."""

from collections import defaultdict
from fractions import Fraction

from exact.model.allocation import Allocation
from exact.model.instance import Batch, Model
from exact.model.numbers import ONE, on_one_denominator
from exact.model.state import State
from exact.stages.flow import Network


def solve_linear(model: Model, state: State, batch: Batch) -> tuple[Allocation, list[Fraction]]:
    """An allocation that earns the most, and the dual that shows it: a threshold θ_j for each offline vertex."""
    if model == "matching":
        return _heaviest_first(state, batch)
    from exact.lp.linear_stage import solve_linear_stage

    return solve_linear_stage(state, batch)


def _heaviest_first(state: State, batch: Batch) -> tuple[Allocation, list[Fraction]]:
    """The loads that a batch can give form a polymatroid, so filling vertices in order of weight is optimal."""
    offline = state.offline
    neighbors: list[list[int]] = [[] for _ in offline]
    for i, arrival in enumerate(batch):
        for choice in arrival.choices:
            neighbors[choice.offers[0].vertex].append(i)
    sizes, unit = on_one_denominator([*map(state.room, range(len(offline))), *(i.count for i in batch)])
    weights, weight_unit = on_one_denominator([vertex.weight for vertex in offline])
    classes: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for j, weight in enumerate(weights):
        if weight and sizes[j]:
            classes[weight][j] = sizes[j]

    # A vertex's threshold is its weight less α, and α is the weight at which its arrivals ran out.
    network, thresholds = Network(sizes[len(offline) :], neighbors), [vertex.weight for vertex in offline]
    if len(classes) == 1:
        network.peel(*classes.values())
    for weight in sorted(classes, reverse=True):
        for j in network.fill(classes[weight])[0]:
            thresholds[j] = Fraction(weights[j] - weight, weight_unit)
    allocation = {
        arrival.id: {offline[j].id: ONE if amount == unit else Fraction(amount, unit) for j, amount in flow.items()}
        for arrival, flow in zip(batch, network.flow, strict=True)
        if flow
    }
    return allocation, thresholds
