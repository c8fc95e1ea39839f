"""A judgement in sentences, for the commands and for `exact.testing`."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from exact.model.numbers import power_above
from exact.oracle.differences import Difference
from exact.oracle.feasibility import Violation
from exact.oracle.figures import between, figure, rough
from exact.oracle.judging import Judgement
from exact.oracle.referee import CONVENTIONS, Bounds, Mistake
from exact.oracle.standards import THE_PAPERS, Standard
from exact.oracle.verdicts import DIGITS, StageVerdict

MOST_LISTED = 8
LONGEST_ID = 60
SCORE_DIGITS = (7, 12, 17)
"""Two scores are shown with the first of these numbers of digits that tells them apart."""
CLOSE_LOADS = Fraction(1, 10**6)
"""Loads that are closer than this are shown with their distance."""
NEAR = "This is near the tolerance, and may be the accuracy of the solver."

Spelling = Callable[[str, str], str]
"""How the user gives an option, from its name and its value."""


def as_flag(name: str, value: str) -> str:
    return f"--{name} {value}".rstrip()


def as_keyword(name: str, value: str) -> str:
    is_number = value[:1].isdigit()
    return f"{name}={value}" if is_number or not value else f"{name}={value!r}"


def demands(standard: Standard) -> str:
    """What a pass says of each stage."""
    if standard.cut is None:
        return "feasible"
    if standard.whole:
        return f"feasible and served as by {standard.policy}"
    return f"feasible and optimal{_for_whom(standard)}"


def _for_whom(standard: Standard) -> str:
    if standard == THE_PAPERS:
        return ""
    if standard.regularizer is None:
        return f" for {standard.policy}"
    return f" for the schedule {standard.regularizer!r}"


def policy_list(names: Sequence[str]) -> str:
    """What follows "It passes as"."""
    if len(names) < 3:
        return " and as ".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"


def power_of_ten(tolerance: Fraction) -> str:
    """A power of ten, as an option takes it."""
    return power_above(tolerance / 2)


def hints(judgement: Judgement, spell: Spelling) -> list[str]:
    """What would pass instead."""
    lines = []
    if names := judgement.passes_as:
        lines.append(f"It passes as {policy_list(names)}: use {spell('policy', names[0])} if that is meant.")
    if judgement.passing_tolerance is not None:
        lines.append(f"{NEAR} It passes with {spell('tolerance', power_of_ten(judgement.passing_tolerance))}.")
    return lines


def explain(judgement: Judgement) -> list[str]:
    """The verdict, and what is wrong with the first stage that does not pass."""
    if judgement.ok:
        within = f"within the tolerance of {figure(judgement.tolerance)}" if judgement.tolerance else "exactly"
        return [f"Pass: every stage is {demands(judgement.standard)}, {within}.", *_convention(judgement)]
    if judgement.strays:
        return ["Fail: the allocation is not for this instance.", *_listed([*map(violation_text, judgement.strays)])]
    stage = next(stage for stage in judgement.stages if stage.verdict == judgement.verdict)
    if stage.verdict == "undecided":
        return _undecided(judgement, stage)
    if stage.violations:
        return [f"Fail: stage {stage.k} is not feasible.", *_listed([*map(violation_text, stage.violations)])]
    if stage.mistake:
        heading = f"Fail: in stage {stage.k}, arrival {_quoted(stage.arrival)} is not served as by {judgement.policy}."
        return [heading, f"  {_mistake_text(stage.mistake)}", *_convention(judgement)]
    return _shortfall(judgement, stage)


def _quoted(name: str | None) -> str:
    return repr((name or "")[:LONGEST_ID])


def _listed(lines: list[str]) -> list[str]:
    shown = lines[:MOST_LISTED]
    if len(lines) > MOST_LISTED:
        shown.append(f"and {len(lines) - MOST_LISTED:,} more")
    return [f"  {line}" for line in shown]


def _convention(judgement: Judgement) -> list[str]:
    """A remark if the run was read by another convention than that of our own whole policies."""
    convention = next((each for each in CONVENTIONS if each.name == judgement.convention), None)
    if convention is None or not convention.pays_in_part:
        return []
    remark = "In this run, a vertex that cannot pay in full may still win, and pays what it has left"
    return [f"{remark}; its score counts only that." if convention.scores_the_part else f"{remark}."]


def _undecided(judgement: Judgement, stage: StageVerdict) -> list[str]:
    if stage.guessed and judgement.hides_the_order:
        return [
            f"Undecided: the allocation adds up the lines of the log, and in stage {stage.k} they have ties to break.",
            f"  No way to deal out its amounts was found that gets past arrival {_quoted(stage.arrival)}.",
            "  Give one row for each line of the log, in the log's order.",
        ]
    if stage.guessed:
        return [
            f"Undecided: in stage {stage.k}, the copies of arrival {_quoted(stage.arrival)} have ties to break.",
            "  No split of its amounts was found in which each is right. Give the copies as arrivals of their own.",
        ]
    lines = [f"Undecided: stage {stage.k} is too close to call, with a shortfall {between(*stage.shortfall)}."]
    if not judgement.tolerance:
        lines.append(f"  Its optimum seems irrational, and the answer is as good as ours to {DIGITS[0]} digits.")
        lines.append("  No fraction can equal an irrational optimum: try a tolerance such as 1e-40.")
    return lines


def _shortfall(judgement: Judgement, stage: StageVerdict) -> list[str]:
    short = f"{between(*stage.shortfall)} short of its optimum{_for_whom(judgement.standard)}"
    details = []
    if stage.arrival is not None:
        details.append(f"arrival {stage.arrival!r} loses most. Right after it:")
    details += [_fault_text(fault, judgement.instance.model == "configuration") for fault in stage.faults]
    return [f"Fail: stage {stage.k} is {short}, where {rough(stage.allowed)} is allowed.", *_listed(details)]


def _fault_text(fault: Difference, has_prices: bool) -> str:
    load, ours = figure(fault.load), figure(fault.reference)
    text = f"vertex {fault.vertex!r} has load {load}"
    if has_prices:
        text += f" at price {figure(fault.price)} or more"
    text += f"; ours is {ours}"
    if load == ours or fault.distance < CLOSE_LOADS:
        text += f", {rough(fault.distance)} away"
    return text


def _mistake_text(mistake: Mistake) -> str:
    choice, better = _quoted(mistake.choice), _quoted(mistake.better)
    amount = figure(mistake.amount or Fraction(0))
    if mistake.kind == "split":
        return f"It gives {amount} to {choice}, but a whole policy never splits a copy."
    if mistake.choice is None:
        went = "A copy of it goes nowhere" if mistake.last_copy else "It goes nowhere"
    else:
        went = f"Its last copy to {choice} goes there" if mistake.last_copy else f"It goes to {choice}"
    still = "still " if mistake.last_copy else ""
    if mistake.kind == "unaffordable":
        return f"{went} with only {amount} of the capacity left, so it does not fit."
    if mistake.kind == "out-of-order":
        shown_by = ", ".join(map(_quoted, mistake.shown_by[:MOST_LISTED]))
        more = ", …" if len(mistake.shown_by) > MOST_LISTED else ""
        return f"{went} although {better} {still}fits, and the choices of {shown_by}{more} put {better} first."
    if mistake.better_score is None:
        return f"{went}, although {better} {still}fits."
    if mistake.score is None:
        return f"{went}, although {better} {still}fits, with the score {figure(_middle(mistake.better_score))}."
    score, better_score = _told_apart(_middle(mistake.score), _middle(mistake.better_score))
    return f"{went} with the score {score}, but {better} {still}fits and has the score {better_score}."


def _middle(bounds: Bounds) -> Fraction:
    return (bounds[0] + bounds[1]) / 2


def _told_apart(one: Fraction, other: Fraction) -> tuple[str, str]:
    pairs = [(figure(one, digits), figure(other, digits)) for digits in SCORE_DIGITS]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[-1])


def violation_text(violation: Violation) -> str:
    arrival, choice, excess = _quoted(violation.arrival), _quoted(violation.choice), rough(violation.excess)
    return {
        "unknown-arrival": f"there is no arrival {arrival} here",
        "unknown-choice": f"arrival {arrival} gives {excess} to {choice}, which is not one of its choices",
        "negative": f"arrival {arrival} gives {choice} an amount that is {excess} below 0",
        "count": f"arrival {arrival} exceeds its count by {excess}",
        "capacity": f"vertex {choice} exceeds its capacity by {excess}",
    }[violation.kind]
