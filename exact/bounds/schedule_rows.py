"""The worst ratio of one schedule at one K, between a lower bound and a witness."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import ceil, floor
from typing import Any

from exact.errors import Undecided
from exact.model.display import Result, Rows
from exact.model.instance import Instance
from exact.model.numbers import ZERO, rounded, write
from exact.model.progress import pulse
from exact.policies.runs import Run, solve
from exact.regularizers.recursion import gamma
from exact.regularizers.schedules import read_schedule
from exact.writers.ratio_tables import PLACES_SHOWN, outwards
from proofs_check.certificates.schedule_tables import WITNESS_DIGITS, entries
from proofs_check.certificates.trajectories import GRID_UNIT, GridDiscount, discount_on_grid, guaranteed
from proofs_check.shared.curves import Curve

PLACES = 12
WIDTH = Fraction(8, 10**6)
"""Bounds this close are at most 1e-5 apart when they are rounded outwards to six places."""
FEWEST_CELLS, MOST_CELLS, MOST_POINTS = 2**8, 2**14, 2**18

_grid = lru_cache(maxsize=16)(discount_on_grid)


@dataclass(frozen=True, repr=False)
class ScheduleRow(Result):
    """Every run of `regularizer` in K stages has a ratio of at least `lower`, and `witness` one of at most `upper`.

    `multipliers` and `cells` are the evidence for the lower bound. `gamma` is the optimal ratio Γ(K).
    """

    regularizer: str
    K: int
    gamma: Fraction
    lower: Fraction
    upper: Fraction
    cells: int
    multipliers: tuple[Fraction, ...]
    witness: Run

    def _headline(self) -> str:
        lower, upper = outwards(self.lower, self.upper, PLACES_SHOWN)
        return f"K = {self.K}, worst ratio from {lower} to {upper} for {self.regularizer!r}"

    def _rows(self) -> Rows:
        return ("stage", "multiplier"), ((k, rounded(a, PLACES_SHOWN)) for k, a in enumerate(self.multipliers, 1))

    def to_dict(self) -> dict[str, Any]:
        """One of the `rows` of a `kstage.schedule-table/1` certificate."""
        return {
            "regularizer": self.regularizer,
            "K": self.K,
            "gamma": write(self.gamma),
            "lower": rounded(self.lower, PLACES),
            "upper": rounded(self.upper, PLACES),
            "cells": self.cells,
            "multipliers": [rounded(a, PLACES) for a in self.multipliers],
            "witness": self.witness.to_dict(),
        }


def _grids(curves: Sequence[Curve | None], cells: int) -> list[GridDiscount]:
    found = {curve: _grid(curve, cells) for curve in dict.fromkeys(curves)}
    return [found[curve] for curve in curves]


def _cells(curves: Sequence[Curve | None]) -> int:
    """Enough for the grid to cost a third of the width. That cost falls with the square of their number."""
    grids, cells = _grids(curves, FEWEST_CELLS), FEWEST_CELLS
    loss = (
        Fraction(sum(grid.drop for grid in grids), 4 * cells) + 2 * max(grid.deviation for grid in grids)
    ) / GRID_UNIT
    while loss > WIDTH / 3 and cells < MOST_CELLS and 2 * cells * len(curves) <= MOST_POINTS:
        cells, loss = 2 * cells, loss / 4
    return cells


def _lower(grids: Sequence[GridDiscount], multipliers: Sequence[Fraction]) -> Fraction:
    return Fraction(floor(guaranteed(grids, multipliers) * 10**PLACES), 10**PLACES)


def schedule_row(text: str, K: int) -> ScheduleRow:
    """Not yet checked. Where a guess fails, the row falls back on bounds that need none."""
    from exact.bounds.multipliers import best_passes
    from exact.bounds.worst_case import worst_case

    curves = entries(read_schedule(text, K), K)
    grids = _grids(curves, cells := _cells(curves))
    multipliers, lower, witness = (ZERO,) * K, ZERO, None
    with suppress(ArithmeticError, LookupError, ValueError, Undecided):
        passes = best_passes(grids)
        multipliers = tuple(round(Fraction(min(max(stage.multiplier, 0), 1)), 9) for stage in passes)
        lower = _lower(grids, multipliers)
        witness = _run(worst_case(curves, passes, lower + WIDTH), text)
    if witness is None:
        witness = _run(Instance("matching", (), ((),) * K), text)
    upper = Fraction(ceil(witness.ratio * 10**PLACES), 10**PLACES)
    return ScheduleRow(text, K, gamma(K), lower, upper, cells, multipliers, witness)


def _run(instance: Instance, text: str) -> Run:
    return solve(instance, digits=WITNESS_DIGITS, regularizer=text, progress=lambda line: pulse(f"witness, {line}"))
