"""The instances that `conform` and `vectors` use, simplest first. All their numbers are finite decimals."""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exact.model import examples
from exact.model.instance import Instance
from exact.model.numbers import ONE
from exact.model.parts import Arrival, Choice, Model, Offer, Vertex, edge_choices
from exact.model.state import State
from exact.oracle.corners import (
    ONE_EDGE,
    TWO_COPIES,
    as_bids,
    bid_corners,
    configuration_corners,
    degrees,
    hard_corners,
    matching_corners,
    whole_corners,
)
from exact.oracle.nesting import nested
from exact.oracle.standards import Standard
from exact.policies.regularized import regularized
from exact.stages.stage import Stage

Pick = Callable[[Sequence[Any]], Any]
Numbers = tuple[Fraction, ...]

RANDOM_CASES, HARD_CASES = 20, 8
MOST_PREDICTED = 50


def _numbers(text: str) -> Numbers:
    return tuple(map(Fraction, text.split()))


# These are exact in binary too. The first of each is what Hypothesis shrinks to.
PRICES = _numbers("1 2 3 4 5 1.5 2.5 0.5 1.25 3.75")
TIED_PRICES = _numbers("1 1 1 2")
SIZES = _numbers("1 1 1 2 0.5 1.5 3 0.75")
NEAR_TIES = _numbers("1 1.000000001 1.000000000000001 1.00000000000000000001 0.99999")
WIDE_SCALES = _numbers("1 3 1e-6 1e6 1e-12 1e12")


WHOLE_SIZES = _numbers("1 1 2 3 4")
BUDGETS = _numbers("4 6 8 10 12.5 16")


@dataclass(frozen=True)
class Limits:
    """What a drawn instance must keep to, for code that takes only some instances. See `exact.testing`."""

    K: int | None = None
    unit_capacities: bool = False
    whole_counts: bool = False
    unweighted: bool = False
    bids_only: bool = False


NO_LIMITS = Limits()


@dataclass(frozen=True)
class Case:
    """If `adaptive`, the later batches of `instance` are chosen anew after each answer, by `retarget`."""

    group: str
    name: str
    instance: Instance
    adaptive: bool = False


def seeded_pick(seed: int, model: Model, name: str) -> Pick:
    # Of the generator's methods only `random` is the same in every Python.
    rng = random.Random(f"{seed} {model} {name}")
    return lambda items: items[int(rng.random() * len(items))]


def cases(model: Model, seed: int, hard: bool = False) -> Iterator[Case]:
    """The cases for code that may split an arrival."""

    def cast(instance: Instance) -> Instance:
        return instance if model == "matching" else instance.as_configuration()

    def drawn(name: str, prices: Numbers, sizes: Numbers) -> Instance:
        return draw_instance(model, seeded_pick(seed, model, name), prices, sizes, least=1)

    yield Case("corners", "one-edge", cast(ONE_EDGE))
    yield Case("paper", "unweighted", cast(examples.unweighted()))
    yield Case("paper", "weighted", cast(examples.weighted()))
    yield Case("paper", "upper-bound-3", cast(examples.hard(3)))
    yield from (Case("corners", name, cast(instance)) for name, instance in matching_corners())
    if model == "configuration":
        yield from (Case("corners", name, instance) for name, instance in configuration_corners())
    yield from _adversary_cases(cast)
    for n in range(1, RANDOM_CASES + 1):
        yield Case("random", f"random-{n}", forgiving(drawn(f"random-{n}", PRICES if n % 4 else TIED_PRICES, SIZES)))
    larger = examples.graph(seed, 4, 40, 3) if model == "matching" else examples.auction(seed, 3, 24, 6)
    yield Case("random", "random-large", forgiving(larger))
    if hard:
        yield from (Case("hard", name, cast(instance)) for name, instance in hard_corners())
        for n in range(1, HARD_CASES + 1):
            for name, pool in ((f"near-ties-{n}", NEAR_TIES), (f"wide-scales-{n}", WIDE_SCALES)):
                yield Case("hard", name, drawn(name, pool, SIZES if n % 2 else pool))


def whole_cases(model: Model, seed: int, hard: bool = False) -> Iterator[Case]:
    """The cases for code that gives each arrival whole to one choice.

    Counts are whole, and so are a matching's capacities. The configuration model has only AdWords bids. No weight, bid
    or capacity is 0, since such code divides by them.
    """

    def cast(instance: Instance) -> Instance:
        return instance if model == "matching" else as_bids(instance)

    def drawn(name: str, prices: Numbers, copies: int) -> Case:
        limits = Limits(whole_counts=True, bids_only=model == "configuration")
        instance = draw_instance(model, seeded_pick(seed, model, name), prices, WHOLE_SIZES, 1, limits)
        return Case("random" if name.startswith("random") else "hard", name, _repeated(instance, copies))

    yield Case("corners", "one-edge", cast(ONE_EDGE))
    yield from (Case("corners", name, cast(instance)) for name, instance in whole_corners())
    if model == "configuration":
        yield from (Case("corners", name, instance) for name, instance in bid_corners())
    yield from _adversary_cases(cast)
    for n in range(1, RANDOM_CASES + 1):
        yield drawn(f"random-{n}", PRICES if n % 4 else TIED_PRICES, copies=1 if n % 2 else 6)
    for n in range(1, HARD_CASES + 1) if hard else ():
        yield drawn(f"near-ties-{n}", NEAR_TIES, copies=2)
        yield drawn(f"wide-scales-{n}", WIDE_SCALES, copies=2)


