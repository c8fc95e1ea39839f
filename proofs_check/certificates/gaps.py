"""How far one stage of a replayed run can be from the optimum of its program.

With H_j(t) the share of vertex j held at price t or more after the stage, an offer has

    γ = ∫_0^price (1 − f(H_j(t))) dt       in a stage with the regularizer f,
    γ = max(0, price − θ_j)                in a greedy stage, as the paper's last is.

A choice gains Σ amount·γ, and α_i is the best gain or 0. With f, n_j·Δβ_j is what j earned less Σ mass·γ; in a
greedy stage it is n_j ∫_0^θ_j (1 − H_j(t)) dt, with H from before the stage. A stage's gap is
Σ b_i·α_i + Σ n_j·Δβ_j less what the stage earned, so the dual's objective is the value plus the gaps.

An exact f is many times as long as its argument, or irrational. So each inequality is tried first in fixed point, with
every rounding against it, and is decided in fractions only if that does not decide it.
"""

from collections.abc import Collection, Mapping
from fractions import Fraction

from proofs_check.certificates.budget import Metered, spend
from proofs_check.certificates.reading import column, known, mapping
from proofs_check.certificates.replay import Demand, Replay
from proofs_check.shared.curves import Curve, Scaled
from proofs_check.shared.numbers import longest
from proofs_check.shared.refusals import Rejected, Unreadable
from proofs_check.support.display import show

Gammas = Mapping[int, Mapping[int, Scaled]]
"""γ by vertex and price."""


class Regularized:
    """Stage k, with the regularizer `curve`."""

    def __init__(self, run: Replay, k: int, curve: Curve) -> None:
        self.run, self.k, self.curve, self.offered = run, k, curve, run.offered(k)
        self._hedges: dict[tuple[int, int, int], Scaled] = {}
        self._gammas: dict[tuple[int, int], dict[int, Scaled]] = {}

    def gammas(self, j: int, bits: int) -> dict[int, Scaled]:
        """γ for each price offered to j. It is exact where bits is 0, or else too high by at most error·price."""
        if (found := self._gammas.get((j, bits))) is not None:
            return found
        found = self._gammas[j, bits] = {}
        capacity, offered, held = self.run.capacities[j], self.offered[j], dict(self.run.holding(self.k, j))
        spend(9 * len(held) + 2 * len(offered) + 4, bits + self.run.mass_bits, self.run.market.price_bits)
        mass, below, dearest = sum(held.values()), 0, max(offered)
        total: Scaled = 0
        hedge: Scaled | None = None
        for price in sorted(held.keys() | offered):
            if mass < capacity:
                hedge = self._hedge(mass, capacity, bits) if hedge is None else hedge
                total += (price - below) * hedge
            if price in offered:
                found[price] = total
            if price == dearest:
                break
            if price in held:
                mass, hedge = mass - held[price], None
            below = price
        return found

    def _hedge(self, mass: int, capacity: int, bits: int) -> Scaled:
        if (found := self._hedges.get((mass, capacity, bits))) is None:
            found = self._hedges[mass, capacity, bits] = (1 << bits) - self.curve.below(mass, capacity, bits)
        return found

    def gap(self, bits: int, demands: list[Demand] | None = None) -> tuple[Fraction, Fraction, list[Demand]]:
        """Bounds on these arrivals' part of the gap, which are equal where bits is 0; and those that may have one."""
        run, error = self.run, self.curve.error if bits else 0
        demands = run.demands[self.k] if demands is None else demands
        seen = self.offered if demands is run.demands[self.k] else _vertices(demands)
        length = bits + run.market.price_bits
        spend(2 * run.offer_counts[self.k], length, run.market.amount_bits)
        spend(sum(1 + len(shares) for _, _, shares in demands), run.share_bits, length + run.market.amount_bits)
        total, contested = _regret(demands, {j: self.gammas(j, bits) for j in seen}, error)
        # Rounding moves each gain, and the best, by at most the error of the arrival's dearest choice.
        slack = 0
        for copies, choices, _ in contested if bits else ():
            slack += copies * max(sum(price * amount for _, price, amount in offers) for offers in choices.values())
        unit = Metered(1, run.value_unit << bits)
        return unit * (total - 2 * error * slack), unit * total, contested

    def require_gap(self, claimed: Fraction, bits: int, place: str) -> None:
        if not claimed and self._is_level():
            return
        low, high, contested = self.gap(bits)
        for bits_next in (0,) if self.curve.rational else (2 * bits, 8 * bits):
            if high <= claimed or (low > claimed and (high - low) * 10**13 < low):
                break
            low, high, contested = self.gap(bits_next, contested)
        if low > claimed:
            derived = show(high) if low == high else f"{show(high).removeprefix('≈')} (rounded)"
            raise Rejected(f"{place}: claimed a gap of at most {show(claimed)}, derived {derived}")
        if high > claimed:
            raise Unreadable(f"{place}: at {8 * bits:,} bits, the gap cannot be told from the {show(claimed)} claimed")

    def _is_level(self) -> bool:
        """Whether a matching with one weight has a gap of 0. Gains are then ordered as the loads are, whatever f is."""
        run = self.run
        if not run.market.matching or len(set().union(*self.offered.values()) - {0}) > 1:
            return False
        spend(4 * len(self.offered), run.mass_bits)
        sizes = {j: (sum(mass for _, mass in run.holding(self.k, j)), run.capacities[j]) for j in self.offered}
        rooms = {(mass, size): Metered(size - mass, size or 1) for mass, size in set(sizes.values())}
        ranks = {room: rank for rank, room in enumerate(sorted({Metered(), *rooms.values()}))}
        by_size = {size: ranks[room] for size, room in rooms.items()}
        gammas = {j: {price: by_size[sizes[j]] * bool(price) for price in prices} for j, prices in self.offered.items()}
        spend(3 * run.offer_counts[self.k], run.share_bits)
        return not _regret(run.demands[self.k], gammas, 0)[0]


