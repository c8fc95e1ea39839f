"""Rows of a table of edges that may be no edges: totals, a second header, and marks or lists in place of an id."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from exact.errors import InputError
from exact.readers.tables import ERROR_VALUE, Table
from exact.readers.vocabulary import EDGES, NUMBERS, is_total

_NO_ID = re.compile(rf"NULL|null|\\N|None|nan|NaN|<NA>|\(blank\)|\(\d+ rows?\)|{ERROR_VALUE.pattern}")
_NOT_SERIAL = re.compile(r"(?!\w*\d\Z)")
_NAME = re.compile(r"(?i)" + "|".join(NUMBERS))


def _doubt(name: str, others: Collection[str]) -> str | None:
    if is_total(name):
        return "may mark totals"
    if _NO_ID.fullmatch(name):
        return "may be no id"
    if len(parts := re.split(r"[,;|]", name)) > 1 and (name[0] == "[" or any(p.strip() in others for p in parts)):
        return "may be a list of ids"
    return None


def inspect_ids(table: Table, columns: Mapping[str, list[Any]], notes: list[str]) -> None:
    """Stop at a row that is plainly no edge, and point out the first on each side that may be none."""
    for role, opposite in (EDGES.required, EDGES.required[::-1]):
        cells, beside = columns[role], columns[opposite]
        names = dict.fromkeys(cell for cell in cells if type(cell) is str)
        noted = False
        for name in filter(_NOT_SERIAL.match, names):
            if _NAME.fullmatch(name) and EDGES.role(beside[at := cells.index(name)]) in EDGES.required:
                fix = "save it as a file of its own; --offline reads a table of vertices"
                raise InputError(f"{table.place(table.records[at])} is the header of a second table; {fix}")
            if noted or not (doubt := _doubt(name, names)):
                continue
            at, noted = cells.index(name), True
            place = table.place(table.records[at])
            other = beside[at]
            bare = other is None or is_total(other) or not str(other).strip("- ")
            if is_total(name) and bare and at == len(cells) - 1 > 1 and table.separator is not None:
                raise InputError(f"{place}: the row {name!r} may hold totals; rename or remove it")
            notes.append(f"{place}: {name[:60]!r} {doubt}, but is read as one {role} id")
