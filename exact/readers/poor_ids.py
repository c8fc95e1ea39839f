"""Whether a block of numbers with no header is a matrix rather than a list of edges.

In a list of edges the first two columns are ids. In a matrix they are values like all the others, and that often
shows: they are decimals, or mostly zeros, or so few that their pairs repeat by chance.
"""

import re
from collections.abc import Sequence
from typing import Any

from exact.readers.numerals import is_number
from exact.readers.roles import SAMPLE

_UNIX_TIME = r"(?:1[0-9]{9}(?:[0-9]{3}){0,3}|[5-9][0-9]{8})(?:\.[0-9]+)?"
# A year, which a month, a day and a time of day may follow, as in 20240131.
_DATE = r"(?:19|20)[0-9]{2}(?:[0-9]{2}){0,5}"
_TIME = re.compile(f"{_UNIX_TIME}|{_DATE}")
# A whole number that has been a float, as pandas and NumPy write it.
_WHOLE_FLOAT = re.compile(r"[0-9]+\.0+|[0-9]\.[0-9]{18}e\+[0-9]{2}")
# Fewer numbers than this are often in order by chance.
_FEWEST_IN_ORDER = 5


def _column(rows: Sequence[Sequence[Any]], at: int) -> list[str]:
    return [str(cells[at]).strip() for cells in rows]


def _all_numbers(names: set[str]) -> bool:
    return all(name.isdigit() or is_number(name) for name in names)


def _has_times(rows: Sequence[Sequence[Any]]) -> bool:
    """Whether the third or the last column holds times, as in a log."""
    return len(rows[0]) > 2 and any(all(_TIME.fullmatch(str(cells[at]).strip()) for cells in rows) for at in (2, -1))


def _never_falls(cells: list[str]) -> bool:
    """Whether a column is in order, as a log's steps are and as a constant weight is."""
    if len(cells) < _FEWEST_IN_ORDER or not all(map(is_number, cells)):
        return False
    try:
        numbers = [float(cell) for cell in cells]
    except ValueError:
        return False
    return numbers == sorted(numbers) and numbers[-1] > 0


def _are_decimals(ids: set[str], whole_floats_pass: bool) -> bool:
    # No decimal starts with a 0 and another digit, as arXiv's ids do.
    if any(re.match(r"0\d", name) for name in ids):
        return False
    decimals = [name for name in ids if not name.lstrip("+-").isdigit()]
    if whole_floats_pass:
        return not all(_WHOLE_FLOAT.fullmatch(name) and float(name).is_integer() for name in decimals)
    return bool(decimals)


def _few_values(rows: Sequence[Sequence[Any]], left: list[str], right: list[str], named: bool) -> str | None:
    """The signs of a matrix of whole numbers. With `named`, its first column has the names of its rows."""
    width, height = len(rows[0]), len(rows)
    further = [str(cell).strip() for cells in rows[:SAMPLE] for cell in cells[2:]]
    sparse = 2 * further.count("0") >= len(further)
    one_name_a_row = len(set(left)) == height > 2
    if sparse and width > 3 and one_name_a_row and 2 * right.count("0") >= height:
        return "mostly zeros"
    if named:
        return None
    pairs = len(set(zip(left, right, strict=True)))
    if left.count("0") + right.count("0") > height and (pairs < height or sparse):
        return "mostly zeros"
    if {*left, *right, *further} == {"0", "1"} and ("0" in further or pairs < height):
        return "only 0 and 1"
    if 2 * pairs > height or height < 3 or _never_falls(_column(rows, -1)):
        return None
    # Pairs that repeat by chance take most of the combinations of their values. A log's pairs take few.
    by_chance = 2 * pairs > len(set(left)) * len(set(right))
    return "mostly repeated pairs" if by_chance or width > 3 else None


def poor_ids(rows: Sequence[Sequence[Any]]) -> str | None:
    """Why the first two cells of these equally long rows are unlikely to be ids, or None if they may well be."""
    if not all(map(is_number, rows[0][1:])):
        return None
    left, right = _column(rows, 0), _column(rows, 1)
    only_pairs = len(rows[0]) == 2
    named = not _all_numbers(set(left))
    ids = set(right) if named else {*left, *right}
    if (named and only_pairs) or not _all_numbers(ids):
        return None
    like_edges = only_pairs or _has_times(rows)
    if _are_decimals(ids, whole_floats_pass=like_edges):
        return "decimals"
    return None if like_edges else _few_values(rows, left, right, named)
