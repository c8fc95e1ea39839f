"""The paper's formulas, as printed. Every claim reads them here, for a given K and for every K.

An argument may be a whole number, a Fraction or a SymPy expression, and the result is exact. Standard library only.
"""

from fractions import Fraction
from typing import Any

Value = Any
ONE = Fraction(1)


def gamma(K: Value) -> Value:
    """Γ(K), the competitive ratio in K stages."""
    return 1 - (1 - ONE / K) ** K


def base(m: Value, x: Value) -> Value:
    return 1 - (ONE - x) / m


def regularizer(m: Value, x: Value) -> Value:
    """f_k(x), for m = K − k. f_K is the indicator of x = 1."""
    return base(m, x) ** m if m else Fraction(x == 1)


def maximiser(m: Value, x: Value) -> Value:
    """y*, at which (1 − y)·f_k(x + y) is largest, for m = K − k."""
    return (ONE - x) / (m + 1)


def side(K: Value) -> Value:
    """KN with N = K^K, the number of vertices on each side of the hard instance."""
    return K * K**K


def visible(K: Value, k: Value) -> Value:
    """|V_k|, the offline vertices that batch k sees."""
    return ((K - ONE) / K) ** (k - 1) * side(K)


def batch(K: Value, k: Value) -> Value:
    """|U_k|. A symbol k other than K stands for a stage before the last."""
    return visible(K, k) / (1 if k == K else K)


def mu(K: Value) -> Value:
    """μ of the factor-revealing LP's dual solution."""
    return visible(K, K)


def zeta(K: Value, k: Value) -> Value:
    """ζ_k of that solution."""
    return 1 - visible(K, K) / visible(K, k)


def online_bound(K: Value, inverse_e: Value) -> Value:
    """The known bound on online matching with K arrivals, without its O(1/K²)."""
    return (1 - inverse_e) * (1 + ONE / (2 * K))
