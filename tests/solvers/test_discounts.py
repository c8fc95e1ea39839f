"""Each of a discount's three arithmetics agrees with the checker's own value of the curve."""

import decimal
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest

from exact.model.decimals import many_digits, to_decimal
from exact.solvers.crossing import crossing
from exact.solvers.discounts import discount_of
from tests.solvers.families import CURVES

ROOMS = [F(0), F(1, 2**40), F(1, 8), F(1, 2), F(63, 64), F(1)]


@pytest.mark.parametrize("name", CURVES)
def test_discounts_agree_with_the_checker(name):
    curve, discount = CURVES[name], discount_of(CURVES[name])

    def truth(room):
        return (1 - F(curve.below(*(1 - room).as_integer_ratio(), 1500), 2**1500)) / discount.size

    assert F(1, 2) < truth(F(1)) < 1 + F(1, 2**500)
    for room in ROOMS:
        near = room - F(1, 2**400) if room else F(1, 2**400)
        value, slope = truth(room), (truth(room) - truth(near)) / (room - near)
        assert slope < discount.steepest + F(1, 2**300)
        assert abs(discount.fixed(int(room * 2**200), 200) - value * 2**200) < 100
        assert np.allclose(np.ravel(discount.rough(np.array([float(room)]))), [float(value), float(slope)], 1e-9, 1e-12)
        with decimal.localcontext(many_digits(400)):
            found = discount.precise(to_decimal(room))
            again = discount.precise(discount.inverse(found[0], Decimal("0.3")))[0] if room else 0
        assert max(abs(F(found[0]) - value), abs(F(found[1]) - slope), abs(F(again) - value)) < F(1, 2**230)


@pytest.mark.parametrize(("root", "order"), [("0.3", 1), ("0.3", 39), ("1e-200", 2)])
def test_a_flat_or_extreme_crossing_takes_few_steps(root, order):
    points = []

    def function(x):
        points.append(x)
        if order == 2:
            return x * x - Decimal(root) ** 2, 2 * x
        return (x - Decimal(root)) ** order, order * (x - Decimal(root)) ** (order - 1) if order > 1 else Decimal(1)

    with decimal.localcontext(many_digits(1000)):
        found = crossing(function, Decimal(0), Decimal(1), Decimal(1), (Decimal(root) / 10**100) ** order)
        assert abs(found / Decimal(root) - 1) < Decimal("1e-99")
    assert len(points) < 50
