"""The two kinds of step that a symbolic proof is made of: an identity, and a sign.

Neither uses `simplify` or a sample. An identity is decided as one between rational functions, in which a power with
a symbolic exponent is an unknown of its own. A sign is read off coefficients. Both first require every divisor to be
positive and every symbolic exponent to be a whole number.
"""

from dataclasses import dataclass, field
from typing import Any

import sympy

from proofs_check.claims.argument import Argument
from proofs_check.shared.refusals import Rejected

Expr = Any

x, y = sympy.symbols("x y")
"""On every domain, x ≥ 0, y ≥ 0 and x + y ≤ 1."""
K, k, m = sympy.symbols("K k m")
n, r = sympy.symbols("n r", integer=True, nonnegative=True)


@dataclass(frozen=True)
class Domain:
    """`points` maps symbols onto the domain, in terms of symbols whose only constraints are their SymPy assumptions."""

    text: str
    points: dict[Expr, Expr] = field(default_factory=dict)


DEGREES = Domain("m = K − k ≥ 1 be whole, and x, y ≥ 0 with x + y ≤ 1", {m: n + 1})
ONE_STAGE = Domain("K = 1", {K: sympy.S.One, k: sympy.S.One})
SEVERAL_STAGES = Domain("K ≥ 2 be whole", {K: n + 2})
EARLY_STAGE = Domain("1 ≤ k < K be whole", {k: n + 1, K: n + r + 2})
ANY_STAGE = Domain("1 ≤ k ≤ K be whole", {k: n + 1, K: n + r + 1})


def text(expression: Expr) -> str:
    return str(expression).replace("**", "^").replace("*", "·").replace("-", "−")


def derivative(expression: Expr, variable: Expr) -> Expr:
    """SymPy differentiates b^m to m·b^m/b; recombining the powers keeps it defined at b = 0."""
    return sympy.powsimp(sympy.diff(expression, variable), deep=True)


def _has_sign(expression: Expr, strict: bool) -> bool:
    """True only if it is shown that expression ≥ 0 on the domain, or > 0 if `strict`."""
    if expression.is_Pow:
        base, exponent = expression.args
        if exponent.is_integer and ((exponent.is_even and not strict) or _has_sign(base, strict)):
            return True
    if expression.is_Mul and all(_has_sign(factor, strict) for factor in expression.args):
        return True
    if any(not power.exp.is_Integer for power in expression.atoms(sympy.Pow)):
        terms = expression.args if expression.is_Add else ()
        return all(_has_sign(term, False) for term in terms) and any(_has_sign(term, strict) for term in terms)
    top, bottom = sympy.fraction(sympy.cancel(expression))
    return any(_coefficients_show(s * top, strict) and _coefficients_show(s * bottom, True) for s in (1, -1))


def _coefficients_show(polynomial: Expr, strict: bool) -> bool:
    """Written as a form in x, y and 1 − x − y, which are non-negative and not all 0, no coefficient is negative."""
    if polynomial == 0:
        return not strict
    rest, terms = sympy.Dummy(), sympy.Poly(polynomial, x, y)
    degree = terms.total_degree()
    form = sympy.Poly(
        sum(c * x**i * y**j * (x + y + rest) ** (degree - i - j) for (i, j), c in terms.terms()), x, y, rest
    )
    coefficients = [sympy.expand(c) for c in form.coeffs()]
    if strict:
        return len(coefficients) == (degree + 1) * (degree + 2) // 2 and all(c.is_positive for c in coefficients)
    return all(c.is_nonnegative for c in coefficients)


def _require_defined(expression: Expr) -> None:
    if expression.has(sympy.zoo, sympy.nan, sympy.Float):
        raise Rejected(f"{text(expression)} is not an exact number")
    for power in expression.atoms(sympy.Pow):
        if not power.exp.is_integer:
            raise Rejected(f"the exponent {text(power.exp)} is not shown to be whole")
        if not power.exp.is_nonnegative and not (_has_sign(power.base, True) or _has_sign(-power.base, True)):
            raise Rejected(f"the divisor {text(power.base)} may be 0")


def _without_symbolic_powers(expression: Expr) -> Expr:
    """Each b^(c + Σ a·n) becomes b^c times powers of unknowns, one for each irreducible factor of b and each n."""
    unknowns: dict[tuple[Expr, Expr], Expr] = {}

    def split(power: Expr) -> Expr:
        constant, terms = sympy.expand(power.exp).as_coeff_add()
        multiples = [term.as_coeff_Mul() for term in terms]
        if (constant < 0 or any(a < 0 for a, _ in multiples)) and not _has_sign(power.base, True):
            raise Rejected(f"the divisor {text(power.base)} may be 0")
        found = power.base**constant
        for side, part in zip((1, -1), sympy.fraction(sympy.cancel(power.base)), strict=True):
            content, factors = sympy.factor_list(part)
            for factor, times in (*factors, *([(content, 1)] if content != 1 else [])):
                for a, n in multiples:
                    found *= unknowns.setdefault((factor, n), sympy.Dummy()) ** (side * times * a)
        return found

    return expression.replace(lambda part: part.is_Pow and not part.exp.is_Integer, split)


class Proof:
    """A list of steps. A step that is not shown raises Rejected, so a finished proof has none."""

    def __init__(self, *assumes: str) -> None:
        self.domain = Domain("any values")
        self.steps: list[str] = []
        self.assumes = assumes

    def let(self, domain: Domain) -> None:
        """The following steps are over this domain."""
        self.domain = domain
        self.suppose(domain.text)

    def suppose(self, case: str) -> None:
        """Say what the following steps are about, on the same domain."""
        self.steps.append(f"Let {case}.")

    def _on_domain(self, what: str, expression: Expr) -> Expr:
        found = sympy.sympify(expression).xreplace(self.domain.points)
        try:
            _require_defined(sympy.sympify(found))
        except Rejected as reason:
            raise Rejected(f"{what}: {reason}") from None
        return sympy.sympify(found)

    def identity(self, what: str, left: Expr, right: Expr) -> None:
        difference = self._on_domain(what, left) - self._on_domain(what, right)
        numerator, _ = sympy.together(_without_symbolic_powers(difference)).as_numer_denom()
        if sympy.expand(numerator) != 0:
            raise Rejected(f"{what}: {text(left)} = {text(right)} is not shown, where {self.domain.text}")
        self.steps.append(f"{what}: {' = '.join(dict.fromkeys([text(left), text(right)]))}")

    def sign(self, what: str, expression: Expr, *, strict: bool = False) -> None:
        claim = f"{text(expression)} {'>' if strict else '≥'} 0"
        if not _has_sign(self._on_domain(what, expression), strict):
            raise Rejected(f"{what}: {claim} is not shown, where {self.domain.text}")
        self.steps.append(f"{what}: {claim}")

    def so(self, inference: str) -> None:
        """What the steps above give. It is for the reader to follow, and is not checked."""
        self.steps.append(f"So {inference}.")

    def done(self) -> Argument:
        return Argument("identities and signs in SymPy", tuple(self.steps), self.assumes)
