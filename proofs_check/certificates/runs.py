"""What a `kstage.run/1` document claims, and the order in which each claim is derived again.

Every run claims that its allocation is feasible and has its value, that the offline optimum is as stated, and that the
ratio is their quotient. A fractional run of the policy `regularized` also claims that each stage is within its gap of
the optimum of that stage's program. Under the paper's own schedule it further claims the guarantee Γ(K).
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from proofs_check.certificates.duals import require_feasible
from proofs_check.certificates.gaps import EXACTLY, Greedy, Regularized
from proofs_check.certificates.market import Market, read_market
from proofs_check.certificates.reading import array, number, record, same, string, whole
from proofs_check.certificates.replay import Replay
from proofs_check.shared import formulas
from proofs_check.shared.curves import Curve
from proofs_check.shared.numbers import MAX_DIGITS
from proofs_check.shared.refusals import Rejected, Unreadable
from proofs_check.shared.schedules import PAPER, Schedule, parse_schedule
from proofs_check.support import statements
from proofs_check.support.display import show

EVERY_RUN = ("format", "policy", "instance", "allocation", "value", "offline", "ratio")

_LEAST_BITS = 128
_SPARE_BITS = 52


def check_run(document: dict[str, Any]) -> list[str]:
    """Raises Rejected at the first claim that does not hold. Otherwise returns what is established, in words."""
    integral = document.get("integral") is True
    follows_schedule = _check_fields(document, integral)

    market = read_market(document["instance"])
    run = Replay(market, document["allocation"], "allocation")
    if integral and not run.is_integral():
        raise Rejected("allocation: claimed to be integral, but an amount is not a whole number")
    value = run.value()
    same("value", number(document["value"], "value"), value)
    optimum = check_offline(market, document["offline"])
    same("ratio", number(document["ratio"], "ratio"), value / optimum if optimum else Fraction(1))

    lines = statements.of_every_run(value, optimum, integral)
    if not follows_schedule:
        return [*lines, statements.NO_GUARANTEE]
    if "regularizer" in document:
        return lines + _check_schedule(document, run)
    return lines + _check_guarantee(document, run, optimum)


def _check_fields(document: dict[str, Any], integral: bool) -> bool:
    """Require the fields that this kind of run has, and no others. Returns whether it claims to follow a schedule.

    Any other policy's name is only a label, and so is a seed: neither is held against the allocation.
    """
    policy = string(document.get("policy"), "policy", "a name")
    if not policy:
        raise Rejected("policy: the name is empty")
    follows_schedule = policy == "regularized" and not integral
    if follows_schedule:
        promise = "regularizer" if "regularizer" in document else "guarantee"
        record(document, "the run", (*EVERY_RUN, "digits", "gaps", "thresholds", promise))
    else:
        record(document, "the run", EVERY_RUN, ("integral", "seed") if integral else ("seed",))
    seed = number(document.get("seed", 0), "seed")
    if seed.denominator != 1:
        raise Rejected(f"seed: {show(seed)} is not a whole number")
    return follows_schedule


def check_offline(market: Market, document: object) -> Fraction:
    """The offline optimum. The best in hindsight is one greedy stage with every arrival in it, and a gap of 0."""
    fields = record(document, "offline", ("allocation", "thresholds", "value"))
    in_one_batch = market._replace(stages=[[arrival for batch in market.stages for arrival in batch]])
    best = Replay(in_one_batch, fields["allocation"], "offline allocation")
    value = best.value()
    same("offline value", number(fields["value"], "offline value"), value)
    gap = _last_stage(best, fields["thresholds"], "offline thresholds").gap()
    if gap:
        raise Rejected(f"offline: {show(value)} is claimed optimal, but the dual bound is {show(gap)} higher")
    return value


def _check_guarantee(document: dict[str, Any], run: Replay, optimum: Fraction) -> list[str]:
    """The claims of a run of the paper's algorithm, which end in Γ(K)·optimum ≤ value + gaps."""
    K, value = len(run.steps), run.value()
    digits, gaps = _read_gaps(document, K, PAPER)
    stages = _check_gaps(run, PAPER, digits, gaps)
    last = _last_stage(run, document["thresholds"], "thresholds")
    same(f"the gap of stage {K}", Fraction(0), last.gap())

    guarantee, total_gap = number(document["guarantee"], "guarantee"), _total(gaps)
    excess = guarantee * optimum - value - total_gap
    if excess > 0:
        raise Rejected(f"guarantee: {show(guarantee)} of the optimum exceeds value + gaps by {show(excess)}")
    require_feasible(stages, last, guarantee, _precision(run, gaps))
    same("guarantee", guarantee, formulas.gamma(K))
    return statements.of_paper_run(value, K, digits, total_gap, guarantee, duals_checked=True)


