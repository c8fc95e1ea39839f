"""The rows of any table, before its columns have roles, and what they become once they have."""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Integral, Rational, Real
from typing import Any

from exact.errors import InputError
from exact.model.numbers import describe
from exact.model.progress import pulse
from exact.model.spreadsheet_ids import cell_text, tidy
from exact.readers.numerals import plain_numbers
from exact.readers.times import years_first
from exact.readers.vocabulary import NUMBERS
from proofs_check.shared.json_text import Literal

PULSE_ROWS = 2**14
ERROR_VALUE = re.compile(r"#(?:N/A|DIV/0!|NAME\?|(?:VALUE|REF|NUM|NULL)!)")

Record = tuple[Any, Sequence[Any]]
"""The number of a line or the label of a row, and its cells."""

Row = tuple[str, dict[str, Any]]
"""A row's place, for messages, and its cells by role. An empty cell is left out."""


class Fault(str):
    """What a workbook has in place of a value, such as #N/A. It is neither a number nor an id."""


UNCOMPUTED = Fault("#UNCOMPUTED FORMULA")
_COMPUTE = "the cell holds a formula that was never computed; recalculate and save the workbook, or write values"


def _is_float(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, Rational)


def is_nan(value: Any) -> bool:
    return _is_float(value) and bool(value != value)


