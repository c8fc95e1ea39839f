"""The checker's own reading of an instance. Matching is read as one offer a choice: price w_j, amount 1."""

from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check.certificates.reading import (
    MAX_STAGES,
    Rejected,
    array,
    known,
    new_id,
    number,
    over_one_denominator,
    record,
    whole,
)

Offer = tuple[int, int, int]
"""The offline vertex's index, the price and the amount."""


class Arrival(NamedTuple):
    id: str
    copies: Fraction
    choices: dict[str, list[Offer]]


class Market(NamedTuple):
    """Prices are integers over `price_unit`, and amounts are integers over `amount_unit`."""

    matching: bool
    names: list[str]
    capacities: list[Fraction]
    stages: list[list[Arrival]]
    price_unit: int
    amount_unit: int


class _Column:
    """Numbers of one kind. Each spelling is read once, and all are put over one denominator at the end."""

    def __init__(self) -> None:
        self.values: list[Fraction] = []
        self.seen: dict[str, int] = {}

    def add(self, value: object, place: str) -> int:
        if isinstance(value, str):
            if value in self.seen:
                return self.seen[value]
            self.seen[value] = len(self.values)
        self.values.append(number(value, place))
        return len(self.values) - 1


def read_market(document: object) -> Market:
    fields = record(document, "instance", ("format", "model", "offline", "stages"))
    if fields["format"] != "kstage.instance/1" or fields["model"] not in ("matching", "configuration"):
        raise Rejected("instance: expected the format kstage.instance/1 and the model matching or configuration")
    matching = fields["model"] == "matching"
    index: dict[str, int] = {}
    capacities, prices, amounts = [], _Column(), _Column()
    edges: dict[str, list[Offer]] = {}
    for entry in array(fields["offline"], "offline"):
        vertex = record(entry, "an offline vertex", ("id",), ("capacity", "weight") if matching else ("capacity",))
        name = new_id(vertex["id"], "offline", index)
        index[name] = len(index)
        capacities.append(number(vertex.get("capacity", "1"), f"the capacity of {name!r}"))
        if matching:
            weight = prices.add(vertex.get("weight", "1"), f"the weight of {name!r}")
            edges[name] = [(index[name], weight, amounts.add("1", name))]

    def read_choices(entries: list[Any], place: str) -> dict[str, list[Offer]]:
        choices: dict[str, list[Offer]] = {}
        for entry in entries:
            if matching:
                name = new_id(entry, place, choices)
                choices[name] = edges[known(name, place, edges)]
                continue
            configuration = record(entry, place, ("id", "offers"))
            offers: dict[str, Offer] = {}
            for offer in array(configuration["offers"], place):
                terms = record(offer, place, ("to", "price"), ("amount",))
                to = new_id(known(terms["to"], place, index), place, offers)
                offers[to] = index[to], prices.add(terms["price"], place), amounts.add(terms.get("amount", "1"), place)
            choices[new_id(configuration["id"], place, choices)] = list(offers.values())
        return choices

    key = "neighbors" if matching else "configurations"
    whole(len(array(fields["stages"], "stages")), "the number of stages", MAX_STAGES)
    stages: list[list[Arrival]] = []
    seen: set[str] = set()
    for batch in fields["stages"]:
        stages.append([])
        for entry in array(batch, "a batch"):
            arrival = record(entry, "an arrival", ("id", key), ("count",))
            seen.add(name := new_id(arrival["id"], "stages", seen))
            place = f"arrival {name!r}"
            copies = number(arrival.get("count", "1"), place)
            stages[-1].append(Arrival(name, copies, read_choices(array(arrival[key], place), place)))

    # Until here an offer held its numbers' positions in the two columns. Edges share their vertex's offer.
    (price, price_unit), (amount, amount_unit) = map(over_one_denominator, (prices.values, amounts.values))
    lists = edges.values() if matching else (o for batch in stages for i in batch for o in i.choices.values())
    for offers in lists:
        offers[:] = [(j, price[p], amount[a]) for j, p, a in offers]
    return Market(matching, list(index), capacities, stages, price_unit, amount_unit)
