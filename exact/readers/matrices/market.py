"""Matrix Market files. Ids are the indices, from 1."""

import re
from dataclasses import replace

from exact.errors import InputError
from exact.model.numbers import describe, read_number
from exact.readers.delimited import without_header
from exact.readers.edge_lists import are_indices, require_width, size_fits, trimmed
from exact.readers.gathering import Contents
from exact.readers.matrices.entries import MAX_SIDE, Entry, check_shape, matrix_contents, numbered
from exact.readers.options import OTHER_MEANINGS, Options
from exact.readers.tables import Table, respelt

# Empty lines, comments and a title may stand above the banner; a line that starts with a digit is data.
BANNER = re.compile(r"(?:(?!\d)[^\r\n]*+[\r\n]++){0,100}?\s*+%++ *+MatrixMarket\b([^\r\n]*)", re.IGNORECASE)
_BANNER_WORDS = (
    ("matrix",),
    ("coordinate", "array"),
    ("pattern", "real", "integer", "unsigned-integer", "double", "complex"),
    ("general", "symmetric", "skew-symmetric", "hermitian"),
)


def _read_banner(line: str) -> list[str]:
    words = line.lower().split()
    if len(words) != len(_BANNER_WORDS):
        raise InputError("the Matrix Market banner: expected four words, as in 'matrix coordinate pattern general'")
    for word, known in zip(words, _BANNER_WORDS, strict=True):
        if word not in known:
            raise InputError(f"the Matrix Market banner: expected {' or '.join(known)}, found {describe(word)}")
    return words


def _has_size_line(table: Table, field: str) -> bool:
    """Some collections put the size in a comment. Elsewhere, a first line that could be a size is one."""
    (_, size), rest = table.records[0], table.records[1:]
    if any(size_fits(size, rest)):
        return True
    if len(size) != 3 or not are_indices(size):
        return False
    if field in ("pattern", "complex") and len(rest[0][1]) != 3:
        return True
    commented = any(re.fullmatch(r"%+(?:\s*+[0-9]++){2,3}", text) for _, text in table.comments)
    like_the_rest = all(cells[2:] == size[2:] for _, cells in rest) and len(rest) > 1
    return not commented and not like_the_rest and int(size[2]) <= int(size[0]) * int(size[1])


def _values(table: Table, position: int, options: Options) -> list[str]:
    cells = {"value": table.column(position)}
    return (respelt(table, cells) if options.meaning else cells)["value"]


def _coordinates(table: Table, field: str, options: Options, notes: list[str]) -> tuple[tuple[int, int], list[Entry]]:
    place, size = table.place(table.records[0]), table.records[0][1]
    if sized := _has_size_line(table, field):
        table = replace(table, records=table.records[1:])
        if (promised := int(size[2])) != (found := len(table.records)):
            hint = "; the file may be cut off" if promised > found else ""
            raise InputError(f"{place}: the size line promises {promised:,} entries, found {found:,}{hint}")
    elif len(size) == 2 and field != "pattern":
        raise InputError(f"{place}: expected a size line with the numbers of rows, of columns and of entries")
    else:
        notes.append(f"there is no Matrix Market size line; {place} is read as an entry")
    width = len(table.records[0][1]) if table.records else 0
    require_width(table, {"pattern": max(2, width), "complex": 4}.get(field, 3))
    if width == 2 and options.meaning:
        raise InputError(f"{table.place(table.records[0])}: there is no third column to read as a {options.meaning}")
    if width > 2 and not options.values:
        notes.append(f"each entry is an edge of weight 1, and the third column is ignored; {OTHER_MEANINGS}")
    bounds = [int(bound) for bound in size[:2]] if sized else [MAX_SIDE] * 2
    entries = []
    for record, value in zip(table.records, _values(table, 2, options), strict=True):
        place, indices = table.place(record), record[1][:2]
        for index, bound, name in zip(indices, bounds, ("row", "column"), strict=True):
            if not are_indices([index]) or not 1 <= int(index) <= bound:
                raise InputError(f"{place}: expected a {name} from 1 to {bound:,}, found {describe(index)}")
        if (
            not options.matrix
            or width == 2
            or any(read_number(part, place, signed=True) for part in (value, *record[1][3:]))
        ):
            entries.append((place, int(indices[0]) - 1, int(indices[1]) - 1, value))
    if not sized:
        bounds = [max(int(cells[axis]) for _, cells in table.records) for axis in (0, 1)]
    return (bounds[0], bounds[1]), entries


def _array(table: Table, field: str, symmetry: str, options: Options) -> tuple[tuple[int, int], list[Entry]]:
    """A dense matrix lists its values column by column, and a symmetric one only those of its lower triangle."""
    place, size = table.place(table.records[0]), table.records[0][1]
    table = replace(table, records=table.records[1:])
    if len(size) != 2 or not are_indices(size):
        raise InputError(f"{place}: expected the numbers of rows and of columns")
    rows, columns = map(int, size)
    check_shape((rows, columns))
    skip = int(symmetry == "skew-symmetric")
    if symmetry != "general" and rows != columns:
        raise InputError(f"{place}: a {symmetry} matrix must be square")
    count = rows * columns if symmetry == "general" else rows * (rows + 1) // 2 - skip * rows
    if count != len(table.records):
        hint = "; the file may be cut off" if count > len(table.records) else ""
        raise InputError(f"{place}: the size line promises {count:,} values, found {len(table.records):,}{hint}")
    require_width(table, 2 if field == "complex" else 1)
    cells = ((i, j) for j in range(columns) for i in range(0 if symmetry == "general" else j + skip, rows))
    return (rows, columns), [
        (table.place(record), i, j, value)
        for record, value, (i, j) in zip(table.records, _values(table, 0, options), cells, strict=False)
        if any(read_number(part, table.place(record), signed=True) for part in (value, *record[1][1:]))
    ]


def read_matrix_market(banner: re.Match[str], options: Options, notes: list[str]) -> Contents:
    _, layout, field, symmetry = _read_banner(banner[1])
    # Only the line ends up to the banner are kept, for the line numbers.
    text = re.sub(r"[^\r\n]+", " ", banner[0]) + banner.string[banner.end() :]
    if options.meaning and (field == "complex" or symmetry == "skew-symmetric"):
        raise InputError(f"a {options.meaning} is real and not negative, so a {field} {symmetry} matrix holds none")
    table = trimmed(without_header(text, notes, valued=True))
    if not (table := replace(table, records=[record for record in table.records if record[1]])).records:
        raise InputError("there are no lines of data")
    if layout == "array":
        shape, entries = _array(table, field, symmetry, options)
        if entries and not options.values:
            notes.append(f"each value that is not 0 is an edge of weight 1, and its size is ignored; {OTHER_MEANINGS}")
    else:
        shape, entries = _coordinates(table, field, options, notes)
    check_shape(shape)
    if symmetry != "general":
        shape = (max(shape),) * 2
        given = {(i, j) for _, i, j, _ in entries}
        entries += [(place, j, i, value) for place, i, j, value in entries if (j, i) not in given]
    entries = sorted(entries, key=lambda entry: entry[1:3])
    return matrix_contents(numbered(shape[0], 1), numbered(shape[1], 1), entries, options.meaning, notes)
