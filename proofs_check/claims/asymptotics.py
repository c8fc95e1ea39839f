"""Γ(K) as K grows, with explicit constants."""

import math
from fractions import Fraction

import sympy

from proofs_check.claims.argument import CALCULUS, EXPONENTIAL, Argument, Refuted
from proofs_check.claims.intervals import inverse_e
from proofs_check.claims.steps import SEVERAL_STAGES, Domain, K, Proof, derivative, x
from proofs_check.shared import formulas
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show

t, u = sympy.symbols("t u")
LEAST, MOST = t**2 / 2, t**2 / 2 + 2 * t**3 / 3
"""Bounds on −ln(1 − t) − t, for 0 ≤ t ≤ 1/2."""


def first_values() -> Argument:
    proof = Proof()
    for stages, value in ((1, "1"), (2, "3/4"), (3, "19/27")):
        proof.identity(f"Γ({stages})", formulas.gamma(stages), sympy.Rational(value))
    return proof.done()


def _logarithm() -> Proof:
    proof = Proof(CALCULUS, EXPONENTIAL)
    proof.let(Domain("0 ≤ t ≤ 1/2, and g(t) = −ln(1 − t) − t", {t: x / 2}))
    excess = -sympy.log(1 - t) - t
    for name, difference in (("g − t²/2", excess - LEAST), ("t²/2 + 2t³/3 − g", MOST - excess)):
        proof.identity(f"{name}, at 0", difference.subs(t, 0), 0)
        proof.sign("Its derivative", derivative(difference, t))
    proof.so("t²/2 ≤ g(t) ≤ t²/2 + 2t³/3, where 1 − t = e^(−t − g(t))")
    return proof


def expansion() -> Argument:
    proof = _logarithm()
    proof.let(SEVERAL_STAGES)
    proof.identity("1 − Γ(K) is (1 − t)^K at t = 1/K", 1 - formulas.gamma(K), ((K - 1) / K) ** K)
    least, most = (sympy.expand(K * bound.subs(t, 1 / K)) for bound in (LEAST, MOST))
    proof.so("Γ(K) = 1 − 1/e + (1 − e^(−u))/e with u = K·g(1/K), and 1 − 1/(1 + u) ≤ 1 − e^(−u) ≤ u")
    proof.identity("The largest u", most, 1 / (2 * K) + 2 / (3 * K**2))
    proof.sign(
        "At the least u, 1 − 1/(1 + u) less 1/(2K) − 1/(4K²)", 1 - 1 / (1 + least) - 1 / (2 * K) + 1 / (4 * K**2)
    )
    proof.so("−1/(4eK²) ≤ Γ(K) − (1 − 1/e + 1/(2eK)) ≤ 2/(3eK²)")
    return proof.done()


def _printed_bound() -> Proof:
    """A proof that starts by holding the formula to the one that the claim states."""
    proof = Proof()
    proof.let(SEVERAL_STAGES)
    proof.identity("With u for 1/e, the bound", formulas.online_bound(K, u), (1 - u) * (1 + 1 / (2 * K)))
    return proof


def online_gap() -> Argument:
    bound = sympy.Rational(math.ceil(inverse_e(5)[1] * 1000), 1000)
    proof = _printed_bound()
    margin = formulas.online_bound(K, u) - (1 - u + u / (2 * K) + 2 * u / (3 * K**2))
    proof.sign("The bound less the expansion's largest Γ(K) falls in u", -derivative(margin, u))
    proof.sign(f"At u = {bound}, which is above an interval around 1/e", margin.subs(u, bound), strict=True)
    proof.so("Γ(K) < (1 − 1/e)·(1 + 1/(2K)) for every K ≥ 2")
    return expansion() + proof.done() + Argument("an interval around 1/e", ())


def online_gap_at(K: int, ratio: Fraction) -> Argument:
    """Γ(K) = `ratio` is below (1 − 1/e)·(1 + 1/(2K))."""
    _printed_bound()
    high, low = (formulas.online_bound(K, end) for end in inverse_e(30))
    if ratio >= high:
        raise Refuted(f"Γ({K}) = {show(ratio)} is not below {show(high)}")
    if ratio >= low:
        raise Rejected(f"30 digits of e do not separate Γ({K}) from the bound")
    return Argument("an interval around 1/e", (f"The bound is above Γ({K}) by at least {show(low - ratio)}.",))
