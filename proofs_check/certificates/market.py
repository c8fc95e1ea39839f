"""The checker's own reading of an instance, in the paper's more general model.

A matching is read as a case of configuration allocation: an edge to vertex j is a choice with one offer, whose price
is the weight w_j and whose amount is 1. So the rest of the checker has one model to deal with.

Each field is read as one column over the whole instance, which is several times quicker than object by object. The
numbers of a column become integers over one denominator, its `unit`.
"""

from bisect import bisect_right
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple, TypeVar

from proofs_check.certificates.reading import Place, array, column, identifiers, known, new_id, record, records, whole
from proofs_check.shared.numbers import MAX_STAGES, longest
from proofs_check.shared.refusals import Rejected
from proofs_check.support.hashing import well_hashed

Offer = tuple[int, int, int]
"""The offline vertex's index, the price and the amount."""

Choices = dict[str, list[Offer]]
"""The offers of each choice of one arrival, by the choice's id."""

Item = TypeVar("Item")


class Arrival(NamedTuple):
    id: str
    copies: Fraction
    choices: Choices


class Market(NamedTuple):
    """An instance. Prices are integers over `price_unit`, and amounts are integers over `amount_unit`.

    `sizes` has the capacities and then the counts, as integers over `size_unit`. `offer_bits` bounds the length of a
    price times an amount, from which the precision of a first try at a gap is chosen.
    """

    matching: bool
    names: list[str]
    capacities: list[Fraction]
    stages: list[list[Arrival]]
    price_unit: int
    amount_unit: int
    sizes: list[int]
    size_unit: int
    offer_bits: int


class _Offers(NamedTuple):
    """The choices of all arrivals, end to end: the id of each, and its offers."""

    ids: list[str]
    offers: list[list[Offer]]
    price_unit: int
    amount_unit: int
    bits: int


class _Joined:
    """Many lists laid end to end in `items`. `place` names the list in which an index falls."""

    def __init__(self, lists: list[Any], place: Place) -> None:
        if not set(map(type, lists)) <= {list}:
            lists = [array(entry, place(n)) for n, entry in enumerate(lists)]
        self.items = list(chain.from_iterable(lists))
        self.lengths = list(map(len, lists))
        self.ends = list(accumulate(self.lengths, initial=0))
        self.place: Place = lambda n: place(bisect_right(self.ends, n) - 1)

    def split(self, items: list[Item]) -> list[list[Item]]:
        """A column with an entry for each item, cut into the original lists again."""
        return [items[start:end] for start, end in pairwise(self.ends)]

    def by_id(self, ids: list[str], items: Iterable[Item]) -> list[dict[str, Item]]:
        """One dictionary for each list, in which no id may be repeated."""
        dictionaries = list(map(dict, self.split(list(zip(ids, items, strict=True)))))
        if sum(map(len, dictionaries)) < len(ids):
            self.require_distinct(ids)
        return dictionaries

    def require_distinct(self, ids: list[str]) -> None:
        if max(self.lengths, default=0) <= 1:
            return
        for start, end in pairwise(self.ends):
            if len(set(ids[start:end])) < end - start:
                _positions(ids[start:end], self.place(start))


def read_market(document: object) -> Market:
    """Raises Rejected unless the document is an instance, with distinct ids and no negative number."""
    fields = record(document, "instance", ("model", "offline", "stages"), ("format",))
    model = fields["model"]
    if fields.get("format", "kstage.instance/1") != "kstage.instance/1" or model not in ("matching", "configuration"):
        raise Rejected("instance: expected the format kstage.instance/1 and the model matching or configuration")
    matching = model == "matching"

    # The offline vertices.
    optional = ("capacity", "weight") if matching else ("capacity",)
    vertices = records(array(fields["offline"], "offline"), lambda _: "an offline vertex", ("id",), optional)
    names = identifiers(vertices[0], lambda _: "offline")
    positions = _positions(names, "offline")

    # The arrivals of all batches, and their choices.
    whole(len(array(fields["stages"], "stages")), "the number of stages", MAX_STAGES)
    batches = _Joined(fields["stages"], lambda k: f"batch {k + 1}")
    required = ("id", "neighbors" if matching else "configurations")
    ids, lists, counts = records(batches.items, lambda n: f"an arrival of {batches.place(n)}", required, ("count",))
    ids = identifiers(ids, lambda _: "stages")
    _positions(ids, "stages")
    choices = _Joined(lists, lambda i: f"arrival {ids[i]!r}")
    terms = _read_edges(choices, names, vertices[2]) if matching else _read_configurations(choices, positions)

    # Capacities and counts share a unit, since an allocation is compared with both.
    n = len(names)
    sizes, size_unit = column(
        vertices[1] + counts, lambda at: f"the capacity of {names[at]!r}" if at < n else f"arrival {ids[at - n]!r}"
    )
    as_fraction = {size: Fraction(size, size_unit) for size in set(sizes)}
    fractions = list(map(as_fraction.__getitem__, sizes))
    arrivals = list(map(Arrival, ids, fractions[n:], choices.by_id(terms.ids, terms.offers)))
    units = terms.price_unit, terms.amount_unit
    return Market(matching, names, fractions[:n], batches.split(arrivals), *units, sizes, size_unit, terms.bits)


def _read_edges(choices: _Joined, names: list[str], weights: list[Any]) -> _Offers:
    """An edge is named after its vertex, and all the edges to one vertex share one offer."""
    prices, price_unit = column(weights, lambda j: f"the weight of {names[j]!r}")
    prices = well_hashed(prices)
    ids = identifiers(choices.items, choices.place)
    offers = _look_up(ids, choices.place, {name: [(j, prices[j], 1)] for j, name in enumerate(names)})
    return _Offers(ids, offers, price_unit, 1, longest([price_unit, *prices]) + 1)


def _read_configurations(choices: _Joined, positions: dict[str, int]) -> _Offers:
    """A configuration makes at most one offer to each vertex."""
    ids, lists = records(choices.items, choices.place, ("id", "offers"))
    ids = identifiers(ids, choices.place)
    terms = _Joined(lists, choices.place)
    targets, prices, amounts = records(terms.items, terms.place, ("to", "price"), ("amount",))
    targets = identifiers(targets, terms.place)
    terms.require_distinct(targets)
    prices, price_unit = column(prices, terms.place)
    amounts, amount_unit = column(amounts, terms.place)
    offers = list(zip(_look_up(targets, terms.place, positions), well_hashed(prices), amounts, strict=True))
    bits = longest([price_unit, *prices]) + longest([amount_unit, *amounts])
    return _Offers(ids, terms.split(offers), price_unit, amount_unit, bits)


def _positions(ids: list[str], place: str) -> dict[str, int]:
    """The index of each id. Raises Rejected, naming the id, if one is repeated."""
    positions = dict(zip(ids, range(len(ids)), strict=True))
    if len(positions) < len(ids):
        seen: set[str] = set()
        for name in ids:
            seen.add(new_id(name, place, seen))
    return positions


def _look_up(ids: list[str], place: Place, table: dict[str, Item]) -> list[Item]:
    """The entry of each id. Only if one is unknown are they gone through again, to name its place."""
    try:
        return list(map(table.__getitem__, ids))
    except KeyError:
        return [table[known(name, place(n), table)] for n, name in enumerate(ids)]
