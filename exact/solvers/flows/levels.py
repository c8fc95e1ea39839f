"""How the vertices of a block divide a supply, so that all that take some of it end at one level.

A vertex's *level* is w_j·(1 − f(load)), which is what it gains from one more unit. Each function here gets vertices
whose room is more than the supply, and returns what each takes. Those amounts add up to the supply exactly.
"""

import decimal
from bisect import bisect_left
from decimal import Decimal
from fractions import Fraction

from exact.model.decimals import many_digits, to_decimal
from exact.model.numbers import ZERO
from exact.model.state import State
from exact.solvers.crossing import crossing
from exact.solvers.discounts import Discount
from exact.solvers.totals import adding_up

# Enough for what a polynomial's terms cancel, and for the last digits of an inverse.
SPARE_BITS = 144


def at_one_load(state: State, vertices: list[int], supply: Fraction) -> list[Fraction]:
    """With equal weights, one level means one load, whatever f is. This is water-filling, and it is exact."""
    loads = {j: state.load(j) for j in vertices}
    # The emptiest vertices take part, one after another, for as long as each lies below their common load.
    capacity, amount, common_load = ZERO, supply, ZERO
    for j in sorted(vertices, key=loads.__getitem__):
        if capacity and loads[j] >= common_load:
            break
        capacity += state.offline[j].capacity
        amount += state.offline[j].capacity * loads[j]
        common_load = amount / capacity
    return [max(common_load - loads[j], ZERO) * state.offline[j].capacity for j in vertices]


def at_one_level(discount: Discount, bits: int, state: State, vertices: list[int], supply: Fraction) -> list[Fraction]:
    """With other weights the level is irrational in general. Each amount is a multiple of the supply over 2^bits."""
    if len({state.offline[j].weight for j in vertices}) == 1:
        return at_one_load(state, vertices, supply)
    rooms = [state.room(j) for j in vertices]
    # A small supply must still show in the load of a large vertex.
    spread = max(state.offline[j].capacity for j in vertices) // supply
    with decimal.localcontext(many_digits(bits + spread.bit_length() + SPARE_BITS)):
        capacities = [to_decimal(state.offline[j].capacity) for j in vertices]
        weights = [to_decimal(state.offline[j].weight) for j in vertices]
        taken = _taken(weights, capacities, list(map(to_decimal, rooms)), to_decimal(supply), discount, bits)
        scale = (1 << bits) / to_decimal(supply)
        rounded = [supply * Fraction(int(amount * scale), 1 << bits) for amount in taken]
    largest_first = sorted(range(len(taken)), key=taken.__getitem__, reverse=True)
    return adding_up(rounded, rooms, supply, largest_first)


def _taken(
    weights: list[Decimal],
    capacities: list[Decimal],
    rooms: list[Decimal],
    supply: Decimal,
    discount: Discount,
    bits: int,
) -> list[Decimal]:
    """What each vertex takes at the level where together they take `supply`.

    A vertex takes some only if it starts above that level. Bisection finds the two starts between which the level
    lies, and Newton's method then finds the level. Each trial leaves its amounts as `too_little` or `too_much`.
    """
    zero = Decimal(0)
    starts = [w * discount.precise(room / n)[0] for w, n, room in zip(weights, capacities, rooms, strict=True)]
    too_little, too_much = [zero] * len(rooms), rooms
    # At one level, vertices of one weight have the same share of their capacity left.
    share_left = {w: room / n for w, n, room in zip(weights, capacities, rooms, strict=True)}

    def unused(level: Decimal) -> tuple[Decimal, Decimal]:
        """What is left of the supply at this level, and how fast that grows with the level."""
        nonlocal too_little, too_much
        takers = [j for j, start in enumerate(starts) if start >= level]
        slopes = {}
        for w in {weights[j] for j in takers}:
            share_left[w] = discount.inverse(level / w, share_left[w])
            slopes[w] = w * discount.precise(share_left[w])[1]
        amounts, speed = [zero] * len(rooms), zero
        for j in takers:
            amounts[j] = max(rooms[j] - capacities[j] * share_left[weights[j]], zero)
            if slopes[weights[j]]:
                speed += capacities[j] / slopes[weights[j]]
        rest = supply - sum(amounts)
        if rest >= 0:
            too_little = amounts
        else:
            too_much = amounts
        return rest, speed

    levels = [zero, *sorted(set(starts))]
    above = bisect_left(levels, True, 1, len(levels) - 1, key=lambda level: unused(level)[0] >= 0)
    low, high = levels[above - 1], levels[above]
    crossing(unused, low, high, start=high, small=supply / (1 << bits), narrow=min(high, *weights) / (1 << bits))
    # Where f is flat, the closest levels are still far apart in what they take. Any mixture lies between them.
    least, most = sum(too_little, zero), sum(too_much, zero)
    part = (supply - least) / (most - least) if most > least else zero
    return [a + part * (b - a) for a, b in zip(too_little, too_much, strict=True)]
