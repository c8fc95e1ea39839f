"""What a `kstage.run/1` document claims, and the order in which each claim is derived again."""

from fractions import Fraction
from typing import Any

from proofs_check.certificates.duals import Dual, Thresholds
from proofs_check.certificates.market import Market, read_market
from proofs_check.certificates.reading import MAX_DIGITS, Rejected, array, known, number, record, same, show, whole
from proofs_check.certificates.replay import Replay

POLICIES = ("regularized", "batched-greedy", "online-greedy", "balance", "water-filling")
EVERY_RUN = ("format", "policy", "instance", "allocation", "value", "offline", "ratio")
GUARANTEED_RUN = (*EVERY_RUN, "digits", "gaps", "thresholds", "guarantee")


def check_run(document: dict[str, Any]) -> list[str]:
    integral = document.get("integral") is True
    guaranteed = known(document.get("policy"), "policy", POLICIES) == "regularized" and not integral
    record(document, "the run", GUARANTEED_RUN if guaranteed else EVERY_RUN, ("integral",) if integral else ())
    market = read_market(document["instance"])
    run = Replay(market, document["allocation"], "allocation")
    if integral and not run.integral:
        raise Rejected("allocation: claimed to be integral, but an amount is not a whole number")
    value = run.values[-1]
    same("value", number(document["value"], "value"), value)
    optimum = check_offline(market, document["offline"])
    ratio = value / optimum if optimum else Fraction(1)
    same("ratio", number(document["ratio"], "ratio"), ratio)
    lines = [
        f"The allocation is feasible{' and integral' if integral else ''}, and its value is {show(value)}.",
        f"The offline optimum is {show(optimum)}: an allocation and a dual solution both reach it.",
        f"The ratio is {show(ratio)}.",
    ]
    if not guaranteed:
        return [*lines, "No guarantee is claimed, and how the allocation was chosen is not checked."]
    return lines + _check_guarantee(document, run, optimum)


def check_offline(market: Market, document: object) -> Fraction:
    """The offline optimum: the last stage's LP, with all arrivals in one batch."""
    fields = record(document, "offline", ("allocation", "thresholds", "value"))
    whole_market = market._replace(stages=[[arrival for batch in market.stages for arrival in batch]])
    best = Replay(whole_market, fields["allocation"], "offline allocation")
    same("offline value", number(fields["value"], "offline value"), best.values[0])
    if gap := Thresholds(best, fields["thresholds"], "offline thresholds").gap():
        raise Rejected(f"offline: {show(best.values[0])} is claimed optimal, but the dual bound is {show(gap)} higher")
    return best.values[0]


def check_stage(run: Replay, degree: int, gap: Fraction, thresholds: object) -> None:
    """The last batch of `run` alone, as a stage with this degree; degree 0 is the linear stage."""
    if degree:
        Dual(run, _precision(run, [gap])).require_gap(len(run.steps) - 1, degree, gap, "the stage")
    else:
        same("the gap of the last stage", gap, Thresholds(run, thresholds, "thresholds").gap())


def exact_gaps(instance: object, allocation: object, thresholds: object) -> tuple[Fraction, list[Fraction]]:
    """The value and the gaps of any feasible run, optimal or not, with nothing rounded."""
    run = Replay(read_market(instance), allocation, "allocation")
    last = len(run.steps) - 1
    gaps = [Dual(run).gap(k, last - k, 0) for k in range(last)]
    return run.values[-1], [*gaps, Thresholds(run, thresholds, "thresholds").gap()]


def _check_guarantee(document: dict[str, Any], run: Replay, optimum: Fraction) -> list[str]:
    K, digits = len(run.steps), whole(document["digits"], "digits", MAX_DIGITS)
    gaps = [number(gap, "gaps") for gap in array(document["gaps"], "gaps")]
    if len(gaps) != K:
        raise Rejected(f"gaps: claimed {len(gaps)} stages, but the instance has {K}")
    if gaps[-1]:
        raise Rejected(f"stage {K}: the last stage's gap must be 0, but {show(gaps[-1])} is claimed")
    dual = Dual(run, _precision(run, gaps))
    for k, gap in enumerate(gaps[:-1]):
        if gap * 10**digits > run.values[k]:
            allowed = show(run.values[k] / 10**digits)
            raise Rejected(f"stage {k + 1}: claimed {digits} digits, but the gap {show(gap)} is above {allowed}")
        dual.require_gap(k, K - 1 - k, gap, f"stage {k + 1}")
    thresholds = Thresholds(run, document["thresholds"], "thresholds")
    same(f"the gap of stage {K}", gaps[-1], thresholds.gap())
    guarantee = number(document["guarantee"], "guarantee")
    if (excess := guarantee * optimum - run.values[-1] - sum(gaps)) > 0:
        raise Rejected(f"guarantee: {show(guarantee)} of the optimum exceeds value + gaps by {show(excess)}")
    dual.require_feasible(thresholds, guarantee)
    same("guarantee", guarantee, 1 - Fraction(K - 1, K) ** K)
    within = f"within 1e-{digits} of the value" if any(gaps) else "exactly"
    return [
        f"Every stage solves its program {within}" + ("; the last, exactly." if any(gaps) else "."),
        f"The paper's dual assignment is Γ({K})-feasible, so Γ({K})·optimum ≤ value{' + gaps' if any(gaps) else ''},"
        f" with Γ({K}) = {show(guarantee)}.",
    ]


def _precision(run: Replay, gaps: list[Fraction]) -> int:
    """Bits at which rounding is far below the least gap claimed. A poor choice costs only time."""
    prices = [price for steps in run.steps for step in steps.values() for price in step.sent]
    arrivals = [arrival for batch in run.demands for arrival in batch]
    lists = (offers for i in arrivals for offers in i.choices.values())
    amount = 1 if run.market.matching else max((a for offers in lists for _, _, a in offers), default=0)
    weight = sum(i.copies for i in arrivals) * max(prices, default=0) * amount
    sizes = [(weight * gap.denominator // (run.value_unit * gap.numerator)).bit_length() for gap in gaps if gap]
    return 48 + max([128, *sizes])
