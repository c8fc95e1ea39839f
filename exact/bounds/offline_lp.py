"""The offline benchmark as a LinearProgram, for other solvers to confirm."""

import json
import re

from exact.lp.linear_program import LinearProgram
from exact.lp.parts import Terms
from exact.model.instance import Instance, require_instance
from exact.model.numbers import ONE, ZERO


def offline_lp(instance: Instance) -> LinearProgram:
    """The LP whose optimum is `exact.offline(instance).value`.

    `z(i,c)` is the amount of arrival i on choice c, and the rows are `count(i)` and `capacity(j)`. Where a choice has
    several offers, `x(i,c,j)` is the part of z that j keeps, under the row `sent(i,c,j)`. An offer with a price or an
    amount of 0 is left out, and so is whatever that leaves empty.

    >>> import exact
    >>> solution = exact.solve_lp(exact.offline_lp(exact.example("weighted")))
    >>> solution.value, solution.values["z(u3,v3)"]
    (Fraction(8, 1), Fraction(1, 1))
    """
    offline = require_instance(instance).offline
    program = LinearProgram("max")
    loads: list[Terms] = [{} for _ in offline]
    for arrival in instance.arrivals():
        shares = {}
        for choice in arrival.choices:
            offers = [offer for offer in choice.offers if offer.price and offer.amount]
            if not offers:
                continue
            z = _name("z", arrival.id, choice.id)
            shares[z] = ONE
            # With one offer, sending what would be disposed of gains nothing, so z itself is what is kept.
            if len(offers) == 1:
                program.add_variable(z, cost=offers[0].price * offers[0].amount)
                loads[offers[0].vertex][z] = offers[0].amount
                continue
            program.add_variable(z)
            for offer in offers:
                ids = arrival.id, choice.id, offline[offer.vertex].id
                x = _name("x", *ids)
                program.add_variable(x, cost=offer.price * offer.amount)
                program.add_row(_name("sent", *ids), {x: ONE, z: -ONE}, "<=", ZERO)
                loads[offer.vertex][x] = offer.amount
        if shares:
            program.add_row(_name("count", arrival.id), shares, "<=", arrival.count)
    for vertex, load in zip(offline, loads, strict=True):
        if load:
            program.add_row(_name("capacity", vertex.id), load, "<=", vertex.capacity)
    return program


def _name(symbol: str, *ids: str) -> str:
    """An id that is more than a word is quoted, so that different ids never give one name."""
    quoted = (part if re.fullmatch(r"[\w.]+", part) else json.dumps(part, ensure_ascii=False) for part in ids)
    return f"{symbol}({','.join(quoted)})"
