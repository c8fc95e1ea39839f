"""Rows with named columns, one for each edge or offer, gathered into an instance. Every table and graph ends here."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from exact.errors import InputError
from exact.model.documents import read_id
from exact.model.instance import Instance
from exact.model.numbers import ONE, read_number, show
from exact.model.parts import Arrival, Choice, Offer, Vertex, edge_choices
from exact.model.progress import pulse
from exact.readers.similar_ids import note_similar_ids
from exact.readers.stage_labels import Stage, Stages
from exact.readers.tables import Row, Table, rows_of, some
from exact.readers.vocabulary import COLUMNS, OF_ARRIVAL, OF_VERTEX

_CLASHES = {
    ("weight", "price"): "a weight belongs to a vertex in matching, a price to an offer; keep one",
    ("weight", "bid"): "a bid is an offer at price 1; for another price, use the columns price and amount",
    ("bid", "price"): "a bid is an offer at price 1; for another price, call the bid amount",
    ("bid", "amount"): "a bid is the amount of an offer at price 1; keep one",
    ("budget", "capacity"): "a budget is a capacity; keep one",
}
_OWNERS = {
    "offline": ("weight", "capacity", "budget", "price", "amount", "bid"),
    "online": ("count", "configuration", "price", "amount", "bid"),
}


@dataclass(frozen=True)
class Contents:
    """An instance as one file gives it, with what a table of vertices or a log of arrivals needs to know."""

    instance: Instance
    columns: Collection[str]
    stated: Mapping[str, Collection[str]]
    """For `weight` and `capacity`, the vertices that were given one."""
    stages: Stages | None = None
    """The labels of the instance's stages, unless the file is a JSON document."""


def check_columns(columns: Collection[str]) -> None:
    for (one, other), reason in _CLASHES.items():
        if one in columns and other in columns:
            raise InputError(f"the columns {one!r} and {other!r} do not go together: {reason}")
    for column in ("configuration", "amount"):
        if column in columns and "price" not in columns and "bid" not in columns:
            raise InputError(f"the column {column!r} belongs to the configuration model, which needs a column 'price'")


def _require_owners(row: Mapping[str, Any]) -> None:
    """A value needs the id that it belongs to."""
    for owner, columns in _OWNERS.items():
        given = [column for column in columns if column in row]
        if given and owner not in row:
            raise InputError(f"{owner}: the cell is empty, but the row gives a value for {given[0]}")


class _Stated(NamedTuple):
    """A value of a vertex or an arrival, with the cell that first gave it."""

    value: Any
    cell: object
    place: str

    def __str__(self) -> str:
        return show(self.value) if isinstance(self.value, Fraction) else str(self.cell)[:60]


