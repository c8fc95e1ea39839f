"""Long integers as keys of a dictionary.

Python hashes an integer by its remainder modulo 2⁶¹ − 1. Prices that are all multiples of that number therefore share
one hash, and each look-up by price would compare with all of them.
"""

import sys


class _HashedByDigits(int):
    """An integer whose hash is that of its digits. It must meet, as a key, only other entries of the same list."""

    def __hash__(self) -> int:
        return hash(hex(self))


def well_hashed(values: list[int]) -> list[int]:
    """The same numbers, none negative, in a form that is quick to look up. Ordinary ones are returned as they are."""
    modulus = sys.hash_info.modulus
    if max(values, default=0) < modulus or 2 * len(set(map(hash, values))) > len(set(map(hex, values))):
        return values
    return [value if value < modulus else _HashedByDigits(value) for value in values]
