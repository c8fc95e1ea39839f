"""Tables with no header: two ids a line, or the positions that the user gives. What may be something else stops."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from exact.errors import InputError
from exact.readers.numerals import is_number
from exact.readers.options import OTHER_MEANINGS, Options, columns_option
from exact.readers.poor_ids import poor_ids
from exact.readers.roles import starts_with_header
from exact.readers.tables import Record, Table, is_empty, some
from exact.readers.vocabulary import EDGES, ROW_NAMES, TableLayout, header_key, is_label, name_shape

INDEX = re.compile(r"[0-9]{1,18}")

_ENDS = {("row", "col"), ("row", "column"), ("left", "right"), ("head", "tail"), ("tail", "head"), ("start", "end")}
_NUMERIC = re.compile(r"[-+.]*\d")
_BY_POSITION = columns_option(online=1, offline=2)
_ATTRIBUTE = re.compile(r"""(['"])([^'"]{1,200})\1: *(?:np\.\w+\()?(Fraction\(\d+, \d+\)|'[^']*'|"[^"]*"|[^,)}]*)""")


def are_indices(fields: Iterable[Any]) -> bool:
    return all(type(field) is int or (isinstance(field, str) and INDEX.fullmatch(field.strip())) for field in fields)


def trimmed(table: Table) -> Table:
    """The table without the empty cells at the ends of its rows."""

    def trim(cells: Sequence[Any]) -> Sequence[Any]:
        end = len(cells)
        while end and is_empty(cells[end - 1]):
            end -= 1
        return cells[:end]

    return replace(table, records=[r if r[1] and not is_empty(r[1][-1]) else (r[0], trim(r[1])) for r in table.records])


def require_width(table: Table, width: int) -> None:
    for record in table.records:
        if (found := len(record[1])) != width:
            hint = "; the file may be cut off" if record is table.records[-1] and found < width else ""
            raise InputError(f"{table.place(record)}: expected {width} fields, found {found}{hint}")


def size_fits(size: Sequence[Any], entries: Sequence[Record]) -> tuple[bool, bool]:
    """If `size` were a size line: whether it counts the entries, and whether they lie within it."""
    if len(size) != 3 or not are_indices(size):
        return False, False
    rows, columns, count = map(int, size)
    pairs = (fields[:2] for _, fields in entries if len(fields) > 1)
    return count == len(entries), all(are_indices(p) and int(p[0]) <= rows and int(p[1]) <= columns for p in pairs)


def _below_titles(table: Table, notes: list[str]) -> Table:
    """Without the lines of one cell above lines of more."""
    filled = (sum(not is_empty(cell) for cell in cells) for _, cells in table.records)
    above = next((n for n, count in enumerate(filled) if count > 1), 0)
    if above and not any(is_number(cell) for _, cells in table.records[:above] for cell in cells):
        notes.append(f"what stands above {table.place(table.records[above])} is taken for a title")
        return replace(table, records=table.records[above:])
    return table


def _changes_roles(header: Sequence[Any], separator: str | None, options: Options) -> bool:
    """Whether a header says that the numbers below it are not two ids and the number on their edge."""
    roles = [EDGES.meant(cell) for cell in header]
    third = roles[2:3] in ([None], ["weight"]) or (bool(options.values) and roles[2:3] != ["stage"])
    misplaced = bool(options.meaning) and len(header) > 3 and is_label(header[2])
    ends = tuple(map(header_key, header[:2]))
    graph = ends in _ENDS or len(set(map(name_shape, header[:2]))) == 1
    alike = len(header) > 2 and name_shape(header[1]) == name_shape(header[2]) != "0"
    matrix = alike or (len(header) > 2 and ends[0] in ROW_NAMES and not graph)
    # A CSV file is one under any name, but `u,v,w` and `node1,node2,time` head a graph.
    csv = separator in (",", ";") and len(header) > 2 and not options.values and not graph
    against = roles[0] == "offline" or roles[1:2] == ["online"] or any(roles[2 + third :])
    return against or misplaced or matrix or csv


def settle_first_row(
    table: Table, layout: TableLayout, options: Options, needs_header: bool, notes: list[str]
) -> Table:
    """The table with its first row as a header, as data, or dropped as a title or a size line."""
    if needs_header or layout.chosen or len(table.records) > 2:
        table = _below_titles(table, notes)
    place, first, rest = table.place(table.records[0]), table.records[0][1], table.records[1:]
    by_name = any(isinstance(column, str) for column in (*layout.chosen.values(), *layout.ignored))
    has_attributes = str(first[-1]).startswith("{")
    if layout.chosen or layout.ignored:
        if not has_attributes and (starts_with_header(table, layout) or (by_name and not any(map(is_number, first)))):
            notes += [f"{place} is taken for a header"] * (not by_name)
            return table.headed()
        return table
    if needs_header:
        if any(map(is_number, first)) and not any(map(EDGES.role, first)):
            fix = f"give their positions, as in {_BY_POSITION}; or give --matrix for a matrix"
            raise InputError(
                f"found no header; name the columns in the first row, as in stage,online,offline; or {fix}"
            )
        return table.headed()
    first, rest = (table := trimmed(table)).records[0][1], table.records[1:]
    if (
        len(rest) > 1
        and not any(are_indices([cell]) for cell in first[:2])
        and all(are_indices(r[1][:2]) for r in rest)
    ):
        if len(first) == len(rest[0][1]) and _changes_roles(first, table.separator, options):
            return table.headed()
        if not all(map(is_number, first)):
            title = f"{place} is taken for a title, since every other id is a number"
            notes.append(f"{title}; --columns gives roles to {some(first)}")
            return replace(table, records=rest)
    if rest and all(size_fits(first, rest)):
        if len(rest[0][1]) == 3:
            fix = f"put a Matrix Market banner above it; or give {_BY_POSITION} for an edge, or --matrix"
            raise InputError(f"{place} may be a size line or an edge; {fix}")
        notes.append(f"{place} is taken for a size line")
        return replace(table, records=rest)
    if len(first) == 2 < len(rest) and all(size_fits([first[0], *first], rest)):
        notes.append(f"{place} is read as an edge; if it counts the vertices and the edges, remove it")
    return table.headed() if len(first) > 1 and not has_attributes and starts_with_header(table, layout) else table


def _note_comments(table: Table, notes: list[str]) -> None:
    width, mark = len(table.records[0][1]), table.separator or " "
    fields = {n: text.split(None if mark == " " else mark) for n, text in table.comments}
    if like_data := [n for n, row in fields.items() if len(row) == width and row[0].strip("#%") and row[0][1] != " "]:
        fix = "an id that starts with # or % needs quotes"
        notes.append(
            f"line {like_data[0]} is taken for a comment ({len(like_data):,} in all that look like data); {fix}"
        )
    for number, text in table.comments[:20]:
        if re.search(r"(?i)\b(?:sym|symmetric|undirected)\b", text):
            fix = "for both directions, list both or use a symmetric Matrix Market file"
            notes.append(f"line {number} calls the graph undirected, but no edge is mirrored; {fix}")
        roles = [EDGES.role(word) for word in re.split(r"[\s,;|]+", text.lstrip("#% \t"))]
        if len(roles) == width and (roles[0] == "offline" or roles[1:2] == ["online"] or any(roles[2:])):
            notes.append(f"line {number} is a comment, so its names give no roles; --columns does")


def _spread_attributes(table: Table) -> Table:
    """NetworkX's dictionaries as columns, under a header with their keys."""
    spread = []
    for record in table.records:
        if not (text := str(record[1][2])).startswith("{"):
            raise InputError(f"{table.place(record)}: expected two ids and attributes in braces, found {text[:60]!r}")
        pairs = _ATTRIBUTE.findall(text)
        spread.append({key: re.sub(r"Fraction\((\d+), (\d+)\)", r"\1/\2", cell).strip("'\"") for _, key, cell in pairs})
    keys = list(dict.fromkeys(key for found in spread for key in found))
    records: list[Record] = [
        (number, [*cells[:2], *(found.get(key, "") for key in keys)])
        for (number, cells), found in zip(table.records, spread, strict=True)
    ]
    return replace(table, records=records, header=(None, ["online", "offline", *keys]))


