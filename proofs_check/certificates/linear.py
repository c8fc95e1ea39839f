"""A `kstage.lp/1` certificate: that a linear program has a given optimum, is infeasible, or is unbounded.

Weights y on the rows, at least 0 on a <= row and at most 0 on a >= row, give for every feasible x

    c·x = y·Ax + (c − yA)·x ≤ y·limits + the most that (c − yA)·x can be within the bounds.

A feasible x that reaches this ceiling is a maximum. With c = 0, a ceiling below 0 shows that no x is feasible.
To minimise is to maximise −c, with the duals negated.
"""

from collections.abc import Collection
from fractions import Fraction
from math import lcm
from typing import Any

from proofs_check.certificates.reading import array, known, mapping, new_id, number, record, same
from proofs_check.shared.numbers import longest
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show
from proofs_check.support.statements import of_lp

Vector = dict[str, Fraction]
Limits = tuple[Fraction | None, Fraction | None]
"""The least and the most that a variable or a row may be. None is no limit."""

EVIDENCE = {"optimal": ("value", "values", "duals"), "infeasible": ("witness",), "unbounded": ("values", "ray")}


def _vector(value: object, place: str, names: Collection[str], *, complete: bool = True) -> Vector:
    """A number for each of `names`, or unless `complete`, for some of them."""
    given = mapping(value, place)
    if complete:
        for name in names:
            if name not in given:
                raise Rejected(f"{place}: the entry for {name!r} is missing")
    return {known(name, place, names): number(x, f"{place} of {name!r}", signed=True) for name, x in given.items()}


def _scaled(x: Vector) -> tuple[Vector, int]:
    """x times a unit, and that unit. This changes nothing but the time that sums over x take.

    Long fractions are slow to add, but the entries of a basic solution share one denominator, which makes them whole.
    Entries whose common denominator is much longer than any one of theirs are left as they are.
    """
    bottoms = {value.denominator for value in x.values()}
    unit, most_bits = 1, 2 * longest(bottoms) + 64
    for bottom in sorted(bottoms, reverse=True):
        unit = lcm(unit, bottom)
        if unit.bit_length() > most_bits:
            return x, 1
    factors = {bottom: unit // bottom for bottom in bottoms}
    return {name: Fraction(value.numerator * factors[value.denominator]) for name, value in x.items()}, unit


def _dot(terms: Vector, x: Vector) -> Fraction:
    products = (coefficient * x[name] for name, coefficient in terms.items() if coefficient and x[name])
    return sum(products, Fraction(0))


class Program:
    """The checker's own reading of a linear program. `sign` is 1 to maximise, and −1 to minimise."""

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
        """Raises Rejected unless the point is feasible, or as a direction, moves towards no limit. Returns c·point."""
        x, unit = _scaled(point)
        activities = {name: _dot(terms, x) for name, terms in self.rows.items()}
        for kind, values, limits in (("variable", x, self.bounds), ("row", activities, self.limits)):
            for name, scaled in values.items():
                for side, limit in zip(("below", "over"), limits[name], strict=True):
                    if limit is None:
                        continue
                    if direction:
                        limit = Fraction(0)
                    excess = scaled - limit * unit if limit else scaled
                    violated = excess < 0 if side == "below" else excess > 0
                    if violated:
                        value, by = show(scaled / unit), show(abs(excess / unit))
                        raise Rejected(f"{place}: {kind} {name!r} is {value}, {by} {side} {show(limit)}")
        return _dot(self.costs, x) / unit

    def ceiling(self, costs: Vector, weights: Vector, sign: int, place: str) -> Fraction:
        """The bound on costs·x that the weights y give: from above where sign is 1, from below where it is −1."""
        y, unit = _scaled(weights)
        reduced_costs = {name: cost * unit for name, cost in costs.items()}
        for row, weight in y.items():
            if weight:
                for name, coefficient in self.rows[row].items():
                    reduced_costs[name] -= weight * coefficient

        # Each row and each variable is pushed to the limit that its weight favours.
        total = Fraction(0)
        for kind, factors, limits in (("row", y, self.limits), ("variable", reduced_costs, self.bounds)):
            for name, weight in factors.items():
                if not weight:
                    continue
                lower, upper = limits[name]
                side, limit = ("upper", upper) if sign * weight.numerator > 0 else ("lower", lower)
                if limit is None:
                    gets = f"gets the weight {show(weight / unit)}"
                    raise Rejected(f"{place}: {kind} {name!r} {gets}, but has no {side} limit")
                if limit:
                    total += weight * limit
        return total / unit


def check_lp(document: dict[str, Any]) -> list[str]:
    """Raises Rejected unless the evidence proves the status. Otherwise returns what is established, in words."""
    status = known(document.get("status"), "status", EVIDENCE)
    record(document, "the certificate", ("format", "program", "status", *EVIDENCE[status]))
    lp = Program(document["program"])
    if status == "infeasible":
        return _check_infeasible(lp, _vector(document["witness"], "witness", lp.rows))

    value = lp.constant + lp.require_within(_vector(document["values"], "values", lp.costs), "values")
    if status == "unbounded":
        gain = lp.sign * lp.require_within(_vector(document["ray"], "ray", lp.costs), "ray", direction=True)
        if gain <= 0:
            raise Rejected(f"ray: claimed to improve the objective, derived a gain of {show(gain)} a step")
        return of_lp("unbounded", [], [value, gain])

    same("value", number(document["value"], "value", signed=True), value)
    duals = _vector(document["duals"], "duals", lp.rows)
    same("the duals' bound on the value", value, lp.constant + lp.ceiling(lp.costs, duals, lp.sign, "duals"))
    return of_lp("maximum" if lp.sign > 0 else "minimum", [], [value])


def _check_infeasible(lp: Program, witness: Vector) -> list[str]:
    """Either some variable's bounds cross, or the witness puts a negative ceiling on the objective 0."""
    for name, (lower, upper) in lp.bounds.items():
        if lower is not None and upper is not None and lower > upper:
            return of_lp("crossed", [name], [])
    ceiling = lp.ceiling(dict.fromkeys(lp.costs, Fraction(0)), witness, 1, "witness")
    if ceiling >= 0:
        raise Rejected(f"witness: claimed a contradiction, derived 0 ≤ {show(ceiling)}")
    return of_lp("infeasible", [], [ceiling])
