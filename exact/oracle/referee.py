"""The rule of a whole policy, applied to choices that somebody else made.

A choice is right if its vertex can pay for it, and no other choice that can be paid for has a better score. All is
computed exactly, and two allowances are made for floats. Scores that agree within the tolerance are tied. And where
a float balance may carry a rounding error, a bid that is within the tolerance of it may count as fitting or not.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from exact.model.numbers import ZERO, write
from exact.model.parts import Arrival, Choice, Offer, Vertex
from exact.oracle.vertex_order import VertexOrder
from exact.policies.scores import Score, ScoreRule, Standing

FLOAT_BITS = 53
Bounds = tuple[Fraction, Fraction]


class Convention(NamedTuple):
    """What happens when a vertex cannot pay for an offer in full. A run must keep to one convention."""

    name: str
    pays_in_part: bool = False
    """Whether the vertex may still win, as long as it has anything left, and pays what it has."""
    scores_the_part: bool = False
    """Whether the score then counts the part that is paid, in place of the whole amount."""


CONVENTIONS = (
    Convention("must-fit"),
    Convention("pays-what-is-left", pays_in_part=True),
    Convention("bids-what-is-left", pays_in_part=True, scores_the_part=True),
)


@dataclass(frozen=True)
class Mistake:
    """The first arrival of a stage that a whole policy would have served otherwise.

    `choice` is where it went, and None if it went nowhere. By `kind`:

    - "split": `choice` got `amount`, which is not a whole number of copies.
    - "unaffordable": the vertex of `choice` had only `amount` left.
    - "outscored": the choice `better` had a better score. Each score is a lower and an upper bound.
    - "out-of-order": the choices of the arrivals `shown_by` put `better` before `choice`.

    With `last_copy`, the arrival has several copies. Then `score` is the most that the last copy to `choice` can have
    scored, and `better_score` is what `better` still scored after all of them.
    """

    kind: Literal["split", "unaffordable", "outscored", "out-of-order"]
    arrival: str
    choice: str | None
    better: str | None = None
    score: Bounds | None = None
    better_score: Bounds | None = None
    amount: Fraction | None = None
    shown_by: tuple[str, ...] = ()
    last_copy: bool = False

    def to_dict(self) -> dict[str, Any]:
        def written(bounds: Bounds | None) -> dict[str, str] | None:
            return None if bounds is None else {"lower": write(bounds[0]), "upper": write(bounds[1])}

        return {
            "kind": self.kind,
            "arrival": self.arrival,
            "choice": self.choice,
            "better": self.better,
            "score": written(self.score),
            "better_score": written(self.better_score),
            "amount": None if self.amount is None else write(self.amount),
            "shown_by": list(self.shown_by),
            "last_copy": self.last_copy,
        }


class Account(NamedTuple):
    """What a vertex has not spent. A float program's own figure for that lies from `least` to `most`.

    A vertex that pays in part is charged in full here. Its balance is then below 0, so it cannot win again.
    """

    standing: Standing
    least: Fraction
    most: Fraction

    @staticmethod
    def opened(vertex: Vertex) -> Account:
        return Account(Standing.of(vertex, vertex.capacity), vertex.capacity, vertex.capacity)

    @property
    def unspent(self) -> Fraction:
        return self.standing.unspent

    @property
    def is_exact(self) -> bool:
        return self.least == self.most

    def charged(self, amount: Fraction, copies: int | Fraction, tolerance: Fraction) -> Account:
        """The account after so many copies of an offer. It stays exact while floats hold every number exactly."""
        if not amount or not copies:
            return self
        vertex = self.standing.vertex
        unspent = self.unspent - (amount if copies == 1 else amount * copies)
        standing = Standing.of(vertex, unspent)
        if self.is_exact and all(map(_is_a_float, (vertex.capacity, amount, unspent))):
            return Account(standing, unspent, unspent)
        error = tolerance * vertex.capacity
        return Account(standing, unspent - error, unspent + error)


def _is_a_float(value: Fraction) -> bool:
    return value.denominator.bit_count() == 1 and value.numerator.bit_length() <= FLOAT_BITS


class Taken(NamedTuple):
    """A choice that a copy went to, with the account of its vertex just before."""

    choice: Choice
    account: Account


class Referee:
    """Follows one run under one convention, and keeps the vertices' `accounts`.

    With no `score`, the policy ranks the vertices in an order that only the run itself reveals.
    """

    def __init__(
        self, score: ScoreRule | None, offline: tuple[Vertex, ...], convention: Convention, tolerance: Fraction
    ) -> None:
        self.score, self.convention, self.tolerance = score, convention, tolerance
        self.accounts = [Account.opened(vertex) for vertex in offline]
        self.order = VertexOrder()

    def charge(self, choice: Choice, copies: int | Fraction = 1) -> None:
        for offer in choice.offers:
            self.accounts[offer.vertex] = self.accounts[offer.vertex].charged(offer.amount, copies, self.tolerance)

    def mistake(self, arrival: Arrival, taken: list[Taken], unserved: bool) -> Mistake | None:
        """What is wrong with copies that went to the choices in `taken`, and if `unserved`, with one that went nowhere.

        They are held against the choices that can be paid for now. Under a hidden order, what they show is recorded.
        """
        for choice, account in taken:
            if not self._can_pay(choice.offers[0], account.most):
                return Mistake("unaffordable", arrival.id, choice.id, amount=max(account.unspent, ZERO))
        rivals = [choice for choice in arrival.choices if self._must_be_considered(choice)]
        if not rivals:
            return None
        if self.score is not None:
            return self._outscored(self.score, arrival, taken, unserved, rivals)
        if unserved:
            return Mistake("outscored", arrival.id, None, rivals[0].id)
        return self._out_of_order(arrival, taken, rivals)

    def _can_pay(self, offer: Offer, unspent: Fraction) -> bool:
        if self.convention.pays_in_part and unspent > 0:
            return True
        return offer.amount <= unspent or not offer.amount

    def _must_be_considered(self, choice: Choice) -> bool:
        """Whether the choice surely can be paid for. One that earns nothing may be passed over."""
        if not choice.offers:
            return False
        (offer,) = choice.offers
        return bool(offer.price and offer.amount) and self._can_pay(offer, self.accounts[offer.vertex].least)

    def _score(self, rule: ScoreRule, choice: Choice, account: Account | None = None) -> Score:
        (offer,) = choice.offers
        standing = (account or self.accounts[offer.vertex]).standing
        if self.convention.scores_the_part and offer.amount > standing.unspent:
            offer = replace(offer, amount=max(standing.unspent, ZERO))
        return rule(offer, standing)

    def _outscored(
        self, rule: ScoreRule, arrival: Arrival, taken: list[Taken], unserved: bool, rivals: list[Choice]
    ) -> Mistake | None:
        best_score, best = max(((self._score(rule, choice), choice) for choice in rivals), key=lambda pair: pair[0])
        for choice, account in taken:
            score = self._score(rule, choice, account)
            if best_score > score and replace(best_score, scale=best_score.scale * (1 - self.tolerance)) > score:
                return Mistake("outscored", arrival.id, choice.id, best.id, _bounds(score), _bounds(best_score))
        if unserved:
            return Mistake("outscored", arrival.id, None, best.id, None, _bounds(best_score))
        return None

    def _out_of_order(self, arrival: Arrival, taken: list[Taken], rivals: list[Choice]) -> Mistake | None:
        chosen_ids = _ids_by_vertex([choice for choice, _ in taken])
        rival_ids = _ids_by_vertex(rivals)
        conflict = self.order.prefer(chosen_ids, rival_ids, arrival.id)
        if conflict is None:
            return None
        chosen, better = chosen_ids[conflict.chosen], rival_ids[conflict.better]
        return Mistake("out-of-order", arrival.id, chosen, better, shown_by=conflict.arrivals)


def _ids_by_vertex(choices: list[Choice]) -> Mapping[int, str]:
    return {choice.offers[0].vertex: choice.id for choice in choices}


def _bounds(score: Score) -> Bounds:
    """A vertex that is overdrawn within the tolerance can have a score just below 0, which is shown as 0."""
    lower, upper = score.bounds()
    return max(lower, ZERO), max(upper, ZERO)
