"""The connected components of a bipartite graph."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)
Link = TypeVar("Link", bound=Hashable)


def connected_groups(links_of: Mapping[Node, Collection[Link]]) -> Iterator[list[Node]]:
    """The nodes, in groups. Two nodes are in one group if they share a link, or a chain of such nodes joins them.

    This is a breadth-first search that passes each link once. A node with no link is a group of its own.
    """
    unvisited: defaultdict[Link, list[Node]] = defaultdict(list)
    for node, links in links_of.items():
        if not links:
            yield [node]
        for link in links:
            unvisited[link].append(node)
    while unvisited:
        _, queue = unvisited.popitem()
        group: dict[Node, None] = {}
        for node in queue:
            if node not in group:
                group[node] = None
                for link in links_of[node]:
                    queue += unvisited.pop(link, ())
        yield list(group)
