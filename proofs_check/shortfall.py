"""How far one allocation of a stage falls short of the stage's optimum, bounded from both sides.

The stage maximises Φ = value − Σ_j n_j ∫ F(H_j(t)) dt, where F is an integral of its regularizer; a greedy stage
maximises the value. If a reference allocation has a gap of at most g, then

    Φ(reference) − Φ(theirs)  ≤  shortfall  ≤  Φ(reference) − Φ(theirs) + g.

Like the certificate checker, this uses the standard library only, and no float.
"""

from collections import defaultdict
from fractions import Fraction

from proofs_check.certificates.gaps import Greedy, Regularized
from proofs_check.certificates.replay import Replay
from proofs_check.certificates.runs import check_stage
from proofs_check.shared.curves import Curve, Polynomial
from proofs_check.shared.refusals import Rejected

# Values of F are summed in fractions while their denominators have about this many bits in all.
EXACT_BITS = 20_000
GAP_BITS = 128


def shortfall_bounds(
    theirs: Replay, reference: Replay, curve: Curve | None, gap: Fraction, thresholds: object, slack: Fraction
) -> tuple[Fraction, Fraction]:
    """Bounds on the shortfall in the last batch of `theirs`. Rounding widens them by at most the positive `slack`.

    Raises Rejected unless both runs are the same up to that batch, and the reference is within `gap` in it.
    """
    if theirs.market != reference.market or _earlier(theirs) != _earlier(reference):
        raise Rejected("the two allocations are not for the same stage")
    check_stage(reference, curve, gap, thresholds)
    ahead = reference.value() - theirs.value()
    low, high = _penalty(_levels(theirs, reference), curve, slack) if curve else (0, 0)
    return max(Fraction(0), ahead + low), ahead + high + gap


def own_gap(theirs: Replay, curve: Curve | None, thresholds: object) -> Fraction:
    """An upper bound on the shortfall that needs no reference. In a greedy stage, any thresholds give one."""
    k = len(theirs.steps) - 1
    if curve:
        return Regularized(theirs, k, curve).gap(GAP_BITS)[1]
    return Greedy(theirs, k, range(len(theirs.capacities)), thresholds, "thresholds").gap()


def _earlier(run: Replay) -> list[dict[str, Fraction]]:
    """The shares before the last batch, on a scale that all runs of one market have in common."""
    arrivals = (i for batch in run.demands[:-1] for i in batch)
    return [{c: Fraction(z, run.value_unit) for c, z in i[2].items() if z} for i in arrivals]


def _levels(theirs: Replay, reference: Replay) -> dict[Fraction, Fraction]:
    """Their penalty less the reference's, as Σ coefficient·F(load), by load. Equal loads cancel, as does F(0)."""
    market, terms = theirs.market, defaultdict[Fraction, Fraction](Fraction)
    k = len(theirs.steps) - 1
    for j in theirs.steps[k].keys() | reference.steps[k].keys():
        prices = sorted({price for run in (theirs, reference) for price, _ in run.holding(k, j)} | {0})
        scale = market.capacities[j] / market.price_unit
        for run, sign in ((theirs, 1), (reference, -1)):
            held, mass = dict(run.holding(k, j)), 0
            for price, below in zip(prices[:0:-1], prices[-2::-1], strict=True):
                mass += held.get(price, 0)
                terms[Fraction(mass, run.capacities[j])] += sign * scale * (price - below)
    return {load: coefficient for load, coefficient in terms.items() if coefficient}


def _penalty(terms: dict[Fraction, Fraction], curve: Curve, slack: Fraction) -> tuple[Fraction, Fraction]:
    """Bounds on Σ coefficient·F(load). A power's rounding error is twice its degree, so it measures the length."""
    scale, integral = curve.integral()
    degree = len(integral.coefficients) if isinstance(integral, Polynomial) else integral.error // 2
    length = degree * sum(bottom.bit_length() for bottom in {load.denominator for load in terms})
    exact = integral.rational and length <= EXACT_BITS
    error = 0 if exact else scale * integral.error * sum(map(abs, terms.values()))
    bits = 0 if exact else 1 + (2 * error // slack).bit_length()
    total = scale * sum(c * integral.below(load.numerator, load.denominator, bits) for load, c in terms.items())
    return (total - error) / 2**bits, (total + error) / 2**bits
