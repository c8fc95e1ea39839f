"""The paper's dual assignment for a replayed run, and the gaps that it leaves.

With H_j(t) the share of vertex j held at price t or more after a stage, an offer has

    γ = ∫_0^price (1 − f_k(H_j(t))) dt     before the last stage,
    γ = max(0, price − θ_j)                in the last.

A choice gains Σ amount·γ, and α_i is the best gain or 0. Before the last stage n_j·Δβ_j is what j earned less
Σ mass·γ; in the last it is n_j ∫_0^θ_j (1 − H_j(t)) dt, with H from before the stage. A stage's gap is
Σ b_i·α_i + Σ n_j·Δβ_j less what the stage earned, so the dual's objective is the value plus the gaps.

An exact f_k is K − k times as long as its argument. So each inequality is tried first in fixed point, with every
rounding against it, and is decided in fractions only if that does not establish it.
"""

from fractions import Fraction
from functools import lru_cache

from proofs_check.certificates.reading import Rejected, Unreadable, known, mapping, number, over_one_denominator, show
from proofs_check.certificates.replay import Replay, Step

Scaled = int | Fraction
"""A number times 2^bits. Where bits is 0 nothing is rounded, and it may be a fraction."""

MAX_POWER_BITS = 4_000_000


@lru_cache(maxsize=2**12)
def _hedge(mass: int, capacity: int, degree: int, bits: int) -> Scaled:
    """1 − f(H) for H = mass/capacity and f(x) = (1 − (1 − x)/degree)^degree, too high by under 2·degree units."""
    top, bottom = (degree - 1) * capacity + mass, degree * capacity
    if not bits:
        exact = Fraction(top, bottom)
        if exact.denominator.bit_length() * degree > MAX_POWER_BITS:
            raise Unreadable(f"deciding this run needs powers past the limit of {MAX_POWER_BITS:,} bits")
        return 1 - exact**degree
    # All factors are at most 1, so a product's error is at most its factors' errors plus 1.
    power = base = (top << bits) // bottom
    for bit in bin(degree)[3:]:
        power = power * power >> bits
        if bit == "1":
            power = power * base >> bits
    return (1 << bits) - power


def _gammas(step: Step, capacity: int, degree: int, bits: int) -> dict[int, Scaled]:
    """γ for each price offered, too high by at most 2·degree·price units unless exact."""
    found: dict[int, Scaled] = {}
    held = dict(step.after)
    mass, below = sum(held.values()), 0
    total: Scaled = 0
    for price in sorted(held.keys() | step.sent.keys()):
        if mass < capacity:
            total += (price - below) * _hedge(mass, capacity, degree, bits)
        found[price], below = total, price
        mass -= held.get(price, 0)
    return found


