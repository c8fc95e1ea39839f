"""The float phase. Gradient steps narrow the choices to a shortlist, and an interior point picks from it."""

import numpy as np

from exact.solvers.convex.floating_point import FloatStage
from exact.solvers.convex.gradient import gradient_steps
from exact.solvers.convex.interior_point import interior_point
from exact.solvers.convex.layout import Floats, Mask
from exact.solvers.convex.newton_system import NewtonSystem, dense_work
from exact.solvers.convex.polish import VISIBLE, Newton, polished

# With no more choices than this, narrowing costs more than it saves.
FEW_CHOICES = 800
GRADIENT_ROUNDS, GRADIENT_STEPS = 8, 30
# With this share of the choices still on the shortlist, the optimum itself uses most of them.
DIFFUSE = 0.8
# In the unit of `dense_work`. Stopping sooner saves little, and more often misses a choice.
SPARSE_ENOUGH = 0.05
MOST_WIDENINGS = 6
# A choice is on the shortlist if its gain is within this share of its arrival's best.
MARGIN = 0.03
# A gain below this share of its arrival's stakes is too small to compare.
NOISE = 1e-3


def guess_shares(program: FloatStage) -> tuple[Floats, Newton | None]:
    """Nearly optimal shares, exactly 0 for the choices that look unused, and the method that settled them.

    The program is solved on the shortlist alone. If a choice that was left out then looks better, the list is widened.
    """
    layout, system = program.layout, None
    if len(layout.starts) == 1 and (corner := _corner(program)) is not None:
        return corner, None
    shares, shortlisted, margin = _narrowed(program)

    def missing(tried: Floats, slack: float = MARGIN / 10) -> bool:
        """Whether, with these shares for the undecided choices, one that is off the shortlist would be better."""
        shares[choices] = tried
        gains = program.gains(shares)
        best_tried = layout.best(np.where(shortlisted, gains, 0))[layout.arrival]
        return bool((gains > best_tried + slack * program.stakes).any())

    for widenings_left in reversed(range(MOST_WIDENINGS)):
        choices = layout.undecided(shortlisted)
        solved, finished = shares[choices], True
        if choices.any():
            system = NewtonSystem(program, choices, shares)
            # Only a costly solve is worth giving up half-way, and only if there will be another.
            hopeless = missing if widenings_left and system.iterative else lambda _: False
            solved, finished = interior_point(system, solved, hopeless)
        lacks_a_choice = missing(solved, VISIBLE)
        if finished:
            newton = Newton(program, system)
            guess, settled = polished(newton, shares, entering=lacks_a_choice)
            if settled or not lacks_a_choice:
                return guess, newton
        shortlisted |= _near_best(program, shares, margin, margin / 2)
    return shares, None


def _corner(program: FloatStage) -> Floats | None:
    """All of a lone arrival for the choice that starts best, if that is still best in the end."""
    shares = np.zeros(len(program.layout.arrival))
    best = program.gains(shares).argmax()
    shares[best] = 1
    gains = program.gains(shares)
    return shares if gains[best] == gains.max() else None


def _narrowed(program: FloatStage) -> tuple[Floats, Mask, float]:
    """Rough shares, the choices that are still on the shortlist, and the margin that decided which."""
    layout, margin, steps, work = program.layout, MARGIN, GRADIENT_STEPS, np.inf
    shares = 1 / layout.total(np.ones(len(layout.arrival)))[layout.arrival]
    shortlisted = choices = everything = shares > 0
    part = program
    for _ in range(GRADIENT_ROUNDS if len(shares) > FEW_CHOICES else 0):
        shares[choices] = gradient_steps(part, shares[choices], steps)
        shares = _without_waste(program, shares)
        shortlisted = (shares > 0) | _near_best(program, shares, margin)
        before, choices = choices.sum(), layout.undecided(shortlisted)
        if choices.mean() > DIFFUSE:
            return shares, everything, margin
        if choices.sum() <= FEW_CHOICES:
            break
        part = program.part(choices, shares)
        if choices.sum() > 0.9 * before:
            # The rounds have settled. Longer ones, with a finer margin, pay while they make the equations sparser.
            work_left = dense_work(part.layout)
            if not SPARSE_ENOUGH < work_left < work / 2:
                break
            margin, steps, work = margin / 3, 2 * steps, work_left
    return shares, shortlisted, margin


def _near_best(program: FloatStage, shares: Floats, margin: float, doubt: float = 0) -> Mask:
    """The choices that would be nearly their arrival's best if their levels had `doubt` more room."""
    layout, room = program.layout, 1 - program.held - program.added(shares)
    gains = program.priced(program.worth(np.maximum(room, 0))[0])
    best = layout.best(gains)[layout.arrival]
    hopes = program.priced(program.worth(np.maximum(room + doubt, 0))[0]) if doubt else gains
    # Among vertices that are all but full, gains are noise, and would put every choice on the shortlist.
    leads = (gains == best) & (gains > VISIBLE * program.stakes)
    return np.where(gains > NOISE * program.stakes, hopes > (1 - margin) * best, leads)


def _without_waste(program: FloatStage, shares: Floats) -> Floats:
    """Shares of choices that dearer offers push out with room to spare stay unallocated instead."""
    layout = program.layout
    loads = program.held + program.added(shares)
    buried = (np.diff(layout.vertex, prepend=-1) == 0) & (np.roll(loads, 1) > 1 + MARGIN)
    wasted = np.bincount(layout.choice, ~buried[layout.level], len(shares)) == 0
    kept = np.where(wasted, 0, shares)
    kept[np.append(layout.starts[1:], len(shares)) - 1] += layout.total(shares * wasted)
    return kept