def _vertices(demands: list[Demand]) -> set[int]:
    return {j for _, choices, _ in demands for offers in choices.values() for j, _, _ in offers}


def _regret(demands: list[Demand], gammas: Gammas, error: int) -> tuple[Scaled, list[Demand]]:
    """At least Σ_i (b_i·α_i − Σ_c z_ic·gain_ic), if no γ is too low, or too high by more than error·price."""
    total: Scaled = 0
    contested = []
    for demand in demands:
        copies, choices, shares = demand
        best: Scaled = 0
        second: Scaled = 0
        gains = {}
        for c, offers in choices.items():
            gain: Scaled = 0
            for j, price, amount in offers:
                gain += amount * gammas[j][price]
            gains[c] = gain
            if gain > second:
                best, second = (gain, best) if gain > best else (best, gain)
        regret = (copies - sum(shares.values())) * best if best else 0
        for c, share in shares.items():
            least = gains[c]
            for _, price, amount in choices[c] if error else ():
                least -= error * price * amount
            if (behind := (second if gains[c] == best else best) - max(0, least)) > 0:
                regret += share * behind
        if regret:
            total += regret
            contested.append(demand)
    return total, contested


class Greedy:
    """Stage k with no regularizer, and its dual: θ_j for each of `vertices`. Prices here are also over `unit`."""

    def __init__(self, run: Replay, k: int, vertices: Collection[int], document: object, place: str) -> None:
        market, given = run.market, mapping(document, place)
        names = [market.names[j] for j in vertices]
        if given.keys() != set(names):
            for name in given.keys() - set(names):
                known(name, place, ())
            raise Rejected(f"{place}: the dual of vertex {next(j for j in names if j not in given)!r} is missing")
        values, self.unit = column([given[name] for name in names], lambda n: f"{place} of {names[n]!r}")
        spend(len(values), longest(values), market.price_bits)
        self.run, self.k, self.bits = run, k, longest([self.unit, *values]) + market.price_bits
        self.theta = {j: value * market.price_unit for j, value in zip(vertices, values, strict=True)}

    def gamma(self, j: int, price: int) -> int:
        return max(0, price * self.unit - self.theta[j])

    def cost(self, j: int) -> int:
        """n_j·Δβ_j."""
        if not (theta := self.theta[j]):
            return 0
        held = self.run.holding(self.k - 1, j)
        spend(1 + 3 * len(held), self.run.mass_bits + self.run.market.price_bits, self.bits)
        total = self.run.capacities[j] * theta
        for price, mass in held:
            total -= mass * min(price * self.unit, theta)
        return total

    def gap(self) -> Fraction:
        """By weak duality, no allocation of the batch earns more than this beyond the run's."""
        run, unit, theta = self.run, self.unit, self.theta
        spend(2 * run.offer_counts[self.k], self.bits, max(run.market.price_bits, run.market.amount_bits))
        spend(len(run.demands[self.k]) + 2, self.bits + run.market.amount_bits, run.share_bits)
        total = sum(map(self.cost, theta)) - unit * sum(step.earned for step in run.steps[self.k].values())
        for copies, choices, _ in run.demands[self.k]:
            best = 0
            for offers in choices.values():
                gain = 0
                for j, price, amount in offers:
                    if (above := price * unit - theta[j]) > 0:
                        gain += amount * above
                if gain > best:
                    best = gain
            total += copies * best
        return Metered(total, run.value_unit * unit) if total else Metered()
