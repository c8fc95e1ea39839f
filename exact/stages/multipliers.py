"""A stage's Lagrange multipliers in closed form, for the allocation at hand. They are exact if f is rational."""

from dataclasses import dataclass
from fractions import Fraction

from exact.model.display import Entries, Result, Rows, counted
from exact.model.numbers import ONE, ZERO
from exact.model.parts import Batch
from exact.model.state import State
from exact.regularizers.schedules import value_at
from exact.stages.loads import loads_at, offered_prices
from proofs_check.shared.curves import Curve


@dataclass(frozen=True, repr=False)
class Multipliers(Result):
    """Keys are ids. The paper's ψ is 0 throughout. Complementary slackness holds to within the stage's gap."""

    alpha: dict[str, Fraction]
    """λ_i, which the dual assignment takes as α_i: the best gain of one copy of an arrival."""
    gamma: dict[tuple[str, str, str], Fraction]
    """μ_icj, taken as γ_icj: what one impression of an offer gains."""
    phi: dict[tuple[str, str], Fraction]
    """φ_ic: how far a choice's gain is below α_i."""
    theta: dict[str, Fraction]
    """θ_j: 0 unless the stage is greedy."""
    pi: dict[tuple[str, Fraction], Fraction]
    """π_(j,τ), for each price held before the stage."""
    delta_beta: dict[str, Fraction]
    """Δβ_j: what the stage adds to β_j, for each unit of capacity."""

    def _headline(self) -> str:
        vertices = counted(len(self.theta), "vertex", "vertices")
        return f"{', '.join(vars(self))}, for {counted(len(self.alpha), 'arrival')} and {vertices}"

    def _rows(self) -> Rows:
        return ("multiplier", "values"), vars(self).items()


def multipliers(
    before: State, after: State, batch: Batch, curve: Curve | None, bits: int, thresholds: dict[str, Fraction]
) -> Multipliers:
    """The multipliers of the paper's Lemma 2, and of Proposition 3 for a matching.

    An impression at a price counts at every level up to it, and is discounted at each by 1 − f(load). That sum is
    its `worth`. A choice gains the worth of its offers, and α is what an arrival's best choice gains.
    """
    offered = offered_prices(batch)
    worth: list[dict[Fraction, Fraction]] = []
    theta, pi, delta_beta = {}, {}, {}
    for j, vertex in enumerate(before.offline):
        cut = theta[vertex.id] = thresholds.get(vertex.id, ZERO)
        prices = sorted(offered[j] | {price for price, _ in before.held[j]} | {cut})
        gain, beta, below = ZERO, ZERO, ZERO
        worth.append({})
        for price, start, load in zip(prices, loads_at(before, j, prices), loads_at(after, j, prices), strict=True):
            if curve:
                f, _ = value_at(curve, load, bits)
                added = load - start
            else:
                # In a greedy stage, the threshold takes the regularizer's place: full below it, and empty above.
                f = ONE if price <= cut else ZERO
                added = 1 - start
            gain += (price - below) * (1 - f)
            beta += (price - below) * added * f
            worth[j][price] = gain
            below = price
        pi.update({(vertex.id, price): worth[j][price] for price, _ in before.held[j]})
        delta_beta[vertex.id] = beta

    alpha, gamma, phi = {}, {}, {}
    for arrival in batch:
        gains = {}
        for choice in arrival.choices:
            for offer in choice.offers:
                gamma[arrival.id, choice.id, before.offline[offer.vertex].id] = worth[offer.vertex][offer.price]
            gains[choice.id] = sum((offer.amount * worth[offer.vertex][offer.price] for offer in choice.offers), ZERO)
        alpha[arrival.id] = max(gains.values(), default=ZERO)
        phi.update({(arrival.id, c): alpha[arrival.id] - gain for c, gain in gains.items()})
    return Multipliers(Entries(alpha), Entries(gamma), Entries(phi), Entries(theta), Entries(pi), Entries(delta_beta))
