"""What an implementation is held to: a policy of the registry, under a schedule, or feasibility alone.

A fractional policy cuts each batch into steps, and each step solves a stage program. Only the programs are fixed, and
never their solutions, so every tie-break passes. A whole policy has scores in their place; see `exact.oracle.whole`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from exact.errors import InputError
from exact.model.instance import Instance
from exact.model.numbers import ONE, describe
from exact.model.parts import Arrival, Model, edge_choices
from exact.model.state import State
from exact.oracle.copies import split_into_copies
from exact.oracle.logs import TheirStage, by_arrival, deal_out
from exact.policies.registry import REGISTRY, Policy, read_policy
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
    """`policy` is a name in the registry, or "any", which asks only for feasibility."""

    policy: str
    schedule: Schedule = PAPER

    @property
    def entry(self) -> Policy:
        """What the registry says of the policy. The standard "any" has no entry."""
        return REGISTRY[self.policy]

    @property
    def cut(self) -> Literal["batch", "arrival", "copy"] | None:
        """What one step serves. With None there is no step, and only feasibility is asked."""
        return self.entry.serves if self.policy in REGISTRY else None

    @property
    def weighted(self) -> bool:
        return self.cut is None or self.entry.weighted

    @property
    def whole(self) -> bool:
        return self.cut is not None and self.entry.whole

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
        return self.cut is None or model in self.entry.models

    def obstacle(self, instance: Instance) -> str | None:
        """Why the policy cannot run on the instance, as words that follow its name. None if it can."""
        return None if self.cut is None else self.entry.obstacle(instance)

    def fitted(self, instance: Instance) -> Standard:
        """The standard for one instance. Raises InputError if the policy or the schedule does not go with it."""
        if obstacle := self.obstacle(instance):
            raise InputError(f"policy: {self.policy} {obstacle}")
        return replace(self, schedule=read_schedule(self.schedule, instance.K))

    def view(self, theirs: TheirStage) -> Stage:
        """Their stage as a fractional policy sees it: with its schedule, and without weights if it ignores them."""
        stage = theirs.merged if self.cut == "batch" else theirs.stage
        if not self.weighted:
            stage = _unweighted(stage)
        return stage if stage.schedule == self.schedule else replace(stage, schedule=self.schedule)

    def steps(self, theirs: TheirStage, view: Stage, allowed: Fraction, tolerance: Fraction) -> Iterator[Step]:
        """The steps of `view`, in order. `allowed` is the shortfall that they may have together."""
        if self.cut == "batch":
            yield Step(view)
            return
        if theirs.lines is None:
            arrivals = ((alone, True) for alone in by_arrival(view))
        else:
            arrivals = (dealt for dealt in deal_out(view, theirs.lines, self.entry, tolerance))
        for alone, forced in arrivals:
            copies, certain = [alone], 1
            if self.cut == "copy":
                copies, certain = split_into_copies(alone, allowed, len(theirs.lines or view.batch))
            for n, copy in enumerate(copies):
                yield Step(copy, alone.batch[0].id, forced and n < certain)


def _unweighted(stage: Stage) -> Stage:
    """A stage of a matching, with every weight taken as 1."""
    offline = tuple(replace(vertex, weight=ONE) for vertex in stage.before.offline)
    edges = edge_choices(offline)
    held = tuple(tuple((ONE, amount) for _, amount in holding) for holding in stage.before.held)

    def unweighted(arrival: Arrival) -> Arrival:
        return replace(arrival, choices=tuple(edges[choice.offers[0].vertex] for choice in arrival.choices))

    return replace(stage, batch=tuple(map(unweighted, stage.batch)), before=State(offline, held))


THE_PAPERS, ANY = Standard("regularized"), Standard("any")


def standard_of(policy: Policy) -> Standard:
    return Standard(policy.name, PAPER if policy.program is None else parse_schedule(policy.program))


def all_standards() -> list[Standard]:
    """One for each policy of the registry."""
    return [standard_of(policy) for policy in REGISTRY.values()]


def read_standard(policy: object, regularizer: object = None) -> Standard:
    names = [*REGISTRY, ANY.policy]
    if not isinstance(policy, str) or policy not in names:
        raise InputError(f"policy: expected one of {', '.join(names)}, found {describe(policy)}")
    if regularizer is None:
        return ANY if policy == ANY.policy else standard_of(read_policy(policy))
    if policy != THE_PAPERS.policy:
        raise InputError(f"regularizer: the policy {policy} has none; leave out one or the other")
    return Standard(THE_PAPERS.policy, parse_regularizer(regularizer))