class _Gathering:
    """What the rows so far have said. Vertices and arrivals keep the order in which they first appear."""

    def __init__(self, columns: Collection[str]) -> None:
        check_columns(columns)
        self.columns = columns
        # Published lists often repeat an edge. That loses nothing only where no more than its ids is read.
        self.forgiving = set(columns) <= {"online", "offline"}
        self.priced = "price" in columns or "bid" in columns
        self.vertices: dict[str, int] = {}
        self.offers: dict[str, dict[str, dict[int, Offer]]] = {}
        self.edges: dict[str, dict[int, None]] = {}
        self.places: dict[str, str] = {}
        self.values: dict[str, dict[str, _Stated]] = {column: {} for column in COLUMNS}
        self.stages = Stages()
        self.numbers: dict[str, Fraction] = {}
        self.repeats: list[str] = []
        self.has_edges = False
        self.unattached: str | None = None

    def _number(self, cell: Any, column: str) -> Fraction:
        """Large files repeat few numbers."""
        if type(cell) is not str:
            return read_number(cell, column)
        if (number := self.numbers.get(cell)) is None:
            number = self.numbers[cell] = read_number(cell, column)
        return number

    def _state(self, column: str, name: str, cell: Any, place: str) -> None:
        """A value of a vertex or an arrival: it may be left out or repeated, but not changed."""
        known = self.values[column].get(name)
        if known and type(cell) is str and type(known.cell) is str and cell == known.cell:
            return
        value = self.stages.read(cell, place) if column == "stage" else self._number(cell, column)
        if not known:
            self.values[column][name] = _Stated(value, cell, place)
        elif value != known.value:
            now = _Stated(value, cell, place)
            hint = {
                "weight": "; a weight belongs to the vertex, so on edges use price instead (--values price)",
                "stage": "; an arrival comes once, so give each its own id",
            }.get(column, "")
            raise InputError(f"{column}: {name!r} has {now} here but {known} at {known.place}{hint}")

    def add(self, place: str, row: dict[str, Any]) -> None:
        """Take in one row. With both ids it is an edge or an offer, and with one it only declares that id."""
        if "online" not in row or "offline" not in row:
            _require_owners(row)
        vertex = self._add_vertex(place, row) if "offline" in row else None
        if "online" not in row:
            self._add_without_arrival(place, row)
            return
        arrival = self._add_arrival(place, row)
        if vertex is None:
            if "configuration" in row:
                self.offers[arrival].setdefault(read_id(row["configuration"], "configuration"), {})
            return
        self.has_edges = True
        if self.priced:
            self._add_offer(arrival, vertex, row)
        else:
            self._add_edge(arrival, vertex, place)

    def _add_vertex(self, place: str, row: dict[str, Any]) -> str:
        vertex = read_id(row["offline"], "offline")
        self.vertices.setdefault(vertex, len(self.vertices))
        for column in OF_VERTEX:
            if column in row:
                self._state(column, vertex, row[column], place)
        return vertex

    def _add_arrival(self, place: str, row: dict[str, Any]) -> str:
        arrival = read_id(row["online"], "online")
        if arrival not in self.places:
            self.places[arrival] = place
            self.edges[arrival] = {}
            self.offers[arrival] = {}
        for column in OF_ARRIVAL:
            if column in row:
                self._state(column, arrival, row[column], place)
        return arrival

    def _add_without_arrival(self, place: str, row: dict[str, Any]) -> None:
        """Such a row declares either an offline vertex or a stage, which may stay empty."""
        if "stage" in row and "offline" in row:
            raise InputError("online: the cell is empty, but the row has a stage and an offline id")
        if "stage" in row:
            self.stages.read(row["stage"], place)
        # Merged cells are saved like this too, and there an edge was meant.
        if "offline" in row and self.has_edges and not self.unattached:
            self.unattached = place

    def _add_edge(self, arrival: str, vertex: str, place: str) -> None:
        j = self.vertices[vertex]
        if j not in self.edges[arrival]:
            self.edges[arrival][j] = None
        elif self.forgiving:
            self.repeats.append(place)
        else:
            raise InputError(f"offline: the edge from {arrival!r} to {vertex!r} is repeated")

    def add_pairs(self, table: Table, online: list[str], offline: list[str]) -> None:
        """What `add` does with rows of two sound ids, but faster. Published graphs are large."""
        edges, vertices = self.edges, self.vertices
        for record, arrival, vertex in zip(table.records, online, offline, strict=True):
            if (own := edges.get(arrival)) is None:
                self.places[arrival], own = table.place(record), edges.setdefault(arrival, {})
            if (j := vertices.setdefault(vertex, len(vertices))) in own:
                self.repeats.append(table.place(record))
            own[j] = None

    def _add_offer(self, arrival: str, vertex: str, row: dict[str, Any]) -> None:
        for column in ("configuration", "price", "bid"):
            if column in self.columns and column not in row:
                raise InputError(f"{column}: the cell is empty, and each offer needs one")
        choice = read_id(row["configuration"], "configuration") if "configuration" in row else vertex
        offers, j = self.offers[arrival].setdefault(choice, {}), self.vertices[vertex]
        if j in offers:
            raise InputError(f"offline: the offer from {arrival!r} to {vertex!r} is repeated")
        size = "bid" if "bid" in row else "amount"
        price = self._number(row["price"], "price") if "price" in row else ONE
        offers[j] = Offer(j, price, self._number(row[size], size) if size in row else ONE)

    def _value(self, column: str, name: str) -> Fraction:
        return self.values[column][name].value if name in self.values[column] else ONE

    def instance(self) -> Instance:
        limit = "budget" if "budget" in self.columns else "capacity"
        offline = tuple(Vertex(name, self._value("weight", name), self._value(limit, name)) for name in self.vertices)
        edges = [] if self.priced else edge_choices(offline)
        batches: dict[Stage | None, list[Arrival]] = {None: []}
        if self.stages.found:
            batches = {stage: [] for stage in sorted(self.stages.found)}
        for name, place in self.places.items():
            if self.priced:
                choices = tuple(Choice(c, tuple(o.values())) for c, o in self.offers[name].items())
            else:
                choices = tuple(map(edges.__getitem__, self.edges[name]))
            stage = self.values["stage"][name].value if name in self.values["stage"] else None
            if stage not in batches:
                raise InputError(f"{place}, stage: no row gives the stage of {name!r}")
            batches[stage].append(Arrival(name, choices, self._value("count", name)))
        return Instance("configuration" if self.priced else "matching", offline, tuple(map(tuple, batches.values())))

    def contents(self, notes: list[str]) -> Contents:
        if not self.places and not self.vertices:
            raise InputError("there are no rows of data")
        pulse(f"gathering {len(self.places):,} arrivals")
        if self.repeats:
            notes.append(
                f"a repeated edge counts once ({len(self.repeats):,} repeated, the first at {self.repeats[0]})"
            )
        if "count" in self.columns and (bare := [name for name in self.places if name not in self.values["count"]]):
            notes.append(f"no count is given for {some(bare, 1)}; assumed 1")
        if self.unattached:
            notes.append(f"{self.unattached} has no online id, so it only declares an offline vertex")
        note_similar_ids("online", self.places, notes)
        note_similar_ids("offline", self.vertices, notes)
        if "configuration" in self.columns:
            choices = dict.fromkeys(choice for own in self.offers.values() for choice in own)
            note_similar_ids("configuration", choices, notes)
        limited = {*self.values["capacity"], *self.values["budget"]}
        stated = {"weight": self.values["weight"].keys(), "capacity": limited}
        return Contents(self.instance(), self.columns, stated, self.stages)


def gather(columns: Collection[str], rows: Iterable[Row], notes: list[str]) -> Contents:
    """The instance that the rows describe."""
    found = _Gathering(columns)
    for place, row in rows:
        try:
            found.add(place, row)
        except InputError as error:
            raise InputError(f"{place}, {error}") from None
    return found.contents(notes)


def gather_table(table: Table, columns: Mapping[str, list[Any]], notes: list[str]) -> Contents:
    """The instance in a table whose columns have these roles."""
    if len(columns) > 2 or not all(type(c) is str and c and c.isascii() for cells in columns.values() for c in cells):
        return gather(list(columns), rows_of(table, columns), notes)
    found = _Gathering(list(columns))
    found.add_pairs(table, columns["online"], columns["offline"])
    return found.contents(notes)
