"""Corner cases: small instances, each designed to isolate one part of the algorithm.

A mistake in that part then fails whatever the seed of the random cases.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from string import ascii_lowercase
from typing import Any

from exact.model.instance import Instance
from exact.model.numbers import ONE
from exact.model.parts import Arrival, Choice, Offer, Vertex


def matching(offline: dict[str, tuple[Any, Any]], *stages: Sequence[tuple[Any, Sequence[str]]]) -> Instance:
    """Each vertex, named by a letter, has a weight and a capacity; each arrival a count and its neighbours' letters."""
    vertices = [{"id": j, "weight": weight, "capacity": capacity} for j, (weight, capacity) in offline.items()]
    batches = [[{"count": count, "neighbors": list(letters)} for count, letters in batch] for batch in stages]
    return _numbered("matching", vertices, batches)


def auction(capacities: dict[str, Any], *stages: list[tuple[Any, ...]]) -> Instance:
    """Each arrival has a count and then its configurations, each from a vertex to a price and an amount."""

    def arrival(count: Any, *configurations: dict[str, tuple[Any, Any]]) -> dict[str, Any]:
        written = []
        for c, terms in enumerate(configurations, 1):
            offers = [{"to": j, "price": price, "amount": amount} for j, (price, amount) in terms.items()]
            written.append({"id": f"c{c}", "offers": offers})
        return {"count": count, "configurations": written}

    vertices = [{"id": j, "capacity": capacity} for j, capacity in capacities.items()]
    return _numbered("configuration", vertices, [[arrival(*entry) for entry in batch] for batch in stages])


def _numbered(model: str, offline: list[dict[str, Any]], stages: list[list[dict[str, Any]]]) -> Instance:
    """The instance whose arrivals are called u1, u2 and so on."""
    for i, arrival in enumerate(chain(*stages), 1):
        arrival["id"] = f"u{i}"
    return Instance.from_dict({"model": model, "offline": offline, "stages": stages})


UNIT = (1, 1)
"""A weight and a capacity of 1."""
ONE_EDGE = matching({"a": UNIT}, [(1, "a")])
# Copy by copy, greedy takes the bundle and earns 5. Both copies at once would earn 6.
TWO_COPIES = auction({"a": 1, "b": 1}, [(2, {"a": (3, 1)}, {"b": (3, 1)}, {"a": (2, 1), "b": (2, 1)})])


def degrees(K: int) -> Instance:
    """With unequal weights and half-full vertices, every regularizer gives loads of its own, in every stage."""
    size = 2 * K
    names = ascii_lowercase[:size] if size <= len(ascii_lowercase) else [f"v{j + 1}" for j in range(size)]
    pairs = [names[2 * k : 2 * k + 2] for k in range(K)]
    offline = {j: (weight, 1) for pair in pairs for j, weight in zip(pair, (2, 1), strict=True)}
    return matching(offline, *([(1, pair)] for pair in pairs))


