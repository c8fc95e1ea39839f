"""Weights and capacities from outside the main file: a table of offline vertices, and one capacity for the rest."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from exact.errors import InputError
from exact.model.instance import Instance
from exact.model.numbers import show
from exact.model.parts import Vertex, edge_choices
from exact.readers.delimited import fitted
from exact.readers.detection import Source, read_table
from exact.readers.gathering import Contents, gather
from exact.readers.options import Options, columns_option
from exact.readers.roles import assign_roles, holds_numbers, locate, with_header
from exact.readers.similar_ids import compare_ids, require_same_origin
from exact.readers.tables import cut_rows, some
from exact.readers.vocabulary import OF_VERTEX, VERTICES


@dataclass(frozen=True)
class VertexTable:
    contents: Contents
    claimed: tuple[str, ...]
    """The roles of `--columns` whose columns are here."""


def read_vertices(source: Source, options: Options, notes: list[str]) -> VertexTable:
    """`--columns` counts here where it names a header that this table has; positions are those of the main file."""
    chosen = {r: c for r, c in options.columns.chosen.items() if r in ("offline", *OF_VERTEX) and isinstance(c, str)}
    ignored = tuple(column for column in options.columns.ignored if isinstance(column, str))
    layout = VERTICES.choosing(chosen, ignored, *chosen, "ignore")
    table = read_table(source, layout, notes, sheet=options.sheet, aside=True)
    table, headers = with_header(table, layout, "offline,capacity")
    positions = assign_roles(table, layout, notes)
    unread = [at for at in range(len(headers)) if at not in positions.values() and holds_numbers(table, at)]
    if len(positions) == 1 and unread:
        fix = columns_option(capacity=headers[unread[-1]])
        raise InputError(f"no column is a weight, a capacity or a budget; name one, as in {fix}")
    contents = gather(positions, cut_rows(fitted(table, positions, layout, notes), positions, notes), notes)
    return VertexTable(contents, tuple(role for role, column in chosen.items() if locate(headers, column) is not None))


def _with_offline(instance: Instance, offline: tuple[Vertex, ...]) -> Instance:
    """An edge in matching holds its vertex's weight."""
    if all(old.weight == new.weight for old, new in zip(instance.offline, offline, strict=False)):
        return replace(instance, offline=offline)
    edges = edge_choices(offline)
    stages = tuple(
        tuple(replace(i, choices=tuple(edges[c.offers[0].vertex] for c in i.choices)) for i in batch)
        for batch in instance.stages
    )
    return Instance(instance.model, offline, stages)


def join_vertices(contents: Contents, table: Contents, notes: list[str]) -> Contents:
    """The contents with the table's values. They may repeat those of the main file, but not change them."""
    if "weight" in table.columns and contents.instance.model == "configuration":
        reason = "a weight belongs to matching, and the main file has prices or bids"
        raise InputError(f"{reason}; {columns_option(ignore='weight')} leaves the weights out")
    vertices = {vertex.id: vertex for vertex in contents.instance.offline}
    named = [vertex.id for vertex in table.instance.offline]
    require_same_origin(vertices, named)
    compare_ids(vertices, named, notes)
    if unknown := [name for name in named if name not in vertices]:
        notes.append(f"no edge of the main file goes to {some(unknown)}")
    for new in table.instance.offline:
        old = vertices.setdefault(new.id, new)
        given = {field: getattr(new, field) for field, names in table.stated.items() if new.id in names}
        for field, value in given.items():
            if new.id in contents.stated[field] and value != getattr(old, field):
                values = f"{show(value)} here but {show(getattr(old, field))} in the main file"
                raise InputError(f"{field}: {new.id!r} has {values}; keep one")
        vertices[new.id] = replace(old, **given)
    stated: Mapping[str, set[str]] = {field: {*names, *table.stated[field]} for field, names in contents.stated.items()}
    instance = _with_offline(contents.instance, tuple(vertices.values()))
    return replace(contents, instance=instance, columns={*contents.columns, *table.columns}, stated=stated)


def fill_vertices(contents: Contents, capacity: Fraction | None, notes: list[str]) -> Instance:
    """The instance, with `capacity` or else 1 for what was left open."""
    offline, columns = contents.instance.offline, contents.columns
    bare = {field: [v.id for v in offline if v.id not in names] for field, names in contents.stated.items()}
    limit = "budget" if "budget" in columns else "capacity"
    for field, column in (("weight", "weight"), ("capacity", limit))[: 2 if capacity is None else 1]:
        if column in columns and bare[field]:
            notes.append(f"no {column} is given for {some(bare[field], 1)}; assumed 1")
    if "budget" in columns and "price" in columns:
        fix = "if each price is what is spent from it, they are bids: --values bid"
        notes.append(f"a budget is a capacity, so it limits the amount and not the price paid; {fix}")
    if capacity is None:
        if "bid" in columns and limit not in columns:
            notes.append("there are bids but no budgets; assumed a budget of 1 each; --offline FILE gives them")
        return contents.instance
    if not bare["capacity"]:
        notes.append("every offline vertex has a capacity, so --capacity changes nothing")
    filled = tuple(v if v.id in contents.stated["capacity"] else replace(v, capacity=capacity) for v in offline)
    return replace(contents.instance, offline=filled)
