"""Whole policies, which never split a copy of an arrival.

Arrivals are served one copy at a time, in order. A choice *fits* if its amount is at most its vertex's unspent
capacity. Each copy goes to the choice with the best score among those that fit, and ties go to the first listed.
So nothing is ever disposed of. The policies differ only in their scores, which are in `exact.policies.scores`.
"""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from exact.errors import InputError
from exact.model.allocation import Allocation
from exact.model.numbers import ONE, ZERO, show
from exact.model.parts import Arrival, Batch
from exact.policies.one_by_one import say_where
from exact.policies.scores import Score, ScoreRule, Standing
from exact.stages.stage import Stage


def whole_obstacle(batch: Batch) -> str | None:
    """Why a whole policy cannot serve this batch, as words that follow the policy's name. None if it can."""
    for arrival in batch:
        if arrival.count.denominator != 1:
            return f"serves whole copies, but arrival {arrival.id!r} has the count {show(arrival.count)}"
        for choice in arrival.choices:
            if len(choice.offers) > 1:
                place = f"configuration {choice.id!r} of arrival {arrival.id!r}"
                return f"needs one offer in each configuration, but {place} has {len(choice.offers)}"
    return None


def vertex_draw(seed: int, j: int) -> Fraction:
    """The uniform draw of the j-th offline vertex. It is the same in every stage, and in every version of Python."""
    return Fraction(random.Random(f"{seed} vertex {j}").random())


def serve_whole(name: str, score: ScoreRule, seed: int | None, stage: Stage, digits: int) -> Stage:
    """The stage as the whole policy with this name and score decides it. It is exact, so `digits` plays no part."""
    if obstacle := whole_obstacle(stage.batch):
        raise InputError(f"policy: {name} {obstacle}")
    state = stage.before
    offered = {offer.vertex for arrival in stage.batch for choice in arrival.choices for offer in choice.offers}
    standings = {}
    for j in offered:
        draw = ZERO if seed is None else vertex_draw(seed, j)
        standings[j] = Standing.of(state.offline[j], state.room(j), draw)
    allocation: Allocation = {}
    for n, arrival in enumerate(stage.batch):
        say_where(n, stage)
        if copies := _serve(arrival, score, standings):
            allocation[arrival.id] = {arrival.choices[c].id: _fraction(copies[c]) for c in sorted(copies)}
    return replace(stage, allocation=allocation)


def _fraction(copies: int) -> Fraction:
    return ONE if copies == 1 else Fraction(copies)


def _serve(arrival: Arrival, score: ScoreRule, standings: dict[int, Standing]) -> Counter[int]:
    """How many copies take each choice, by the choice's position. `standings` is brought up to date."""
    listed = [c for c, choice in enumerate(arrival.choices) if choice.offers]
    copies: Counter[int] = Counter()
    left = arrival.count.numerator
    # A large count is served in blocks, so that the time grows only with its logarithm.
    size = left
    while listed and (size := min(size, left // len(listed))) > 1:
        if block := _best_block(arrival, listed, score, standings, size):
            standings[block.vertex] = block.after
            copies += block.copies
            left -= size
        else:
            size //= 2
    for _ in range(left):
        best = _best_choice(arrival, listed, score, standings)
        if best is None:
            break
        offer = arrival.choices[best].offers[0]
        standings[offer.vertex] = _after_spending(standings[offer.vertex], offer.amount)
        copies[best] += 1
    return copies


def _best_choice(arrival: Arrival, listed: list[int], score: ScoreRule, standings: dict[int, Standing]) -> int | None:
    """The rule itself: the position of the first choice with the best score among those that fit, if any does."""
    best, best_score = None, None
    for c in listed:
        offer = arrival.choices[c].offers[0]
        standing = standings[offer.vertex]
        if offer.amount <= standing.unspent:
            its_score = score(offer, standing)
            if best_score is None or its_score > best_score:
                best, best_score = c, its_score
    return best


def _after_spending(standing: Standing, amount: Fraction) -> Standing:
    return Standing.of(standing.vertex, standing.unspent - amount, standing.draw)


class _Block(NamedTuple):
    """The next copies that one vertex would take, if it had no rival."""

    vertex: int
    copies: Counter[int]
    after: Standing
    last: tuple[Score, int]
    """The score of the last of those copies, and minus its choice's position. The greater pair is served first."""


def _best_block(
    arrival: Arrival, listed: list[int], score: ScoreRule, standings: dict[int, Standing], size: int
) -> _Block | None:
    """A block of `size` copies that the rule is sure to serve, or None if no vertex can take so many.

    Scores only fall as a vertex fills, so the rule serves copies in falling order of score. Take the block whose last
    copy is the best. Each other vertex has fewer than `size` copies that come before it. The caller has `size` copies
    left for each choice, so the rule does reach the end of that block.
    """
    by_vertex: dict[int, list[int]] = {}
    for c in listed:
        by_vertex.setdefault(arrival.choices[c].offers[0].vertex, []).append(c)
    blocks = (_block(arrival, own, score, j, standings[j], size) for j, own in by_vertex.items())
    return max(filter(None, blocks), key=lambda block: block.last, default=None)


def _block(arrival: Arrival, own: list[int], score: ScoreRule, j: int, standing: Standing, size: int) -> _Block | None:
    """The next `size` copies at vertex j, whose choices are `own`. Its best choice stays so until it no longer fits."""
    copies: Counter[int] = Counter()
    while (c := _best_choice(arrival, own, score, {j: standing})) is not None:
        offer = arrival.choices[c].offers[0]
        wanted = size - copies.total()
        copies[c] = min(wanted, standing.unspent // offer.amount) if offer.amount else wanted
        before_the_last = _after_spending(standing, (copies[c] - 1) * offer.amount)
        standing = _after_spending(before_the_last, offer.amount)
        if copies.total() == size:
            return _Block(j, copies, standing, (score(offer, before_the_last), -c))
    return None
