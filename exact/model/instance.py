"""An instance of either model. Matching is held as the configuration model with one offer a choice."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal

from exact.errors import InputError
from exact.model.numbers import ONE, describe, read_stages

Model = Literal["matching", "configuration"]


@dataclass(frozen=True, slots=True)
class Vertex:
    """Offline vertex j, with weight w_j (1 in the configuration model) and capacity n_j."""

    id: str
    weight: Fraction = ONE
    capacity: Fraction = ONE


@dataclass(frozen=True, slots=True)
class Offer:
    """`amount` (ξ_icj) impressions at `price` (w_icj) each, for the offline vertex with index `vertex`."""

    vertex: int
    price: Fraction
    amount: Fraction = ONE


@dataclass(frozen=True, slots=True)
class Choice:
    """Configuration c. In matching, its id is that of the offline vertex that it goes to."""

    id: str
    offers: tuple[Offer, ...]


@dataclass(frozen=True, slots=True)
class Arrival:
    """`count` (b_i) identical online vertices."""

    id: str
    choices: tuple[Choice, ...]
    count: Fraction = ONE


Batch = tuple[Arrival, ...]


def edge_choices(offline: tuple[Vertex, ...]) -> list[Choice]:
    """For each offline vertex, the choice that an edge to it stands for."""
    return [Choice(vertex.id, (Offer(j, vertex.weight),)) for j, vertex in enumerate(offline)]


@dataclass(frozen=True, repr=False)
class Instance:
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
        from exact.model.documents import read_instance

        return read_instance(document)

    def to_dict(self) -> dict[str, Any]:
        """The `kstage.instance/1` document, with exact numbers as strings."""
        from exact.model.documents import write_instance

        return write_instance(self)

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

    def __repr__(self) -> str:
        arrivals = sum(map(len, self.stages))
        return f"<Instance: {self.model}, {len(self.offline)} offline, {arrivals} arrivals, K = {self.K}>"


def require_instance(value: object) -> Instance:
    if not isinstance(value, Instance):
        hint = "exact.load reads a file, and exact.Instance.from_dict a document"
        raise InputError(f"expected an Instance, found {describe(value)}; {hint}")
    return value
