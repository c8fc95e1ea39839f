"""A run in the paper's own variables, and the loads H that follow from them.

Amounts are in impressions, so a vertex of capacity n_j has H = amount/n_j, and H = 1 where n_j is 0. An arrival with
a count b_i stands for b_i copies of it. Price levels are each vertex's own: between them nothing changes.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from proofs_check.certificates.market import Market, read_market
from proofs_check.shared import formulas
from proofs_check.shared.refusals import Rejected

ZERO = Fraction(0)

OfferId = tuple[str, str, str]
"""The ids of the arrival, the choice and the offline vertex."""
LevelId = tuple[str, Fraction]
"""An offline id and a price."""


class Part(NamedTuple):
    """U^(l), V^(l) and c^(l) of the structural decomposition."""

    arrivals: Sequence[str]
    vertices: Sequence[str]
    level: Fraction


@dataclass(frozen=True)
class Variables:
    """What a solver says of one stage. An entry left out is 0. `alpha` is the paper's λ, and `gamma` its μ."""

    gap: Fraction
    z: Mapping[tuple[str, str], Fraction]
    x: Mapping[OfferId, Fraction]
    y: Mapping[LevelId, Fraction]
    eta: Mapping[LevelId, Fraction]
    alpha: Mapping[str, Fraction]
    gamma: Mapping[OfferId, Fraction]
    phi: Mapping[tuple[str, str], Fraction]
    theta: Mapping[str, Fraction]
    pi: Mapping[LevelId, Fraction]
    parts: Sequence[Part] = ()


class Level(NamedTuple):
    """One price of one vertex: H before and after the stage, f_k(H), and Σ (w_τ − w_(τ−1))·f_k(H_τ) up to here."""

    before: Fraction
    load: Fraction
    f: Fraction
    hedged: Fraction


class StageView:
    """Stage k of K. Raises Rejected unless x, y and z are feasible for its program and η is their sum."""

    def __init__(self, market: Market, k: int, held: Mapping[LevelId, Fraction], given: Variables) -> None:
        self.k, self.K, self.held, self.given = k, len(market.stages), held, given
        self.capacity = dict(zip(market.names, market.capacities, strict=True))
        batch = market.stages[k - 1]
        self.count = {i.id: i.copies for i in batch}
        self.choices = [(i.id, c) for i in batch for c in i.choices]
        self.offers: dict[OfferId, tuple[Fraction, Fraction]] = {
            (i.id, c, market.names[j]): (Fraction(price, market.price_unit), Fraction(amount, market.amount_unit))
            for i in batch
            for c, offers in i.choices.items()
            for j, price, amount in offers
        }
        self.unused = dict(self.count)
        self._require_feasible()
        self.levels = self._levels()
        self.disposed = {key: lost for key, amount in held.items() if (lost := amount - given.y.get(key, ZERO))}
        self.earned = sum((self.offers[key][0] * x for key, x in given.x.items()), ZERO)
        self.earned -= sum(price * lost for (_, price), lost in self.disposed.items())

    def require(self, holds: bool, what: str, failure: type[Rejected] = Rejected) -> None:
        if not holds:
            raise failure(f"stage {self.k}: {what}")

    def _require_feasible(self) -> None:
        given = self.given
        known = (
            given.z.keys() <= set(self.choices),
            given.x.keys() <= self.offers.keys(),
            given.y.keys() <= self.held.keys(),
        )
        self.require(all(known), "x, y or z has an entry that the stage does not have")
        for name in ("z", "x", "y", "alpha", "gamma", "phi", "theta", "pi"):
            self.require(all(value >= 0 for value in getattr(given, name).values()), f"an entry of {name} is negative")
        for (i, _), share in given.z.items():
            self.unused[i] -= share
            self.require(self.unused[i] >= 0, f"z exceeds the count of arrival {i!r}")
        kept: defaultdict[LevelId, Fraction] = defaultdict(Fraction, given.y)
        for (j, price), amount in given.y.items():
            self.require(amount <= self.held[j, price], f"y exceeds what vertex {j!r} held")
        for (i, c, j), amount in given.x.items():
            price, offered = self.offers[i, c, j]
            self.require(amount <= offered * given.z.get((i, c), ZERO), f"x exceeds ξ·z at {(i, c, j)}")
            kept[j, price] += amount
        self.require({key: amount for key, amount in kept.items() if amount} == given.eta, "η is not x + y")
        room = dict(self.capacity)
        for (j, _), amount in given.eta.items():
            room[j] -= amount
            self.require(room[j] >= 0, f"x + y exceeds the capacity of vertex {j!r}")

    def _levels(self) -> dict[str, dict[Fraction, Level]]:
        prices: defaultdict[str, set[Fraction]] = defaultdict(set)
        for j, price in self.held:
            prices[j].add(price)
        for (_, _, j), (price, _) in self.offers.items():
            prices[j].add(price)
        degree, found = self.K - self.k, {}
        for j, own in prices.items():
            capacity, rising = self.capacity[j], sorted(own)
            before, after = (sum((eta.get((j, p), ZERO) for p in rising), ZERO) for eta in (self.held, self.given.eta))
            levels = found[j] = dict[Fraction, Level]()
            hedged = below = f = ZERO
            last = None
            for price in rising:
                start, load = (before / capacity, after / capacity) if capacity else (Fraction(1), Fraction(1))
                if load != last:
                    f, last = formulas.regularizer(degree, load), load
                hedged += (price - below) * f
                levels[price], below = Level(start, load, f, hedged), price
                before -= self.held.get((j, price), ZERO)
                after -= self.given.eta.get((j, price), ZERO)
        return found

    def slope(self, j: str, price: Fraction) -> Fraction:
        """The derivative of the stage's objective in an x or a y of this vertex and price. It is never negative."""
        return price - self.levels[j][price].hedged

    def gains(self, mu: Mapping[OfferId, Fraction] | None = None) -> dict[tuple[str, str], Fraction]:
        """Σ_j ξ_icj·μ_icj for each choice, with the solver's μ unless another is given."""
        found, mu = dict.fromkeys(self.choices, ZERO), self.given.gamma if mu is None else mu
        for (i, c, j), (_, amount) in self.offers.items():
            found[i, c] += amount * mu.get((i, c, j), ZERO)
        return found


def view_stages(instance: object, stages: Sequence[Variables]) -> list[StageView]:
    market = read_market(instance)
    if len(stages) != len(market.stages):
        raise Rejected(f"the run has {len(stages)} stages, but the instance has {len(market.stages)}")
    return [StageView(market, k, stages[k - 2].eta if k > 1 else {}, given) for k, given in enumerate(stages, 1)]
