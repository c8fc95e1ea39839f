"""A program's shares to many digits: by floats and refinement where that works, and without floats where not.

There are three tiers, and each runs only if those before it missed the gap.

1. Floats guess which choices are used (`shortlist`), and Newton's method adds the digits (`refinement`).
2. For a matching, flows find the loads directly (`exact.solvers.flows`).
3. An active-set method in many-digit decimals goes on from the last shares (`active_set`). It is the slowest.
"""

from contextlib import suppress

import numpy as np

from exact.solvers.convex.active_set import SURPLUS, active_set
from exact.solvers.convex.fixed_point import FixedProgram
from exact.solvers.convex.floating_point import FLOAT_FAULTS, in_floats
from exact.solvers.convex.layout import Integers
from exact.solvers.convex.polish import Newton
from exact.solvers.convex.refinement import grid_shares, refine
from exact.solvers.convex.shortlist import guess_shares
from exact.solvers.flows import level_loads


def solve_program(program: FixedProgram, *, general: bool, combinatorial: bool) -> tuple[Integers, int]:
    """Shares and their gap, which is within the program's aim unless every solver that is allowed failed."""
    if not len(program.origin):
        return np.zeros(0, dtype=object), 0
    if general:
        shares, gap = _by_floats(program)
        if gap <= program.aim:
            return shares, gap
        # Without a formula for the load at a level, flows search within a search. That pays only if floats saw little.
        diffuse = np.count_nonzero(shares) > len(program.layout.starts) + len(program.price) + SURPLUS
        combinatorial = combinatorial and (program.discount.inverts_quickly or bool(diffuse))
    if combinatorial:
        shares = program.shares(level_loads(program.state, program.batch, program.discount, program.bits))
        gap = program.gap(shares)
        if gap <= program.aim or not general:
            return shares, gap
    return active_set(program, shares)


def _by_floats(program: FixedProgram) -> tuple[Integers, int]:
    """Feasible shares and their true gap, whatever the floats do. At worst, nothing is allocated."""
    # Until floats give something better, each arrival takes the choice that stands for no allocation.
    rough = (program.origin[:, 1] < 0).astype(np.float64)
    with np.errstate(all="ignore"), suppress(*FLOAT_FAULTS):
        rounded, gain_unit = in_floats(program)
        guess, newton = guess_shares(rounded)
        rough = np.nan_to_num(guess).clip(0, 1).reshape(rough.shape)
        if gain_unit is not None:
            return refine(program, newton or Newton(rounded), gain_unit, rough)
    shares = grid_shares(program, rough)
    return shares, program.gap(shares)
