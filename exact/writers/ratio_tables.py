"""A table of ratios as text, CSV, Markdown or LaTeX. Each kind of table gives a `Layout`, and each format reads one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple, Protocol

from exact.model.display import SIGNS
from exact.model.numbers import rounded, write
from exact.model.spreadsheet_ids import text_cell
from proofs_check.shared import formulas

LONGEST = 10**20
PLACES_SHOWN = 6


class Bounded(Protocol):
    @property
    def K(self) -> int: ...
    @property
    def gamma(self) -> Fraction: ...
    @property
    def lower(self) -> Fraction: ...
    @property
    def upper(self) -> Fraction: ...


class Ratio(Bounded, Protocol):
    @property
    def decimal(self) -> str: ...
    @property
    def gain(self) -> str: ...


class Bounds(Bounded, Protocol):
    @property
    def regularizer(self) -> str: ...


class Cell(NamedTuple):
    """`tex` and `markdown` are given where they differ from `plain`."""

    plain: str
    tex: str = ""
    markdown: str = ""


@dataclass(frozen=True)
class Layout:
    """`cells` are for people, and `records` for programs. Each begins with its header."""

    cells: Sequence[Sequence[Cell]]
    records: Callable[[], Iterable[Sequence[str]]]

    def plain(self) -> tuple[Sequence[str], Sequence[Sequence[str]]]:
        header, *rows = ([cell.plain for cell in row] for row in self.cells)
        return header, rows


def in_ascii(text: str) -> str:
    """`text` with our mathematical signs spelled out."""
    return text.translate(str.maketrans(SIGNS))


def outwards(lower: Fraction, upper: Fraction, places: int) -> tuple[str, str]:
    """Decimals that are still bounds."""
    unit = 10**places
    return rounded(Fraction(floor(lower * unit), unit), places), rounded(Fraction(ceil(upper * unit), unit), places)


K_CELL, GAMMA_CELL = Cell("K", "$K$"), Cell("Γ(K)", r"$\Gamma(K)$")
_LOWER, _UPPER = Cell("lower bound"), Cell("upper bound")


def _exact(value: Fraction, K: int) -> Cell:
    """A fraction too long to read is shown as 1 − ((K − 1)/K)^K, but only if it is exactly that."""
    if value.denominator >= LONGEST and value == formulas.gamma(K):
        return Cell(f"1 − ({K - 1}/{K})^{K}", f"$1 - ({K - 1}/{K})^{{{K}}}$")
    return Cell(write(value), f"${write(value)}$")


def optimal_layout(rows: Sequence[Ratio]) -> Layout:
    def cells(r: Ratio) -> Sequence[Cell]:
        gamma, lower, upper = (_exact(value, r.K) for value in (r.gamma, r.lower, r.upper))
        return Cell(str(r.K)), gamma, Cell(r.decimal), Cell(r.gain), lower, upper

    def records() -> Iterable[Sequence[str]]:
        yield "K", "gamma", "decimal", "gain", "lower", "upper"
        for r in rows:
            yield str(r.K), write(r.gamma), r.decimal, r.gain, write(r.lower), write(r.upper)

    header = K_CELL, GAMMA_CELL, Cell("decimal"), Cell("gain over 1 − 1/e", "gain over $1 - 1/e$"), _LOWER, _UPPER
    return Layout([header, *map(cells, rows)], records)


def formula_cell(text: str) -> Cell:
    """The grammar of schedules has no sign that is special in these, but for ^."""
    typed = in_ascii(text).replace("^", r"\^{}")
    return Cell(text, rf"\texttt{{{typed}}}", f"`{text}`")


def schedule_layout(rows: Sequence[Bounds], places: int) -> Layout:
    """People get a line for each K, with several schedules side by side. Programs get a line for each row."""
    spans = {(r.regularizer, r.K): outwards(r.lower, r.upper, places) for r in rows}
    texts, gammas = list(dict.fromkeys(r.regularizer for r in rows)), {r.K: r.gamma for r in rows}

    def bounds(K: int) -> Iterable[Cell]:
        if len(texts) == 1:
            return map(Cell, spans[texts[0], K])
        return (Cell(f"[{', '.join(spans[text, K])}]" if (text, K) in spans else "-") for text in texts)

    def records() -> Iterable[Sequence[str]]:
        yield "K", "regularizer", "gamma", "decimal", "lower", "upper"
        for (text, K), span in spans.items():
            yield str(K), text_cell(in_ascii(text)), write(gammas[K]), rounded(gammas[K], places), *span

    # The first schedule may lack a K that a later one has.
    counts = gammas if len(spans) == len(texts) * len(gammas) else sorted(gammas)
    header = [K_CELL, GAMMA_CELL, *((_LOWER, _UPPER) if len(texts) == 1 else map(formula_cell, texts))]
    return Layout([header, *([Cell(str(K)), Cell(rounded(gammas[K], places)), *bounds(K)] for K in counts)], records)


def csv_lines(layout: Layout) -> list[str]:
    """Every fraction in full. No cell needs quoting."""
    return [",".join(record) for record in layout.records()]


def markdown_lines(layout: Layout) -> list[str]:
    header, *rows = ([cell.markdown or cell.plain for cell in row] for row in layout.cells)
    return [f"| {' | '.join(line)} |" for line in (header, ["---:"] * len(header), *rows)]


def latex_lines(layout: Layout) -> list[str]:
    """A `tabular` that needs no package."""
    header, *rows = (" & ".join(cell.tex or cell.plain for cell in row) + r" \\" for row in layout.cells)
    columns = "r" * len(layout.cells[0])
    return [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}"]
