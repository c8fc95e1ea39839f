"""What a `kstage.run/1` document claims, and the order in which each claim is derived again."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from proofs_check.certificates.budget import Metered, spend
from proofs_check.certificates.duals import require_feasible
from proofs_check.certificates.gaps import Greedy, Regularized
from proofs_check.certificates.market import Market, read_market
from proofs_check.certificates.reading import array, number, record, same, string, whole
from proofs_check.certificates.replay import Replay
from proofs_check.shared import formulas
from proofs_check.shared.curves import Curve
from proofs_check.shared.numbers import MAX_DIGITS, longest
from proofs_check.shared.refusals import Rejected, Unreadable
from proofs_check.shared.schedules import PAPER, Schedule, parse_schedule
from proofs_check.support.display import equals, glance, rounded_down, show

POLICIES = ("regularized", "batched-greedy", "online-greedy", "balance", "water-filling", "external")
EVERY_RUN = ("format", "policy", "instance", "allocation", "value", "offline", "ratio")

Promise = tuple[int, int, Fraction, Fraction]
"""Of a run of the paper's algorithm: K, the digits, the sum of the gaps, and Γ(K)."""


def check_run(document: dict[str, Any]) -> list[str]:
    integral, named = document.get("integral") is True, "regularizer" in document
    if not (policy := string(document.get("policy"), "policy", "a name")):
        raise Rejected("policy: the name is empty")
    # Any other name is only a label, and so is a seed: neither is held against the allocation.
    followed = policy == "regularized" and not integral
    evidence = ("digits", "gaps", "thresholds", "regularizer" if named else "guarantee") if followed else ()
    record(
        document,
        "the run",
        (*EVERY_RUN, *evidence),
        ("integral", "seed") if integral else () if followed else ("seed",),
    )
    if (seed := number(document.get("seed", 0), "seed")).denominator != 1:
        raise Rejected(f"seed: {show(seed)} is not a whole number")
    market = read_market(document["instance"])
    run = Replay(market, document["allocation"], "allocation")
    if integral and not run.is_integral():
        raise Rejected("allocation: claimed to be integral, but an amount is not a whole number")
    value = run.value()
    same("value", number(document["value"], "value"), value)
    optimum = check_offline(market, document["offline"])
    ratio = value / optimum if optimum else Fraction(1)
    same("ratio", number(document["ratio"], "ratio"), ratio)
    if not followed:
        return run_facts(value, optimum, integral, None)
    if named:
        return run_facts(value, optimum, integral, None)[:-1] + _check_schedule(document, run)
    return run_facts(value, optimum, integral, _check_guarantee(document, run, optimum))


def run_facts(value: Fraction, optimum: Fraction, integral: bool, promise: Promise | None) -> list[str]:
    """What an accepted run establishes, in words."""
    lines = [
        f"The allocation is feasible{' and integral' if integral else ''}, and its value is {glance(value)}.",
        f"The offline optimum is {glance(optimum)}: an allocation and a dual solution both reach it.",
        f"The ratio is {glance(value / optimum if optimum else Fraction(1))}.",
    ]
    if promise is None:
        return [*lines, "No guarantee is claimed, and how the allocation was chosen is not checked."]
    K, digits, gaps, guarantee = promise
    bound = f"Γ({K})·optimum ≤ value{' + gaps' if gaps else ''}, with Γ({K}) {equals(guarantee)}."
    if gaps:
        really = rounded_down(less_the_gaps(guarantee, value, gaps))
        bound += f" The gaps add up to {glance(gaps)}, so the ratio that this guarantees is {really}, rounded down."
    return [
        *lines,
        f"Every stage solves its program {_within(digits, gaps, '; the last, exactly')}.",
        f"The paper's dual assignment is Γ({K})-feasible, so {bound}",
    ]


def less_the_gaps(guarantee: Fraction, value: Fraction, gaps: Fraction) -> Fraction:
    """The ratio that follows from guarantee·optimum ≤ value + gaps."""
    return guarantee * value / (value + gaps) if gaps else guarantee


def _within(digits: int, gaps: Fraction, greedy: str) -> str:
    return f"within 1e-{digits} of the value{greedy}" if gaps else "exactly"


def check_offline(market: Market, document: object) -> Fraction:
    """The offline optimum: a greedy stage, with all arrivals in one batch."""
    fields = record(document, "offline", ("allocation", "thresholds", "value"))
    whole_market = market._replace(stages=[[arrival for batch in market.stages for arrival in batch]])
    best = Replay(whole_market, fields["allocation"], "offline allocation")
    same("offline value", number(fields["value"], "offline value"), value := best.value())
    if gap := _last(best, fields["thresholds"], "offline thresholds").gap():
        raise Rejected(f"offline: {show(value)} is claimed optimal, but the dual bound is {show(gap)} higher")
    return value


def check_stage(run: Replay, curve: Curve | None, gap: Fraction, thresholds: object) -> None:
    """The last batch of `run` alone, as a stage with this regularizer, or as a greedy stage."""
    if curve:
        Regularized(run, len(run.steps) - 1, curve).require_gap(gap, _precision(run, [gap]), "the stage")
    else:
        same("the gap of the last stage", gap, _last(run, thresholds, "thresholds").gap())


