"""An implementation driven through the cases until one fails, and that failure made small and repeatable."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from exact.errors import Undecided
from exact.model.allocation import Allocation
from exact.model.display import counted
from exact.model.instance import Instance
from exact.model.progress import Progress, silent
from exact.oracle.cases import Case
from exact.oracle.judging import Judgement, judge_answers, overall
from exact.oracle.nesting import retarget
from exact.oracle.protocol import Implementation, Misbehaved, read_answer, requests
from exact.oracle.shrinking import shrink
from exact.oracle.standards import ANY, THE_PAPERS, Standard, read_standard
from exact.oracle.verdicts import Verdict
from exact.oracle.wording import explain

SHRINKING_SECONDS, GUESSING_SECONDS = 20, 10
CLEAR = 50
"""A shortfall is clear if it is this many times what is allowed."""


@dataclass(frozen=True)
class Outcome:
    """One case as it was played. `kind` says why it failed, and `stage` where; `errors` ends its standard error."""

    case: Case
    verdict: Verdict
    reasons: tuple[str, ...]
    answers: tuple[Allocation, ...] = ()
    judgement: Judgement | None = None
    kind: str | None = None
    stage: int | None = None
    errors: tuple[str, ...] = ()


@dataclass(frozen=True)
class Advice:
    """What would pass in place of a failure.

    The policies in `passes_as` pass the first `tried` cases, which are `all_tried` up to the end of the failure's
    model. `tolerance` passes every case. If the failure is near but no such tolerance exists, `obstacle` shows why.
    """

    passes_as: tuple[str, ...] = ()
    tried: int = 0
    all_tried: bool = True
    tolerance: Fraction | None = None
    obstacle: Outcome | None = None


@dataclass(frozen=True)
class Conformance:
    """`failure` is the last of `outcomes`, shrunk. It is `alone` unless a fresh start passed its instance."""

    outcomes: tuple[Outcome, ...]
    failure: Outcome | None = None
    alone: bool = True
    remark: str | None = None
    advice: Advice = Advice()

    @property
    def verdict(self) -> Verdict:
        return overall(outcome.verdict for outcome in self.outcomes)


def conform(
    implementation: Implementation,
    cases: Iterable[Case],
    tolerance: Fraction,
    progress: Progress = silent,
    standard: Standard = THE_PAPERS,
) -> Conformance:
    """The implementation is stopped in the end, whatever happens."""
    outcomes, cases = [], iter(cases)
    try:
        for case in cases:
            progress(f"{case.instance.model}: {case.name}")
            outcomes.append(failure := play(implementation, case, tolerance, standard))
            if failure.verdict == "fail":
                advice = _advise(implementation, outcomes, cases, standard, progress)
                if len(outcomes) == 1 and case.name == "one-edge":
                    return Conformance(tuple(outcomes), failure, advice=advice)
                smallest = _isolate(implementation, failure, tolerance, standard, progress)
                return Conformance(tuple(outcomes), smallest or failure, smallest is not None, advice=advice)
        try:
            return Conformance(tuple(outcomes), remark=implementation.finish())
        except Misbehaved as error:
            failure = _misbehaviour(implementation, outcomes[-1].case, outcomes[-1].answers, error)
            return Conformance((*outcomes[:-1], failure), failure)
    finally:
        implementation.stop()


def play(implementation: Implementation, case: Case, tolerance: Fraction, standard: Standard = THE_PAPERS) -> Outcome:
    """No batch is sent before the one before it is answered."""
    answers: list[Allocation] = []
    instance, lines = case.instance, requests(case.instance)
    try:
        for k in range(instance.K):
            if k and case.adaptive:
                lines = requests(instance := retarget(instance, k, _loads(answers)))
            answers.append(read_answer(implementation.ask(lines[k])))
    except Misbehaved as error:
        return _misbehaviour(implementation, replace(case, instance=instance, adaptive=False), answers, error)
    played = replace(case, instance=instance, adaptive=False)
    try:
        judgement = judge_answers(instance, answers, tolerance, standard)
    except Undecided as error:
        return Outcome(played, "undecided", (f"Undecided: our own solver gave up in {error}.",), tuple(answers))
    outcome = Outcome(played, judgement.verdict, tuple(explain(judgement)), tuple(answers), judgement)
    if (stage := judgement.first_bad_stage) is None:
        return outcome
    kind = "infeasible" if judgement.stages[stage - 1].violations else "shortfall"
    return replace(outcome, kind=kind, stage=stage, errors=tuple(implementation.errors()))


def _loads(answers: Iterable[Allocation]) -> dict[str, Fraction]:
    loads: defaultdict[str, Fraction] = defaultdict(Fraction)
    for answer in answers:
        for amounts in answer.values():
            for name, amount in amounts.items():
                loads[name] += amount
    return loads


def _misbehaviour(
    implementation: Implementation, case: Case, answers: Iterable[Allocation], error: Misbehaved
) -> Outcome:
    implementation.stop()
    given = tuple(answers)
    stage = min(len(given) + 1, case.instance.K)
    reasons = (f"Fail: in stage {stage} the program {error}",)
    return Outcome(case, "fail", reasons, given, None, error.kind, stage, tuple(implementation.errors()))


def _advise(
    implementation: Implementation, played: list[Outcome], rest: Iterator[Case], standard: Standard, progress: Progress
) -> Advice:
    """The other cases are played only for as long as another policy, or a wider tolerance, passes all so far."""
    if (failed := played[-1].judgement) is None:
        return Advice()
    names, wider, obstacle = failed.passes_as, failed.passing_tolerance, None
    tried, all_tried, deadline = 1, True, time.monotonic() + GUESSING_SECONDS
    earlier = iter(played[:-1])
    while names or wider:
        if (outcome := next(earlier, None)) is None:
            if (case := next(rest, None)) is None:
                break
            if trying := bool(names) and all_tried and case.instance.model == failed.instance.model:
                trying = all_tried = time.monotonic() < deadline
            if not (trying or wider):
                break
            progress(f"looking for what would pass: {case.name}")
            outcome = play(implementation, case, failed.tolerance, standard if wider else ANY)
        else:
            trying = True
        found = outcome.judgement
        if trying:
            names = tuple(name for name in names if found is not None and found.follows(read_standard(name)))
            tried += 1
        if wider and (found is None or not found.passes_at(wider)):
            wider = None if found is None else found.passing_tolerance
            obstacle = None if wider else outcome
    return Advice(names, tried, all_tried, wider, obstacle)


def _isolate(
    implementation: Implementation, failure: Outcome, tolerance: Fraction, standard: Standard, progress: Progress
) -> Outcome | None:
    """The smallest failure of the same kind that a fresh start shows too; None if it passes the original."""
    deadline = time.monotonic() + SHRINKING_SECONDS
    wait = implementation.timeout if failure.kind == "timeout" else 0

    def go_on() -> bool:
        return time.monotonic() + wait < deadline

    def attempt(instance: Instance, fresh: bool) -> Outcome:
        progress(f"shrinking the failure: {counted(sum(map(len, instance.stages)), 'arrival')}")
        if fresh:
            implementation.stop()
        return play(implementation, replace(failure.case, instance=instance), tolerance, standard)

    if not go_on():
        return failure
    if (first := attempt(failure.case.instance, fresh=True)).verdict != "fail":
        return None
    # Starting is slow in many languages, so one process serves all attempts, unless its past proves to matter.
    for fresh in (False, True):
        fails = partial(_fails_alike, partial(attempt, fresh=fresh), first)
        smallest = shrink(first.case.instance, fails, go_on, standard.least_stages)
        if smallest == first.case.instance:
            break
        if (confirmed := attempt(smallest, fresh=True)).kind == first.kind:
            return confirmed
    return first


def _fails_alike(attempt: Callable[[Instance], Outcome], failure: Outcome, instance: Instance) -> bool:
    """A clear shortfall must stay clear, or shrinking could trade the fault for a sound solver's noise."""
    outcome = attempt(instance)
    return outcome.kind == failure.kind and _is_clear(outcome) >= _is_clear(failure)


def _is_clear(outcome: Outcome) -> bool:
    if outcome.kind != "shortfall" or outcome.judgement is None or outcome.stage is None:
        return False
    stage = outcome.judgement.stages[outcome.stage - 1]
    return stage.shortfall[0] > CLEAR * stage.allowed
