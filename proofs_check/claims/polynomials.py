"""The regularizers for one K, over their whole domain.

Each f_k stays a power of an affine function, so an identity is an equality of coefficients, and a sign on an interval
is read off the interval's ends. A chain lists f_(K−1), …, f_1 and then f_0, the result of one more step.
"""

from collections.abc import Sequence
from fractions import Fraction

from proofs_check.certificates.reading import Rejected, same, show
from proofs_check.certificates.tables import Power, follow_recursion
from proofs_check.claims.argument import CALCULUS, EXPONENTIAL, Argument, Refuted
from proofs_check.claims.intervals import inverse_e

METHOD = "exact identities and signs on factored polynomials"
NO_POLYNOMIAL = "With one stage there is no k < K, and f_1 is the indicator."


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


def _named(chain: Sequence[Power]) -> list[tuple[int, Power]]:
    """k and f_k, for k = K − 1 down to 1."""
    return list(zip(range(len(chain) - 1, 0, -1), chain, strict=False))


def _require(holds: bool, k: int, f: Power, what: str) -> None:
    if not holds:
        raise Rejected(f"f_{k}(x) = {power_text(f)}: it is not shown that {what}")


def recursion(chain: Sequence[Power], maximisers: Sequence[Fraction]) -> Argument:
    """`chain` is the recursion's solution, and is the closed form."""
    K, steps = len(chain), []
    if len(maximisers) != K:
        raise Rejected(f"expected {K} maximisers, found {len(maximisers)}")
    derived = follow_recursion(maximisers, f"K = {K}")
    for m, (given, f, t) in enumerate(zip(chain, derived, maximisers, strict=True), 1):
        k, y = K - m, affine_text(t, -t)
        if given != f:
            raise Rejected(f"f_{k}(x): claimed {power_text(given)}, derived {power_text(f)}")
        if f != Power(m, Fraction(1), 1 - Fraction(1, m), Fraction(1, m)):
            raise Refuted(f"the recursion gives f_{k}(x) = {power_text(f)}, which is not the closed form")
        why = f"the derivative in y is a non-negative power times {y} − y" if m > 1 else f"f_{K}(x + y) is 0 elsewhere"
        steps.append(f"f_{k}(x) = {power_text(f)}, at y = {y}: {why}.")
    return Argument(
        METHOD, (*steps, "So each maximum is global. f_0 is one step more than the paper's sequence."), (CALCULUS,)
    )


def convexity(chain: Sequence[Power]) -> Argument:
    steps = []
    for k, f in _named(chain):
        _require(f.degree >= 1 and f.scale > 0 and f.slope > 0 and f.constant >= 0, k, f, "f′ > 0 for x > 0")
        slope = f._replace(degree=f.degree - 1, scale=f.scale * f.degree * f.slope)
        steps.append(f"f_{k}′(x) = {power_text(slope) if slope.degree else show(slope.scale)} > 0 for x > 0.")
    return Argument(METHOD, tuple(steps or [NO_POLYNOMIAL]), (CALCULUS,))


def exponential(chain: Sequence[Power]) -> Argument:
    steps = []
    for k, f in _named(chain):
        m = f.degree
        _require(f.constant >= 0 and f.slope >= 0, k, f, "the base is never negative")
        _require(f.scale == f.constant + f.slope == m * f.slope == 1, k, f, f"it is (1 + (x − 1)/{m})^{m}")
        steps.append(f"f_{k}(x) = (1 + u)^{m} with u = (x − 1)/{m} ≥ −1, which is at most (e^u)^{m} = e^(x−1).")
    return Argument(METHOD, (*steps, "So all are, as the indicator is 0 below 1, and is e^0 at 1."), (EXPONENTIAL,))


def diagonal(chain: Sequence[Power]) -> Argument:
    steps = []
    for k, f in _named(chain):
        _require(f.scale * (f.constant + f.slope) ** f.degree == 1, k, f, "it is 1 at 1")
        steps.append(f"f_{k}(1) = 1.")
    inference = "So f_k(x) ≥ x·f_(k+1)(1) = x, which is the recursion's candidate at y = 1 − x."
    return Argument(METHOD, (*steps, inference) if steps else (NO_POLYNOMIAL,))


def _closed_form(K: int) -> Fraction:
    return 1 - Fraction(K - 1, K) ** K


def gamma(chain: Sequence[Power], claimed: Fraction) -> Argument:
    K, f = len(chain), chain[-1]
    largest = f.scale * f.constant**f.degree
    try:
        same(f"Γ({K})", claimed, 1 - largest)
        same(f"the closed form of Γ({K})", _closed_form(K), 1 - largest)
    except Rejected as witness:
        raise Refuted(str(witness)) from None
    step = f"The largest (1 − y)·f_1(y) is f_0(0) = {show(largest)}, where f_0(x) = {power_text(f)}."
    return Argument(METHOD, (step, f"1 less that is {show(claimed)}, and equals 1 − (1 − 1/{K})^{K} exactly."))


def tight_point(chain: Sequence[Power], maximisers: Sequence[Fraction]) -> Argument:
    """Along the maximisers from y_1 = 0, each term f_(s−1)(y_s) − (1 − x)·f_s(y_s + x) of the slack is 0."""
    K, load, steps = len(chain), Fraction(0), []
    for k in range(1, K):
        earlier, f = chain[K - k], chain[K - k - 1]
        x = maximisers[K - k] * (1 - load)
        base, other = f.constant + f.slope * (load + x), earlier.constant + earlier.slope * load
        powers_agree = base == other and earlier.degree == f.degree + 1 and earlier.scale * base == (1 - x) * f.scale
        _require(0 <= x <= 1 - load and powers_agree, k, f, f"the lemma is tight at y_{k} = {show(load)}")
        steps.append(
            f"k = {k}: the slack is 0 at y_{k} = {show(load)} and x = {show(x)}, with the earlier y_s as above."
        )
        load += x
    return Argument(METHOD, tuple(steps or [NO_POLYNOMIAL]))


def online_gap(K: int, ratio: Fraction) -> Argument:
    """Γ(K) < (1 − 1/e)·(1 + 1/(2K))."""
    low, high = (1 - end for end in reversed(inverse_e(30)))
    factor = 1 + Fraction(1, 2 * K)
    if ratio >= high * factor:
        raise Refuted(f"Γ({K}) = {show(ratio)} is not below {show(high * factor)}")
    if ratio >= low * factor:
        raise Rejected(f"30 digits of e do not separate Γ({K}) from the bound")
    return Argument("an interval around 1/e", (f"The bound is above Γ({K}) by at least {show(low * factor - ratio)}.",))


def achievable(K: int, asked: Fraction, ratio: Fraction) -> Argument:
    """Whether the competitive ratio `asked` can be had, where Γ(K) = `ratio` has been shown to be the optimum."""
    if asked > ratio:
        raise Refuted(
            f"on the hard instance, the LP's dual solution holds every algorithm to Γ({K}) = {show(ratio)}, "
            f"which is {show(asked - ratio)} less"
        )
    margin = "exactly that" if asked == ratio else f"{show(ratio - asked)} more"
    return Argument(
        "exact comparison", (f"The paper's algorithm guarantees Γ({K}) = {show(ratio)}, which is {margin}.",)
    )
