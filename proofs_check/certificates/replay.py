"""An allocation played through the stages: its feasibility, what each vertex keeps, and the value.

An arrival gives a share (the paper's z) to each of its choices. A share of a choice sends a mass, the share times the
amount, to each vertex that the choice makes an offer to. A vertex keeps the dearest mass that fits its capacity and
disposes of the rest. The value is the price of all that is kept. In matching nothing may be disposed of.

All numbers are integers. Counts and shares are over one `unit`. Capacities and masses are over that unit times the
market's amount unit, and values are over `value_unit`. Stages count from 0 here, and from 1 in messages.
"""

from bisect import bisect_right
from collections import defaultdict
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from proofs_check.certificates.market import Choices, Market
from proofs_check.certificates.reading import column, known, mapping
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show

Holding = list[tuple[int, int]]
"""Prices, dearest first, each with the mass kept at it. These masses are the paper's η."""

Demand = tuple[int, Choices, dict[str, int]]
"""One arrival: its count, its choices, and the shares of those that it uses."""


class Step(NamedTuple):
    """One stage as a vertex that receives something sees it.

    `sent` has the mass sent at each price, and `earned` is the rise in the price of what the vertex holds.
    """

    sent: dict[int, int]
    after: Holding
    earned: int


class Replay:
    """The run of an allocation on a market. Making one raises Rejected unless the allocation is feasible.

    For each stage, `demands` has its arrivals, `steps` has the vertices that receive something, and `totals` has the
    value so far.
    """

    def __init__(self, market: Market, document: object, place: str) -> None:
        given = _known_choices(market, document, place)
        owners = [i for i, entry in given.items() for _ in entry]
        written = list(chain.from_iterable(entry.values() for entry in given.values()))
        self.shares, self.unit = column(written, lambda n: f"{place} of {owners[n]!r}", market.size_unit)
        self.market = market
        self.value_unit = self.unit * market.amount_unit * market.price_unit

        # The shares may need a finer unit than the market's capacities and counts did.
        factor, n = self.unit // market.size_unit, len(market.names)
        sizes = market.sizes if factor == 1 else [size * factor for size in market.sizes]
        self.capacities = [size * market.amount_unit for size in sizes[:n]]

        self.demands: list[list[Demand]] = []
        self.steps: list[dict[int, Step]] = []
        self.totals: list[int] = []
        self._held: list[Holding] = [[]] * n
        self._stages_receiving: defaultdict[int, list[int]] = defaultdict(list)

        next_shares, next_counts = iter(self.shares), iter(sizes[n:])
        chosen = {i: dict(zip(entry, next_shares, strict=False)) for i, entry in given.items()}
        nothing: dict[str, int] = {}
        for k, batch in enumerate(market.stages):
            self.demands.append([(next(next_counts), choices, chosen.get(i, nothing)) for i, _, choices in batch])
            self._deliver(k, self._send(k, place), place)

    def _send(self, k: int, place: str) -> dict[int, dict[int, int]]:
        """The mass that stage k sends to each vertex at each price. No arrival may give out more than its count."""
        sent: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for arrival, (copies, choices, shares) in zip(self.market.stages[k], self.demands[k], strict=True):
            if not shares:
                continue
            excess = sum(shares.values()) - copies
            if excess > 0:
                count, over = show(arrival.copies), show(Fraction(excess, self.unit))
                raise Rejected(f"{place}: arrival {arrival.id!r} exceeds its count of {count} by {over}")
            for c, share in shares.items():
                if share:
                    for j, price, amount in choices[c]:
                        masses = sent[j]
                        masses[price] = masses.get(price, 0) + share * amount
        return sent

    def _deliver(self, k: int, sent: dict[int, dict[int, int]], place: str) -> None:
        """Let each vertex take in what stage k sends it, and record the stage."""
        market, steps = self.market, {}
        for j in sorted(sent):
            held, masses = self._held[j], sent[j]
            if market.matching:
                # A vertex of a matching has one price, so it holds at most one mass.
                used_before = held[0][1] if held else 0
                excess = used_before + sum(masses.values()) - self.capacities[j]
                if excess > 0:
                    size, over = show(market.capacities[j]), show(Fraction(excess, self.unit))
                    raise Rejected(f"{place}: vertex {market.names[j]!r} exceeds its capacity of {size} by {over}")
            steps[j] = step = _receive(held, masses, self.capacities[j])
            self._held[j] = step.after
            self._stages_receiving[j].append(k)
        value_before = self.totals[-1] if k else 0
        self.steps.append(steps)
        self.totals.append(value_before + sum(step.earned for step in steps.values()))

    def holding(self, k: int, j: int) -> Holding:
        """What vertex j holds after stage k, which is what it held after the last stage that sent it something."""
        if k < 0:
            return []
        step = self.steps[k].get(j)
        if step:
            return step.after
        stages = self._stages_receiving.get(j, ())
        so_far = bisect_right(stages, k)
        return self.steps[stages[so_far - 1]][j].after if so_far else []

    def value(self, k: int = -1) -> Fraction:
        """The value after stage k; by default, after the last."""
        return Fraction(self.totals[k], self.value_unit)

    def offered(self, k: int) -> dict[int, set[int]]:
        """The prices that stage k offers to each vertex, whether or not the allocation takes them up."""
        options = [choices for _, choices, _ in self.demands[k]]
        if self.market.matching:
            # An edge's id decides its offer, so one edge to each vertex will do.
            options = [dict(chain.from_iterable(map(dict.items, options)))]
        prices = defaultdict(set)
        for j, price, _ in chain.from_iterable(chain.from_iterable(map(dict.values, options))):
            prices[j].add(price)
        return {j: prices[j] for j in sorted(prices)}

    def is_integral(self) -> bool:
        return not any(share % self.unit for share in self.shares)


def _known_choices(market: Market, document: object, place: str) -> dict[str, Any]:
    """The allocation as it is written, once it is known to name only the market's arrivals and their choices."""
    arrivals = {arrival.id: arrival.choices for batch in market.stages for arrival in batch}
    given = mapping(document, place)
    for i, entry in given.items():
        if i in arrivals and isinstance(entry, dict) and entry.keys() <= arrivals[i].keys():
            continue
        # Something is wrong with this entry, and one of these calls says what.
        choices, here = arrivals[known(i, place, arrivals)], f"{place} of {i!r}"
        for c in mapping(entry, here):
            known(c, here, choices)
    return given


def _receive(before: Holding, sent: dict[int, int], room: int) -> Step:
    """The vertex keeps the dearest mass that fits, of what it had and what it is sent, and disposes of the rest."""
    masses, earned = dict(sent), 0
    for price, mass in before:
        masses[price] = masses.get(price, 0) + mass
        earned -= price * mass
    after = []
    for price in sorted(masses, reverse=True):
        kept = min(masses[price], room)
        if kept:
            after.append((price, kept))
            earned += price * kept
            room -= kept
    return Step(sent, after, earned)
