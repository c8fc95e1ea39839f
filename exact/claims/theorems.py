"""The claims that are proved, for the given K or for every K. Coq proves every numbered statement."""

from dataclasses import replace

from exact.bounds.factor_revealing import solve_factor_revealing
from exact.claims.evidence import MOST_HARD_STAGES, Case, Subject
from exact.claims.registry import NotApplicable, Reach, claim
from exact.errors import Undecided
from exact.model import examples
from exact.regularizers.derivation import maximisers
from exact.regularizers.recursion import gamma
from proofs_check.claims import asymptotics, chains, polynomials, upper_bound
from proofs_check.claims.argument import Argument

TIGHTNESS = "Theorem 3"


def _by_coq(case: Case) -> Argument:
    """For a claim that has no proof but Coq's."""
    if case.coq_failed:
        raise Undecided("its proof is in Coq, and the Coq proofs failed to compile")
    return replace(case.same_formulas, scope="every K")


def _proved_in_coq(id: str, about: str, statement: str, *theorems: str, reach: Reach = "both") -> None:
    claim(id, reach, about, statement, coq=theorems)(_by_coq)


@claim("gamma-values", "every K", "Section 1", "Γ(1) = 1, Γ(2) = 3/4 and Γ(3) = 19/27.", needs=("gamma",))
def gamma_values(case: Case) -> Argument:
    return asymptotics.first_values()


_proved_in_coq("gamma-decreases", "Section 1", "Γ(K + 1) < Γ(K).", "ratio_limit", reach="every K")
_proved_in_coq("gamma-limit", "Section 1", "Γ(K) tends to 1 − 1/e from above.", "ratio_limit", reach="every K")


@claim("gamma-expansion", "every K", "Section 1", "Γ(K) = 1 − 1/e + 1/(2eK) + O(1/K²).", needs=("gamma",))
def gamma_expansion(case: Case) -> Argument:
    return asymptotics.expansion()


@claim(
    "recursion",
    "both",
    "Proposition 1 (i)",
    "The recursion gives f_k = (1 − (1 − x)/(K − k))^(K − k).",
    coq=("proposition_1_i",),
)
def recursion(case: Case) -> Argument:
    return polynomials.recursion_at(case.chain, maximisers(case.K)) if case.K else _by_coq(case)


_proved_in_coq(
    "convexity", "Proposition 1 (ii)", "For k < K, f_k increases and F_k is strictly convex.", "proposition_1_ii"
)
_proved_in_coq("exponential", "Proposition 1 (iii)", "f_k(x) ≤ e^(x−1) on [0, 1].", "proposition_1_iii")
_proved_in_coq(
    "exponential-limit",
    "Proposition 1 (iii)",
    "As K grows, f_1(x) tends to e^(x−1).",
    "proposition_1_iii",
    reach="every K",
)


@claim(
    "gamma",
    "both",
    "Proposition 1 (iv)",
    "The least 1 − (1 − y)·f_1(y) is Γ(K) = 1 − (1 − 1/K)^K.",
    needs=("recursion",),
    coq=("proposition_1_iv",),
)
def least_value(case: Case) -> Argument:
    return chains.least_value(case.chain, gamma(case.K)) if case.K else _by_coq(case)


_proved_in_coq(
    "optimum-exists",
    "Algorithm 1 and Algorithm 2",
    "Each stage has an optimal solution.",
    "algorithm_1_runs",
    "algorithm_2_runs",
)


@claim(
    "guarantee",
    "both",
    "Theorem 1 and Theorem 2",
    "Both algorithms earn at least Γ(K) of the optimum.",
    needs=("gamma",),
    coq=("theorem_1", "theorem_2", "algorithm_exists"),
)
def guarantee(case: Case) -> Argument:
    return _by_coq(case)


_proved_in_coq("water-filling", "Remark 1", "With weights of 1, water-filling earns Γ(K).", "water_filling_guarantee")
_proved_in_coq(
    "exponential-ratio", "Remark 2", "With e^(x−1) for every f_k, a run earns 1 − 1/e.", "exponential_guarantee"
)
_proved_in_coq(
    "balance-guarantee", "Remark 3", "On n unweighted arrivals, BALANCE earns at least Γ(n).", "balance_guarantee"
)
_proved_in_coq("diagonal", "Section 3.3", "For k < K, f_k(x) ≥ x and f_k(1) = 1.", "above_diagonal")
_proved_in_coq(
    "structure", "Proposition 2", "Parts are uniform, monotone and, as corrected, saturated.", "proposition_2"
)
_proved_in_coq("polynomial-lemma", "Lemma 1", "The polynomial inequality holds for every k.", "lemma_1")
_proved_in_coq("multipliers-exist", "Lemma 2", "Stationary, complementary multipliers exist, with θ = 0.", "lemma_2")
_proved_in_coq("disposal-fills", "Lemma 3", "A vertex disposes at a price only if it is full there.", "lemma_3")
_proved_in_coq("load-rises", "Corollary 1", "Loads never fall, and what is disposed of meets f_k = 1.", "corollary_1")
_proved_in_coq(
    "last-dual", "Lemma 4", "In the last stage, π is 0 up to θ, and w − θ above it.", "lemma_4", "last_stage_duality"
)
_proved_in_coq("kkt", "Proposition 3", "A stage has a saddle point, which meets the KKT conditions.", "proposition_3")


@claim("online-gap", "both", "Remark 5", "For K ≥ 2, Γ(K) < (1 − 1/e)·(1 + 1/(2K)).", needs=("gamma",))
def online_gap(case: Case) -> Argument:
    if case.K == 1:
        raise NotApplicable("it is about K ≥ 2")
    return asymptotics.online_gap_at(case.K, gamma(case.K)) if case.K else asymptotics.online_gap()


@claim("hard-instance", "both", TIGHTNESS, "The hard instance has whole batches and a perfect matching.")
def hard_instance(case: Case) -> Argument:
    return upper_bound.hard_instance_at(case.K) if case.K else upper_bound.hard_instance()


@claim(
    "printed-dual", "both", TIGHTNESS, "The printed dual is feasible, with the value Γ(K)·KN.", needs=("hard-instance",)
)
def printed_dual(case: Case) -> Argument:
    return upper_bound.printed_dual_at(case.K) if case.K else upper_bound.printed_dual()


@claim(
    "upper-bound",
    "both",
    TIGHTNESS,
    "No algorithm beats Γ(K), the optimum of the LP over KN.",
    needs=("hard-instance", "printed-dual"),
    coq=("theorem_3", "factor_revealing_lp"),
)
def tightness(case: Case) -> Argument:
    if case.K is None:
        return _by_coq(case)
    solved = solve_factor_revealing(case.K)
    return upper_bound.upper_bound_at(solved.xi, solved.mu) + _by_coq(case)


@claim(
    "hard-run",
    "both",
    TIGHTNESS,
    "The algorithm earns exactly Γ(K) on the hard instance.",
    needs=("convexity", "hard-instance"),
)
def hard_run(case: Case) -> Argument:
    if case.K is None:
        return upper_bound.hard_run()
    K = min(case.K, MOST_HARD_STAGES)
    run = upper_bound.hard_run_at(Subject("the hard instance", examples.hard(K), case.progress).certificate)
    if K == case.K:
        return run
    both = upper_bound.hard_run() + Argument(run.method, (f"Let K = {K}, and run the algorithm.", *run.steps))
    return replace(both, scope=f"K = {case.K} by the proof for every K; the run itself has the smaller K = {K}")
