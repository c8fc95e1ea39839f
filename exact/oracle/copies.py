"""An arrival's amounts split among its copies, for the greedy policy that serves a count of 5/2 as 1, 1 and 1/2.

Only the sum over the copies is seen. If each copy earned the most that it could, then each also took the best of what
was left of that sum. So the split is forced until that best is tied. Past a tie it is searched for, and a search that
finds nothing proves nothing.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from exact.model.numbers import ONE, ZERO
from exact.model.parts import Arrival, Offer, Vertex
from exact.model.state import State
from exact.policies.regularized import regularized
from exact.solvers.certify import certify_stage
from exact.stages.stage import Stage

MOST_TRIES = 300
"""The search gives up after so many partial splits."""
TINY = Fraction(1, 10**60)
"""At tolerance 0, choices count as tied if they earn the same to within this share."""

Shares = dict[str, Fraction]
"""Amounts by choice id."""


def shares_a_vertex(arrival: Arrival) -> bool:
    """Whether two of the arrival's offers go to one vertex, so that taking one changes what the other is worth."""
    vertices = [offer.vertex for choice in arrival.choices for offer in choice.offers]
    return len(set(vertices)) < len(vertices)


def split_into_copies(alone: Stage, allowed: Fraction, arrivals: int) -> tuple[list[Stage], int]:
    """The copies of a greedy stage with one arrival, and how many of the first have the same shortfall in any split.

    `allowed` is the shortfall that the batch's `arrivals` may have together.
    """
    (arrival,) = alone.batch
    # Choices that share no vertex earn concave amounts that add up, so the copies' best is the whole arrival's.
    if arrival.count <= 1 or not shares_a_vertex(arrival):
        return [alone], 1

    small_loss = allowed / arrivals
    first_guess = _Split(alone).completed()
    if first_guess.loss <= small_loss:
        return list(first_guess.copies), 0

    forced = _Split(alone)
    while forced.left and len(forced.tied(allowed)) == 1:
        forced = forced.served(forced.best())
    if not forced.left:
        return list(forced.copies), len(forced.copies)

    # Whichever way the tie is broken, this one copy earns the same, so its shortfall is certain too.
    past_the_tie = forced.served(forced.best(), most=1)
    fallback = past_the_tie.completed()
    if past_the_tie.loss <= allowed:
        better = _search(forced, fallback, small_loss, allowed)
        if better is not fallback:
            return list(better.copies), len(forced.copies)
    return list(fallback.copies), len(forced.copies) + 1


def _search(start: _Split, best: _Split, small_loss: Fraction, allowed: Fraction) -> _Split:
    """A depth-first search through the ways to break ties, for a split that loses less than `best`."""
    stack, seen = [start], set[object]()
    while stack and len(seen) < MOST_TRIES and best.loss > small_loss:
        split = stack.pop()
        position = (split.left, *split.shares.items())
        if split.loss >= best.loss or split.loss > allowed or position in seen:
            continue
        seen.add(position)
        if not split.left:
            best = split
            continue
        ways = split.tied(allowed)
        if len(ways) > 1:
            stack += [split.served(way, most=1) for way in ways]
        stack += [split.served(way) for way in ways]
    return best


