"""The upper bound's factor-revealing LP: the most that any algorithm matches on the hard instance."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from exact.lp.linear_program import LinearProgram
from exact.lp.solution import unchecked_solution
from exact.model.examples import hard_batch_sizes
from exact.model.numbers import read_stages
from proofs_check import Rejected, check


@dataclass(frozen=True)
class FactorRevealing:
    """The optimum, with the paper's primal ξ_k and dual μ and ζ_k. Γ(K) is the value over K^(K+1)."""

    value: Fraction
    xi: tuple[Fraction, ...]
    mu: Fraction
    zeta: tuple[Fraction, ...]


def factor_revealing_lp(K: int) -> LinearProgram:
    """The paper's LP for K stages, with N = K^K: maximise `Σ |V_k|·ξ_k` with `Σ ξ_k ≤ 1` and `|V_k|·ξ_k ≤ |U_k|`.

    The variables are `xi_k`. The rows are named after their duals, `mu` and `zeta_k`.

    >>> import exact
    >>> exact.solve_lp(exact.factor_revealing_lp(3)).value / 3**4
    Fraction(19, 27)
    """
    arriving = hard_batch_sizes(read_stages(K))
    visible = list(accumulate(reversed(arriving)))[::-1]
    program = LinearProgram("max")
    for k, size in enumerate(visible, 1):
        program.add_variable(f"xi_{k}", cost=size)
    program.add_row("mu", dict.fromkeys(program.variables, 1), "<=", 1)
    for k, (size, batch) in enumerate(zip(visible, arriving, strict=True), 1):
        program.add_row(f"zeta_{k}", {f"xi_{k}": size}, "<=", batch)
    return program


def solve_factor_revealing(K: int) -> FactorRevealing:
    """The LP's checked optimum, found by the general solver with no use of the closed form."""
    solution = unchecked_solution(factor_revealing_lp(K))
    check(solution.to_dict(), unlimited=True)
    if solution.value is None or solution.values is None or solution.duals is None:
        raise Rejected(f"the factor-revealing LP for K = {K} is {solution.status}")
    mu, *zeta = solution.duals.values()
    return FactorRevealing(solution.value, tuple(solution.values.values()), mu, tuple(zeta))
