"""Whether one order of the offline vertices explains all the choices of a run.

A copy that goes to one vertex while another has room shows that the first comes earlier. These facts are the edges of
a graph, and an order exists exactly when that graph has no cycle. A topological order is kept up to date as edges are
added, by the method of Pearce and Kelly, so an edge that agrees with the order so far costs nothing.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from itertools import count, pairwise
from typing import NamedTuple

Edges = Mapping[int, Mapping[int, str]]


class Conflict(NamedTuple):
    """Vertex `chosen` was preferred to `better`, although the choices of `arrivals` put `better` first."""

    chosen: int
    better: int
    arrivals: tuple[str, ...]


class VertexOrder:
    """What the choices so far have shown. Vertices are given by their indices."""

    def __init__(self) -> None:
        # Each edge is labelled with the arrival that showed it.
        self._later: defaultdict[int, dict[int, str]] = defaultdict(dict)
        self._earlier: defaultdict[int, dict[int, str]] = defaultdict(dict)
        self._edges: list[tuple[int, int]] = []
        # A vertex gets a place when it is first chosen. Until then, it stands after all that have one.
        self._places: dict[int, int] = {}
        self._junctions = count(-1, -1)

    def mark(self) -> int:
        """A point to which `undo` can return."""
        return len(self._edges)

    def undo(self, mark: int) -> None:
        """Forget the edges since `mark`. The places stay valid, since they satisfy more edges than remain."""
        while len(self._edges) > mark:
            first, second = self._edges.pop()
            del self._later[first][second], self._earlier[second][first]

    def prefer(self, chosen: Collection[int], rivals: Collection[int], arrival: str) -> Conflict | None:
        """Record that each chosen vertex comes before every rival other than itself, or say why that cannot be."""
        firsts = [j for j in chosen if j in rivals]
        others = [j for j in chosen if j not in rivals]
        if len(others) > 1:
            # A made-up vertex between the two groups saves an edge for every pair.
            junction = next(self._junctions)
            for j in others:
                self._add(j, junction, arrival)
            others = [junction]
        for first in firsts + others:
            for second in rivals:
                if second != first and (path := self._add(first, second, arrival)):
                    real = [j for j in path if j >= 0]
                    shown_by = dict.fromkeys(self._later[j][following] for j, following in pairwise(path))
                    return Conflict(real[-1], second, tuple(shown_by))
        return None

    def _add(self, first: int, second: int, arrival: str) -> list[int] | None:
        """Add an edge. If it would close a cycle, return the path from `second` to `first` instead."""
        if second in self._later[first]:
            return None
        places = self._places
        high = places.setdefault(first, len(places))
        if second in places and (low := places[second]) < high:
            # Only the vertices that are placed between the two can be affected.
            after_second = _reached(second, self._later, lambda j: j in places and places[j] <= high)
            if first in after_second:
                return _path(after_second, first)
            before_first = _reached(first, self._earlier, lambda j: places[j] >= low)
            moved = sorted(before_first, key=places.__getitem__) + sorted(after_second, key=places.__getitem__)
            places.update(zip(moved, sorted(places[j] for j in moved), strict=True))
        self._later[first][second] = self._earlier[second][first] = arrival
        self._edges.append((first, second))
        return None


def _reached(start: int, edges: Edges, allowed: Callable[[int], bool]) -> dict[int, int | None]:
    """A breadth-first search through the allowed vertices. Each that is reached maps to the one before it."""
    previous: dict[int, int | None] = {start: None}
    queue = [start]
    for j in queue:
        for following in edges[j]:
            if following not in previous and allowed(following):
                previous[following] = j
                queue.append(following)
    return previous


def _path(previous: Mapping[int, int | None], end: int) -> list[int]:
    path = [end]
    while (before := previous[path[-1]]) is not None:
        path.append(before)
    return path[::-1]
