"""A basis of the last stage's LP, and the part of that LP which is still in play.

The variables are, in this order: z for each choice; y for each level, the mass that is kept of it; room that a vertex
buys above every price; and the slacks of the rows of vertices, of arrivals, and of levels (y ≤ the mass sent).

Most arrivals are settled: their one basic variable takes their whole count, so they only use up capacity. Likewise a
settled level is kept whole if its y is basic, and is dropped if not. The other arrivals and levels are open, and the
LP holds only those. Its duals are thresholds, at which everything else is priced. What could gain complains, and is
opened. When nothing complains, the thresholds prove the allocation optimal.

The same code runs on floats and on exact integers.
"""

from dataclasses import dataclass

import numpy as np

from exact.lp.floats import Integers, Mask
from exact.solvers.linear.demands import Array, Demands, Numbers
from exact.solvers.linear.forecast import NEAR, Forecast


@dataclass(frozen=True)
class Restriction:
    """Maximise costs·x, with x ≥ 0 and Ax ≤ limits. `names` has the variables of the columns, then of the rows."""

    names: Integers
    rows: Integers
    columns: Integers
    entries: Array
    costs: Array
    limits: Array


class WorkingSet:
    """`basic` marks a basis of the whole LP, and `active` the variables in play. A row is in play with its slack."""

    def __init__(self, demands: Demands, plan: Forecast) -> None:
        self.demands, self.margins = demands, plan.margins
        self.leaders, self.level = demands.levels
        vertices, levels = len(demands.exact.capacities), len(self.leaders)
        ends = np.cumsum([0, len(demands.owner), levels, vertices, vertices, len(demands.first_choice), levels])
        self.z, self.y, self.bought, self.vertices, self.arrivals, self.levels = map(slice, ends[:-1], ends[1:])
        self.basic, self.active = np.zeros(ends[-1], bool), np.zeros(ends[-1], bool)
        self.basic[self.vertices] = self.active[self.vertices] = True
        self.basic[plan.chosen[plan.chosen >= 0]] = True
        self.basic[self.arrivals] = plan.chosen < 0
        self.basic[self.y] = plan.kept[self.leaders]
        self.basic[self.levels] = ~self.basic[self.y]
        self._admit(plan.doubtful)
        self._loosen(plan.wavering[self.leaders] & self._used_levels())

    def _admit(self, choices: Mask | Integers) -> None:
        """Put these choices in play. The basic solution stays as it is."""
        self.active[self.z][choices] = True
        self.active[self.arrivals][self.demands.owner[choices]] = True
        self.active[self.z] |= self.basic[self.z] & self.active[self.arrivals][self.demands.owner]

    def _loosen(self, levels: Mask) -> None:
        self.active[self.y] |= levels
        self.active[self.levels] |= levels

    def _used_levels(self) -> Mask:
        used = np.zeros(len(self.leaders) + 1, bool)
        used[self.level[(self.active[self.z] | self.basic[self.z])[self.demands.choice]]] = True
        return used[:-1]

    def settled(self) -> Mask:
        """The choices that get the whole count of a settled arrival."""
        return self.basic[self.z] & ~self.active[self.z]

    def spent(self) -> Mask:
        """The slacks of the arrivals that, by the forecast, gain too much to leave any of their count unused."""
        slacks = np.zeros(len(self.basic), bool)
        slacks[self.arrivals][self.demands.owner[self.basic[self.z] & (self.margins > NEAR)]] = True
        return slacks

    @property
    def height(self) -> int:
        """The number of rows in play."""
        return int(self.active[self.vertices.start :].sum())

    def tighten(self) -> None:
        """Settle every arrival and level that has just one basic variable, which leaves little but the basis."""
        owner, basic, active = self.demands.owner, self.basic, self.active
        active[self.arrivals] = np.bincount(owner, basic[self.z]) + basic[self.arrivals] != 1
        active[self.z] = basic[self.z] & active[self.arrivals][owner]
        active[self.y] = active[self.levels] = basic[self.y] == basic[self.levels]
        active[self.bought] = basic[self.bought]

    def adopt(self, names: Integers, basic: Integers | list[int]) -> None:
        """Take over the basis of a restriction."""
        self.basic[names] = False
        self.basic[names[basic]] = True

    def restrict(self, numbers: Numbers) -> Restriction:
        demands, active, width = self.demands, self.active, self.vertices.start
        kind = numbers.prices.dtype
        # An offer counts in the row of its level if that is open, and in its vertex's row if it is kept whole.
        loose = np.append(active[self.y], False)[self.level]
        present = loose | np.append(self.basic[self.y], True)[self.level]
        row = np.where(loose, self.levels.start + self.level, width + demands.vertex)

        def entries(offers: Integers) -> Array:
            return np.where(loose[offers], -numbers.amounts[offers], numbers.amounts[offers])

        fixed = np.flatnonzero(present & self.settled()[demands.choice])
        limits = np.concatenate([numbers.capacities, numbers.counts, np.zeros(len(self.leaders), kind)])
        masses = entries(fixed) * numbers.counts[demands.owner[demands.choice[fixed]]]
        np.subtract.at(limits, row[fixed] - width, masses)
        # The settled may overfill a vertex. It then buys room above every price, which makes them all complain.
        active[self.bought] |= limits[: len(numbers.capacities)] < 0

        z, y, bought = (np.flatnonzero(active[part]) for part in (self.z, self.y, self.bought))
        offers = np.flatnonzero(present & active[self.z][demands.choice])
        units = [
            (self.arrivals.start + demands.owner[z], z),
            (self.levels.start + y, self.y.start + y),
            (width + demands.vertex[self.leaders[y]], self.y.start + y),
            (width + bought, self.bought.start + bought),
        ]
        rows, columns = map(np.concatenate, zip((row[offers], demands.choice[offers]), *units, strict=True))
        signs = np.repeat(np.array([1, -1], kind), [len(z) + 2 * len(y), len(bought)])
        place, paid = np.cumsum(active) - 1, offers[~loose[offers]]
        dearest = np.zeros(len(numbers.capacities), kind)
        np.maximum.at(dearest, demands.vertex, numbers.prices)
        costs = np.concatenate([np.zeros(len(z), kind), numbers.prices[self.leaders[y]], -2 * dearest[bought]])
        np.add.at(costs, place[demands.choice[paid]], numbers.prices[paid] * numbers.amounts[paid])
        values, limits = np.concatenate([entries(offers), signs]), limits[active[width:]]
        return Restriction(np.flatnonzero(active), place[rows] - len(costs), place[columns], values, costs, limits)

    def widen(self, numbers: Numbers, thresholds: Array, unit: int = 1, tolerance: float = 0) -> bool:
        """Open what complains at these thresholds, which are over `unit`. False if nothing does."""
        demands, basic, active = self.demands, self.basic, self.active
        surplus = (numbers.prices if unit == 1 else numbers.prices * unit) - thresholds[demands.vertex]
        above, below = surplus[self.leaders] > tolerance, surplus[self.leaders] < -tolerance
        surplus[np.append(below, False)[self.level]] = 0
        gains = np.add.reduceat(surplus * numbers.amounts, demands.first_offer)
        del surplus
        held, settled = active[self.z] | basic[self.z], self.settled()
        reached = np.zeros(len(demands.first_choice), gains.dtype)
        np.maximum.at(reached, demands.owner[held], gains[held])
        wanted = gains > (reached + tolerance if tolerance else reached)[demands.owner]
        wanted[settled] = gains[settled] < -tolerance

        wrong = np.where(basic[self.y], below, above) & ~active[self.y]
        # A level that is sent nothing changes sides at no cost.
        idle = wrong & ~self._used_levels()
        basic[self.y] ^= idle
        basic[self.levels] ^= idle
        self._loosen(wrong & ~idle)
        # Thresholds that few arrivals hold in place can be wild, so the forecast says which complaints to hear first.
        choices = np.flatnonzero(wanted)
        self._admit(choices[np.argsort(self.margins[choices], kind="stable")[: 1 + active[self.z].sum()]])
        return bool(len(choices) or (wrong & ~idle).any())
