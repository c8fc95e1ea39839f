"""A table read as a matrix: which of its rows and columns hold names, stages or capacities, and not edges."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from exact.errors import InputError
from exact.model.numbers import read_number
from exact.model.spreadsheet_ids import cell_text
from exact.readers.edge_lists import require_width
from exact.readers.gathering import Contents
from exact.readers.matrices.entries import Entry, check_shape, matrix_contents, numbered, require_vertices, side_ids
from exact.readers.matrices.names import has_header, is_missing, is_name, name_column, said_to_have_names
from exact.readers.options import OTHER_MEANINGS, Options, columns_option
from exact.readers.roles import SAMPLE, locate
from exact.readers.tables import Row, Table, is_empty, respelt
from exact.readers.vocabulary import (
    EDGES,
    OF_ARRIVAL,
    OF_VERTEX,
    VERTICES,
    TableLayout,
    header_key,
    is_label,
    is_total,
)


def _block(table: Table, notes: list[str]) -> Table:
    """The rectangle of cells, without a title above it or an empty column beside it."""
    records = table.records
    filled = [sum(not is_empty(cell) for cell in cells) for _, cells in records[:100]]
    start = next((n for n, count in enumerate(filled) if count > 1), 0)
    above = [cells for (_, cells), count in zip(records[:start], filled, strict=False) if count]
    named = sum(map(is_name, records[start][1][1:]))
    # A title that a spreadsheet has padded looks like a row with no edge, but for the empty row below it.
    apart = start > 1 and not filled[start - 1]
    if all(is_name(cells[0]) and (named or apart or len(cells) == 1) for cells in above) and (above or named):
        if above:
            notes.append(f"what stands above {table.place(records[start])} is taken for a title")
        records = records[start:]
    width = len(records[-1][1])
    if len(records) > 1 and len(records[0][1]) == width - 1 and all(map(is_name, records[0][1])):
        # R leaves out the corner.
        records = [(records[0][0], ["", *records[0][1]]), *records[1:]]
    table = replace(table, records=records)
    require_width(table, width := len(records[0][1]) or 1)
    while width > 1 and all(is_empty(cells[width - 1]) for _, cells in records):
        width -= 1
    return replace(table, records=[(number, cells[:width]) for number, cells in records])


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
    start = int(said_to_have_names(layout, "online") is False)
    inner = [header for at, header in enumerate(headers) if start <= at != names and at not in roles]
    require_vertices(inner, lambda header: f"rename it, or give {columns_option(ignore=header)}")
    return roles | ({} if names is None else {names: "online"})


def read_matrix(table: Table, layout: TableLayout, options: Options, notes: list[str]) -> Contents:
    """The matrix in a table, with or without names on either side. A cell that is 0 or empty is no edge."""
    table, names = _with_sides_found(table, layout, notes)
    width = len(table.records[0][1])
    table = _with_empty_rows_settled(table, names, notes)
    check_shape((len(table.records), width))

    # The margins are the columns of names, stages and counts. The inner columns are the offline vertices.
    margins = _margins(table, layout, names, width)
    inner = [at for at in range(width) if at not in margins]
    offline = _offline_ids(table, inner)
    places = [table.place(record) for record in table.records]
    labels = numbered(len(places), 1) if names is None else side_ids(table.column(names), places)
    of_arrivals = {at: role for at, role in margins.items() if role in OF_ARRIVAL}
    cells = _columns_of_numbers(table, sorted([*inner, *of_arrivals]))

    arrivals: list[int] = []
    further: list[Row] = []
    for i, (place, label) in enumerate(zip(places, labels, strict=True)):
        key = "" if names is None else _row_key(label, place, is_last=i == len(labels) - 1)
        may_be_a_heading = key and i == 0 and table.header and is_label(label)
        if may_be_a_heading and all(cells[at][i] is None for at in inner):
            notes.append(f"{place} is taken for the heading of the rows' names")
        elif key in OF_VERTEX:
            notes.append(f"{place} is read as the {key} of each offline vertex")
            given = zip(offline, (cells[at][i] for at in inner), strict=True)
            further += [(place, {"offline": name, key: cell}) for name, cell in given if cell is not None]
        else:
            arrivals.append(i)
            own = {role: cells[at][i] for at, role in of_arrivals.items() if cells[at][i] is not None}
            if own:
                further.append((place, {"online": label} | own))

    notes += _assumptions(table, margins, (len(arrivals), len(offline)))
    notes += _sums([[cells[at][i] for at in inner] for i in arrivals[:50]], offline)
    entries = _entries([(places[i], i) for i in arrivals], {at: cells[at] for at in inner}, options, notes)
    return matrix_contents([labels[i] for i in arrivals], offline, entries, options.meaning, notes, further)


def _with_sides_found(table: Table, layout: TableLayout, notes: list[str]) -> tuple[Table, int | None]:
    """The table with its header set apart if it has one, and the position of the column that names its rows."""
    if not any(cells for _, cells in table.records):
        raise InputError("there are no rows of data")
    if table.header is None:
        table = _block(table, notes)
        if has_header(table, layout):
            table = table.headed()
    if not table.records:
        raise InputError("there are no rows of data")
    return table, name_column(table, layout)


def _with_empty_rows_settled(table: Table, names: int | None, notes: list[str]) -> Table:
    """Where rows have names, an empty row is a spacer. Where they are numbered, it is an arrival with no edge."""
    if names is None:
        empty = [record for record in table.records if all(map(is_empty, record[1]))]
        if empty:
            notes.append(f"{table.place(empty[0])} is empty, and is read as an arrival with no edge")
        return table
    table = replace(table, records=[record for record in table.records if not all(map(is_empty, record[1]))])
    if names == 0 and not table.header and table.records and all(map(is_empty, table.records[0][1][1:])):
        notes.append(f"{table.place(table.records[0])} is read as an arrival with no edge; remove it if it is a title")
    return table


def _offline_ids(table: Table, inner: list[int]) -> list[str]:
    if not table.header:
        return numbered(len(inner), 1)
    top = [table.header[1][at] for at in inner]
    if table.separator is not None:
        top = [cell_text(cell) if type(cell) is str else cell for cell in top]
    return side_ids(top, (f"the header, column {at + 1}" for at in inner))


def _columns_of_numbers(table: Table, positions: list[int]) -> dict[int, list[Any]]:
    """These columns, by position. They are respelt together, since a file keeps to one decimal mark."""
    columns = respelt(table, {f"column {at + 1}": table.column(at) for at in positions})
    return dict(zip(positions, columns.values(), strict=True))


def _row_key(label: str, place: str, *, is_last: bool) -> str:
    """A row's name as a key, which is a role for a name such as `Daily Budget`. A row of totals is an error."""
    key = header_key(label)
    if key and is_last and (is_total(label) or key in ("sum", "all")):
        raise InputError(f"{place}: the row {label!r} may hold totals; rename or remove it")
    if key.endswith(("budget", "capacity", "weight", "budgets", "capacities", "weights")):
        role, is_plain = VERTICES.hinted(label) or ("", False)
        if is_plain:
            return role
    return key


