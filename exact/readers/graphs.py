"""Instances from graphs in Python. NetworkX is known only by its methods, so it is not required."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

from exact.errors import InputError
from exact.model.instance import Instance
from exact.model.numbers import describe, write
from exact.readers.gathering import gather
from exact.readers.loading import finish, read_options
from exact.readers.options import ColumnChoice, Options, Values, python_caller
from exact.readers.roles import assign_roles
from exact.readers.tables import Row, Table, cut_rows, some
from exact.readers.vocabulary import OF_ARRIVAL, OF_OFFER, OF_VERTEX, attributes
from exact.readers.windows import WindowWidth
from proofs_check.support.collector import collector_paused


def _arrivals(graph: Any, online: Iterable[Any] | None) -> list[Any]:
    if online is not None:
        if isinstance(online, str) or not isinstance(online, Iterable):
            raise InputError(f"online: expected a list of nodes, found {describe(online)}")
        chosen: dict[Any, None] = {}
        for node in online:
            if node not in graph or node in chosen:
                raise InputError(f"online: the node {node!r} is {'repeated' if node in graph else 'not in the graph'}")
            chosen[node] = None
        # A set of strings is in another order in each run of Python, and the order decides the batches.
        return [node for node in graph if node in chosen] if isinstance(online, set | frozenset) else list(chosen)
    nodes = graph.nodes(data=True)
    found = (
        [node for node, data in nodes if "stage" in data]
        or [node for node, data in nodes if data.get("bipartite") == 0]
        or [node for node in graph if graph.is_directed() and graph.out_degree(node)]
    )
    if not found:
        raise InputError("cannot tell which nodes arrive; pass online=, or give them a 'stage' or bipartite=0")
    return found


def _attribute_rows(
    unit: str, items: list[tuple[str, Mapping[Any, Any]]], roles: tuple[str, ...], options: Options, notes: list[str]
) -> list[Row]:
    """Attributes get their roles as a table's columns do."""
    keys = [key for key in dict.fromkeys(key for _, data in items for key in data) if key != "bipartite"]
    table = Table(
        [(label, [data.get(key) for key in keys]) for label, data in items],
        (None, keys),
        unit.split()[-1],
        verbatim=True,
    )
    chosen = {role: key for role, key in options.columns.chosen.items() if role in roles}
    layout = attributes(*roles).choosing(chosen, options.columns.ignored, *chosen, "ignore")
    if unit == "edge" and options.values and "weight" in keys:
        # On a graph the number on an edge is called its weight, whatever it means.
        if options.meaning and options.meaning != "weight" and options.meaning in keys:
            raise InputError(f"values={options.values!r} needs an attribute 'weight', and no other {options.values}")
        change: Any = (
            {"chosen": {options.meaning: "weight", **chosen}}
            if options.meaning
            else {"ignored": ("weight", *layout.ignored)}
        )
        layout = replace(layout, **change)
    own: list[str] = []
    try:
        positions = assign_roles(table, layout, own)
    except InputError as error:
        raise InputError(f"the {unit}s: {error}".replace("column ", "attribute ")) from None
    if unit == "edge" and items and options.meaning and options.meaning not in positions:
        raise InputError(f"values={options.values!r} needs an attribute 'weight' on the edges")
    notes += [f"the {unit}s: {note}".replace("the column", "the attribute").replace("a column", "one") for note in own]
    return list(cut_rows(table, positions, notes)) if positions else [(table.place(r), {}) for r in table.records]


