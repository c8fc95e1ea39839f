"""Recognising a rational optimum in a many-digit one, so that 1/3 comes out as 1/3."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate

import numpy as np

from exact.model.allocation import Allocation
from exact.model.parts import Batch
from exact.model.state import State
from exact.solvers.convex.fixed_point import CLOSENESS, FixedProgram
from exact.solvers.convex.layout import Integers, Mask
from proofs_check.shared.curves import Curve, Exponential

# A real number is within CLOSENESS of such a fraction by accident about once in 10^8.
LARGEST_DENOMINATOR = 10**15
# The exact LP is slow on more offers in bundles than this.
MOST_BUNDLED = 1000
# A candidate is given up if its offers, times the square of the bits of an exact value of f, are more than this.
MOST_SQUARED_BITS = 2**40


def rational_candidates(program: FixedProgram, shares: Integers, gap: int, full: Mask) -> Iterator[Allocation]:
    """Allocations that are probably exactly optimal. The checker has the last word."""
    nearby = _recognised(shares, [program.one] * len(shares))
    if nearby is not None and (program.layout.total(np.array(nearby)) == 1).all():
        yield program.allocation(nearby, 1)
    # Where optimal shares are not unique, those found are arbitrary, but the loads are still rational.
    if (solved := _with_rational_loads(program, shares, full)) is not None:
        yield program.allocation(solved, 1)
    elif not gap:
        # Vertices are full with some to spare, so rounder shares may do as well.
        rounded = (shares * 1000 + program.one // 2) >> program.bits
        rounded[program.layout.leader(rounded)] += 1000 - program.layout.total(rounded)
        if (rounded >= 0).all() and not program.gap(program.completed(rounded * program.one // 1000)):
            yield program.allocation(rounded, 1000)
        yield program.allocation(shares, program.one)


def is_too_long_to_confirm(state: State, batch: Batch, candidate: Allocation, curve: Curve) -> bool:
    """Whether confirming a gap of exactly 0 would take fractions so long that the many-digit answer serves better.

    An exact value of a polynomial is its degree times as long as the load, and adding two such values takes time in
    the square of that length. Only sizes are consulted, so every machine gives the same answer.
    """
    if isinstance(curve, Exponential):
        return False  # Its values are never computed exactly.
    offers = [offer for arrival in batch for choice in arrival.choices for offer in choice.offers]
    after = state.after(batch, candidate)
    longest_load = 0
    for j in {offer.vertex for offer in offers if after.held[offer.vertex]}:
        capacity = after.offline[j].capacity
        for mass in accumulate(amount for _, amount in after.held[j]):
            longest_load = max(longest_load, (mass / capacity).denominator.bit_length())
    value_bits = curve.degree * (longest_load + curve.degree.bit_length())
    return len(offers) * value_bits**2 > MOST_SQUARED_BITS


def _recognised(tops: Integers, bottoms: Integers | list[int]) -> list[Fraction | int] | None:
    found: list[Fraction | int] = []
    for top, bottom in zip(tops, bottoms, strict=True):
        near = top // bottom if top in (0, bottom) else Fraction(top, bottom).limit_denominator(LARGEST_DENOMINATOR)
        if abs(top * near.denominator - bottom * near.numerator) * CLOSENESS > bottom * near.denominator:
            return None
        found.append(near)
    return found


def _with_rational_loads(program: FixedProgram, shares: Integers, full: Mask) -> list[Fraction | int] | None:
    """Shares of the same choices that give each level exactly its recognised load, or fill it if it is full."""
    layout, one = program.layout, program.one
    free = layout.undecided(shares.astype(bool))
    offers = np.bincount(layout.choice, minlength=len(free))[free]
    if not free.any() or offers[offers > 1].sum() > MOST_BUNDLED:
        return None
    moved = np.where(free, shares, 0)
    sent = program.sent(moved)
    open_levels = np.flatnonzero(sent.astype(bool) & ~full)
    targets = _recognised(sent[open_levels], program.capacity[open_levels] * one)
    if targets is None:
        return None

    from exact.lp.linear_program import LinearProgram
    from exact.lp.solution import solve_lp

    lp = LinearProgram("max")
    by_arrival: defaultdict[int, dict[str, int]] = defaultdict(dict)
    for c in np.flatnonzero(free):
        lp.add_variable(str(c))
        by_arrival[int(layout.arrival[c])][str(c)] = 1
    for i, terms in by_arrival.items():
        lp.add_row(f"arrival {i}", terms, "=", 1)
    by_level: defaultdict[int, dict[str, int]] = defaultdict(dict)
    by_vertex: defaultdict[int, dict[str, int]] = defaultdict(dict)
    first_full = {layout.vertex[level]: level for level in np.flatnonzero(full)[::-1]}
    for o in np.flatnonzero(free[layout.choice]):
        level, name = layout.level[o], str(layout.choice[o])
        by_level[level][name] = program.mass[o]
        if level <= first_full.get(layout.vertex[level], -1):
            by_vertex[layout.vertex[level]][name] = program.mass[o]
    for level, target in zip(open_levels.tolist(), targets, strict=True):
        lp.add_row(f"level {level}", by_level[level], "=", target * program.capacity[level])
    fixed = layout.from_dearest(program.sent(shares - moved))
    for j, terms in by_vertex.items():
        level = first_full[j]
        lp.add_row(f"vertex {j}", terms, ">=", program.room(level) - fixed[level] // one)
    if (values := solve_lp(lp).values) is None:
        return None
    return [values.get(str(c), 0) if free[c] else share // one for c, share in enumerate(shares)]
