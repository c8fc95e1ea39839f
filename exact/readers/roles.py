"""Which row is the header, and which column has which role. No column is left out without a word."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from exact.errors import InputError
from exact.model.spreadsheet_ids import tidy
from exact.readers.numerals import is_number
from exact.readers.options import Values, columns_option
from exact.readers.tables import Table, is_empty, some
from exact.readers.vocabulary import EDGES, NUMBERS, Selector, TableLayout, header_key, is_label, stem

HEADER_ROWS = 100
SAMPLE = 1000

# Words in their own right, which are no misspelling of weight, stage, batch or count.
_WORDS = {"id", "height", "age", "state", "match", "country", "county", "account", "discount"}
_SCALE = re.compile(r"(?i)%|[(\[].*\b(?:k|m|0{3}s?|cents?|cpm|micros?|percent|thousands?|millions?)\b")
_ID_HEADER = re.compile(r"(?:[ _]id|[a-z]I[Dd])$")


def find_header(
    candidates: Iterable[tuple[int, str, Sequence[Any]]], layout: TableLayout, *, expected: bool
) -> tuple[int, str] | None:
    """Among rows, each split at one or more separators, the first with the required columns: its number and separator.

    Failing that, the row most like a header, so that the error can say what it lacks. A sentence may mention columns,
    and ids may be called like them, so a header needs more than that, above all where none is `expected`.
    """
    best, most = None, (False, False, False)
    widths: Counter[tuple[str, int]] = Counter()
    placed = {role for role, column in layout.chosen.items() if isinstance(column, int)}
    for above, way, row in candidates:
        cells = [cell for cell in row[:SAMPLE] if not is_empty(cell)]
        comment = bool(cells) and str(cells[0]).lstrip().startswith(("#", "%"))
        usual = [role for cell in cells if (role := layout.role(cell, usual=True))]
        among_data = widths[way, len(cells)] > 2 * expected or any(map(is_number, cells))
        named = usual if comment or among_data else [role for cell in cells if (role := layout.role(cell))]
        widths[way, len(cells)] += not comment
        if named and way != " ":
            # Or `Item ID;Daily Budget` would have more names between its blanks than between its semicolons.
            usual += [hint[0] for cell in cells[:50] if not comment and (hint := layout.hinted(cell)) and hint[1]]
        complete = bool(named) and set(layout.required) <= {*named, *placed}
        at_the_top, several_names = above == 0, len(set(named)) > 1
        plainly_a_header = at_the_top and several_names and complete and not any(map(is_number, cells))
        like_a_sentence = comment or (2 * len(named) <= len(cells) and not plainly_a_header)
        if len(cells) < 2 or (way == " " and like_a_sentence):
            continue
        # One name makes a header only at the top.
        is_enough = complete and (several_names or at_the_top)
        several_usual_names = len(set(usual)) > 1
        if is_enough and several_usual_names and way != " ":
            return above, way
        score = (is_enough, several_usual_names, at_the_top and bool(usual))
        if score > most:
            best, most = (above, way), score
    return best


def _numeric(cells: Iterable[Any]) -> bool:
    """Whether most cells could be quantities, with a currency sign or without."""
    filled = [cell for cell in cells if not is_empty(cell)]
    count = sum(is_number(cell.strip("$€£¥% ") if isinstance(cell, str) else cell) for cell in filled)
    return 2 * count > len(filled)


def _sample(table: Table, position: int) -> list[Any]:
    filled = (cells[position] for _, cells in table.records if position < len(cells) and not is_empty(cells[position]))
    return [cell for cell, _ in zip(filled, range(SAMPLE), strict=False)]


def holds_numbers(table: Table, position: int) -> bool:
    return _numeric(_sample(table, position))


def starts_with_header(table: Table, layout: TableLayout) -> bool:
    """Whether the first row is unlike the rest, as a header with names that we do not know is."""
    first, rest = table.records[0][1], replace(table, records=table.records[1 : SAMPLE + 1])
    words = {at: cell.strip() for at, cell in enumerate(first) if not is_empty(cell) and isinstance(cell, str)}
    if any(is_number(cell) for cell in first):
        return False
    below = {at: [str(cell).strip() for cell in _sample(rest, at)] for at in words if not words[at].startswith("{")}
    fresh = [at for at, cells in below.items() if words[at] not in cells]
    counted = [at + 1 for at in fresh if below[at] and all(map(is_number, below[at]))]
    numbered = [at for at in fresh if len(below[at]) > 2 and all(re.search(r"\d", cell) for cell in below[at])]
    twins = re.fullmatch(r"(\D+)1 \1[2]", " ".join(list(words.values())[:2]))
    return (
        any(layout.role(words[at]) or EDGES.role(words[at]) or _ID_HEADER.search(words[at]) for at in fresh)
        or (bool(counted) and (len(rest.records) > 1 or max(counted) > 2 or len(counted) > 1))
        or (len(numbered) == len(words) > 1 and not re.search(r"\d", "".join(words.values())))
        or bool(twins and rest.records and not any(c.startswith(twins[1]) for cells in below.values() for c in cells))
    )


def locate(headers: Sequence[object], column: Selector) -> int | None:
    """The position from 0 of the column that the user named."""
    if isinstance(column, int):
        return column - 1 if column <= len(headers) else None
    texts = [tidy(header) if isinstance(header, str) else "" for header in headers]
    for same in (tidy, lambda text: tidy(text).casefold(), header_key):
        found = [at for at, text in enumerate(texts) if same(text) == same(column) != ""]
        if len(found) > 1:
            raise InputError(f"{column!r} may be column {found[0] + 1} or {found[1] + 1}; give --columns its position")
        if found:
            return found[0]
    return None


class _Assignment:
    """The columns that have a role so far, and those that are still open."""

    def __init__(self, table: Table, headers: Sequence[object], layout: TableLayout, notes: list[str]) -> None:
        self.table, self.layout, self.notes = table, layout, notes
        self.headers = [header.strip() if isinstance(header, str) else header for header in headers]
        self.open = dict.fromkeys(range(len(headers)))
        self.found: dict[str, int] = {}

    def name(self, at: int) -> object:
        return at + 1 if is_empty(self.headers[at]) else self.headers[at]

    def listing(self) -> str:
        if not self.table.header:
            return f"with no header, the columns are 1 to {len(self.headers)}"
        return f"the columns are {some([header for header in self.headers if not is_empty(header)], 20)}"

    def take(self, role: str, at: int) -> None:
        self.found[role] = at
        del self.open[at]

    def settle(self, role: str, at: int) -> str:
        if not self.layout.steered:
            return f"if so, call it {role!r}, and if not, remove it"
        return (
            f"{columns_option(**{role: self.name(at)})} reads it, and {columns_option(ignore=self.name(at))} does not"
        )

    def by_choice(self) -> None:
        for role, column in (*self.layout.chosen.items(), *(("ignore", column) for column in self.layout.ignored)):
            if (at := locate(self.headers, column)) is None:
                if role not in self.layout.elsewhere:
                    raise InputError(f"there is no column {column!r} for --columns to take as {role}; {self.listing()}")
            elif at not in self.open:
                raise InputError(f"--columns names the column {self.name(at)!r} twice")
            else:
                self.take(role, at)
                self.found.pop("ignore", None)

    def _take_each(self, roles: dict[int, str]) -> None:
        known = set(self.found)
        for at, role in roles.items():
            if role in known or at not in self.open:
                continue
            if role in self.found:
                one = self.name(self.found[role])
                fix = f"{columns_option(**{role: one})} picks one" if self.layout.steered else "keep one"
                raise InputError(f"the columns {one!r} and {self.name(at)!r} both give the {role}; {fix}")
            self.take(role, at)

    def by_name(self) -> None:
        """Beside a column `online`, one called `source` is about something else, and so is `user` beside `source`."""
        layout = replace(self.layout, chosen={})
        named = {at: role for at in self.open if (role := layout.role(self.headers[at]))}
        usual = {at: role for at, role in named.items() if layout.role(self.headers[at], usual=True)}
        self._take_each({at: role for at, role in named.items() if stem(self.headers[at]) == role})
        if set(layout.required) <= {*self.found, *usual.values()}:
            self._take_each(usual)
        self._take_each(named)

    def by_hint(self) -> None:
        hints = {at: hint for at in self.open if (hint := self.layout.hinted(self.headers[at]))}
        hints = {at: hint for at, hint in hints.items() if hint[0] not in self.found}
        self._take_each(plain := {at: role for at, (role, sure) in hints.items() if sure})
        self.notes += [f"the column {self.name(at)!r} is read as {role}" for at, role in plain.items()]

    def by_values(self, values: Values) -> None:
        """`--values` speaks of the number on an edge, whatever the file calls it."""
        if values == "ignore":
            self._drop_edge_weights()
        elif values not in self.found:
            numeric = [at for at in self.open if holds_numbers(self.table, at) and not is_empty(self.headers[at])]
            numeric = [at for at in numeric if not is_label(self.headers[at])]
            third = {self.found.get("online"), self.found.get("offline")} == {0, 1} and 2 in numeric
            named = [
                role for role in ("weight", "price", "bid") if role in self.found and role not in self.layout.chosen
            ]
            if named:
                self.found[values] = self.found.pop(named[0])
            elif third or len(numeric) == 1:
                self.take(values, numeric[0])
            else:
                fix = columns_option(**{values: self.name(numeric[0]) if numeric else "HEADER"})
                raise InputError(f"cannot tell which column --values speaks of; {self.listing()}; name it, as in {fix}")
            self.notes.append(f"the column {self.name(self.found[values])!r} is read as {values}")

    def _drop_edge_weights(self) -> None:
        if {"weight", "offline"} <= self.found.keys() and "weight" not in self.layout.chosen:
            columns = (map(str, self.table.column(self.found[role])) for role in ("offline", "weight"))
            pairs = {pair for pair in zip(*columns, strict=True) if pair[1] != "None"}
            if len(pairs) > len(dict(pairs)):
                del self.found["weight"]
        for role in ("weight", "price", "bid"):
            if role in self.found:
                fix = columns_option(ignore=self.name(self.found[role]))
                self.notes.append(f"--values ignore leaves a column that is named as the {role}; {fix} drops it")

    def by_elimination(self) -> None:
        """A table with one column of ids has it in the one that is left."""
        left = [at for at in self.open if not is_empty(self.headers[at])] or list(self.open)
        if len(self.layout.required) == len(left) == 1 and self.layout.required[0] not in self.found:
            self.take(self.layout.required[0], left[0])

    def refuse_doubts(self) -> None:
        """A near miss is an error, since that role would take its default."""
        absent = [name for name, role in self.layout.usual.items() if role not in self.found]
        for at in self.open:
            header = self.headers[at]
            hint = self.layout.hinted(header)
            if hint and hint[0] not in self.found and holds_numbers(self.table, at):
                raise InputError(f"the column {header!r} may be the {hint[0]}; {self.settle(hint[0], at)}")
            other = self.layout.role(header) or stem(header) in absent or header_key(header) in _WORDS
            if not other and (close := get_close_matches(header_key(header), absent, 1, 0.75)):
                role = self.layout.usual[close[0]]
                if role not in NUMBERS or holds_numbers(self.table, at):
                    raise InputError(f"unknown column {header!r}; did you mean {close[0]!r}? {self.settle(role, at)}")

    def refuse_gaps(self) -> None:
        if missing := [role for role in self.layout.required if role not in self.found]:
            example = dict(zip(missing, (*map(self.name, self.open), "HEADER", "HEADER"), strict=False))
            fix = f"say which is which, as in {columns_option(**example)}" if self.layout.steered else "rename one"
            wide = ", or give --matrix for a matrix" if self.layout.required == EDGES.required else ""
            raise InputError(f"the column {missing[0]!r} is missing; {self.listing()}; {fix}{wide}")

    def refuse_neighbours(self) -> None:
        """Beyond an empty column may stand another table, whose rows have nothing to do with these."""
        last = max((self.found[role] for role in self.layout.required), default=len(self.headers))
        gaps = (at for at in self.open if at > last and is_empty(self.headers[at]) and not _sample(self.table, at))
        gap = next(gaps, len(self.headers))
        ids = [at for at in self.open if at > gap and not is_empty(self.headers[at])]
        for role, at in self.found.items():
            if ids and at > ids[0] and role not in self.layout.chosen:
                raise InputError(f"the column {self.name(at)!r} may belong to a second table; {self.settle(role, at)}")

    def note_the_rest(self) -> None:
        for role, at in self.found.items():
            if role in NUMBERS and _SCALE.search(str(self.headers[at])):
                self.notes.append(f"the numbers under {self.name(at)!r} are read as they stand, with no change of unit")

        def is_idle(at: int) -> bool:
            cells = [str(cell).strip() for cell in _sample(self.table, at)]
            return not cells or (not at and any(cells == [str(n + s) for n in range(len(cells))] for s in (0, 1)))

        if left := [self.name(at) for at in self.open if not is_empty(self.headers[at]) or not is_idle(at)]:
            fix = "; --columns gives a column a role" * self.layout.steered
            self.notes.append(f"ignored the column{'s' * (len(left) > 1)} {some(left, 20)}{fix}")


def assign_roles(table: Table, layout: TableLayout, notes: list[str], values: Values | None = None) -> dict[str, int]:
    """Each role's position from 0: as the user chose, or else as the header says."""
    headers = table.header[1] if table.header else [None] * max(len(cells) for _, cells in table.records)
    roles = _Assignment(table, headers, layout, notes)
    try:
        roles.by_choice()
        roles.by_name()
        roles.by_hint()
        roles.by_elimination()
        if values and set(layout.required) <= roles.found.keys():
            roles.by_values(values)
        roles.refuse_doubts()
        roles.refuse_gaps()
        roles.refuse_neighbours()
    except InputError as error:
        if table.header and table.header[0] is not None:
            raise InputError(f"{table.place(table.header)}: {error}") from None
        raise
    roles.note_the_rest()
    return roles.found


def with_header(table: Table, layout: TableLayout, example: str) -> tuple[Table, Sequence[Any]]:
    """A table that cannot do without a header, and that header, whether or not we know its names."""
    if table.header is None and (starts_with_header(table, layout) or any(map(layout.hinted, table.records[0][1]))):
        table = table.headed()
    if table.header is None:
        raise InputError(f"expected a table whose first row names the columns, as in {example}")
    return table, table.header[1]
