"""What `conform` found: the outcome of each case, what would pass instead, and all of that in words."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exact.model.allocation import Allocation, write_allocation
from exact.model.display import Result, Rows, counted
from exact.model.instance import Instance
from exact.model.numbers import write
from exact.oracle.cases import Case
from exact.oracle.figures import figure
from exact.oracle.judging import Judgement
from exact.oracle.protocol import requests
from exact.oracle.standards import THE_PAPERS, Standard
from exact.oracle.verdicts import Verdict, overall
from exact.oracle.wording import NEAR, Spelling, as_keyword, demands, policy_list, power_of_ten

VERDICTS = ("pass", "fail", "undecided")
LONGEST_TRANSCRIPT = 1500


@dataclass(frozen=True, repr=False)
class Outcome(Result):
    """One case as it was played. `kind` says why it failed, and `stage` where; `errors` ends its standard error."""

    case: Case
    verdict: Verdict
    reasons: tuple[str, ...]
    answers: tuple[Allocation, ...] = ()
    judgement: Judgement | None = None
    kind: str | None = None
    stage: int | None = None
    errors: tuple[str, ...] = ()

    @property
    def instance(self) -> Instance:
        """The instance that was sent."""
        return self.case.instance

    def _headline(self) -> str:
        return f"{self.case.name} ({self.instance.model}), {' '.join(line.strip() for line in self.reasons)}"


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


@dataclass(frozen=True, repr=False)
class Conformance(Result):
    """The outcome of each case that was played. `print` it for the report that `kstage conform` gives.

    `failure` is the last of `outcomes`, shrunk, or None. It is `alone` unless a fresh start passed its instance.
    """

    outcomes: tuple[Outcome, ...]
    failure: Outcome | None = None
    alone: bool = True
    remark: str | None = None
    advice: Advice = Advice()
    standard: Standard = THE_PAPERS
    both_models: bool = False

    @property
    def verdict(self) -> Verdict:
        """One of "pass", "fail" and "undecided"."""
        return overall(outcome.verdict for outcome in self.outcomes)

    @property
    def ok(self) -> bool:
        """Whether every case passed. This is also the result's truth value."""
        return self.verdict == "pass"

    def __bool__(self) -> bool:
        return self.ok

    @property
    def passes_as(self) -> tuple[str, ...]:
        """After a failure, our other policies that the implementation passes as."""
        return self.advice.passes_as

    def __str__(self) -> str:
        return "\n".join(report(self, as_keyword, "function", "The traceback"))

    def _headline(self) -> str:
        if self.failure is not None:
            return f"fail as {self.standard.name[:60]} in {self.failure._headline()}"
        return f"{self.verdict} as {self.standard.name[:60]} on {counted(len(self.outcomes), 'case')}"

    def _rows(self) -> Rows:
        """The number of each verdict, by model and group of cases. Under the standard "any", the least ratio too."""
        groups: dict[tuple[str, str], list[Outcome]] = {}
        for outcome in self.outcomes:
            groups.setdefault((outcome.instance.model, outcome.case.group), []).append(outcome)
        header, rows = ["model", "cases", *VERDICTS], []
        if self.standard.cut is None:
            header += ["least ratio", "value there", "in"]
        for key, group in groups.items():
            row = [*key, *(str(sum(outcome.verdict == verdict for outcome in group)) for verdict in VERDICTS)]
            if self.standard.cut is None:
                row += _least_ratio(group)
            rows.append(row)
        return header, rows


def _least_ratio(outcomes: list[Outcome]) -> list[str]:
    judged = [(o.judgement.ratio, o.judgement.value, o.case.name) for o in outcomes if o.judgement is not None]
    if not judged:
        return ["-"] * 3
    ratio, value, name = min(judged)
    return [figure(ratio), figure(value), name]


def findings(result: Conformance) -> dict[str, Any]:
    """The fields of a `kstage.conformance/1` document that say what was found."""

    def case(outcome: Outcome) -> dict[str, Any]:
        judgement = outcome.judgement
        return {
            "model": outcome.instance.model,
            "group": outcome.case.group,
            "name": outcome.case.name,
            "verdict": outcome.verdict,
            "ratio": None if judgement is None else write(judgement.ratio),
            "value": None if judgement is None else write(judgement.value),
        }

    failure, wider = result.failure, result.advice.tolerance
    document: dict[str, Any] = {
        "verdict": result.verdict,
        "cases": list(map(case, result.outcomes)),
        "remark": result.remark,
        "failure": None,
        "passes_as": list(result.passes_as),
        "passing_tolerance": None if wider is None else write(wider),
    }
    if failure is not None:
        document["failure"] = {
            "case": failure.case.name,
            "kind": failure.kind,
            "stage": failure.stage,
            "reasons": [line.strip() for line in failure.reasons],
            "instance": failure.instance.to_dict(),
            "answers": [write_allocation(answer) for answer in failure.answers],
            "judgement": None if failure.judgement is None else failure.judgement.to_dict(),
            "stderr": list(failure.errors),
            "alone": result.alone,
        }
    return document


