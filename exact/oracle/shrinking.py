"""A failing instance made smaller, one step at a time, for as long as it still fails.

A step removes something, or replaces a number by 1 or by the nearest whole number. So shrinking ends, whole counts
stay whole, and a price of 1 stays 1.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import TypeVar

from exact.model.instance import Instance
from exact.model.numbers import ONE
from exact.model.parts import Arrival, Choice, Offer, Vertex, edge_choices

T = TypeVar("T")


def shrink(
    instance: Instance, fails: Callable[[Instance], bool], go_on: Callable[[], bool], least_stages: int = 1
) -> Instance:
    """The smallest instance found that still `fails`. No further one is tried once `go_on` says no."""
    tried = {instance}

    def first_failing(candidates: Iterator[Instance], skipped: int) -> tuple[int, Instance] | None:
        for place, smaller in islice(enumerate(candidates), skipped, None):
            if smaller in tried or least_stages > smaller.K:
                continue
            if not go_on():
                return None
            tried.add(smaller)
            if fails(smaller):
                return place, smaller
        return None

    before_the_round = None
    while instance != before_the_round:
        before_the_round = instance
        for steps in (_fewer_stages, _fewer_arrivals, _fewer_vertices, _simpler_arrivals, _simpler_vertices):
            # After a success, the steps before it would most likely be in vain again. The next round has them.
            place = 0
            while success := first_failing(steps(instance), place):
                place, instance = success
    return instance


def _without_some(items: tuple[T, ...]) -> Iterator[tuple[T, ...]]:
    """Without a half, then a quarter, and so on down to single items."""
    size = max(len(items) // 2, 1)
    while size:
        for start in range(0, len(items), size):
            yield items[:start] + items[start + size :]
        size //= 2


def _with(items: tuple[T, ...], place: int, item: T) -> tuple[T, ...]:
    return (*items[:place], item, *items[place + 1 :])


def _simpler_numbers(value: Fraction) -> Iterator[Fraction]:
    if value != 1:
        yield ONE
    if value.denominator > 1 and value > 1:
        yield Fraction(round(value))


def _fewer_stages(instance: Instance) -> Iterator[Instance]:
    return (replace(instance, stages=stages) for stages in _without_some(instance.stages) if stages)


def _fewer_arrivals(instance: Instance) -> Iterator[Instance]:
    names = tuple(arrival.id for arrival in instance.arrivals())
    for kept in map(set, _without_some(names)):
        stages = tuple(tuple(arrival for arrival in batch if arrival.id in kept) for batch in instance.stages)
        yield replace(instance, stages=stages)


def _fewer_vertices(instance: Instance) -> Iterator[Instance]:
    return (_on_vertices(instance, offline) for offline in _without_some(instance.offline) if offline)


def _simpler_vertices(instance: Instance) -> Iterator[Instance]:
    for j, vertex in enumerate(instance.offline):
        variants = [replace(vertex, capacity=number) for number in _simpler_numbers(vertex.capacity)]
        variants += [replace(vertex, weight=number) for number in _simpler_numbers(vertex.weight)]
        for simpler in variants:
            yield _on_vertices(instance, _with(instance.offline, j, simpler))


def _on_vertices(instance: Instance, offline: tuple[Vertex, ...]) -> Instance:
    """The instance on other offline vertices, matched by id. A choice goes when its last offer does."""
    by_id = {vertex.id: j for j, vertex in enumerate(offline)}
    new_index = {j: by_id[vertex.id] for j, vertex in enumerate(instance.offline) if vertex.id in by_id}
    edges = edge_choices(offline)

    def moved(arrival: Arrival) -> Arrival:
        choices = []
        for choice in arrival.choices:
            offers = tuple(replace(o, vertex=new_index[o.vertex]) for o in choice.offers if o.vertex in new_index)
            if choice.offers and not offers:
                continue
            # In matching an offer's price is its vertex's weight, which may be what has changed.
            choices.append(edges[offers[0].vertex] if instance.model == "matching" else Choice(choice.id, offers))
        return replace(arrival, choices=tuple(choices))

    return Instance(instance.model, offline, tuple(tuple(map(moved, batch)) for batch in instance.stages))


def _simpler_arrivals(instance: Instance) -> Iterator[Instance]:
    for k, batch in enumerate(instance.stages):
        for i, arrival in enumerate(batch):
            for simpler in _variants(arrival, has_own_offers=instance.model == "configuration"):
                yield replace(instance, stages=_with(instance.stages, k, _with(batch, i, simpler)))


def _variants(arrival: Arrival, has_own_offers: bool) -> Iterator[Arrival]:
    for choices in _without_some(arrival.choices):
        yield replace(arrival, choices=choices)
    for number in _simpler_numbers(arrival.count):
        yield replace(arrival, count=number)
    if has_own_offers:
        for c, choice in enumerate(arrival.choices):
            for offers in _simpler_offers(choice.offers):
                yield replace(arrival, choices=_with(arrival.choices, c, Choice(choice.id, offers)))


def _simpler_offers(offers: tuple[Offer, ...]) -> Iterator[tuple[Offer, ...]]:
    yield from (fewer for fewer in _without_some(offers) if fewer)
    for place, offer in enumerate(offers):
        for number in _simpler_numbers(offer.amount):
            yield _with(offers, place, replace(offer, amount=number))
        for number in _simpler_numbers(offer.price):
            yield _with(offers, place, replace(offer, price=number))
