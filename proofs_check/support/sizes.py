"""What the sizes of a document's numbers say about the cost of checking it, before any of it is checked.

A short document is costly when one long number meets many short ones. Each kind of certificate has a place where that
can happen, and a function here looks at that place. The limits are far above what an ordinary certificate needs, and
whatever passes them is left to the clock. Sizes are counted in decimal digits.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from itertools import chain, repeat
from math import lcm
from typing import Any

from proofs_check.shared.numbers import MAX_DENOMINATOR_BITS, parse_ratio

LONG = 1000
"""A number of fewer digits than this is never the cause."""
MOST_DIGITS_HELD = 25 * 10**8
"""In all the numbers of a run that share a denominator. This is about a gigabyte."""
DIGITS_HELD_PER_CHARACTER = 250
MOST_EXPONENTIAL_DIGITS = 40_000
"""In a gap of a run under an exponential. A gap at 2,000 digits, of a value at the limits of scale, has fewer."""
MOST_TABLE_PRODUCTS = 2 * 10**11
"""Products of one digit by another, in a table's sums. This many take a few seconds."""
MOST_LP_PRODUCTS = 2 * 10**12
"""The same in an LP's sums. This many take about half a minute."""
LP_PRODUCTS_PER_CHARACTER = 10**6
MOST_GRID_POINTS = 2**21
"""Stages times cells, in one row of a table of schedules. kstage writes at most an eighth of this."""

_DEEPEST = 16
_MAX_DENOMINATOR_DIGITS = MAX_DENOMINATOR_BITS * 3 // 10


