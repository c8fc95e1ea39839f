"""Witnesses against printed statements. Each function returns only if its witness stands."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

import sympy

from proofs_check.certificates.market import read_market
from proofs_check.certificates.reading import number
from proofs_check.certificates.runs import exact_gaps
from proofs_check.claims.argument import Argument
from proofs_check.claims.configuration import betas, dual_assignment, last_stage
from proofs_check.claims.steps import Domain, Expr, Proof, derivative, m, n, text, x, y
from proofs_check.claims.variables import ZERO, StageView
from proofs_check.shared import formulas
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show

METHOD = "a witness in exact arithmetic"
PRINTED_CURVATURE = (x - 2) * (1 - (1 - x - y) / m) ** (m - 2)

Amounts = Mapping[str, Mapping[str, str]]


def _first_stage(instance: dict[str, Any], allocation: Amounts) -> str:
    """The allocation in words, if it is an optimum of the first of several stages."""
    market = read_market(instance)
    _, gaps = exact_gaps(instance, allocation, dict.fromkeys(market.names, "0"))
    if len(gaps) < 2 or gaps[0]:
        raise Rejected(f"the allocation is not optimal for a regularized stage: its gap is {show(gaps[0])}")
    return ", ".join(f"{i}→{j} {amount}" for i, amounts in allocation.items() for j, amount in amounts.items())


def saturation(instance: dict[str, Any], allocation: Amounts) -> Argument:
    given = _first_stage(instance, allocation)
    for arrival in read_market(instance).stages[0]:
        if arrival.copies and not any(number(z, "allocation") for z in allocation.get(arrival.id, {}).values()):
            alone = (
                f"{arrival.id} has no edge in use. It is outside U^(0), is a component of its own, and is unmatched."
            )
            return Argument(METHOD, (f"The allocation {given} has a gap of 0, which makes it optimal.", alone))
    raise Rejected("every arrival has an edge in use")


def two_optima(instance: dict[str, Any], first: Amounts, second: Amounts) -> Argument:
    steps = [f"{_first_stage(instance, allocation)} has a gap of 0." for allocation in (first, second)]
    one, other = (
        {(i, j): z for i, amounts in allocation.items() for j, given in amounts.items() if (z := number(given, i))}
        for allocation in (first, second)
    )
    if one == other:
        raise Rejected("the two allocations are the same")
    return Argument(METHOD, (*steps, "So both are optimal, and they differ."))


def last_beta(stages: Sequence[StageView]) -> Argument:
    """Summed over every j, as printed, Δβ^(K) leaves some β negative. Summed over τ alone, the dual is sound."""
    last = stages[-1]
    last_stage(stages)
    if set(last.capacity.values()) != {1}:
        raise Rejected("the printed formula is for capacities of 1")
    everyone = sum((eta * (price - last.given.pi.get((j, price), ZERO)) for (j, price), eta in last.held.items()), ZERO)
    for j in last.capacity:
        earlier, theta = sum((betas(stage).get(j, ZERO) for stage in stages[:-1]), ZERO), last.given.theta[j]
        if (beta := earlier + theta - everyone) < 0:
            printed = f"As printed, β of {j} is {show(earlier)} + {show(theta)} − {show(everyone)} = −{show(-beta)}."
            return Argument(METHOD, (printed, f"Over τ alone, {dual_assignment(stages)}."))
    raise Rejected("no β is negative")


def corollary_index(stage: StageView, prices: Sequence[Fraction]) -> Argument:
    """As printed, the sum over τ′ ≥ τ repeats η_jτ once for each of the instance's prices from ŵ_τ up."""
    for (j, price), eta in stage.held.items():
        terms = sum(other >= price for other in prices)
        printed = terms * eta / stage.capacity[j]
        load = stage.levels[j][price].load
        if stage.given.gap == 0 and printed > load:
            step = f"At the price {show(price)}, {j} has H = {show(load)} after an optimal stage {stage.k}."
            return Argument(
                METHOD, (step, f"The printed sum has {terms} terms of {show(eta)}, and is {show(printed)}.")
            )
    raise Rejected("the printed sum is nowhere above H")


