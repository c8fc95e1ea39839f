"""A `kstage.table/1` document: for each K, a ratio that the algorithm reaches and one that none passes.

The lower bound is 1 − max (1 − y)·f_1(y), with f_1 from the paper's recursion. The upper bound is the optimum of
its factor-revealing LP over the hard instance's size. Neither is taken from the closed form.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check.certificates.reading import array, number, numbers, record, same, whole
from proofs_check.shared.numbers import MAX_DIGITS, MAX_STAGES, over_one_denominator
from proofs_check.shared.refusals import Rejected, Unreadable
from proofs_check.support.display import show
from proofs_check.support.statements import rows_of_table

MAX_SQUARES = 400_000_000
"""A row costs about K², so this limits the sum of K² over a table. The rows 1..1000 fit."""

_SPARE_DIGITS = 40
"""1/e is enclosed to this many more places than the table has, so that both ends round alike."""
_NUMBERS = ("gamma", "decimal", "gain", "lower", "upper", "mu")
_FIELDS = ("K", "gamma", "decimal", "gain", "lower", "upper", "maximisers", "xi", "mu")


class Power(NamedTuple):
    """The polynomial scale·(constant + slope·x)^degree."""

    degree: int
    scale: Fraction
    constant: Fraction
    slope: Fraction


def follow_recursion(maximisers: Sequence[Fraction], place: str) -> list[Power]:
    """f_(K−1), f_(K−2), …, if each step's maximum over 0 ≤ y ≤ 1 − x is at y = t·(1 − x) for the t given."""
    # The indicator f_K is 0 unless y = 1 − x, and there 1 − y is x.
    same(f"{place}: the maximiser of step 1", maximisers[0], Fraction(1))
    chain = [Power(1, Fraction(1), Fraction(0), Fraction(1))]
    for t in maximisers[1:]:
        # Invariant: c, a > 0 and b ≥ 0. The derivative of (1 − y)·c·(b + a·(x + y))^m in y is then a non-negative
        # power times m·a·(1 − y) − b − a·(x + y), which falls. So a root of that factor is the global maximum,
        # and being affine, it has the root t·(1 − x) for every x if it does at x = 0 and at x = 1.
        m, c, b, a = chain[-1]
        if not 0 <= t <= 1 or m * a * (1 - t) != b + a * t or m * a != b + a:
            derived = show((m * a - b) / ((m + 1) * a))
            raise Rejected(f"{place}: the maximiser of step {m + 1}: claimed {show(t)}, derived {derived}")
        # At the root, 1 − y is the new base over m·a.
        chain.append(Power(m + 1, c / (m * a), b + a * t, a * (1 - t)))
    return chain


def hard_sizes(K: int) -> Iterator[tuple[int, int]]:
    """|U_k| and |V_k| of the hard instance as printed, with N = K^K. Every division is exact, as is |V_k|/|U_k|."""
    batch = K**K
    for _ in range(K - 1):
        yield batch, K * batch
        batch = batch // K * (K - 1)
    yield K * batch, K * batch


def lp_optimum(xi: Sequence[Fraction], mu: Fraction, place: str) -> Fraction:
    """The optimum of the factor-revealing LP of Theorem 3, divided by KN, if ξ and μ reach the same objective.

    In the LP, each vertex that batch k sees takes the load ξ_k from it. No batch may give more than it has, and the
    loads add up to at most 1. The dual has μ for that sum, and ζ_k = max(0, 1 − μ/|V_k|) for batch k.
    """
    K = len(xi)
    loads, unit = over_one_denominator(xi)
    mu_rounded_down = mu // 1
    matched = 0
    # The batches with ζ_k > 0: their arrivals, and how many have each number of vertices to an arrival.
    priced_arrivals, priced_batches = 0, Counter[int]()
    for k, (load, (batch, visible)) in enumerate(zip(loads, hard_sizes(K), strict=True), 1):
        vertices_each = visible // batch
        if load * vertices_each > unit:
            excess = show(Fraction(load * vertices_each - unit, unit * vertices_each))
            raise Rejected(f"{place}: ξ_{k} matches more than batch {k} has; it is {excess} too high")
        matched += load * visible
        if visible > mu_rounded_down:
            priced_arrivals += batch
            priced_batches[vertices_each] += 1
    if sum(loads) > unit:
        raise Rejected(f"{place}: the ξ_k add up to {show(Fraction(sum(loads) - unit, unit))} more than 1")

    size = K ** (K + 1)
    primal = Fraction(matched, unit * size)
    shares = sum(Fraction(batches, vertices_each) for vertices_each, batches in priced_batches.items())
    dual = (priced_arrivals + mu * (1 - shares)) / size
    same(f"{place}: the LP's objective at ξ, against the dual's", primal, dual)
    return primal


