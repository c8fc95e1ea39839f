"""An allocation played through the stages: its feasibility, what each vertex keeps, and the value.

All numbers are integers. Counts and shares (z) are over one unit. Capacities and masses (amounts of impressions)
are over that unit times the market's amount unit, and values are over `value_unit`.
"""

from bisect import bisect_right
from collections import defaultdict
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from proofs_check.certificates.budget import Metered, spend
from proofs_check.certificates.market import Choices, Market
from proofs_check.certificates.reading import column, known, mapping
from proofs_check.shared.numbers import longest
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show

Holding = list[tuple[int, int]]
"""Prices, dearest first, each with the mass kept at it."""

Demand = tuple[int, Choices, dict[str, int]]
"""One arrival: its count, its choices, and the shares of those that it uses."""


class Step(NamedTuple):
    """One stage as a vertex that receives something sees it. `sent` has the mass for each price."""

    sent: dict[int, int]
    after: Holding
    earned: int


class Replay:
    """Raises Rejected unless the allocation is feasible. Stages count from 0 here."""

    def __init__(self, market: Market, document: object, place: str) -> None:
        arrivals = {arrival.id: arrival.choices for batch in market.stages for arrival in batch}
        given = mapping(document, place)
        for i, entry in given.items():
            if not (i in arrivals and isinstance(entry, dict) and entry.keys() <= arrivals[i].keys()):
                choices, here = arrivals[known(i, place, arrivals)], f"{place} of {i!r}"
                for c in mapping(entry, here):
                    known(c, here, choices)
        owners = [i for i, entry in given.items() for _ in entry]
        written = list(chain.from_iterable(entry.values() for entry in given.values()))
        shares, unit = column(written, lambda n: f"{place} of {owners[n]!r}", market.size_unit)

        factor, n = unit // market.size_unit, len(market.names)
        spend(len(market.sizes) + 2, longest([market.size_unit, *market.sizes]), factor.bit_length())
        sizes = market.sizes if factor == 1 else [size * factor for size in market.sizes]
        self.share_bits = longest([unit, *sizes, *shares])
        self.mass_bits = self.share_bits + market.amount_bits
        spend(n + 1, self.share_bits, market.amount_bits)
        spend(len(shares) + 1, self.mass_bits, market.price_bits)
        self.market, self.unit, self.shares = market, unit, shares
        self.value_unit = unit * market.amount_unit * market.price_unit
        self.capacities = [size * market.amount_unit for size in sizes[:n]]
        self.demands: list[list[Demand]] = []
        self.steps: list[dict[int, Step]] = []
        self.totals: list[int] = []
        self.offer_counts: list[int] = []
        self._held: list[Holding] = [[]] * n
        self._visits: defaultdict[int, list[int]] = defaultdict(list)

        scaled, counts = iter(shares), iter(sizes[n:])
        chosen = {i: dict(zip(entry, scaled, strict=False)) for i, entry in given.items()}
        nothing: dict[str, int] = {}
        for batch in market.stages:
            self.demands.append([(next(counts), choices, chosen.get(i, nothing)) for i, _, choices in batch])
            options = [arrival.choices for arrival in batch]
            lists = options if market.matching else chain.from_iterable(map(dict.values, options))
            self.offer_counts.append(sum(map(len, lists)))
            self._play(place)

    def _play(self, place: str) -> None:
        market, k = self.market, len(self.steps)
        used = [(i, demand) for i, demand in zip(market.stages[k], self.demands[k], strict=True) if demand[2]]
        if market.matching:
            offers = sum(len(shares) for _, (_, _, shares) in used)
        else:
            offers = sum(len(choices[c]) for _, (_, choices, shares) in used for c in shares)
        spend(2 * offers, self.share_bits, market.amount_bits)
        spend(offers, market.price_bits)
        sent: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for arrival, (copies, choices, shares) in used:
            if (excess := sum(shares.values()) - copies) > 0:
                count, over = show(arrival.copies), show(Metered(excess, self.unit))
                raise Rejected(f"{place}: arrival {arrival.id!r} exceeds its count of {count} by {over}")
            for c, share in shares.items():
                for j, price, amount in choices[c] if share else ():
                    masses = sent[j]
                    masses[price] = masses.get(price, 0) + share * amount
        order = sorted(sent)
        before = [self._held[j] for j in order]
        spend(2 * (offers + sum(map(len, before))), self.mass_bits, market.price_bits)
        spend(8 * sum(map(len, before)))
        steps = {}
        for j, held in zip(order, before, strict=True):
            steps[j] = step = _receive(held, masses := sent[j], self.capacities[j])
            self._held[j] = step.after
            self._visits[j].append(k)
            # In matching nothing has been disposed of so far, and a vertex has one price.
            if market.matching and (excess := sum(masses.values(), held[0][1] if held else 0) - self.capacities[j]) > 0:
                size, over = show(market.capacities[j]), show(Metered(excess, self.unit))
                raise Rejected(f"{place}: vertex {market.names[j]!r} exceeds its capacity of {size} by {over}")
        self.steps.append(steps)
        spend(1, self.mass_bits + market.price_bits)
        self.totals.append(sum((step.earned for step in steps.values()), self.totals[-1] if k else 0))

    def holding(self, k: int, j: int) -> Holding:
        """What vertex j holds after stage k."""
        if step := self.steps[k].get(j) if k >= 0 else None:
            return step.after
        visits = self._visits.get(j, ())
        return self.steps[visits[n - 1]][j].after if (n := bisect_right(visits, k)) else []

    def value(self, k: int = -1) -> Fraction:
        """The value after stage k; by default, after the last."""
        return Metered(self.totals[k], self.value_unit)

    def offered(self, k: int) -> dict[int, set[int]]:
        """The prices that stage k offers to each vertex."""
        spend(self.offer_counts[k], self.market.price_bits)
        options = [choices for _, choices, _ in self.demands[k]]
        if self.market.matching:
            # An edge's id decides its offer, so one edge to each vertex will do.
            options = [dict(chain.from_iterable(map(dict.items, options)))]
        prices = defaultdict(set)
        for j, price, _ in chain.from_iterable(chain.from_iterable(map(dict.values, options))):
            prices[j].add(price)
        return {j: prices[j] for j in sorted(prices)}

    def is_integral(self) -> bool:
        spend(len(self.shares), self.share_bits, self.share_bits - self.unit.bit_length())
        return not any(share % self.unit for share in self.shares)


def _receive(before: Holding, sent: dict[int, int], room: int) -> Step:
    """The vertex keeps the dearest mass that fits, and disposes of the rest."""
    masses, after, earned = dict(sent), [], 0
    for price, mass in before:
        masses[price] = masses.get(price, 0) + mass
        earned -= price * mass
    for price in sorted(masses, reverse=True):
        if kept := min(masses[price], room):
            after.append((price, kept))
            earned += price * kept
            room -= kept
    return Step(sent, after, earned)
