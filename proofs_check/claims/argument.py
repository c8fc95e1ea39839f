"""What deciding a claim gives: an argument, a witness against the claim, or neither."""

from __future__ import annotations

from dataclasses import dataclass

from proofs_check.shared.refusals import Rejected

# Everything that an argument may assume.
INDUCTION = "induction on whole numbers"
CALCULUS = "the derivative's sign decides monotonicity; a strictly increasing derivative gives strict convexity"
EXPONENTIAL = "1 + u ≤ e^u for every real u; exp is increasing, turns sums into products, and has the inverse ln"
DUALITY = "weak and strong duality of linear programs"
OPTIMALITY = "a smooth concave function is largest on a polytope just where no direction improves it at first order"
INTEGRALITY = "the bipartite matching LP has an integral optimum"
STATEMENTS = "the theorems in Statements.v say what the paper says"


class Refuted(Rejected):
    """The statement is false, and the message gives the witness. A plain Rejected says only that the evidence fails."""


@dataclass(frozen=True)
class Argument:
    """`steps` were all checked, except those that begin with "So" or "Let": these infer from the others, or name."""

    method: str
    steps: tuple[str, ...]
    assumes: tuple[str, ...] = ()
    scope: str | None = None
    """What the steps cover, where that is less than the claim's whole range."""

    @property
    def in_words(self) -> bool:
        """Whether the reader must follow an inference, or grant a fact, to get from the steps to the claim."""
        return bool(self.assumes) or any(step.startswith("So ") for step in self.steps)

    def __add__(self, other: Argument) -> Argument:
        methods = dict.fromkeys([*self.method.split("; "), *other.method.split("; ")])
        return Argument(
            "; ".join(methods), self.steps + other.steps, tuple(dict.fromkeys(self.assumes + other.assumes))
        )
