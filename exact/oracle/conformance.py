"""An implementation driven through the cases until one fails, and that failure made small and repeatable."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from exact.errors import InputError, Undecided
from exact.model.allocation import Allocation
from exact.model.display import counted
from exact.model.documents import read_model
from exact.model.instance import Instance
from exact.model.numbers import describe, read_whole
from exact.model.parts import Model
from exact.model.paths import FilePath, naming
from exact.model.progress import Progress, silent
from exact.oracle.cases import Case, cases_for, whole_cases
from exact.oracle.feasibility import read_tolerance
from exact.oracle.functions import Function
from exact.oracle.judging import as_instance, judge_answers
from exact.oracle.nesting import retarget
from exact.oracle.outcomes import Advice, Conformance, Outcome
from exact.oracle.protocol import Implementation, Misbehaved, plain_json, read_answer, requests, spelled_out
from exact.oracle.shrinking import shrink
from exact.oracle.standards import ANY, THE_PAPERS, Standard, all_standards, read_standard
from exact.oracle.wording import Spelling, as_keyword, explain
from exact.writers.output import check_output, write_whole

SHRINKING_SECONDS, GUESSING_SECONDS = 20, 10
CLEAR = 50
"""A shortfall is clear if it is this many times what is allowed."""


def conform(
    function: Callable[..., Any],
    *,
    model: str | None = None,
    policy: str = "regularized",
    regularizer: str | None = None,
    seed: int = 0,
    hard: bool = False,
    instance: Instance | Mapping[str, Any] | None = None,
    tolerance: float | Fraction | str = 1e-6,
    timeout: float | None = None,
    save: FilePath | None = None,
    progress: Progress = silent,
) -> Conformance:
    """Test your implementation of a policy on our cases, one batch at a time, and shrink the first failure.

    `function(offline, K)` returns a function that takes each batch in turn and returns its allocation. The lists are
    those of an instance document. Both models are sent unless you name one, and an offline vertex has a "weight" only
    in matching. An exception in your code is a failure, with the traceback in `failure.errors`.

    The options are those of `kstage conform`. A function cannot be interrupted, so an answer fails the `timeout` only
    once it has come. Nothing is written unless `save` names a file for the failing instance.

    >>> import exact
    >>> def first_fit(offline, K):
    ...     room = {vertex["id"]: vertex["capacity"] for vertex in offline}
    ...     def serve(arrival):
    ...         taken = {}
    ...         for _ in range(arrival["count"]):
    ...             if free := [j for j in room if j in arrival["neighbors"] and room[j] >= 1]:
    ...                 room[free[0]] -= 1
    ...                 taken[free[0]] = taken.get(free[0], 0) + 1
    ...         return taken
    ...     return lambda batch: {arrival["id"]: serve(arrival) for arrival in batch}
    >>> exact.conform(first_fit, model="matching", policy="ranking").ok
    True
    >>> result = exact.conform(first_fit, model="matching", policy="msvv")
    >>> result.ok, result.passes_as, result.failure.instance
    (False, ('ranking',), <Instance: matching, 2 offline, 2 arrivals, K = 1>)
    """
    if timeout is not None:
        check_timeout(timeout)
    implementation = Function(function, "function", catching=True, timeout=timeout or 0)
    given = None if instance is None else Case("file", "your instance", as_instance(instance))
    plan = plan_cases(read_standard(policy, regularizer), model, seed, hard, given, as_keyword)
    if save is not None:
        check_output(save)
    result = run_plan(implementation, plan, read_tolerance(tolerance), progress)
    if save is not None and result.failure is not None:
        write_whole(save, plain_json(spelled_out(result.failure.instance)) + "\n")
    return result


def check_timeout(timeout: object) -> None:
    if not isinstance(timeout, int | float) or not 0 < timeout <= 10**6:
        found = f"{timeout:g}" if isinstance(timeout, float) else describe(timeout)
        raise InputError(f"timeout: expected seconds above 0 and up to 1,000,000, found {found}")


@dataclass(frozen=True)
class Plan:
    """The cases to play, and what they are held to.

    After a failure, the whole policies are tried on `whole_cases` of its model, or with None on the same cases.
    """

    cases: Iterable[Case]
    standard: Standard = THE_PAPERS
    whole_cases: Callable[[Model], Iterable[Case]] | None = None
    both_models: bool = False


def plan_cases(
    standard: Standard, model: str | None, seed: object, hard: bool, given: Case | None, spell: Spelling
) -> Plan:
    """The plan that the options ask for. Raises InputError if they do not go together."""
    seed = read_whole(seed, "seed", 0, 2**64 - 1)
    models: list[Model] = ["matching", "configuration"] if model is None else [read_model(model)]
    if model is not None and not standard.applies_to(models[0]):
        raise InputError(f"policy: {standard.policy} does not apply to the {models[0]} model")
    if given is None:
        chosen = (case for each in models for case in cases_for(standard, each, seed, hard))
        for_whole_code = None if standard.whole else partial(whole_cases, seed=seed)
        return Plan(chosen, standard, for_whole_code, both_models=model is None)
    if hard or given.instance.model not in models:
        clash = spell("hard", "") if hard else spell("model", models[0])
        alone = f"which runs one instance of the {given.instance.model} model"
        raise InputError(f"{clash} does not go with {spell('instance', '')}, {alone}")
    # A policy that serves arrivals in turn is sent a log in its own order.
    if standard.cut is not None:
        given = replace(given, instance=standard.entry.sees(given.instance))
    with naming(given.name):
        requests(given.instance)
    standard.fitted(given.instance)
    return Plan([given], standard)


def run_plan(
    implementation: Implementation, plan: Plan, tolerance: Fraction, progress: Progress = silent
) -> Conformance:
    """Play the cases until one fails. The implementation is stopped in the end, whatever happens."""
    result = partial(Conformance, standard=plan.standard, both_models=plan.both_models)
    outcomes, cases = [], iter(plan.cases)
    try:
        for case in cases:
            progress(f"{case.instance.model}: {case.name}")
            outcome = play(implementation, case, tolerance, plan.standard)
            outcomes.append(outcome)
            if outcome.verdict != "fail":
                continue
            advice = _advise(implementation, outcomes, cases, plan, progress)
            if len(outcomes) == 1 and case.name == "one-edge":
                return result(tuple(outcomes), outcome, advice=advice)
            if plan.whole_cases and not advice.passes_as and outcome.kind != "timeout":
                trial = plan.whole_cases(case.instance.model)
                advice = _advise_whole(implementation, trial, tolerance, advice, progress)
            smallest = _isolate(implementation, outcome, tolerance, plan.standard, progress)
            return result(tuple(outcomes), smallest or outcome, smallest is not None, advice=advice)
        try:
            return result(tuple(outcomes), remark=implementation.finish())
        except Misbehaved as error:
            failure = _misbehaviour(implementation, outcomes[-1].case, outcomes[-1].answers, error)
            return result((*outcomes[:-1], failure), failure)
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
    implementation: Implementation, played: list[Outcome], rest: Iterator[Case], plan: Plan, progress: Progress
) -> Advice:
    """The other cases are played only for as long as another policy, or a wider tolerance, passes all so far."""
    if (failed := played[-1].judgement) is None:
        return Advice()
    names, wider, obstacle = failed.passes_as, failed.passing_tolerance, None
    if plan.whole_cases:
        names = tuple(name for name in names if not read_standard(name).whole)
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
            outcome = play(implementation, case, failed.tolerance, plan.standard if wider else ANY)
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


def _advise_whole(
    implementation: Implementation, cases: Iterable[Case], tolerance: Fraction, advice: Advice, progress: Progress
) -> Advice:
    """The advice, with the whole policies that pass cases of their own. Whole code cannot take the others."""
    standards = [standard for standard in all_standards() if standard.whole]
    tried, all_tried, deadline = 0, True, time.monotonic() + GUESSING_SECONDS
    for case in cases:
        if time.monotonic() > deadline:
            all_tried = False
            break
        progress(f"looking for a whole policy that would pass: {case.name}")
        judgement = play(implementation, case, tolerance, ANY).judgement
        standards = [standard for standard in standards if judgement is not None and judgement.follows(standard)]
        if not standards:
            return advice
        tried += 1
    names = tuple(standard.policy for standard in standards)
    return replace(advice, passes_as=names, tried=tried, all_tried=all_tried)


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
