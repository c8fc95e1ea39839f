"""An instance of either model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from exact.errors import InputError
from exact.model.display import Result, Rows, counted
from exact.model.documents import read_instance, write_instance
from exact.model.numbers import ONE, describe, read_stages
from exact.model.parts import Arrival, Batch, Model, Vertex
from proofs_check.support.collector import collector_paused


@dataclass(frozen=True, repr=False)
class Instance(Result):
    """Offline vertices and K batches of arrivals. Build one with `from_dict` or `exact.load`.

    >>> import exact
    >>> instance = exact.Instance.from_dict({
    ...     "format": "kstage.instance/1", "model": "matching",
    ...     "offline": [{"id": "a", "weight": "3/2"}, {"id": "b"}],
    ...     "stages": [[{"id": "u1", "neighbors": ["a", "b"]}], [{"id": "u2", "neighbors": ["a"]}]]})
    >>> instance
    <Instance: matching, 2 offline, 2 arrivals, K = 2>
    """

    model: Model
    offline: tuple[Vertex, ...]
    stages: tuple[Batch, ...]

    @property
    def K(self) -> int:
        """The number of stages."""
        return len(self.stages)

    def arrivals(self) -> Iterator[Arrival]:
        """Every arrival, in order."""
        return (arrival for batch in self.stages for arrival in batch)

    @staticmethod
    def from_dict(document: Mapping[str, Any]) -> Instance:
        """The instance in a `kstage.instance/1` document. Raises InputError."""
        with collector_paused():
            return Instance(*read_instance(document))

    def to_dict(self) -> dict[str, Any]:
        """The `kstage.instance/1` document, with exact numbers as strings."""
        with collector_paused():
            return write_instance(self.model, self.offline, self.stages)

    def rebatched(self, K: int) -> Instance:
        """The same arrivals in the same order, cut into K batches whose lengths differ by at most 1."""
        K = read_stages(K, "stages")
        arrivals = tuple(self.arrivals())
        size, longer = divmod(len(arrivals), K)
        cuts = [k * size + min(k, longer) for k in range(K + 1)]
        return replace(self, stages=tuple(arrivals[cuts[k] : cuts[k + 1]] for k in range(K)))

    def as_configuration(self) -> Instance:
        """The same instance in the configuration model."""
        return Instance("configuration", tuple(replace(v, weight=ONE) for v in self.offline), self.stages)

    def _headline(self) -> str:
        arrivals = counted(sum(map(len, self.stages)), "arrival")
        return f"{self.model}, {len(self.offline)} offline, {arrivals}, K = {self.K}"

    def _rows(self) -> Rows:
        rows = ((k, len(batch), sum(len(i.choices) for i in batch)) for k, batch in enumerate(self.stages, 1))
        return ("stage", "arrivals", "choices"), rows


def require_instance(value: object) -> Instance:
    if not isinstance(value, Instance):
        hint = "exact.load reads a file, and exact.Instance.from_dict a document"
        raise InputError(f"expected an Instance, found {describe(value)}; {hint}")
    return value
