"""A guess, in floats, at the best multipliers for a schedule's trajectory conditions.

A larger multiplier helps its own stage's condition and harms every later one. So for a given R, each stage in turn
takes the least multiplier that will do, and the best R is the one at which some stage only just can.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from exact.model.progress import pulse
from proofs_check.certificates.trajectories import GRID_UNIT, GridDiscount, cheapest_origins

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Pass:
    """One stage on a grid of `loads`. `costs` is the least β for each load after it, reached from `origins`.

    `room` is how far the stage is from failing when it fills a vertex, which no multiplier can mend.
    """

    loads: Floats
    discount: Floats
    multiplier: float
    costs: Floats
    origins: Floats
    room: float

    @property
    def margin(self) -> float:
        return min(1 - self.multiplier, self.room)


def _integers(values: Floats) -> list[int]:
    return list((values * 2.0**50).astype(np.int64).tolist())


def _passes(discounts: Sequence[Floats], ratio: float) -> list[Pass]:
    loads = np.linspace(0, 1, len(discounts[0]))
    passes, costs, multiplier = [], loads, ratio
    for discount in discounts:
        whole, lever = _integers(costs), np.maximum(discount[:-1], 1 / GRID_UNIT)
        # Newton's method: with the origins fixed, the least multiplier that will do is a quotient.
        for _ in range(12):
            slopes = 1 - (used := min(multiplier, 1)) * discount
            starts = np.fromiter(cheapest_origins(whole, _integers(slopes / (len(loads) - 1))), np.intp)
            before, steps = costs[starts], loads - loads[starts]
            multiplier = float(np.max((ratio - before - steps)[:-1] / (lever * (1 - steps[:-1]))))
            if abs(min(multiplier, 1) - used) < 1e-8:
                break
        room = float(np.min(costs + 1 - loads)) - ratio
        costs = before + steps * (1 - min(multiplier, 1) * discount)
        passes.append(Pass(loads, discount, multiplier, costs, loads[starts], room))
    return passes


def _best_ratio(discounts: Sequence[Floats], guess: float, reach: float) -> float:
    @cache
    def margin(ratio: float) -> float:
        pulse(f"lower bound, near {ratio:.6f}")
        return max(-1, min(stage.margin for stage in _passes(discounts, ratio)))

    while reach < 2:
        low, high = max(guess - reach, 1e-9), min(guess + reach, 1)
        if margin(high) >= 0 and high == 1:
            break
        if margin(low) >= 0 > margin(high):
            return float(brentq(margin, low, high, xtol=1e-10, disp=False))
        reach *= 8
    return 1 if margin(1) >= 0 else 0


def best_passes(grids: Sequence[GridDiscount]) -> list[Pass]:
    """Each stage at the best ratio that the grid allows."""
    discounts = [np.array(grid.values) / GRID_UNIT for grid in grids]
    rough = _best_ratio([discount[::8] for discount in discounts], 0.5, 0.5)
    return _passes(discounts, _best_ratio(discounts, rough, 1e-3))