@dataclass(frozen=True)
class _Split:
    """`copies` are served, and earn `loss` less than they could. `rest` has the other copies and their amounts."""

    rest: Stage
    copies: tuple[Stage, ...] = ()
    loss: Fraction = ZERO

    @property
    def arrival(self) -> Arrival:
        return self.rest.batch[0]

    @property
    def left(self) -> Fraction:
        """The count that is not served yet."""
        return self.arrival.count

    @property
    def shares(self) -> Shares:
        """The amounts that no copy has taken yet."""
        return self.rest.allocation[self.arrival.id]

    @property
    def next_size(self) -> Fraction:
        return min(self.left, ONE)

    @cached_property
    def _bonus(self) -> Fraction:
        """More than any choice earns for a copy."""
        most = max(sum((o.price * o.amount for o in choice.offers), ZERO) for choice in self.arrival.choices)
        return 2 * most or ONE

    def _stage(self, count: Fraction, shares: Shares, times: int = 1) -> Stage:
        """The stage in which the next `times` copies, each of size `count`, take `shares` each."""
        arrival = replace(self.arrival, count=count * times)
        amounts = {c: share * times for c, share in shares.items()}
        return replace(self.rest, batch=(arrival,), allocation={arrival.id: amounts})

    def best(self, favourite: str | None = None, favour: Fraction = ZERO) -> Shares:
        """The part of `shares` that earns most for the next copy, if the choice `favourite` earns `favour` more.

        The greedy stage's LP finds it. To keep the copy within `shares`, each choice also earns a large bonus from a
        made-up vertex, whose capacity is what is left of that choice.
        """
        size, shares, state = self.next_size, self.shares, self.rest.before
        if sum(shares.values()) <= size or len(shares) == 1:
            return {c: min(share, size) for c, share in shares.items()}
        capacities = [vertex.capacity for vertex in state.offline]
        choices = []
        for choice in self.arrival.choices:
            if choice.id in shares:
                bonus = self._bonus + favour if choice.id == favourite else self._bonus
                choices.append(replace(choice, offers=(*choice.offers, Offer(len(capacities), bonus))))
                capacities.append(shares[choice.id])
        offline = tuple(Vertex(str(j), capacity=capacity) for j, capacity in enumerate(capacities))
        before = State(offline, state.held + ((),) * len(choices))
        copy = replace(self.arrival, choices=tuple(choices), count=size)
        solved = regularized(replace(self.rest, batch=(copy,), before=before), 1)
        certify_stage(solved.model, before, solved.batch, solved.allocation, None, ZERO, solved.thresholds)
        return solved.allocation[copy.id]

    def tied(self, allowed: Fraction) -> list[Shares]:
        """The best for the next copy with each choice as the favourite; and if they differ, two mixtures."""
        favour = allowed / max(self.left, ONE) / 2 or self._bonus * TINY

        def differ(one: Shares, other: Shares) -> bool:
            distance = sum(abs(one.get(c, ZERO) - other.get(c, ZERO)) for c in self.shares)
            return distance * self._bonus > favour

        ways: list[Shares] = []
        for favourite in self.shares:
            way = self.best(favourite, favour)
            if all(differ(way, other) for other in ways):
                ways.append(way)
        if len(ways) <= 1:
            return ways or [{}]
        total = sum(self.shares.values())
        in_proportion = {c: share * self.next_size / total for c, share in self.shares.items()}
        mean = {c: sum((way.get(c, ZERO) for way in ways), ZERO) / len(ways) for c in self.shares}
        return [in_proportion, mean, *ways]

    def served(self, shares: Shares, most: int | None = None) -> _Split:
        """Up to `most` copies take these shares, for as long as each earns the same. So a count costs no time."""
        size = self.next_size if shares else self.left
        if most is None:
            enough_for = [self.shares[c] // share for c, share in shares.items() if share]
            most = min([self.left // size, *enough_for])
        times = self._steady_copies(size, shares, most)
        copies = self._stage(size, shares, times)
        unused = {c: share - times * shares.get(c, ZERO) for c, share in self.shares.items()}
        rest = self._stage(self.left - times * size, {c: share for c, share in unused.items() if share})
        loss = regularized(copies, 1).value - copies.value
        return _Split(replace(rest, before=copies.after), (*self.copies, copies), self.loss + loss)

    def _steady_copies(self, size: Fraction, shares: Shares, most: int) -> int:
        """How many copies in a row earn what the first does. Earnings only fall, so bisection finds it."""
        value_before = self.rest.before.value
        first_gain = self._stage(size, shares).value - value_before
        low, high = 1, most
        while low < high:
            middle = (low + high + 1) // 2
            if self._stage(size, shares, middle).value - value_before == middle * first_gain:
                low = middle
            else:
                high = middle - 1
        return low

    def completed(self) -> _Split:
        """The split in which every further copy takes the best of what is left."""
        split = self
        while split.left:
            split = split.served(split.best())
        return split
