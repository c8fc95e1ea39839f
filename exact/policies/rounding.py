"""Integral allocations: a fractional policy makes a plan, and each batch is drawn from it.

The plan never sees the draws, and neither sees a later batch. `expectation` has what the draws keep of its value.
"""

import random
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import accumulate
from math import ceil, floor

from exact.errors import InputError
from exact.model.allocation import Allocation
from exact.model.instance import Instance
from exact.model.numbers import ONE, describe, read_whole
from exact.model.parts import Arrival, Batch, Model, Vertex
from exact.model.state import State
from exact.policies.registry import REGISTRY, Decide, Policy
from exact.stages.stage import Stage

MAX_SEED = 2**64 - 1
# One call of `random.random` is a whole number of 53 bits, divided by this.
_DRAW = 2**53


def read_seed(policy: Policy, integral: object, seed: object) -> int | None:
    """The seed of a run that draws at random, by default 0. It is None for any other run.

    A fractional policy draws if it is to be rounded. A whole policy needs no rounding, but may itself be random.
    """
    if not isinstance(integral, bool):
        raise InputError(f"integral: expected True or False, found {describe(integral)}")
    if seed is not None and not integral and not policy.random:
        random_policies = " or ".join(name for name, other in REGISTRY.items() if other.random)
        if policy.whole:
            cause = f"the policy {policy.name} draws nothing at random, as {random_policies} does"
        else:
            cause = f"only an integral run is random, or a run of the policy {random_policies}"
        raise InputError(f"seed: {cause}; ask for such a run, or leave out the seed")
    number = read_whole(0 if seed is None else seed, "seed", 0, MAX_SEED)
    is_random = policy.random if policy.whole else integral
    return number if is_random else None


def decider_for(policy: Policy, seed: int | None) -> Decide:
    """The function that decides the stages of one run. With a seed, a fractional policy is rounded."""
    if seed is None or policy.whole:
        return policy.decider(seed)
    return Rounding(policy.decider(), seed)


def whole_parts(instance: Instance) -> Instance:
    """What whole copies can use: the counts, and a matching's capacities, rounded down."""
    return Instance(instance.model, _usable(instance.offline, instance.model), tuple(map(_whole, instance.stages)))


def _usable(offline: tuple[Vertex, ...], model: Model) -> tuple[Vertex, ...]:
    """With configurations a vertex may keep a part of an offer, so only a matching's capacities are rounded down."""
    if model != "matching":
        return offline
    return tuple(replace(vertex, capacity=Fraction(floor(vertex.capacity))) for vertex in offline)


def _whole(batch: Batch) -> Batch:
    """The batch with its counts rounded down."""
    return tuple(i if i.count.denominator == 1 else replace(i, count=Fraction(floor(i.count))) for i in batch)


@dataclass(frozen=True)
class Rounding:
    """Decides the stages of one run, in order, by rounding those of a fractional policy.

    `plans` has the fractional stages by their number. A stage that is decided again replaces its plan.
    """

    fractional: Decide
    seed: int
    plans: dict[int, Stage] = field(default_factory=dict)

    def __call__(self, stage: Stage, digits: int) -> Stage:
        plan = self._plan(stage, digits)
        drawn = {
            arrival.id: draw(arrival, plan.allocation[arrival.id], f"{self.seed} {stage.k} {n}")
            for n, arrival in enumerate(plan.batch)
            if arrival.id in plan.allocation
        }
        if stage.model == "matching":
            _turn_away(stage.before, drawn)
        allocation: Allocation = {}
        for name, copies in drawn.items():
            if amounts := {choice: Fraction(number) for choice, number in copies.items() if number}:
                allocation[name] = amounts
        return replace(stage, allocation=allocation)

    def _plan(self, stage: Stage, digits: int) -> Stage:
        """The fractional stage. It goes on from the plan's own state, and not from what was drawn."""
        if stage.k == 1:
            state = State.empty(_usable(stage.before.offline, stage.model))
        else:
            state = self.plans[stage.k - 1].after
        self.plans[stage.k] = self.fractional(replace(stage, batch=_whole(stage.batch), before=state), digits)
        return self.plans[stage.k]


def draw(arrival: Arrival, amounts: dict[str, Fraction], seed: str) -> Counter[str]:
    """How many copies of the arrival take each choice. The expected numbers are exactly `amounts`.

    Whole parts need no draw. The fractional parts are laid end to end, and each further copy covers one unit of that
    line and draws a point in it, independently. So the time taken does not depend on the count.
    """
    names = [choice.id for choice in arrival.choices if choice.id in amounts]
    copies = Counter({name: floor(amounts[name]) for name in names})
    ends = list(accumulate(amounts[name] % 1 for name in names))
    if any(ends):
        words = _words(seed)
        for start in range(ceil(ends[-1])):
            if (n := locate(ends, start, words)) < len(names):
                copies[names[n]] += 1
    return copies


def _words(seed: str) -> Iterator[int]:
    """53 random bits at a time. Of the generator's methods only `random` is the same in every Python."""
    generator = random.Random(seed)
    while True:
        yield int(generator.random() * _DRAW)


def locate(ends: list[Fraction], start: int, words: Iterator[int]) -> int:
    """How many of `ends` lie below a uniform point from `start` to `start` + 1. Its bits are drawn until that shows."""
    low, width = Fraction(start), ONE
    while (n := bisect_right(ends, low)) < len(ends) and ends[n] < low + width:
        width /= _DRAW
        low += next(words) * width
    return n


def _turn_away(state: State, drawn: dict[str, Counter[str]]) -> None:
    """In the order of arrival, a copy that drew a full vertex stays unmatched."""
    rooms = {vertex.id: floor(state.room(j)) for j, vertex in enumerate(state.offline)}
    for copies in drawn.values():
        for name in copies:
            copies[name] = min(copies[name], rooms[name])
            rooms[name] -= copies[name]
