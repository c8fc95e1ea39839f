"""The scores by which whole policies rank an arrival's choices, and their exact comparison."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, total_ordering
from typing import NamedTuple

from exact.model.numbers import ONE, ZERO
from exact.model.parts import Offer, Vertex
from proofs_check.shared.curves import Exponential

# The precision at which two scores are first compared. It doubles until they are seen to differ.
FIRST_BITS = 64
_EXPONENTIAL = Exponential(ONE)


@total_ordering
@dataclass(frozen=True, slots=True, eq=False)
class Score:
    """The real number `scale`·(1 − e^(`load` − 1)), or just `scale` if there is no load. Comparisons are exact.

    The scale is not negative, and the load lies from 0 to 1. By the Lindemann–Weierstrass theorem, the exponentials of
    distinct rationals are linearly independent over the rationals. So two scores other than 0 are equal only if their
    scales and their loads are. Any others differ, and bounds that are close enough show which is the greater.

    >>> Score(Fraction(1), load=Fraction(0)) > Score(Fraction(3, 2), load=Fraction(1, 2))
    True
    """

    scale: Fraction
    load: Fraction | None = None

    def is_zero(self) -> bool:
        return not self.scale or self.load == 1

    def bounds(self, bits: int = FIRST_BITS) -> tuple[Fraction, Fraction]:
        """A lower and an upper bound, which are a few times `scale`·2^−bits apart."""
        low, high = _discount_bounds(self.load, bits)
        return self.scale * Fraction(low, 1 << bits), self.scale * Fraction(high, 1 << bits)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Score):
            return NotImplemented
        if self.is_zero() or other.is_zero():
            return self.is_zero() and other.is_zero()
        return self.scale == other.scale and self.load == other.load

    def __gt__(self, other: "Score") -> bool:
        if self.load is None and other.load is None:
            return self.scale > other.scale
        # Both scales are taken over one denominator, so that only integers are multiplied.
        ours = self.scale.numerator * other.scale.denominator
        theirs = other.scale.numerator * self.scale.denominator
        bits = FIRST_BITS
        while True:
            our_low, our_high = _discount_bounds(self.load, bits)
            their_low, their_high = _discount_bounds(other.load, bits)
            if ours * our_low > theirs * their_high:
                return True
            if ours * our_high <= theirs * their_low or self == other:
                return False
            bits *= 2


def _discount_bounds(load: Fraction | None, bits: int) -> tuple[int, int]:
    """Integers between which (1 − e^(load − 1))·2^bits lies. With no load the factor is 1."""
    if load is None:
        return 1 << bits, 1 << bits
    return _remembered_bounds(load.numerator, load.denominator, bits)


@lru_cache(maxsize=2**14)
def _remembered_bounds(top: int, bottom: int, bits: int) -> tuple[int, int]:
    """An arrival changes one vertex's load, so the next arrival asks for nearly the same bounds again."""
    high = (1 << bits) - _EXPONENTIAL.below(top, bottom, bits)
    return max(high - _EXPONENTIAL.error, 0), high


class Standing(NamedTuple):
    """An offline vertex just before an arrival. Make one with `Standing.of`."""

    vertex: Vertex
    unspent: Fraction
    """The capacity that is still empty."""
    load: Fraction
    """The share of the capacity that is in use. It is 1 if nothing is unspent, even at a capacity of 0."""
    draw: Fraction
    """The vertex's uniform draw u from 0 to 1, which only a random policy reads."""

    @staticmethod
    def of(vertex: Vertex, unspent: Fraction, draw: Fraction = ZERO) -> "Standing":
        load = 1 - unspent / vertex.capacity if unspent > 0 else ONE
        return Standing(vertex, unspent, load, draw)


ScoreRule = Callable[[Offer, Standing], Score]
"""The score of the choice that makes this offer to this vertex.

A score must not rise as the vertex fills, and the order of two offers to one vertex must not depend on its load.
`exact.policies.whole` relies on both to serve a large count in few steps.
"""


def greedy_score(offer: Offer, standing: Standing) -> Score:
    """What the choice earns: price × amount."""
    return Score(_earnings(offer))


def balance_score(offer: Offer, standing: Standing) -> Score:
    """The vertex's unspent capacity, whatever the choice earns."""
    return Score(standing.unspent)


def msvv_score(offer: Offer, standing: Standing) -> Score:
    """The rule of Mehta, Saberi, Vazirani and Vazirani: price × amount × (1 − e^(load − 1))."""
    return Score(_earnings(offer), standing.load)


def ranking_score(offer: Offer, standing: Standing) -> Score:
    """weight × (1 − e^(u − 1)) for the vertex's draw u. With equal weights, that is a uniformly random order."""
    return Score(standing.vertex.weight, standing.draw)


def _earnings(offer: Offer) -> Fraction:
    # An edge has the amount 1 and a bid has the price 1, so the product is seldom needed.
    if offer.amount is ONE:
        return offer.price
    if offer.price is ONE:
        return offer.amount
    return offer.price * offer.amount
