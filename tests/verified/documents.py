"""Seeded honest certificates, forgeries of them, and the verdict of either checker."""

import copy
import json
import random
import re
from fractions import Fraction

import exact
import proofs_check
from proofs_check.shared.json_text import parse_json
from proofs_check.shared.refusals import Rejected, Unreadable
from proofs_check.verified import running


def verdict(check, document):
    """The exit code, with the lines or the reason. A document that is text is taken as JSON."""
    try:
        return 0, check(parse_json(document if isinstance(document, str) else json.dumps(document)))
    except Rejected as refusal:
        return 2 if isinstance(refusal, Unreadable) else 1, str(refusal)


def without_the_duals(text):
    """The plain checker also tests the paper's dual assignment, of which the verified one says nothing."""
    return re.sub(r"The paper's dual assignment is \S+, so ", "", text)


def agreed(document):
    """The exit code, once both checkers have given it, and with the same lines if they accept."""
    plain, verified = verdict(proofs_check.check, document), verdict(running.check, document)
    assert plain[0] == verified[0], (plain, verified, document)
    if plain[0] == 0:
        # About a table, each checker says what it alone establishes, and then lists the same rows.
        is_table = "lower bound" in plain[1][0].lower() and "infeasible" not in plain[1][0]
        shown = [
            [without_the_duals(line) for line in lines if line[0] == " " or not is_table]
            for _, lines in (plain, verified)
        ]
        assert shown[0] == shown[1]
    return plain[0]


def instance(seed, model):
    """It may have empty batches, lone arrivals, ties, and zeros of every kind."""
    draw = random.Random(seed)
    names = "abcd"[: draw.randint(2, 4)]

    def size():
        return draw.choice(["1", "1", "2", "3/2", "0.35", "7/3", "0"])

    def some():
        return draw.sample(names, draw.choice([0, 1, 2, 2, 2, len(names)]))

    def arrival(name):
        if model == "matching":
            return {"id": name, "count": size(), "neighbors": some()}
        lists = [[{"to": j, "price": size(), "amount": size()} for j in some()] for _ in range(draw.randint(1, 3))]
        return {
            "id": name,
            "count": size(),
            "configurations": [{"id": f"c{n}", "offers": o} for n, o in enumerate(lists)],
        }

    weighted = model == "matching" and seed % 3
    offline = [{"id": j, "capacity": size()} | ({"weight": size()} if weighted else {}) for j in names]
    stages = [[arrival(f"u{k}.{i}") for i in range(draw.choice([0, 1, 2, 3]))] for k in range(draw.randint(1, 5))]
    return exact.Instance.from_dict({"model": model, "offline": offline, "stages": stages})


def lp(seed):
    draw = random.Random(seed)
    program, names = exact.LinearProgram(draw.choice(["max", "min"])), "xyz"[: draw.randint(1, 3)]

    def number():
        return Fraction(draw.randint(-4, 6), draw.randint(1, 3))

    for name in names:
        program.add_variable(name, cost=number(), lower=draw.choice([0, -2, None]), upper=draw.choice([3, None]))
    for row in range(draw.randint(0, 3)):
        program.add_row(f"r{row}", {name: number() for name in names}, draw.choice(["<=", ">=", "="]), number())
    return exact.solve_lp(program).to_dict()


def paths(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from paths(value[key], (*path, key))


def at(document, path):
    for key in path:
        document = document[key]
    return document


def changed(document, path, value):
    if not path:
        return value
    forged = copy.copy(document)
    forged[path[0]] = changed(document[path[0]], path[1:], value) if path[1:] else value
    return forged


def forgeries(document, path):
    """The document with one place dropped, repeated, renamed, or given a near value or one of another kind."""
    holder, key = at(document, path[:-1]), path[-1]
    old = holder[key]
    if isinstance(holder, dict):
        rest = {name: value for name, value in holder.items() if name != key}
        holders = [rest, rest | {"other": old}, holder | {"other": old}]
    else:
        holders = [holder[:key] + holder[key + 1 :], [*holder, old]]
    yield from (changed(document, path[:-1], new) for new in holders)
    try:
        x, tiny = Fraction(old), Fraction(1, 10**70)
        values = [str(x + tiny), str(x - tiny), str(-x - 1), str(x / 2), None]
    except (TypeError, ValueError):
        values = [{}, []] if isinstance(old, dict | list) else ["", "other", 7]
    yield from (changed(document, path, new) for new in values)


def one_of_each_field(document, seed):
    """A path to each field of the format. Those that differ only in an index or an id are one field."""
    by_id = ("allocation", "thresholds", "terms", "values", "duals", "ray", *["witness"] * ("rows" not in document))
    fields = {}
    for path in paths(document):
        end = next((n + 1 for n, key in enumerate(path) if key in by_id), len(path))
        fields.setdefault((*(key for key in path[:end] if isinstance(key, str)), len(path)), []).append(path)
    return [random.Random(seed).choice(places) for places in fields.values()]
