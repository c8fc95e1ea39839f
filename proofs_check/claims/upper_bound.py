"""The hard instance and its factor-revealing LP for one K, in whole numbers."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from proofs_check.certificates.documents import check
from proofs_check.certificates.market import read_market
from proofs_check.certificates.reading import Rejected, number, show
from proofs_check.certificates.tables import hard_sizes, lp_optimum
from proofs_check.claims.argument import AVERAGING, DUALITY, Argument, Refuted


def _size(value: int) -> str:
    return show(Fraction(value))


def hard_instance(batches: Sequence[int]) -> Argument:
    """`batches` are the printed |U_k|, and the graph has a perfect matching."""
    K, steps = len(batches), []
    total = left = K ** (K + 1)
    for k, batch in enumerate(batches, 1):
        visible = K * batch if k < K else batch
        # With |V_1| = KN, this is the printed formula: each |V_k| is (K − 1)/K of the one before.
        if visible != left:
            raise Rejected(f"batch {k} of {_size(batch)} sees {_size(visible)} vertices, but {_size(left)} are left")
        left -= batch
        steps.append(
            f"|U_{k}| = {_size(batch)} sees |V_{k}| = {_size(visible)}, and is the last to see {_size(batch)}."
        )
    inference = f"So each side has KN = {_size(total)} vertices, and matching U_k to V_k ∖ V_(k+1) is perfect."
    return Argument("exact arithmetic", (*steps, inference))


def printed_dual(mu: Fraction, zeta: Sequence[Fraction], ratio: Fraction) -> Argument:
    K, objective = len(zeta), mu
    if mu < 0 or min(zeta) < 0:
        raise Refuted("a dual variable is negative")
    steps = [f"μ = {show(mu)}."]
    for k, (price, (batch, visible)) in enumerate(zip(zeta, hard_sizes(K), strict=True), 1):
        if (slack := mu + visible * price - visible) < 0:
            raise Refuted(f"row {k} of the dual fails: μ + |V_{k}|·ζ_{k} is short of |V_{k}| by {show(-slack)}")
        objective += batch * price
        steps.append(f"ζ_{k} = {show(price)}, and μ + |V_{k}|·ζ_{k} − |V_{k}| = {show(slack)}.")
    if off := objective / K ** (K + 1) - ratio:
        raise Refuted(f"the dual's objective over KN is off Γ({K}) by {show(off)}")
    return Argument("exact arithmetic", (*steps, f"The objective is {show(objective)}, which is Γ({K})·KN."))


def upper_bound(xi: Sequence[Fraction], mu: Fraction, ratio: Fraction) -> Argument:
    """ξ and μ come from a general LP solver."""
    K = len(xi)
    if mu < 0 or min(xi) < 0:
        raise Rejected("a variable of the LP or its dual is negative")
    if off := lp_optimum(xi, mu, f"K = {K}") - ratio:
        raise Refuted(f"the LP's optimum over KN is off Γ({K}) by {show(off)}")
    *_, (_, last) = hard_sizes(K)
    steps = (
        f"The solver's ξ is feasible, and each ξ_k is {' or '.join(map(show, sorted(set(xi))))}.",
        f"Its dual has μ = {show(mu)}, which {'is' if mu == last else 'differs from'} the printed |V_{K}|.",
        f"With ζ_k = max(0, 1 − μ/|V_k|), both objectives are {show(ratio)} of KN, the size of the perfect matching.",
    )
    return Argument("the LP solved exactly, with its dual", steps, (DUALITY, AVERAGING))


def hard_run(run: dict[str, Any], ratio: Fraction) -> Argument:
    """The algorithm's run on the hard instance with equal vertices merged has no gap, and exactly this ratio."""
    lines, market = check(run), read_market(run["instance"])
    K = len(market.stages)
    sizes = [Fraction(batch) for batch, _ in hard_sizes(K)]
    batches = [[(i.copies, list(i.choices.values())) for i in batch] for batch in market.stages]
    expected = [[(size, [[(j, 1, 1)] for j in range(k, K)])] for k, size in enumerate(sizes)]
    if market.capacities != sizes or batches != expected:
        raise Rejected("the run is not on the hard instance")
    if "gaps" not in run or any(number(gap, "gaps") for gap in run["gaps"]):
        raise Rejected("the run does not solve every stage exactly")
    if off := number(run["ratio"], "ratio") - ratio:
        raise Refuted(f"the run's ratio is off Γ({K}) by {show(off)}")
    return Argument("a certified run", (*lines, f"The ratio equals Γ({K}) exactly."))
