"""The recursion for one K, held against the paper's closed form. Coq proves Proposition 1 for every K."""

from collections.abc import Sequence
from fractions import Fraction

import sympy

from proofs_check.certificates.tables import Power
from proofs_check.claims.argument import Argument, Refuted
from proofs_check.claims.chains import follow, power_text
from proofs_check.claims.steps import x
from proofs_check.shared import formulas
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show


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
