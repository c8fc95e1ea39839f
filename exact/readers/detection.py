"""From a file's bytes to its rows. The content decides the format, so that standard input works like any file."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from exact.errors import InputError
from exact.model.paths import FilePath
from exact.readers.delimited import under_header, without_header
from exact.readers.files import as_text, binary_kind, parse_document, read_bytes
from exact.readers.pandas_arrow import parquet_table
from exact.readers.roles import HEADER_ROWS, find_header
from exact.readers.tables import Table, is_empty, listed_table, some
from exact.readers.vocabulary import TableLayout
from exact.readers.workbooks import Workbook

_JSON_START = re.compile(r"""\s*+(?://.*+\s*+)?(?:\{\s*+(?:["'“}/]|\Z)|\[\s*+(?:[\[\]{"]|\Z))""")
# Their lines have two or more words, and would pass for edges.
_FOREIGN = {
    r"version https://git-lfs": "a Git LFS pointer, and not the data that it points to",
    r"\s*+<(?i:!doctype|\?xml|html)\b": "HTML or XML; save the data as a table",
    r"(?:c\b.*+\s++)*+p (?:edge|col|sp|max|min|asn|mat) +\d+ +\d+\s": "in a DIMACS format; list two ids a line",
}
_JSON_LINES = re.compile(r"\s*+\{[^\r\n]*\}[ \t]*[\r\n]\s*+\{")


@dataclass(frozen=True)
class Source:
    """A file's text, or its bytes if it is a workbook or a Parquet file."""

    name: str
    content: str | bytes

    @property
    def text(self) -> str:
        return self.content if isinstance(self.content, str) else ""

    @property
    def is_workbook(self) -> bool:
        return isinstance(self.content, bytes) and binary_kind(self.content) == "workbook"

    @property
    def is_json(self) -> bool:
        named = self.name.lower().endswith((".json", ".jsonl", ".ndjson"))
        return bool(self.text and (named or _JSON_START.match(self.text)))

    @property
    def needs_header(self) -> bool:
        return self.is_workbook or self.name.lower().endswith((".csv", ".tsv"))

    @cached_property
    def document(self) -> Any:
        """The JSON. An object on each line makes a list."""
        if not _JSON_LINES.match(self.text) and not self.name.lower().endswith((".jsonl", ".ndjson")):
            return parse_document(self.text)
        rows = []
        for number, line in enumerate(re.split(r"\r\n|[\r\n]", self.text), 1):
            try:
                rows += [parse_document(line)] if line.strip() else []
            except InputError as error:
                cause = str(error).removeprefix("line 1")
                raise InputError(f"line {number}{'' if cause[0] in ',:' else ': '}{cause}") from None
        return rows[0] if len(rows) == 1 and not _is_flat(rows[0]) else rows

    @property
    def is_table(self) -> bool:
        return not self.is_json or isinstance(self.document, list)


def _is_flat(row: object) -> bool:
    return isinstance(row, dict) and not any(isinstance(cell, dict | list) for cell in row.values())


def open_source(path: FilePath, encoding: str | None, notes: list[str]) -> Source:
    data, name = read_bytes(path)
    return Source(name, data if binary_kind(data) else as_text(data, encoding, notes))


def _find_header(table: Table, layout: TableLayout | None, notes: list[str]) -> Table:
    if layout is None or table.header:
        return table
    records = [record for record in table.records if not all(map(is_empty, record[1]))]
    if not records:
        raise InputError("there are no rows of data")
    candidates = ((n, "", cells) for n, (_, cells) in enumerate(records[:HEADER_ROWS]))
    if not (found := find_header(candidates, layout, expected=table.separator is not None)):
        return replace(table, records=records)
    if above := found[0]:
        notes.append(f"the header is on {table.place(records[above])}; what stands above it is ignored")
    return replace(table, records=records[above:]).headed()


def _sheet(book: Workbook, name: str | None, layout: TableLayout | None, aside: bool, notes: list[str]) -> Table:
    """The sheet with that name, or the only one. For a file `aside` from the instance, the only one that fits."""
    named = [sheet for sheet in book.names if sheet == name] or [
        s for s in book.names if s.lower() == str(name).lower()
    ]
    if name is not None and named and not aside:
        if not (table := book.table(named[0])).records:
            raise InputError(f"the sheet {named[0]!r} is empty")
        return table
    if name is not None and not aside:
        raise InputError(f"there is no sheet {name!r}; the sheets are {some(book.names, 20)}")
    tables = {sheet: table for sheet in book.names if (table := book.table(sheet)).records}
    if not tables:
        raise InputError("the workbook is empty")
    if len(tables) == 1:
        return next(iter(tables.values()))
    fitting = [sheet for sheet, table in tables.items() if aside and layout and layout.fits(_headers(table, layout))]
    fitting = fitting if len(fitting) == 1 else [sheet for sheet in fitting if sheet not in named]
    if len(fitting) != 1:
        fix = "save the one that is meant as a file of its own" if aside else "choose one with --sheet NAME"
        raise InputError(f"the workbook has the sheets {some(list(tables), 20)}; {fix}")
    notes.append(f"read the sheet {fitting[0]!r}, the only one with the columns for this")
    return tables[fitting[0]]


def _headers(table: Table, layout: TableLayout) -> list[Any]:
    found = _find_header(table, layout, [])
    return list((found.header or found.records[0])[1])


def read_table(
    source: Source,
    layout: TableLayout | None,
    notes: list[str],
    *,
    sheet: str | None = None,
    aside: bool = False,
    valued: bool = False,
) -> Table:
    """The rows of any table, with its header if that has names of `layout`. With no layout, empty rows are kept."""
    if isinstance(source.content, bytes):
        if not source.is_workbook:
            return parquet_table(source.content, layout, notes)
        return _find_header(_sheet(Workbook(source.content), sheet, layout, aside, notes), layout, notes)
    if source.is_json:
        if not isinstance(source.document, list):
            raise InputError('expected a table, or a JSON list of rows such as [{"id": "a", "capacity": 2}]')
        return _find_header(listed_table(source.document, 1, lists=True), layout, notes)
    if kind := next((kind for start, kind in _FOREIGN.items() if re.match(start, source.text)), None):
        raise InputError(f"the file is {kind}")
    if layout and (table := under_header(source.text, layout, notes, expected=aside or source.needs_header)):
        return table
    table = without_header(source.text, notes, valued=valued, gaps=not layout or bool(layout.chosen))
    if not (records := [record for record in table.records if "".join(record[1]).strip()]):
        raise InputError("there are no lines of data")
    return replace(table, records=records) if layout else table
