"""What an accepted certificate establishes, in words. Both checkers use these, after they have decided."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil

from proofs_check.support.display import equals, rounded_down, show, with_decimal

NO_GUARANTEE = "No guarantee is claimed, and how the allocation was chosen is not checked."


def of_every_run(value: Fraction, optimum: Fraction, integral: bool) -> list[str]:
    feasible = "feasible and integral" if integral else "feasible"
    return [
        f"The allocation is {feasible}, and its value is {with_decimal(value)}.",
        f"The offline optimum is {with_decimal(optimum)}: an allocation and a dual solution both reach it.",
        f"The ratio is {with_decimal(value / optimum if optimum else Fraction(1))}.",
    ]


def of_paper_run(
    value: Fraction, K: int, digits: int, gaps: Fraction, guarantee: Fraction, *, duals_checked: bool
) -> list[str]:
    """The further lines for a run of the paper's algorithm. `gaps` is their sum."""
    if gaps:
        stages = f"Every stage solves its program within 1e-{digits} of the value; the last, exactly."
        ratio = rounded_down(less_the_gaps(guarantee, value, gaps))
        bound = (
            f"Γ({K})·optimum ≤ value + gaps, with Γ({K}) {equals(guarantee)}. "
            f"The gaps add up to {with_decimal(gaps)}, so the ratio that this guarantees is {ratio}, rounded down."
        )
    else:
        stages = "Every stage solves its program exactly."
        bound = f"Γ({K})·optimum ≤ value, with Γ({K}) {equals(guarantee)}."
    if duals_checked:
        bound = f"The paper's dual assignment is Γ({K})-feasible, so {bound}"
    return [stages, bound]


def less_the_gaps(guarantee: Fraction, value: Fraction, gaps: Fraction) -> Fraction:
    """The ratio that follows from guarantee·optimum ≤ value + gaps."""
    return guarantee * value / (value + gaps) if gaps else guarantee


def of_scheduled_run(schedule: str, digits: int, gaps: Fraction, *, any_greedy: bool) -> list[str]:
    """The further lines for a run of another schedule than the paper's. `gaps` is their sum."""
    solved = f"Every stage solves its program under the schedule {schedule!r}"
    no_guarantee = "No guarantee is claimed here; a table has the schedule's."
    if not gaps:
        return [f"{solved} exactly.", no_guarantee]
    greedy = "; a greedy one, exactly" if any_greedy else ""
    return [f"{solved} within 1e-{digits} of the value{greedy}.", f"The gaps add up to {show(gaps)}. {no_guarantee}"]


def rows_of_table(stages: Sequence[int]) -> str:
    """The start of a sentence about every row of a table."""
    if len(stages) == 1:
        return f"For K = {stages[0]}"
    return f"In all {len(stages)} rows (K = {min(stages)} to {max(stages)})"


def of_schedule_row(schedule: str, K: int, lower: Fraction, upper: Fraction) -> str:
    """One row of a table of schedules, with its bounds rounded outwards."""
    rounded_up = Fraction(ceil(min(upper, Fraction(1)) * 10**6), 10**6)
    return f"  {schedule!r} at K = {K}: from {rounded_down(lower)} to {rounded_down(rounded_up)}"


def of_lp(outcome: str, names: Sequence[str], figures: Sequence[Fraction]) -> list[str]:
    """`outcome` is maximum, minimum, unbounded, infeasible, or crossed for a variable whose bounds leave no room."""
    if outcome == "crossed":
        return [f"The program is infeasible: the lower bound of {names[0]!r} is above its upper bound."]
    if outcome == "infeasible":
        return [f"The program is infeasible: its rows and bounds add up to 0 ≤ {show(figures[0])}."]
    point = f"The point is feasible, and its value is {with_decimal(figures[0])}."
    if outcome == "unbounded":
        return [point, f"The program is unbounded: each step along the ray is feasible and gains {show(figures[1])}."]
    return [point, f"It is the {outcome}: the duals give the same bound."]
