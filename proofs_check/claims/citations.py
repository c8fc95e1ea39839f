"""What is checked of a Coq theorem without Coq: that it is there, and speaks of the paper's formulas."""

import re

import sympy

from proofs_check.claims.argument import STATEMENTS, Argument
from proofs_check.claims.steps import ANY_STAGE, DEGREES, EARLY_STAGE, Expr, K, Proof, k, m, x
from proofs_check.coq.kernel import SOURCES, read_project
from proofs_check.shared import formulas
from proofs_check.shared.refusals import Rejected

DEFINITIONS = (
    "Gamma (K : nat) : R := _.",
    "f (K k : nat) (x : R) : R := let m := (K - k)%nat in if (k <? K)%nat then _ else indicator (equals x 1).",
    "size_N (K : nat) : R := _.",
    "size_V (K k : nat) : R := _ * size_N K.",
    "size_U (K k : nat) : R := if (k <? K)%nat then size_V K k / _ else size_V K k.",
)
"""Each as Statements.v has it, with a blank for its arithmetic, which SymPy can read."""


def _blank(source: str, definition: str) -> Expr:
    pattern = re.escape(f"Definition {definition}").replace(r"\ _", r"\ ([-+*/^() 0-9Kkmx]+)")
    if len(found := re.findall(pattern, source)) != 1:
        raise Rejected(f"Statements.v does not define {definition.split()[0]} once, in the expected form")
    try:
        return sympy.sympify(found[0])
    except (sympy.SympifyError, TypeError):
        raise Rejected(f"in Statements.v, {found[0]!r} is not arithmetic") from None


def _source(name: str) -> str:
    try:
        return " ".join((SOURCES / name).read_text(encoding="utf-8").split())
    except (OSError, UnicodeDecodeError):
        raise Rejected(f"the Coq file {name} is missing or cannot be read") from None


def stated_theorems() -> set[str]:
    """The theorems that Theorems.v has. Raises Rejected unless every file of the proofs is there."""
    # `read_project` would raise OSError for a missing list of files, so that is looked for first.
    _source("_CoqProject")
    _, files = read_project(SOURCES)
    sources = {name: _source(name) for name in files}
    for name, source in sources.items():
        if not source:
            raise Rejected(f"the Coq file {name} is empty")
    return set(re.findall(r"Theorem (\w+) : Statements\.\1\.", sources.get("Theorems.v", "")))


def same_formulas() -> Argument:
    """The formulas in Statements.v are those that every other claim reads."""
    source = _source("Statements.v")
    gamma, f, size, share, divisor = (_blank(source, definition) for definition in DEFINITIONS)
    proof = Proof(STATEMENTS)
    proof.let(DEGREES)
    proof.identity("Coq's f is f_k", f, formulas.regularizer(m, x))
    proof.identity("Coq's f_K is 0 below 1", 0, formulas.regularizer(0, x))
    proof.identity("Coq's f_K is 1 at 1", 1, formulas.regularizer(0, 1))
    proof.let(ANY_STAGE)
    proof.identity("Coq's Gamma is Γ(K)", gamma, formulas.gamma(K))
    proof.identity("Coq's size_V is |V_k|", share * size, formulas.visible(K, k))
    proof.let(EARLY_STAGE)
    proof.identity("Coq's size_U is |U_k|", share * size / divisor, formulas.batch(K, k))
    return Argument("Coq's theorems, whose formulas SymPy compares with the paper's", tuple(proof.steps), proof.assumes)
