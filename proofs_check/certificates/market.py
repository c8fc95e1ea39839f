"""The checker's own reading of an instance. Matching is read as one offer a choice: price w_j, amount 1.

Each field is read as one column over the whole instance, which is several times quicker than object by object.
"""

from bisect import bisect_right
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple, TypeVar

from proofs_check.certificates.budget import spend
from proofs_check.certificates.reading import Place, array, column, identifiers, known, new_id, record, records, whole
from proofs_check.shared.numbers import MAX_STAGES, longest
from proofs_check.shared.refusals import Rejected

Offer = tuple[int, int, int]
"""The offline vertex's index, the price and the amount."""

Choices = dict[str, list[Offer]]
Item = TypeVar("Item")


class Arrival(NamedTuple):
    id: str
    copies: Fraction
    choices: Choices


class Market(NamedTuple):
    """Prices are integers over `price_unit`, and amounts are integers over `amount_unit`.

    `sizes` has the capacities and then the counts, over `size_unit`. The `_bits` bound the lengths of the integers.
    """

    matching: bool
    names: list[str]
    capacities: list[Fraction]
    stages: list[list[Arrival]]
    price_unit: int
    amount_unit: int
    sizes: list[int]
    size_unit: int
    price_bits: int
    amount_bits: int


class _Nested:
    """Lists laid end to end. `place` names the list that an index falls in."""

    def __init__(self, lists: list[Any], place: Place) -> None:
        if not set(map(type, lists)) <= {list}:
            lists = [array(entry, place(n)) for n, entry in enumerate(lists)]
        self.items, self.lengths = list(chain.from_iterable(lists)), list(map(len, lists))
        self.ends = list(accumulate(self.lengths, initial=0))
        self.place: Place = lambda n: place(bisect_right(self.ends, n) - 1)

    def split(self, items: list[Item]) -> list[list[Item]]:
        return [items[start:end] for start, end in pairwise(self.ends)]

    def by_id(self, ids: list[str], items: Iterable[Item]) -> list[dict[str, Item]]:
        """One dictionary for each list, in which no id may be repeated."""
        found = list(map(dict, self.split(list(zip(ids, items, strict=True)))))
        if sum(map(len, found)) < len(ids):
            self.require_distinct(ids)
        return found

    def require_distinct(self, ids: list[str]) -> None:
        for start, end in pairwise(self.ends) if max(self.lengths, default=0) > 1 else ():
            if len(set(ids[start:end])) < end - start:
                _index(ids[start:end], self.place(start))


def _index(ids: list[str], place: str) -> dict[str, int]:
    index = dict(zip(ids, range(len(ids)), strict=True))
    if len(index) < len(ids):
        seen: set[str] = set()
        for name in ids:
            seen.add(new_id(name, place, seen))
    return index


def _look_up(ids: list[str], place: Place, table: dict[str, Item]) -> list[Item]:
    try:
        return list(map(table.__getitem__, ids))
    except KeyError:
        return [table[known(name, place(n), table)] for n, name in enumerate(ids)]


def read_market(document: object) -> Market:
    fields = record(document, "instance", ("model", "offline", "stages"), ("format",))
    model = fields["model"]
    if fields.get("format", "kstage.instance/1") != "kstage.instance/1" or model not in ("matching", "configuration"):
        raise Rejected("instance: expected the format kstage.instance/1 and the model matching or configuration")
    matching = model == "matching"
    key, optional = ("neighbors", ("capacity", "weight")) if matching else ("configurations", ("capacity",))
    vertices, capacities, *weights = records(
        array(fields["offline"], "offline"), lambda _: "an offline vertex", ("id",), optional
    )
    names = identifiers(vertices, lambda _: "offline")
    index = _index(names, "offline")

    whole(len(array(fields["stages"], "stages")), "the number of stages", MAX_STAGES)
    batches = _Nested(fields["stages"], lambda k: f"batch {k + 1}")
    ids, lists, counts = records(batches.items, lambda n: f"an arrival of {batches.place(n)}", ("id", key), ("count",))
    _index(ids := identifiers(ids, lambda _: "stages"), "stages")
    options = _Nested(lists, lambda i: f"arrival {ids[i]!r}")

    if matching:
        prices, price_unit = column(weights[0], lambda j: f"the weight of {names[j]!r}")
        amounts, amount_unit = [1], 1
        labels = identifiers(options.items, options.place)
        # Edges share their vertex's offer.
        offers = _look_up(labels, options.place, {name: [(j, prices[j], 1)] for name, j in index.items()})
    else:
        labels, lists = records(options.items, options.place, ("id", "offers"))
        labels, terms = identifiers(labels, options.place), _Nested(lists, options.place)
        targets, prices, amounts = records(terms.items, terms.place, ("to", "price"), ("amount",))
        terms.require_distinct(targets := identifiers(targets, terms.place))
        (prices, price_unit), (amounts, amount_unit) = column(prices, terms.place), column(amounts, terms.place)
        offers = terms.split(list(zip(_look_up(targets, terms.place, index), prices, amounts, strict=True)))

    n = len(names)
    sizes, size_unit = column(
        capacities + counts, lambda at: f"the capacity of {names[at]!r}" if at < n else f"arrival {ids[at - n]!r}"
    )
    spend(len(sizes), longest(sizes))
    spend(2 * len(set(sizes)), longest(sizes), size_unit.bit_length())
    exactly = list(map({size: Fraction(size, size_unit) for size in set(sizes)}.__getitem__, sizes))
    stages = batches.split(list(map(Arrival, ids, exactly[n:], options.by_id(labels, offers))))
    bits = max(price_unit.bit_length(), longest(prices)), max(amount_unit.bit_length(), longest(amounts))
    return Market(matching, names, exactly[:n], stages, price_unit, amount_unit, sizes, size_unit, *bits)
