"""From a float guess to many digits: Newton's method on the choices in use, with residuals in exact integers.

Each round gains about as many digits as a float holds. It stalls where floats cannot see what decides the optimum.
"""

import numpy as np

from exact.stages.newton_system import NewtonSystem
from exact.stages.program import Floats, Integers, Mask, Program
from exact.stages.sketch import Sketch

# Rounds may fail this often to shrink the gap a thousandfold: a change of support costs one or two.
PATIENCE = 10
CORRECTIONS = 3


def to_integers(values: Floats, bits: int) -> Integers:
    """values·2^bits, for values of about 1 or less."""
    top = np.rint(np.ldexp(values, 58)).astype(np.int64).astype(object)
    return top << bits - 58 if bits >= 58 else top >> 58 - bits


def refine(program: Program, sketch: Sketch, gain_unit: int, shares: Integers) -> tuple[Integers, int]:
    """The best shares found, and their gap."""
    layout = program.layout
    best: tuple[Integers, int] | None = None
    setbacks, face = 0, None
    while True:
        gains = program.gains(shares)
        regrets = program.regrets(shares, gains)
        gap = int(regrets.sum())
        setbacks += best is not None and gap * 1000 > best[1]
        if best is None or gap < best[1]:
            best = shares, gap
        if gap <= program.aim or setbacks > PATIENCE:
            return best

        rough = (shares / program.one).astype(np.float64) if face is None or not face.settled else face.shares
        free = shares.astype(bool)
        leader = layout.leader(rough)
        losses = gains[free] - gains[leader[layout.arrival[free]]]
        # An unused choice enters once its advantage stands out from the errors that remain among the used ones.
        noise = np.abs(losses).max()
        entering = np.flatnonzero(regrets > (4 * noise << program.bits) + program.aim // len(regrets))
        if len(entering):
            free[layout.leader(gains)[entering]] = True
        free = layout.undecided(free)
        if not free.any():
            return best
        residual = gains[free] - gains[leader[layout.arrival[free]]]
        shift = (gain_unit // max(np.abs(residual).max(), 1)).bit_length()
        try:
            if face is None or not face.settled or (free != face.free).any():
                face = _Face(sketch, free, rough, settled=shift > 40, last=face)
            step = face.step(((residual << shift) / gain_unit).astype(np.float64))
        except FloatingPointError:
            return best
        size = int(np.frexp(np.abs(step).max())[1])
        change = np.zeros(len(shares), dtype=object)
        change[free] = to_integers(np.ldexp(step, -size), program.bits - shift + size)
        shares = _moved(program, shares, change)


def _moved(program: Program, shares: Integers, change: Integers) -> Integers:
    """shares + change, with negative shares at 0. A wild step is cut short for the arrivals that it concerns."""
    moved = np.maximum(shares + change, 0)
    totals = program.layout.total(moved)
    wild = (np.abs(totals - program.one) > program.one >> 8)[program.layout.arrival]
    if wild.any():
        moved[wild] = (
            (moved[wild] + shares[wild] // 1024)
            * program.one
            // (totals + program.one // 1024)[program.layout.arrival[wild]]
        )
    return program.completed(moved)


class _Face:
    """Newton's equations on one support. It is `settled` once floats would see no further change in the Hessian."""

    def __init__(self, sketch: Sketch, free: Mask, shares: Floats, settled: bool, last: "_Face | None") -> None:
        self.free, self.shares, self.settled = free, shares, settled
        self.part = sketch.part(free, shares)
        same = last is not None and (free == last.free).all() and len(self.part.held) == len(last.part.held)
        self.system: NewtonSystem = last.system if last and same else NewtonSystem(self.part)
        room = 1 - self.part.held - self.part.added(shares[free])
        # A level that is full to within rounding may need to stay just short of it, so it keeps its curvature.
        self.curvature = self.part.hedge(np.maximum(room, 0))[1] * (room > -1e-11)
        self.solve = self.system.factor(np.zeros(free.sum()), self.curvature)

    def step(self, residual: Floats) -> Floats:
        layout, step = self.part.layout, np.zeros(len(residual))
        for _ in range(CORRECTIONS):
            left = residual - self.part.priced(self.curvature * self.part.added(step))
            change, alpha = self.solve(left, -layout.total(step))
            step, residual = step + change, residual - alpha[layout.arrival]
        if not np.isfinite(step).all():
            raise FloatingPointError
        return step