def report(result: Conformance, spell: Spelling, subject: str, errors: str) -> list[str]:
    """The verdict in lines of text. `subject` names what was tested, and `errors` where its complaints go."""
    lines = [result.remark] if result.remark else []
    failure = result.failure
    if failure is None:
        return lines + _no_failure(result)
    lines += _transcript(failure, shrunk=failure.instance != result.outcomes[-1].instance)
    lines += ["", *failure.reasons]
    if failure.errors:
        lines += ["", f"{errors} ended with:", *(f"  {line}" for line in failure.errors)]
    if result.both_models and failure.case.name == "one-edge":
        other = "matching" if failure.instance.model == "configuration" else "configuration"
        lines += ["", f"If the {subject} is for {other} only, add {spell('model', other)}."]
    if not result.alone:
        lines += ["", "A fresh start passes this instance, so the fault depends on the earlier ones, or on chance."]
        lines.append("One process must serve every instance, each from a clean state.")
    return lines + _advice(result, spell)


def _no_failure(result: Conformance) -> list[str]:
    undecided = [outcome for outcome in result.outcomes if outcome.verdict == "undecided"]
    if not undecided:
        cases = counted(len(result.outcomes), "case")
        return [f"Pass: every stage of {cases} is {demands(result.standard)} within the tolerance."]
    first = undecided[0]
    where = f"{first.case.name} ({first.instance.model})"
    return [f"No case fails, but {len(undecided)} cannot be decided; the first is {where}.", *first.reasons]


def _transcript(failure: Outcome, shrunk: bool) -> list[str]:
    """What was sent and answered up to the failure, unless that is too long to read."""

    def amounts(allocation: Allocation) -> str:
        parts = (f"{i} → {c} {figure(z)}" for i, shares in allocation.items() for c, z in shares.items() if z)
        return ", ".join(parts) or "nothing"

    instance, judgement = failure.instance, failure.judgement
    vertices = counted(len(instance.offline), "offline vertex", "offline vertices")
    size = f"{vertices}, {counted(sum(map(len, instance.stages)), 'arrival')}, K = {instance.K}"
    heading = f"Case {failure.case.name} ({instance.model}), {'shrunk to' if shrunk else 'with'} {size}:"
    lines = []
    for k, request in enumerate(requests(instance)[: failure.stage]):
        lines += [f"  sent    {line}" for line in request.splitlines()]
        lines += [f"  answer  {amounts(answer)}" for answer in failure.answers[k : k + 1]]
    if judgement is not None and failure.stage and judgement.standard.cut and not judgement.standard.whole:
        lines.append(f"  ours    {amounts(judgement.stages[failure.stage - 1].reference)}")
    return [heading, *lines] if sum(map(len, lines)) <= LONGEST_TRANSCRIPT else [heading]


def _advice(result: Conformance, spell: Spelling) -> list[str]:
    advice, model = result.advice, result.outcomes[-1].instance.model
    lines = []
    if names := advice.passes_as:
        cases = counted(advice.tried, f"{model} case" if result.both_models and model == "matching" else "case")
        which = "this case" if advice.tried == 1 else f"{'all' if advice.all_tried else 'the first'} {cases}"
        lines += ["", f"It passes {which} as {policy_list(names)}: use {spell('policy', names[0])} if that is meant."]
    if advice.tolerance is not None:
        lines += ["", f"{NEAR} Every case passes with {spell('tolerance', power_of_ten(advice.tolerance))}."]
    elif (obstacle := advice.obstacle) is not None:
        case = f"{obstacle.case.name} ({obstacle.instance.model})"
        if obstacle.judgement is None:
            lines += ["", f"{NEAR} But no tolerance passes {case}:", *obstacle.reasons]
        else:
            lines += ["", f"The first failure is near the tolerance, but a slightly wider one would not pass {case}."]
    return lines
