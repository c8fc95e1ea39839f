"""The regularizers: the recursion, their properties, and the polynomial lemma."""

from collections.abc import Sequence
from fractions import Fraction

import sympy

from proofs_check.certificates.tables import Power
from proofs_check.claims.argument import CALCULUS, EXPONENTIAL, INDUCTION, Argument, Refuted
from proofs_check.claims.chains import follow, power_text
from proofs_check.claims.steps import DEGREES, EARLY_STAGE, Domain, Expr, K, Proof, derivative, k, m, n, x, y
from proofs_check.shared import formulas
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show

M, b, D = sympy.symbols("M b D_n", nonnegative=True)
f = sympy.Function("f")


def shortfall(degree: Expr, upper: Expr, lower: Expr) -> Expr:
    """D_m(M, b), which is by how much a step of the recursion falls short of its maximum."""
    return upper ** (degree + 1) - ((degree + 1) * upper - degree * lower) * lower**degree


def recursion() -> Argument:
    proof = Proof(INDUCTION)
    proof.let(Domain("n ≥ 0 be whole, M, b ≥ 0, and D_n = M^(n+1) − ((n + 1)·M − n·b)·b^n"))
    added = (n + 1) * b**n * (M - b) ** 2
    proof.identity("D_0", shortfall(0, M, b), 0)
    proof.identity("D_(n+1)", shortfall(n + 1, M, b), M * shortfall(n, M, b) + added)
    proof.sign("If D_n ≥ 0, so is D_(n+1)", M * D + added)
    proof.so("D_n ≥ 0 for every n")

    proof.let(DEGREES)
    proof.identity("f_K is 0 but at 1", formulas.regularizer(0, x), 0)
    proof.identity("At y = 1 − x the product is f_(K−1)", x * formulas.regularizer(0, 1), formulas.regularizer(1, x))
    upper, lower, best = formulas.base(m + 1, x), formulas.base(m, x + y), formulas.maximiser(m, x)
    proof.sign("M, the base of f_(k−1)(x)", upper)
    proof.sign("b, the base of f_k(x + y)", lower)
    step = formulas.regularizer(m + 1, x) - (1 - y) * formulas.regularizer(m, x + y)
    proof.identity("f_(k−1)(x) − (1 − y)·f_k(x + y) is D_m", step, shortfall(m, upper, lower))
    proof.sign("The maximiser y*", best)
    proof.sign("1 − x − y*", 1 - x - best)
    proof.identity("At y* there is equality", step.xreplace({y: best}), 0)
    proof.so("the closed form of degree m + 1 is the maximum for that of degree m, and so it is the solution")
    return proof.done()


def recursion_at(chain: Sequence[Power], maximisers: Sequence[Fraction]) -> Argument:
    followed = follow(chain, maximisers)
    if (formulas.regularizer(0, x), formulas.regularizer(0, 1)) != (0, 1):
        raise Rejected("the recursion was followed from the indicator of 1, which is not the printed f_K")
    for degree, (power, t) in enumerate(zip(chain, maximisers, strict=True), 1):
        closed = power.scale * (power.constant + power.slope * x) ** power.degree - formulas.regularizer(degree, x)
        if sympy.cancel(closed) or sympy.cancel(t * (1 - x) - formulas.maximiser(degree - 1, x)):
            found = f"f_{len(chain) - degree}(x) = {power_text(power)} at y = {show(t)}·(1 − x)"
            raise Refuted(f"the recursion gives {found}, which is not the closed form")
    return followed


def convexity() -> Argument:
    proof = Proof(CALCULUS)
    proof.let(DEGREES)
    proof.identity("f_k′", derivative(formulas.regularizer(m, x), x), formulas.base(m, x) ** (m - 1))
    proof.sign("The base is at least x", formulas.base(m, x) - x)
    proof.so("f_k′ > 0 for x > 0: the polynomial f_k increases strictly, and its integral F_k is strictly convex")
    return proof.done()


def exponential() -> Argument:
    proof = Proof(EXPONENTIAL)
    proof.let(DEGREES)
    proof.sign("The base, written 1 + u", formulas.base(m, x))
    proof.identity("f_k is (1 + u)^m with m·u = x − 1", formulas.regularizer(m, x), (1 + (x - 1) / m) ** m)
    proof.so("f_k(x) ≤ (e^u)^m = e^(x−1). The indicator f_K is 0 below 1, and is e^0 at 1")
    return proof.done()


def diagonal() -> Argument:
    proof = Proof()
    proof.let(DEGREES)
    proof.identity("f_k(1)", formulas.regularizer(m, 1), 1)
    proof.so("the maximum f_(k−1)(x) is at least x, its candidate at y = 1 − x. The indicator too is 1 at 1")
    return proof.done()


def gamma() -> Argument:
    proof = Proof()
    proof.identity("With K = 1, (1 − y)·f_1(y) is 0 throughout, and Γ(1)", formulas.gamma(1), 1)
    proof.let(Domain("K ≥ 2 be whole, and f_0 one more step of the recursion", {K: n + 2}))
    proof.identity("The largest (1 − y)·f_1(y) is f_0(0)", formulas.regularizer(K, 0), 1 - formulas.gamma(K))
    return proof.done()


def _left_side(stage: Expr, before: Expr, added: Expr, earlier: Expr) -> Expr:
    """L_k, the polynomial lemma's left side, with y_k = `before`, x = `added` and the sum over s < k = `earlier`."""
    return (1 - added) * f(stage, before + added) - earlier


def telescoping() -> Argument:
    """The polynomial lemma for any functions that obey the recursion."""
    proof = Proof(INDUCTION)
    before, after, earlier, z = sympy.symbols("y_k y_next S z")
    proof.suppose(
        "f(k, ·) be f_k, with f_0(0) = 1 − Γ(K). The lemma says that L_k = (1 − x)·f_k(y_k + x) − S is at most "
        "1 − Γ(K), where 0 = y_1 ≤ … ≤ y_k ≤ 1 − x and S sums (y_(s+1) − y_s)·f_s(y_(s+1)) over s < k"
    )
    proof.identity("1 − Γ(K) − L_1, at x = z", f(0, 0) - _left_side(1, 0, z, 0), f(0, 0) - (1 - z) * f(1, z))
    this = _left_side(k, before, after - before, earlier)
    following = _left_side(k + 1, after, z, earlier + (after - before) * f(k, after))
    step = f(k, after) - (1 - z) * f(k + 1, after + z)
    proof.identity("L_k at x = y_next − y_k, less L_(k+1) at x = z", this - following, step)
    proof.so("1 − Γ(K) − L_k is a sum of k terms, each a maximum of the recursion less one of its candidates")
    return proof.done()


def polynomial_lemma() -> Argument:
    proof = Proof()
    proof.let(EARLY_STAGE)
    proof.identity("The maximiser at y_k = (k − 1)/K", formulas.maximiser(K - k, (k - 1) / K), 1 / K)
    proof.sign("1 − y_k − 1/K", 1 - k / K)
    proof.so("no term is negative, and every term is 0 at y_s = (s − 1)/K and x = 1/K")
    return telescoping() + proof.done()
