"""What a report is about, and the evidence that its claims share. Each piece is computed once, on first use."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from exact.model import examples
from exact.model.instance import Instance
from exact.model.numbers import ONE, ZERO
from exact.model.progress import Progress, silent
from exact.policies.runs import Run, solve
from exact.regularizers.derivation import chain
from exact.stages.stage import Stage
from proofs_check import Rejected
from proofs_check.certificates.tables import Power
from proofs_check.claims import citations
from proofs_check.claims.argument import Argument
from proofs_check.claims.variables import Part, StageView, Variables, view_stages
from proofs_check.coq.kernel import Compilation

MOST_RUN_STAGES = 10
"""The lemmas are checked on exact values of f_k, which are K − k times as long as a 50-digit load."""
MOST_HARD_STAGES = 200
"""The merged hard instance has K²/2 edges, with numbers of K·log K digits."""


def variables(stage: Stage) -> Variables:
    found = stage.multipliers
    if found is None:
        raise Rejected("a baseline's run has no multipliers")
    z = {(i, c): share for i, shares in stage.z.items() for c, share in shares.items()}
    parts = [Part(part.arrivals, part.vertices, part.level.value) for part in stage.decomposition or ()]
    duals = found.alpha, found.gamma, found.phi, found.theta, found.pi
    return Variables(stage.gap or ZERO, z, stage.x, stage.y, stage.eta, *duals, parts)


@dataclass(frozen=True)
class Subject:
    """An instance that claims are checked on."""

    name: str
    instance: Instance
    progress: Progress = field(default=silent, repr=False)

    def solved(self, policy: str = "regularized", digits: int = 50) -> Run:
        return solve(self.instance, policy, digits, progress=lambda line: self.progress(f"{self.name}: {line}"))

    @cached_property
    def run(self) -> Run:
        return self.solved()

    @cached_property
    def certificate(self) -> dict[str, Any]:
        return self.run.to_dict()

    @cached_property
    def stages(self) -> list[StageView]:
        return view_stages(self.certificate["instance"], [variables(stage) for stage in self.run.stages])

    @cached_property
    def unweighted(self) -> "Subject":
        """The same graph with every weight 1."""
        if all(vertex.weight == 1 for vertex in self.instance.offline):
            return self
        document = self.instance.to_dict()
        document["offline"] = [vertex | {"weight": "1"} for vertex in document["offline"]]
        return replace(self, name=f"{self.name} with weights of 1", instance=Instance.from_dict(document))


def _crowded_auction(K: int) -> Instance:
    """Capacities so small that advertisers dispose of impressions before the last stage, which takes K ≥ 3."""
    instance = examples.auction(0, K, users=40, advertisers=5)
    return replace(instance, offline=tuple(replace(vertex, capacity=ONE) for vertex in instance.offline))


@dataclass(frozen=True)
class Case:
    """`K` is None for every K. Claims on runs use `instance`, or built-in ones. `kernel` is None without --coq."""

    K: int | None = None
    instance: Instance | None = None
    progress: Progress = silent
    kernel: Compilation | None = None

    @property
    def coq_failed(self) -> bool:
        return self.kernel is not None and self.kernel.status == "failed"

    @cached_property
    def _stated_theorems(self) -> set[str]:
        return citations.stated_theorems()

    def require_stated(self, theorems: Iterable[str]) -> None:
        """Raises Rejected unless the Coq files have these theorems. The files are read once for all the claims."""
        for theorem in theorems:
            if theorem not in self._stated_theorems:
                raise Rejected(f"Theorems.v does not have the theorem {theorem}")

    @cached_property
    def same_formulas(self) -> Argument:
        return citations.same_formulas()

    @cached_property
    def chain(self) -> list[Power]:
        return chain(self.K or 1)

    @cached_property
    def subjects(self) -> list[Subject]:
        if self.instance is not None:
            return [Subject(f"your instance (K = {self.instance.K})", self.instance, self.progress)]
        K = min(self.K or 1, MOST_RUN_STAGES)
        built_in = {
            "the unweighted example (K = 2)": examples.unweighted(),
            "the weighted example (K = 2)": examples.weighted(),
            f"the hard instance (K = {K})": examples.hard(K),
            f"a random graph (K = {K})": examples.graph(0, K, size=30, degree=3),
            f"a crowded auction (K = {max(K, 3)})": _crowded_auction(max(K, 3)),
        }
        return [Subject(name, instance, self.progress) for name, instance in built_in.items()]
