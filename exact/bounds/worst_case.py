"""A small matching instance on which a schedule does almost as badly as its trajectory conditions allow.

It is built from the last stage that matters back to the first. A vertex's level in a stage is its weight times its
discount. Each load that a vertex gains comes from an arrival that also sees a decoy, whose level is a little lower. So
the stage has no choice and no tie, while the optimum fills the decoy with those arrivals. The decoy follows the
trajectory for which that stage's condition is tight, and so needs decoys of its own in the earlier stages.

A decoy for each vertex would meet the bound, with 2^K vertices. So vertices at nearby levels share one, and bend their
trajectories to it. Those are optimal, so this costs only the square of the bend.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from math import ceil
from operator import itemgetter
from typing import Any

import numpy as np

from exact.bounds.multipliers import Floats, Pass
from exact.model.instance import Instance
from exact.model.numbers import ZERO
from exact.model.progress import pulse
from proofs_check.shared.curves import Curve

MARGIN = Fraction(1, 10**6)
"""How far a decoy's level is below the others, relative to them."""
TRICKLE = 1e-7
"""The load of a huge vertex, which keeps its level whatever it is sent."""
LEVELS = 160
"""How many levels a stage's decoys are chosen from, besides those that suit one vertex exactly."""
ARRIVALS_PER_STAGE = 100
PRICES = [1e-2, *(10 ** (-n / 3) for n in range(12, 25))]
_DIGITS = Context(prec=8, rounding=ROUND_FLOOR)


@dataclass(eq=False)
class _Vertex:
    """`loads` has the load after each stage in which it gains. It is a decoy in `stage` if it has `others`.

    While the earlier stages are open, its load may be at most `top`, and each unit of it saves `slope` of β.
    """

    weight: Decimal
    size: float
    top: float
    slope: float
    stage: int
    loads: dict[int, Decimal] = field(default_factory=dict)
    others: list["_Vertex"] = field(default_factory=list)

    @property
    def is_needed(self) -> bool:
        """Whether the optimum fills it, in `stage`."""
        return bool(self.others) or self.stage not in self.loads

    def gain(self, k: int) -> Fraction:
        return Fraction(self.loads[k]) - Fraction(max((y for s, y in self.loads.items() if s < k), default=0))


def _hedge(curve: Curve | None, load: Decimal) -> Fraction:
    """1 − f(load), to far more digits than the margin needs."""
    if curve is None:
        return Fraction(1)
    bits = 200 + ceil(1 / curve.scale).bit_length()
    return 1 - Fraction(curve.below(*load.as_integer_ratio(), bits), 1 << bits)


def _load(value: float) -> Decimal:
    return Decimal(f"{value:.7f}")


def _short(value: Fraction) -> Decimal:
    return _DIGITS.divide(value.numerator, value.denominator)


