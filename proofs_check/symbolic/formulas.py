"""The paper's formulas, as printed, and the domains of their symbols. Every symbolic proof reads them from here."""

from dataclasses import dataclass

import sympy

from proofs_check.symbolic.proof import Domain, Expr, x

K, k, m = sympy.symbols("K k m")
n, r = sympy.symbols("n r", integer=True, nonnegative=True)

DEGREES = Domain("m = K − k ≥ 1 be whole, and x, y ≥ 0 with x + y ≤ 1", {m: n + 1})
ONE_STAGE = Domain("K = 1", {K: sympy.S.One, k: sympy.S.One})
SEVERAL_STAGES = Domain("K ≥ 2 be whole", {K: n + 2})
EARLY_STAGE = Domain("1 ≤ k < K be whole", {k: n + 1, K: n + r + 2})
ANY_STAGE = Domain("1 ≤ k ≤ K be whole", {k: n + 1, K: n + r + 1})

_VISIBLE = K * ((K - 1) / K) ** (k - 1) * K**K
_LAST = _VISIBLE.xreplace({k: K})


@dataclass(frozen=True)
class Formulas:
    """f_k is base^degree, with m = K − k. `maximiser` is for the step from degree m to m + 1."""

    base: Expr = 1 - (1 - x) / m
    degree: Expr = m
    maximiser: Expr = (1 - x) / (m + 1)
    gamma: Expr = 1 - (1 - 1 / K) ** K
    visible: Expr = _VISIBLE
    """|V_k|. Before the last stage |U_k| is a K-th of it, and |U_K| is all of it."""
    mu: Expr = _LAST
    zeta: Expr = 1 - _LAST / _VISIBLE

    def base_at(self, stages_left: Expr, load: Expr) -> Expr:
        return self.base.xreplace({m: sympy.sympify(stages_left), x: sympy.sympify(load)})

    def f(self, stages_left: Expr, load: Expr) -> Expr:
        """f_k(load), for K − k = `stages_left`."""
        return self.base_at(stages_left, load) ** self.degree.xreplace({m: sympy.sympify(stages_left)})

    def seen_by(self, stage: Expr) -> Expr:
        return self.visible.xreplace({k: sympy.sympify(stage)})


PRINTED = Formulas()