def _check_schedule(document: dict[str, Any], run: Replay) -> list[str]:
    """The claims of a run of another schedule. Any of its stages may be greedy, and then has its own thresholds."""
    K = len(run.steps)
    schedule = read_schedule(document["regularizer"], K)
    digits, gaps = _read_gaps(document, K, schedule)
    stages = _check_gaps(run, schedule, digits, gaps)
    for k, thresholds in enumerate(_for_each_stage(document["thresholds"], "thresholds", K)):
        place = f"thresholds of stage {k + 1}"
        if schedule.at(k + 1, K) is None:
            same(f"the gap of stage {k + 1}", Fraction(0), Greedy(run, k, run.offered(k), thresholds, place).gap())
        elif thresholds is not None:
            raise Rejected(f"{place}: expected null, since the stage has a regularizer")
    return statements.of_scheduled_run(schedule.text, digits, _total(gaps), any_greedy=len(stages) < K)


def _read_gaps(document: dict[str, Any], K: int, schedule: Schedule) -> tuple[int, list[Fraction]]:
    """The digits and the gaps that are claimed. A greedy stage is a linear program, so it must be solved exactly."""
    digits = whole(document["digits"], "digits", MAX_DIGITS)
    gaps = [number(gap, "gaps") for gap in _for_each_stage(document["gaps"], "gaps", K)]
    for k, gap in enumerate(gaps, 1):
        if gap and schedule.at(k, K) is None:
            kind = "the last" if schedule is PAPER else "a greedy"
            raise Rejected(f"stage {k}: {kind} stage's gap must be 0, but {show(gap)} is claimed")
    return digits, gaps


def _check_gaps(run: Replay, schedule: Schedule, digits: int, gaps: list[Fraction]) -> list[Regularized]:
    """Check that each stage with a regularizer is within its gap, and that the gap is as small as the digits say."""
    stages, bits, accuracy = list(_regularized_stages(run, schedule)), _precision(run, gaps), 10**digits
    for stage in stages:
        gap, place = gaps[stage.k], f"stage {stage.k + 1}"
        # This is gap > value·scale/10^digits, with no division.
        if gap and gap * run.value_unit * accuracy > run.totals[stage.k] * stage.curve.scale:
            allowed = show(run.value(stage.k) * stage.curve.scale / accuracy)
            raise Rejected(f"{place}: claimed {digits} digits, but the gap {show(gap)} is above {allowed}")
        stage.require_gap(gap, bits, place)
    return stages


def check_stage(run: Replay, curve: Curve | None, gap: Fraction, thresholds: object) -> None:
    """Check the last batch of `run` alone, as a stage with this regularizer, or with None as a greedy stage."""
    if curve:
        Regularized(run, len(run.steps) - 1, curve).require_gap(gap, _precision(run, [gap]), "the stage")
    else:
        same("the gap of the last stage", gap, _last_stage(run, thresholds, "thresholds").gap())


def exact_gaps(instance: object, allocation: object, thresholds: object) -> tuple[Fraction, list[Fraction]]:
    """The value and the paper's gaps of any feasible run, optimal or not, with nothing rounded."""
    run = Replay(read_market(instance), allocation, "allocation")
    gaps = [stage.gap(EXACTLY)[0] for stage in _regularized_stages(run, PAPER)]
    return run.value(), [*gaps, _last_stage(run, thresholds, "thresholds").gap()]


def read_schedule(value: object, K: int, place: str = "regularizer") -> Schedule:
    """The schedule that a field names. Raises Rejected unless it has an entry for each of K stages."""
    try:
        schedule = parse_schedule(string(value, place, "the text of a schedule"))
        schedule.require_fits(K)
    except ValueError as error:
        raise Rejected(f"{place}: {error}") from None
    except OverflowError as error:
        raise Unreadable(f"{place}: {error}") from None
    return schedule


def _last_stage(run: Replay, thresholds: object, place: str) -> Greedy:
    """The last stage as a greedy one. Its thresholds name every vertex, whether or not the batch sees it."""
    return Greedy(run, len(run.steps) - 1, range(len(run.capacities)), thresholds, place)


def _regularized_stages(run: Replay, schedule: Schedule) -> Iterator[Regularized]:
    K = len(run.steps)
    for k in range(K):
        curve = schedule.at(k + 1, K)
        if curve is not None:
            yield Regularized(run, k, curve)


def _for_each_stage(value: object, place: str, K: int) -> list[Any]:
    entries = array(value, place)
    if len(entries) != K:
        raise Rejected(f"{place}: claimed {len(entries)} stages, but the instance has {K}")
    return entries


def _total(gaps: list[Fraction]) -> Fraction:
    return sum((gap for gap in gaps if gap), Fraction(0))


def _precision(run: Replay, gaps: list[Fraction]) -> int:
    """A number of bits at which rounding is far below the least gap claimed. A poor choice costs only time.

    One rounding error weighs at most all the counts times the dearest offer.
    """
    all_counts = sum(copies for batch in run.demands for copies, _, _ in batch)
    weight = all_counts.bit_length() + run.market.offer_bits - run.value_unit.bit_length()
    needed = [weight + gap.denominator.bit_length() - gap.numerator.bit_length() for gap in gaps if gap]
    return _SPARE_BITS + max([_LEAST_BITS, *needed])
