"""A small instance as a bipartite graph: the batches in a row above, and the offline vertices in a row below."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exact.errors import InputError
from exact.model.allocation import Allocation
from exact.model.display import counted
from exact.model.parts import Arrival, Batch, Model, Vertex
from exact.model.paths import FilePath
from exact.writers.plots.canvas import COLOURS, Figure, canvas, legible_ids

MAX_NODES, MAX_EDGES = 80, 600
"""On each side, and in all. An empty batch takes the room of one arrival."""
MAX_LABELLED_EDGES = 16
GAP = 0.5
"""Between two batches, in the room of one arrival."""
BLUE = COLOURS[0]


def require_small(offline: Sequence[Vertex], stages: Sequence[Batch], fix: str) -> None:
    """Raise InputError if nothing could be made out in the picture. `fix` says what to do instead."""
    arrivals = [arrival for batch in stages for arrival in batch]
    edges = sum(len(choice.offers) for arrival in arrivals for choice in arrival.choices)
    slots = sum(len(batch) or 1 for batch in stages)
    if max(len(offline), slots) > MAX_NODES or edges > MAX_EDGES:
        vertices = counted(len(offline), "offline vertex", "offline vertices")
        size = f"{vertices}, {counted(len(arrivals), 'arrival')} in {counted(len(stages), 'batch', 'batches')}"
        limit = f"a picture has room for {MAX_NODES} on each side and {MAX_EDGES} edges"
        raise InputError(f"this instance is too large to draw: it has {size} and {edges:,} edges, and {limit}; {fix}")


def plot_instance(
    path: FilePath | None,
    model: Model,
    offline: Sequence[Vertex],
    stages: Sequence[Batch],
    allocation: Allocation | None,
) -> Figure:
    """With an allocation, each edge is as dark and as wide as the share of its vertex's capacity that it carries."""
    require_small(offline, stages, "the plot of a run shows the loads of any instance")
    slots = sum(len(batch) or 1 for batch in stages) + GAP * (len(stages) - 1)
    crowd = max(slots, len(offline), 1)
    width = min(max(0.75 * crowd + 1.2, 4.6), max(9, 0.2 * crowd))
    inches_each = (width - 1) / crowd
    with canvas(path, width, 3.4) as figure:
        axes = figure.subplots()
        axes.set(xlim=(0, 1), ylim=(-0.08, 1.08))
        axes.axis("off")
        above = _draw_batches(axes, stages, slots, (width - 1) / slots)
        below = _draw_offline(axes, model, offline, inches_each)
        _draw_edges(axes, model, offline, above, below, allocation)
        if allocation is not None:
            figure.supxlabel("The wider and darker an edge, the more of its vertex's capacity it carries.", fontsize=9)
    return figure


def _number(value: Fraction) -> str:
    """Short numbers are exact, and a fraction is a decimal if that is as exact."""
    decimal = f"{float(value):.4g}" if Fraction(1, 10**300) < value < 10**300 or not value else "…"
    if decimal != "…" and Fraction(decimal) == value:
        return decimal
    return str(value) if max(value.numerator, value.denominator) < 1000 else f"≈{decimal}"


def _label(axes: Any, x: float, y: float, lines: list[str], upright: bool) -> None:
    """Text above a node of the upper row, or below one of the lower. In a crowd it stands upright, on one line."""
    side = 1 if y else -1
    text = ", ".join(lines) if upright else "\n".join(lines)
    look = {"ha": "center", "va": "bottom" if y else "top", "fontsize": 8 if upright else 9, "rotation": 90 * upright}
    axes.annotate(text, (x, y), (0, 8 * side), textcoords="offset points", parse_math=False, **look)


def _is_crowded(labels: list[list[str]], inches_each: float) -> bool:
    return 0.06 * max((len(line) for lines in labels for line in lines), default=0) > inches_each


