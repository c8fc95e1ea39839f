"""How far one stage of a replayed run can be from the optimum of its program. That bound is the stage's gap.

Let H_j(t) be the share of vertex j's capacity that is held at price t or more after the stage. One more unit of an
offer to j would add this to the stage's objective:

    γ = ∫_0^price (1 − f(H_j(t))) dt       in a stage with the regularizer f,
    γ = max(0, price − θ_j)                in a greedy stage, as the paper's last is, with the thresholds θ.

A choice gains Σ amount·γ over its offers, and α_i is the best gain of arrival i, or 0. The objective is concave, so
no allocation beats the run's by more than these slopes promise. With f, the gap is therefore the arrivals' regret,
Σ_i (b_i·α_i − Σ_c z_ic·gain_ic). It is 0 exactly when every arrival uses only its best choices, and is served in full
unless they gain nothing. Those are the paper's KKT conditions (Lemma 2 and Proposition 3).

The same numbers make the paper's dual assignment. With f, n_j·Δβ_j is what j earned less Σ mass·γ. In a greedy stage
it is n_j ∫_0^θ_j (1 − H_j(t)) dt, with H from before the stage. In both, the gap is Σ b_i·α_i + Σ n_j·Δβ_j less what
the stage earned, so the dual's objective is the run's value plus the gaps.

An exact value of f is many times as long as its argument, or irrational. So each inequality is tried first in fixed
point, with `bits` binary places and every rounding against it. It is decided in fractions, which `bits` = 0 stands
for, only if that does not decide it.
"""

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction

from proofs_check.certificates.reading import column, known, mapping
from proofs_check.certificates.replay import Demand, Replay
from proofs_check.shared.curves import Curve, Scaled
from proofs_check.shared.refusals import Rejected, Unreadable
from proofs_check.support.display import show

Gammas = Mapping[int, Mapping[int, Scaled]]
"""γ by vertex and price."""

EXACTLY = 0
"""The value of `bits` at which nothing is rounded."""

_DIGITS_SHOWN = 13
"""A false gap is worked out until it is known to this many digits, for the message that rejects it."""


class Regularized:
    """Stage k of a run, as a stage whose regularizer is `curve`."""

    def __init__(self, run: Replay, k: int, curve: Curve) -> None:
        self.run, self.k, self.curve = run, k, curve
        self.offered = run.offered(k)
        self._discounts: dict[tuple[int, int, int], Scaled] = {}
        self._gammas: dict[tuple[int, int], dict[int, Scaled]] = {}

    def gammas(self, j: int, bits: int) -> dict[int, Scaled]:
        """γ for each price offered to j. It is exact where bits is 0, or else too high by at most error·price.

        H_j is constant between one held price and the next, so the integral is a sum over those intervals.
        """
        gammas = self._gammas.get((j, bits))
        if gammas is not None:
            return gammas
        gammas = self._gammas[j, bits] = {}
        capacity, offered = self.run.capacities[j], self.offered[j]
        held = dict(self.run.holding(self.k, j))
        mass_above, dearest_offer, previous_price = sum(held.values()), max(offered), 0
        integral: Scaled = 0
        discount: Scaled | None = None
        for price in sorted(held.keys() | offered):
            # Where the vertex is full, 1 − f is 0.
            if mass_above < capacity:
                if discount is None:
                    discount = self._discount(mass_above, capacity, bits)
                integral += (price - previous_price) * discount
            if price in offered:
                gammas[price] = integral
            if price == dearest_offer:
                break
            if price in held:
                mass_above -= held[price]
                discount = None
            previous_price = price
        return gammas

    def _discount(self, mass: int, capacity: int, bits: int) -> Scaled:
        """1 − f(mass/capacity), rounded up. Many vertices have the same load, so each is worked out once."""
        discount = self._discounts.get((mass, capacity, bits))
        if discount is None:
            discount = self._discounts[mass, capacity, bits] = (1 << bits) - self.curve.below(mass, capacity, bits)
        return discount

    def gap(self, bits: int, demands: list[Demand] | None = None) -> tuple[Fraction, Fraction, list[Demand]]:
        """A lower and an upper bound on the gap, which are equal where bits is 0, and the arrivals that may add to it.

        With `demands`, only those arrivals are counted. A second try at more bits so leaves out the rest.
        """
        vertices: Iterable[int] = self.offered if demands is None else _vertices(demands)
        if demands is None:
            demands = self.run.demands[self.k]
        error = 0 if bits == EXACTLY else self.curve.error
        regret, doubtful = _regret(demands, {j: self.gammas(j, bits) for j in vertices}, error)

        # Rounding moves each gain, and the best, by at most the error of the arrival's dearest choice.
        dearest = 0
        if error:
            for copies, choices, _ in doubtful:
                prices = (sum(price * amount for _, price, amount in offers) for offers in choices.values())
                dearest += copies * max(prices)
        unit = Fraction(1, self.run.value_unit << bits)
        return unit * (regret - 2 * error * dearest), unit * regret, doubtful

    def require_gap(self, claimed: Fraction, bits: int, place: str) -> None:
        """Raises Rejected if the gap is above `claimed`, and Unreadable if no precision tried tells them apart."""
        if claimed == 0 and self._fills_the_emptiest():
            return
        low, high, doubtful = self.gap(bits)
        further_tries = (EXACTLY,) if self.curve.rational else (2 * bits, 8 * bits)
        for more_bits in further_tries:
            is_true = high <= claimed
            is_plainly_false = low > claimed and (high - low) * 10**_DIGITS_SHOWN < low
            if is_true or is_plainly_false:
                break
            low, high, doubtful = self.gap(more_bits, doubtful)
        if low > claimed:
            derived = show(high) if low == high else f"{show(high).removeprefix('≈')} (rounded)"
            raise Rejected(f"{place}: claimed a gap of at most {show(claimed)}, derived {derived}")
        if high > claimed:
            raise Unreadable(f"{place}: at {8 * bits:,} bits, the gap cannot be told from the {show(claimed)} claimed")

    def _fills_the_emptiest(self) -> bool:
        """Whether this is a matching with one weight, and has a gap of 0. That needs no value of f.

        With one weight, the emptier of two vertices has the larger γ, whatever f is. Whether the regret is 0 depends
        only on the order of the gains, so the rank of each vertex's free share can stand in for its γ.
        """
        run = self.run
        if not run.market.matching:
            return False
        weights = set().union(*self.offered.values()) - {0}
        if len(weights) > 1:
            return False
        fill = {j: (sum(mass for _, mass in run.holding(self.k, j)), run.capacities[j]) for j in self.offered}
        free_shares = {(mass, size): Fraction(size - mass, size or 1) for mass, size in set(fill.values())}
        ranks = {share: rank for rank, share in enumerate(sorted({Fraction(0), *free_shares.values()}))}
        rank_of_fill = {pair: ranks[share] for pair, share in free_shares.items()}
        gammas = {
            j: {price: rank_of_fill[fill[j]] if price else 0 for price in prices} for j, prices in self.offered.items()
        }
        regret, _ = _regret(run.demands[self.k], gammas, 0)
        return regret == 0