def excess(document: Any) -> str | None:
    """Why the document is too costly to check, or None. One that is malformed is left for the checker to reject."""
    with suppress(ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        return _BY_FORMAT[document["format"]](document)
    return None


def length(document: object) -> int:
    """About the number of characters in the document's shortest JSON."""
    total, level = 0, [document]
    for _ in range(_DEEPEST):
        below: list[object] = []
        for item in level:
            total += len(item) + 3 if isinstance(item, str) else 2
            if isinstance(item, dict):
                below += [*item, *item.values()]
            elif isinstance(item, list):
                below += item
        level = below
    return total


def _denominator_digits(value: object) -> int:
    """The digits in the denominator of a number, as it is written."""
    if not isinstance(value, str):
        return 0
    if "/" in value:
        return len(value.partition("/")[2])
    mantissa, _, exponent = value.lower().partition("e")
    return max(0, len(mantissa.partition(".")[2]) - int(exponent or 0))


def _longest_denominator(values: Iterable[object]) -> int:
    long_texts = [value for value in values if isinstance(value, str) and len(value) >= LONG]
    return max(map(_denominator_digits, long_texts), default=0)


def _field(objects: Iterable[dict[str, Any]], name: str) -> list[Any]:
    return list(map(dict.get, objects, repeat(name)))


def _run_excess(run: dict[str, Any]) -> str | None:
    """Numbers of one kind go over one denominator, so a long denominator makes every one of them as long."""
    if "e" in run.get("regularizer", "").replace("paper", "").replace("greedy", ""):
        gap_digits = _longest_denominator(run["gaps"])
        if gap_digits > MOST_EXPONENTIAL_DIGITS:
            return f"an exponential would be needed to {gap_digits:,} digits"

    vertices = run["instance"]["offline"]
    arrivals = list(chain.from_iterable(run["instance"]["stages"]))
    given = [*run["allocation"].values(), *run["offline"]["allocation"].values()]
    shares = chain.from_iterable(map(dict.values, given))
    kinds: dict[str, Collection[Any]] = {
        "capacities, counts and shares": [*_field(vertices, "capacity"), *_field(arrivals, "count"), *shares],
        "thresholds": run["offline"]["thresholds"].values(),
    }
    if run["instance"]["model"] == "matching":
        kinds["weights"] = _field(vertices, "weight")
    else:
        configurations = chain.from_iterable(_field(arrivals, "configurations"))
        offers = list(chain.from_iterable(_field(configurations, "offers")))
        kinds["prices"] = _field(offers, "price")
        kinds["amounts"] = _field(offers, "amount")

    for kind, values in kinds.items():
        digits = _longest_denominator(values)
        too_many = len(values) * digits - MOST_DIGITS_HELD
        if too_many > 0 and too_many > DIGITS_HELD_PER_CHARACTER * length(run):
            return f"{len(values):,} {kind} would share a denominator of {digits:,} digits"
    return None


def _table_excess(table: dict[str, Any]) -> str | None:
    """The K loads ξ of a row go over one denominator, and each is multiplied by a number of the size of K^K."""
    products = 0
    for row in table["rows"]:
        K = len(row["xi"])
        digits = min(sum(map(_denominator_digits, set(row["xi"]))), _MAX_DENOMINATOR_DIGITS)
        if digits >= LONG:
            products += digits * (K * K * len(str(K)) + digits)
        if products > MOST_TABLE_PRODUCTS:
            return f"K = {K}: the loads ξ would share a denominator of {digits:,} digits"
    return None


def _schedule_table_excess(table: dict[str, Any]) -> str | None:
    for row in table["rows"]:
        K, cells = int(row["K"]), int(row["cells"])
        if K * cells > MOST_GRID_POINTS:
            return f"a row has {K:,} stages on a grid of {cells:,} cells"
        if cause := _run_excess(row["witness"]):
            return cause
    return None


def _lp_excess(certificate: dict[str, Any]) -> str | None:
    """A sum of fractions with unrelated denominators takes time in the square of their joint length."""
    for field in ("values", "ray", "duals", "witness"):
        long_entries = {name: x for name, x in certificate.get(field, {}).items() if _denominator_digits(x) >= LONG}
        if len(long_entries) < 2:
            continue
        digits = {name: _denominator_digits(x) for name, x in long_entries.items()}
        sums = _sums(certificate["program"], of_rows=field in ("duals", "witness"))
        lengths = [sum(digits.get(name, 0) for name in names) for names in sums]
        if sum(n * n for n in lengths) <= MOST_LP_PRODUCTS:
            continue
        # The entries of a basic solution share most of their denominator, and such sums are quick.
        joint = _joint_digits(long_entries.values())
        if joint <= 2 * max(digits.values()) and joint < _MAX_DENOMINATOR_DIGITS:
            continue
        products = sum((n if joint >= _MAX_DENOMINATOR_DIGITS else min(n, joint)) ** 2 for n in lengths)
        if products > MOST_LP_PRODUCTS + LP_PRODUCTS_PER_CHARACTER * length(certificate):
            return f"{field}: the sums over them would have denominators of {joint:,} digits"
    return None


def _sums(program: dict[str, Any], *, of_rows: bool) -> list[Collection[str]]:
    """The names in each sum that the checker forms: of variables, or with `of_rows`, of the weights of rows."""
    if not of_rows:
        objective = [variable["id"] for variable in program["variables"] if variable["cost"] not in (0, "0")]
        return [objective, *_field(program["rows"], "terms")]
    columns = defaultdict(list)
    for row in program["rows"]:
        for name in row["terms"]:
            columns[name].append(row["id"])
    return [_field(program["rows"], "id"), *columns.values()]


def _joint_digits(texts: Iterable[str]) -> int:
    """The digits of the least common denominator. The count stops once it is past the limit on denominators."""
    common = 1
    for text in dict.fromkeys(texts):
        common = lcm(common, parse_ratio(text)[1])
        if common.bit_length() > MAX_DENOMINATOR_BITS:
            break
    return common.bit_length() * 3 // 10


_BY_FORMAT: dict[str, Callable[[dict[str, Any]], str | None]] = {
    "kstage.run/1": _run_excess,
    "kstage.table/1": _table_excess,
    "kstage.schedule-table/1": _schedule_table_excess,
    "kstage.lp/1": _lp_excess,
}
