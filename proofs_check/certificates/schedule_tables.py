"""A `kstage.schedule-table/1` document: for each schedule and K, bounds on the worst ratio of that schedule.

The lower bound is derived from the row's multipliers in `trajectories`. The upper bound is the ratio of a run.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from typing import Any

from proofs_check.certificates.reading import array, mapping, number, record, same, whole
from proofs_check.certificates.runs import check_run, read_schedule
from proofs_check.certificates.trajectories import MAX_CELLS, GridDiscount, discount_on_grid, guaranteed
from proofs_check.shared import formulas
from proofs_check.shared.curves import Curve
from proofs_check.shared.numbers import MAX_DIGITS
from proofs_check.shared.refusals import Rejected
from proofs_check.shared.schedules import Schedule
from proofs_check.support.display import show
from proofs_check.support.statements import of_schedule_row

MAX_K = 100
WITNESS_DIGITS = 50
_FIELDS = ("regularizer", "K", "gamma", "lower", "upper", "cells", "multipliers", "witness")


def entries(schedule: Schedule, K: int) -> list[Curve | None]:
    """The regularizer of each stage, or None for a greedy one."""
    return [schedule.at(k, K) for k in range(1, K + 1)]


def _check_lower(
    row: dict[str, Any], curves: Sequence[Curve | None], grid: Callable[[Curve | None, int], GridDiscount]
) -> Fraction:
    """The row's lower bound, which may not be above what its multipliers guarantee."""
    lower, cells = number(row["lower"], "lower"), whole(row["cells"], "cells", MAX_CELLS)
    if len(array(row["multipliers"], "multipliers")) != len(curves):
        raise Rejected(f"multipliers: expected {len(curves)} numbers, found {len(row['multipliers'])}")
    multipliers = [number(a, "multipliers") for a in row["multipliers"]]
    if max(multipliers) > 1:
        raise Rejected(f"multipliers: {show(max(multipliers))} is above 1, so some trajectory has a negative β")
    derived = guaranteed([grid(curve, cells) for curve in curves], multipliers)
    if lower > derived:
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
    K = len(run["instance"]["stages"])
    if len(curves) != K:
        raise Rejected(f"its instance has K = {K}")
    followed = read_schedule(run.get("regularizer", "paper"), K)
    if entries(followed, K) != curves:
        raise Rejected(f"it is a run of another schedule, {followed.text[:60]!r}")
    digits = whole(run["digits"], "digits", MAX_DIGITS)
    if digits < WITNESS_DIGITS:
        raise Rejected(f"it follows the schedule to {digits} digits, and {WITNESS_DIGITS} are needed")
    return number(run["ratio"], "ratio"), any(number(gap, "gaps") for gap in run["gaps"])


@contextmanager
def _naming(place: str) -> Iterator[None]:
    """Put `place` before the reason of any rejection inside."""
    try:
        yield
    except Rejected as reason:
        raise type(reason)(f"{place}: {reason}") from None


def check_schedule_table(document: dict[str, Any]) -> list[str]:
    """Raises Rejected at the first row that does not hold. Otherwise returns what is established, in words."""
    record(document, "the table", ("format", "rows"))
    rows = [record(row, "a row", _FIELDS) for row in array(document["rows"], "rows")]
    if not rows:
        raise Rejected("rows: an empty table establishes nothing")
    grid = cache(discount_on_grid)
    witnesses_with_gaps, any_greedy = 0, False
    lines: dict[tuple[str, int], str] = {}
    for row in rows:
        K = whole(row["K"], "K", MAX_K)
        schedule = read_schedule(row["regularizer"], K)
        curves = entries(schedule, K)
        with _naming(f"{schedule.text[:60]!r} at K = {K}"):
            if (schedule.text, K) in lines:
                raise Rejected("the row is repeated")
            same("gamma", number(row["gamma"], "gamma"), formulas.gamma(K))
            lower = _check_lower(row, curves, grid)
            upper = number(row["upper"], "upper")
            witness = mapping(row["witness"], "witness")
            with _naming("witness"):
                ratio, has_gap = _check_witness(witness, curves)
            if ratio > upper:
                raise Rejected(f"upper: claimed {show(upper)}, but the witness's ratio is {show(ratio)}")
        lines[schedule.text, K] = of_schedule_row(schedule.text, K, lower, upper)
        witnesses_with_gaps += has_gap
        any_greedy = any_greedy or None in curves
    return [*_facts(len(rows), witnesses_with_gaps, any_greedy), *lines.values()]


def _facts(rows: int, witnesses_with_gaps: int, any_greedy: bool) -> list[str]:
    if witnesses_with_gaps:
        stages = (
            f"In {witnesses_with_gaps} of the {rows} witnesses a stage is optimal only to within its gap, at most "
            f"1e-{WITNESS_DIGITS} of the value; in any others, every stage is exactly optimal."
        )
    else:
        stages = "Every stage of every witness is exactly optimal: its gap is 0."
    if any_greedy:
        stages += " A greedy stage may break ties adversely, so another tie-break might do better there."
    return [
        "Lower bounds: every trajectory of real loads, on the grid or off it, meets the trajectory conditions.",
        "So lower·optimum ≤ value in both models, for any run whose stages are optimal. That step is the theorem"
        " trajectory_guarantee, and is not derived here.",
        "Upper bounds: each witness is a run of its row's schedule and K on a matching instance, with a ratio of at"
        " most upper.",
        stages,
        "Each gamma is 1 − (1 − 1/K)^K. The worst ratios, rounded outwards, are:",
    ]
