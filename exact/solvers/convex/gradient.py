"""Accelerated projected gradient steps in floats. Each is a few passes over the choices, and solves no equations."""

import numpy as np
from scipy.sparse import csr_array

from exact.model.progress import pulse
from exact.solvers.convex.floating_point import FloatStage
from exact.solvers.convex.layout import Floats, Indices


def gradient_steps(program: FloatStage, shares: Floats, steps: int) -> Floats:
    """An arrival's step size comes from its row sums of the Hessian."""
    layout, count = program.layout, len(shares)
    row_sums = program.discount.steepest * program.priced(program.weight * program.added(np.ones(count)))
    size = 1 / np.maximum(layout.best(row_sums), 1e-30)[layout.arrival]
    pointers = np.append(layout.starts, count)
    totals, lengths = csr_array((np.ones(count), np.arange(count), pointers)), np.diff(pointers)
    ahead, used = shares, (shares > 0).astype(np.float64)
    for step in range(steps):
        if not step % 30:
            pulse(f"narrowing {count:,} choices")
        point = ahead + size * program.gains(ahead)
        # The point's projection is what lies above a cut for each arrival. The last step's support nearly gives it.
        cuts = (totals @ (point * used) - 1) / (totals @ used)
        moved = point - cuts[layout.arrival]
        if len(wrong := np.unique(layout.arrival[(moved > 0) != used])):
            starts = np.cumsum(lengths[wrong]) - lengths[wrong]
            arrival = np.repeat(np.arange(len(wrong)), lengths[wrong])
            choices = np.arange(len(arrival)) + (layout.starts[wrong] - starts)[arrival]
            moved[choices] = _projected(point[choices], starts, arrival)
            used[choices] = moved[choices] > 0
        moved *= used
        ahead, shares = moved + (step + 2) / (step + 5) * (moved - shares), moved
    return shares


def _projected(point: Floats, starts: Indices, arrival: Indices) -> Floats:
    """The nearest point where each arrival's shares are a distribution, by Michelot's iteration."""
    point = point - np.maximum.reduceat(point, starts)[arrival]
    above = point > -1
    while True:
        cut = ((np.bincount(arrival, point * above) - 1) / np.bincount(arrival, above))[arrival]
        still = above & (point > cut)
        if (still == above).all():
            return (point - cut) * above
        above = still
