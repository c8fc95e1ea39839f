"""A `kstage.lp/1` certificate: that a linear program has a given optimum, is infeasible, or is unbounded.

Weights y on the rows, at least 0 on a <= row and at most 0 on a >= row, give for every feasible x

    c·x = y·Ax + (c − yA)·x ≤ y·limits + the most that (c − yA)·x can be within the bounds.

A feasible x that reaches this ceiling is a maximum. With c = 0, a ceiling below 0 shows that no x is feasible.
To minimise is to maximise −c, with the duals negated.
"""

from collections.abc import Collection, Sequence
from fractions import Fraction
from math import lcm
from typing import Any

from proofs_check.certificates.budget import Metered, spend
from proofs_check.certificates.reading import array, known, mapping, new_id, number, record, same
from proofs_check.shared.numbers import longest
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import glance, show

Vector = dict[str, Fraction]
Limits = tuple[Fraction | None, Fraction | None]
"""The least and the most that a variable or a row may be. None is no limit."""

EVIDENCE = {"optimal": ("value", "values", "duals"), "infeasible": ("witness",), "unbounded": ("values", "ray")}


def _vector(value: object, place: str, names: Collection[str], *, complete: bool = True) -> Vector:
    given = mapping(value, place)
    for name in names if complete else ():
        if name not in given:
            raise Rejected(f"{place}: the entry for {name!r} is missing")
    return {known(name, place, names): number(x, f"{place} of {name!r}", signed=True) for name, x in given.items()}


