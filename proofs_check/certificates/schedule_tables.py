"""A `kstage.schedule-table/1` document: for each schedule and K, bounds on the worst ratio of that schedule.

The lower bound is derived from the row's multipliers in `trajectories`. The upper bound is the ratio of a run.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from math import ceil
from typing import Any

from proofs_check.certificates.budget import spend
from proofs_check.certificates.reading import array, mapping, number, record, same, whole
from proofs_check.certificates.runs import check_run, read_schedule
from proofs_check.certificates.trajectories import MAX_CELLS, Hedge, guaranteed, hedge_on_grid
from proofs_check.shared import formulas
from proofs_check.shared.curves import Curve
from proofs_check.shared.numbers import MAX_DIGITS
from proofs_check.shared.refusals import Rejected
from proofs_check.shared.schedules import Schedule
from proofs_check.support.display import rounded_down, show

MAX_K = 100
WITNESS_DIGITS = 50
_FIELDS = ("regularizer", "K", "gamma", "lower", "upper", "cells", "multipliers", "witness")


def entries(schedule: Schedule, K: int) -> list[Curve | None]:
    return [schedule.at(k, K) for k in range(1, K + 1)]


def _check_lower(
    row: dict[str, Any], curves: Sequence[Curve | None], grid: Callable[[Curve | None, int], Hedge]
) -> Fraction:
    lower, cells = number(row["lower"], "lower"), whole(row["cells"], "cells", MAX_CELLS)
    if len(array(row["multipliers"], "multipliers")) != len(curves):
        raise Rejected(f"multipliers: expected {len(curves)} numbers, found {len(row['multipliers'])}")
    multipliers = [number(a, "multipliers") for a in row["multipliers"]]
    if (most := max(multipliers)) > 1:
        raise Rejected(f"multipliers: {show(most)} is above 1, so some trajectory has a negative β")
    if lower > (derived := guaranteed([grid(curve, cells) for curve in curves], multipliers)):
        raise Rejected(f"lower: claimed {show(lower)}, but the multipliers give only {show(derived)}")
    return lower


def _check_witness(run: dict[str, Any], curves: Sequence[Curve | None]) -> tuple[Fraction, bool]:
    """The ratio of a run that follows these curves, and whether some stage has a gap."""
    if run.get("format") != "kstage.run/1":
        raise Rejected("expected the format kstage.run/1")
    check_run(run)
    if run["policy"] != "regularized" or "integral" in run:
        raise Rejected("expected a fractional run of the policy 'regularized'; any other follows no schedule")
    # Matching is a case of the configuration model, so its upper bounds hold in both.
    if run["instance"]["model"] != "matching":
        raise Rejected("expected a matching instance")
    if (K := len(run["instance"]["stages"])) != len(curves):
        raise Rejected(f"its instance has K = {K}")
    if entries(followed := read_schedule(run.get("regularizer", "paper"), K), K) != curves:
        raise Rejected(f"it is a run of another schedule, {followed.text[:60]!r}")
    if (digits := whole(run["digits"], "digits", MAX_DIGITS)) < WITNESS_DIGITS:
        raise Rejected(f"it follows the schedule to {digits} digits, and {WITNESS_DIGITS} are needed")
    return number(run["ratio"], "ratio"), any(number(gap, "gaps") for gap in run["gaps"])


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except Rejected as reason:
        raise type(reason)(f"{place}: {reason}") from None


def check_schedule_table(document: dict[str, Any]) -> list[str]:
    record(document, "the table", ("format", "rows"))
    if not (rows := [record(row, "a row", _FIELDS) for row in array(document["rows"], "rows")]):
        raise Rejected("rows: an empty table establishes nothing")
    grid, gapped, greedy = cache(hedge_on_grid), 0, False
    found: dict[tuple[str, int], str] = {}
    for row in rows:
        K = whole(row["K"], "K", MAX_K)
        schedule = read_schedule(row["regularizer"], K)
        spend(2000 * K)  # To hash and compare the curves.
        curves = entries(schedule, K)
        with _naming(f"{schedule.text[:60]!r} at K = {K}"):
            if (schedule.text, K) in found:
                raise Rejected("the row is repeated")
            same("gamma", number(row["gamma"], "gamma"), formulas.gamma(K))
            lower, upper = _check_lower(row, curves, grid), number(row["upper"], "upper")
            run = mapping(row["witness"], "witness")
            with _naming("witness"):
                ratio, has_gap = _check_witness(run, curves)
            if ratio > upper:
                raise Rejected(f"upper: claimed {show(upper)}, but the witness's ratio is {show(ratio)}")
        above = rounded_down(Fraction(ceil(min(upper, Fraction(1)) * 10**6), 10**6))
        found[schedule.text, K] = f"  {schedule.text!r} at K = {K}: from {rounded_down(lower)} to {above}"
        gapped, greedy = gapped + has_gap, greedy or None in curves
    return [*_facts(len(rows), gapped, greedy), *found.values()]


def _facts(rows: int, gapped: int, greedy: bool) -> list[str]:
    within = (
        f"In {gapped} of the {rows} witnesses a stage is optimal only to within its gap, at most 1e-{WITNESS_DIGITS}"
        " of the value; in any others, every stage is exactly optimal."
        if gapped
        else "Every stage of every witness is exactly optimal: its gap is 0."
    )
    ties = " A greedy stage may break ties adversely, so another tie-break might do better there." * greedy
    return [
        "Lower bounds: every trajectory of real loads, on the grid or off it, meets the trajectory conditions.",
        "So lower·optimum ≤ value in both models, for any run whose stages are optimal. That step is the theorem"
        " trajectory_guarantee, and is not derived here.",
        "Upper bounds: each witness is a run of its row's schedule and K on a matching instance, with a ratio of at"
        " most upper.",
        within + ties,
        "Each gamma is 1 − (1 − 1/K)^K. The worst ratios, rounded outwards, are:",
    ]
