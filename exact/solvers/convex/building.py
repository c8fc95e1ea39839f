"""A batch and a state as a program in fixed point, on a grid that is fine enough for the digits."""

import math
from fractions import Fraction

import numpy as np

from exact.model.parts import Batch
from exact.model.state import State
from exact.solvers.convex.fixed_point import FixedProgram
from exact.solvers.convex.layout import Indices, Integers, StageLayout, integers
from exact.solvers.discounts import discount_of
from exact.solvers.numerators import distinct_numerators
from proofs_check.shared.curves import Curve

# Recognising a rational optimum takes this many digits, however few were asked for.
LEAST_DIGITS = 45
# Offers far smaller than the largest are solved to their own scale, down to this factor.
WIDEST_SCALE = 10**70
# A bound on the units by which a discount of slope 1 is off: it covers the degree and the length of a holding.
ROUNDING_UNITS = 2**26


def _members(sizes: Indices) -> tuple[Indices, Indices]:
    """For groups of these sizes laid end to end, each member's group and its place in it."""
    group = np.repeat(np.arange(len(sizes)), sizes)
    return group, np.arange(len(group)) - (np.cumsum(sizes) - sizes)[group]


def _on_one_denominator(values: list[Fraction]) -> tuple[Integers, int]:
    tops, places, unit = distinct_numerators(values)
    return integers(tops)[places], unit


def build_program(state: State, batch: Batch, curve: Curve, digits: int) -> FixedProgram | None:
    """The program without the offers that can earn nothing; None if it is plain that all are such."""
    sizes = np.array([len(arrival.choices) + 1 for arrival in batch], dtype=np.intp)
    arrival, own = _members(sizes)
    own[np.cumsum(sizes) - 1] = -1
    lists = [choice.offers for each in batch for choice in each.choices]
    choice = np.repeat(np.flatnonzero(own >= 0), np.fromiter(map(len, lists), np.intp, len(lists)))
    listed = [offer for offers in lists for offer in offers]
    vertices = np.array([offer.vertex for offer in listed], dtype=np.intp)
    touched, owner = np.unique(vertices, return_inverse=True)
    holdings = [state.held[j] for j in touched.tolist()]
    lots = [lot for holding in holdings for lot in holding]
    prices, price_unit = _on_one_denominator([offer.price for offer in listed] + [price for price, _ in lots])
    amounts, amount_unit = _on_one_denominator([offer.amount for offer in listed])
    counts, count_unit = _on_one_denominator([each.count for each in batch])
    capacities, capacity_unit = _on_one_denominator([state.offline[j].capacity for j in touched.tolist()])
    mass_unit = math.lcm(amount_unit * count_unit, capacity_unit)
    mass = amounts * (counts * (mass_unit // (amount_unit * count_unit)))[arrival[choice]]
    earning = prices[: len(listed)].astype(bool) & mass.astype(bool) & capacities.astype(bool)[owner]
    if not (offers := int(earning.sum())):
        return None

    all_prices, mass = np.concatenate((prices[: len(listed)][earning], prices[len(listed) :])).tolist(), mass[earning]
    # Dividing out the common factor makes the result the same in every currency.
    distinct, factor = sorted(set(all_prices), reverse=True), math.gcd(*all_prices)
    rank = {price: r for r, price in enumerate(distinct)}
    owners = np.concatenate((owner[earning], np.repeat(np.arange(len(touched)), list(map(len, holdings)))))
    keys, level = np.unique(owners * len(rank) + list(map(rank.__getitem__, all_prices)), return_inverse=True)
    layout = StageLayout(arrival, choice[earning], level[:offers], touched[keys // len(rank)])
    price = (integers(distinct) // factor)[keys % len(rank)]
    width = price - np.where(np.diff(layout.vertex, append=-1) == 0, np.roll(price, -1), 0)
    capacity = (capacities * (mass_unit // capacity_unit))[keys // len(rank)]

    # Near the optimum, the value is at least what any one offer could earn alone, over 4 times the discount's slope.
    discount = discount_of(curve)
    offered, room = price[layout.level], capacity[layout.level]
    alone = offered * np.minimum(mass, room)
    scale = max(alone.min(), alone.max() // WIDEST_SCALE)
    sharpness = 10 ** (max(digits, LEAST_DIGITS) + 1) * discount.steepest * math.ceil(discount.size / curve.scale)
    weight, steepness = (offered * mass).sum() * discount.steepest, 1 + (mass // room).max()
    bits = (weight * steepness * offers * sharpness * ROUNDING_UNITS // scale).bit_length() + 4
    # All stages then use nested grids, so the numbers in a run do not grow.
    bits += -bits % 8

    held = np.zeros(len(price), dtype=object)
    ratios = [amount.as_integer_ratio() for _, amount in lots]
    held[level[offers:]] = [-(-(top * mass_unit << bits) // bottom) for top, bottom in ratios]
    held = layout.from_dearest(held)
    levels = held < capacity << bits
    useful = levels[layout.level]
    choices = own < 0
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
        np.stack((arrival[choices], own[choices]), axis=1),
        aim=(scale << 2 * bits) // sharpness,
        rounding=weight * ROUNDING_UNITS << bits,
        price_unit=Fraction(factor, price_unit),
        mass_unit=Fraction(1, mass_unit),
    )