def exact_gaps(instance: object, allocation: object, thresholds: object) -> tuple[Fraction, list[Fraction]]:
    """The value and the paper's gaps of any feasible run, optimal or not, with nothing rounded."""
    run = Replay(read_market(instance), allocation, "allocation")
    gaps = [stage.gap(0)[0] for stage in _regularized(run, PAPER)]
    return run.value(), [*gaps, _last(run, thresholds, "thresholds").gap()]


def read_schedule(value: object, K: int, place: str = "regularizer") -> Schedule:
    try:
        schedule = parse_schedule(string(value, place, "the text of a schedule"))
        schedule.require_fits(K)
    except ValueError as error:
        raise Rejected(f"{place}: {error}") from None
    except OverflowError as error:
        raise Unreadable(f"{place}: {error}") from None
    return schedule


def _last(run: Replay, thresholds: object, place: str) -> Greedy:
    return Greedy(run, len(run.steps) - 1, range(len(run.capacities)), thresholds, place)


def _regularized(run: Replay, schedule: Schedule) -> Iterator[Regularized]:
    K = len(run.steps)
    return (Regularized(run, k, curve) for k in range(K) if (curve := schedule.at(k + 1, K)))


def _check_gaps(document: dict[str, Any], run: Replay, schedule: Schedule) -> tuple[list[Regularized], int, Fraction]:
    """The stages that have a regularizer, the precision at which they were tried, and the sum of the gaps."""
    K, digits = len(run.steps), whole(document["digits"], "digits", MAX_DIGITS)
    gaps = [number(gap, "gaps") for gap in _for_each_stage(document["gaps"], "gaps", K)]
    for k, gap in enumerate(gaps, 1):
        if gap and not schedule.at(k, K):
            kind = "the last" if schedule is PAPER else "a greedy"
            raise Rejected(f"stage {k}: {kind} stage's gap must be 0, but {show(gap)} is claimed")
    stages, bits, share = list(_regularized(run, schedule)), _precision(run, gaps), 10**digits
    for stage in stages:
        gap, place = gaps[stage.k], f"stage {stage.k + 1}"
        if gap and gap * run.value_unit * share > run.totals[stage.k] * Metered(stage.curve.scale):
            allowed = show(run.value(stage.k) * stage.curve.scale / share)
            raise Rejected(f"{place}: claimed {digits} digits, but the gap {show(gap)} is above {allowed}")
        stage.require_gap(gap, bits, place)
    return stages, bits, sum(filter(None, gaps), Metered())


def _for_each_stage(value: object, place: str, K: int) -> list[Any]:
    if len(entries := array(value, place)) != K:
        raise Rejected(f"{place}: claimed {len(entries)} stages, but the instance has {K}")
    return entries


def _check_schedule(document: dict[str, Any], run: Replay) -> list[str]:
    K = len(run.steps)
    schedule = read_schedule(document["regularizer"], K)
    stages, _, total = _check_gaps(document, run, schedule)
    for k, entry in enumerate(_for_each_stage(document["thresholds"], "thresholds", K)):
        place = f"thresholds of stage {k + 1}"
        if not schedule.at(k + 1, K):
            same(f"the gap of stage {k + 1}", Fraction(0), Greedy(run, k, run.offered(k), entry, place).gap())
        elif entry is not None:
            raise Rejected(f"{place}: expected null, since the stage has a regularizer")
    within = _within(
        whole(document["digits"], "digits", MAX_DIGITS), total, "; a greedy one, exactly" * (len(stages) < K)
    )
    return [
        f"Every stage solves its program under the schedule {schedule.text!r} {within}.",
        f"The gaps add up to {show(total)}. " * bool(total)
        + "No guarantee is claimed here; a table has the schedule's.",
    ]


def _check_guarantee(document: dict[str, Any], run: Replay, optimum: Fraction) -> Promise:
    K, value = len(run.steps), run.value()
    stages, bits, total = _check_gaps(document, run, PAPER)
    last = _last(run, document["thresholds"], "thresholds")
    same(f"the gap of stage {K}", Fraction(0), last.gap())
    guarantee = number(document["guarantee"], "guarantee")
    if (excess := guarantee * optimum - value - total) > 0:
        raise Rejected(f"guarantee: {show(guarantee)} of the optimum exceeds value + gaps by {show(excess)}")
    require_feasible(stages, last, guarantee, bits)
    same("guarantee", guarantee, formulas.gamma(K))
    return K, whole(document["digits"], "digits", MAX_DIGITS), total, guarantee


def _precision(run: Replay, gaps: list[Fraction]) -> int:
    """Bits at which rounding is far below the least gap claimed. A poor choice costs only time."""
    counts = [copies for batch in run.demands for copies, _, _ in batch]
    spend(len(counts), run.share_bits)
    weight = longest([sum(counts)]) + run.market.price_bits + run.market.amount_bits - run.value_unit.bit_length()
    return 52 + max([128, *(weight + gap.denominator.bit_length() - gap.numerator.bit_length() for gap in gaps if gap)])