class Dual:
    """Stages count from 0 here. `bits` is the precision of the first try."""

    def __init__(self, run: Replay, bits: int = 0) -> None:
        self.run, self.bits = run, bits
        self.cache: dict[tuple[int, int, int, int], dict[int, Scaled]] = {}

    def gammas(self, k: int, j: int, degree: int, bits: int) -> dict[int, Scaled]:
        key = k, j, degree, bits
        if key not in self.cache:
            self.cache[key] = _gammas(self.run.steps[k][j], self.run.capacities[j], degree, bits)
        return self.cache[key]

    def gap(self, k: int, degree: int, bits: int) -> Fraction:
        """Σ_i (b_i·α_i − Σ_c z_ic·gain_ic): exact where bits is 0, and otherwise an upper bound."""
        gammas = {j: self.gammas(k, j, degree, bits) for j in self.run.steps[k]}
        total: Scaled = 0
        for copies, choices, shares in self.run.demands[k]:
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
            total += (copies - sum(shares.values())) * best
            for c, share in shares.items():
                error = 2 * degree * sum(price * amount for _, price, amount in choices[c]) if bits else 0
                rival = second if gains[c] == best else best
                total += share * max(0, rival - max(0, gains[c] - error))
        return Fraction(total, self.run.value_unit << bits)

    def require_gap(self, k: int, degree: int, claimed: Fraction, place: str) -> None:
        # With one weight, gains are ordered as the loads are, so a gap of 0 at one degree is 0 at all.
        if not claimed and self.run.market.matching:
            weights = {price for step in self.run.steps[k].values() for price in step.sent}
            if len(weights - {0}) <= 1 and not self.gap(k, 1, 0):
                return
        if self.gap(k, degree, self.bits) > claimed and (derived := self.gap(k, degree, 0)) > claimed:
            raise Rejected(f"{place}: claimed a gap of at most {show(claimed)}, derived {show(derived)}")

    def require_feasible(self, thresholds: "Thresholds", guarantee: Fraction) -> None:
        """γ + β_j ≥ guarantee·price for every offer. A vertex of capacity 0 takes any β_j at no cost."""
        stages: dict[int, list[int]] = {}
        for k, steps in enumerate(self.run.steps):
            for j in steps:
                stages.setdefault(j, []).append(k)
        rounded_up = -(-(guarantee.numerator << self.bits) // guarantee.denominator)
        for j, visits in stages.items():
            if self.run.capacities[j] and self._shortfall(j, visits, thresholds, rounded_up, self.bits) > 0:
                short = self._shortfall(j, visits, thresholds, guarantee, 0)
                if short > 0:
                    by = show(Fraction(short, self.run.capacities[j] * self.run.market.price_unit))
                    place = f"the dual assignment at vertex {self.run.market.names[j]!r}"
                    raise Rejected(f"{place}: γ + β is short of {show(guarantee)} times the price by {by}")

    def _shortfall(self, j: int, visits: list[int], thresholds: "Thresholds", guarantee: Scaled, bits: int) -> Scaled:
        """An upper bound on n_j·(guarantee·price − γ − β_j) over the offers to j, or 0 if that is more."""
        capacity, last = self.run.capacities[j], len(self.run.steps) - 1
        need: Scaled = 0
        paid = _floor(thresholds.cost(j), thresholds.unit, bits)
        for k in visits:
            step = self.run.steps[k][j]
            if k == last:
                for price in step.sent:
                    need = max(need, guarantee * price - _floor(thresholds.gamma(j, price), thresholds.unit, bits))
                continue
            gammas, error = self.gammas(k, j, last - k, bits), 2 * (last - k) if bits else 0
            paid += step.earned << bits
            for price, mass in step.sent.items():
                need = max(need, (guarantee + error) * price - gammas[price])
                paid -= mass * gammas[price]
        return need * capacity - paid


def _floor(top: int, bottom: int, bits: int) -> Scaled:
    return (top << bits) // bottom if bits else Fraction(top, bottom)


class Thresholds:
    """The dual of the run's last stage: θ_j for each offline vertex. Prices here are also over `unit`."""

    def __init__(self, run: Replay, document: object, place: str) -> None:
        given, names = mapping(document, place), dict.fromkeys(run.market.names)
        for name in given:
            known(name, place, names)
        for name in names:
            if name not in given:
                raise Rejected(f"{place}: the dual of vertex {name!r} is missing")
        values, self.unit = over_one_denominator(number(given[name], f"{place} of {name!r}") for name in names)
        self.run, self.theta = run, [value * run.market.price_unit for value in values]
        self.before = {j: step.after for steps in run.steps[:-1] for j, step in steps.items()}

    def gamma(self, j: int, price: int) -> int:
        return max(0, price * self.unit - self.theta[j])

    def cost(self, j: int) -> int:
        """n_j·Δβ_j."""
        total = self.run.capacities[j] * self.theta[j]
        for price, mass in self.before.get(j, ()):
            total -= mass * min(price * self.unit, self.theta[j])
        return total

    def gap(self) -> Fraction:
        """By weak duality, no allocation of the last batch earns more than this beyond the run's."""
        unit, theta = self.unit, self.theta
        total = sum(map(self.cost, range(len(theta)))) - unit * sum(s.earned for s in self.run.steps[-1].values())
        for copies, choices, _ in self.run.demands[-1]:
            best = 0
            for offers in choices.values():
                gain = 0
                for j, price, amount in offers:
                    if price * unit > theta[j]:
                        gain += amount * (price * unit - theta[j])
                if gain > best:
                    best = gain
            total += copies * best
        return Fraction(total, self.run.value_unit * unit)