def is_empty(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    if value is None or type(value) in (int, float) or isinstance(value, Decimal):
        return value is None or (type(value) is float and value != value)
    pandas = sys.modules.get("pandas")
    return is_nan(value) or bool(pandas and pandas.isna(value) is True)


@dataclass(frozen=True)
class Table:
    records: list[Record]
    header: Record | None = None
    unit: str = "row"
    separator: str | None = None
    """What divides the cells of a text. A workbook has "", and rows of objects, whose text nobody typed, have None."""
    comments: Sequence[tuple[int, str]] = ()
    open_end: bool = False
    """Whether the last line of a text has no line end."""

    verbatim: bool = False
    """Whether text is only trimmed, as it is when a program hands it over."""

    def place(self, record: Record) -> str:
        return f"{self.unit} {record[0]}"

    def headed(self) -> "Table":
        """The table with its first row for a header."""
        return replace(self, header=self.records[0], records=self.records[1:])

    def column(self, position: int) -> list[Any]:
        """A column's cells, tidied, with None for each empty one."""
        cells = [cells[position] if position < len(cells) else None for _, cells in self.records]
        clean = str.strip if self.verbatim else cell_text if self.header and self.separator is not None else tidy
        texts = {cell: clean(cell) or None for cell in {cell for cell in cells if type(cell) is str}}
        return [texts[cell] if type(cell) is str else None if is_empty(cell) else cell for cell in cells]


def as_id(value: Any) -> Any:
    """One missing value turns a column of integer ids into floats, which keep them while they can count by ones."""
    if isinstance(value, Literal):
        return Literal(value.removesuffix(".0")) if len(value) < 18 else value
    if isinstance(value, str):
        return value if isinstance(value, Fault) else str(value).strip()
    if _is_float(value) and abs(value) + 1 - abs(value) == 1 and value == int(value):
        return int(value)
    return value


def id_problem(cell: Any) -> str | None:
    """Why a cell that has passed `as_id` is no id, where `read_id` could not tell the cause."""
    if isinstance(cell, Fault):
        return _COMPUTE if cell is UNCOMPUTED else f"the cell holds the error {cell}"
    if not _is_float(cell):
        return None
    cause = "is too long for a float to keep every digit" if abs(cell) % 1 == 0 else "is not a whole number"
    return f"expected an id, found the float {cell}, which {cause}; store the ids as text"


def _ids(table: Table, cells: list[Any], role: str, notes: list[str]) -> list[Any]:
    """A column of ids from a source whose cells have types, such as a workbook or a frame."""
    cells = [cell if type(cell) is str else as_id(cell) for cell in cells]
    for record, cell in zip(table.records, cells, strict=True):
        if type(cell) not in (str, int) and (problem := id_problem(cell)):
            raise InputError(f"{table.place(record)}, {role}: {problem}")
    if numbers := {cell for cell in cells if type(cell) is not str and isinstance(cell, Integral)}:
        texts = {cell for cell in cells if type(cell) is str}
        if both := sorted(texts.intersection(str(number) for number in numbers if abs(int(number)) < 10**100)):
            notes.append(f"the {role} id {both[0]} is given both as a number and as text, and is read as one id")
    return cells


def respelt(table: Table, columns: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """Columns of numbers, under their names in messages, with what people typed in its plain spelling."""
    if table.separator is None:
        return dict(columns)
    first: dict[str, tuple[int, str]] = {}
    for name, cells in columns.items():
        for n, cell in enumerate(cells):
            if type(cell) is str and cell not in first:
                first[cell] = n, name
            elif cell is UNCOMPUTED:
                raise InputError(f"{table.place(table.records[n])}, {name}: {_COMPUTE}")

    def place(cell: str) -> str:
        return f"{table.place(table.records[first[cell][0]])}, {first[cell][1]}"

    plain = plain_numbers(first, place, table.separator)
    return {name: [plain.get(c, c) if type(c) is str else c for c in cells] for name, cells in columns.items()}


def respelt_dates(cells: list[Any]) -> list[Any]:
    """A column of stages, with the year first in each date whose order the column settles."""
    plain = years_first({cell for cell in cells if type(cell) is str})
    return [plain.get(cell, cell) if type(cell) is str else cell for cell in cells] if plain else cells


def role_columns(table: Table, positions: Mapping[str, int], notes: list[str]) -> dict[str, list[Any]]:
    """Each role's cells, with numbers in their plain spelling."""
    pulse(f"tidying {len(table.records):,} rows")
    columns = {role: table.column(position) for role, position in positions.items()}
    columns |= respelt(table, {role: cells for role, cells in columns.items() if role in (*NUMBERS, "stage")})
    if "stage" in columns:
        columns["stage"] = respelt_dates(columns["stage"])
    for role in ("online", "offline", "configuration", "choice"):
        if role in columns and not table.separator:
            columns[role] = _ids(table, columns[role], role, notes)
    return columns


def cut_rows(table: Table, positions: Mapping[str, int], notes: list[str]) -> Iterator[Row]:
    """Each row's cells under their roles."""
    return rows_of(table, role_columns(table, positions, notes))


def rows_of(table: Table, columns: Mapping[str, list[Any]]) -> Iterator[Row]:
    gaps = any(cell is None for cells in columns.values() for cell in cells)
    for n, (record, cells) in enumerate(zip(table.records, zip(*columns.values(), strict=True), strict=False)):
        if not n % PULSE_ROWS:
            pulse(f"row {n + 1:,} of {len(table.records):,}")
        row = dict(zip(columns, cells, strict=True))
        yield table.place(record), {role: cell for role, cell in row.items() if cell is not None} if gaps else row


def some(names: Sequence[object], most: int = 5) -> str:
    """The first few names, for a note."""
    shown = ", ".join(repr(name[:60] if isinstance(name, str) else name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def listed_table(rows: Iterable[Any], first: int, *, lists: bool) -> Table:
    """Mappings or named tuples, numbered from `first`; with `lists`, also rows that have no names."""
    records = list(enumerate((row._asdict() if hasattr(row, "_asdict") else row for row in rows), first))
    if not records:
        raise InputError("there are no rows of data")
    if lists and all(isinstance(row, list | tuple) for _, row in records):
        return Table(list(records))
    for number, row in records:
        if not isinstance(row, Mapping):
            example = '{"online": "u1", "offline": "a"}'
            raise InputError(f"row {number}: expected a mapping such as {example}, found {describe(row)}")
    headers = list(dict.fromkeys(header for _, row in records for header in row))
    return Table([(number, [row.get(header) for header in headers]) for number, row in records], (None, headers))
