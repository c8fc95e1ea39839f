"""A batch and a state as a program in fixed point, on a grid that is fine enough for the digits."""

import math
from fractions import Fraction

import numpy as np

from exact.model.parts import Batch
from exact.model.state import State
from exact.solvers.convex.fixed_point import FixedProgram
from exact.solvers.convex.layout import Integers, StageLayout, integers
from exact.solvers.discounts import discount_of
from exact.solvers.groups import owners
from exact.solvers.numerators import distinct_numerators
from proofs_check.shared.curves import Curve

# Recognising a rational optimum takes this many digits, however few were asked for.
LEAST_DIGITS = 45
# Offers far smaller than the largest are solved to their own scale, down to this factor.
WIDEST_SCALE = 10**70
# A bound on the units by which a discount of slope 1 is off: it covers the degree and the length of a holding.
ROUNDING_UNITS = 2**26


def _on_one_denominator(values: list[Fraction]) -> tuple[Integers, int]:
    tops, places, unit = distinct_numerators(values)
    return integers(tops)[places], unit


def build_program(state: State, batch: Batch, curve: Curve, digits: int) -> FixedProgram | None:
    """The program without the offers that can earn nothing; None if it is plain that all are such.

    An offer's *mass* is its amount times its arrival's count. A *level* is a vertex with one of the prices that it
    holds or is offered. The objective's integral over prices is a sum over the levels, each as wide as the step from
    its price down to the next.
    """
    # Each arrival gets one more choice, with no offers, which stands for leaving it unallocated. Its position is −1.
    sizes = np.array([len(arrival.choices) + 1 for arrival in batch], dtype=np.intp)
    arrival, ends = owners(sizes), np.cumsum(sizes)
    position = np.arange(len(arrival)) - (ends - sizes)[arrival]
    position[ends - 1] = -1
    lists = [choice.offers for each in batch for choice in each.choices]
    choice = np.repeat(np.flatnonzero(position >= 0), np.fromiter(map(len, lists), np.intp, len(lists)))
    listed = [offer for offers in lists for offer in offers]

    # Only the vertices that get an offer take part.
    vertices = np.array([offer.vertex for offer in listed], dtype=np.intp)
    touched, receiver = np.unique(vertices, return_inverse=True)
    holdings = [state.held[j] for j in touched.tolist()]
    lots = [lot for holding in holdings for lot in holding]

    # Prices become integers in one unit, and masses and capacities in another.
    prices, price_unit = _on_one_denominator([offer.price for offer in listed] + [price for price, _ in lots])
    offered_prices, held_prices = prices[: len(listed)], prices[len(listed) :]
    amounts, amount_unit = _on_one_denominator([offer.amount for offer in listed])
    counts, count_unit = _on_one_denominator([each.count for each in batch])
    capacities, capacity_unit = _on_one_denominator([state.offline[j].capacity for j in touched.tolist()])
    mass_unit = math.lcm(amount_unit * count_unit, capacity_unit)
    mass = amounts * (counts * (mass_unit // (amount_unit * count_unit)))[arrival[choice]]
    earning = offered_prices.astype(bool) & mass.astype(bool) & capacities.astype(bool)[receiver]
    offers = int(earning.sum())
    if not offers:
        return None
    mass = mass[earning]

    # A level's key is its vertex and the rank of its price, so sorted keys list each vertex's levels, dearest first.
    all_prices = np.concatenate((offered_prices[earning], held_prices)).tolist()
    all_vertices = np.concatenate((receiver[earning], owners(list(map(len, holdings)))))
    distinct = sorted(set(all_prices), reverse=True)
    rank = {price: r for r, price in enumerate(distinct)}
    keys, level = np.unique(all_vertices * len(rank) + list(map(rank.__getitem__, all_prices)), return_inverse=True)
    level_vertex, level_rank = np.divmod(keys, len(rank))
    layout = StageLayout(arrival, choice[earning], level[:offers], touched[level_vertex])
    # Dividing out the common factor makes the result the same in every currency.
    factor = math.gcd(*all_prices)
    price = (integers(distinct) // factor)[level_rank]
    has_cheaper = np.diff(layout.vertex, append=-1) == 0
    width = price - np.where(has_cheaper, np.roll(price, -1), 0)
    capacity = (capacities * (mass_unit // capacity_unit))[level_vertex]

    discount = discount_of(curve)
    sharpness = 10 ** (max(digits, LEAST_DIGITS) + 1) * discount.steepest * math.ceil(discount.size / curve.scale)
    bits, aim, rounding = _grid(price[layout.level], mass, capacity[layout.level], discount.steepest, sharpness)

    # What is held is rounded up to the grid. A level that is full gains nothing, and is dropped with its offers.
    held = np.zeros(len(price), dtype=object)
    ratios = [amount.as_integer_ratio() for _, amount in lots]
    held[level[offers:]] = [-(-(top * mass_unit << bits) // bottom) for top, bottom in ratios]
    held = layout.from_dearest(held)
    levels = held < capacity << bits
    useful = levels[layout.level]
    choices = position < 0
    choices[layout.choice[useful]] = True
    choices = layout.undecided(choices)
    return FixedProgram(
        layout.part(choices, useful, levels),
        discount,
        bits,
        mass[useful],
        price[levels],
        width[levels],
        capacity[levels],
        held[levels],
        state,
        batch,
        np.stack((arrival[choices], position[choices]), axis=1),
        aim=aim,
        rounding=rounding,
        price_unit=Fraction(factor, price_unit),
        mass_unit=Fraction(1, mass_unit),
    )


def _grid(price: Integers, mass: Integers, capacity: Integers, slope: int, sharpness: int) -> tuple[int, int, int]:
    """The grid's bits, the gap to aim for, and a bound on what rounding to the grid adds to a gap.

    The arrays have an entry for each offer, and `slope` bounds the discount's. Near the optimum, the value is at least
    what any one offer could earn alone, over 4 times that slope. The aim is such an earning over `sharpness`.
    """
    alone = price * np.minimum(mass, capacity)
    scale = max(alone.min(), alone.max() // WIDEST_SCALE)
    weight = (price * mass).sum() * slope
    # A step of one unit in a share moves a load by up to this many units.
    steepness = 1 + (mass // capacity).max()
    bits = (weight * steepness * len(mass) * sharpness * ROUNDING_UNITS // scale).bit_length() + 4
    # All stages then use nested grids, so the numbers in a run do not grow.
    bits += -bits % 8
    return bits, (scale << 2 * bits) // sharpness, weight * ROUNDING_UNITS << bits
