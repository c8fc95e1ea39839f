"""A table read as a matrix: which of its rows and columns hold names, stages or capacities, and not edges."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from exact.errors import InputError
from exact.model.numbers import read_number
from exact.model.spreadsheet_ids import cell_text
from exact.readers.edge_lists import are_indices, require_width
from exact.readers.gathering import Contents
from exact.readers.matrices.entries import Entry, check_shape, matrix_contents, numbered, require_vertices, side_ids
from exact.readers.numerals import is_number
from exact.readers.options import OTHER_MEANINGS, Options, columns_option
from exact.readers.roles import SAMPLE, locate
from exact.readers.tables import Row, Table, is_empty, respelt
from exact.readers.vocabulary import (
    EDGES,
    OF_ARRIVAL,
    OF_VERTEX,
    ROW_NAMES,
    VERTICES,
    TableLayout,
    header_key,
    is_label,
    is_total,
    name_shape,
    words,
)

_MISSING = {"nan", "na", "n/a"}


def _is_name(cell: Any) -> bool:
    return not (is_empty(cell) or is_number(cell) or _is_missing(cell))


def _mostly_numbers(cells: Sequence[Any]) -> bool:
    """Then a stray word is a bad cell, and no name."""
    return sum(map(is_number, cells[:SAMPLE])) > sum(map(_is_name, cells[:SAMPLE]))


def _is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in _MISSING


def _whole(cells: Sequence[Any]) -> list[int]:
    """The cells as integers, if they all are and no two are equal, as with ids."""
    found = [int(cell) for cell in cells] if are_indices(cells) else []
    return found if len(set(found)) == len(found) else []


def _towers(cells: Sequence[Any], others: Iterable[Any]) -> bool:
    """Whether these are like ids, and all far above the numbers beside them."""
    sizes = [len(re.split(r"[.,]", str(cell).strip())[0]) for cell in others if is_number(cell)]
    return len(ids := _whole(cells)) > 1 and len(sizes) > 2 and len(str(min(ids))) > max(sizes) + 1


def _counts(cells: Sequence[Any], *starts: int) -> bool:
    found = _whole(cells)
    return bool(found) and any(found == list(range(start, start + len(found))) for start in starts)


def _block(table: Table, notes: list[str]) -> Table:
    """The rectangle of cells, without a title above it or an empty column beside it."""
    records = table.records
    filled = [sum(not is_empty(cell) for cell in cells) for _, cells in records[:100]]
    start = next((n for n, count in enumerate(filled) if count > 1), 0)
    above = [cells for (_, cells), count in zip(records[:start], filled, strict=False) if count]
    named = sum(map(_is_name, records[start][1][1:]))
    # A title that a spreadsheet has padded looks like a row with no edge, but for the empty row below it.
    apart = start > 1 and not filled[start - 1]
    if all(_is_name(cells[0]) and (named or apart or len(cells) == 1) for cells in above) and (above or named):
        notes += [f"what stands above {table.place(records[start])} is taken for a title"] * bool(above)
        records = records[start:]
    width = len(records[-1][1])
    if len(records) > 1 and len(records[0][1]) == width - 1 and all(map(_is_name, records[0][1])):
        # R leaves out the corner.
        records = [(records[0][0], ["", *records[0][1]]), *records[1:]]
    table = replace(table, records=records)
    require_width(table, width := len(records[0][1]) or 1)
    while width > 1 and all(is_empty(cells[width - 1]) for _, cells in records):
        width -= 1
    return replace(table, records=[(number, cells[:width]) for number, cells in records])


def _said(layout: TableLayout, role: str) -> bool | None:
    """Whether the user said that this side has names."""
    choice = layout.chosen.get(role)
    return None if choice is None or role in layout.elsewhere else str(choice).lower() != "none"


def _doubt(place: str, what: str, role: str) -> InputError:
    fix = f"give {columns_option(**{role: 1})} for names, or {columns_option(**{role: 'none'})} for values"
    return InputError(f"{place}: the first {what} may hold names or values; {fix}")


def _is_corner(cell: Any) -> bool:
    """Whether a cell says what the names below it are, as `id`, `User` and `row/column` do."""
    found = words(cell)
    both_sides = len(found) > 1 and bool(re.search(r"\w\w ?[/\\] ?\w\w", cell))
    return is_empty(cell) or EDGES.role(cell) in EDGES.required or bool(ROW_NAMES.intersection(found)) or both_sides


def _has_header(table: Table, layout: TableLayout) -> bool:
    (corner, *top), left = table.records[0][1], [cells[0] for _, cells in table.records[1:]]
    if (said := _said(layout, "offline")) is not None:
        return said
    if any(map(_is_name, top)):
        if _is_name(corner) and not _is_corner(corner) and sum(map(is_number, top)) >= sum(map(_is_name, top)):
            raise _doubt(table.place(table.records[0]), "row", "offline")
        return not (is_number(corner) and _mostly_numbers([corner, *top]))
    named_left = any(map(_is_name, left[:SAMPLE])) and not _mostly_numbers(left)
    ids = _whole(top)
    if not left:
        return False
    if _is_name(corner):
        if _is_corner(corner) or not named_left:
            return bool(ids) or not top
        rising = len(ids) > 1 and ids == sorted(ids) and name_shape(corner) != name_shape(left[0])
        doubtful = rising and (
            len(ids) > 4 or (ids[0] > 99 and _counts(top, ids[0])) or len(set(map(name_shape, left))) == 1 < len(left)
        )
    elif is_empty(corner) and ids:
        if named_left or _said(layout, "online") or (_counts(top, 0, 1) and _counts(left, 0, 1)):
            return True
        doubtful = bool(_whole(left))
    else:
        # pandas numbers its columns from 0.
        doubtful = (len(top) > 1 and _counts([corner, *top], 0)) or (len(top) > 4 and _counts([corner, *top], 1))
    if doubtful or _towers(top, (cell for _, cells in table.records[1:50] for cell in cells[1:SAMPLE])):
        raise _doubt(table.place(table.records[0]), "row", "offline")
    return False


def _name_column(table: Table, layout: TableLayout) -> int | None:
    """Where the rows' names are."""
    headers = table.header[1] if table.header else [None] * len(table.records[0][1])
    if (said := _said(layout, "online")) is not None:
        at = locate(headers, layout.chosen["online"]) if said else None
        if said and at is None:
            raise InputError(f"there is no column {layout.chosen['online']!r} for --columns to take as online")
        return at
    called = [at for at, header in enumerate(headers) if EDGES.role(header) == "online"]
    if called and EDGES.role(headers[0]) in ("online", *OF_ARRIVAL):
        return called[0]
    first = [cells[0] for _, cells in table.records if not all(map(is_empty, cells))]
    if EDGES.role(headers[0]) in OF_ARRIVAL or locate(headers, layout.chosen.get("stage", len(headers) + 1)) == 0:
        return None
    if any(map(_is_name, first[:SAMPLE])) and not _mostly_numbers(first):
        return 0
    ids = _whole(first)
    if not table.header:
        doubtful = len(ids) > 3 and _counts(first, 0, 1)
    elif _is_corner(headers[0]) or (headers[1:] and _is_name(headers[0]) and all(map(is_number, headers[1:]))):
        return 0
    else:
        like_ids = (len(ids) > 1 and _counts(first, 0, 1)) or (len(ids) > 2 and ids == sorted(ids)) or len(ids) > 19
        doubtful = like_ids and len(set(map(name_shape, headers[:2]))) > 1
    beside = (cell for _, cells in table.records[:50] for cell in cells[1:SAMPLE])
    kin = table.header and len(set(map(name_shape, headers[:2]))) == 1
    if len(headers) > 1 and (doubtful or (not kin and _towers(first, beside))):
        raise _doubt(table.place(table.records[0]), "column", "online")
    return None


