"""The small parts that several solvers share."""

import random
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from exact.solvers.components import connected_groups
from exact.solvers.pouring import Vessel, pour
from exact.solvers.totals import adding_up
from tests.solvers.families import POOLS


def test_groups_are_scipys_components():
    rng = random.Random(0)
    for _ in range(50):
        links_of = {node: set(rng.sample(range(12), rng.randint(0, 2))) for node in range(rng.randint(1, 10))}
        joined = np.array([[bool(ours & theirs) for theirs in links_of.values()] for ours in links_of.values()])
        count, labels = connected_components(joined)
        expected = [np.flatnonzero(labels == label).tolist() for label in range(count)]
        assert sorted(map(sorted, connected_groups(links_of))) == sorted(expected)


@pytest.mark.parametrize(("total", "expected"), [(9, [2, 5, 2]), (11, [2, 6, 3]), (2, [2, 0, 0])])
def test_the_first_absorbers_take_up_the_difference_within_their_limits(total, expected):
    assert adding_up([3, 5, 2], [2, 6, 9], total, [1, 2, 0]) == expected


def real(number):
    return mpmath.mpf(number.numerator) / number.denominator


def poured_by_bisection(vessels, count):
    def taken(level):
        shares_left = [-mpmath.log1p(-level / real(v.worth)) if level < real(v.worth) else 1 for v in vessels]
        return [max(real(v.room) - real(v.size) * left, 0) for v, left in zip(vessels, shares_left, strict=True)]

    # The level may be of any magnitude, so its logarithm is bisected.
    low, high = mpmath.mpf(-400), mpmath.mpf(100)
    for _ in range(330):
        middle = (low + high) / 2
        if sum(taken(mpmath.exp(middle))) > real(count):
            low = middle
        else:
            high = middle
    return taken(mpmath.exp(high))


@pytest.mark.slow
@pytest.mark.parametrize("pool", ["fills", "plain", "near-ties", "millions", "wide"])
@mpmath.workdps(110)
def test_pouring_is_within_its_digits_of_bisection(pool):
    rng = random.Random(pool)
    for _ in range(5):
        sizes = [F(rng.choice(POOLS[pool])) for _ in range(rng.randint(1, 4))]
        vessels = [Vessel(F(rng.choice(POOLS[pool])), size, size * F(rng.randint(1, 7), 7)) for size in sizes]
        count = rng.choice(vessels).room * F(rng.randint(1, 9), 5)
        amounts = pour(vessels, count, 20)
        assert sum(amounts) == min(count, sum(vessel.room for vessel in vessels))
        for vessel, amount, expected in zip(vessels, amounts, poured_by_bisection(vessels, count), strict=True):
            assert 0 <= amount <= vessel.room
            assert abs(real(amount) - expected) <= real(min(count, *sizes)) / 10**20
