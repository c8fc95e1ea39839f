"""A whole run of another implementation, judged stage by stage."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from exact.errors import Undecided
from exact.model.allocation import Allocation, read_amounts, write_allocation
from exact.model.display import Result, Rows
from exact.model.instance import Instance, require_instance
from exact.model.numbers import ONE, power_above, write
from exact.model.progress import Progress, silent
from exact.model.state import State
from exact.oracle.feasibility import Inspector, Violation, read_tolerance, unknown_arrival
from exact.oracle.figures import between, figure, rough
from exact.oracle.logs import TheirStage, form_used, their_stages
from exact.oracle.referee import Mistake
from exact.oracle.standards import THE_PAPERS, Standard, all_standards, read_standard
from exact.oracle.verdicts import (
    StageVerdict,
    Verdict,
    feasibility_verdict,
    follows_fractional,
    fractional_verdict,
    overall,
    whole_verdict,
)
from exact.oracle.whole import follows_whole, judge_whole
from exact.policies.hindsight import offline
from exact.regularizers.recursion import gamma
from exact.stages.stage import Stage
from proofs_check import Rejected
from proofs_check.certificates.market import read_market
from proofs_check.certificates.replay import Replay
from proofs_check.support.collector import collector_paused

FINEST = Fraction(1, 10**15)
"""The least tolerance that is suggested after a fail."""
SOLVERS_ACCURACY = Fraction(1, 10**4)
"""The widest that is suggested as a rule, since a solver's default accuracy explains no more."""
COARSEST = Fraction(1, 10**3)
"""The widest that is suggested if it is only ten times the one in use."""


