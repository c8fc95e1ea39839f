"""One stage's verdict, from bounds on the shortfall of each of its steps that `proofs_check` derives."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, Literal

from exact.errors import Undecided
from exact.model.allocation import Allocation
from exact.model.display import Result, Rows
from exact.model.numbers import ONE, ZERO, write
from exact.model.progress import pulse
from exact.oracle.differences import Difference, culprits, load_distance
from exact.oracle.feasibility import Inspector, Violation
from exact.oracle.figures import between, figure
from exact.oracle.standards import Standard, Step
from exact.policies.regularized import regularized
from exact.solvers.certify import replay_stage
from exact.stages.stage import Stage
from proofs_check.certificates.runs import check_stage
from proofs_check.shared.refusals import Rejected, Unreadable
from proofs_check.shortfall import own_gap, shortfall_bounds

Verdict = Literal["pass", "fail", "undecided"]

DIGITS = (50, 200, 800, 2000)
SAMPLE = 200
"""So many arrivals of a large batch are tried first, when only a yes or a no is wanted."""


@dataclass(frozen=True, repr=False)
class StageVerdict(Result):
    """Stage `k` of their run, once repaired, held against the optimum from the state that their run had reached.

    `shortfall` is a lower and an upper bound, and `allowed` the tolerance times `worth`, which is the value as the
    policy counts it. `distance` is the largest difference between a load of theirs and of `reference`, our allocation.
    `repair` is the most that an amount was changed by to give `allocation`. `faults` is empty unless the shortfall is
    too large. Where arrivals are served one at a time, they are those of `arrival`, which falls shortest.
    `guessed` says that the bounds are apart because no split among that arrival's copies was found.
    """

    k: int
    verdict: Verdict
    value: Fraction
    shortfall: tuple[Fraction, Fraction]
    allowed: Fraction
    distance: Fraction
    repair: Fraction
    violations: tuple[Violation, ...]
    faults: tuple[Difference, ...]
    allocation: Allocation
    reference: Allocation
    worth: Fraction = ZERO
    arrival: str | None = None
    guessed: bool = False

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
        }

    def _headline(self) -> str:
        return f"stage {self.k}, {self.outcome}, shortfall {between(*self.shortfall)}, allowed {figure(self.allowed, 3)}"

    def _rows(self) -> Rows:
        rows = ((f.vertex, figure(f.price), figure(f.load), figure(f.reference)) for f in self.faults)
        return ("vertex", "price", "load", "ours") if self.faults else (), rows


@dataclass(frozen=True)
class _Bounds:
    """On the shortfall of one step, from `ours`, our solution of it."""

    step: Step
    lower: Fraction
    upper: Fraction
    ours: Stage

    @property
    def proved(self) -> Fraction:
        return self.lower if self.step.certain else ZERO


def judge_stage(given: Stage, inspector: Inspector, standard: Standard) -> tuple[StageVerdict, Stage]:
    """The verdict on the stage as it was given, and the repaired stage, whose state is the one to carry on."""
    allocation, violations, repair = inspector.inspect(given)
    theirs = replace(given, allocation=allocation, schedule=standard.schedule)
    view = theirs if standard.weighted else standard.view(theirs)
    allowed = inspector.tolerance * (worth := _worth(view))
    bound = _bound if standard.cut == "batch" else partial(_bound_quickly, _negligible(view, standard, allowed))
    steps = _sharpened([*map(bound, standard.steps(view, allowed))], allowed, inspector.tolerance)
    lower, upper = _total(steps)
    verdict: Verdict = "fail" if violations or lower > allowed else "pass" if upper <= allowed else "undecided"
    worst = max(steps, key=lambda found: found.proved if lower > allowed else found.upper, default=None)
    distance = max((load_distance(found.step.stage, found.ours) for found in steps), default=ZERO)
    faults = culprits(worst.step.stage, worst.ours) if worst and lower > allowed else ()
    arrival, guessed = (worst.step.arrival, not worst.step.certain) if worst and upper > allowed else (None, False)
    figures = theirs.value, (lower, upper), allowed, distance, repair, tuple(violations), faults, allocation
    return StageVerdict(given.k, verdict, *figures, _reference(steps), worth, arrival, guessed), theirs


def follows(theirs: Stage, standard: Standard, tolerance: Fraction) -> bool:
    """Whether a feasible stage would pass. A no is quick: it comes as soon as some of the arrivals lose too much."""
    view = standard.view(theirs)
    allowed, lost, steps = tolerance * _worth(view), ZERO, []
    if standard.cut == "batch" and len(view.batch) > 2 * SAMPLE:
        # Whatever a few arrivals could gain with the others left as they are, the whole batch could gain too.
        few, others = view.batch[:SAMPLE], view.before.after(view.batch[SAMPLE:], view.allocation)
        amounts = {i.id: view.allocation.get(i.id, {}) for i in few}
        if _bound(Step(replace(view, batch=few, before=others, allocation=amounts))).lower > allowed:
            return False
    for found in map(partial(_bound_quickly, _negligible(view, standard, allowed)), standard.steps(view, allowed)):
        if (lost := lost + found.proved) > allowed:
            return False
        steps.append(found)
    return _total(_sharpened(steps, allowed, tolerance))[1] <= allowed


def _worth(view: Stage) -> Fraction:
    """An f that stays near 1 leaves little of the value in the objective, and so less may be lost."""
    return view.value * (view.curve.scale if view.curve else ONE)


def _total(steps: list[_Bounds]) -> tuple[Fraction, Fraction]:
    return sum((found.proved for found in steps), ZERO), sum((found.upper for found in steps), ZERO)


def _reference(steps: Iterable[_Bounds]) -> Allocation:
    total: Allocation = {}
    for found in steps:
        for i, amounts in found.ours.allocation.items():
            held = total.setdefault(i, {})
            held |= {c: held.get(c, ZERO) + amount for c, amount in amounts.items()}
    return total


def _sharpened(steps: list[_Bounds], allowed: Fraction, tolerance: Fraction) -> list[_Bounds]:
    """Bounds whose sums lie on one side of `allowed`, if our digits can make them."""

    def settled() -> bool:
        lower, upper = _total(steps)
        return not lower <= allowed < upper

    if not settled():
        steps = [replace(s, upper=ZERO) if s.lower == 0 < s.upper and _is_stationary(s.step) else s for s in steps]
    # At tolerance 0, more digits could only fail an answer for writing an irrational optimum with finitely many.
    with suppress(Undecided):
        for digits in DIGITS[1:] if tolerance else ():
            if not settled():
                steps = [_bound(found.step, digits) if found.lower < found.upper else found for found in steps]
    return steps


def _negligible(view: Stage, standard: Standard, allowed: Fraction) -> Fraction:
    """A shortfall that every step could have and leave nearly all of `allowed`."""
    return allowed / 100 / (1 if standard.cut == "batch" else len(view.batch) or 1)


def _bound_quickly(negligible: Fraction, step: Step) -> _Bounds:
    """If their own gap is negligible, their solution serves as ours, and nothing is solved."""
    stage = step.stage
    if step.arrival is not None:
        pulse(f"arrival {step.arrival[:40]}")
    run, floors = replay_stage(stage.model, stage.before, stage.batch, stage.allocation), {}
    for j, (vertex, held) in enumerate(zip(stage.after.offline, stage.after.held, strict=True)):
        floors[vertex.id] = held[-1][0] if held and not stage.after.room(j) else ZERO
    if (gap := own_gap(run, stage.curve, {name: write(floors[name]) for name in run.market.names})) <= negligible:
        return _Bounds(step, ZERO, gap, stage)
    return _bound(step)


def _bound(step: Step, digits: int = DIGITS[0]) -> _Bounds:
    theirs, ours = step.stage, regularized(replace(step.stage, allocation={}), digits)
    run, reference = (replay_stage(s.model, s.before, s.batch, s.allocation) for s in (theirs, ours))
    thresholds = {name: write(ours.thresholds[name]) for name in run.market.names} if ours.thresholds else {}
    slack = (_worth(ours) or ONE) / 10 ** (2 * digits)
    return _Bounds(step, *shortfall_bounds(run, reference, ours.curve, ours.gap or ZERO, thresholds, slack), ours)


def _is_stationary(step: Step) -> bool:
    """Whether their own gap is 0, which shows an optimum whose denominators are too long for us to recognise."""
    stage = step.stage
    try:
        check_stage(replay_stage(stage.model, stage.before, stage.batch, stage.allocation), stage.curve, ZERO, {})
    except (Rejected, Unreadable):
        return False
    return True
