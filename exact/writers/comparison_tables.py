"""The tables of `kstage compare`. Every figure for people is a decimal of one length, to be compared at a glance."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Protocol

from exact.model.numbers import rounded, write
from exact.model.spreadsheet_ids import text_cell
from exact.writers.ratio_tables import GAMMA_CELL, K_CELL, Cell, Layout, formula_cell, in_ascii
from proofs_check.shared.formulas import gamma

PLACES, CSV_PLACES = 4, 12


class Compared(Protocol):
    """What one policy earned on one cut of the arrivals."""

    @property
    def K(self) -> int: ...
    @property
    def window(self) -> str | None: ...
    @property
    def name(self) -> str: ...
    @property
    def policy(self) -> str: ...
    @property
    def regularizer(self) -> str | None: ...
    @property
    def value(self) -> Fraction: ...
    @property
    def ratio(self) -> Fraction: ...
    @property
    def guarantee(self) -> Fraction | None: ...
    @property
    def sent(self) -> Fraction: ...
    @property
    def disposed(self) -> Fraction: ...


def comparison_layout(rows: Sequence[Compared], optimum: Fraction, is_sweep: bool) -> Layout:
    """People get a line for each policy, or in a sweep a line for each K. Programs get a line for each run."""
    cells = _by_cut(rows, _ratio, with_gamma=True) if is_sweep else _by_policy(rows, optimum)
    return Layout(cells, lambda: _records(rows, optimum))


def disposal_layout(rows: Sequence[Compared]) -> Layout:
    """For a sweep, the share of what each run sent that was disposed of."""
    return Layout(_by_cut(rows, _share_disposed, with_gamma=False), tuple)


def _ratio(row: Compared) -> Cell:
    return Cell(rounded(row.ratio, PLACES))


def _share_disposed(row: Compared) -> Cell:
    percent = rounded(100 * row.disposed / (row.sent or 1), 1)
    return Cell(f"{percent}%", rf"{percent}\%")


def _name(row: Compared) -> Cell:
    return Cell(row.name) if row.regularizer is None else formula_cell(row.regularizer)._replace(plain=row.name)


def _places(optimum: Fraction, least: int) -> int:
    """Decimal places for values. An instance with tiny prices needs more."""
    places = least
    while optimum and optimum * 10**places < 10 ** (least - 1):
        places += 1
    return places


def _by_policy(rows: Sequence[Compared], optimum: Fraction) -> list[list[Cell]]:
    disposes, places = any(row.disposed for row in rows), _places(optimum, PLACES)
    lines = [list(map(Cell, ("policy", "value", "ratio", "guarantee", *(["disposed"] if disposes else []))))]
    for row in rows:
        guarantee = "none" if row.guarantee is None else rounded(row.guarantee, PLACES)
        line = [_name(row), Cell(rounded(row.value, places)), _ratio(row), Cell(guarantee)]
        lines.append([*line, _share_disposed(row)] if disposes else line)
    return lines


def _by_cut(rows: Sequence[Compared], cell: Callable[[Compared], Cell], with_gamma: bool) -> list[list[Cell]]:
    cells = {(row.window, row.K, row.name): cell(row) for row in rows}
    names = {row.name: _name(row) for row in rows}
    windows = [] if rows[0].window is None else [Cell("window")]
    lines = [[*windows, K_CELL, *names.values(), *([GAMMA_CELL] if with_gamma else [])]]
    for window, K in dict.fromkeys((row.window, row.K) for row in rows):
        line = [] if window is None else [Cell(window)]
        line += [Cell(str(K)), *(cells.get((window, K, name), Cell("-")) for name in names)]
        lines.append([*line, Cell(rounded(gamma(K), PLACES))] if with_gamma else line)
    return lines


def _records(rows: Sequence[Compared], optimum: Fraction) -> Iterable[Sequence[str]]:
    """Decimals that a spreadsheet reads, and the value in full."""
    places = _places(optimum, CSV_PLACES)
    windows = [] if rows[0].window is None else ["window"]
    yield *windows, "K", "policy", "regularizer", "value", "ratio", "guarantee", "sent", "disposed", "exact_value"
    for row in rows:
        yield (
            *([] if row.window is None else [row.window]),
            str(row.K),
            row.policy,
            text_cell(in_ascii(row.regularizer or "")),
            rounded(row.value, places),
            rounded(row.ratio, CSV_PLACES),
            "" if row.guarantee is None else rounded(row.guarantee, CSV_PLACES),
            rounded(row.sent, places),
            rounded(row.disposed, places),
            write(row.value),
        )
