"""The recursion followed for one K, without SymPy. A chain lists f_(K−1), …, f_1 and f_0, the result of one step more.

Each f_k stays a power of an affine function, so an identity is an equality of coefficients, and a sign on an interval
is read off the interval's ends.
"""

from collections.abc import Sequence
from fractions import Fraction

from proofs_check.certificates.reading import same
from proofs_check.certificates.tables import Power, follow_recursion
from proofs_check.claims.argument import CALCULUS, Argument, Refuted
from proofs_check.shared import formulas
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show

METHOD = "exact identities and signs on factored polynomials"


def affine_text(constant: Fraction, slope: Fraction) -> str:
    """Such as (2 + x)/3 or (1 − x)/2, for a slope that is not 0."""
    size = abs(slope)
    top = f"{show(constant / size)} {'+' if slope > 0 else '−'} x" if constant else f"{'' if slope > 0 else '−'}x"
    if size == 1:
        return top
    return f"({top})/{size.denominator}" if size.numerator == 1 else f"{show(size)}·({top})"


def power_text(f: Power) -> str:
    base = affine_text(f.constant, f.slope)
    power = base if f.degree == 1 else f"{base if base == 'x' else f'({base})'}^{f.degree}"
    return power if f.scale == 1 else f"{show(f.scale)}·{power}"


def follow(chain: Sequence[Power], maximisers: Sequence[Fraction]) -> Argument:
    """`chain` is the recursion's solution."""
    K, steps = len(chain), []
    if len(maximisers) != K:
        raise Rejected(f"expected {K} maximisers, found {len(maximisers)}")
    derived = follow_recursion(maximisers, f"K = {K}")
    for m, (given, f, t) in enumerate(zip(chain, derived, maximisers, strict=True), 1):
        k, y = K - m, affine_text(t, -t)
        if given != f:
            raise Rejected(f"f_{k}(x): claimed {power_text(given)}, derived {power_text(f)}")
        why = f"the derivative in y is a non-negative power times {y} − y" if m > 1 else f"f_{K}(x + y) is 0 elsewhere"
        steps.append(f"f_{k}(x) = {power_text(f)}, at y = {y}: {why}.")
    return Argument(
        METHOD, (*steps, "So each maximum is global. f_0 is one step more than the paper's sequence."), (CALCULUS,)
    )


def least_value(chain: Sequence[Power], claimed: Fraction) -> Argument:
    K, f = len(chain), chain[-1]
    largest = f.scale * f.constant**f.degree
    try:
        same(f"Γ({K})", claimed, 1 - largest)
        same(f"the closed form of Γ({K})", formulas.gamma(K), 1 - largest)
    except Rejected as witness:
        raise Refuted(str(witness)) from None
    step = f"The largest (1 − y)·f_1(y) is f_0(0) = {show(largest)}, where f_0(x) = {power_text(f)}."
    return Argument(METHOD, (step, f"1 less that is {show(claimed)}, and equals 1 − (1 − 1/{K})^{K} exactly."))
