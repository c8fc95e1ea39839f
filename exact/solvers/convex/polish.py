"""Newton's method in floats on the choices in use. Near the optimum it also mends a support that is slightly wrong."""

import numpy as np

from exact.solvers.convex.floating_point import FLOAT_FAULTS, FloatStage
from exact.solvers.convex.layout import Floats, Mask
from exact.solvers.convex.newton_system import NewtonSystem

CORRECTIONS = 3
MOST_ROUNDS = 12
# After a step this short, floats see no further change in the Hessian.
SETTLED = 1e-9
# A choice is better than another if it gains this much more of its arrival's stakes.
VISIBLE = 1e-9


class Newton:
    """Newton steps, on one factorisation for as long as the support and the Hessian stay as they are."""

    def __init__(self, program: FloatStage, system: NewtonSystem | None = None) -> None:
        self.program, self.settled = program, False
        # Equations that fill in may not do so on the support alone.
        self.system = None if system and system.iterative else system
        self.free: Mask = np.zeros(len(program.layout.arrival), dtype=bool)

    def step(self, free: Mask, shares: Floats, residual: Floats, shift: int = 0) -> Floats:
        """The change of the free shares that evens out their gains. It and `residual` are 2^shift times too large."""
        layout, step = self.program.layout, np.zeros(len(shares))
        if not (undecided := layout.undecided(free)).any():
            raise FloatingPointError
        if self.system is None or (undecided & ~self.system.choices).any():
            wider = undecided if self.system is None else undecided | self.system.choices
            self.system, self.settled = NewtonSystem(self.program, wider, shares, thin=True), False
        choices, part = self.system.choices, self.system.part
        if not self.settled or (free != self.free).any():
            room = 1 - part.held - part.added(shares[choices])
            # A level that is full to within rounding may need to stay just short of it, so it keeps its curvature.
            self.free, self.curvature = free, part.worth(np.maximum(room, 0))[1] * (room > -1e-11)
            self.solve = self.system.factor(np.where(free[choices], 0, np.inf), self.curvature)
        solution, left = np.zeros(choices.sum()), residual[choices]
        for _ in range(CORRECTIONS):
            change, alpha = self.solve(
                left - part.priced(self.curvature * part.added(solution)), -part.layout.total(solution), 0
            )
            solution, left = solution + change, left - alpha[part.layout.arrival]
            # Each correction is to the last as that was to the whole, so the next would be lost in rounding.
            if np.abs(change).max() < 1e-7 * np.abs(solution).max():
                break
        if not np.isfinite(solution).all():
            raise FloatingPointError
        step[choices], self.settled = solution, bool(np.ldexp(np.abs(solution).max(), -shift) < SETTLED)
        return np.where(undecided, step, 0)


def polished(newton: Newton, shares: Floats, *, entering: bool) -> tuple[Floats, bool]:
    """Better shares, and whether floats can improve on them no further. Unused choices get in only if `entering`."""
    program, layout = newton.program, newton.program.layout
    last_free, last_size = shares > 0, np.inf
    for _ in range(MOST_ROUNDS if entering else CORRECTIONS):
        gains, free = program.gains(shares), shares > 0
        residual = gains - gains[layout.leader(shares)][layout.arrival]
        better = entering & ~free & (residual > VISIBLE * program.stakes)
        if not better.any() and (newton.settled or not layout.undecided(free).any()):
            return shares, True
        if better.any():
            # An unused choice enters once its advantage stands out from the errors that remain among the used ones.
            better &= residual > 4 * np.abs(residual[free]).max()
            leaders = layout.leader(gains)
            free[leaders[better[leaders]]] = True
        try:
            step = newton.step(free, shares, residual)
        except FLOAT_FAULTS:
            break
        # On one support the steps shrink fast, unless the optimum is elsewhere.
        size = np.abs(step).max()
        if size > (1 if entering else 1e-2) or ((free == last_free).all() and 4 * size > last_size):
            break
        last_free, last_size = free, size
        shares = np.maximum(shares + step, 0)
        shares /= layout.total(shares)[layout.arrival]
    return shares, False
