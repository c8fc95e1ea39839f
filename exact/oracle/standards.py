"""What an implementation is held to. A policy cuts each batch into steps, and each step solves a stage program.

Only the programs are fixed, and never their solutions, so every tie-break passes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from exact.errors import InputError
from exact.model.numbers import ONE, describe
from exact.model.parts import Arrival, Model, edge_choices
from exact.model.state import State
from exact.oracle.copies import split_into_copies
from exact.policies.one_by_one import one_by_one
from exact.policies.registry import POLICIES, find_policy
from exact.regularizers.schedules import parse_regularizer, read_schedule
from exact.stages.stage import Stage
from proofs_check.shared.schedules import PAPER, Schedule, parse_schedule


class Step(NamedTuple):
    """A part of their stage, as a stage of its own. It is `certain` unless the cut that gave it was a guess."""

    stage: Stage
    arrival: str | None = None
    certain: bool = True


@dataclass(frozen=True)
class Standard:
    """`cut` says what one step serves. With None there is no step, and only feasibility is asked."""

    policy: str
    cut: Literal["batch", "arrival", "copy"] | None
    schedule: Schedule = PAPER
    weighted: bool = True

    @property
    def regularizer(self) -> str | None:
        """The text of the user's schedule, unless that is the paper's."""
        return self.schedule.text if self.policy == "regularized" and self.schedule != PAPER else None

    @property
    def name(self) -> str:
        return self.policy if self.regularizer is None else f"{self.policy} by {self.regularizer}"

    @property
    def least_stages(self) -> int:
        """The least K that the schedule fits."""
        return max(1, len(self.schedule.first) + len(self.schedule.last))

    def applies_to(self, model: Model) -> bool:
        return self.cut is None or model in POLICIES[self.policy][1]

    def fitted(self, model: Model, K: int) -> "Standard":
        """The standard for one instance. Raises InputError if the policy or the schedule does not go with it."""
        if self.cut is not None:
            find_policy(self.policy, model)
        return replace(self, schedule=read_schedule(self.schedule, K))

    def view(self, stage: Stage) -> Stage:
        """The stage as this policy sees it."""
        if self.weighted:
            return replace(stage, schedule=self.schedule)
        offline = tuple(replace(vertex, weight=ONE) for vertex in stage.before.offline)
        edges = edge_choices(offline)
        held = tuple(tuple((ONE, amount) for _, amount in holding) for holding in stage.before.held)
        batch = tuple(replace(i, choices=tuple(edges[c.offers[0].vertex] for c in i.choices)) for i in stage.batch)
        return replace(stage, batch=batch, before=State(offline, held), schedule=self.schedule)

    def steps(self, view: Stage, allowed: Fraction) -> Iterator[Step]:
        """`allowed` is the shortfall that the steps may have together."""
        if self.cut == "batch":
            yield Step(view)
        for alone in _by_arrival(view) if self.cut in ("arrival", "copy") else ():
            copies, certain = split_into_copies(alone, allowed, len(view.batch)) if self.cut == "copy" else ([alone], 1)
            yield from (Step(copy, alone.batch[0].id, n < certain) for n, copy in enumerate(copies))


def _by_arrival(stage: Stage) -> list[Stage]:
    """Each arrival with its own vertices, as their earlier arrivals left those."""
    found = []

    def theirs(near: State, arrival: Arrival) -> dict[str, Fraction]:
        amounts = stage.allocation.get(arrival.id, {})
        found.append(replace(stage, batch=(arrival,), before=near, allocation={arrival.id: amounts}))
        return amounts

    one_by_one(stage, theirs)
    return found


# With equal weights, every rising f makes the loads as equal as they can be.
STANDARDS = {
    standard.policy: standard
    for standard in (
        Standard("regularized", "batch"),
        Standard("batched-greedy", "batch", parse_schedule("greedy")),
        Standard("online-greedy", "copy", parse_schedule("greedy")),
        Standard("balance", "arrival", parse_schedule("exp(x-1)")),
        Standard("water-filling", "batch", parse_schedule("x"), weighted=False),
        Standard("any", None),
    )
}
THE_PAPERS, ANY = STANDARDS["regularized"], STANDARDS["any"]


def read_standard(policy: object, regularizer: object) -> Standard:
    if not isinstance(policy, str) or policy not in STANDARDS:
        raise InputError(f"policy: expected one of {', '.join(STANDARDS)}, found {describe(policy)}")
    if regularizer is None:
        return STANDARDS[policy]
    if policy != "regularized":
        raise InputError(f"regularizer: the policy {policy} has none; leave out one or the other")
    return replace(THE_PAPERS, schedule=parse_regularizer(regularizer))