def symmetry(first_loads: Sequence[Fraction]) -> Argument:
    """K = 2 and N = 4. Batch 1 leaves these loads on the 8 vertices, and batch 2 fills V_2, a random half of them."""
    if len(first_loads) != 8 or sum(first_loads) > 4 or not all(0 <= load <= 1 for load in first_loads):
        raise Rejected("these loads are no allocation of 4 arrivals to 8 vertices")
    low, high = min(first_loads), max(first_loads)
    if low == high:
        raise Rejected("the conditional means are equal")
    halves = list(combinations(first_loads, 4))
    first = sum(first_loads, ZERO) / 8
    second = sum((1 - load for half in halves for load in half), ZERO) / len(halves) / 4
    if first + second > 1:
        raise Rejected("the averaged loads are not feasible for the LP")
    steps = (
        f"All are in V_1, so a conditional mean is a load: {show(high)} for some vertices, {show(low)} for others.",
        f"Averaged over V_k and all {len(halves)} sets V_2, ξ = ({show(first)}, {show(second)}) is feasible.",
    )
    return Argument(METHOD, steps)


def five_percent(table: Mapping[str, tuple[str, str, str]]) -> Argument:
    """`table` has the printed means of Online-GR, Batched-GR and PR-MCA. Each may be off by half its last digit."""
    half, enough, steps, witnesses = Fraction(1, 2000), Fraction(105, 100), [], 0
    for scenario, printed in table.items():
        online, batched, ours = (number(mean, scenario) for mean in printed)
        if (ours - half) / (online + half) <= enough:
            raise Rejected(f"{scenario}: the gain over Online-GR may be 5% or less")
        if (ours + half) / (batched - half) < enough:
            tenths, witnesses = round((ours / batched - 1) * 1000), witnesses + 1
            gain = f"{printed[2]}/{printed[1]} is a gain of {tenths // 10}.{tenths % 10}%"
            steps.append(f"{scenario}: {gain} over Batched-GR, and under 5% however the table was rounded.")
    if not witnesses:
        raise Rejected("no scenario gains less than 5%")
    return Argument(METHOD, (*steps, f"Over Online-GR the gain is above 5% in all {len(table)} scenarios."))


def second_derivative(printed: Expr = PRINTED_CURVATURE) -> Argument:
    """Here m = K − k − 1."""
    proof, best = Proof(), formulas.maximiser(m, x)
    product = (1 - y) * formulas.regularizer(m, x + y)
    found = sympy.diff(product.subs(m, 1), y, 2).subs(y, best).subs({m: 1, x: 0})
    given = printed.subs(y, best).subs({m: 1, x: 0})
    witness = f"At K − k − 1 = 1 and x = 0, the second derivative is {text(found)} and the formula gives {text(given)}"
    proof.sign(f"{witness}. Their distance", abs(found - given), strict=True)
    proof.let(Domain("m = K − k − 1 ≥ 1 be whole, 0 ≤ x ≤ 1, and y* = (1 − x)/(m + 1)", {m: n + 1}))
    curvature = sympy.diff(product, y, 2).xreplace({y: best})
    proof.identity("At y*", sympy.factor(curvature), -(m + 1) / m * (1 - best) ** (m - 1))
    return proof.done()


def any_convex(first: Expr = x**2, second: Expr = x**2 / 2) -> Argument:
    """One edge, and two strictly convex F for which x − F(x) has different maximisers on [0, 1]."""
    proof, best = Proof(), []
    for F in (first, second):
        (root,) = sympy.solve(1 - derivative(F, x), x)
        curvature = derivative(derivative(F, x), x)
        proof.let(Domain(f"F(x) = {text(F)}"))
        proof.sign("F″", curvature, strict=True)
        proof.sign(f"x* = {root} is feasible, as x*·(1 − x*) shows", root * (1 - root))
        loss = root - F.subs(x, root) - (x - F)
        proof.identity("x − F(x) falls short of its value at x* by", loss, curvature / 2 * (x - root) ** 2)
        best.append(root)
    proof.sign(f"The optima are {best[0]} and {best[1]}. Their distance", abs(best[0] - best[1]), strict=True)
    return proof.done()