@dataclass(frozen=True, repr=False)
class Judgement(Result):
    """What `judge` found, with one `StageVerdict` in `stages` for each batch.

    `strays` are the arrivals in the allocation that the instance does not have, and `answers` is the allocation as it
    was given, by stage. For a whole policy, `convention` says how the run treats a vertex that cannot pay in full.
    """

    instance: Instance
    tolerance: Fraction
    optimum: Fraction
    stages: tuple[StageVerdict, ...]
    strays: tuple[Violation, ...]
    standard: Standard = THE_PAPERS
    answers: tuple[Allocation, ...] = ()
    convention: str | None = None
    _repaired: Sequence[TheirStage] = field(default=(), compare=False)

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
    def mistake(self) -> Mistake | None:
        """For a whole policy, the first wrong arrival, with its choice, the better one and their scores."""
        return next((stage.mistake for stage in self.stages if stage.mistake), None)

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

    @property
    def hides_the_order(self) -> bool:
        """Whether the allocation adds up lines of the instance's log, and so does not show what each line got."""
        return any(theirs.lines is not None for theirs in self._repaired)

    @cached_property
    def passes_as(self) -> tuple[str, ...]:
        """After a fail, our other policies that would pass. They are tried on first use."""
        if self.verdict != "fail":
            return ()
        return tuple(other.policy for other in all_standards() if other != self.standard and self.follows(other))

    @cached_property
    def passing_tolerance(self) -> Fraction | None:
        """After a fail that may be a float solver's inaccuracy, the least power of ten that passes as the tolerance."""
        if self.verdict != "fail":
            return None
        widest = max(SOLVERS_ACCURACY, min(10 * self.tolerance, COARSEST))
        # A whole policy's wrong choice may well be a near tie, but no solver is to blame for it.
        if self.standard.whole and self.tolerance:
            return None
        tolerance = Fraction(power_above(max(self.tolerance, FINEST / 10)))
        while tolerance <= widest:
            if self.passes_at(tolerance):
                return tolerance
            tolerance *= 10
        return None

    def follows(self, standard: Standard) -> bool:
        """Whether the allocation would pass by another standard."""
        if not self.feasible or standard.obstacle(self.instance):
            return False
        if standard.cut is None:
            return True
        if standard.whole:
            return follows_whole(self._repaired, standard.entry, self.tolerance)
        try:
            return all(follows_fractional(theirs, standard, self.tolerance) for theirs in self._repaired)
        except Undecided:
            return False

    def passes_at(self, tolerance: Fraction) -> bool:
        """Whether a wider tolerance would pass. Neither the repair nor the shortfall depends on it."""
        if self.strays or any(stage.shortfall[1] > tolerance * stage.worth for stage in self.stages):
            return False
        if self.standard.whole and not follows_whole(self._repaired, self.standard.entry, tolerance):
            return False
        inspector = Inspector(tolerance)
        for theirs, answer in zip(self._repaired, self.answers, strict=True):
            if inspector.inspect(replace(theirs.stage, allocation=answer)).violations:
                return False
        return True

    def to_dict(self) -> dict[str, Any]:
        """The `kstage.judgement/1` document."""
        violations: list[tuple[int | None, Violation]] = [(None, stray) for stray in self.strays]
        violations += [(stage.k, violation) for stage in self.stages for violation in stage.violations]
        return {
            "format": "kstage.judgement/1",
            "verdict": self.verdict,
            "tolerance": write(self.tolerance),
            "feasible": self.feasible,
            "violations": [
                {"stage": k, "kind": v.kind, "arrival": v.arrival, "choice": v.choice, "excess": write(v.excess)}
                for k, v in violations
            ],
            "first_bad_stage": self.first_bad_stage,
            "stages": [stage.to_dict() for stage in self.stages],
            "value": write(self.value),
            "optimum": write(self.optimum),
            "ratio": write(self.ratio),
            "guarantee": write(self.guarantee),
            "policy": self.policy,
            "regularizer": self.regularizer,
            "convention": self.convention,
            "passes_as": list(self.passes_as),
            "passing_tolerance": None if self.passing_tolerance is None else write(self.passing_tolerance),
        }

    def _headline(self) -> str:
        verdict: str = self.verdict
        if self.first_bad_stage is not None:
            verdict += f" in stage {self.first_bad_stage}"
        verdict += f" as {self.standard.name[:60]}"
        if not self.feasible:
            verdict += ", infeasible"
        return f"{verdict}, value {figure(self.value)}, ratio {figure(self.ratio)}"

    def _rows(self) -> Rows:
        if self.standard.cut is None or self.standard.whole:
            return ("stage", "value so far", "verdict"), [(s.k, figure(s.value), s.outcome) for s in self.stages]
        rows = (
            (s.k, figure(s.value), between(*s.shortfall), rough(s.allowed), rough(s.distance), s.outcome)
            for s in self.stages
        )
        return ("stage", "value so far", "shortfall", "allowed", "load distance", "verdict"), rows


def judge(
    instance: Instance | Mapping[str, Any],
    allocation: Mapping[Any, Mapping[Any, Any]],
    tolerance: float | Fraction | str = 1e-6,
    *,
    policy: str = "regularized",
    regularizer: str | None = None,
    progress: Progress = silent,
) -> Judgement:
    """Whether `allocation` (arrival → choice → amount) is a run of `policy` on `instance`, which may be a document.

    The policy is the paper's algorithm by default. `policy` and `regularizer` are those of `exact.solve`, and the
    policy "any" asks only for feasibility.

    A stage passes if it is feasible within `tolerance`, and its objective is short of the best from their own state
    by at most `tolerance` times their value. Under a whole policy, such as "msvv", each copy of an arrival must go to
    a choice with the best score. So every tie-break passes. Raises InputError for what is no allocation at all, and
    Undecided if our own solver gives up.

    >>> import exact
    >>> instance = exact.example("hard", K=2)
    >>> exact.judge(instance, {"u1": {"v1": 2.0, "v2": 2.0 + 1e-9}, "u2": {"v2": 2.0}}).ok
    True
    >>> greedy = exact.judge(instance, {"u1": {"v2": 4}})
    >>> greedy.verdict, greedy.first_bad_stage, greedy.ratio, greedy.guarantee
    ('fail', 1, Fraction(1, 2), Fraction(3, 4))
    >>> greedy.passes_as
    ('batched-greedy', 'online-greedy', 'whole-greedy', 'ranking')
    >>> exact.judge(instance, {"u1": {"v2": 4}}, policy="online-greedy")
    <Judgement: pass as online-greedy, value 4, ratio 1/2>
    >>> exact.judge(instance.to_dict(), {"u1": {"v2": 4}}, policy="msvv").mistake.better
    'v1'
    """
    instance = as_instance(instance)
    standard, allowed = read_standard(policy, regularizer), read_tolerance(tolerance)
    amounts = read_amounts(allocation)
    form = form_used(instance, amounts)
    answers = [{i.id: amounts.pop(i.id) for i in batch if i.id in amounts} for batch in form.stages]
    strays = [unknown_arrival(name, own) for name, own in amounts.items()]
    return judge_answers(instance, answers, allowed, standard, strays, progress, form)


