"""Where a rising function crosses 0, in many-digit decimals, even if it is flat or vertical there."""

from collections.abc import Callable
from decimal import Decimal, getcontext

Rising = Callable[[Decimal], tuple[Decimal, Decimal]]
"""From a point to the function's value and its slope."""


def crossing(
    function: Rising, low: Decimal, high: Decimal, start: Decimal, small: Decimal, narrow: Decimal = Decimal(0)
) -> Decimal:
    """A point whose value is within `small` of 0, or that is within `narrow`, or rounding, of the crossing.

    Newton's method within a bracket. Near a root of order m its step covers 1/m of the way, and two steps show m.
    """
    first_bracket = low, high
    point = start
    # The point and Newton's step of the trial before, and the lengths of the last two moves.
    previous: tuple[Decimal, Decimal] | None = None
    older_move = newer_move = 2 * (high - low)
    while True:
        value, slope = function(point)
        if value < 0:
            low = point
        else:
            high = point
        middle = _middle(low, high, *first_bracket)
        if abs(value) <= small or high - low <= narrow or not low < middle < high:
            return point
        target = middle
        if slope > 0:
            step = value / slope
            target = point - _stretched(step, point, previous)
            previous = point, step
        # Bisection takes over where Newton's method leaves the bracket, or does not halve its move in two steps.
        if not low < target < high or 2 * abs(target - point) > older_move:
            target = middle
        older_move, newer_move = newer_move, abs(target - point)
        point = target


def _stretched(step: Decimal, point: Decimal, previous: tuple[Decimal, Decimal] | None) -> Decimal:
    """Newton's step times the order of the root, if the step before shows an order that is more than a tenth from 1."""
    if previous is None or step == previous[1]:
        return step
    order = (point - previous[0]) / (step - previous[1])
    return order * step if order > 0 and 10 * abs(order - 1) > 1 else step


def _middle(low: Decimal, high: Decimal, first: Decimal, last: Decimal) -> Decimal:
    """Close to an end of the first bracket, the middle in orders of magnitude of the distance from that end."""
    for end, sign, near, far in ((first, 1, low - first, high - first), (last, -1, last - high, last - low)):
        near = max(near or far**3 / (last - first) ** 2, abs(end).scaleb(2 - getcontext().prec)) if far else far
        if 0 < 100 * near < far:
            return end + sign * far.scaleb((near.adjusted() - far.adjusted()) // 2)
    return (low + high) / 2
