"""From the entries of any matrix to an instance."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from itertools import chain
from typing import Any

from exact.errors import InputError
from exact.model.documents import read_id
from exact.model.progress import pulse
from exact.readers.gathering import Contents, gather
from exact.readers.tables import PULSE_ROWS, Row, as_id, id_problem, is_empty
from exact.readers.vocabulary import COLUMNS, header_key, is_label, is_total, words

MAX_SIDE = 2_000_000

Entry = tuple[str, int, int, Any]
"""A place, a row and a column from 0, and the value."""


def check_shape(shape: tuple[int, int]) -> None:
    if max(shape) > MAX_SIDE:
        raise InputError(f"a matrix of {shape[0]:,} by {shape[1]:,} is past the limit of {MAX_SIDE:,} a side")


def numbered(size: int, first: int) -> list[str]:
    return list(map(str, range(first, first + size)))


def side_ids(labels: Sequence[Any], places: Iterable[str]) -> list[str]:
    ids: dict[str, None] = {}
    for label, place in zip(labels, places, strict=False):
        if problem := "the name is missing" if is_empty(label) else id_problem(as_id(label)):
            raise InputError(f"{place}: {problem}")
        if (name := read_id(str(label) if isinstance(label, date) else as_id(label), place)) in ids:
            raise InputError(f"{place}: the name {name!r} is repeated")
        ids[name] = None
    return list(ids)


def require_vertices(headers: Iterable[Any], fix: Callable[[Any], str]) -> None:
    """The columns of a matrix are offline vertices, which these names do not suggest."""
    for header in headers:
        key = header_key(header)
        if is_total(header) or key in ("sum", "all"):
            raise InputError(f"the column {header!r} may hold totals; {fix(header)}")
        if key in (*COLUMNS, "supply", "demand", "rating", "user", "item") or (
            is_label(header) and len(words(header)) < 3
        ):
            raise InputError(f"the column {header!r} may be no offline vertex; {fix(header)}")


def matrix_contents(
    online: Sequence[str],
    offline: Sequence[str],
    entries: Iterable[Entry],
    meaning: str | None,
    notes: list[str],
    further: Sequence[Row] = (),
) -> Contents:
    """The instance with these edges, which come row by row. Empty rows and columns are vertices too, in their order."""
    sides = (
        ("the matrix", {side: name}) for side, names in (("online", online), ("offline", offline)) for name in names
    )

    def edges() -> Iterator[Row]:
        for n, (place, i, j, value) in enumerate(entries):
            if not n % PULSE_ROWS:
                pulse(f"row {i + 1:,} of {len(online):,}")
            yield place, {"online": online[i], "offline": offline[j]} | ({meaning: value} if meaning else {})

    columns = {meaning or "online", *(column for _, row in further for column in row)}
    return gather(columns, chain(sides, further, edges()), notes)