def _draw_batches(axes: Any, stages: Sequence[Batch], slots: float, inches_each: float) -> list[tuple[Arrival, float]]:
    """Each batch is a grey band. Returns each arrival with its position."""
    placed, left = [], 0.0
    for k, batch in enumerate(stages, 1):
        room = len(batch) or 1
        axes.fill_between([left / slots, (left + room) / slots], 0.86, 1.05, color="0.92", linewidth=0, zorder=0)
        name = f"stage {k}" if room * inches_each > 0.5 else str(k)
        look = {"textcoords": "offset points", "fontsize": 8, "color": "0.3", "va": "bottom", "zorder": 4}
        axes.annotate(name, (left / slots, 0.86), (2, 1), **look)
        placed += [(arrival, (left + n + 0.5) / slots) for n, arrival in enumerate(batch)]
        left += room + GAP
    labels = [[name] for name in legible_ids([arrival.id for arrival, _ in placed])]
    for lines, (arrival, _) in zip(labels, placed, strict=True):
        if arrival.count != 1:
            lines.append(f"count {_number(arrival.count)}")
    upright = _is_crowded(labels, inches_each)
    for lines, (_, x) in zip(labels, placed, strict=True):
        _label(axes, x, 1, lines, upright)
    axes.plot([x for _, x in placed], [1] * len(placed), "o", color="black", mfc="white", ms=7, zorder=3)
    return placed


def _draw_offline(axes: Any, model: Model, offline: Sequence[Vertex], inches_each: float) -> list[float]:
    """Returns the position of each vertex. What all vertices have in common is said once, at the side."""
    positions = [(j + 0.5) / len(offline) for j in range(len(offline))]
    labels = [[name] for name in legible_ids([vertex.id for vertex in offline])]
    shared = ["offline"]
    for field in ("weight", "capacity") if model == "matching" else ("capacity",):
        values = [getattr(vertex, field) for vertex in offline]
        if len(set(values)) == 1:
            shared.append(f"{field} {_number(values[0])}")
            continue
        for lines, value in zip(labels, values, strict=True):
            lines.append(f"{field} {_number(value)}")
    upright = _is_crowded(labels, inches_each)
    for lines, x in zip(labels, positions, strict=True):
        _label(axes, x, 0, lines, upright)
    axes.plot(positions, [0] * len(offline), "s", color="black", mfc="0.8", ms=7, zorder=3)
    for y, text in ((1, "arrivals"), (0, "\n".join(shared))):
        axes.annotate(text, (0, y), (-6, 0), textcoords="offset points", ha="right", va="center", fontsize=9)
    return positions


def _draw_edges(
    axes: Any,
    model: Model,
    offline: Sequence[Vertex],
    above: list[tuple[Arrival, float]],
    below: list[float],
    allocation: Allocation | None,
) -> None:
    """An edge stands for all the offers of one arrival to one vertex. A few edges are labelled with their prices."""
    prices: dict[tuple[float, int], dict[str, None]] = {}
    carried: dict[tuple[float, int], Fraction] = {}
    for arrival, x in above:
        for choice in arrival.choices:
            share = (allocation or {}).get(arrival.id, {}).get(choice.id, 0)
            for offer in choice.offers:
                text = (
                    _number(offer.price) if offer.amount == 1 else f"{_number(offer.price)} × {_number(offer.amount)}"
                )
                prices.setdefault((x, offer.vertex), {})[text] = None
                carried[x, offer.vertex] = carried.get((x, offer.vertex), 0) + share * offer.amount
    for (x, j), amount in carried.items():
        ends = [x, below[j]], [1, 0]
        axes.plot(*ends, color="0.35" if allocation is None else "0.75", linewidth=0.6, zorder=1)
        if amount:
            load = min(float(amount / (offline[j].capacity or amount)), 1)
            axes.plot(*ends, color=BLUE, alpha=0.3 + 0.7 * load, linewidth=1 + 3 * load, zorder=2)
        if model == "configuration" and len(carried) <= MAX_LABELLED_EDGES:
            # Labels at several heights keep clear of one another.
            along = 0.25 + 0.14 * (j % 4)
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
            where = x + along * (below[j] - x), 1 - along
            axes.text(*where, ", ".join(prices[x, j]), ha="center", va="center", fontsize=8, bbox=box, zorder=5)
    if model == "configuration" and 0 < len(carried) <= MAX_LABELLED_EDGES:
        side = {"textcoords": "offset points", "ha": "right", "va": "center", "fontsize": 9}
        axes.annotate("price\n× amount", (0, 0.5), (-6, 0), **side)