def _margins(table: Table, layout: TableLayout, names: int | None, width: int) -> dict[int, str]:
    """The columns that are not offline vertices, with their roles."""
    headers = table.header[1] if table.header else [None] * width
    if unfit := [role for role in layout.chosen if role not in (*EDGES.required, *OF_ARRIVAL, *layout.elsewhere)]:
        raise InputError(f"a matrix has no column of {unfit[0]}s; --values says what its cells are")
    roles = {at: role for at, header in enumerate(headers) if (role := EDGES.role(header)) in OF_ARRIVAL and role}
    given = [(role, column) for role, column in layout.chosen.items() if role in OF_ARRIVAL]
    for role, column in (*given, *(("ignore", column) for column in layout.ignored)):
        if (at := locate(headers, column)) is None:
            if role in layout.elsewhere:
                continue
            raise InputError(f"there is no column {column!r} for --columns to take as {role}")
        roles = {other: kept for other, kept in roles.items() if kept != role or role == "ignore"} | {at: role}
    start = int(_said(layout, "online") is False)
    inner = [header for at, header in enumerate(headers) if start <= at != names and at not in roles]
    require_vertices(inner, lambda header: f"rename it, or give {columns_option(ignore=header)}")
    return roles | ({} if names is None else {names: "online"})


def read_matrix(table: Table, layout: TableLayout, options: Options, notes: list[str]) -> Contents:
    """The matrix in a table, with or without names on either side. A cell that is 0 or empty is no edge."""
    if not any(cells for _, cells in table.records):
        raise InputError("there are no rows of data")
    if table.header is None:
        table = _block(table, notes)
        table = table.headed() if _has_header(table, layout) else table
    if not table.records:
        raise InputError("there are no rows of data")
    names, width = _name_column(table, layout), len(table.records[0][1])
    empty = [record for record in table.records if all(map(is_empty, record[1]))]
    if names is not None:
        table = replace(table, records=[record for record in table.records if not all(map(is_empty, record[1]))])
    elif empty:
        notes.append(f"{table.place(empty[0])} is empty, and is read as an arrival with no edge")
    if names == 0 and not table.header and table.records and all(map(is_empty, table.records[0][1][1:])):
        notes.append(f"{table.place(table.records[0])} is read as an arrival with no edge; remove it if it is a title")
    check_shape((len(table.records), width))
    margins = _margins(table, layout, names, width)
    places = [table.place(record) for record in table.records]
    inner = [at for at in range(width) if at not in margins]
    if table.header:
        top = [table.header[1][at] for at in inner]
        top = [cell_text(cell) if type(cell) is str and table.separator is not None else cell for cell in top]
        offline = side_ids(top, (f"the header, column {at + 1}" for at in inner))
    else:
        offline = numbered(len(inner), 1)
    labels = numbered(len(places), 1) if names is None else side_ids(table.column(names), places)
    read = {f"column {at + 1}": at for at in range(width) if margins.get(at, "count") in OF_ARRIVAL}
    cells = dict(
        zip(read.values(), respelt(table, {k: table.column(at) for k, at in read.items()}).values(), strict=True)
    )

    further: list[Row] = []
    kept = []
    for i, (place, label) in enumerate(zip(places, labels, strict=True)):
        key = "" if names is None else header_key(label)
        if key and i == len(labels) - 1 and (is_total(label) or key in ("sum", "all")):
            raise InputError(f"{place}: the row {label!r} may hold totals; rename or remove it")
        if key.endswith(("budget", "capacity", "weight", "budgets", "capacities", "weights")):
            key = hint[0] if (hint := VERTICES.hinted(label)) and hint[1] else key
        if key and not i and table.header and is_label(label) and all(cells[at][0] is None for at in inner):
            notes.append(f"{place} is taken for the heading of the rows' names")
            continue
        if key in OF_VERTEX:
            notes.append(f"{place} is read as the {key} of each offline vertex")
            given = zip(offline, (cells[at][i] for at in inner), strict=True)
            further += [(place, {"offline": name, key: cell}) for name, cell in given if cell is not None]
            continue
        kept.append(i)
        own = {role: cells[at][i] for at, role in margins.items() if role in OF_ARRIVAL and cells[at][i] is not None}
        further += [(place, {"online": label} | own)] if own else []
    notes += _assumptions(table, margins, (len(kept), len(offline)))
    notes += _sums([[cells[at][i] for at in inner] for i in kept[:50]], offline)
    entries = _entries([(places[i], i) for i in kept], {at: cells[at] for at in inner}, options, notes)
    return matrix_contents([labels[i] for i in kept], offline, entries, options.meaning, notes, further)


