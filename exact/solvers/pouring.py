"""One arrival's stage under f(x) = e^(x − 1), where each of its choices fills a vertex of its own.

Think of each vertex as a vessel, whose *level* is what one more copy gains there: worth·(1 − e^(load − 1)). The level
falls as the vessel fills. The arrival flows to the vessels with the highest level, so all that take some end at one
level c. Solving for the load, a vessel that starts above c takes

    room + size·ln(1 − c/worth),

and c is where those amounts add up to the arrival's count. They are irrational in general, and are rounded to a binary
grid, so that numbers do not grow from one arrival to the next. This is many times quicker than `exact.solvers.convex`,
which is built for large batches.
"""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from mpmath.libmp import from_man_exp, mpf_exp, mpf_log, to_fixed

from exact.model.numbers import ZERO, on_one_denominator
from exact.solvers.totals import adding_up

# The grid is this many bits finer than the digits asked for, and the arithmetic is finer than the grid by as much.
GUARD_BITS = 32
# A logarithm in fixed point is off by a few units, so loads that are within this many are as good as they can be.
SETTLED_UNITS = 256


class Vessel(NamedTuple):
    """A choice's vertex, measured in copies of the arrival. All three numbers are positive."""

    worth: Fraction
    """What one copy earns there."""
    size: Fraction
    """How many copies the vertex holds in all."""
    room: Fraction
    """How many more it can take."""


def pour(vessels: Sequence[Vessel], count: Fraction, digits: int) -> list[Fraction]:
    """What each vessel takes. Together they take exactly `count`, or else all are filled.

    Each amount is right to 10^−digits of the count, and of the smallest size.
    """
    sizes_and_rooms = [number for vessel in vessels for number in (vessel.size, vessel.room)]
    (supply, *numerators), unit = on_one_denominator([count, *sizes_and_rooms])
    sizes, rooms = numerators[::2], numerators[1::2]
    if sum(rooms) <= supply:
        return [vessel.room for vessel in vessels]
    smallest = count if supply <= min(sizes) else vessels[sizes.index(min(sizes))].size
    # The grid's step is 2^grid. A load needs so many bits that even the largest vessel is measured to that step.
    grid = _log2(smallest) - digits * 10 // 3 - GUARD_BITS
    bits = (sum(sizes) // unit).bit_length() - grid + GUARD_BITS
    bits += -bits % GUARD_BITS
    worths, _ = on_one_denominator([vessel.worth for vessel in vessels])
    taken = _to_one_level(worths, sizes, rooms, supply, bits)

    # From here on, amounts are integers over unit·2^bits.
    step = unit << (bits + grid)
    rounded = [(amount + step // 2) // step * step for amount in taken]
    largest_first = sorted(range(len(rounded)), key=rounded.__getitem__, reverse=True)
    amounts = adding_up(rounded, [room << bits for room in rooms], supply << bits, largest_first)
    return [Fraction(amount, unit << bits) if amount else ZERO for amount in amounts]


def _log2(value: Fraction) -> int:
    """The logarithm to within 1."""
    return value.numerator.bit_length() - value.denominator.bit_length()


def _to_one_level(worths: list[int], sizes: list[int], rooms: list[int], supply: int, bits: int) -> list[int]:
    """What each vessel takes at the level where together they take the supply. Levels and amounts are times 2^bits."""
    one = 1 << bits
    empty_shares = [(room << bits) // size for room, size in zip(rooms, sizes, strict=True)]
    starts = [worth * (one - _exp(-share, bits)) for worth, share in zip(worths, empty_shares, strict=True)]
    order = sorted(range(len(starts)), key=starts.__getitem__, reverse=True)

    def taken_at(level: int, takers: list[int]) -> list[int]:
        logarithms = {worth: _ln(one - level // worth, bits) for worth in {worths[j] for j in takers}}
        return [sizes[j] * (empty_shares[j] + logarithms[worths[j]]) for j in takers]

    def are_enough(number: int) -> bool:
        """Whether this many vessels use up the supply before their level falls to the start of the next."""
        return sum(taken_at(starts[order[number]], order[:number])) >= supply << bits

    takers = order[: bisect_left(range(len(order)), True, 1, key=are_enough)]
    amounts = [supply << bits]
    level = starts[takers[-1]]
    last_shortfall = None
    # Newton's method cannot overshoot a concave total from above. It ends once rounding stops its progress.
    while len(takers) > 1:
        amounts = taken_at(level, takers)
        shortfall = (supply << bits) - sum(amounts)
        is_settled = shortfall <= sum(sizes) * SETTLED_UNITS
        if is_settled or (last_shortfall is not None and shortfall >= last_shortfall):
            break
        # The slope is Σ size/(worth − level). Scaling it by the lightest worth keeps its bits, however large that is.
        lightest = min(worths[j] for j in takers)
        slope = sum((sizes[j] * lightest << 2 * bits) // ((worths[j] << bits) - level) for j in takers)
        level -= (shortfall * lightest << bits) // slope
        last_shortfall = shortfall
    by_vessel = dict(zip(takers, amounts, strict=True))
    return [max(by_vessel.get(j, 0), 0) for j in range(len(starts))]


@lru_cache(maxsize=2**12)
def _exp(x: int, bits: int) -> int:
    """e^x in fixed point. Most vessels are as an earlier arrival saw them, so results are remembered."""
    return int(to_fixed(mpf_exp(from_man_exp(x, -bits), bits), bits))


@lru_cache(maxsize=2**12)
def _ln(x: int, bits: int) -> int:
    """ln x in fixed point."""
    return int(to_fixed(mpf_log(from_man_exp(x, -bits), bits), bits))
