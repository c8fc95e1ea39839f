"""Programs that the LP, format and command tests share."""

import random
from fractions import Fraction

from exact import Instance, LinearProgram

AWKWARD_IDS = ["=1+1", "a_b%", "$x$", "[red]", "a,b", "two\nlines", "é", "", "inf", "e1", "End", "_x1", "_one", "1"]
ORDINARY = [0, 0, 1, 1, -1, 2, -3, Fraction(1, 3), Fraction(-5, 7), Fraction(1, 10)]
HARSH = [0, 1, -1, 1 + Fraction(1, 10**40), -1 - Fraction(1, 10**20), Fraction(1, 10**30), 10**30, -(10**400)]


def program(sense, variables, rows, constant=0):
    """Variables are name → (cost, lower, upper), and rows name → (coefficients in order, relation, limit)."""
    lp = LinearProgram(sense, constant=constant)
    for name, (cost, lower, upper) in variables.items():
        lp.add_variable(name, cost=cost, lower=lower, upper=upper)
    for name, (coefficients, relation, limit) in rows.items():
        lp.add_row(name, dict(zip(variables, coefficients, strict=True)), relation, limit)
    return lp


def random_program(seed, numbers=ORDINARY, most=5):
    """Small and degenerate, with every kind of bound and row; all three statuses are common."""
    rng = random.Random(seed)
    variables = {}
    for j in range(rng.randint(0, most)):
        low, high = sorted(rng.choices(numbers, k=2))
        bounds = rng.choice([(0, None), (0, None), (None, None), (low, None), (None, high), *[(low, high)] * 3])
        variables[f"x{j}"] = rng.choice(numbers), *bounds
    rows = {}
    for r in range(rng.randint(0, most)):
        relation, limit = rng.choice(["<=", "<=", ">=", "="]), rng.choice(numbers)
        if rng.random() < 0.8:
            limit = {"<=": abs(limit), ">=": -abs(limit), "=": 0}[relation]
        rows[f"r{r}"] = rng.choices(numbers, k=len(variables)), relation, limit
    return program(rng.choice(["max", "min"]), variables, rows, rng.choice(numbers))


def mixed():
    """Its minimum is 23/6, at x = 3/2, y = 1/2, w = −1/3 and free = −1, with the duals 3/2, −1/2, 1 and 0."""
    variables = {"x": (2, 0, None), "y": (2, 0, 4), "w": (-2, None, "-1/3"), "free": (1, None, None)}
    rows = {
        "demand": ([1, 1, 0, 0], ">=", 2),
        "spread": ([1, -1, 0, 0], "<=", 1),
        "link": ([1, 0, 0, 1], "=", "1/2"),
        "loose": ([1, 1, 1, 1], "<=", 10),
    }
    return program("min", variables, rows, constant="1/6")


def infeasible():
    return program("max", {"x": (1, 0, None)}, {"most": ([1], "<=", 0.1), "least": ([1], ">=", 0.100000000001)})


def crossed():
    return program("max", {"x": (1, 0.100000000001, 0.1)}, {"any": ([1], "<=", 5)})


def unbounded():
    return program("max", {"x": (1, 0, None), "y": (0, 1, None)}, {"near": ([1, -1], "<=", 1)})


def awkward():
    """Its maximum is the number of ids."""
    size = len(AWKWARD_IDS)
    rows = {name: ([int(j == r) for j in range(size)], "<=", 1) for r, name in enumerate(AWKWARD_IDS)}
    return program("max", dict.fromkeys(AWKWARD_IDS, (1, 0, None)), rows)


def awkward_instance():
    offline = [{"id": name, "capacity": "2/3"} for name in AWKWARD_IDS if name.isprintable() and name]
    names = [vertex["id"] for vertex in offline]

    def choice(i, c):
        offers = [{"to": names[(i + c + k) % len(names)], "price": f"{i + k}/7", "amount": c} for k in range(c)]
        return {"id": names[c], "offers": offers}

    batch = [{"id": name, "configurations": [choice(i, c) for c in range(3)]} for i, name in enumerate(names)]
    return Instance.from_dict(
        {"format": "kstage.instance/1", "model": "configuration", "offline": offline, "stages": [batch[:3], batch[3:]]}
    )
