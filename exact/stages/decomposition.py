"""The paper's structural decomposition of a matching stage, read off an allocation."""

from dataclasses import dataclass

from exact.model.allocation import Allocation
from exact.model.display import Result, Series, brief, counted
from exact.model.numbers import ZERO
from exact.model.parts import Batch, Vertex
from exact.regularizers.schedules import value_at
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
    """The connected parts of the edges in use. Those whose level may be 0 form the first, with all idle arrivals."""
    levels = {}
    for vertex in offline:
        load = loads[vertex.id]
        ends = (load.value, 0), (load.upper, 1), (load.lower, 0)
        levels[vertex.id] = Enclosure(*(vertex.weight * (1 - value_at(curve, y, bits)[side]) for y, side in ends))
    arrivals_of: dict[str, list[str]] = {vertex.id: [] for vertex in offline}
    for i, amounts in allocation.items():
        for j in amounts:
            arrivals_of[j].append(i)
    order = {arrival.id: n for n, arrival in enumerate(batch)}
    position = {vertex.id: n for n, vertex in enumerate(offline)}

    def part(arrivals: set[str], vertices: set[str]) -> Part:
        bounds = [levels[j] for j in vertices] or [Enclosure(ZERO, ZERO, ZERO)]
        level = Enclosure(max(c.value for c in bounds), min(c.lower for c in bounds), max(c.upper for c in bounds))
        return Part(
            tuple(sorted(arrivals, key=order.__getitem__)), tuple(sorted(vertices, key=position.__getitem__)), level
        )

    parts, idle, full = [], order.keys() - allocation.keys(), set[str]()
    for vertex in offline:
        queue, arrivals, vertices = [vertex.id], set[str](), set[str]()
        for j in queue:
            if j in arrivals_of:
                vertices.add(j)
                for i in set(arrivals_of.pop(j)) - arrivals:
                    arrivals.add(i)
                    queue += allocation[i]
        if any(levels[j].lower for j in vertices):
            parts.append(part(arrivals, vertices))
        else:
            idle |= arrivals
            full |= vertices
    return Series([part(idle, full), *sorted(parts, key=lambda found: found.level.value)])