def _scaled(x: Vector) -> tuple[Vector, int]:
    """x times a unit, and the unit. Long fractions are slow to add, but a basic solution has one denominator."""
    unit, bottoms = 1, {value.denominator for value in x.values()}
    most = 2 * longest(bottoms) + 64
    for bottom in sorted(bottoms, reverse=True):
        spend(2, unit.bit_length(), bottom.bit_length())
        if (unit := lcm(unit, bottom)).bit_length() > most:
            return x, 1
    factors = {bottom: unit // bottom for bottom in bottoms}
    return {name: Metered(value.numerator) * factors[value.denominator] for name, value in x.items()}, unit


def _dot(terms: Vector, x: Vector) -> Fraction:
    return sum((coefficient * x[name] for name, coefficient in terms.items() if coefficient and x[name]), Metered())


class Program:
    def __init__(self, document: object) -> None:
        fields = record(document, "program", ("sense", "constant", "variables", "rows"))
        self.sign = 1 if known(fields["sense"], "sense", ("max", "min")) == "max" else -1
        self.constant = number(fields["constant"], "constant", signed=True)
        self.costs: Vector = {}
        self.bounds: dict[str, Limits] = {}
        for entry in array(fields["variables"], "variables"):
            variable = record(entry, "a variable", ("id", "cost", "lower", "upper"))
            name = new_id(variable["id"], "variables", self.costs)
            self.costs[name] = number(variable["cost"], f"cost of {name!r}", signed=True)
            low, high = (
                None if variable[side] is None else number(variable[side], f"{side} bound of {name!r}", signed=True)
                for side in ("lower", "upper")
            )
            self.bounds[name] = low, high
        self.rows: dict[str, Vector] = {}
        self.limits: dict[str, Limits] = {}
        for entry in array(fields["rows"], "rows"):
            row = record(entry, "a row", ("id", "terms", "relation", "limit"))
            name = new_id(row["id"], "rows", self.rows)
            self.rows[name] = _vector(row["terms"], f"row {name!r}: terms", self.costs, complete=False)
            relation = known(row["relation"], f"row {name!r}: relation", ("<=", ">=", "="))
            limit = number(row["limit"], f"row {name!r}: limit", signed=True)
            self.limits[name] = None if relation == "<=" else limit, None if relation == ">=" else limit

    def require_within(self, point: Vector, place: str, *, direction: bool = False) -> Fraction:
        """The point is feasible; or, as a direction, it moves towards no limit. Returns costs·point."""
        x, unit = _scaled(point)
        activities = {name: _dot(terms, x) for name, terms in self.rows.items()}
        for kind, values, limits in (("variable", x, self.bounds), ("row", activities, self.limits)):
            for name, scaled in values.items():
                for side, limit in zip(("below", "over"), limits[name], strict=True):
                    if limit is None:
                        continue
                    limit = Metered() if direction else limit
                    excess = scaled - limit * unit if limit else scaled
                    if excess.numerator < 0 if side == "below" else excess.numerator > 0:
                        value, by = show(scaled / unit), show(abs(excess / unit))
                        raise Rejected(f"{place}: {kind} {name!r} is {value}, {by} {side} {show(limit)}")
        return _dot(self.costs, x) / unit

    def ceiling(self, costs: Vector, given: Vector, sign: int, place: str) -> Fraction:
        """The bound on costs·x that the weights y give: from above where sign is 1, from below where it is −1."""
        y, unit = _scaled(given)
        rest = {name: cost * unit for name, cost in costs.items()}
        for row, weight in y.items():
            for name, coefficient in self.rows[row].items() if weight else ():
                rest[name] -= weight * coefficient
        total: Fraction = Metered()
        for kind, weights, limits in (("row", y, self.limits), ("variable", rest, self.bounds)):
            for name, weight in weights.items():
                up = sign * weight.numerator > 0
                if (limit := limits[name][up]) is None and weight:
                    gets = f"gets the weight {show(weight / unit)}"
                    raise Rejected(f"{place}: {kind} {name!r} {gets}, but has no {'upper' if up else 'lower'} limit")
                if limit:
                    total += weight * limit
        return total / unit


def check_lp(document: dict[str, Any]) -> list[str]:
    status = known(document.get("status"), "status", EVIDENCE)
    record(document, "the certificate", ("format", "program", "status", *EVIDENCE[status]))
    lp = Program(document["program"])
    if status == "infeasible":
        witness = _vector(document["witness"], "witness", lp.rows)
        for name, (low, high) in lp.bounds.items():
            if low is not None and high is not None and low > high:
                return lp_facts("crossed", [name], [])
        ceiling = lp.ceiling(dict.fromkeys(lp.costs, Metered()), witness, 1, "witness")
        if ceiling >= 0:
            raise Rejected(f"witness: claimed a contradiction, derived 0 ≤ {show(ceiling)}")
        return lp_facts("infeasible", [], [ceiling])
    value = lp.constant + lp.require_within(_vector(document["values"], "values", lp.costs), "values")
    if status == "unbounded":
        ray = _vector(document["ray"], "ray", lp.costs)
        if (gain := lp.sign * lp.require_within(ray, "ray", direction=True)) <= 0:
            raise Rejected(f"ray: claimed to improve the objective, derived a gain of {show(gain)} a step")
        return lp_facts("unbounded", [], [value, gain])
    same("value", number(document["value"], "value", signed=True), value)
    duals = _vector(document["duals"], "duals", lp.rows)
    same("the duals' bound on the value", value, lp.constant + lp.ceiling(lp.costs, duals, lp.sign, "duals"))
    return lp_facts("maximum" if lp.sign > 0 else "minimum", [], [value])


def lp_facts(outcome: str, names: Sequence[str], figures: Sequence[Fraction]) -> list[str]:
    """What an accepted LP establishes, in words."""
    if outcome == "crossed":
        return [f"The program is infeasible: the lower bound of {names[0]!r} is above its upper bound."]
    if outcome == "infeasible":
        return [f"The program is infeasible: its rows and bounds add up to 0 ≤ {show(figures[0])}."]
    if outcome == "unbounded":
        more = f"The program is unbounded: each step along the ray is feasible and gains {show(figures[1])}."
    else:
        more = f"It is the {outcome}: the duals give the same bound."
    return [f"The point is feasible, and its value is {glance(figures[0])}.", more]
