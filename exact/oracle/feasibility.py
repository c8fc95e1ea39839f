"""Another implementation's amounts, held against the constraints and then made exactly feasible.

A constraint may be missed by the tolerance times its limit. A small limit counts as 1 here, since a solver's noise
does not vanish where a count or a capacity does. If all counts and capacities are below 1, it counts as the largest.

The repair only takes away, so it earns the implementation nothing and brings in no new denominators.
"""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from exact.errors import InputError
from exact.model.allocation import Allocation
from exact.model.numbers import ONE, ZERO, read_number, show
from exact.model.parts import Arrival
from exact.stages.stage import Stage

Kind = Literal["unknown-arrival", "unknown-choice", "negative", "count", "capacity"]
Amounts = dict[str, Fraction]


@dataclass(frozen=True)
class Violation:
    """A constraint that is missed by `excess`, which is more than the tolerance allows.

    `choice` is an offline id for the kind "capacity", which has no `arrival`.
    """

    kind: Kind
    arrival: str | None
    choice: str | None
    excess: Fraction


class Inspection(NamedTuple):
    """A stage's `allocation` once repaired, and in `repair` the most by which that changed an amount."""

    allocation: Allocation
    violations: tuple[Violation, ...]
    repair: Fraction


def read_tolerance(value: object) -> Fraction:
    tolerance = read_number(value, "tolerance")
    if tolerance >= 1:
        raise InputError(f"tolerance: expected a number below 1, such as 1e-6, found {show(tolerance)}")
    return tolerance


def unknown_arrival(name: str, amounts: Amounts) -> Violation:
    return Violation("unknown-arrival", name, None, sum(map(abs, amounts.values()), ZERO))


class Inspector:
    """Checks the stages of one run, in order. Overfilling is added up over the stages, although each is repaired."""

    def __init__(self, tolerance: Fraction) -> None:
        self.tolerance = tolerance
        self.cut_earlier: defaultdict[str, Fraction] = defaultdict(Fraction)
        """By offline id, what was sent in earlier stages beyond what their repairs kept."""

    def inspect(self, stage: Stage) -> Inspection:
        given, least_limit = stage.allocation, _least_limit(stage)
        known = {arrival.id for arrival in stage.batch}
        violations = [unknown_arrival(name, amounts) for name, amounts in given.items() if name not in known]

        kept: Allocation = {}
        for arrival in stage.batch:
            amounts = given.get(arrival.id, {})
            own = {choice.id: amounts[choice.id] for choice in arrival.choices if choice.id in amounts}
            violations += _violations(arrival, amounts, own, self.tolerance * max(arrival.count, least_limit))
            kept[arrival.id] = _within({c: max(amount, ZERO) for c, amount in own.items()}, arrival.count)
        # With configurations a vertex disposes of what it cannot hold, so only a matching can overfill it.
        if stage.model == "matching":
            violations += self._fit_capacities(stage, kept, least_limit)

        changes = (abs(amount - kept[i].get(c, ZERO)) for i in kept for c, amount in given.get(i, {}).items())
        return Inspection(_without_zeros(kept), tuple(violations), max(changes, default=ZERO))

    def _fit_capacities(self, stage: Stage, kept: Allocation, least_limit: Fraction) -> list[Violation]:
        """Cuts `kept` down to each vertex's room, and reports the vertices that were sent too much."""
        senders: defaultdict[str, Amounts] = defaultdict(dict)
        for i, amounts in kept.items():
            for name, amount in amounts.items():
                senders[name][i] = amount
        violations = []
        for j, vertex in enumerate(stage.before.offline):
            if vertex.id not in senders:
                continue
            room = stage.before.room(j)
            fitted = _within(senders[vertex.id], room)
            for i, amount in fitted.items():
                kept[i][vertex.id] = amount
            sent = self.cut_earlier.pop(vertex.id, ZERO) + sum(stage.allocation[i][vertex.id] for i in fitted)
            if sent - room > self.tolerance * max(vertex.capacity, least_limit):
                violations.append(Violation("capacity", None, vertex.id, sent - room))
            else:
                self.cut_earlier[vertex.id] = sent - sum(fitted.values())
        return violations


def _least_limit(stage: Stage) -> Fraction:
    """What a smaller count or capacity counts as, when it is multiplied by the tolerance."""
    limits = [arrival.count for arrival in stage.batch] + [vertex.capacity for vertex in stage.before.offline]
    largest = max(limits, default=ZERO)
    return largest if 0 < largest < 1 else ONE


def _violations(arrival: Arrival, amounts: Amounts, own: Amounts, allowed: Fraction) -> list[Violation]:
    """What is wrong with one arrival's `amounts`. `own` has those that go to choices which it does have."""
    violations = []
    for choice in sorted(amounts.keys() - own.keys()):
        if abs(amounts[choice]) > allowed:
            violations.append(Violation("unknown-choice", arrival.id, choice, abs(amounts[choice])))
    for choice, amount in own.items():
        if -amount > allowed:
            violations.append(Violation("negative", arrival.id, choice, -amount))
    excess = sum(own.values()) - arrival.count
    if excess > allowed:
        violations.append(Violation("count", arrival.id, None, excess))
    return violations


def _within(amounts: Amounts, limit: Fraction) -> Amounts:
    """The amounts with their excess over `limit` taken from the largest first; of equal ones, the earliest."""
    excess = sum(amounts.values()) - limit
    if excess <= 0:
        return amounts
    cut = dict(amounts)
    for key in sorted(amounts, key=amounts.__getitem__, reverse=True):
        taken = min(excess, amounts[key])
        cut[key] -= taken
        excess -= taken
    return cut


def _without_zeros(allocation: Allocation) -> Allocation:
    positive = {i: {c: amount for c, amount in amounts.items() if amount} for i, amounts in allocation.items()}
    return {i: amounts for i, amounts in positive.items() if amounts}
