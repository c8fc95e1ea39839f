"""The `kstage.instance/1` document, read with errors that name the place, and written."""

from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from fractions import Fraction
from numbers import Integral
from typing import Any

from exact.errors import InputError
from exact.model.numbers import ONE, describe, read_number, read_stages, write
from exact.model.parts import Arrival, Batch, Choice, Model, Offer, Vertex, edge_choices
from proofs_check.shared.json_text import Literal

FORMAT = "kstage.instance/1"


def read_record(
    value: object, place: str, required: Collection[str], optional: Collection[str] = ()
) -> Mapping[str, Any]:
    """An object with these fields and no others, since a misspelt field would silently take its default."""
    if type(value) is not dict and not isinstance(value, Mapping):
        raise InputError(f"{place}: expected an object, found {describe(value)}")
    for key in value:
        if key not in required and key not in optional:
            known = [*required, *optional]
            close = get_close_matches(key.lower(), known, 1) if isinstance(key, str) else []
            hint = f"did you mean {close[0]!r}?" if close else f"the fields here are {', '.join(known)}"
            raise InputError(f"{place}: unknown field {describe(key)}; {hint}")
    for key in required:
        if key not in value:
            raise InputError(f"{place}: the field {key!r} is missing")
    return value


def read_list(value: object, place: str) -> Sequence[Any]:
    if not isinstance(value, (list, tuple)):
        raise InputError(f"{place}: expected a list, found {describe(value)}")
    return value