def _assumptions(table: Table, margins: dict[int, str], shape: tuple[int, int]) -> Iterator[str]:
    sides = [f"column {at + 1}" for at, role in margins.items() if role == "online"]
    sides += ["the first row"] * bool(table.header)
    names = f"names in {' and in '.join(sides)}" if sides else "no names"
    yield f"read as a {shape[0]:,} × {shape[1]:,} matrix with {names}; --columns changes that"
    yield from (f"column {at + 1} is read as {role}" for at, role in margins.items() if role in OF_ARRIVAL)
    if table.comments:
        yield f"line {table.comments[0][0]} is taken for a comment ({len(table.comments):,} in all)"


def _sums(rows: list[list[Any]], offline: list[str]) -> Iterator[str]:
    """Totals under a name that we do not know."""
    if len(rows) > 2 and 2 < len(offline) < SAMPLE:
        with suppress(InputError):
            values = [[read_number(cell or 0, "") for cell in row] for row in rows]
            if all(sum(row[:-1]) == row[-1] for row in values) and any(sum(map(bool, row)) > 2 for row in values):
                yield f"the last column, {offline[-1]!r}, is the sum of the others, but is read as an offline vertex"


def _entries(
    rows: list[tuple[str, int]], columns: dict[int, list[Any]], options: Options, notes: list[str]
) -> Iterator[Entry]:
    known: dict[str, Any] = {}
    missing, valued = None, False
    for i, (place, n) in enumerate(rows):
        for j, (at, cells) in enumerate(columns.items()):
            if (cell := cells[n]) is None:
                continue
            if not isinstance(cell, str) or (value := known.get(cell)) is None:
                here = f"{place}, column {at + 1}"
                missing = missing or (here if _is_missing(cell) else None)
                value = (
                    0
                    if _is_missing(cell)
                    else read_number(int(cell) if type(cell) is bool else cell, here, signed=not options.meaning)
                )
                valued = valued or value not in (0, 1)
                if isinstance(cell, str):
                    known[cell] = value
            if value:
                yield f"{place}, column {at + 1}", i, j, value
    if missing:
        notes.append(f"a missing value is no edge (the first is at {missing})")
    if valued and not options.values:
        notes.append(f"each cell that is not 0 is an edge of weight 1, and its size is ignored; {OTHER_MEANINGS}")
