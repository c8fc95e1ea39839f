"""The ratio that a schedule guarantees, from the trajectories 0 = y_0 ≤ y_1 ≤ … ≤ y_K ≤ 1 of one vertex's load.

Stage s has the hedge h_s = (1 − f_s)/(1 − f_s(0)), which falls from 1 to 0, and a multiplier a_s in [0, 1]. A greedy
stage's hedge is 1 below a load of 1, and anything in [0, 1] there. With λ_s = a_s/(1 − f_s(0)), the trajectory
conditions ask that β = Σ_s (y_s − y_(s−1))·(1 − a_s·h_s(y_s)) is at least 0, and that β + a_k·h_k(y_k) ≥ R for each k.
No term of β is negative. So the first holds, and in the second the terms after stage k may be dropped.

The least of what is left is found on a grid of equal cells of width w. Real trajectories are covered in two steps.

1. Put for h_s the broken line through its rounded values on the grid, which is within `Hedge.stray` of it. The hedges'
   coefficients add up to at most 2, so this costs at most twice the largest a_s·stray.
2. Add one uniform number in [0, w) to every load, and round down to the grid. The order is kept, and so is the mean of
   each load and each hedge. The hedge falls as the loads rise, so the mean of h_s(y_s)·y_(s−1) does not rise, and that
   of h_s(y_s)·y_s falls by at most `Hedge.drop`·w/4. Some trajectory on the grid is no dearer than the mean.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from math import ceil, comb
from typing import NamedTuple

from proofs_check.certificates.budget import Metered, spend
from proofs_check.shared.curves import Curve, Exponential, PaperPower

MAX_CELLS = 2**16
ONE = 1 << 40
"""Hedges and multipliers are integers over this."""


class Hedge(NamedTuple):
    """`values` never rise, and fall by at most `drop` in a cell."""

    values: list[int]
    drop: int
    stray: int
    greedy: bool = False


def _bend(curve: Curve) -> Fraction:
    """At least |f″| on [0, 1]."""
    if isinstance(curve, PaperPower):
        return Fraction(curve.degree - 1, curve.degree)
    if isinstance(curve, Exponential):
        return curve.rate**2
    # A polynomial is a weighted mean of its coefficients in Bernstein's basis.
    spend(40 * len(curve.coefficients) ** 2)
    second = [n * (n - 1) * Metered(c) for n, c in enumerate(curve.coefficients)][2:]
    terms = [c / comb(len(second) - 1, n) for n, c in enumerate(second)]
    bernstein = [sum((comb(m, n) * terms[n] for n in range(m + 1)), Metered()) for m in range(len(terms))]
    return max((max(b, -b) for b in bernstein), default=Fraction(0))


def hedge_on_grid(curve: Curve | None, cells: int) -> Hedge:
    if curve is None:
        spend(cells)
        return Hedge([ONE] * (cells + 1), 0, 0, greedy=True)
    bits = 48 + ceil(1 / curve.scale).bit_length()
    spend(60 * (cells + 10), bits)
    left = [(1 << bits) - int(curve.below(j, cells, bits)) for j in range(cells + 1)]
    spend(4 * (cells + 1), left[0].bit_length())
    # Each of `left` is too high by at most `curve.error`, so a quotient is off by at most that over the divisor.
    values = list(accumulate((c * ONE // left[0] for c in left), min))
    error = curve.error * ONE // left[0] + 2
    drop = max(a - b for a, b in pairwise(values))
    # A chord is within |h″|·w²/8 of the curve, and within the cell's fall.
    sag = ceil(_bend(curve) * (ONE << bits) / (8 * cells**2 * (left[0] - curve.error)))
    return Hedge(values, drop, error + min(sag, drop + 2 * error))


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


def guaranteed(hedges: Sequence[Hedge], multipliers: Sequence[Fraction]) -> Fraction:
    """An R for which every trajectory meets the conditions. Each multiplier, in [0, 1], is first rounded down."""
    cells, full = len(hedges[0].values) - 1, ONE * ONE
    spend(24 * (cells + 8) * len(hedges))
    # Over `full`·cells: the least β so far for each load, and what each stage's condition allows.
    costs, bounds = [j * full for j in range(cells + 1)], []
    rounding = stray = 0
    for hedge, multiplier in zip(hedges, multipliers, strict=True):
        a = multiplier * ONE // 1
        rounding, stray = rounding + (a * hedge.drop + 3) // 4, max(stray, 2 * a * hedge.stray * cells)
        if hedge.greedy:
            bounds.append(min(cost + (cells - j) * full for j, cost in enumerate(costs)) - rounding - stray)
        slopes = [full - a * h for h in hedge.values]
        costs = [costs[i] + (j - i) * slopes[j] for j, i in enumerate(cheapest_origins(costs, slopes))]
        least = min(cost + cells * (full - slope) for cost, slope in zip(costs, slopes, strict=True))
        bounds.append(least - rounding - stray)
    return Fraction(max(0, min(bounds)), full * cells)
