"""Mehrotra's primal-dual interior-point method on the program in floats. Its job is to tell which choices are used.

Each share is complementary to its choice's loss against the arrival's best, and each level's room to its overflow.
"""

from collections.abc import Callable

import numpy as np

from exact.model.progress import pulse
from exact.solvers.convex.floating_point import FLOAT_FAULTS
from exact.solvers.convex.layout import Floats
from exact.solvers.convex.newton_system import NewtonSystem

MOST_STEPS = 50
# How far inside the boundary the first point lies: in losses and rooms, and in shares.
START, SPREAD = 0.005, 0.1
HALF_WAY, CLOSE_ENOUGH = 1e-6, 1e-14


def interior_point(system: NewtonSystem, guess: Floats, hopeless: Callable[[Floats], bool]) -> tuple[Floats, bool]:
    """Nearly optimal shares, exactly 0 for the choices that look unused, and whether it ran to the end.

    Half-way, `hopeless` is asked once whether the shares show that a choice is missing. If so, it stops there.
    """
    program = system.part
    layout, stakes = program.layout, program.stakes
    shares = 1 / layout.total(np.ones(len(stakes)))[layout.arrival]
    shares = guess + SPREAD * (shares - guess)
    free = 1 - program.held - program.added(shares)
    room, overflow = np.maximum(free, 0) + START, np.maximum(-free, 0) + START
    gains = program.priced(program.worth(room)[0])
    alpha = layout.best(gains + START * stakes)
    # Losses are in units of each arrival's stakes, so that small arrivals are solved as well as large ones.
    primal = np.concatenate((shares, overflow))
    dual = np.concatenate(((alpha[layout.arrival] - gains) / stakes, room))
    count, asked = len(shares), False
    for n in range(1, MOST_STEPS + 1):
        pulse(f"interior-point step {n}")
        try:
            primal_step, dual_step, alpha_step = _step(system, primal, dual, alpha)
        except FLOAT_FAULTS:
            break
        primal, dual, alpha = primal + primal_step, dual + dual_step, alpha + alpha_step
        if (mean := (primal * dual).mean()) < CLOSE_ENOUGH:
            break
        if mean < HALF_WAY and not asked:
            if hopeless(primal[:count]):
                return primal[:count], False
            asked = True
    shares = primal[:count]
    used = (shares > dual[:count]) | (shares == layout.best(shares)[layout.arrival])
    shares = np.where(used, shares, 0)
    return shares / layout.total(shares)[layout.arrival], True


def _step(system: NewtonSystem, primal: Floats, dual: Floats, alpha: Floats) -> tuple[Floats, Floats, Floats]:
    program = system.part
    layout, stakes, count = program.layout, program.stakes, len(program.stakes)
    shares, overflow, loss, room = primal[:count], primal[count:], dual[:count], dual[count:]
    worth, slope = program.worth(room)
    mismatch = 1 - program.held - program.added(shares) - room + overflow
    unshared, stationary = 1 - layout.total(shares), stakes * loss - alpha[layout.arrival]
    width, products = room + overflow, primal * dual
    mean = products.mean()
    solve = system.factor(stakes * loss / shares, slope * room / width)

    def direction(products: Floats, tolerance: float) -> tuple[Floats, Floats, Floats, float]:
        """The step that changes primal·dual by `products`, and how far along it both stay positive."""
        drift = (products[count:] + room * mismatch) / width
        residual = program.priced(worth + slope * drift) + stationary + stakes * products[:count] / shares
        d_shares, d_alpha = solve(residual, unshared, tolerance)
        d_load = program.added(d_shares)
        d_room = drift - room * d_load / width
        d_primal = np.concatenate((d_shares, d_room + d_load - mismatch))
        d_dual = np.concatenate(((products[:count] - loss * d_shares) / shares, d_room))
        fastest = -np.minimum(d_primal / primal, d_dual / dual).min()
        if not np.isfinite(fastest):
            raise FloatingPointError
        return d_primal, d_dual, d_alpha, 1 / max(fastest, 1e-9)

    # The first direction is not taken. It only sets the centring, so it may be rougher.
    d_primal, d_dual, _, reach = direction(-products, 10 * mean**0.5)
    length = min(reach, 1)
    centring = (((primal + length * d_primal) * (dual + length * d_dual)).mean() / mean) ** 3
    d_primal, d_dual, d_alpha, reach = direction(centring * mean - products - d_primal * d_dual, mean**0.5)
    length = min((1 - min(0.01, max(mean**0.5, 1e-4))) * reach, 1)
    return length * d_primal, length * d_dual, length * d_alpha
