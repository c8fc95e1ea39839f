"""A whole run of another implementation, judged stage by stage."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from exact.errors import InputError, Undecided
from exact.model.allocation import Allocation, read_amounts, write_allocation
from exact.model.display import Result, Rows
from exact.model.instance import Instance, require_instance
from exact.model.numbers import ONE, power_above, read_number, show, write
from exact.model.progress import Progress, silent
from exact.model.state import State
from exact.oracle.feasibility import Inspector, Violation, unknown_arrival
from exact.oracle.figures import between, figure
from exact.oracle.standards import ANY, STANDARDS, THE_PAPERS, Standard, read_standard
from exact.oracle.verdicts import StageVerdict, Verdict, follows, judge_stage
from exact.policies.hindsight import offline
from exact.regularizers.recursion import gamma
from exact.stages.stage import Stage
from proofs_check.certificates.market import read_market
from proofs_check.certificates.reading import same
from proofs_check.certificates.replay import Replay

FINEST, SOLVERS_ACCURACY, COARSEST = Fraction(1, 10**15), Fraction(1, 10**4), Fraction(1, 10**3)
"""Tolerances that may be suggested: the least, the most, and the most if it is only ten times the one in use."""


@dataclass(frozen=True, repr=False)
class Judgement(Result):
    """What `judge` found. `strays` are the arrivals in the allocation that the instance does not have.

    `answers` is the allocation as it was given, by stage.
    """

    instance: Instance
    tolerance: Fraction
    optimum: Fraction
    stages: tuple[StageVerdict, ...]
    strays: tuple[Violation, ...]
    standard: Standard = THE_PAPERS
    answers: tuple[Allocation, ...] = ()

    @property
    def policy(self) -> str:
        """The policy that the allocation was held to."""
        return self.standard.policy

    @property
    def regularizer(self) -> str | None:
        """The text of its schedule, unless that is the paper's."""
        return self.standard.regularizer

    @property
    def verdict(self) -> Verdict:
        """One of "pass", "fail" and "undecided"."""
        return "fail" if self.strays else overall(stage.verdict for stage in self.stages)

    @property
    def ok(self) -> bool:
        """Whether the verdict is "pass". This is also the judgement's truth value."""
        return self.verdict == "pass"

    def __bool__(self) -> bool:
        return self.ok

    @property
    def feasible(self) -> bool:
        """Whether every constraint holds within the tolerance."""
        return not self.strays and not any(stage.violations for stage in self.stages)

    @property
    def first_bad_stage(self) -> int | None:
        """The first stage that fails, counted from 1."""
        return next((stage.k for stage in self.stages if stage.verdict == "fail"), None)

    @property
    def value(self) -> Fraction:
        """What their allocation earns, once repaired."""
        return self.stages[-1].value

    @property
    def ratio(self) -> Fraction:
        """value/optimum, and 1 where the optimum is 0."""
        return self.value / self.optimum if self.optimum else ONE

    @property
    def guarantee(self) -> Fraction:
        """Γ(K): what the paper's algorithm guarantees, whatever the policy."""
        return gamma(self.instance.K)

    @cached_property
    def passes_as(self) -> tuple[str, ...]:
        """After a fail, our other policies that would pass. They are tried on first use."""
        others = (other for other in STANDARDS.values() if other not in (self.standard, ANY))
        return tuple(other.policy for other in others if self.verdict == "fail" and self.follows(other))

    @cached_property
    def passing_tolerance(self) -> Fraction | None:
        """After a fail that may be a float solver's inaccuracy, the least power of ten that passes as the tolerance."""
        if self.verdict != "fail":
            return None
        most = max(SOLVERS_ACCURACY, min(10 * self.tolerance, COARSEST))
        tolerance = Fraction(power_above(max(self.tolerance, FINEST / 10)))
        while tolerance <= most and not self.passes_at(tolerance):
            tolerance *= 10
        return tolerance if tolerance <= most else None

    def follows(self, standard: Standard) -> bool:
        """Whether the allocation would pass by another standard."""
        if not self.feasible or not standard.applies_to(self.instance.model):
            return False
        try:
            return all(follows(stage, standard, self.tolerance) for stage in self._repaired)
        except Undecided:
            return False

    def passes_at(self, tolerance: Fraction) -> bool:
        """Whether a wider tolerance would pass. Neither the repair nor the shortfall depends on it."""
        if self.strays or any(stage.shortfall[1] > tolerance * stage.worth for stage in self.stages):
            return False
        inspector, given = Inspector(tolerance), zip(self._repaired, self.answers, strict=True)
        return not any(inspector.inspect(replace(stage, allocation=answer))[1] for stage, answer in given)

    @cached_property
    def _repaired(self) -> list[Stage]:
        instance, stages = self.instance, list[Stage]()
        for batch, found in zip(instance.stages, self.stages, strict=True):
            state = stages[-1].after if stages else State.empty(instance.offline)
            stages.append(Stage(found.k, instance.K, instance.model, batch, state, found.allocation))
        return stages

    def to_dict(self) -> dict[str, Any]:
        """The `kstage.judgement/1` document."""
        staged = [(None, v) for v in self.strays] + [(stage.k, v) for stage in self.stages for v in stage.violations]
        return {
            "format": "kstage.judgement/1",
            "verdict": self.verdict,
            "tolerance": write(self.tolerance),
            "feasible": self.feasible,
            "violations": [
                {"stage": k, "kind": v.kind, "arrival": v.arrival, "choice": v.choice, "excess": write(v.excess)}
                for k, v in staged
            ],
            "first_bad_stage": self.first_bad_stage,
            "stages": [stage.to_dict() for stage in self.stages],
            "value": write(self.value),
            "optimum": write(self.optimum),
            "ratio": write(self.ratio),
            "guarantee": write(self.guarantee),
            "policy": self.policy,
            "regularizer": self.regularizer,
            "passes_as": list(self.passes_as),
            "passing_tolerance": None if self.passing_tolerance is None else write(self.passing_tolerance),
        }

    def _headline(self) -> str:
        place = "" if self.first_bad_stage is None else f" in stage {self.first_bad_stage}"
        verdict = f"{self.verdict}{place} as {self.standard.name[:60]}{'' if self.feasible else ', infeasible'}"
        return f"{verdict}, value {figure(self.value)}, ratio {figure(self.ratio)}"

    def _rows(self) -> Rows:
        if self.standard.cut is None:
            return ("stage", "value so far", "verdict"), [(s.k, figure(s.value), s.outcome) for s in self.stages]
        rows = (
            (s.k, figure(s.value), between(*s.shortfall), figure(s.allowed, 3), figure(s.distance, 3), s.outcome)
            for s in self.stages
        )
        return ("stage", "value so far", "shortfall", "allowed", "load distance", "verdict"), rows


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    found = set(verdicts)
    return "fail" if "fail" in found else "undecided" if "undecided" in found else "pass"