def read_id(value: object, place: str) -> str:
    """An id is text. An integer stands for its digits."""
    if type(value) is str and value and value.isascii():
        return value
    if isinstance(value, Literal) and not value.lstrip("-").isdigit():
        raise InputError(f"{place}: expected an id, found the number {value[:60]}; put it in quotes")
    if isinstance(value, str) and value:
        if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
            raise InputError(f"{place}: the id {describe(value)} is not valid Unicode")
        return str(value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        return write(int(value))
    raise InputError(f"{place}: expected an id (text that is not empty), found {describe(value)}")


def read_model(value: object) -> Model:
    if isinstance(value, str) and value in ("matching", "configuration"):
        return "matching" if value == "matching" else "configuration"
    raise InputError(f"model: expected 'matching' or 'configuration', found {describe(value)}")


def read_offline(value: object, model: Model) -> tuple[Vertex, ...]:
    vertices: dict[str, Vertex] = {}
    for j, entry in enumerate(read_list(value, "offline")):
        try:
            fields = read_record(entry, "", ("id",), ("weight", "capacity"))
            name = read_id(fields["id"], ".id")
            if name in vertices:
                raise InputError(f".id: the offline id {name!r} is repeated")
            if model == "configuration" and "weight" in fields:
                raise InputError(".weight: the configuration model has no weights; give each offer a price")
            weight = read_number(fields["weight"], f".weight (vertex {name!r})") if "weight" in fields else ONE
            capacity = read_number(fields["capacity"], f".capacity (vertex {name!r})") if "capacity" in fields else ONE
        except InputError as error:
            raise InputError(f"offline[{j}]{error}") from None
        vertices[name] = Vertex(name, weight, capacity)
    return tuple(vertices.values())


class BatchReader:
    """Reads one batch after another, and remembers the arrival ids of those that it accepted.

    Each level names only its own part of an error's place, so that no place is spelled out while all is well.
    """

    def __init__(self, model: Model, offline: tuple[Vertex, ...]) -> None:
        self.model = model
        self.index = {vertex.id: j for j, vertex in enumerate(offline)}
        self.edges = {edge.id: edge for edge in edge_choices(offline)} if model == "matching" else {}
        self.seen: set[str] = set()

    def read(self, value: object, place: str) -> Batch:
        """The batch; `accept` it once it has been used."""
        field = "neighbors" if self.model == "matching" else "configurations"
        read_choices = self._neighbors if self.model == "matching" else self._configurations
        batch: dict[str, Arrival] = {}
        for i, entry in enumerate(read_list(value, place)):
            try:
                fields = read_record(entry, "", ("id", field), ("count",))
                name = read_id(fields["id"], ".id")
                if name in batch or name in self.seen:
                    raise InputError(f".id: the arrival id {name!r} is repeated")
            except InputError as error:
                raise InputError(f"{place}[{i}]{error}") from None
            try:
                choices = read_choices(read_list(fields[field], field))
                count = read_number(fields["count"], "count") if "count" in fields else ONE
            except InputError as error:
                raise InputError(f"{place}[{i}].{error} (arrival {name!r})") from None
            batch[name] = Arrival(name, choices, count)
        return tuple(batch.values())

    def accept(self, batch: Batch) -> Batch:
        self.seen.update(arrival.id for arrival in batch)
        return batch

    def _vertex(self, value: object, place: str, taken: Collection[int]) -> int:
        name = read_id(value, place)
        if (j := self.index.get(name)) is None:
            raise InputError(f"{place}: unknown offline id {name!r}")
        if j in taken:
            raise InputError(f"{place}: the offline id {name!r} is repeated")
        return j

    def _neighbors(self, names: Sequence[Any]) -> tuple[Choice, ...]:
        if not (set(map(type, names)) <= {str} and len(set(names)) == len(names) and self.edges.keys() >= set(names)):
            taken: set[int] = set()
            for c, name in enumerate(names):
                taken.add(self._vertex(name, f"neighbors[{c}]", taken))
            names = [read_id(name, "") for name in names]
        return tuple(map(self.edges.__getitem__, names))

    def _configurations(self, entries: Sequence[Any]) -> tuple[Choice, ...]:
        choices: dict[str, Choice] = {}
        for c, entry in enumerate(entries):
            try:
                fields = read_record(entry, "", ("id", "offers"))
                name = read_id(fields["id"], ".id")
                if name in choices:
                    raise InputError(f".id: the configuration id {name!r} is repeated")
                choices[name] = Choice(name, self._offers(read_list(fields["offers"], ".offers")))
            except InputError as error:
                raise InputError(f"configurations[{c}]{error}") from None
        return tuple(choices.values())

    def _offers(self, entries: Sequence[Any]) -> tuple[Offer, ...]:
        offers: dict[int, Offer] = {}
        for entry in entries:
            try:
                terms = read_record(entry, "", ("to", "price"), ("amount",))
                j, price = self._vertex(terms["to"], ".to", offers), read_number(terms["price"], ".price")
                offers[j] = Offer(j, price, read_number(terms["amount"], ".amount") if "amount" in terms else ONE)
            except InputError as error:
                raise InputError(f".offers[{len(offers)}]{error}") from None
        return tuple(offers.values())


def read_instance(document: object) -> tuple[Model, tuple[Vertex, ...], tuple[Batch, ...]]:
    declared = document.get("format", FORMAT) if isinstance(document, Mapping) else FORMAT
    if not isinstance(declared, str) or declared != FORMAT:
        newer = isinstance(declared, str) and declared.startswith("kstage.instance/")
        hint = "; a newer version of the format needs a newer kstage" if newer else ""
        raise InputError(f"format: expected {FORMAT!r}, found {describe(declared)}{hint}")
    fields = read_record(document, "the instance", ("model", "offline", "stages"), ("format",))
    model = read_model(fields["model"])
    offline = read_offline(fields["offline"], model)
    stages = read_list(fields["stages"], "stages")
    read_stages(len(stages), "the number of stages")
    reader = BatchReader(model, offline)
    batches = (reader.accept(reader.read(batch, f"stages[{k}]")) for k, batch in enumerate(stages))
    return model, offline, tuple(batches)


def write_instance(model: Model, offline: tuple[Vertex, ...], stages: tuple[Batch, ...]) -> dict[str, Any]:
    """Defaults are left out."""
    names = [vertex.id for vertex in offline]

    # Equal numbers are mostly one object, and an object's address is far quicker to look up than its value.
    texts = {id(ONE): "1"}

    def text(value: Fraction) -> str:
        if (written := texts.get(key := id(value))) is None:
            written = texts[key] = write(value)
        return written

    def write_vertex(vertex: Vertex) -> dict[str, Any]:
        fields = {"id": vertex.id}
        if (weight := text(vertex.weight)) != "1":
            fields["weight"] = weight
        if (capacity := text(vertex.capacity)) != "1":
            fields["capacity"] = capacity
        return fields

    def write_offer(offer: Offer) -> dict[str, Any]:
        fields = {"to": names[offer.vertex], "price": text(offer.price)}
        if offer.amount is not ONE and (amount := text(offer.amount)) != "1":
            fields["amount"] = amount
        return fields

    def write_arrival(arrival: Arrival) -> dict[str, Any]:
        fields: dict[str, Any] = {"id": arrival.id}
        if model == "matching":
            fields["neighbors"] = [choice.id for choice in arrival.choices]
        else:
            fields["configurations"] = [
                {"id": choice.id, "offers": [*map(write_offer, choice.offers)]} for choice in arrival.choices
            ]
        if (count := text(arrival.count)) != "1":
            fields["count"] = count
        return fields

    return {
        "format": FORMAT,
        "model": model,
        "offline": [write_vertex(vertex) for vertex in offline],
        "stages": [[write_arrival(arrival) for arrival in batch] for batch in stages],
    }
