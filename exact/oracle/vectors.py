"""Test vectors: what is unique in a certified run, as decimals that enclose it."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, floor
from typing import Any

from exact.model.allocation import write_allocation
from exact.model.numbers import ZERO, write
from exact.model.progress import Progress, silent
from exact.oracle.cases import cases
from exact.oracle.protocol import plain_document, plain_number
from exact.policies.runs import solve
from exact.stages.stage import Stage

PLACES = 20
"""The decimal places of an enclosure."""


def vectors(progress: Progress = silent) -> Iterator[dict[str, Any]]:
    """One `kstage.vector/1` document for each default case of `conform` that does not adapt to the answers."""
    for case in (*cases("matching", 0), *cases("configuration", 0)):
        if case.adaptive:
            continue
        name = f"{case.instance.model}-{case.name}"
        progress(name)
        run = solve(case.instance)
        yield {
            "format": "kstage.vector/1",
            "name": name,
            "instance": plain_document(case.instance),
            "stages": [_stage(stage) for stage in run.stages],
            "value": _enclosure(run.value, run.value),
            "optimum": _enclosure(run.optimum, run.optimum),
            "ratio": _enclosure(run.ratio, run.ratio),
            "guarantee": write(run.guarantee or ZERO),
        }


def _stage(stage: Stage) -> dict[str, Any]:
    """Enclosures that hold for every optimum of the stage. A greedy stage has only a value: its loads are not unique.

    The value is the sum of each vertex's loads over its prices, so the loads' enclosures give one for the value.
    """
    vertices = [vertex for vertex in stage.before.offline if vertex.capacity] if stage.curve else []
    loads = []
    lower = upper = stage.value
    for vertex in vertices:
        price_below = ZERO
        for price, load in stage.levels[vertex.id].items():
            loads.append({"vertex": vertex.id, "price": plain_number(price), **_enclosure(load.lower, load.upper)})
            value_when_full = vertex.capacity * (price - price_below)
            lower -= value_when_full * (load.value - load.lower)
            upper += value_when_full * (load.upper - load.value)
            price_below = price
    allocation = write_allocation(stage.allocation)
    return {"stage": stage.k, "loads": loads, "value": _enclosure(lower, upper), "allocation": allocation}


def _enclosure(lower: Fraction, upper: Fraction) -> dict[str, str]:
    """Rounded outward."""
    unit = 10**PLACES
    return {
        "lower": plain_number(Fraction(floor(lower * unit), unit)),
        "upper": plain_number(Fraction(ceil(upper * unit), unit)),
    }
