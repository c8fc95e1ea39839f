"""The solver that needs no floats: an active-set Newton method in many-digit decimals.

It works on the choices in use and those that have looked better, one connected component at a time, and adds
choices until the whole gap holds. Every step raises the objective. From a good guess it takes a few steps for
each decision that floats could not see.
"""

import decimal
from bisect import bisect_left
from collections import defaultdict
from decimal import Decimal
from functools import cache

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from exact.model.decimals import many_digits
from exact.model.progress import pulse
from exact.solvers.convex.elimination import solve_symmetric
from exact.solvers.convex.fixed_point import FixedProgram
from exact.solvers.convex.layout import Indices, Integers
from exact.solvers.crossing import crossing

ZERO, ONE = Decimal(0), Decimal(1)
# Rounds that find no new choice to try and still miss the gap. Each doubles the precision.
MOST_RETRIES = 3
# Newton's equations lose about as many bits as the grid has. A step can gain these.
SPARE_BITS = 256
# Where a discount is flat to order m at the optimum, the best step is m times Newton's. This is more than any m.
LONGEST_STEP = Decimal(64)
# A support is diffuse if it has this many choices beyond one for each arrival and level.
SURPLUS = 100


def active_set(program: FixedProgram, shares: Integers) -> tuple[Integers, int]:
    """Shares whose gap is within the program's aim, or else the last that were reached, and their gap."""
    layout = program.layout
    allowed = program.aim // (2 * len(layout.starts))
    shares = _thinned(program, shares, program.regrets(shares, program.gains(shares)) > allowed)
    working, tried, retries = shares.astype(bool), np.zeros(len(shares), dtype=bool), 0
    while True:
        gains = program.gains(shares)
        regrets = program.regrets(shares, gains)
        if regrets.sum() <= program.aim or retries > MOST_RETRIES:
            return shares, int(regrets.sum())
        unhappy = regrets > allowed
        better = layout.leader(gains)[unhappy]
        retries += bool(tried[better].all())
        working[better] = tried[better] = True
        loads, shares = program.loads(shares), shares.copy()
        with decimal.localcontext(many_digits((program.bits + SPARE_BITS) << retries)):
            for choices in _components(program, layout.undecided(working), unhappy):
                component = _Component(program, choices, shares, loads, Decimal(allowed) / 4 / program.one**2)
                component.solve()
                shares[choices] = [int(share * program.one) for share in component.shares]
        shares = program.completed(shares)


def _thinned(program: FixedProgram, shares: Integers, unhappy: Integers) -> Integers:
    """Where floats see no difference they use every choice, though one for each arrival and level is enough.

    Such a component would fill in, and lose one choice a step. It starts from each arrival's largest share instead.
    """
    layout, shares = program.layout, shares.copy()
    largest = np.zeros(len(shares), dtype=object)
    largest[layout.leader(shares)] = program.one
    for choices in _components(program, layout.undecided(shares.astype(bool)), unhappy):
        if len(choices) > SURPLUS:
            levels = np.unique(layout.level[np.isin(layout.choice, choices)])
            if len(choices) > len(np.unique(layout.arrival[choices])) + len(levels) + SURPLUS:
                shares[choices] = largest[choices]
    return shares


def _components(program: FixedProgram, choices: Integers, unhappy: Integers) -> list[Indices]:
    """`choices`, grouped by what shares an arrival or a vertex. Only groups with an unhappy arrival are listed."""
    layout = program.layout
    offers, arrivals = choices[layout.choice], len(layout.starts)
    ends = layout.arrival[layout.choice[offers]], arrivals + layout.vertex[layout.level[offers]]
    size = arrivals + layout.vertex[-1] + 1
    label = connected_components(coo_array((np.ones(offers.sum()), ends), (size, size)), directed=False)[1]
    wanted = np.flatnonzero(choices & np.isin(label[layout.arrival], label[:arrivals][unhappy]))
    wanted = wanted[np.argsort(label[layout.arrival[wanted]], kind="stable")]
    return np.split(wanted, np.flatnonzero(np.diff(label[layout.arrival[wanted]])) + 1)


