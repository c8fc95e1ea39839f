"""A judgement in sentences, for the commands and for the assertion in `exact.testing`."""

from collections.abc import Sequence
from fractions import Fraction

from exact.model.numbers import power_above
from exact.oracle.feasibility import Violation
from exact.oracle.figures import between, figure
from exact.oracle.judging import Judgement
from exact.oracle.standards import THE_PAPERS, Standard
from exact.oracle.verdicts import DIGITS

MOST_LISTED = 8
NEAR = "This is near the tolerance, and may be the accuracy of the solver."


def demands(standard: Standard) -> str:
    """What a pass says of each stage."""
    if standard.cut is None:
        return "feasible"
    return "feasible and optimal" + ("" if standard == THE_PAPERS else f" for {_named(standard)}")


def _named(standard: Standard) -> str:
    return standard.policy if standard.regularizer is None else f"the schedule {standard.regularizer!r}"


def either(names: Sequence[str]) -> str:
    return " and as ".join(names) if len(names) < 3 else f"{', '.join(names[:-1])} and {names[-1]}"


def power(tolerance: Fraction) -> str:
    """A power of ten, as an option takes it."""
    return power_above(tolerance / 2)


def hints(judgement: Judgement, option: str) -> list[str]:
    """What would pass instead. `option` is a template for the way to say so, from a `name` and a `value`."""
    if names := judgement.passes_as:
        value = names[0] if option.startswith("-") else repr(names[0])
        lines = [f"It passes as {either(names)}: use {option.format(name='policy', value=value)} if that is meant."]
    else:
        lines = []
    if (tolerance := judgement.passing_tolerance) is not None:
        lines.append(f"{NEAR} It passes with {option.format(name='tolerance', value=power(tolerance))}.")
    return lines


def explain(judgement: Judgement) -> list[str]:
    """The verdict, and what is wrong with the first stage that does not pass."""
    if judgement.ok:
        within = f"within the tolerance of {figure(judgement.tolerance)}" if judgement.tolerance else "exactly"
        return [f"Pass: every stage is {demands(judgement.standard)}, {within}."]
    if judgement.strays:
        return ["Fail: the allocation is not for this instance.", *_listed([*map(violation_text, judgement.strays)])]
    stage = next(stage for stage in judgement.stages if stage.verdict == judgement.verdict)
    if stage.verdict == "undecided" and stage.guessed:
        return [
            f"Undecided: in stage {stage.k}, the copies of arrival {stage.arrival!r} have ties to break.",
            "  No split of its amounts was found in which each is greedy. Give the copies as arrivals of their own.",
        ]
    if stage.verdict == "undecided":
        lines = [f"Undecided: stage {stage.k} is too close to call, with a shortfall {between(*stage.shortfall)}."]
        if not judgement.tolerance:
            lines.append(f"  Its optimum seems irrational, and the answer is as good as ours to {DIGITS[0]} digits.")
            lines.append("  No fraction can equal an irrational optimum: try a tolerance such as 1e-40.")
        return lines
    if stage.violations:
        return [f"Fail: stage {stage.k} is not feasible.", *_listed([*map(violation_text, stage.violations)])]
    faults = [] if stage.arrival is None else [f"arrival {stage.arrival!r} loses most. Right after it:"]
    for fault in stage.faults:
        level = f" at price {figure(fault.price)} or more" if judgement.instance.model == "configuration" else ""
        loads = f"has load {figure(fault.load)}{level}; ours is {figure(fault.reference)}"
        if figure(fault.load) == figure(fault.reference) or fault.distance < Fraction(1, 10**6):
            loads += f", {figure(fault.distance, 3)} away"
        faults.append(f"vertex {fault.vertex!r} {loads}")
    whose = "" if judgement.standard == THE_PAPERS else f" for {_named(judgement.standard)}"
    short = f"{between(*stage.shortfall)} short of its optimum{whose}, where {figure(stage.allowed, 3)} is allowed"
    return [f"Fail: stage {stage.k} is {short}.", *_listed(faults)]


def _listed(lines: list[str]) -> list[str]:
    rest = [f"and {len(lines) - MOST_LISTED:,} more"] if len(lines) > MOST_LISTED else []
    return [f"  {line}" for line in (*lines[:MOST_LISTED], *rest)]


def violation_text(violation: Violation) -> str:
    arrival, choice = (repr((name or "")[:60]) for name in (violation.arrival, violation.choice))
    excess = figure(violation.excess, 3)
    return {
        "unknown-arrival": f"there is no arrival {arrival} here",
        "unknown-choice": f"arrival {arrival} gives {excess} to {choice}, which is not one of its choices",
        "negative": f"arrival {arrival} gives {choice} an amount that is {excess} below 0",
        "count": f"arrival {arrival} exceeds its count by {excess}",
        "capacity": f"vertex {choice} exceeds its capacity by {excess}",
    }[violation.kind]
