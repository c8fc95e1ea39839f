"""Witnesses against two printed statements that need calculus."""

import sympy

from proofs_check.claims.argument import Argument
from proofs_check.symbolic.formulas import Formulas, m, n
from proofs_check.symbolic.proof import Domain, Expr, Proof, derivative, text, x, y

PRINTED_CURVATURE = (x - 2) * (1 - (1 - x - y) / m) ** (m - 2)


def second_derivative(paper: Formulas, printed: Expr = PRINTED_CURVATURE) -> Argument:
    """Here m = K − k − 1."""
    proof, best = Proof(), paper.maximiser
    product = (1 - y) * paper.f(m, x + y)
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
