"""The hard instance and its factor-revealing LP."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from proofs_check.certificates.documents import check
from proofs_check.certificates.market import read_market
from proofs_check.certificates.reading import number
from proofs_check.certificates.tables import hard_sizes, lp_optimum
from proofs_check.claims.argument import DUALITY, INDUCTION, OPTIMALITY, Argument, Refuted
from proofs_check.claims.steps import ANY_STAGE, EARLY_STAGE, ONE_STAGE, SEVERAL_STAGES, Expr, K, Proof, k
from proofs_check.shared import formulas
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show


def hard_instance() -> Argument:
    proof, visible = Proof(INDUCTION), formulas.visible(K, k)
    proof.let(ANY_STAGE)
    whole = (K - 1) ** (k - 1) * K ** (K - k + 1)
    proof.identity("|V_k|/K is a product of whole numbers", visible / K, whole)
    proof.sign("Its exponent K − k + 1", K - k + 1)
    proof.identity("|V_1| is KN", formulas.visible(K, 1), formulas.side(K))
    proof.identity("|V_K| is |U_K|", formulas.visible(K, K), formulas.batch(K, K))
    proof.let(EARLY_STAGE)
    proof.identity("|V_k| − |U_k| is |V_(k+1)|", visible - formulas.batch(K, k), formulas.visible(K, k + 1))
    proof.so("the batches add up to KN, and matching U_k to V_k ∖ V_(k+1) is a perfect matching")
    return proof.done()


def hard_instance_at(K: int) -> Argument:
    """The printed sizes are also the whole numbers that the LP's and the run's checks work with."""
    left, steps = Fraction(formulas.side(K)), []
    for stage, whole in enumerate(hard_sizes(K), 1):
        batch, visible = formulas.batch(K, stage), formulas.visible(K, stage)
        sizes = f"|U_{stage}| = {show(batch)} sees |V_{stage}| = {show(visible)}"
        if (batch, visible) != whole or visible != left or (stage == K and batch != left):
            raise Rejected(f"{sizes}, but {show(left)} vertices are left, and {show(Fraction(whole[0]))} should go")
        left -= batch
        steps.append(f"{sizes}, and is the last to see {show(batch)}.")
    return Argument("exact arithmetic", (*steps, "So matching each U_k to V_k ∖ V_(k+1) is perfect."))


def printed_dual() -> Argument:
    proof = Proof(INDUCTION)
    mu, zeta, visible = formulas.mu(K), formulas.zeta(K, k), formulas.visible(K, k)

    def before(stage: Expr) -> Expr:
        return formulas.side(K) - formulas.visible(K, stage) - (stage - 1) * mu / K

    proof.let(EARLY_STAGE)
    proof.sign("|V_k|", visible, strict=True)
    proof.identity("Row k holds with equality", mu + visible * zeta, visible)
    proof.identity("ζ_k", zeta, 1 - ((K - 1) / K) ** (K - k))
    proof.sign("That power's base", (K - 1) / K)
    proof.sign("1 less the base, which makes ζ_k ≥ 0", 1 - (K - 1) / K)
    proof.identity("Σ |U_s|·ζ_s over s < k starts at 0", before(1), 0)
    proof.identity("Its closed form passes from k to k + 1", before(k) + formulas.batch(K, k) * zeta, before(k + 1))
    for domain in (ONE_STAGE, SEVERAL_STAGES):
        proof.let(domain)
        proof.sign("μ", mu)
        proof.identity("ζ_K", formulas.zeta(K, K), 0)
        proof.identity("Row K holds with equality", mu, formulas.visible(K, K))
        proof.identity("The objective is Γ(K)·KN", mu + before(K), formulas.gamma(K) * formulas.side(K))
    return proof.done()


def printed_dual_at(K: int) -> Argument:
    objective = mu = formulas.mu(K)
    steps = [f"μ = {show(mu)}."]
    for stage, (batch, visible) in enumerate(hard_sizes(K), 1):
        if min(mu, zeta := formulas.zeta(K, stage)) < 0:
            raise Refuted("a dual variable is negative")
        if (slack := mu + visible * zeta - visible) < 0:
            raise Refuted(f"row {stage} of the dual fails: μ + |V_{stage}|·ζ_{stage} is short by {show(-slack)}")
        objective += batch * zeta
        steps.append(f"ζ_{stage} = {show(zeta)}, and μ + |V_{stage}|·ζ_{stage} − |V_{stage}| = {show(slack)}.")
    if off := objective / formulas.side(K) - formulas.gamma(K):
        raise Refuted(f"the dual's objective over KN is off Γ({K}) by {show(off)}")
    return Argument("exact arithmetic", (*steps, f"The objective is {show(objective)}, which is Γ({K})·KN."))


def upper_bound_at(xi: Sequence[Fraction], mu: Fraction) -> Argument:
    """ξ and μ come from a general LP solver."""
    K, ratio = len(xi), formulas.gamma(len(xi))
    if mu < 0 or min(xi) < 0:
        raise Rejected("a variable of the LP or its dual is negative")
    if off := lp_optimum(xi, mu, f"K = {K}") - ratio:
        raise Refuted(f"the LP's optimum over KN is off Γ({K}) by {show(off)}")
    steps = (
        f"The solver's ξ is feasible, and each ξ_k is {' or '.join(map(show, sorted(set(xi))))}.",
        f"Its dual has μ = {show(mu)}, which {'is' if mu == formulas.mu(K) else 'differs from'} the printed |V_{K}|.",
        f"With ζ_k = max(0, 1 − μ/|V_k|), both objectives are {show(ratio)} of KN, the size of the perfect matching.",
    )
    return Argument("the LP solved exactly, with its dual", steps, (DUALITY,))


def hard_run() -> Argument:
    proof = Proof(INDUCTION, OPTIMALITY)
    proof.let(EARLY_STAGE)
    spread = formulas.batch(K, k) / formulas.visible(K, k)
    proof.identity("U_k spread evenly over V_k takes a load of (k − 1)/K to", (k - 1) / K + spread, k / K)
    proof.sign("The room left", 1 - k / K, strict=True)
    proof.so("every arrival is saturated and sees one level. This is optimal, and by strict convexity nothing else is")
    proof.so("the last batch finds a room of 1/K on each vertex of V_K, and fills it")
    size, last = formulas.side(K), formulas.visible(K, K)
    for domain in (ONE_STAGE, SEVERAL_STAGES):
        proof.let(domain)
        proof.identity("The value, KN − |V_K| + |V_K|/K", size - last + last / K, formulas.gamma(K) * size)
    return proof.done()


def hard_run_at(run: dict[str, Any]) -> Argument:
    """The algorithm's run on the hard instance with equal vertices merged has no gap, and the ratio Γ(K)."""
    lines, market = check(run), read_market(run["instance"])
    K = len(market.stages)
    sizes = [Fraction(batch) for batch, _ in hard_sizes(K)]
    batches = [[(i.copies, list(i.choices.values())) for i in batch] for batch in market.stages]
    expected = [[(size, [[(j, 1, 1)] for j in range(k, K)])] for k, size in enumerate(sizes)]
    if market.capacities != sizes or batches != expected:
        raise Rejected("the run is not on the hard instance")
    if "gaps" not in run or any(number(gap, "gaps") for gap in run["gaps"]):
        raise Rejected("the run does not solve every stage exactly")
    if off := number(run["ratio"], "ratio") - formulas.gamma(K):
        raise Refuted(f"the run's ratio is off Γ({K}) by {show(off)}")
    return Argument("a certified run", (*lines, f"The ratio equals Γ({K}) exactly."))


def achievable(K: int, asked: Fraction) -> Argument:
    """Whether the competitive ratio `asked` can be had, where Γ(K) has been shown to be the optimum."""
    if asked > (ratio := formulas.gamma(K)):
        raise Refuted(
            f"an adversary holds every algorithm to Γ({K}) = {show(ratio)}, and this asks {show(asked - ratio)} more. "
            f"Its instance depends on the algorithm, and `kstage adversary {K}` builds it"
        )
    margin = "exactly that" if asked == ratio else f"{show(ratio - asked)} more"
    return Argument(
        "exact comparison", (f"The paper's algorithm guarantees Γ({K}) = {show(ratio)}, which is {margin}.",)
    )
