"""Statements that do not hold as printed. Each `statement` is the printed one, in our words."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from exact.claims.evidence import Case, Subject
from exact.claims.registry import claim
from exact.claims.runs import EXAMPLES, first_batch, first_loads
from exact.model import examples
from exact.model.allocation import write_allocation
from exact.model.instance import Instance
from exact.policies.runs import solve
from proofs_check.claims import errata
from proofs_check.claims import examples as second_stages
from proofs_check.claims.argument import Argument

MEANS = {
    "user-symmetric, K = 2": ("0.913", "0.947", "0.982"),
    "user-symmetric, K = 5": ("0.913", "0.919", "0.961"),
    "user-asymmetric, K = 2": ("0.849", "0.877", "0.937"),
    "user-asymmetric, K = 5": ("0.849", "0.860", "0.903"),
}
"""The paper's table of mean ratios: Online-GR, Batched-GR and PR-MCA."""

SLIPS = (
    "Section 1: in the rounding bound, B_min must be the least n_j/ξ_icj, as the footnote on integral runs has it.",
    "Proof of Theorem 1: in the last sum over s, read f_s(y_(s+1)) for f_k(y_(s+1)).",
    "Proof of Lemma 1: the base case uses part (iv) of Proposition 1, not part (vi).",
    "Appendix B, proof of Theorem 2: in one sum over s, read s for k.",
)


def _two_stages(offline: str, first: dict[str, str], second: dict[str, str]) -> dict[str, Any]:
    """An unweighted matching, with one letter for each offline vertex."""
    stages = [[{"id": i, "neighbors": list(seen)} for i, seen in batch.items()] for batch in (first, second)]
    return {
        "format": "kstage.instance/1",
        "model": "matching",
        "offline": [{"id": j} for j in offline],
        "stages": stages,
    }


def _setting(text: str, witness: Argument) -> Argument:
    return replace(witness, steps=(f"Let {text}.", *witness.steps))


def _reversed_example() -> Instance:
    instance = examples.unweighted()
    return replace(instance, stages=(instance.stages[0][::-1], instance.stages[1]))


@claim(
    "saturation",
    "errata",
    "Proposition 2",
    "Every arrival outside U^(0) is fully matched.",
    instead="Put c_j = w_j·(1 − f_k(load)), and let α_i be the largest of 0 and the c_j next to i. Then x_ij > 0 "
    "implies c_j = α_i, and α_i > 0 implies that i is fully matched, which is all that the proof needs. This also "
    "covers isolated arrivals and zero weights.",
)
def saturation(case: Case) -> Argument:
    witness = errata.saturation(_two_stages("v", {"u1": "v", "u2": "v"}, {}), {"u1": {"v": "1"}})
    return _setting("K = 2, with u1 and u2 in the first batch, both next to one unit vertex v", witness)


@claim(
    "corollary-index",
    "errata",
    "Corollary 1",
    "H_jτ is at least the sum of η_jτ over τ′ ≥ τ.",
    instead="The sum is of η_jτ′. This is the form that Coq proves.",
)
def corollary_index(case: Case) -> Argument:
    users = [
        {"id": f"u{k}", "configurations": [{"id": "c", "offers": [{"to": "v", "price": price}]}]}
        for k, price in enumerate("112", 1)
    ]
    instance = Instance.from_dict({"model": "configuration", "offline": [{"id": "v"}], "stages": [[u] for u in users]})
    witness = errata.corollary_index(Subject("the witness", instance).stages[1], [Fraction(1), Fraction(2)])
    return _setting("K = 3, with one user a stage, who offers the one vertex v the prices 1, 1 and 2", witness)


@claim(
    "last-beta",
    "errata",
    "Section 4.3",
    "The dual is non-negative, where Δβ_j of the last stage sums over all j and τ.",
    instead="The sum is over τ alone, for the j at hand.",
)
def last_beta(case: Case) -> Argument:
    instance = Instance.from_dict(_two_stages("pq", {"u1": "pq"}, {"u2": "p"})).as_configuration()
    witness = errata.last_beta(Subject("the witness", instance).stages)
    return _setting("K = 2 and all prices be 1. User 1 gives p and q 1/2 each, and user 2 sees only p", witness)


@claim(
    "symmetry",
    "errata",
    "Theorem 3",
    "In the proof: for any algorithm, all vertices have the same expected load in stage k, given that they are in V_k.",
    instead="Let ξ_k be the stage's expected total over |V_k|. The LP and the bound are then unchanged. The proof in "
    "Coq needs no permutation: its adversary drops the least loaded vertices.",
)
def symmetry(case: Case) -> Argument:
    witness = errata.symmetry([Fraction(j < 4) for j in range(8)])
    return _setting("K = 2 and N = 4, and let the algorithm give batch 1 to the vertices 1 to 4", witness)


@claim(
    "second-derivative",
    "errata",
    "Appendix B.1",
    "With m = K − k − 1, the second derivative at y* is (x − 2)·(1 − (1 − x − y*)/m)^(m−2).",
    instead="It is −((m + 1)/m)·(1 − y*)^(m−1). This is negative too, so y* is still the maximiser.",
)
def second_derivative(case: Case) -> Argument:
    return errata.second_derivative()


@claim(
    "any-order",
    "errata",
    EXAMPLES,
    "In the first example, BALANCE makes the same allocation, and falls below 3/4, in any order of the first batch.",
    instead="The allocation shown, and its ratio of 17/24, need u1 to come first.",
)
def any_order(case: Case) -> Argument:
    instance = _reversed_example()
    loads = first_loads(instance, "balance")
    return second_stages.unweighted(first_batch(instance), "served by BALANCE, u2 first", loads, Fraction(3, 4))


@claim(
    "unique-optimum",
    "errata",
    "Algorithm 1",
    "Each stage's convex program has a unique optimal solution.",
    instead="Before the last stage, the loads of the vertices with positive weight are unique. The analysis holds for "
    "every optimal solution.",
)
def unique_optimum(case: Case) -> Argument:
    printed = {"u1": {"v1": "1/2", "v3": "1/2"}, "u2": {"v2": "1/2", "v4": "1/2"}}
    other = write_allocation(solve(_reversed_example(), "balance").stages[0].allocation)
    witness = errata.two_optima(examples.unweighted().to_dict(), printed, other)
    return _setting("the stage be the first of the first example", witness)


@claim(
    "any-convex",
    "errata",
    "Remark 1",
    "With equal weights, every strictly convex regularizer F gives the same solution.",
    instead="This holds if also F′ ≤ 1 on [0, 1], as it does for every F_k.",
)
def any_convex(case: Case) -> Argument:
    return _setting("the stage have one edge, and maximise x − F(x)", errata.any_convex())


@claim(
    "five-percent",
    "errata",
    "Appendix C",
    "PR-MCA earns over 5% more than both Online-GR and Batched-GR, in all scenarios.",
    instead="By the paper's own table, it does against Online-GR. Against Batched-GR it gains in every scenario, but "
    "by less in the symmetric ones.",
)
def five_percent(case: Case) -> Argument:
    return errata.five_percent(MEANS)