def _around_inverse_e(digits: int) -> tuple[Fraction, Fraction]:
    """Two successive partial sums of Σ (−1)^n/n!, within 10^−digits. The series alternates, so 1/e is between."""
    n, top, factorial, enough = 0, 1, 1, 10**digits
    while factorial < enough:
        n, before = n + 1, top * (n + 1)
        top, factorial = before + (-1) ** n, factorial * n
    return Fraction(before, factorial), Fraction(top, factorial)


def check_table(document: dict[str, Any]) -> list[str]:
    """Raises Rejected at the first row that does not hold. Otherwise returns what is established, in words."""
    record(document, "the table", ("format", "rows", "digits"))
    digits = whole(document["digits"], "digits", MAX_DIGITS)
    rows = _rows_by_K(document["rows"])
    inverse_e = _around_inverse_e(digits + _SPARE_DIGITS)

    # The recursion does not mention K, so a row that repeats the start of a longer row's steps needs no work.
    followed: list[object] = []
    for K in sorted(rows, reverse=True):
        row, place = rows[K], f"K = {K}"
        claimed = {key: number(row[key], f"{place}: {key}") for key in _NUMBERS}
        for key in ("maximisers", "xi"):
            if len(array(row[key], f"{place}: {key}")) != K:
                raise Rejected(f"{place}: {key}: expected {K} numbers, found {len(row[key])}")
        is_followed = row["maximisers"] == followed[:K] and set(map(type, row["maximisers"])) == {str}
        if not is_followed:
            followed = row["maximisers"]
            chain = follow_recursion([number(t, f"{place}: maximisers") for t in followed], place)

        # Step K of the recursion, at x = 0, is the largest (1 − y)·f_1(y).
        last = chain[K - 1]
        lower = 1 - last.scale * last.constant**last.degree
        upper = lp_optimum(numbers(row["xi"], f"{place}: xi"), claimed["mu"], place)
        for key, derived in (("lower", lower), ("upper", upper), ("gamma", lower), ("gamma", upper)):
            same(f"{place}: {key}", claimed[key], derived)
        same(f"{place}: decimal", claimed["decimal"], round(lower, digits))
        for bound in inverse_e:
            same(f"{place}: gain", claimed["gain"], round(lower - 1 + bound, digits))

    scope = rows_of_table(list(rows))
    return [
        f"{scope}, each step of the recursion is a global maximum, and the lower bound follows from it.",
        "The upper bound is the optimum of the factor-revealing LP: a primal and a dual solution both reach it.",
        f"Both bounds equal gamma, and the decimal and the gain over 1 − 1/e are rounded correctly to {digits} places.",
        "That Γ(K) is the best competitive ratio is a theorem in Coq, and is not derived here.",
    ]


def _rows_by_K(value: object) -> dict[int, dict[str, Any]]:
    listed = [record(row, "a row", _FIELDS) for row in array(value, "rows")]
    rows = {whole(row["K"], "K", MAX_STAGES): row for row in listed}
    if not rows:
        raise Rejected("rows: an empty table establishes nothing")
    if len(rows) < len(listed):
        raise Rejected("rows: a value of K is repeated")
    if sum(K * K for K in rows) > MAX_SQUARES:
        raise Unreadable(f"rows: the sum of K² is past the limit of {MAX_SQUARES:,}")
    return rows
