"""Reading a document's fields exactly, within stated limits. Nothing here knows what a certificate means."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import repeat
from typing import Any

from proofs_check.shared.json_text import Literal
from proofs_check.shared.numbers import (
    over_one,
    over_one_denominator,
    parse_ratio,
    parse_ratios,
)
from proofs_check.shared.refusals import Rejected, Unreadable
from proofs_check.support.display import show

_SURROGATE = re.compile("[\ud800-\udfff]")
_RECORDS_AT_A_TIME = 256

Place = Callable[[int], str]
"""Names the place of the entry at an index, which is needed only if something is wrong with it."""


def _unexpected(value: object, place: str, wanted: str) -> Rejected:
    kinds = {dict: "an object", list: "a list", str: "text", bool: "true or false", type(None): "null"}
    kinds |= dict.fromkeys((int, Literal), "a number")
    return Rejected(f"{place}: expected {wanted}, found {kinds.get(type(value), 'a value of another kind')}")


def with_format(document: object) -> tuple[dict[str, Any], str]:
    """The document as an object, and the format that it names."""
    if not isinstance(document, dict) or not isinstance(document.get("format"), str):
        raise Unreadable("not a certificate: expected a JSON object with a field 'format'")
    return document, document["format"]


def number(value: object, place: str, *, signed: bool = False) -> Fraction:
    """The exact number at `place`, which may be negative only if `signed`."""
    if isinstance(value, (str, float, Decimal)):
        try:
            exact = Fraction(*parse_ratio(str(value)))
        except ValueError as error:
            raise Rejected(f"{place}: {error}") from None
        except OverflowError as error:
            raise Unreadable(f"{place}: {error}") from None
    elif isinstance(value, (int, Fraction)) and not isinstance(value, bool):
        exact = Fraction(value)
    else:
        raise _unexpected(value, place, "a number")
    if exact.numerator < 0 and not signed:
        raise Rejected(f"{place}: {show(exact)} is negative")
    return exact


def numbers(values: list[Any], place: str) -> list[Fraction]:
    """Many numbers, none negative. Each spelling is read once."""
    if not set(map(type, values)) <= {str}:
        return [number(value, place) for value in values]
    by_spelling = {text: number(text, place) for text in dict.fromkeys(values)}
    return list(map(by_spelling.__getitem__, values))


def column(values: list[Any], place: Place, unit: int = 1) -> tuple[list[int], int]:
    """Many numbers, none negative, over one denominator, which is a multiple of `unit`."""
    if set(map(type, values)) <= {str, int, Literal}:
        # Each spelling is read once. Whatever is wrong with one is left for `number` to say.
        spellings = list(dict.fromkeys(values))
        with suppress(ValueError, OverflowError):
            tops, bottoms = parse_ratios(spellings)
            if min(tops, default=0) >= 0:
                numerators, unit = over_one(tops, bottoms, unit)
                if len(spellings) == len(values):
                    return numerators, unit
                by_spelling = dict(zip(spellings, numerators, strict=True))
                return list(map(by_spelling.__getitem__, values)), unit
    return over_one_denominator([number(value, place(n)) for n, value in enumerate(values)], unit)


def whole(value: object, place: str, limit: int) -> int:
    """A whole number from 1 to `limit`."""
    exact = number(value, place)
    if exact > limit:
        raise Unreadable(f"{place}: {show(exact)} is past the limit of {limit:,}")
    if exact.denominator != 1 or not exact:
        raise Rejected(f"{place}: {show(exact)} is not a whole number of at least 1")
    return exact.numerator


def mapping(value: object, place: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise _unexpected(value, place, "an object")
    return value


def record(value: object, place: str, required: Collection[str], optional: Collection[str] = ()) -> dict[str, Any]:
    """An object with exactly these fields: an unknown one could pass for a claim that was checked."""
    fields = value if isinstance(value, dict) else mapping(value, place)
    for key in required:
        if key not in fields:
            raise Rejected(f"{place}: the field {key!r} is missing")
    if len(fields) > len(required):
        for key in fields:
            if key not in required and key not in optional:
                raise Rejected(f"{place}: the field {key!r} does not belong here")
    return fields


def records(
    values: list[Any], place: Place, required: Collection[str], optional: Collection[str] = ()
) -> list[list[Any]]:
    """Many objects, as one column for each field. Where an optional field is left out, it is 1."""
    columns: list[list[Any]] = [[] for _ in (*required, *optional)]
    least, most = set(required), {*required, *optional}
    # A few at a time, so that the later passes find them in the processor's cache.
    for start in range(0, len(values), _RECORDS_AT_A_TIME):
        some = values[start : start + _RECORDS_AT_A_TIME]
        are_objects = set(map(type, some)) <= {dict}
        if not (are_objects and all(least <= set(keys) <= most for keys in set(map(tuple, some)))):
            # One of them is faulty, and `record` says how.
            some = [record(value, place(n), required, optional) for n, value in enumerate(some, start)]
        for key, entries in zip((*required, *optional), columns, strict=True):
            entries += map(dict.get, some, repeat(key), repeat("1"))
    return columns


def array(value: object, place: str) -> list[Any]:
    if not isinstance(value, list):
        raise _unexpected(value, place, "a list")
    return value


def identifier(value: object, place: str) -> str:
    """An instance's id is Unicode text that is not empty. An integer stands for its digits."""
    if isinstance(value, Literal) and not value.removeprefix("-").isdigit():
        raise Rejected(f"{place}: expected an id, found the number {value[:60]}; put it in quotes")
    if type(value) is int:
        return str(Decimal(value))
    if not isinstance(value, str):
        raise _unexpected(value, place, "an id")
    if not value or _SURROGATE.search(value):
        raise Rejected(f"{place}: the id {value[:60]!r} is {'not valid Unicode' if value else 'empty'}")
    return str(value)


def identifiers(values: list[Any], place: Place) -> list[str]:
    if set(map(type, values)) <= {str} and all(values) and not _SURROGATE.search("".join(values)):
        return values
    return [identifier(value, place(n)) for n, value in enumerate(values)]


def string(value: object, place: str, wanted: str = "an id") -> str:
    if not isinstance(value, str) or isinstance(value, Literal):
        raise _unexpected(value, place, wanted)
    return value


def new_id(value: object, place: str, taken: Collection[str]) -> str:
    if (name := string(value, place)) in taken:
        raise Rejected(f"{place}: the id {name!r} is repeated")
    return name


def known(value: object, place: str, names: Collection[str]) -> str:
    """The text at `place`, which must be one of `names`."""
    if (name := string(value, place)) not in names:
        raise Rejected(f"{place}: {name!r} is unknown")
    return name


def same(place: str, claimed: Fraction, derived: Fraction) -> None:
    """Raises Rejected unless the number that the document claims is the one that the checker has derived."""
    if claimed != derived:
        raise Rejected(f"{place}: claimed {show(claimed)}, derived {show(derived)} (off by {show(claimed - derived)})")
