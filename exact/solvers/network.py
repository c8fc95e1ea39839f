"""Maximum flow from arrivals to offline vertices, in integers of any size and without recursion.

Invariant: an arrival is `closed` once it lies behind a minimum cut. It has nothing left, and neither has any
arrival that could take over from it, so no later search enters it.
"""

from collections.abc import Iterator
from itertools import chain

from exact.model.progress import pulse

MANY_EDGES = 10_000


class Network:
    """`neighbors[j]` lists the arrivals of vertex j, and `flow[i][j]` is what arrival i sends to it."""

    def __init__(self, supply: list[int], neighbors: list[list[int]]) -> None:
        self.supply, self.neighbors = list(supply), neighbors
        self.flow: list[dict[int, int]] = [{} for _ in supply]
        self.closed = [False] * len(supply)

    def fill(self, wants: dict[int, int]) -> tuple[list[int], list[int]]:
        """Meet as much of `wants` as can be met while every other vertex keeps its total (Dinic's method).

        Returns the vertices and the arrivals behind the new cut: none if every want is met.
        """
        for j in wants:
            for i in self.neighbors[j]:
                if self.supply[i] and wants[j]:
                    wants[j] -= self._send(i, j, wants[j])
        while wants := {j: want for j, want in wants.items() if want}:
            pulse("augmenting a flow")
            depth, below, reachable = self._layers(wants)
            if not reachable:
                for i in below:
                    self.closed[i] = True
                return list(depth), list(below)
            self._blocking_flow(wants, depth, below)
        return [], []

    def serve_uncontested(self, wants: dict[int, int]) -> list[int]:
        """On an empty network, meet the wants that no others compete with. Returns the vertices that are left.

        Those lie behind the cut of any maximum flow, with all their arrivals. SciPy finds one ten times sooner than
        `fill`, but only in 32 bits, and it is of use only if most wants can be met.
        """
        degrees, count, total = [len(self.neighbors[j]) for j in wants], len(self.supply), sum(self.supply)
        if sum(degrees) < MANY_EDGES or not sum(wants.values()) <= 2 * total < 2**31:
            return list(wants)
        import numpy as np
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import maximum_flow

        # The nodes are the arrivals, the vertices, the source and the sink.
        vertices, sink = list(wants), count + len(wants) + 1
        arrivals = np.fromiter(chain.from_iterable(map(self.neighbors.__getitem__, wants)), np.int32)
        tails = np.repeat(np.arange(sink, dtype=np.int32), [*[1] * count, *degrees, len(wants)])
        heads = np.concatenate([np.full(count, sink), arrivals, np.arange(count, sink - 1)]).astype(np.int32)
        limits = np.concatenate([self.supply, np.full(len(arrivals), total), list(wants.values())]).astype(np.int32)
        flow = maximum_flow(csr_array((limits, (tails, heads)), (sink + 1, sink + 1)), sink - 1, sink).flow.tocoo()
        used, left = (flow.data > 0) & (flow.col < count), dict(wants)
        for n, i, amount in zip(*(part[used].tolist() for part in (flow.row, flow.col, flow.data)), strict=True):
            j = vertices[n - count]
            left[j] -= self._send(i, j, min(amount, left[j]))
        contested, behind = self.fill(left)
        for i in behind:
            self.supply[i], self.flow[i], self.closed[i] = sum(self.flow[i].values()), {}, False
        return sorted(contested)

    def peel(self, wants: dict[int, int]) -> None:
        """Serve leaves first. That is always safe, and it settles a tree, where searches would be long."""
        count = len(self.supply)
        links: list[set[int]] = [set() for _ in range(count + len(self.neighbors))]
        for j, want in wants.items():
            for i in self.neighbors[j] if want else ():
                links[i].add(count + j)
                links[count + j].add(i)
        leaves = [node for node, others in enumerate(links) if len(others) == 1]
        for leaf in leaves:
            if links[leaf]:
                i, node = sorted((leaf, *links[leaf]))
                wants[node - count] -= self._send(i, node - count, wants[node - count])
                spent = node if self.supply[i] else i
                for other in sorted(links[spent]):
                    links[other].remove(spent)
                    if len(links[other]) == 1:
                        leaves.append(other)
                links[spent].clear()

    def _send(self, i: int, j: int, most: int) -> int:
        if amount := min(most, self.supply[i]):
            self.supply[i] -= amount
            self.flow[i][j] = self.flow[i].get(j, 0) + amount
        return amount

    def _layers(self, wants: dict[int, int]) -> tuple[dict[int, int], dict[int, int], int]:
        """The distances of vertices and of arrivals from the wants, as far as enough supply, and the supply found."""
        depth, below = dict.fromkeys(wants, 0), {}
        queue, needed, available = list(wants), sum(wants.values()), 0
        closed, supply, flow = self.closed, self.supply, self.flow
        for j in queue:
            here = depth[j]
            for i in self.neighbors[j]:
                if i not in below and not closed[i]:
                    below[i] = here
                    if supply[i]:
                        available += supply[i]
                    for other in flow[i]:
                        if other not in depth:
                            depth[other] = here + 1
                            queue.append(other)
            if available >= needed:
                break
        return depth, below, available

    def _blocking_flow(self, wants: dict[int, int], depth: dict[int, int], below: dict[int, int]) -> None:
        """Augment along the layers until no path through them is left."""
        supply, flow = self.supply, self.flow

        def moves(j: int) -> Iterator[tuple[int, int]]:
            """(i, −1) if i can give to j; (i, other) if i can turn to j from `other`. Each repeats while it can."""
            here = depth[j]
            for i in self.neighbors[j]:
                if below.get(i) == here:
                    while supply[i]:
                        yield i, -1
                    for other in list(flow[i]):
                        while depth.get(other) == here + 1 and other in flow[i]:
                            yield i, other

        pending: dict[int, Iterator[tuple[int, int]]] = {}
        for source in wants:
            path: list[tuple[int, int]] = []
            while wants[source]:
                j = path[-1][1] if path else source
                if j not in pending:
                    pending[j] = moves(j)
                move = next(pending[j], None)
                if move is None:
                    del depth[j]
                    if not path:
                        break
                    path.pop()
                elif move[1] >= 0:
                    path.append(move)
                else:
                    amount = self._send(move[0], j, min([wants[source], *(flow[i][other] for i, other in path)]))
                    wants[source] -= amount
                    j = source
                    for i, other in path:
                        flow[i][j] = flow[i].get(j, 0) + amount
                        flow[i][other] -= amount
                        if not flow[i][other]:
                            del flow[i][other]
                        j = other
                    path.clear()
