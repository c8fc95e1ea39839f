"""What is checked of a Coq theorem without Coq: that it speaks of the paper's formulas."""

import re

import sympy

from proofs_check.claims.argument import STATEMENTS, Argument
from proofs_check.claims.steps import ANY_STAGE, DEGREES, EARLY_STAGE, Expr, K, Proof, k, m, x
from proofs_check.coq.kernel import SOURCES
from proofs_check.shared import formulas
from proofs_check.shared.refusals import Rejected

DEFINITIONS = (
    "Gamma (K : nat) : Q := _.",
    "f (K k : nat) (x : Q) : Q := let m := (K - k)%nat in if (k <? K)%nat then _ else indicator (Qeq_bool x 1).",
    "size_N (K : nat) : Q := _.",
    "size_V (K k : nat) : Q := _ * size_N K.",
    "size_U (K k : nat) : Q := if (k <? K)%nat then size_V K k / _ else size_V K k.",
)
"""Each as Statements.v has it, with a blank for its arithmetic, which Coq and Python write alike."""


def _blank(source: str, definition: str) -> Expr:
    pattern = re.escape(f"Definition {definition}").replace(r"\ _", r"\ ([-+*/() 0-9Kkmx]+)")
    if len(found := re.findall(pattern, source)) != 1:
        raise Rejected(f"Statements.v does not define {definition.split()[0]} once, in the expected form")
    try:
        return sympy.sympify(found[0])
    except (sympy.SympifyError, TypeError):
        raise Rejected(f"in Statements.v, {found[0]!r} is not arithmetic") from None


def same_formulas() -> Argument:
    source = " ".join((SOURCES / "Statements.v").read_text(encoding="utf-8").split())
    gamma, f, size, share, divisor = (_blank(source, definition) for definition in DEFINITIONS)
    proof = Proof(STATEMENTS)
    proof.let(DEGREES)
    proof.identity("Coq's f is f_k", f, formulas.regularizer(m, x))
    proof.let(ANY_STAGE)
    proof.identity("Coq's Gamma is Γ(K)", gamma, formulas.gamma(K))
    proof.identity("Coq's size_V is |V_k|", share * size, formulas.visible(K, k))
    proof.let(EARLY_STAGE)
    proof.identity("Coq's size_U is |U_k|", share * size / divisor, formulas.batch(K, k))
    return Argument("Coq's theorems, whose formulas SymPy compares with the paper's", tuple(proof.steps), proof.assumes)