class _Component:
    """Some choices of a program, with the other shares fixed. `allowed` is the regret that an arrival may keep."""

    def __init__(self, program: FixedProgram, choices: Indices, shares: Integers, loads: Integers, allowed: Decimal):
        layout, one = program.layout, Decimal(program.one)
        self.discount, self.allowed, self.bits = program.discount, allowed, program.bits
        # Shares are at most 1, so this much damping leaves a gradient far below what is allowed.
        self.damping = allowed / 10**6
        self.shares = [Decimal(share) / one for share in shares[choices]]
        arrivals = defaultdict(list)
        for c, i in enumerate(layout.arrival[choices].tolist()):
            arrivals[i].append(c)
        self.arrivals = list(arrivals.values())

        offers = [range(*span) for span in np.searchsorted(layout.choice, np.stack((choices, choices + 1), 1))]
        offered = {int(layout.level[o]) for span in offers for o in span}
        tops = {int(layout.vertex[level]): level for level in sorted(offered, reverse=True)}
        # `chained` says whether a level lies under the one before it. Levels whose loads stay equal become one.
        self.loads: list[Decimal] = []
        self.weights: list[Decimal] = []
        self.chained: list[bool] = []
        place = {}
        for vertex, top in tops.items():
            for level in range(top, np.searchsorted(layout.vertex, vertex, "right")):
                if level in offered or loads[level] != loads[level - 1]:
                    place[level] = len(self.loads)
                    self.loads.append(Decimal(loads[level]) / one)
                    self.weights.append(ZERO)
                    self.chained.append(level != top)
                self.weights[-1] += program.capacity[level] * program.width[level]
        self.offers = [
            [(place[layout.level[o]], Decimal(program.mass[o]) / program.capacity[layout.level[o]]) for o in span]
            for span in offers
        ]
        self.steepest = max(slope for offers in self.offers for _, slope in offers)

    def solve(self) -> None:
        blocked, length = False, ZERO
        for _ in range(self.bits + 20 * len(self.shares)):
            pulse(f"solving for {len(self.shares):,} choices in many digits")
            discounts = list(map(self._discount, self.loads))
            gains = self._gains(discounts)
            free, done = [], True
            for choices in self.arrivals:
                best = max(choices, key=gains.__getitem__)
                used = [c for c in choices if self.shares[c]]
                if sum(self.shares[c] * (gains[best] - gains[c]) for c in used) > self.allowed:
                    done = False
                    # Adding a choice only after an unblocked step keeps the same ones from going in and out.
                    if not blocked and best not in used:
                        used.append(best)
                free.append(used)
            if done:
                return
            while True:
                step = self._newton(discounts, gains, free)
                backward = {c for c, change in step.items() if change <= 0 and not self.shares[c]}
                if not backward:
                    break
                free = [[c for c in choices if c not in backward] for choices in free]
            # A long step upsets what is not flat. A whole Newton step in between settles that again.
            blocked, length = self._move(step, gains, LONGEST_STEP if length == 1 else ONE)

    def _discount(self, load: Decimal) -> tuple[Decimal, Decimal]:
        """The discount, and how fast it falls."""
        return self.discount.precise(min(1 - load, ONE)) if load < 1 else (ZERO, ZERO)

    def _gains(self, discounts: list[tuple[Decimal, Decimal]]) -> list[Decimal]:
        paid = [weight * discount for weight, (discount, _) in zip(self.weights, discounts, strict=True)]
        for level in range(len(paid) - 1, 0, -1):
            if self.chained[level]:
                paid[level - 1] += paid[level]
        return [sum((slope * paid[level] for level, slope in offers), ZERO) for offers in self.offers]

    def _newton(
        self, discounts: list[tuple[Decimal, Decimal]], gains: list[Decimal], free: list[list[int]]
    ) -> dict[int, Decimal]:
        """Newton's step in the free choices, by the same equations as `newton_system`."""
        free = [choices for choices in free if len(choices) > 1]
        offered = {level for choices in free for c in choices for level, _ in self.offers[c]}
        node: dict[int, int] = {}
        curvature: list[Decimal] = []
        linked, under_node = [], False
        for level, load in enumerate(self.loads):
            under_node = under_node and self.chained[level]
            if load >= 1:
                continue
            if level in offered:
                node[level] = len(curvature)
                curvature.append(self.damping / self.steepest**2)
                linked.append(under_node)
                under_node = True
            if under_node:
                curvature[-1] += self.weights[level] * discounts[level][1]

        rows: list[dict[int, Decimal]] = [{} for _ in range(len(node) + len(free))]
        right = [ZERO] * len(rows)

        def add_square(column: list[tuple[int, Decimal]], times: Decimal = ONE) -> None:
            for p, left in column:
                for q, value in column:
                    rows[p][q] = rows[p].get(q, ZERO) + left * value * times

        for p, bend in enumerate(curvature):
            below = [(p + 1, -ONE)] if p + 1 < len(linked) and linked[p + 1] else []
            add_square([(p, ONE), *below], self.damping / bend)
        columns, residuals = {}, {}
        for row, choices in enumerate(free, len(node)):
            for c in choices:
                columns[c] = [(node[level], slope) for level, slope in self.offers[c] if level in node] + [(row, ONE)]
                residuals[c] = gains[c] - gains[choices[0]]
                add_square(columns[c])
                for p, value in columns[c]:
                    right[p] += value * residuals[c]
        duals = solve_symmetric(rows, right)
        step = {
            c: (residuals[c] - sum(value * duals[p] for p, value in column)) / self.damping
            for c, column in columns.items()
        }
        # An arrival's total must not move at all: near the optimum, its error would outweigh the step's whole gain.
        for choices in free:
            step[max(choices, key=self.shares.__getitem__)] -= sum(step[c] for c in choices)
        return step

    def _move(self, step: dict[int, Decimal], gains: list[Decimal], longest: Decimal) -> tuple[bool, Decimal]:
        """Go along `step` while the objective rises. Says whether a share reaching 0 cut that short, and how far."""
        rise = [ZERO] * len(self.loads)
        for c, change in step.items():
            for level, slope in self.offers[c]:
                rise[level] += slope * change
        for level, chained in enumerate(self.chained):
            if chained:
                rise[level] += rise[level - 1]
        limits = {c: self.shares[c] / -change for c, change in step.items() if change < 0}
        ascent = sum((gains[c] * change for c, change in step.items()), ZERO)
        length = self._best_length(rise, ascent, min([longest, *limits.values()]))
        for c, change in step.items():
            self.shares[c] = ZERO if limits.get(c) == length else max(self.shares[c] + length * change, ZERO)
        self.loads = [load + length * change for load, change in zip(self.loads, rise, strict=True)]
        return length in limits.values(), length

    def _best_length(self, rise: list[Decimal], ascent: Decimal, most: Decimal) -> Decimal:
        """`ascent` is the objective's slope at the start."""
        moving = [
            (load, up, weight * up) for load, up, weight in zip(self.loads, rise, self.weights, strict=True) if up
        ]

        @cache
        def descent(length: Decimal) -> tuple[Decimal, Decimal]:
            """How fast the objective falls, and how fast that grows."""
            fall = growth = ZERO
            for load, up, rate in moving:
                discount, bend = self._discount(load + length * up)
                fall, growth = fall - rate * discount, growth + rate * up * bend
            return fall, growth

        newton = min(ONE, most)
        if ascent <= 0:
            return newton if descent(newton)[0] <= 0 else ZERO
        if abs(descent(newton)[0]) <= ascent / 10:
            return newton
        low, high = (ZERO, newton) if descent(newton)[0] > 0 else (newton, most)
        if descent(high)[0] <= 0:
            return high
        # The slope is smooth between the lengths at which levels fill or open.
        kinks = ((1 - load) / up for load, up, _ in moving)
        points = [low, *sorted(kink for kink in kinks if low < kink < high), high]
        after = bisect_left(points, True, 1, len(points) - 1, key=lambda length: descent(length)[0] > 0)
        low, high = points[after - 1], points[after]
        at_low, at_high = descent(low)[0], descent(high)[0]
        return crossing(descent, low, high, low + (high - low) * at_low / (at_low - at_high), -at_low / 10**12)
