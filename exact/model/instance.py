"""An instance of either model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Protocol

from exact.errors import InputError
from exact.model.allocation import Allocation
from exact.model.arrival_log import ArrivalLog, cut_evenly
from exact.model.display import Result, Rows, counted
from exact.model.documents import read_instance, write_instance
from exact.model.numbers import ONE, describe, read_stages
from exact.model.parts import Arrival, Batch, Model, Vertex
from exact.model.paths import FilePath
from proofs_check.support.collector import collector_paused

if TYPE_CHECKING:
    from exact.writers.plots import Figure


class Allocated(Protocol):
    """Anything that has an allocation of an instance, as the result of `exact.solve` does."""

    @property
    def instance(self) -> Instance: ...

    @property
    def allocation(self) -> Allocation: ...


@dataclass(frozen=True, repr=False)
class Instance(Result):
    """Offline vertices and K batches of arrivals. Build one with `from_dict` or `exact.load`.

    An instance that was read with a log of arrivals has the equal arrivals of each batch merged, and remembers the
    `log`. `in_order` gives its arrivals one by one again.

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
    log: ArrivalLog | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        # A copy that was given other stages, as by `dataclasses.replace`, no longer stands for the log.
        if self.log is not None and self.stages is not self.log.merged:
            object.__setattr__(self, "log", None)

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
        """The `kstage.instance/1` document, with exact numbers as strings.

        A document has no log. To save the order of one, write `in_order()`.
        """
        with collector_paused():
            return write_instance(self.model, self.offline, self.stages)

    def in_order(self) -> Instance:
        """The instance with one arrival for each line of its log, in the same batches. The n-th has the id `TYPE#n`.

        Policies that serve one arrival at a time run on this. If there is no log, or no batch of it repeats a type,
        nothing was merged, and this is the instance itself.
        """
        if self.log is None or self.log.in_order is self.stages:
            return self
        return Instance(self.model, self.offline, self.log.in_order)

    def rebatched(self, K: int) -> Instance:
        """The same arrivals in the same order, cut into K batches whose lengths differ by at most 1.

        If there is a log, its lines are cut, and then merged by batch again.
        """
        K = read_stages(K, "stages")
        if self.log is None:
            return replace(self, stages=cut_evenly(tuple(self.arrivals()), K))
        log = self.log.rebatched(K)
        return replace(self, stages=log.merged, log=log)

    def as_configuration(self) -> Instance:
        """The same instance in the configuration model."""
        unweighted = tuple(replace(vertex, weight=ONE) for vertex in self.offline)
        return replace(self, model="configuration", offline=unweighted)

    def plot(self, path: FilePath | None = None, *, run: Allocated | None = None) -> Figure:
        """A small instance as a bipartite graph, by stages. With a path, the figure is saved too.

        `run` is a result of `exact.solve` on this instance. Its allocation shades the edges.
        """
        from exact.writers.plots import plot_instance

        if run is None:
            return plot_instance(path, self.model, self.offline, self.stages, None)
        if not hasattr(run, "instance") or not hasattr(run, "allocation"):
            raise InputError(f"run: expected a result of exact.solve, found {describe(run)}")
        if run.instance != self and run.instance != self.in_order():
            raise InputError("run: this is a run on another instance, or on other batches")
        return plot_instance(path, self.model, self.offline, run.instance.stages, run.allocation)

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