def _graph_rows(graph: Any, arrivals: list[Any], options: Options, notes: list[str]) -> list[Row]:
    online = dict.fromkeys(arrivals)
    names = {node: write(int(node)) if isinstance(node, Integral) else str(node) for node in graph}
    rows: list[Row] = []
    sides = {"online": (arrivals, OF_ARRIVAL), "offline": ([node for node in graph if node not in online], OF_VERTEX)}
    for side, (nodes, roles) in sides.items():
        taken: dict[str, Any] = {}
        for node in nodes:
            if (other := taken.setdefault(names[node], node)) is not node:
                raise InputError(f"the nodes {other!r} and {node!r} would both have the id {names[node]!r}")
        found = _attribute_rows(f"{side} node", [(names[v], graph.nodes[v]) for v in nodes], roles, options, notes)
        rows += [(place, row | {side: names[node]}) for node, (place, row) in zip(nodes, found, strict=True)]
    edges = list(graph.edges(data=True))
    for u, v, _ in edges:
        if (u in online) == (v in online):
            raise InputError(f"edge ({names[u]}, {names[v]}): both ends are {'online' if u in online else 'offline'}")
    labelled = [(f"({names[u]}, {names[v]})", data) for u, v, data in edges]
    found = _attribute_rows("edge", labelled, (*OF_OFFER, *OF_VERTEX, *OF_ARRIVAL), options, notes)
    ends = [(u, v) if u in online else (v, u) for u, v, _ in edges]
    order = list(range(len(edges)))
    if not graph.is_directed() and any(row.keys() - {"weight", *OF_OFFER} for _, row in found):
        # Such a graph was made from a table, whose order its neighbours keep and its edges do not.
        rank = {(u, v): n for n, (u, v) in enumerate((u, v) for u in arrivals for v in graph[u])}
        order.sort(key=lambda n: rank[ends[n]])
    for n in order:
        place, row = found[n]
        if options.meaning and options.meaning not in row:
            raise InputError(f"{place}: values={options.values!r} needs an attribute 'weight'")
        rows.append((place, row | {"online": names[ends[n][0]], "offline": names[ends[n][1]]}))
    return rows


def from_networkx(
    graph: Any,
    online: Iterable[Any] | None = None,
    *,
    stages: int | None = None,
    values: Values | None = None,
    columns: ColumnChoice | None = None,
    window: WindowWidth | None = None,
) -> Instance:
    """The instance in a bipartite NetworkX graph.

    `online` lists the nodes that arrive, in order. By default they are those with an attribute `stage`, or else with
    `bipartite=0`, or else the tails of a directed graph's edges. Attributes are named as a CSV file's columns, or as
    `columns` says: `stage` and `count` on arrivals; `weight`, `capacity` or `budget` on offline nodes; any of these,
    and `configuration`, `price`, `amount` or `bid`, on edges. An edge's `weight` is that of its offline end, unless
    `values` is "price", "bid" or "ignore". `stages` cuts the arrivals into that many batches, and `window` forms
    them from stages that are times, as in `load`. Raises InputError.

    >>> import exact, networkx
    >>> exact.from_networkx(networkx.complete_bipartite_graph(4, 3), stages=2)
    <Instance: matching, 3 offline, 4 arrivals, K = 2>
    """
    if not all(hasattr(graph, method) for method in ("nodes", "edges", "is_directed")):
        raise InputError(f"graph: expected a NetworkX graph, found {describe(graph)}")
    with python_caller() as notes, collector_paused():
        options = read_options(stages=stages, values=values, columns=columns, window=window)
        rows = _graph_rows(graph, arrivals := _arrivals(graph, online), options, notes)
        sides = dict(graph.nodes(data="bipartite"))
        if online is None and {sides[node] for node in arrivals} == {0}:
            known = set(arrivals)
            if unstaged := [node for node, side in sides.items() if side == 0 and node not in known]:
                notes.append(f"{some(unstaged)}: a node with bipartite=0 but no stage is read as offline")
        used = {column for _, row in rows for column in row}
        if unused := [role for role in options.columns.chosen if role not in used or role in ("online", "offline")]:
            raise InputError(f"columns: no attribute {options.columns.chosen[unused[0]]!r} can be the {unused[0]}")
        return finish(gather(used, rows, notes), options, notes)
