"""The paper's dual assignment is Γ(K)-feasible: γ + β_j ≥ Γ(K)·price for every offer to a vertex j.

Here β_j = Σ_k Δβ_j, and `gaps` defines γ and Δβ. Divided by Γ(K), the assignment is then feasible in the dual of the
offline LP, so its objective, the value plus the gaps, is at least Γ(K) times the offline optimum. This is the heart of
the proofs of Theorems 1 and 2, checked on the run at hand.
"""

from collections import defaultdict
from fractions import Fraction
from math import ceil

from proofs_check.certificates.gaps import EXACTLY, Greedy, Regularized
from proofs_check.shared.curves import Scaled
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show


def require_feasible(stages: list[Regularized], last: Greedy, guarantee: Fraction, bits: int) -> None:
    """Raises Rejected unless every offer is covered. `bits` is the precision of the first try."""
    run = last.run
    offered_last = run.offered(last.k)
    stages_offering: defaultdict[int, list[Regularized]] = defaultdict(list, {j: [] for j in offered_last})
    for stage in stages:
        for j in stage.offered:
            stages_offering[j].append(stage)

    def shortfall(j: int, guarantee: Scaled, bits: int) -> Scaled:
        """An upper bound on n_j·(β_j needed − β_j), where the β_j needed is the most guarantee·price − γ, or 0."""
        needed: Scaled = 0
        paid = _rounded_down(last.cost(j), last.unit, bits)
        for price in offered_last.get(j, ()):
            needed = max(needed, guarantee * price - _rounded_down(last.gamma(j, price), last.unit, bits))
        for stage in stages_offering[j]:
            # A rounded γ may be too high by error·price, so that much more is asked for.
            rate = guarantee if bits == EXACTLY else guarantee + stage.curve.error
            gammas = stage.gammas(j, bits)
            for price, gamma in gammas.items():
                needed = max(needed, rate * price - gamma)
            step = run.steps[stage.k].get(j)
            if step:
                paid += step.earned << bits
                for price, mass in step.sent.items():
                    paid -= mass * gammas[price]
        return needed * run.capacities[j] - paid

    rounded_up = ceil(guarantee * (1 << bits))
    for j in sorted(stages_offering):
        # A vertex of capacity 0 takes any β_j at no cost.
        if run.capacities[j] == 0 or shortfall(j, rounded_up, bits) <= 0:
            continue
        short = shortfall(j, guarantee, EXACTLY)
        if short > 0:
            by = show(Fraction(short, run.capacities[j] * run.market.price_unit))
            place = f"the dual assignment at vertex {run.market.names[j]!r}"
            raise Rejected(f"{place}: γ + β is short of {show(guarantee)} times the price by {by}")


def _rounded_down(top: int, bottom: int, bits: int) -> Scaled:
    return Fraction(top, bottom) if bits == EXACTLY else (top << bits) // bottom
