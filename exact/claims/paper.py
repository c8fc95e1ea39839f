"""The parts of the paper that claims are about, in the paper's order, and how a reader may name each.

The numbers are those of the manuscript MS-RMA-21-02783. The journal's version may differ.
"""

import re
from typing import NamedTuple


class Part(NamedTuple):
    """A numbered statement, or a section for what has no number. `label` is its label in the LaTeX source."""

    number: str
    section: str = ""
    label: str = ""
    title: str = ""


_POLYNOMIALS = ("Section 2.4", "prop:poly", "Sequence of Polynomial Regularizers")
_PARTS = (
    Part("Section 1", "", "sec:intro"),
    *(Part(f"Proposition 1 ({part})", *_POLYNOMIALS) for part in ("i", "ii", "iii", "iv")),
    Part("Section 3.1", "", "sec:example"),
    Part("Algorithm 1", "Section 3.2", "alg:b-matching", "Polynomial Regularized Max Weight Matching"),
    Part("Theorem 1", "Section 3.2", "thm:b-matching", "Optimal Multi-Stage Algorithm for Weighted Bipartite Matching"),
    Part("Remark 1", "Section 3.2", "rem:batched-water", "Batched Water-filling"),
    Part("Remark 2", "Section 3.2", "", "Vertex-weighted Online Bipartite Matching"),
    Part("Remark 3", "Section 3.2", "", "Unweighted Online Bipartite Matching"),
    Part("Section 3.3", "", "sec:primal-dual"),
    Part("Proposition 2", "Section 3.3", "lemma:structure", "Stage-wise Structural Decomposition"),
    Part("Lemma 1", "Section 3.3", "lem:polynomial inequality 2"),
    Part("Algorithm 2", "Section 4.1", "alg:opt", "Polynomial Regularized Max Configuration Allocation"),
    Part(
        "Theorem 2",
        "Section 4.1",
        "thm:main result configuration allocation",
        "Optimal Multi-Stage Algorithm for Configuration Allocation",
    ),
    Part("Remark 4", "Section 4.1"),
    Part("Lemma 2", "Section 4.2", "lem:KKT restate", "Duality-based Connection"),
    Part("Lemma 3", "Section 4.2", "lem:preempt monotone", "Disposing Smallest Price"),
    Part("Corollary 1", "Section 4.2", "coro:cumulative comsumption monoton"),
    Part("Lemma 4", "Section 4.2", "lem:dual restate theta K"),
    Part("Section 4.3", "", "sec:main proof"),
    Part("Theorem 3", "Section 5", "thm:tightness", "Tight Upper-bound for Multi-stage Matching"),
    Part(
        "Remark 5",
        "Section 5",
        "rem:online-matching-with-finite-nodes",
        "Upper-bound for the Online Fractional Matching",
    ),
    Part("Appendix A", "", "apx:connection"),
    Part("Appendix B.1", "", "apx:poly"),
    Part("Proposition 3", "Appendix B.2", "prop:kkt", "KKT Conditions for Multi-stage Polynomial Regularized Matching"),
    Part("Appendix C", "", "apx:numerical"),
)
PARTS = {part.number: part for part in _PARTS}

_ABBREVIATIONS = {"thm": "theorem", "prop": "proposition", "lem": "lemma", "cor": "corollary", "rem": "remark"}
_ABBREVIATIONS |= {"alg": "algorithm", "sec": "section"}


def _plain(name: str) -> str:
    """A name without its case, spaces and punctuation, and with a short form such as "Thm." written out."""
    words = re.findall(r"[a-z]+|[0-9]+(?:\.[0-9]+)?", name.lower())
    return " ".join(_ABBREVIATIONS.get(word, word) for word in words)


def numbers_named(name: str) -> set[str]:
    """The parts with this number, title or label. "Proposition 1" names all four of its parts."""
    wanted = _plain(name)
    named = set()
    for part in _PARTS:
        whole_statement = part.number.partition(" (")[0]
        if wanted and wanted in map(_plain, (part.number, whole_statement, part.title, part.label)):
            named.add(part.number)
    return named


def position(number: str) -> int:
    """Where the part stands in the paper."""
    return list(PARTS).index(number)


def place(number: str) -> str:
    """The part with its section and label, such as "Lemma 3, Section 4.2, lem:preempt monotone"."""
    part = PARTS[number]
    return ", ".join(filter(None, (part.number, part.section, part.label)))
