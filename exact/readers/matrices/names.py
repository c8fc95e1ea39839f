"""Whether the first row and the first column of a matrix hold names or values.

Words are names, and so is a side that the user has named with `--columns`. Whole numbers are the hard case, since they
may be ids or values. Where they look like ids and nothing settles it, the reader stops and asks.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from exact.errors import InputError
from exact.readers.edge_lists import are_indices
from exact.readers.numerals import is_number
from exact.readers.options import columns_option
from exact.readers.roles import SAMPLE, locate
from exact.readers.tables import Table, is_empty
from exact.readers.vocabulary import (
    EDGES,
    OF_ARRIVAL,
    ROW_NAMES,
    TableLayout,
    name_shape,
    words,
)

_MISSING = {"nan", "na", "n/a"}


def is_name(cell: Any) -> bool:
    return not (is_empty(cell) or is_number(cell) or is_missing(cell))


def _mostly_numbers(cells: Sequence[Any]) -> bool:
    """Then a stray word is a bad cell, and no name."""
    return sum(map(is_number, cells[:SAMPLE])) > sum(map(is_name, cells[:SAMPLE]))


def is_missing(cell: Any) -> bool:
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
    """Whether the cells count upwards by 1 from one of these starts."""
    found = _whole(cells)
    return bool(found) and any(found == list(range(start, start + len(found))) for start in starts)


def said_to_have_names(layout: TableLayout, role: str) -> bool | None:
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


def _holds_names(cells: Sequence[Any]) -> bool:
    return any(map(is_name, cells[:SAMPLE])) and not _mostly_numbers(cells)


def has_header(table: Table, layout: TableLayout) -> bool:
    """Whether the first row names the columns. Raises InputError if it may as well hold values."""
    said = said_to_have_names(layout, "offline")
    if said is not None:
        return said
    corner, *top = table.records[0][1]
    left = [cells[0] for _, cells in table.records[1:]]
    doubt = _doubt(table.place(table.records[0]), "row", "offline")

    if any(map(is_name, top)):
        names_a_row = is_name(corner) and not _is_corner(corner)
        if names_a_row and sum(map(is_number, top)) >= sum(map(is_name, top)):
            raise doubt
        return not (is_number(corner) and _mostly_numbers([corner, *top]))
    if not left:
        return False

    # From here on the first row has only numbers, and the corner decides what they are.
    ids = _whole(top)
    if is_name(corner):
        if _is_corner(corner) or not _holds_names(left):
            return bool(ids) or not top
        doubtful = _may_be_ids_beside_a_name(corner, top, left)
    elif is_empty(corner) and ids:
        both_sides_count = _counts(top, 0, 1) and _counts(left, 0, 1)
        if _holds_names(left) or said_to_have_names(layout, "online") or both_sides_count:
            return True
        doubtful = bool(_whole(left))
    else:
        as_pandas_numbers = len(top) > 1 and _counts([corner, *top], 0)
        doubtful = as_pandas_numbers or (len(top) > 4 and _counts([corner, *top], 1))
    below = (cell for _, cells in table.records[1:50] for cell in cells[1:SAMPLE])
    if doubtful or _towers(top, below):
        raise doubt
    return False


def _may_be_ids_beside_a_name(corner: Any, top: Sequence[Any], left: Sequence[Any]) -> bool:
    """Whether a first row of rising numbers, whose name is unlike those of the other rows, may be a header."""
    ids = _whole(top)
    if len(ids) < 2 or ids != sorted(ids) or name_shape(corner) == name_shape(left[0]):
        return False
    like_years = ids[0] > 99 and _counts(top, ids[0])
    other_names_are_alike = len(left) > 1 and len(set(map(name_shape, left))) == 1
    return len(ids) > 4 or like_years or other_names_are_alike


def name_column(table: Table, layout: TableLayout) -> int | None:
    """The position of the column that names the rows, or None. Raises InputError if it may as well hold values."""
    headers = table.header[1] if table.header else [None] * len(table.records[0][1])
    said = said_to_have_names(layout, "online")
    if said is False:
        return None
    if said:
        at = locate(headers, layout.chosen["online"])
        if at is None:
            raise InputError(f"there is no column {layout.chosen['online']!r} for --columns to take as online")
        return at

    called_online = [at for at, header in enumerate(headers) if EDGES.role(header) == "online"]
    first_role = EDGES.role(headers[0])
    if called_online and first_role in ("online", *OF_ARRIVAL):
        return called_online[0]
    first_is_the_stage = "stage" in layout.chosen and locate(headers, layout.chosen["stage"]) == 0
    if first_role in OF_ARRIVAL or first_is_the_stage:
        return None
    return 0 if _first_column_names_rows(table, headers) else None


def _first_column_names_rows(table: Table, headers: Sequence[Any]) -> bool:
    """Decides by the column's cells, where neither the user nor a role in its header does."""
    first = [cells[0] for _, cells in table.records if not all(map(is_empty, cells))]
    if _holds_names(first):
        return True
    ids = _whole(first)
    if table.header:
        name_before_numbers = len(headers) > 1 and is_name(headers[0]) and all(map(is_number, headers[1:]))
        if _is_corner(headers[0]) or name_before_numbers:
            return True
        if len(set(map(name_shape, headers[:2]))) == 1:
            # The column is named like its neighbour, so it holds values as that one does.
            return False
        counting = len(ids) > 1 and _counts(first, 0, 1)
        rising = len(ids) > 2 and ids == sorted(ids)
        doubtful = counting or rising or len(ids) > 19
    else:
        doubtful = len(ids) > 3 and _counts(first, 0, 1)
    beside = (cell for _, cells in table.records[:50] for cell in cells[1:SAMPLE])
    if len(headers) > 1 and (doubtful or _towers(first, beside)):
        raise _doubt(table.place(table.records[0]), "column", "online")
    return False
