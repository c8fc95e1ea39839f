"""A forecast in floats of what each arrival does in the last stage, and of where that is in doubt.

Arrivals choose by a softmax of their gains, and each threshold moves with the logarithm of its vertex's load, as in
Sinkhorn's scaling, while the temperature falls. The forecast is then a sample from the softmax, so that arrivals with
exact ties are spread over their choices as the capacities ask. A wrong forecast costs time and nothing else.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, csr_array

from exact.lp.floats import Floats, Integers, Mask
from exact.model.progress import pulse
from exact.solvers.linear.demands import Array, Demands

FEW_OFFERS = 1000
"""With no more offers than this a forecast costs more than it saves, and everything is left in doubt."""

MANY_OFFERS = 20_000
"""With fewer offers than this, a rougher forecast and a larger LP cost less than steps and rounds would."""

HOT, COLD, STEPS = 0.5, 1e-4, 150
NEAR = 100
"""An offer wavers within this many times COLD of its threshold."""

SPARE, DEVIATIONS = 1.5, 0.3
"""How many choices are in doubt at a vertex: a few, and this many for each standard deviation of its sample."""


@dataclass(frozen=True)
class Forecast:
    """`chosen` has each arrival's choice or −1. `kept` says of each offer whether it beats the threshold, and
    `wavering` whether it is so near that a part may be kept.

    `margins` has how far each choice is from being chosen; for a chosen one, how far from being given up.
    `doubtful` marks the choices with the least margins at each vertex.
    """

    chosen: Integers
    kept: Mask
    wavering: Mask
    margins: Floats
    doubtful: Mask


class _Groups:
    """Sums and maxima over runs of places. NumPy's `reduceat` is several times slower if the runs are short."""

    def __init__(self, group: Integers, starts: Integers) -> None:
        self.group, self.starts, self.lengths = group, starts, np.bincount(group)
        self.matrix = csr_array((np.ones(len(group), np.float32), np.arange(len(group)), np.append(starts, len(group))))

    def sum(self, values: Array) -> Array:
        return np.asarray(self.matrix @ values)

    def max(self, values: Array) -> Array:
        if len(values) > 10 * len(self.starts):
            return np.maximum.reduceat(values, self.starts)
        largest = values[self.starts]
        np.maximum.at(largest, self.group, values)
        return largest

    def spread(self, values: Array) -> Array:
        return values.repeat(self.lengths)


class _Smoothed:
    """An arrival's gains are in units of its largest total amount. Single precision is enough, and twice as quick.

    The softmax runs over taking nothing, and over every non-empty set of one choice's offers.
    """

    def __init__(self, demands: Demands) -> None:
        numbers, self.vertex, self.single = demands.floats, demands.vertex, not demands.bundled.any()
        self.arrivals = _Groups(demands.owner, demands.first_choice)
        self.choices = _Groups(demands.choice, demands.first_offer)
        self.rivals = (self.arrivals.lengths - 1).astype(np.float32)
        owner, size = demands.owner[demands.choice], len(self.vertex)
        self.price = _narrow(numbers.prices / np.median(numbers.prices))
        self.weight = _narrow(numbers.amounts / self.arrivals.max(self.choices.sum(numbers.amounts))[owner])
        masses = _narrow(numbers.counts[owner] * numbers.amounts / numbers.capacities[self.vertex])
        self.masses = csc_array((masses, self.vertex, np.arange(size + 1)), shape=(len(numbers.capacities), size))

    def offers(self, thresholds: Array, temperature: float) -> Array:
        """Each offer's gain."""
        gains: Array = self.price - thresholds.astype(np.float32).take(self.vertex, mode="clip")
        gains *= self.weight
        gains *= np.float32(1 / temperature)
        return gains

    def gains(self, offers: Array) -> Array:
        """Each choice's gain: the soft maximum over the non-empty sets of its offers."""
        if self.single:
            return offers
        total = self.choices.sum(_softplus(offers))
        return np.where(total < 1e-9, self.choices.max(offers), total + np.log(-np.expm1(-np.minimum(total, 25))))

    def loads(self, offers: Array) -> Array:
        """What each vertex gets, as a share of its capacity."""
        arrivals = self.arrivals
        if self.single:
            best = np.maximum(arrivals.max(offers), 0)
            shares = _exp(offers - arrivals.spread(best))
            shares /= arrivals.spread(arrivals.sum(shares) + _exp(-best))
        else:
            # The sum over all sets of a choice's offers is a product. It counts the empty set once for each choice.
            soft = _softplus(offers)
            total = self.choices.sum(soft)
            best = arrivals.max(total)
            shares = _exp(total - arrivals.spread(best))
            shares /= arrivals.spread(np.maximum(arrivals.sum(shares) - self.rivals * _exp(-best), 1))
            shares = self.choices.spread(shares) * _exp(offers - soft)
        return np.asarray(self.masses @ shares)


