"""Certified tables of ratios: the optimal Γ(K), or the worst case of anyone's schedules."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, overload

from exact.bounds.factor_revealing import solve_factor_revealing
from exact.bounds.schedule_rows import ScheduleRow, schedule_row
from exact.errors import InputError, Undecided
from exact.model.display import Result, Rows
from exact.model.numbers import describe, read_digits, read_stages, rounded, write
from exact.model.paths import FilePath
from exact.model.progress import Progress, silent
from exact.regularizers.derivation import maximisers
from exact.regularizers.recursion import gamma
from exact.regularizers.schedules import parse_regularizer
from exact.writers.plots import Figure, plot_ratios
from exact.writers.ratio_tables import PLACES_SHOWN, Layout, optimal_layout, outwards, schedule_layout
from proofs_check import check
from proofs_check.certificates.schedule_tables import MAX_K
from proofs_check.certificates.tables import MAX_SQUARES
from proofs_check.claims.intervals import inverse_e

MAX_STAGES_IN_ALL = 6_000


@dataclass(frozen=True, repr=False)
class Row(Result):
    """Γ(K) between its two bounds. `decimal`, and `gain` over 1 − 1/e, are rounded to the nearest."""

    K: int
    gamma: Fraction
    decimal: str
    gain: str
    lower: Fraction
    upper: Fraction
    maximisers: tuple[Fraction, ...]
    xi: tuple[Fraction, ...]
    mu: Fraction

    def _headline(self) -> str:
        return f"Γ({self.K}) ≈ {rounded(self.gamma, PLACES_SHOWN)}, between equal bounds"

    def _rows(self) -> Rows:
        return optimal_layout([self]).plain()


@dataclass(frozen=True, repr=False)
class Table(Result):
    """A table of Γ(K) that the checker has accepted."""

    rows: tuple[Row, ...]
    digits: int

    def layout(self) -> Layout:
        return optimal_layout(self.rows)

    def plot(self, path: FilePath | None = None) -> Figure:
        """A Matplotlib figure of Γ(K). With a path, it is also saved as .png, .svg or .pdf."""
        return plot_ratios(path, [row.K for row in self.rows])

    def _headline(self) -> str:
        return _summary([f"Γ({row.K}) ≈ {rounded(row.gamma, PLACES_SHOWN)}" for row in self.rows])

    def _rows(self) -> Rows:
        return self.layout().plain()

    def to_dict(self) -> dict[str, Any]:
        """The `kstage.table/1` certificate."""
        rows = [
            {
                "K": row.K,
                "gamma": write(row.gamma),
                "decimal": row.decimal,
                "gain": row.gain,
                "lower": write(row.lower),
                "upper": write(row.upper),
                "maximisers": [write(t) for t in row.maximisers],
                "xi": [write(load) for load in row.xi],
                "mu": write(row.mu),
            }
            for row in self.rows
        ]
        return {"format": "kstage.table/1", "digits": self.digits, "rows": rows}


@dataclass(frozen=True, repr=False)
class ScheduleTable(Result):
    """A table of schedules that the checker has accepted. `left_out` has each text with a K that it does not fit."""

    rows: tuple[ScheduleRow, ...]
    digits: int
    left_out: tuple[tuple[str, int], ...]

    def layout(self) -> Layout:
        return schedule_layout(self.rows, self.digits)

    def plot(self, path: FilePath | None = None) -> Figure:
        """A Matplotlib figure of the schedules beside Γ(K). With a path, it is also saved as .png, .svg or .pdf."""
        return plot_ratios(path, {row.K for row in self.rows}, self.rows)

    def _headline(self) -> str:
        spans = [(row, *outwards(row.lower, row.upper, PLACES_SHOWN)) for row in self.rows]
        return _summary([f"{row.regularizer[:40]!r} at K = {row.K} in [{low}, {high}]" for row, low, high in spans])

    def _rows(self) -> Rows:
        return schedule_layout(self.rows, min(self.digits, PLACES_SHOWN)).plain()

    def to_dict(self) -> dict[str, Any]:
        """The `kstage.schedule-table/1` certificate."""
        return {"format": "kstage.schedule-table/1", "rows": [row.to_dict() for row in self.rows]}


def _summary(rows: Sequence[str]) -> str:
    return ", ".join(rows if len(rows) < 3 else [f"{len(rows):,} rows", rows[0], "…", rows[-1]])


def _row(K: int, digits: int) -> Row:
    ratio, lp = gamma(K), solve_factor_revealing(K)
    gain, other = (rounded(ratio - 1 + bound, digits) for bound in inverse_e(digits + 50))
    if gain != other:
        raise Undecided(f"K = {K}: the gain is too close to a tie to round to {digits} places; ask for one more")
    return Row(K, ratio, rounded(ratio, digits), gain, ratio, lp.value / K ** (K + 1), maximisers(K), lp.xi, lp.mu)


@overload
def table(
    stages: Iterable[int],
    digits: int = ...,
    *,
    executor: Executor | None = ...,
    progress: Progress = ...,
    regularizer: None = ...,
) -> Table: ...
@overload
def table(
    stages: Iterable[int],
    digits: int = ...,
    *,
    executor: Executor | None = ...,
    progress: Progress = ...,
    regularizer: str | Iterable[str],
) -> ScheduleTable: ...
def table(
    stages: Iterable[int],
    digits: int = 12,
    *,
    executor: Executor | None = None,
    progress: Progress = silent,
    regularizer: str | Iterable[str] | None = None,
) -> Table | ScheduleTable:
    """Γ(K) for each K given, once each, with a lower bound from the recursion and an upper bound from the LP.

    With the text of a schedule as `regularizer`, or several, the rows bound each one's worst ratio instead. A schedule
    has no row at a K that its entries do not fit, and it is an InputError if they fit none.

    >>> import exact
    >>> [(row.K, str(row.gamma), row.decimal) for row in exact.table(range(2, 4), digits=4).rows]
    [(2, '3/4', '0.7500'), (3, '19/27', '0.7037')]
    >>> exact.table([2], regularizer="greedy")
    <ScheduleTable: 'greedy' at K = 2 in [0.500000, 0.500001]>
    """
    if isinstance(stages, str | bytes) or not isinstance(stages, Iterable):
        raise InputError(f"stages: expected values of K, such as range(1, 21) or [3], found {describe(stages)}")
    wanted, digits = list(dict.fromkeys(map(read_stages, stages))), read_digits(digits)
    if not wanted:
        raise InputError("stages: expected at least one value of K")

    def made(make: Callable[..., Any], jobs: dict[str, tuple[Any, ...]]) -> Iterator[Any]:
        rows = (executor.map if executor else map)(make, *zip(*jobs.values(), strict=True))
        for line in jobs:
            progress(line)
            yield next(rows)
        progress("checking the certificate")

    if regularizer is not None:
        fitting, left_out = _pairs(regularizer, wanted)
        rows = made(schedule_row, {f"K = {K} of {text}": (text, K) for text, K in fitting})
        result: Table | ScheduleTable = ScheduleTable(tuple(rows), digits, left_out)
    elif sum(K * K for K in wanted) > MAX_SQUARES:
        raise InputError(f"the sum of K² over the rows is past the limit of {MAX_SQUARES:,}; make several tables")
    else:
        result = Table(tuple(made(_row, {f"K = {K}": (K, digits) for K in wanted})), digits)
    check(result.to_dict(), unlimited=True)
    return result


def _pairs(regularizer: object, wanted: Sequence[int]) -> tuple[list[tuple[str, int]], tuple[tuple[str, int], ...]]:
    """Each text with each K that it fits, and with each that it does not."""
    texts = regularizer if isinstance(regularizer, Iterable) and not isinstance(regularizer, str) else [regularizer]
    schedules = {schedule.text: schedule for schedule in map(parse_regularizer, texts)}
    if not schedules:
        raise InputError("regularizer: expected at least one schedule")
    if max(wanted) > MAX_K:
        raise InputError(f"K: {max(wanted):,} is past the limit of {MAX_K} for a table of schedules")
    fitting, left_out = [], []
    for text, schedule in schedules.items():
        reasons = []
        for K in wanted:
            try:
                schedule.require_fits(K)
                fitting.append((text, K))
            except ValueError as error:
                left_out.append((text, K))
                reasons.append(error)
        if len(reasons) == len(wanted):
            raise InputError(f"regularizer: {describe(text)} fits no K of the table: {reasons[-1]}")
    if sum(K for _, K in fitting) > MAX_STAGES_IN_ALL:
        raise InputError(f"the sum of K over the rows is past the limit of {MAX_STAGES_IN_ALL:,}; make several tables")
    return fitting, tuple(left_out)
