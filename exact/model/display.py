"""How results show themselves: one short line at the prompt, and a table in a notebook."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from html import escape
from itertools import islice
from typing import TypeVar

from exact.model.numbers import with_decimal

MAX_ROWS = 40
MAX_SHOWN = 5
MAX_CELL = 200
MAX_LINE = 300

SIGNS = {
    "Γ": "Gamma",
    "Σ": "sum",
    "−": "-",
    "·": "*",
    "…": "...",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "√": "sqrt ",
    "′": "'",
}
"""Our mathematical signs in ASCII, for a stream that cannot encode them."""

Rows = tuple[Sequence[str], Iterable[Sequence[object]]]
"""A header, and rows of cells."""

Key = TypeVar("Key")
Value = TypeVar("Value")


def _cut(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def brief(value: object) -> str:
    """A value in a cell or a line. A number of any length stays short."""
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return with_decimal(Fraction(value))
    if isinstance(value, tuple):
        return _cut(f"({', '.join(map(brief, value))})", MAX_CELL)
    if isinstance(value, dict):
        entries = (f"{brief(key)}: {brief(entry)}" for key, entry in islice(value.items(), MAX_SHOWN))
        return _cut(f"{{{', '.join(entries)}{', …' * (len(value) > MAX_SHOWN)}}}", MAX_CELL)
    return _cut(value._headline() if isinstance(value, Result) else "" if value is None else str(value), MAX_CELL)


class Result:
    """A public result gives `_headline`, and `_rows` if it has parts. As a dataclass, it needs repr=False."""

    __slots__ = ()

    def _headline(self) -> str:
        raise NotImplementedError

    def _rows(self) -> Rows:
        return (), ()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {_cut(self._headline(), MAX_LINE)}>"

    def _repr_html_(self) -> str:
        header, rows = self._rows()
        shown = list(islice(rows, MAX_ROWS + 1))
        if len(shown) > MAX_ROWS:
            shown[-1] = ["…"] * len(header)
        lines = [
            f"<tr>{''.join(f'<{tag}>{escape(brief(cell))}</{tag}>' for cell in row)}</tr>"
            for tag, row in [("th", header), *(("td", row) for row in shown)]
        ]
        caption = escape(f"{type(self).__name__}: {_cut(self._headline(), MAX_LINE)}")
        return f"<table><caption>{caption}</caption>{''.join(lines)}</table>"


class Series(tuple[Value, ...]):
    """A tuple with one item for each stage or part, which shows only its first few if it is long."""

    __slots__ = ()

    def __repr__(self) -> str:
        if len(self) <= MAX_SHOWN:
            return super().__repr__()
        return f"({', '.join(map(repr, self[:MAX_SHOWN]))}, … {len(self) - MAX_SHOWN:,} more)"


class Entries(Result, dict[Key, Value]):
    """A dictionary with one entry for each vertex, arrival or variable, which shows only its first few."""

    def _headline(self) -> str:
        return f"{counted(len(self), 'entry', 'entries')}, {brief(self)}"

    def _rows(self) -> Rows:
        return ("key", "value"), self.items()
