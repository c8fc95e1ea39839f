"""What a rounded run earns on average over its draws.

At one vertex and price level, the drawn load X is a sum of independent terms of at most n/B, with the plan's load μ as
its mean. If μ ≤ n, its variance is at most μn/B, so E(X − n)⁺ ≤ (√(μn/B + (n − μ)²) − (n − μ))/2, which is at most
μ/(2√B) once B ≥ 1/4. A larger mean only helps. So the draws keep at least 1 − 1/(2√B) of the plan's value.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import isqrt

from exact.model.display import Result, Rows
from exact.model.instance import Instance
from exact.model.numbers import ONE, ZERO, rounded_down, with_decimal

# A square root is rounded down to a multiple of 1 over this.
_ROOT_SCALE = 10**12


@dataclass(frozen=True, repr=False)
class Expectation(Result):
    """The expected value is at least `value`, and under the paper's algorithm at least `share` times `optimum`.

    `optimum` is that of the instance with its counts, and a matching's capacities, rounded down. `B` is the least
    ratio of a capacity to an amount offered to it, or None if nothing can be earned.
    """

    B: Fraction | None
    value: Fraction
    share: Fraction | None
    optimum: Fraction

    def _headline(self) -> str:
        line = f"at least {rounded_down(self.value)} on average"
        if self.share is not None:
            optimum = with_decimal(self.optimum)
            line += f", and at least {rounded_down(self.share)} of the optimum in whole copies, {optimum}"
        return line

    def _rows(self) -> Rows:
        return ("B", "value", "share", "optimum"), [(self.B, self.value, self.share, self.optimum)]


def least_budget(instance: Instance) -> Fraction | None:
    """B: the least ratio of a capacity to an amount offered to it, over the offers that can earn something."""
    largest: dict[int, Fraction] = {}
    for arrival in instance.arrivals():
        offers = [offer for choice in arrival.choices for offer in choice.offers]
        for offer in offers:
            if arrival.count and offer.price and offer.amount and instance.offline[offer.vertex].capacity:
                largest[offer.vertex] = max(largest.get(offer.vertex, ZERO), offer.amount)
    return min((instance.offline[j].capacity / amount for j, amount in largest.items()), default=None)


def kept_share(B: Fraction | None) -> Fraction:
    """1 − 1/(2√B), or 0 if that is more. An irrational root is rounded down, at twelve digits."""
    if B is None:
        return ONE
    root = Fraction(isqrt(B.numerator * B.denominator * _ROOT_SCALE**2), B.denominator * _ROOT_SCALE)
    return max(ZERO, 1 - 1 / (2 * root))