def matching_corners() -> Iterator[tuple[str, Instance]]:
    """These serve the configuration model too."""
    # The last stage is an LP: it fills the heavier vertex to the brim, and does not choose arrival by arrival.
    yield "last-stage", matching({"a": (3, 1), "b": (2, 1)}, [(1, "ab")])
    yield "brim", matching({"a": (2, 1), "b": (1, 2)}, [(2, "ab")])
    yield "augmenting-path", matching({"a": (3, 1), "b": (2, 1), "c": UNIT}, [(1, "ab"), (1, "bc"), (1, "a")])
    yield "hedging", matching({"a": (3, 1), "b": (2, 1)}, [(1, "ab")], [(0.5, "ab")])
    yield from ((f"degrees-{K}", degrees(K)) for K in (3, 4, 6))
    yield "earlier-loads", matching({"a": UNIT, "b": UNIT}, [(0.5, "a")], [(0.75, "ab")], [(0.25, "a")])
    yield "capacities", matching({"a": (1, 4), "b": UNIT, "c": (1.5, 0.5)}, [(2, "abc")], [(1, "bc")], [(1, "a")])
    yield "counts", matching({"a": (2, 3), "b": (1, 3)}, [(2.5, "ab"), (0.25, "b")], [(3, "a")])
    yield "oversupply", matching({"a": (2, 1), "b": UNIT}, [(2, "ab"), (1, "a")], [(1, "ab")], [(1, "b")])
    yield "exact-fill", matching({"a": (2, 1), "b": UNIT}, [(1, "a"), (0.5, "b")], [(0.25, "ab")], [(1, "b")])
    yield "ties", matching(dict.fromkeys("abc", UNIT), [(1, "abc"), (1, "cba")], [(0.5, "abc")])
    yield "many-stages", matching({"a": (3, 2), "b": (2, 1), "c": (1.5, 2)}, *[[(0.25, "abc")]] * 10)
    yield "empty-batches", matching({"a": (2, 1), "b": UNIT}, [], [(1, "ab")], [], [])
    yield "isolated", matching({"a": UNIT, "b": (2, 1)}, [(1, ""), (0.5, "a")], [(1, "")], [(1, "a"), (1, "")])
    yield "zero-weight", matching({"a": (0, 1), "b": UNIT}, [(0.5, "ab"), (0.5, "a")], [(1, "ab")])
    yield "zero-capacity", matching({"a": (3, 0), "b": UNIT}, [(0.5, "ab"), (1, "a")], [(1, "ab")])
    yield "zero-count", matching({"a": UNIT, "b": (2, 1)}, [(0, "ab"), (0.5, "a")], [(0, "b"), (1, "a")])
    yield "zero-optimum", matching({"a": (0, 1)}, [(1, "a")], [(1, "a")])


def configuration_corners() -> Iterator[tuple[str, Instance]]:
    """What matching lacks: disposal, several prices at one vertex, and choices with several offers or none."""
    cheap, dear, other = {"a": (1, 1)}, {"a": (4, 1)}, {"b": (1, 1)}
    both = {"a": 1, "b": 1}
    yield "last-disposal", auction(both, [(1, cheap)], [(0.5, dear, other)])
    yield "early-disposal", auction(both, [(1, cheap)], [(0.75, dear, other)], [(1, other)])
    # Displacing a price of 1 with 2 earns only 1, which is less than the other vertex pays.
    yield "net-of-disposal", auction(both, [(1, cheap)], [(0.75, {"a": (2, 1)}, {"b": (1.5, 1)})], [(0.5, other)])
    yield "cheapest-first", auction(both, [(0.5, dear), (0.5, cheap)], [(1, {"a": (3, 1)}, other)])
    yield "price-levels", auction(both, [(0.5, cheap), (0.25, dear)], [(1, {"a": (2.5, 1)}, other)], [], [(1, other)])
    yield "one-vertex-two-prices", auction({"a": 2}, [(1, {"a": (3, 0.5)}, {"a": (2, 1.5)})], [(0.25, dear)])
    yield "bundles", auction(both, [(1, {"a": (3, 1)}, {"a": (2, 0.5), "b": (2, 0.75)})], [(0.25, other)], [])
    bids = ({"a": (1, 2)}, {"b": (1, 1.5)})
    yield "budgets", auction({"a": 5, "b": 3}, [(1, *bids)], [(1, *bids)], [(2, *bids)])
    yield "zero-offers", auction(both, [(0.5, {"a": (0, 1)}, {"a": (2, 0)}, {}, other)], [(1, {}, cheap)])


def as_bids(instance: Instance) -> Instance:
    """A matching as an AdWords instance: each vertex bids its weight, and its budget pays for its capacity."""
    offline = tuple(Vertex(vertex.id, ONE, vertex.weight * vertex.capacity) for vertex in instance.offline)

    def bidding(arrival: Arrival) -> Arrival:
        bids = (Choice(c.id, (Offer(c.offers[0].vertex, ONE, c.offers[0].price),)) for c in arrival.choices)
        return replace(arrival, choices=tuple(bids))

    return Instance("configuration", offline, tuple(tuple(map(bidding, batch)) for batch in instance.stages))


