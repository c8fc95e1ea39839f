"""Small instances of both models, and runs on them that are feasible but not optimal."""

import random
from fractions import Fraction

import exact


def document(model, offline, stages):
    return {"format": "kstage.instance/1", "model": model, "offline": offline, "stages": stages}


def user(name, count, *configurations):
    """Each configuration is a list of (vertex, price, amount)."""
    return {
        "id": name,
        "count": count,
        "configurations": [
            {"id": f"c{c}", "offers": [{"to": j, "price": price, "amount": amount} for j, price, amount in offers]}
            for c, offers in enumerate(configurations, 1)
        ],
    }


ADVERTISERS = [{"id": "a", "capacity": "3/2"}, {"id": "b"}, {"id": "closed", "capacity": "0"}]

INSTANCES = {
    "unweighted": exact.example("unweighted").to_dict(),
    "weighted": exact.example("weighted").to_dict(),
    "hard": exact.example("hard", K=4).to_dict(),
    "matching_with_zeros": document(
        "matching",
        [
            {"id": "a", "weight": "7/3", "capacity": "5/2"},
            {"id": "b", "weight": "2"},
            {"id": "closed", "weight": "9", "capacity": "0"},
            {"id": "free", "weight": "0"},
        ],
        [
            [{"id": "u1", "neighbors": ["a", "b", "closed"], "count": "3/2"}, {"id": "alone", "neighbors": []}],
            [],
            [{"id": "u2", "neighbors": ["b", "free"]}, {"id": "nobody", "neighbors": ["a"], "count": "0"}],
            [{"id": "u3", "neighbors": ["closed", "a"], "count": "2"}],
        ],
    ),
    "rising_prices": document(
        "configuration",
        ADVERTISERS,
        [
            [user("u1", "2", [("a", "1/2", "2"), ("b", "1", "1/3")], [("b", "2/3", "1"), ("closed", "5", "1")])],
            [user("u2", "1", [("a", "2", "1")], [("b", "7/4", "2")]), user("u3", "1/2", [("a", "0", "1")], [])],
            [user("u4", "1", [("a", "3", "1"), ("b", "7/4", "1/2")], [("closed", "4", "1")]), user("alone", "1")],
        ],
    ),
    "one_stage": document(
        "configuration",
        ADVERTISERS,
        [[user("u1", "3", [("a", "1", "1"), ("closed", "2", "1")], [("a", "5/2", "1/4"), ("b", "1/3", "2")])]],
    ),
}


def arbitrary_run(instance, seed):
    """An allocation and thresholds. Some thresholds lie between the prices, and some above them all."""
    rng = random.Random(seed)
    room = {vertex["id"]: Fraction(vertex.get("capacity", 1)) for vertex in instance["offline"]}
    allocation = {}
    for arrival in (arrival for batch in instance["stages"] for arrival in batch):
        left, shares = Fraction(arrival.get("count", 1)), {}
        matching = instance["model"] == "matching"
        for choice in arrival["neighbors"] if matching else [c["id"] for c in arrival["configurations"]]:
            share = left * rng.randint(0, 5) / 5
            if matching:
                share = min(share, room[choice])
                room[choice] -= share
            shares[choice], left = str(share), left - share
        allocation[arrival["id"]] = shares
    return allocation, {j: rng.choice(["0", "3/7", "1", "13/7", "11"]) for j in room}