def _adversary_cases(cast: Callable[[Instance], Instance]) -> Iterator[Case]:
    """The adversary at K = 2, 3 and 4. Each size is a multiple of K^(K−1), so that the batches are whole."""
    for K, size in ((2, 4), (3, 9), (4, 64)):
        yield Case("adversary", f"adversary-{K}", cast(nested(K, size)), adaptive=True)


def _repeated(instance: Instance, times: int) -> Instance:
    """Each batch so many times over, with capacities to match. Loads then pass through many values."""
    if times == 1:
        return instance
    offline = tuple(replace(vertex, capacity=vertex.capacity * times) for vertex in instance.offline)
    stages = tuple(
        tuple(replace(arrival, id=f"{arrival.id}-{n}") for n in range(1, times + 1) for arrival in batch)
        for batch in instance.stages
    )
    return Instance(instance.model, offline, stages)


def cases_for(standard: Standard, model: Model, seed: int, hard: bool = False) -> Iterator[Case]:
    """The cases, with a corner for what is special to the standard. One that its schedule does not fit is cut anew."""
    if standard.whole:
        yield from whole_cases(model, seed, hard)
        return
    schedule = standard.schedule
    for case in cases(model, seed, hard) if standard.applies_to(model) else ():
        K = schedule.length or max(standard.least_stages, case.instance.K)
        if case.instance.K == K:
            yield case
        elif not case.adaptive:
            yield replace(case, instance=case.instance.rebatched(K))
        if case.name == "hedging" and standard.regularizer:
            instance = degrees(schedule.length or standard.least_stages + min(schedule.predicted or 2, MOST_PREDICTED))
            yield Case("corners", "every-entry", instance if model == "matching" else instance.as_configuration())
        if case.name == "bundles" and standard.cut == "copy":
            yield Case("corners", "two-copies", TWO_COPIES)


def draw_instance(
    model: Model, pick: Pick, prices: Numbers, sizes: Numbers, least: int, limits: Limits = NO_LIMITS
) -> Instance:
    """A small instance in which `pick` makes every choice. With a `least` of 0, batches and choices may be empty."""
    counts = tuple(n for n in (*WHOLE_SIZES, *sizes) if n.denominator == 1) if limits.whole_counts else sizes

    def capacity() -> Fraction:
        if limits.unit_capacities:
            return ONE
        if limits.bids_only:
            return Fraction(pick(BUDGETS))
        return Fraction(pick(counts if model == "matching" else sizes) * pick((1, 2, 4)))

    def vertex(j: int) -> Vertex:
        weight = pick(prices) if model == "matching" and not limits.unweighted else ONE
        return Vertex(f"v{j + 1}", weight, capacity())

    def some_vertices(most: int, fewest: int) -> list[int]:
        left = list(range(len(offline)))
        number = pick(range(fewest, min(most, len(left)) + 1))
        return [left.pop(pick(range(len(left)))) for _ in range(number)]

    def bid(j: int) -> Choice:
        amount = pick([price for price in prices if price])
        # Against budgets of 1, few of the usual bids would fit.
        return Choice(offline[j].id, (Offer(j, ONE, amount / 8 if limits.unit_capacities else amount),))

    def configuration(c: int) -> Choice:
        return Choice(f"c{c + 1}", tuple(Offer(j, pick(prices), pick(sizes)) for j in some_vertices(2, 1)))

    def choices() -> tuple[Choice, ...]:
        if model == "matching":
            return tuple(edge_choices(offline)[j] for j in some_vertices(4, least))
        if limits.bids_only:
            return tuple(map(bid, some_vertices(4, least)))
        return tuple(map(configuration, range(pick(range(least, 4)))))

    def batch(k: int) -> tuple[Arrival, ...]:
        return tuple(Arrival(f"u{k}-{i + 1}", choices(), pick(counts)) for i in range(pick(range(least, 4))))

    offline = tuple(map(vertex, range(pick(range(1 + least, 7)))))
    K = limits.K or pick(range(1 + least, 5))
    return Instance(model, offline, tuple(map(batch, range(1, K + 1))))


def forgiving(instance: Instance) -> Instance:
    """The instance without those offers of its last batch on which a sound solver can be misled by its own state.

    The objective is flat at a full vertex, so a solver that is accurate to 1e-8 may keep 1e-4 too little in the
    paper's x and y. If it carries those on, it sees room that its z does not leave. A regularized stage then loses
    only the square of that, but the last stage loses all that it sends there, unless it displaces more anyway.
    """
    if instance.model == "matching":
        return instance
    K, state, last = instance.K, State.empty(instance.offline), instance.stages[-1]
    for k, batch in enumerate(instance.stages[:-1], 1):
        state = regularized(Stage(k, K, instance.model, batch, state, {}), 20).after
    margin = Fraction(1, 20)
    full = {j for j, held in enumerate(state.held) if held and state.load(j) > 1 - margin}
    while full:
        stage = regularized(Stage(K, K, instance.model, last, state, {}), 20)
        # Loads at the dearer prices rise by what is displaced.
        risky = {
            j
            for j in full
            if all(stage.after.load(j, p) < state.load(j, p) + 2 * margin for p, _ in stage.after.held[j])
        }
        if not risky:
            break
        full -= risky
        last = tuple(
            replace(i, choices=tuple(c for c in i.choices if not any(o.vertex in risky for o in c.offers)))
            for i in last
        )
    return replace(instance, stages=(*instance.stages[:-1], last))
