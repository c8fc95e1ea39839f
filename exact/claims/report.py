"""What `verify` and `errata` return."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from exact.model.display import Result, Rows
from exact.model.numbers import write

Status = Literal["proved", "checked", "refuted", "undecided"]
Basis = Literal["Coq", "computed", "words", "none"]
HOLDS = ("proved", "checked")


@dataclass(frozen=True, repr=False)
class Finding(Result):
    """One claim and its status over `scope`. `evidence` has the argument's steps, or the reason why there is none.

    `assumes` lists the facts that the steps take on trust, and `needs` the claims that they build on. `coq` says what a
    Coq theorem covers of the claim, and `instead` what holds in place of an erratum. `basis` is what stands behind the
    status: Coq's theorems, a computation just now, or computed steps that are joined in words. `number` is
    the statement's number in the paper, such as "Lemma 3", or its section if it has none.
    """

    id: str
    statement: str
    status: Status
    method: str
    place: str
    scope: str
    evidence: tuple[str, ...]
    assumes: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    coq: tuple[str, ...] = ()
    instead: str | None = None
    basis: Basis = "none"
    number: str = ""

    def _headline(self) -> str:
        return f"{self.id} is {self.status} ({self.basis}). {self.statement}"

    def _rows(self) -> Rows:
        facts = [("Scope", self.scope), ("Place", self.place), ("Method", self.method)]
        facts += [*(("Assumes", fact) for fact in self.assumes), *(("Coq", theorem) for theorem in self.coq)]
        return (), [*facts, *[("Instead", self.instead)] * bool(self.instead), *enumerate(self.evidence, 1)]


@dataclass(frozen=True, repr=False)
class Report(Result):
    """`ok` says that every claim holds; for the errata, that every witness stands and the main theorems hold.

    `gamma` is Γ(K) if both main theorems were proved for the given K. `notes` say what was left out or made smaller.
    `coq_compiled` says that Coq's kernel accepted the proofs for this report.
    """

    ok: bool
    summary: str
    claims: tuple[Finding, ...]
    notes: tuple[str, ...] = ()
    K: int | None = None
    gamma: Fraction | None = None
    coq_compiled: bool = False

    def _headline(self) -> str:
        return " ".join(dict.fromkeys([self.summary, tally(self.claims)]))

    def _rows(self) -> Rows:
        errata = any(found.instead for found in self.claims)
        last_two = ("statement", "instead") if errata else ("basis", "statement")
        fields = ("number", "status", "id", *last_two)
        return fields, ([getattr(found, field) for field in fields] for found in self.claims)

    def to_dict(self) -> dict[str, Any]:
        """The `kstage.report/1` document."""
        claims = [
            {
                key: list(value) if isinstance(value, tuple) else value
                for key, value in vars(found).items()
                if value is not None
            }
            for found in self.claims
        ]
        about = {"K": self.K, "gamma": None if self.gamma is None else write(self.gamma)}
        known = {key: value for key, value in about.items() if value is not None}
        return {
            "format": "kstage.report/1",
            "ok": self.ok,
            "summary": self.summary,
            **known,
            "coq_compiled": self.coq_compiled,
            "claims": claims,
            "notes": list(self.notes),
        }


def tally(claims: Sequence[Finding]) -> str:
    statuses = [found.status for found in claims]
    counts = (f"{statuses.count(status)} {status}" for status in (*HOLDS, "refuted", "undecided") if status in statuses)
    return f"Claims: {', '.join(counts)}."
