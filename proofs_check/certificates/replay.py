"""An allocation played through the stages: its feasibility, what each vertex keeps, and the value.

All numbers are integers. Counts and shares (z) are over one unit. Capacities and masses (amounts of impressions)
are over that unit times the market's amount unit, and values are over `value_unit`.
"""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from proofs_check.certificates.market import Market, Offer
from proofs_check.certificates.reading import Rejected, known, mapping, number, over_one_denominator, show

Holding = list[tuple[int, int]]
"""Prices, dearest first, each with the mass kept at it."""


class Step(NamedTuple):
    """One stage as one vertex sees it. `sent` has the mass for each price offered, zeros included."""

    sent: dict[int, int]
    after: Holding
    earned: int


class Demand(NamedTuple):
    """One arrival: its count, its choices, and the shares of those that it uses."""

    copies: int
    choices: dict[str, list[Offer]]
    shares: dict[str, int]


class Replay:
    """Raises Rejected unless the allocation is feasible."""

    def __init__(self, market: Market, document: object, place: str) -> None:
        arrivals = {arrival.id: arrival for batch in market.stages for arrival in batch}
        given: dict[str, dict[str, Fraction]] = {}
        for i, entry in mapping(document, place).items():
            choices, here = arrivals[known(i, place, arrivals)].choices, f"{place} of {i!r}"
            given[i] = {known(c, here, choices): number(z, here) for c, z in mapping(entry, here).items()}
        shares = [z for entry in given.values() for z in entry.values()]
        self.integral = all(z.denominator == 1 for z in shares)
        numerators, unit = over_one_denominator([*shares, *market.capacities, *(i.copies for i in arrivals.values())])
        scaled = iter(numerators)
        chosen = {i: {c: next(scaled) for c in entry} for i, entry in given.items()}
        self.value_unit = unit * market.amount_unit * market.price_unit
        self.market = market
        self.capacities = [next(scaled) * market.amount_unit for _ in market.capacities]
        self.demands: list[list[Demand]] = []
        self.steps: list[dict[int, Step]] = []
        self.values: list[Fraction] = []
        held: list[Holding] = [[] for _ in market.names]
        received, value = [0] * len(held), 0
        for batch in market.stages:
            demands, steps = [], {}
            sent: defaultdict[int, dict[int, int]] = defaultdict(dict)
            for name, copies, choices in batch:
                used = chosen.get(name, {})
                demands.append(Demand(next(scaled), choices, used))
                if (excess := sum(used.values()) - demands[-1].copies) > 0:
                    over = show(Fraction(excess, unit))
                    raise Rejected(f"{place}: arrival {name!r} exceeds its count of {show(copies)} by {over}")
                for c, offers in choices.items():
                    for j, price, amount in offers:
                        masses = sent[j]
                        masses[price] = masses.get(price, 0) + (used[c] * amount if c in used else 0)
            for j, masses in sent.items():
                steps[j] = step = _receive(held[j], masses, self.capacities[j])
                held[j] = step.after
                value += step.earned
                received[j] += sum(masses.values())
                if market.matching and received[j] > self.capacities[j]:
                    size, over = show(market.capacities[j]), show(Fraction(received[j] - self.capacities[j], unit))
                    raise Rejected(f"{place}: vertex {market.names[j]!r} exceeds its capacity of {size} by {over}")
            self.demands.append(demands)
            self.steps.append(steps)
            self.values.append(Fraction(value, self.value_unit))


def _receive(before: Holding, sent: dict[int, int], room: int) -> Step:
    """The vertex keeps the dearest mass that fits, and disposes of the rest."""
    if not any(sent.values()):
        return Step(sent, before, 0)
    masses, after, earned = {price: mass for price, mass in sent.items() if mass}, [], 0
    for price, mass in before:
        masses[price] = masses.get(price, 0) + mass
        earned -= price * mass
    for price in sorted(masses, reverse=True):
        if kept := min(masses[price], room):
            after.append((price, kept))
            earned += price * kept
            room -= kept
    return Step(sent, after, earned)
