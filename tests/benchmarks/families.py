"""Seeded instances of any size."""

import random
from fractions import Fraction
from functools import cache, partial

from exact.model import examples
from exact.model.instance import Instance
from exact.model.numbers import ONE
from exact.model.parts import Arrival, Choice, Offer, Vertex


def auction(size):
    return examples.auction(0, 4, size, size // 20)


def graph(size):
    return examples.graph(0, 4, size)


def queries(size):
    """AdWords: 100 advertisers bid on 100 keywords, and each query is an arrival of its own."""
    draw = random.Random(0)
    keywords = [
        [
            {"id": j, "offers": [{"to": j, "price": 1, "amount": f"{draw.randint(1, 9)}/10"}]}
            for j in draw.sample(range(100), 7)
        ]
        for _ in range(100)
    ]
    arrivals = [{"id": i, "configurations": draw.choice(keywords)} for i in range(size)]
    offline = [{"id": j, "capacity": draw.randint(1, size // 70 + 1)} for j in range(100)]
    return Instance.from_dict({"model": "configuration", "offline": offline, "stages": [arrivals]}).rebatched(5)


def many_prices(size):
    """Five advertisers who can take half of the users, each of whom has three offers at prices of their own."""
    rng = random.Random(0)
    offline = tuple(Vertex(f"a{j}", capacity=Fraction(size, 10)) for j in range(5))

    def choice(j):
        return Choice(f"c{j}", (Offer(j, Fraction(rng.randint(1, 10**6), 1000)),))

    arrivals = tuple(Arrival(f"u{i}", tuple(map(choice, rng.sample(range(5), 3)))) for i in range(size))
    return Instance("configuration", offline, (arrivals,)).rebatched(4)


def bundles(size, capacity=3, equal_prices=False):
    """The general model: size/20 vertices, and 3 choices of 2 offers for each arrival.

    Prices are uniform in [0.1, 10] to three places, and amounts in [0.1, 1] to two.
    """
    rng = random.Random(0)
    offline = tuple(Vertex(f"a{j}", capacity=Fraction(capacity)) for j in range(max(size // 20, 2)))
    # Equal numbers are one object, as they are in an instance that was read from a file.
    number = cache(Fraction)

    def offer(j):
        price, amount = rng.randint(100, 10_000), rng.randint(10, 100)
        return Offer(j, ONE if equal_prices else number(price, 1000), number(amount, 100))

    def choice(c):
        return Choice(f"c{c}", tuple(map(offer, rng.sample(range(len(offline)), 2))))

    arrivals = tuple(Arrival(f"u{i}", tuple(map(choice, range(3)))) for i in range(size))
    return Instance("configuration", offline, (arrivals,)).rebatched(4)


def tied(size, far_pair=False):
    """Every price is 1, and size/20 vertices have just room for all. Two arrivals may also bid 1e400 and 1e-400."""
    rng = random.Random(0)
    offline = tuple(Vertex(f"a{j}", capacity=Fraction(20)) for j in range(max(size // 20, 3)))

    def choices():
        return tuple(Choice(f"c{j}", (Offer(j, ONE),)) for j in rng.sample(range(len(offline)), 3))

    arrivals = [Arrival(f"u{i}", choices()) for i in range(size)]
    for j, power in enumerate([400, -400] if far_pair else []):
        arrivals[j] = Arrival(f"u{j}", (Choice("far", (Offer(j, Fraction(10) ** power),)), *arrivals[j].choices))
    return Instance("configuration", offline, (tuple(arrivals),)).rebatched(2)


FAMILIES = {
    "auction": auction,
    "graph": graph,
    "many prices": many_prices,
    "bundles, capacity 3": bundles,
    "bundles, capacity 20": partial(bundles, capacity=20),
    "bundles, every price 1": partial(bundles, capacity=20, equal_prices=True),
}
