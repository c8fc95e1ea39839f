"""The hard instance and its factor-revealing LP, for every K."""

from proofs_check.claims.argument import AVERAGING, DUALITY, INDUCTION, OPTIMALITY, Argument
from proofs_check.symbolic.formulas import ANY_STAGE, EARLY_STAGE, ONE_STAGE, SEVERAL_STAGES, Formulas, K, k
from proofs_check.symbolic.proof import Expr, Proof

SIZE = K * K**K
"""KN, the number of vertices on each side."""


def hard_instance(paper: Formulas) -> Argument:
    proof = Proof(INDUCTION)
    proof.let(ANY_STAGE)
    whole = (K - 1) ** (k - 1) * K ** (K - k + 1)
    proof.identity("|V_k|/K is a product of whole numbers", paper.visible / K, whole)
    proof.sign("Its exponent K − k + 1", K - k + 1)
    proof.identity("|V_1| is KN", paper.seen_by(1), SIZE)
    proof.let(EARLY_STAGE)
    proof.identity("|V_k| − |V_(k+1)| is |U_k|", paper.visible - paper.seen_by(k + 1), paper.visible / K)
    proof.so("with |U_K| = |V_K| the batches add up to KN, and matching U_k to V_k ∖ V_(k+1) is a perfect matching")
    return proof.done()


def printed_dual(paper: Formulas) -> Argument:
    proof = Proof(INDUCTION)
    last = paper.seen_by(K)

    def before(stage: Expr) -> Expr:
        return SIZE - paper.seen_by(stage) - (stage - 1) * paper.mu / K

    proof.let(EARLY_STAGE)
    proof.sign("|V_k|", paper.visible, strict=True)
    proof.identity("Row k holds with equality", paper.mu + paper.visible * paper.zeta, paper.visible)
    proof.identity("ζ_k", paper.zeta, 1 - ((K - 1) / K) ** (K - k))
    proof.sign("That power's base", (K - 1) / K)
    proof.sign("1 less the base, which makes ζ_k ≥ 0", 1 - (K - 1) / K)
    proof.identity("Σ |U_s|·ζ_s over s < k starts at 0", before(1), 0)
    proof.identity("Its closed form passes from k to k + 1", before(k) + paper.visible / K * paper.zeta, before(k + 1))
    for domain in (ONE_STAGE, SEVERAL_STAGES):
        proof.let(domain)
        proof.sign("μ", paper.mu)
        proof.identity("ζ_K", paper.zeta.xreplace({k: K}), 0)
        proof.identity("Row K holds with equality", paper.mu, last)
        proof.identity("The objective is Γ(K)·KN", paper.mu + before(K), paper.gamma * SIZE)
    return proof.done()


def _even_spread(proof: Proof, paper: Formulas, what: str) -> None:
    last = paper.seen_by(K)
    for domain in (ONE_STAGE, SEVERAL_STAGES):
        proof.let(domain)
        proof.identity(f"{what}, KN − |V_K| + |V_K|/K", SIZE - last + last / K, paper.gamma * SIZE)


def upper_bound(paper: Formulas) -> Argument:
    proof = Proof(DUALITY, AVERAGING)
    proof.so("by the printed dual the optimum is at most Γ(K)·KN. Take ξ_k = 1/K, which add up to 1")
    proof.let(ANY_STAGE)
    proof.sign("|V_k|·ξ_k is |U_k| for k < K. For k = K, the room left is |V_K| times", 1 - 1 / K)
    _even_spread(proof, paper, "The objective at ξ")
    return proof.done()


def hard_run(paper: Formulas) -> Argument:
    proof = Proof(INDUCTION, OPTIMALITY)
    proof.let(EARLY_STAGE)
    spread = (paper.visible - paper.seen_by(k + 1)) / paper.visible
    proof.identity("U_k spread evenly over V_k takes a load of (k − 1)/K to", (k - 1) / K + spread, k / K)
    proof.sign("The room left", 1 - k / K, strict=True)
    proof.so("every arrival is saturated and sees one level. This is optimal, and by strict convexity nothing else is")
    proof.so("the last batch finds a room of 1/K on each vertex of V_K, and fills it")
    _even_spread(proof, paper, "The value")
    return proof.done()
