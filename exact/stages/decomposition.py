"""The paper's structural decomposition of a matching stage, read off an allocation."""

from collections.abc import Collection
from dataclasses import dataclass

from exact.model.allocation import Allocation
from exact.model.display import Result, Series, brief, counted
from exact.model.numbers import ZERO
from exact.model.parts import Batch, Vertex
from exact.regularizers.schedules import value_at
from exact.solvers.components import connected_groups
from exact.stages.loads import Enclosure
from proofs_check.shared.curves import Curve


@dataclass(frozen=True, repr=False)
class Part(Result):
    """(U^(l), V^(l)) and the level c^(l). The bounds hold for w_j·(1 − f_k(load)) of every vertex in the part."""

    arrivals: tuple[str, ...]
    vertices: tuple[str, ...]
    level: Enclosure

    def _headline(self) -> str:
        vertices = counted(len(self.vertices), "vertex", "vertices")
        return f"{counted(len(self.arrivals), 'arrival')} and {vertices} at level {brief(self.level)}"


def decompose(
    offline: tuple[Vertex, ...],
    batch: Batch,
    allocation: Allocation,
    loads: dict[str, Enclosure],
    curve: Curve,
    bits: int,
) -> tuple[Part, ...]:
    """The parts of Proposition 2, which are the connected components of the edges in use, by rising level.

    The components whose level may be 0 together form the first part, which also takes the arrivals that get nothing.
    """
    levels = {vertex.id: _level(vertex, loads[vertex.id], curve, bits) for vertex in offline}
    arrivals_of: dict[str, list[str]] = {vertex.id: [] for vertex in offline}
    for i, amounts in allocation.items():
        for j in amounts:
            arrivals_of[j].append(i)
    order = {arrival.id: n for n, arrival in enumerate(batch)}
    position = {vertex.id: n for n, vertex in enumerate(offline)}

    def part(vertices: list[str], idle: Collection[str] = ()) -> Part:
        arrivals = {i for j in vertices for i in arrivals_of[j]}.union(idle)
        bounds = [levels[j] for j in vertices] or [Enclosure(ZERO, ZERO, ZERO)]
        level = Enclosure(max(c.value for c in bounds), min(c.lower for c in bounds), max(c.upper for c in bounds))
        return Part(
            tuple(sorted(arrivals, key=order.__getitem__)), tuple(sorted(vertices, key=position.__getitem__)), level
        )

    above_zero, at_zero = [], []
    for vertices in connected_groups(arrivals_of):
        if any(levels[j].lower for j in vertices):
            above_zero.append(part(vertices))
        else:
            at_zero += vertices
    above_zero.sort(key=lambda each: (each.level.value, position[each.vertices[0]]))
    return Series([part(at_zero, idle=order.keys() - allocation.keys()), *above_zero])


def _level(vertex: Vertex, load: Enclosure, curve: Curve, bits: int) -> Enclosure:
    """w_j·(1 − f(load)). It falls as the load rises, so its lower bound comes from the load's upper one."""
    f, _ = value_at(curve, load.value, bits)
    _, most = value_at(curve, load.upper, bits)
    least, _ = value_at(curve, load.lower, bits)
    return Enclosure(vertex.weight * (1 - f), vertex.weight * (1 - most), vertex.weight * (1 - least))
