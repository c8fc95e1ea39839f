"""Ids that differ but were probably meant to be one, and ids that a spreadsheet has rounded.

An id is text, so `North` and `north` are two ids, and so are `1` and `1.0`. These functions never merge them. They
point them out, and stop where two files would otherwise have nothing in common.
"""

import re
import unicodedata
from collections.abc import Collection

from exact.errors import InputError

_WHOLE_NUMBER = re.compile(r"\+?0*([0-9]+?)(?:[.,]0+)?")
# A spreadsheet shows a long number as 1.23457E+17, and saves what it shows.
_SCIENTIFIC = re.compile(r"[1-9](?:[.,][0-9]+)?E\+[0-9]{2,3}", re.IGNORECASE)
# Even in a cell that shows every digit, it keeps only this many, and the rest become zeros.
_DIGITS_KEPT = 15
_LONGEST_NUMBER = 100


def _plain_form(name: str) -> str:
    """What is left of an id without its case, its extra blanks, and a number's leading zeros and final `.0`."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name)
    if not name.isalnum():
        name = " ".join(name.split())
    elif name[0] != "0":
        return name.casefold()
    number = _WHOLE_NUMBER.fullmatch(name) if len(name) < _LONGEST_NUMBER else None
    return number[1] if number else name.casefold()


def _rounded(names: Collection[str]) -> str | None:
    """A sentence about the first id that a spreadsheet seems to have rounded, if there is one."""
    suspects = [name for name in names if "+" in name and _SCIENTIFIC.fullmatch(name)]
    long = [name for name in names if len(name) > _DIGITS_KEPT and name.isdigit()]
    last_digits = "".join(name[_DIGITS_KEPT:] for name in long)
    # One or two zeros may be chance.
    if len(last_digits) > 2 and not last_digits.strip("0"):
        suspects += long
    return f"{suspects[0][:60]!r} looks like a long number that a spreadsheet has rounded" if suspects else None


def _in_all(pairs: Collection[object]) -> str:
    return f" ({len(pairs):,} such pairs in all)" if len(pairs) > 1 else ""


def note_similar_ids(role: str, names: Collection[str], notes: list[str]) -> None:
    """Point out the ids of one column that look alike, and those that look rounded. `names` has each id once."""
    first_spelling: dict[str, str] = {}
    pairs = []
    for name in names:
        first = first_spelling.setdefault(_plain_form(name), name)
        if first != name:
            pairs.append((first, name))
    if pairs:
        one, other = pairs[0]
        notes.append(f"the {role} ids {one[:60]!r} and {other[:60]!r} look alike, but are read as two{_in_all(pairs)}")
    if rounded := _rounded(names):
        notes.append(f"the {role} id {rounded}, so different ids may have become one; save the ids as text")


def compare_ids(known: Collection[str], named: Collection[str], notes: list[str]) -> None:
    """Hold the ids that a second file has `named` against those `known` from the main file.

    An id that misses one of the main file only by its spelling gets a note. If no id matches at all, it is an error.
    """
    known = dict.fromkeys(known)
    unknown = [name for name in named if name not in known]
    if not unknown:
        return
    spellings = {_plain_form(name): name for name in known}
    pairs = [(name, spellings[form]) for name in unknown if (form := _plain_form(name)) in spellings]
    if pairs:
        here, there = pairs[0]
        cause = f"{here[:60]!r} here is not the same id as {there[:60]!r} in the main file{_in_all(pairs)}"
    else:
        cause = _rounded(unknown) or _rounded(known) or ""
    if cause and len(unknown) == len(named):
        raise InputError(f"no id matches the main file: {cause}; write the ids alike in both files")
    if cause:
        notes.append(cause)


def require_same_origin(known: Collection[str], named: Collection[str]) -> None:
    """Refuse ids from 0 against the main file's from 1. Nearly all of them would match, and each the wrong one."""
    size = len(known)
    from_zero = "0" in named and size > 1 and set(named) == set(map(str, range(size)))
    if from_zero and set(known) == set(map(str, range(1, size + 1))):
        raise InputError(f"the ids are 0 to {size - 1:,} here but 1 to {size:,} in the main file; renumber them")