def _vertices(demands: list[Demand]) -> set[int]:
    return {j for _, choices, _ in demands for offers in choices.values() for j, _, _ in offers}


def _regret(demands: list[Demand], gammas: Gammas, error: int) -> tuple[Scaled, list[Demand]]:
    """An upper bound on Σ_i (b_i·α_i − Σ_c z_ic·gain_ic), and the arrivals whose term may not be 0.

    No γ may be too low, or too high by more than error·price.
    """
    total: Scaled = 0
    doubtful = []
    for demand in demands:
        copies, choices, shares = demand

        # The gain of each choice, and the two best.
        gains = {}
        best: Scaled = 0
        second: Scaled = 0
        for c, offers in choices.items():
            gain: Scaled = 0
            for j, price, amount in offers:
                gain += amount * gammas[j][price]
            gains[c] = gain
            if gain > best:
                best, second = gain, best
            elif gain > second:
                second = gain

        # What is left unserved loses the best gain. A share loses what the best other choice is ahead of its own.
        regret = (copies - sum(shares.values())) * best if best else 0
        for c, share in shares.items():
            own_at_least = gains[c]
            if error:
                for _, price, amount in choices[c]:
                    own_at_least -= error * price * amount
            best_other = second if gains[c] == best else best
            behind = best_other - max(0, own_at_least)
            if behind > 0:
                regret += share * behind
        if regret:
            total += regret
            doubtful.append(demand)
    return total, doubtful


class Greedy:
    """Stage k of a run, as a stage with no regularizer. Its program is linear, and the thresholds are its dual.

    `document` must give a threshold θ_j for each of `vertices`. Prices here are over `unit` as well as the market's.
    """

    def __init__(self, run: Replay, k: int, vertices: Collection[int], document: object, place: str) -> None:
        given = mapping(document, place)
        names = [run.market.names[j] for j in vertices]
        if given.keys() != set(names):
            for unexpected in given.keys() - set(names):
                known(unexpected, place, ())
            missing = next(name for name in names if name not in given)
            raise Rejected(f"{place}: the dual of vertex {missing!r} is missing")
        values, self.unit = column([given[name] for name in names], lambda n: f"{place} of {names[n]!r}")
        self.run, self.k = run, k
        self.theta = {j: value * run.market.price_unit for j, value in zip(vertices, values, strict=True)}

    def gamma(self, j: int, price: int) -> int:
        return max(0, price * self.unit - self.theta[j])

    def cost(self, j: int) -> int:
        """n_j·Δβ_j, which is what it would take to bring all of j's capacity up to the price θ_j."""
        theta = self.theta[j]
        if theta == 0:
            return 0
        total = self.run.capacities[j] * theta
        for price, mass in self.run.holding(self.k - 1, j):
            total -= mass * min(price * self.unit, theta)
        return total

    def gap(self) -> Fraction:
        """The dual's objective less what the stage earned. By weak duality, no allocation earns more beyond that."""
        run, unit, theta = self.run, self.unit, self.theta
        dual = sum(map(self.cost, theta))
        for copies, choices, _ in run.demands[self.k]:
            alpha = 0
            for offers in choices.values():
                gain = 0
                for j, price, amount in offers:
                    above_threshold = price * unit - theta[j]
                    if above_threshold > 0:
                        gain += amount * above_threshold
                if gain > alpha:
                    alpha = gain
            dual += copies * alpha
        earned = unit * sum(step.earned for step in run.steps[self.k].values())
        return Fraction(dual - earned, run.value_unit * unit) if dual != earned else Fraction(0)