def whole_corners() -> Iterator[tuple[str, Instance]]:
    """Matchings that tell the whole policies from one another, and from their usual mistakes."""
    either = (1, "ab")
    yield "heavier-or-emptier", matching({"a": (3, 2), "b": (2, 4)}, [either], [either, either], [either])
    yield "unspent-or-load", matching({"a": (1, 8), "b": (1, 2)}, [(4, "a"), either], [either] * 3)
    # At half its capacity, MSVV discounts a vertex to 0.622 of its fresh score. A linear discount would give 0.5.
    yield "discount", matching({"a": (7, 2), "b": (4, 2)}, [(1, "a"), either], [either])
    yield "one-order", matching(dict.fromkeys("abc", (1, 6)), [(1, "ab"), (1, "bc"), (1, "ca"), (1, "ba")] * 2)
    yield "full-vertex", matching({"a": (3, 1), "b": UNIT}, [either], [either, either])
    yield "copies", matching({"a": (2, 3), "b": (1, 3)}, [(4, "ab")], [(3, "ba")])
    yield "ties", matching(dict.fromkeys("abc", UNIT), [(1, "abc"), (1, "cba")], [(1, "abc")])
    yield "empty-batches", matching({"a": (2, 1), "b": UNIT}, [], [either], [], [either])
    yield "isolated", matching({"a": UNIT, "b": (2, 1)}, [(1, ""), (1, "a")], [(1, "b"), (1, "")])


def bid_corners() -> Iterator[tuple[str, Instance]]:
    """What matching lacks: bids that differ from query to query, and that a budget may not cover."""

    def bidders(budgets: dict[str, Any], *stages: list[dict[str, Any]]) -> Instance:
        def query(bids: dict[str, Any]) -> dict[str, Any]:
            offers = [{"to": j, "price": 1, "amount": bid} for j, bid in bids.items()]
            return {"configurations": [{"id": offer["to"], "offers": [offer]} for offer in offers]}

        vertices = [{"id": j, "capacity": budget} for j, budget in budgets.items()]
        return _numbered("configuration", vertices, [list(map(query, batch)) for batch in stages])

    yield "changing-bids", bidders({"a": 20, "b": 20}, [{"a": 2, "b": 1}, {"a": 1, "b": 2}], [{"a": 3, "b": 1}])
    yield "bid-or-budget", bidders({"a": 4, "b": 10}, [{"a": 2, "b": 1.5}] * 3)
    yield "exact-fit", bidders({"a": 3, "b": 1}, [{"a": 1.5}, {"a": 1.5}], [{"a": 0.5, "b": 0.25}])
    yield "does-not-fit", bidders({"a": 3, "b": 4}, [{"a": 2}, {"a": 2, "b": 0.5}], [{"a": 1, "b": 0.5}, {"a": 2}])


def hard_corners() -> Iterator[tuple[str, Instance]]:
    """Near-ties and wide scales, which a sound float solver may fail."""
    for name, heavier in (("1e-9", "1.000000001"), ("1e-20", "1.00000000000000000001")):
        offline = {"a": UNIT, "b": (heavier, 1), "c": UNIT}
        yield f"near-tie-{name}", matching(offline, [(1, "abc")], [(0.5, "ab")], [(0.5, "abc")])
    for name, scale in (("tiny", "e-30"), ("huge", "e30")):
        weights = {"a": (f"3{scale}", 1), "b": (f"2{scale}", 1)}
        yield f"{name}-weights", matching(weights, [(1, "ab")], [(0.5, "ab")], [(1, "b")])
        sizes = {"a": (3, f"1{scale}"), "b": (2, f"2{scale}")}
        yield f"{name}-sizes", matching(sizes, [(f"1{scale}", "ab")], [(f"1{scale}", "ab")], [(f"2{scale}", "b")])
    wide = {"a": ("1e6", "1e-6"), "b": ("1e-6", "1e6"), "c": UNIT}
    yield "wide-scales", matching(wide, [("1e-6", "ac"), ("5e5", "b")], [(1, "abc")], [("1e6", "bc")])