def forecast(demands: Demands) -> Forecast:
    owner, count = demands.owner, len(demands.first_choice)
    if len(demands.vertex) <= FEW_OFFERS:
        wavering = np.ones(len(demands.vertex), bool)
        return Forecast(np.full(count, -1), ~wavering, wavering, np.zeros(len(owner)), np.ones(len(owner), bool))
    market, roughness = _Smoothed(demands), max(1, (MANY_OFFERS / len(demands.vertex)) ** 0.5)
    steps = 1 + int(STEPS / min(roughness, 3))
    momentum = steps / (steps + 11)
    thresholds = velocity = np.zeros(len(demands.floats.capacities))
    for temperature in np.geomspace(HOT, COLD, steps).tolist():
        pulse("forecasting thresholds")
        ahead = np.maximum(thresholds + momentum * velocity, 0)
        loads = market.loads(market.offers(ahead, temperature))
        moved = np.maximum(ahead + temperature * np.log(loads + 1e-30), 0)
        thresholds, velocity = moved, moved - thresholds
    offers = market.offers(thresholds, COLD)

    # The maximum after Gumbel noise is a sample from the softmax.
    noise = np.random.default_rng(0)
    gains = market.gains(offers) + noise.gumbel(size=len(owner)) - noise.gumbel(size=count)[owner]
    best = market.arrivals.max(gains)
    favourite = market.arrivals.max(np.where(gains == best[owner], np.arange(len(owner)), 0))
    chosen = np.where(best > 0, favourite, -1)
    margins = np.maximum(best, 0)[owner] - gains
    margins[favourite] = np.abs(best)
    doubtful = _doubtful(demands, chosen, margins, roughness)
    return Forecast(chosen, offers > -NEAR / 10, np.abs(offers) < NEAR, margins, doubtful)


def _doubtful(demands: Demands, chosen: Integers, margins: Floats, roughness: float) -> Mask:
    """For each vertex, the nearest ways to gain load and to shed it: enough to make up for a sample's error."""
    taken = chosen[demands.owner[demands.choice]] == demands.choice
    sampled = np.bincount(demands.vertex[taken], minlength=len(demands.floats.capacities))
    quotas = (SPARE + DEVIATIONS * np.sqrt(sampled)) * roughness
    rivals, first = np.flatnonzero(chosen[demands.owner] >= 0), demands.vertex[demands.first_offer]
    doubtful = np.zeros(len(margins), bool)
    doubtful[demands.choice[_least(margins[demands.choice], demands.vertex, quotas)]] = True
    doubtful[rivals[_least(margins[rivals], first[chosen[demands.owner[rivals]]], quotas)]] = True
    return doubtful


def _least(values: Floats, groups: Integers, quotas: Floats) -> Integers:
    """Where each group has its least values, up to its quota. No value is negative."""
    order = np.argsort(groups << 32 | values.astype(np.float32).view(np.int32), kind="stable")
    ordered = groups[order]
    return order[np.arange(len(order)) - np.searchsorted(ordered, ordered) < quotas[ordered]]


def _narrow(values: Floats) -> Array:
    return np.clip(values, 2.0**-30, 2.0**20).astype(np.float32)


def _exp(values: Array) -> Array:
    powers: Array = np.clip(values, -25, 0)
    np.exp(powers, out=powers)
    return powers


def _softplus(values: Array) -> Array:
    return np.maximum(values, 0) + np.log1p(_exp(-np.abs(values)))
