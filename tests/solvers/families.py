"""Seeded small instances whose numbers come from the pools on which float solvers fail, and one fixed instance."""

import random
from fractions import Fraction as F

from exact import Instance
from exact.oracle.corners import matching
from proofs_check.shared.curve_text import parse_curve
from proofs_check.shared.curves import PaperPower

# The first stage sends b the share 5 − √22 of u1, so no rational allocation has a gap of 0.
IRRATIONAL = matching({"a": (2, 1), "b": (1, 1)}, [(1, "ab")], [], [])

POOLS = {
    "ties": [0, 1, 1, 1, 2],
    "fills": [F(1, 3), F(1, 2), F(2, 3), 1, 2, 3],
    "plain": [F(n, 97) for n in range(1, 300, 7)],
    "near-ties": [1, 1 + F(1, 10**9), 1 + F(1, 10**20), 1 + F(1, 10**40)],
    "millions": [F(1, 10**6), 1, 2, 10**6],
    "wide": [F(1, 10**30), 1, 3, 10**30],
    "beyond-floats": [F(1, 10**400), 1, 2, 10**400],
}
POOLS["mixed"] = [*POOLS["near-ties"], *POOLS["wide"], *POOLS["fills"], 0]

# Flat at 0, at 1 and inside; far below 0 and nearly 1 at the start; steep and nearly constant.
CURVES = {"paper 1": PaperPower(1), "paper 7": PaperPower(7)} | {
    text: parse_curve(text)
    for texts in (
        ["x^4", "x^40", "1-(1-x)^3", "1-(1-x)^40", "4*x^3-6*x^2+3*x", "(1+(2*x-1)^39)/2"],
        ["2*x-1", "1-1e100*(1-x)", "1-(1-x)/1e100"],
        ["exp(x-1)", "exp(100*(x-1))", "exp((x-1)/1e100)"],
    )
    for text in texts
}


def small_instance(seed, model, pool, size=5):
    """Prices come from `pool`, and so, for half of the seeds, do amounts, counts and capacities."""
    rng = random.Random(f"{seed} {model} {pool}")
    prices, sizes = POOLS[pool], POOLS[rng.choice([pool, pool, "fills", "ties"])]
    names = [f"v{j}" for j in range(rng.randint(1, size))]
    offline = [{"id": name, "capacity": rng.choice(sizes)} for name in names]
    if model == "matching":
        offline = [vertex | {"weight": rng.choice(prices)} for vertex in offline]

    def some(most):
        return rng.sample(names, rng.randint(rng.random() > 0.05, min(most, len(names))))

    def arrival(name):
        fields = {"id": name, "count": rng.choice([1, 1, rng.choice(sizes)])}
        if model == "matching":
            return fields | {"neighbors": some(4)}
        offers = [
            [{"to": j, "price": rng.choice(prices), "amount": rng.choice([1, rng.choice(sizes)])} for j in some(2)]
            for _ in range(rng.randint(0, 4))
        ]
        return fields | {"configurations": [{"id": f"c{c}", "offers": each} for c, each in enumerate(offers)]}

    stages = [[arrival(f"u{k}.{i}") for i in range(rng.randint(0, size))] for k in range(rng.randint(1, 5))]
    return Instance.from_dict({"model": model, "offline": offline, "stages": stages})
