"""That the paper's dual assignment is feasible: γ + β_j ≥ guarantee·price for every offer, where β_j = Σ_k Δβ_j."""

from collections import defaultdict
from fractions import Fraction

from proofs_check.certificates.budget import Metered, spend
from proofs_check.certificates.gaps import Greedy, Regularized
from proofs_check.shared.curves import Scaled
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show


def require_feasible(stages: list[Regularized], last: Greedy, guarantee: Fraction, bits: int) -> None:
    """`bits` is the precision of the first try. A vertex of capacity 0 takes any β_j at no cost."""
    run, final = last.run, last.run.offered(last.k)
    visits: defaultdict[int, list[Regularized]] = defaultdict(list, {j: [] for j in final})
    for stage in stages:
        for j in stage.offered:
            visits[j].append(stage)
    rounded_up = -(-guarantee * (1 << bits) // 1)
    length, prices = bits + run.market.price_bits, sum(len(p) for stage in stages for p in stage.offered.values())
    spend(prices, length + (rounded_up >> bits).bit_length(), run.market.price_bits)
    spend(3 * (sum(map(len, final.values())) + len(visits)), last.bits + run.mass_bits, length)
    spend(sum(len(step.sent) + 1 for steps in run.steps for step in steps.values()), run.mass_bits, length)

    def shortfall(j: int, guarantee: Scaled, bits: int) -> Scaled:
        """An upper bound on n_j·(guarantee·price − γ − β_j) over the offers to j, or 0 if that is more."""
        need: Scaled = 0
        paid = _floor(last.cost(j), last.unit, bits)
        for price in final.get(j, ()):
            need = max(need, guarantee * price - _floor(last.gamma(j, price), last.unit, bits))
        for stage in visits[j]:
            gammas, rate = stage.gammas(j, bits), guarantee + stage.curve.error if bits else guarantee
            need = max(need, *[rate * price - gamma for price, gamma in gammas.items()])
            if step := run.steps[stage.k].get(j):
                paid += step.earned << bits
                for price, mass in step.sent.items():
                    paid -= mass * gammas[price]
        return need * run.capacities[j] - paid

    for j in sorted(visits):
        if run.capacities[j] and shortfall(j, rounded_up, bits) > 0 and (short := shortfall(j, guarantee, 0)) > 0:
            by = show(short * Metered(1, run.capacities[j] * run.market.price_unit))
            place = f"the dual assignment at vertex {run.market.names[j]!r}"
            raise Rejected(f"{place}: γ + β is short of {show(guarantee)} times the price by {by}")


def _floor(top: int, bottom: int, bits: int) -> Scaled:
    return (top << bits) // bottom if bits else Metered(top, bottom)
