"""The configuration model's lemmas and its dual assignment, on one run. Each function says what it found in a line.

A lemma that says "there exist multipliers" is not refuted by multipliers that fail, so those raise a plain Rejected.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from proofs_check.claims.argument import Refuted
from proofs_check.claims.variables import ZERO, StageView
from proofs_check.shared import formulas
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show


def within(slack: Fraction) -> str:
    return f"to within {show(slack)}, which the gaps allow" if slack else "exactly"


def multipliers(stages: Sequence[StageView]) -> str:
    """The duality-based connection, with ψ = 0. Only the slackness of λ and φ is inexact, and by the gap at most."""
    total = ZERO
    for stage in stages[:-1]:
        given = stage.given
        stage.require(not any(given.theta.values()), "θ is not 0")
        for key, (price, amount) in stage.offers.items():
            mu = given.gamma.get(key, ZERO)
            stage.require(mu == stage.slope(key[2], price), f"stationarity in x fails at {key}")
            exhausted = given.x.get(key, ZERO) == amount * given.z.get(key[:2], ZERO)
            stage.require(exhausted or not mu, f"μ·(x − ξ·z) is not 0 at {key}")
        slack = sum((given.alpha.get(i, ZERO) * unused for i, unused in stage.unused.items()), ZERO)
        for (i, c), gain in stage.gains().items():
            phi = given.phi.get((i, c), ZERO)
            stage.require(gain - given.alpha.get(i, ZERO) + phi == 0, f"stationarity in z fails at {(i, c)}")
            slack += phi * given.z.get((i, c), ZERO)
        stage.require(slack <= given.gap, f"the slackness of λ and φ is {show(slack)}, above the gap {show(given.gap)}")
        total += slack
    offers = sum(len(stage.offers) for stage in stages[:-1])
    return f"stationarity holds exactly at {offers:,} offers, and complementary slackness {within(total)}"


def _room_to_improve(stage: StageView) -> Fraction:
    """No x, y and z beat the stage's by more than this: the objective is concave, and so lies under its tangent."""
    slopes = {key: stage.slope(key[2], price) for key, (price, _) in stage.offers.items()}
    best = dict.fromkeys(stage.count, ZERO)
    for (i, _), gain in stage.gains(slopes).items():
        best[i] = max(best[i], gain)
    room = sum((stage.slope(*key) * lost for key, lost in stage.disposed.items()), ZERO)
    room += sum(count * best[i] for i, count in stage.count.items())
    return room - sum(slopes[key] * amount for key, amount in stage.given.x.items())


def disposal(stages: Sequence[StageView]) -> str:
    """An optimum disposes of the smallest price, and has both parts of the corollary.

    Every policy's run is defined to keep the dearest impressions. What can fail is that this is an optimum of the
    paper's program, which may dispose of any.
    """
    total = ZERO
    for stage in stages[:-1]:
        for j, levels in stage.levels.items():
            lost = ZERO
            for price, level in reversed(levels.items()):
                place, here = f"vertex {j!r} at price {show(price)}", stage.disposed.get((j, price), ZERO)
                lost += here
                stage.require(not here or level.load == 1, f"{place} disposes, but H is {show(level.load)}", Refuted)
                stage.require(level.load >= level.before and lost == lost * level.f, f"H falls at {place}", Refuted)
        room = _room_to_improve(stage)
        stage.require(room <= stage.given.gap, f"x, y and z may be {show(room)} short of optimal, above the gap")
        total += room
    levels_seen = sum(len(levels) for stage in stages[:-1] for levels in stage.levels.values())
    disposals = sum(len(stage.disposed) for stage in stages[:-1])
    held = f"the lemma holds exactly at {levels_seen:,} price levels, {disposals:,} of them with a disposal"
    return f"x, y and z are optimal {within(total)}, and {held}"


def _last_betas(stage: StageView) -> dict[str, Fraction]:
    """n_j·Δβ_j of the last stage: n_j·θ_j − Σ_τ η_(j,τ)·(w_τ − π_(j,τ)), summed over τ alone."""
    betas = {j: capacity * stage.given.theta.get(j, ZERO) for j, capacity in stage.capacity.items()}
    for (j, price), amount in stage.held.items():
        betas[j] -= amount * (price - stage.given.pi.get((j, price), ZERO))
    return betas


