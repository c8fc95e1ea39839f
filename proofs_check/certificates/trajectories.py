"""The ratio that a schedule guarantees, from the trajectories 0 = y_0 ≤ y_1 ≤ … ≤ y_K ≤ 1 of one vertex's load.

Stage s has the discount h_s = (1 − f_s)/(1 − f_s(0)), which falls from 1 to 0, and a multiplier a_s in [0, 1]. A
greedy stage's discount is 1 below a load of 1, and anything in [0, 1] there. With λ_s = a_s/(1 − f_s(0)), the
trajectory conditions ask that β = Σ_s (y_s − y_(s−1))·(1 − a_s·h_s(y_s)) is at least 0, and that
β + a_k·h_k(y_k) ≥ R for each k. No term of β is negative. So the first holds, and in the second the terms after
stage k may be dropped.

The least of what is left is found on a grid of equal cells of width w. Real trajectories are covered in two steps.

1. Put for h_s the broken line through its rounded values on the grid, which is within `deviation` of it. The
   coefficients of the discounts add up to at most 2, so this costs at most twice the largest a_s·deviation.
2. Add one uniform number in [0, w) to every load, and round down to the grid. The order is kept, and so is the mean of
   each load and each discount. The discount falls as the loads rise, so the mean of h_s(y_s)·y_(s−1) does not rise,
   and that of h_s(y_s)·y_s falls by at most `drop`·w/4. Some trajectory on the grid is no dearer than the mean.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from math import ceil, comb
from typing import NamedTuple

from proofs_check.shared.curves import Curve, Exponential, PaperPower

MAX_CELLS = 2**16
GRID_UNIT = 1 << 40
"""Discounts and multipliers are integers over this."""


class GridDiscount(NamedTuple):
    """A stage's discount at each point of the grid. The `values` never rise, and fall by at most `drop` in a cell."""

    values: list[int]
    drop: int
    deviation: int
    greedy: bool = False


def _curvature(curve: Curve) -> Fraction:
    """At least |f″| on [0, 1]."""
    if isinstance(curve, PaperPower):
        return Fraction(curve.degree - 1, curve.degree)
    if isinstance(curve, Exponential):
        return curve.rate**2
    # A polynomial is a weighted mean of its coefficients in Bernstein's basis.
    second = [n * (n - 1) * c for n, c in enumerate(curve.coefficients)][2:]
    terms = [c / comb(len(second) - 1, n) for n, c in enumerate(second)]
    bernstein = [sum((comb(m, n) * terms[n] for n in range(m + 1)), Fraction(0)) for m in range(len(terms))]
    return max((abs(b) for b in bernstein), default=Fraction(0))


def discount_on_grid(curve: Curve | None, cells: int) -> GridDiscount:
    """The discount of a stage with this regularizer, or with None of a greedy stage, on a grid of that many cells."""
    if curve is None:
        return GridDiscount([GRID_UNIT] * (cells + 1), 0, 0, greedy=True)
    bits = 48 + ceil(1 / curve.scale).bit_length()
    left = [(1 << bits) - int(curve.below(j, cells, bits)) for j in range(cells + 1)]
    # Each of `left` is too high by at most `curve.error`, so a quotient is off by at most that over the divisor.
    values = list(accumulate((c * GRID_UNIT // left[0] for c in left), min))
    error = curve.error * GRID_UNIT // left[0] + 2
    drop = max(a - b for a, b in pairwise(values))
    # A chord is within |h″|·w²/8 of the curve, and within the cell's fall.
    sag = ceil(_curvature(curve) * (GRID_UNIT << bits) / (8 * cells**2 * (left[0] - curve.error)))
    return GridDiscount(values, drop, error + min(sag, drop + 2 * error))


def cheapest_origins(costs: Sequence[int], slopes: Sequence[int]) -> Iterator[int]:
    """For each j, the i ≤ j with the least costs[i] + (j − i)·slopes[j]. The slopes must never fall."""
    # The lower convex hull of the points (i, costs[i]) so far, without those that a slope has passed.
    hull: deque[int] = deque()
    for j, (cost, slope) in enumerate(zip(costs, slopes, strict=True)):
        while len(hull) > 1:
            a, b = hull[-2], hull[-1]
            if (costs[b] - costs[a]) * (j - b) < (cost - costs[b]) * (b - a):
                break
            hull.pop()
        hull.append(j)
        while len(hull) > 1 and costs[hull[1]] - costs[hull[0]] <= slope * (hull[1] - hull[0]):
            hull.popleft()
        yield hull[0]


def guaranteed(discounts: Sequence[GridDiscount], multipliers: Sequence[Fraction]) -> Fraction:
    """An R for which every trajectory meets the conditions. Each multiplier, in [0, 1], is first rounded down."""
    cells, one = len(discounts[0].values) - 1, GRID_UNIT * GRID_UNIT
    # The rest is over one·cells. `costs` has the least β so far for each load, and `bounds` the R that stages allow.
    costs = [j * one for j in range(cells + 1)]
    bounds = []
    rounding_loss = deviation_loss = 0
    for discount, multiplier in zip(discounts, multipliers, strict=True):
        a = multiplier * GRID_UNIT // 1
        rounding_loss += (a * discount.drop + 3) // 4
        deviation_loss = max(deviation_loss, 2 * a * discount.deviation * cells)
        loss = rounding_loss + deviation_loss
        if discount.greedy:
            # The stage may fill the vertex, where its discount can be 0.
            bounds.append(min(cost + (cells - j) * one for j, cost in enumerate(costs)) - loss)
        slopes = [one - a * h for h in discount.values]
        costs = [costs[i] + (j - i) * slopes[j] for j, i in enumerate(cheapest_origins(costs, slopes))]
        bounds.append(min(cost + cells * (one - slope) for cost, slope in zip(costs, slopes, strict=True)) - loss)
    return Fraction(max(0, min(bounds)), one * cells)