def as_instance(instance: object) -> Instance:
    """An Instance as it is, or the one in an instance document."""
    return Instance.from_dict(instance) if isinstance(instance, Mapping) else require_instance(instance)


@collector_paused()
def judge_answers(
    instance: Instance,
    answers: Sequence[Allocation],
    tolerance: Fraction,
    standard: Standard = THE_PAPERS,
    strays: Sequence[Violation] = (),
    progress: Progress = silent,
    form: Instance | None = None,
) -> Judgement:
    """The judgement on one answer for each batch. Their ids are those of `form`, by default the instance's own."""
    standard = standard.fitted(instance)
    progress("checking feasibility")
    stages, verdicts = _repair(form or instance, answers, tolerance, standard)
    repaired = their_stages(instance, stages)
    _confirm_values(instance, repaired)

    convention = None
    if standard.whole:
        progress("comparing the scores")
        kept_to, findings = judge_whole(repaired, standard.entry, tolerance)
        convention = kept_to.name
        verdicts = [whole_verdict(*pair) for pair in zip(verdicts, findings, strict=True)]
    elif standard.cut is not None:
        verdicts = list(_fractional_verdicts(verdicts, repaired, standard, tolerance, progress))

    progress("offline optimum")
    optimum = offline(instance).value
    return Judgement(
        instance, tolerance, optimum, tuple(verdicts), tuple(strays), standard, tuple(answers), convention, repaired
    )


def _repair(
    instance: Instance, answers: Sequence[Allocation], tolerance: Fraction, standard: Standard
) -> tuple[list[Stage], list[StageVerdict]]:
    """Their stages, made exactly feasible, and whether each was feasible within the tolerance."""
    state, inspector = State.empty(instance.offline), Inspector(tolerance)
    stages, verdicts = [], []
    for k, (batch, answer) in enumerate(zip(instance.stages, answers, strict=True), 1):
        given = Stage(k, instance.K, instance.model, batch, state, answer, schedule=standard.schedule)
        inspection = inspector.inspect(given)
        stage = replace(given, allocation=inspection.allocation)
        stages.append(stage)
        verdicts.append(feasibility_verdict(stage, inspection))
        state = stage.after
    return stages, verdicts


def _confirm_values(instance: Instance, repaired: Sequence[TheirStage]) -> None:
    """The checker replays the repaired run, so that no value that is reported rests on this package alone."""
    allocation = {i: amounts for theirs in repaired for i, amounts in theirs.merged.allocation.items()}
    run = Replay(read_market(instance.to_dict()), write_allocation(allocation), "allocation")
    for k, theirs in enumerate(repaired):
        if run.value(k) != theirs.stage.value:
            raise Rejected(f"the checker finds another value after stage {k + 1}")


def _fractional_verdicts(
    feasibility: Sequence[StageVerdict],
    repaired: Sequence[TheirStage],
    standard: Standard,
    tolerance: Fraction,
    progress: Progress,
) -> Iterator[StageVerdict]:
    for verdict, theirs in zip(feasibility, repaired, strict=True):
        progress(f"stage {verdict.k} of {len(repaired)}")
        try:
            yield fractional_verdict(verdict, theirs, standard, tolerance)
        except Undecided as error:
            raise Undecided(f"stage {verdict.k}: {error}") from None