def last_stage(stages: Sequence[StageView]) -> str:
    """The given dual of the last stage is optimal, and has the low and the high prices' properties."""
    stage, low = stages[-1], 0
    given = stage.given
    for key, (price, _) in stage.offers.items():
        stage.require(given.gamma.get(key, ZERO) + given.theta.get(key[2], ZERO) >= price, f"μ + θ < w at {key}")
    for (i, c), gain in stage.gains().items():
        stage.require(given.alpha.get(i, ZERO) >= gain, f"λ is below the gain of {(i, c)}")
    prices = [(j, price, given.theta.get(j, ZERO), given.pi.get((j, price), ZERO)) for j, price in stage.held]
    for j, price, theta, pi in prices:
        stage.require(theta + pi >= price, f"θ + π is below the price {show(price)} of vertex {j!r}")
    objective = sum(_last_betas(stage).values()) + sum(b * given.alpha.get(i, ZERO) for i, b in stage.count.items())
    stage.require(objective == stage.earned, f"the dual is off the stage's value by {show(objective - stage.earned)}")
    for j, price, theta, pi in prices:
        low += price <= theta
        place = f"π is {show(pi)} for vertex {j!r} at price {show(price)}, where θ is {show(theta)}"
        stage.require(pi == 0 if price <= theta else price - pi == theta, place, Refuted)
    return f"the dual is optimal, and the lemma holds exactly at {low:,} low and {len(prices) - low:,} high prices"


def betas(stage: StageView) -> dict[str, Fraction]:
    """n_j·Δβ_j, by the paper's formulas."""
    if stage.k == stage.K:
        return _last_betas(stage)
    found: defaultdict[str, Fraction] = defaultdict(Fraction)
    for key, amount in stage.given.x.items():
        found[key[2]] += amount * stage.levels[key[2]][stage.offers[key][0]].hedged
    for (j, price), lost in stage.disposed.items():
        found[j] -= price * lost
    return found


def dual_assignment(stages: Sequence[StageView]) -> str:
    """α = λ, γ = μ and β = Σ Δβ have the run's value as their objective, and are Γ(K)-feasible."""
    paid: defaultdict[str, Fraction] = defaultdict(Fraction)
    objective = ZERO
    for stage in stages:
        for j, beta in betas(stage).items():
            stage.require(beta >= 0, f"Δβ of vertex {j!r} is negative")
            paid[j] += beta
        for (i, c), gain in stage.gains().items():
            stage.require(stage.given.alpha.get(i, ZERO) >= gain, f"α is below Σ ξ·γ at {(i, c)}")
        objective += sum(count * stage.given.alpha.get(i, ZERO) for i, count in stage.count.items())
    capacity, ratio, tight = stages[0].capacity, formulas.gamma(len(stages)), 0
    beta_of = {j: paid[j] / size for j, size in capacity.items() if size}
    for stage in stages:
        # A vertex of capacity 0 takes any β at no cost.
        for key, (price, _) in stage.offers.items():
            if key[2] in beta_of:
                margin = stage.given.gamma.get(key, ZERO) + beta_of[key[2]] - ratio * price
                if margin < 0:
                    raise Rejected(f"stage {stage.k}: γ + β is short of Γ·w by {show(-margin)} at {key}")
                tight += bool(price and not margin)
    value = sum((price * amount for (_, price), amount in stages[-1].given.eta.items()), ZERO)
    excess, gaps = objective + sum(paid.values()) - value, sum((stage.given.gap for stage in stages), ZERO)
    if not 0 <= excess <= gaps:
        raise Rejected(f"the dual's objective is off the value by {show(excess)}, where the gaps are {show(gaps)}")
    offers = sum(len(stage.offers) for stage in stages)
    return f"γ + β ≥ Γ·w at {offers:,} offers, {tight:,} with equality; the objective is the value {within(excess)}"