def _require_edges(table: Table) -> None:
    """Without --columns, a line is two ids and then numbers."""
    wide = "; for a matrix, give --matrix"
    cells = chain.from_iterable(cells for _, cells in table.records)
    if any(map(is_empty, cells if table.separator is None else set(cells))):
        record = next(record for record in table.records if any(map(is_empty, record[1])))
        raise InputError(f"{table.place(record)}: a field is empty{wide}")
    if len(table.records[0][1]) < 2:
        expected = "expected JSON, a header with the columns online and offline, or two ids for an edge"
        raise InputError(f"{table.place(table.records[0])}: {expected}")
    require_width(table, len(table.records[0][1]))
    for record in table.records if len(table.records[0][1]) > 2 else ():
        third, last = str(record[1][2]).strip(), str(record[1][-1])
        if not (third.startswith("{") or (_NUMERIC.match(third) and not last.startswith("{"))):
            found = f"found {third[:60]!r} third; a table needs a header, or {_BY_POSITION}"
            raise InputError(f"{table.place(record)}: expected two ids and a number, {found}")
    if reason := poor_ids([cells for _, cells in table.records]):
        fix = f"give --matrix for a matrix, or {_BY_POSITION} for a list of edges"
        raise InputError(f"the first two columns make poor ids ({reason}); {fix}")


