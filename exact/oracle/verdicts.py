"""One stage's verdict. For a fractional policy it comes from bounds on the shortfall of each of the stage's steps.

A step's *shortfall* is how much more of its objective the optimum gets than their allocation does. Our own solver
solves the step again, and `proofs_check.shortfall` derives the bounds from the two allocations.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

from exact.errors import Undecided
from exact.model.allocation import Allocation
from exact.model.display import Result, Rows
from exact.model.numbers import ONE, ZERO, write
from exact.model.progress import pulse
from exact.oracle.differences import Difference, culprits, load_distance
from exact.oracle.feasibility import Inspection, Violation
from exact.oracle.figures import between, figure, rough
from exact.oracle.logs import TheirStage
from exact.oracle.referee import Mistake
from exact.oracle.standards import Standard, Step
from exact.oracle.whole import Finding
from exact.policies.regularized import regularized
from exact.solvers.certify import replay_stage
from exact.stages.stage import Stage
from proofs_check.certificates.replay import Replay
from proofs_check.certificates.runs import check_stage
from proofs_check.shared.refusals import Rejected, Unreadable
from proofs_check.shortfall import own_gap, shortfall_bounds

Verdict = Literal["pass", "fail", "undecided"]

DIGITS = (50, 200, 800, 2000)
"""The precisions at which our own solver is tried, until the bounds decide."""
SAMPLE = 200
"""So many arrivals of a large batch are tried first, when only a yes or a no is wanted."""
NEGLIGIBLE = Fraction(1, 100)
"""Steps are not solved again while their own gaps add up to less than this share of what is allowed."""


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """The worst of several verdicts."""
    seen = set(verdicts)
    if "fail" in seen:
        return "fail"
    return "undecided" if "undecided" in seen else "pass"


@dataclass(frozen=True, repr=False)
class StageVerdict(Result):
    """Stage `k` of their run, once repaired, judged from the state that their run had reached.

    `repair` is the most that an amount was changed by to give `allocation`. Where arrivals are served one at a time,
    `arrival` is the one to blame. `guessed` says that the stage is undecided because the allocation does not show how
    that arrival's copies were served.

    A whole policy gives its first `mistake`, if any, and leaves the other fields at 0. For a fractional policy:

    - `shortfall` is a lower and an upper bound, and `allowed` the tolerance times `worth`, which is the value as the
      policy counts it.
    - `distance` is the largest difference between a load of theirs and of `reference`, our allocation.
    - `faults` has the vertices to blame, and is empty unless the shortfall is too large.
    """

    k: int
    verdict: Verdict
    value: Fraction
    shortfall: tuple[Fraction, Fraction] = (ZERO, ZERO)
    allowed: Fraction = ZERO
    distance: Fraction = ZERO
    repair: Fraction = ZERO
    violations: tuple[Violation, ...] = ()
    faults: tuple[Difference, ...] = ()
    allocation: Allocation = field(default_factory=dict)
    reference: Allocation = field(default_factory=dict)
    worth: Fraction = ZERO
    arrival: str | None = None
    guessed: bool = False
    mistake: Mistake | None = None

    @property
    def outcome(self) -> str:
        """The verdict, or "infeasible" if that is why the stage fails."""
        return "infeasible" if self.violations else self.verdict

    def to_dict(self) -> dict[str, Any]:
        faults = [
            {"vertex": f.vertex, "price": write(f.price), "load": write(f.load), "reference": write(f.reference)}
            for f in self.faults
        ]
        return {
            "stage": self.k,
            "verdict": self.verdict,
            "value": write(self.value),
            "shortfall": {"lower": write(self.shortfall[0]), "upper": write(self.shortfall[1])},
            "allowed": write(self.allowed),
            "distance": write(self.distance),
            "repair": write(self.repair),
            "faults": faults,
            "arrival": self.arrival,
            "mistake": None if self.mistake is None else self.mistake.to_dict(),
        }

    def _headline(self) -> str:
        if self.mistake:
            return f"stage {self.k}, {self.outcome} at arrival {self.mistake.arrival!r}"
        return f"stage {self.k}, {self.outcome}, shortfall {between(*self.shortfall)}, allowed {rough(self.allowed)}"

    def _rows(self) -> Rows:
        header = ("vertex", "price", "load", "ours") if self.faults else ()
        return header, ((f.vertex, figure(f.price), figure(f.load), figure(f.reference)) for f in self.faults)


def feasibility_verdict(stage: Stage, inspection: Inspection) -> StageVerdict:
    """The verdict if nothing but feasibility is asked. The other verdicts add to it."""
    allocation, violations, repair = inspection
    verdict: Verdict = "fail" if violations else "pass"
    return StageVerdict(
        stage.k, verdict, stage.value, repair=repair, violations=violations, allocation=allocation, worth=stage.value
    )


def whole_verdict(feasibility: StageVerdict, finding: Finding) -> StageVerdict:
    if finding.mistake:
        return replace(feasibility, verdict="fail", arrival=finding.mistake.arrival, mistake=finding.mistake)
    if finding.undecided is not None:
        verdict = overall([feasibility.verdict, "undecided"])
        return replace(feasibility, verdict=verdict, arrival=finding.undecided, guessed=True)
    return feasibility


@dataclass(frozen=True)
class _Bounds:
    """On the shortfall of one step, from `ours`, our solution of it."""

    step: Step
    lower: Fraction
    upper: Fraction
    ours: Stage

    @property
    def proved(self) -> Fraction:
        """A step that was only guessed at proves no shortfall."""
        return self.lower if self.step.certain else ZERO


def fractional_verdict(
    feasibility: StageVerdict, theirs: TheirStage, standard: Standard, tolerance: Fraction
) -> StageVerdict:
    """A stage passes if the shortfalls of its steps add up to at most the tolerance times its worth."""
    view = standard.view(theirs)
    worth = _worth(view)
    allowed = tolerance * worth
    steps = _sharpened(list(_first_bounds(theirs, view, standard, tolerance)), allowed, tolerance)
    lower, upper = _total(steps)
    measured = replace(
        feasibility,
        shortfall=(lower, upper),
        allowed=allowed,
        worth=worth,
        distance=max((load_distance(bounds.step.stage, bounds.ours) for bounds in steps), default=ZERO),
        reference=_reference(steps),
    )
    if upper <= allowed:
        return measured
    if lower > allowed:
        worst = max(steps, key=lambda bounds: bounds.proved)
        faults = culprits(worst.step.stage, worst.ours)
        return replace(measured, verdict="fail", arrival=worst.step.arrival, faults=faults)
    doubtful = max(steps, key=lambda bounds: bounds.upper).step
    verdict = overall([feasibility.verdict, "undecided"])
    return replace(measured, verdict=verdict, arrival=doubtful.arrival, guessed=not doubtful.certain)


def follows_fractional(theirs: TheirStage, standard: Standard, tolerance: Fraction) -> bool:
    """Whether a feasible stage would pass. A no is quick: it comes as soon as some of the arrivals lose too much."""
    view = standard.view(theirs)
    allowed = tolerance * _worth(view)
    if standard.cut == "batch" and len(view.batch) > 2 * SAMPLE and _bound(_sample(view)).lower > allowed:
        return False
    steps, lost = [], ZERO
    for bounds in _first_bounds(theirs, view, standard, tolerance):
        lost += bounds.lower
        if lost > allowed:
            return False
        steps.append(bounds)
    _, upper = _total(_sharpened(steps, allowed, tolerance))
    return upper <= allowed


def _sample(view: Stage) -> Step:
    """The first arrivals, with the others left as they are. What these could gain, the whole batch could gain too."""
    few = view.batch[:SAMPLE]
    after_the_others = view.before.after(view.batch[SAMPLE:], view.allocation)
    amounts = {arrival.id: view.allocation.get(arrival.id, {}) for arrival in few}
    return Step(replace(view, batch=few, before=after_the_others, allocation=amounts))


def _worth(view: Stage) -> Fraction:
    """An f that stays near 1 leaves little of the value in the objective, and so less may be lost."""
    return view.value * (view.curve.scale if view.curve else ONE)


def _total(steps: list[_Bounds]) -> tuple[Fraction, Fraction]:
    lower = sum((bounds.proved for bounds in steps), ZERO)
    upper = sum((bounds.upper for bounds in steps), ZERO)
    return lower, upper


def _reference(steps: Iterable[_Bounds]) -> Allocation:
    """Our solutions of the steps, added up."""
    total: Allocation = {}
    for bounds in steps:
        for arrival, amounts in bounds.ours.allocation.items():
            own = total.setdefault(arrival, {})
            for choice, amount in amounts.items():
                own[choice] = own[choice] + amount if choice in own else amount
    return total


def _first_bounds(theirs: TheirStage, view: Stage, standard: Standard, tolerance: Fraction) -> Iterator[_Bounds]:
    """Bounds on each step in turn. A single arrival whose own gap is negligible is not solved again."""
    allowed = tolerance * _worth(view)
    negligible = NEGLIGIBLE * allowed / max(len(theirs.lines or view.batch), 1)
    for step in standard.steps(theirs, view, allowed, tolerance):
        if step.arrival is None:
            yield _bound(step)
            continue
        pulse(f"arrival {step.arrival[:40]}")
        gap = _own_gap(step.stage)
        yield _Bounds(step, ZERO, gap, step.stage) if gap <= negligible else _bound(step)


def _sharpened(steps: list[_Bounds], allowed: Fraction, tolerance: Fraction) -> list[_Bounds]:
    """Bounds whose sums lie on one side of `allowed`, if our digits can make them."""

    def decided() -> bool:
        lower, upper = _total(steps)
        return allowed < lower or upper <= allowed

    def without_a_gap(bounds: _Bounds) -> _Bounds:
        may_be_optimal = bounds.lower == 0 < bounds.upper
        return replace(bounds, upper=ZERO) if may_be_optimal and _has_gap_0(bounds.step.stage) else bounds

    # More digits cannot help if even the guessed steps lose too much: that is undecided at any precision.
    if decided() or sum(bounds.lower for bounds in steps) > allowed:
        return steps
    steps = [without_a_gap(bounds) for bounds in steps]
    # At tolerance 0, more digits could only fail an answer for writing an irrational optimum with finitely many.
    if tolerance == 0:
        return steps
    with suppress(Undecided):
        for digits in DIGITS[1:]:
            if not decided():
                steps = [_bound(bounds.step, digits) if bounds.lower < bounds.upper else bounds for bounds in steps]
    return steps


def _replayed(stage: Stage) -> Replay:
    return replay_stage(stage.model, stage.before, stage.batch, stage.allocation)


def _own_gap(stage: Stage) -> Fraction:
    """An upper bound on the shortfall that needs no solver.

    A greedy stage needs thresholds for that. A full vertex gets the least price that it holds, and any other gets 0.
    """
    after = stage.after
    thresholds = {}
    for j, (vertex, held) in enumerate(zip(after.offline, after.held, strict=True)):
        is_full = held and not after.room(j)
        thresholds[vertex.id] = held[-1][0] if is_full else ZERO
    run = _replayed(stage)
    return own_gap(run, stage.curve, {name: write(thresholds[name]) for name in run.market.names})


def _bound(step: Step, digits: int = DIGITS[0]) -> _Bounds:
    """Solve the step to so many digits, and have the checker bound how far theirs is behind."""
    ours = regularized(replace(step.stage, allocation={}), digits)
    run, reference = _replayed(step.stage), _replayed(ours)
    thresholds = {name: write(ours.thresholds[name]) for name in run.market.names} if ours.thresholds else {}
    rounding = (_worth(ours) or ONE) / 10 ** (2 * digits)
    lower, upper = shortfall_bounds(run, reference, ours.curve, ours.gap or ZERO, thresholds, rounding)
    return _Bounds(step, lower, upper, ours)


def _has_gap_0(stage: Stage) -> bool:
    """Whether their own gap is 0, which shows an optimum whose denominators are too long for us to recognise."""
    try:
        check_stage(_replayed(stage), stage.curve, ZERO, {})
    except (Rejected, Unreadable):
        return False
    return True