def _options(vertex: _Vertex, stage: Pass, before: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """For each level of its decoy, what the vertex adds to the run's value, and its load: 0 if it sits out."""
    grid, weight = stage.loads, float(vertex.weight)
    least, ideal = _cheapest(vertex, grid, stage.costs)
    discounts = levels / weight
    highest = np.interp(discounts, stage.discount[::-1], grid[::-1])
    loads = np.minimum(highest, [[ideal], [vertex.top]])
    gains = loads - np.interp(loads, grid, stage.origins)
    wasted = stage.multiplier * gains * (np.interp(loads, grid, stage.discount) - discounts)
    costs = np.where(discounts <= 1, np.interp(loads, grid, stage.costs) - vertex.slope * loads + wasted, np.inf)
    idle = _cheapest(vertex, grid, before)[0]
    chosen = np.where(costs.min(0) < idle - 1e-12, np.where(costs[0] <= costs[1], *loads), 0)
    return weight * vertex.size * (np.minimum(costs.min(0), idle) - least), chosen


def _cheapest(vertex: _Vertex, grid: Floats, costs: Floats) -> tuple[float, float]:
    """The least β that the vertex can have from these costs, up to a constant, and the load that gives it."""
    below = ceil(vertex.top * (len(grid) - 1))
    loads = np.append(grid[:below], vertex.top)
    totals = np.append(costs[:below], np.interp(vertex.top, grid, costs)) - vertex.slope * loads
    return float(totals.min()), float(loads[totals.argmin()])


def _share(losses: Floats, price: float) -> list[int]:
    """A column for each row, with the least sum of losses plus `price` for each run of rows in one column."""
    totals = [losses[0]]
    for row in losses[1:]:
        totals.append(row + np.minimum(totals[-1], totals[-1].min() + price))
    columns = [int(totals[-1].argmin())]
    for total in totals[-2::-1]:
        columns.append(columns[-1] if total[columns[-1]] <= total.min() + price else int(total.argmin()))
    return columns[::-1]


def _decoys(
    vertices: list[_Vertex], k: int, curve: Curve | None, passes: Sequence[Pass], price: float
) -> list[_Vertex]:
    """Decide each vertex's load after stage k, and return the decoys that this needs."""
    if not vertices:
        return []
    stage, grid = passes[k], passes[k].loads
    ideal = [float(v.weight) * np.interp(_cheapest(v, grid, stage.costs)[1], grid, stage.discount) for v in vertices]
    levels = np.append(ideal, np.quantile(ideal, np.linspace(0, 1, LEVELS))) * (1 - 1e-12)
    ordered = [vertices[n] for n in np.argsort(ideal)]
    options = [_options(v, stage, passes[k - 1].costs if k else grid, levels) for v in ordered]
    groups: dict[int, list[_Vertex]] = {}
    columns = _share(np.array([losses for losses, _ in options]), price)
    for vertex, (_, loads), column in zip(ordered, options, columns, strict=True):
        if (load := _load(loads[column])) and _hedge(curve, load) > 0:
            vertex.loads[k], vertex.top = load, float(load)
            vertex.slope = 1 - stage.multiplier * levels[column] / float(vertex.weight)
            groups.setdefault(column, []).append(vertex)
    return [_decoy(group, k, curve, stage) for group in groups.values()]


def _decoy(group: list[_Vertex], k: int, curve: Curve | None, stage: Pass) -> _Vertex:
    grid = stage.loads
    j = int((stage.costs + stage.multiplier * stage.discount)[:-1].argmin())
    load = _load(grid[j])
    level = min(Fraction(v.weight) * _hedge(curve, v.loads[k]) for v in group)
    # An estimate, which only weighs the losses: the loads before this stage are still open.
    supply = sum(v.size * (float(v.loads[k]) - np.interp(v.top, grid, stage.origins)) for v in group)
    weight = _short(level * (1 - MARGIN) / _hedge(curve, load))
    size, slope = supply / (1 - grid[j] + stage.origins[j]), 1 - stage.multiplier * stage.discount[j]
    return _Vertex(weight, size, float(load), slope, k, {k: load}, group)


def _vertices(curves: Sequence[Curve | None], passes: Sequence[Pass], price: float) -> list[_Vertex] | None:
    """A decoy is added only where it lowers the ratio by about `price`. None if that takes too many arrivals."""
    least = min(stage.margin for stage in passes) + 1e-9
    last = int(np.argmax([stage.margin <= least for stage in passes]))
    if passes[last].room <= least:
        # The stage fills a vertex, and has arrivals left that would have filled all of it.
        vertices = [_Vertex(Decimal(1), 1, 1, 1, last)]
    else:
        # The stage spills its arrivals into a huge vertex, which the optimum does not need.
        sink = _Vertex(Decimal(1), 1 / TRICKLE, 0, 0, last, {last: _load(TRICKLE)})
        vertices = [sink, _decoy([sink], last, curves[last], passes[last])]
    for k in reversed(range(last)):
        optimum = sum(float(v.weight) * v.size for v in vertices if v.is_needed)
        vertices += _decoys([v for v in vertices if v.top], k, curves[k], passes, price * optimum)
        if sum(len(v.loads) for v in vertices) > ARRIVALS_PER_STAGE * len(curves):
            return None
    return vertices


def _instance(vertices: list[_Vertex], K: int) -> tuple[Fraction, Instance]:
    """The ratio that the instance is meant to have, and the instance. A vertex comes before its decoys."""
    names = {vertex: f"v{n}" for n, vertex in enumerate(vertices, 1)}
    sizes: dict[_Vertex, Fraction] = {}
    stages: list[list[dict[str, Any]]] = [[] for _ in range(K)]
    for vertex in vertices:
        k, arrivals = vertex.stage, [(sizes[v] * v.gain(vertex.stage), [v, vertex]) for v in vertex.others]
        if arrivals:
            sizes[vertex] = Fraction(_short(sum(count for count, _ in arrivals) / (1 - vertex.gain(k))))
            arrivals.append((sizes[vertex] * vertex.gain(k), [vertex]))
        else:
            sizes[vertex] = Fraction(round(vertex.size))
            arrivals.append((Fraction(vertex.is_needed), [vertex]))
        for count, seen in arrivals:
            if count:
                name = f"u{k + 1}_{len(stages[k]) + 1}"
                stages[k].append({"id": name, "count": count, "neighbors": [names[v] for v in seen]})
    value = sum(Fraction(v.weight) * sizes[v] * Fraction(v.loads.get(v.stage, 1)) for v in vertices)
    optimum = sum((Fraction(v.weight) * sizes[v] for v in vertices if v.is_needed), ZERO)
    offline = [{"id": names[v], "weight": v.weight, "capacity": sizes[v]} for v in vertices]
    return value / optimum, Instance.from_dict({"model": "matching", "offline": offline, "stages": stages})


def worst_case(curves: Sequence[Curve | None], passes: Sequence[Pass], enough: Fraction) -> Instance:
    """The first of ever larger instances whose ratio is at most `enough`, or else the worst within the limit."""
    found = []
    for price in PRICES:
        if (vertices := _vertices(curves, passes, price)) is None:
            break
        pulse(f"witness of {len(vertices)} vertices")
        found.append(_instance(vertices, len(curves)))
        if found[-1][0] <= enough:
            break
    return min(found, key=itemgetter(0))[1]