def _note_possible_headers(table: Table, options: Options, notes: list[str]) -> None:
    """Points out a line near the top that is read as data, although it may have been meant as a header."""
    place, first = table.place(table.records[0]), table.records[0][1]
    if not any(is_number(cell) or re.search(r"\d|\{", str(cell)) for cell in first):
        names = [str(cell).strip() for cell in first]
        fix = columns_option(**dict(zip(EDGES.required, names, strict=False)))
        notes.append(f"{place} ({some(names)}) is read as data; if it is a header, name its columns, as in {fix}")
    elif options.columns and len(first) > 2 and [str(cell) for cell in first] == list(map(str, range(len(first)))):
        notes.append(f"{place} is read as data; if it is the header that pandas writes, remove it")
    for record in table.records[1:4]:
        if {EDGES.role(cell) for cell in record[1]} >= set(EDGES.required):
            notes.append(f"{table.place(record)} is read as data; if it is the header, remove the lines above it")


def by_position(table: Table, layout: TableLayout, options: Options, notes: list[str]) -> tuple[Table, TableLayout]:
    """The table, and a layout that has chosen its columns: the first two for the ids, unless the user has."""
    if options.columns:
        table = table if len({len(cells) for _, cells in table.records}) == 1 else trimmed(table)
        require_width(table, len(table.records[0][1]))
    else:
        _require_edges(table)
    _note_comments(table, notes)
    place, first = table.place(table.records[0]), table.records[0][1]
    chosen = dict(layout.chosen)
    ids_are_chosen = "online" in chosen or "offline" in chosen
    first_two_are_taken = bool({1, 2} & {*chosen.values(), *layout.ignored})
    if not ids_are_chosen and not first_two_are_taken:
        chosen |= {"online": 1, "offline": 2}
        notes.append("read as a plain edge list: on each line the first id arrives and the second is offline")
    _note_possible_headers(table, options, notes)

    if len(first) == 3 and str(first[2]).startswith("{"):
        table = _spread_attributes(table)
        keys = table.header[1][2:] if table.header else ()
        if options.meaning or options.columns:
            return table, replace(layout, chosen=chosen)
        if keys and not options.values:
            notes.append(f"each edge has weight 1, and its attributes ({some(keys)}) are ignored; {OTHER_MEANINGS}")
        return table, replace(layout, chosen=chosen, ignored=tuple(range(3, len(keys) + 3)))
    if options.meaning and options.meaning not in chosen:
        if len(first) < 3 or 3 in chosen.values():
            raise InputError(f"{place}: there is no third column to read as a {options.meaning}")
        chosen[options.meaning] = 3
    if options.columns:
        return table, replace(layout, chosen=chosen)
    or_matrix = "; for a matrix, give --matrix" if all(map(is_number, first[1:])) else ""
    if len(first) > 2 and not options.values:
        hint = or_matrix if len(first) == 3 else ""
        notes.append(f"each edge has weight 1, and the third column is ignored; {OTHER_MEANINGS}{hint}")
    if len(first) > 3:
        notes.append(f"the columns after the third are ignored; --columns gives them roles{or_matrix}")
    return table, replace(layout, chosen=chosen, ignored=tuple(range(len(chosen) + 1, len(first) + 1)))