def read_tolerance(value: object) -> Fraction:
    if (tolerance := read_number(value, "tolerance")) >= 1:
        raise InputError(f"tolerance: expected a number below 1, such as 1e-6, found {show(tolerance)}")
    return tolerance


def judge(
    instance: Instance,
    allocation: Mapping[Any, Mapping[Any, Any]],
    tolerance: float | Fraction | str = 1e-6,
    *,
    policy: str = "regularized",
    regularizer: str | None = None,
    progress: Progress = silent,
) -> Judgement:
    """Whether `allocation` (arrival → choice → amount) is a run of `policy` on `instance`.

    That is the paper's algorithm by default. `policy` and `regularizer` are those of `exact.solve`, and the policy
    "any" asks only for feasibility.

    A stage passes if it is feasible within `tolerance`, and its objective is short of the best from their own state
    by at most `tolerance` times their value. So every optimal allocation passes. Raises InputError for what is no
    allocation at all, and Undecided if our own solver gives up.

    >>> import exact
    >>> instance = exact.example("hard", K=2)
    >>> exact.judge(instance, {"u1": {"v1": 2.0, "v2": 2.0 + 1e-9}, "u2": {"v2": 2.0}}).ok
    True
    >>> greedy = exact.judge(instance, {"u1": {"v2": 4}})
    >>> greedy.verdict, greedy.first_bad_stage, greedy.ratio, greedy.guarantee
    ('fail', 1, Fraction(1, 2), Fraction(3, 4))
    >>> greedy.passes_as
    ('batched-greedy', 'online-greedy')
    >>> exact.judge(instance, {"u1": {"v2": 4}}, policy="online-greedy")
    <Judgement: pass as online-greedy, value 4, ratio 1/2>
    """
    require_instance(instance)
    standard, allowed = read_standard(policy, regularizer), read_tolerance(tolerance)
    amounts = read_amounts(allocation)
    answers = [{i.id: amounts.pop(i.id) for i in batch if i.id in amounts} for batch in instance.stages]
    strays = [unknown_arrival(*entry) for entry in amounts.items()]
    return judge_answers(instance, answers, allowed, standard, strays, progress)


def judge_answers(
    instance: Instance,
    answers: Sequence[Allocation],
    tolerance: Fraction,
    standard: Standard = THE_PAPERS,
    strays: Sequence[Violation] = (),
    progress: Progress = silent,
) -> Judgement:
    """The judgement on one answer for each batch."""
    standard = standard.fitted(instance.model, instance.K)
    state, inspector, stages = State.empty(instance.offline), Inspector(tolerance), []
    for k, (batch, answer) in enumerate(zip(instance.stages, answers, strict=True), 1):
        progress(f"stage {k} of {instance.K}")
        try:
            given = Stage(k, instance.K, instance.model, batch, state, answer)
            verdict, repaired = judge_stage(given, inspector, standard)
        except Undecided as error:
            raise Undecided(f"stage {k}: {error}") from None
        stages.append(verdict)
        state = repaired.after
    whole = write_allocation({i: amounts for stage in stages for i, amounts in stage.allocation.items()})
    run = Replay(read_market(instance.to_dict()), whole, "allocation")
    for stage in stages:
        same(f"the value after stage {stage.k}", stage.value, run.value(stage.k - 1))
    progress("offline optimum")
    return Judgement(
        instance, tolerance, offline(instance).value, tuple(stages), tuple(strays), standard, tuple(answers)
    )
