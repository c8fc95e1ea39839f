"""Matching's combinatorial solver, which finds the decomposition of the paper's Proposition 2 directly.

A *block* is a connected set of vertices with their arrivals. Give its vertices the loads at which they have one level
c = w_j·(1 − f(load)) and use up the block's arrivals. If a flow can deliver those loads, the block is done. If not, a
minimum cut splits it into a part whose level must be higher and a part whose level must be lower, and each is treated
in the same way.
"""

from collections import defaultdict
from fractions import Fraction
from functools import partial

from exact.model.allocation import Allocation
from exact.model.numbers import ZERO, on_one_denominator
from exact.model.parts import Batch
from exact.model.progress import pulse
from exact.model.state import State
from exact.solvers.components import connected_groups
from exact.solvers.discounts import Discount
from exact.solvers.flows.levels import at_one_level, at_one_load
from exact.solvers.network import Network

Block = dict[int, list[int]]
"""For each of some vertices, the positions in the batch of the arrivals that may serve it."""

# A block with more vertices than this takes long enough to be reported.
LARGE_BLOCK = 100


def level_loads(state: State, batch: Batch, discount: Discount | None = None, bits: int = 0) -> Allocation:
    """The optimum of a stage of Algorithm 1, with levels good to about `bits` bits.

    With no discount this is water-filling: the exact optimum for any regularizer if all positive weights are equal.
    """
    divide = at_one_load if discount is None else partial(at_one_level, discount, bits)
    arrivals_of: defaultdict[int, list[int]] = defaultdict(list)
    for i, arrival in enumerate(batch):
        if arrival.count:
            for choice in arrival.choices:
                arrivals_of[choice.offers[0].vertex].append(i)
    rooms = {j: room for j in arrivals_of if state.offline[j].weight and (room := state.room(j))}

    allocation: Allocation = {arrival.id: {} for arrival in batch}
    blocks = _blocks({j: arrivals_of[j] for j in rooms})
    while blocks:
        block = blocks.pop()
        if len(block) > LARGE_BLOCK:
            pulse(f"levelling a block of {len(block):,} vertices")
        # Within the block's network, its vertices and its arrivals are numbered from 0.
        vertices = list(block)
        arrivals = list(dict.fromkeys(i for own in block.values() for i in own))
        place = {i: n for n, i in enumerate(arrivals)}

        counts = [batch[i].count for i in arrivals]
        supply = sum(counts, ZERO)
        amounts = [rooms[j] for j in vertices]
        if sum(amounts) > supply:
            amounts = divide(state, vertices, supply)

        sizes, unit = on_one_denominator(amounts + counts)
        network = Network(sizes[len(vertices) :], [[place[i] for i in block[j]] for j in vertices])
        wanted = dict(enumerate(sizes[: len(vertices)]))
        network.peel(wanted)
        short_vertices, their_arrivals = network.fill(wanted)
        if short_vertices:
            blocks += _split(block, {vertices[n] for n in short_vertices}, {arrivals[n] for n in their_arrivals})
            continue
        for i, flow in zip(arrivals, network.flow, strict=True):
            allocation[batch[i].id] = {state.offline[vertices[n]].id: Fraction(z, unit) for n, z in flow.items()}
    return {i: amounts for i, amounts in allocation.items() if amounts}


def _split(block: Block, short: set[int], theirs: set[int]) -> list[Block]:
    """The two sides of a minimum cut. The vertices that fell short keep all their arrivals for themselves."""
    higher = {j: arrivals for j, arrivals in block.items() if j in short}
    lower = {j: [i for i in arrivals if i not in theirs] for j, arrivals in block.items() if j not in short}
    return _blocks(higher) + _blocks(lower)


def _blocks(arrivals_of: dict[int, list[int]]) -> list[Block]:
    """The connected parts that have an edge."""
    return [{j: arrivals_of[j] for j in group} for group in connected_groups(arrivals_of) if arrivals_of[group[0]]]