def _assumptions(table: Table, margins: dict[int, str], shape: tuple[int, int]) -> Iterator[str]:
    """The notes that say how the matrix was read."""
    sides = [f"column {at + 1}" for at, role in margins.items() if role == "online"]
    if table.header:
        sides.append("the first row")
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
    """The cells that are edges. A large matrix repeats few spellings, so each is read once."""
    known: dict[str, Any] = {}
    missing, valued = None, False
    for i, (place, n) in enumerate(rows):
        for j, (at, cells) in enumerate(columns.items()):
            if (cell := cells[n]) is None:
                continue
            if not isinstance(cell, str) or (value := known.get(cell)) is None:
                here = f"{place}, column {at + 1}"
                if is_missing(cell):
                    missing, value = missing or here, 0
                else:
                    value = read_number(int(cell) if type(cell) is bool else cell, here, signed=not options.meaning)
                valued = valued or value not in (0, 1)
                if isinstance(cell, str):
                    known[cell] = value
            if value:
                yield f"{place}, column {at + 1}", i, j, value
    if missing:
        notes.append(f"a missing value is no edge (the first is at {missing})")
    if valued and not options.values:
        notes.append(f"each cell that is not 0 is an edge of weight 1, and its size is ignored; {OTHER_MEANINGS}")
