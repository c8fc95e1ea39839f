"""Windows of time, such as 15min, and which of them each time falls in.

The windows are those of pandas's `resample`. They are counted from the midnight before the earliest time, and each
holds its start but not its end. A day or a week follows the calendar, so it may be an hour short where clocks change.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta, tzinfo
from fractions import Fraction
from typing import Literal

from exact.errors import InputError
from exact.model.numbers import describe, read_number
from exact.readers.numerals import is_number
from exact.readers.times import DAY, SECOND, nanoseconds, offset

WindowWidth = str | int | float | Fraction | timedelta
"""A window as a user gives it: "15min", a timedelta, or a plain number for a column of numbers."""

_WEEK = 7 * DAY
# Times are counted from 1 January 1970, which was a Thursday.
_FIRST_MONDAY = 4 * DAY
_UNIT_NAMES = {
    1: "ns nanosecond nanoseconds",
    10**3: "us µs microsecond microseconds",
    10**6: "ms millisecond milliseconds",
    SECOND: "s sec secs second seconds",
    60 * SECOND: "m t min mins minute minutes",
    3600 * SECOND: "h hr hrs hour hours",
    DAY: "d day days",
    _WEEK: "w week weeks",
}
_UNITS = {name: length for length, names in _UNIT_NAMES.items() for name in names.split()}
# In pandas these are months, although m and ms are minutes and milliseconds.
_MONTHS = ("M", "MS")
_TERM = re.compile(r"\s*+([0-9]{0,30}\.[0-9]{1,30}|[0-9]{0,30})\s*+([^\W\d_]++)\s*+")


@dataclass(frozen=True)
class Window:
    """The width of the windows that make the batches."""

    text: str
    """What the user gave, for messages."""
    width: Fraction
    """In nanoseconds, unless it is a plain number."""
    measure: Literal["number", "duration", "days", "weeks"]


def _read_duration(text: str) -> Window:
    """A sum of terms, such as 1h30min. A unit with no number counts once."""
    terms = _TERM.findall(text)
    units = [0 if unit in _MONTHS else _UNITS.get(unit.lower(), 0) for _, unit in terms]
    if not terms or _TERM.sub("", text) or 0 in units:
        expected = "a length of time such as 30s, 15min, 1h, 1D or 1W, or a plain number"
        raise InputError(f"window: expected {expected}, found {describe(text)}")
    counts = [Fraction(count or 1) for count, _ in terms]
    width = sum((count * unit for count, unit in zip(counts, units, strict=True)), Fraction())
    if units in ([DAY], [_WEEK]) and counts[0].denominator == 1:
        return Window(text, width, "days" if units == [DAY] else "weeks")
    return Window(text, width, "duration")


def read_window(value: object) -> Window:
    """The window that `--window` or `window=` gives."""
    if isinstance(value, timedelta):
        window = Window(str(value), Fraction(nanoseconds(value)), "duration")
    elif type(value).__name__ == "timedelta64" or (isinstance(value, str) and not is_number(value)):
        window = _read_duration(str(value).strip())
    else:
        width = read_number(value, "window")
        window = Window(str(value), width, "number")
    if window.width <= 0:
        raise InputError(f"window: the width must be above 0, found {window.text}")
    return window


def window_numbers(window: Window, times: Sequence[int | Fraction], zone: tzinfo | None) -> list[int]:
    """The window of each of these rising times, counted from 0 for that of the first."""
    width = window.width.numerator if window.width.denominator == 1 else window.width
    if window.measure == "number":
        start = 0
    elif window.measure == "duration":
        first = int(times[0])
        midnight = (first + offset(zone, first)) // DAY * DAY
        # The clocks may have changed between midnight and the first time, so the offset is looked up again.
        start = midnight - offset(zone, midnight - offset(zone, first))
    else:
        times = [time + offset(zone, int(time)) for time in times]
        start = times[0] // DAY * DAY
        if window.measure == "weeks":
            # Weeks run from Monday to Sunday, and pandas ends its first window on the first Sunday.
            start += _WEEK - (start - _FIRST_MONDAY) % _WEEK
    numbers = [(time - start) // width for time in times]
    # Where clocks go back across midnight, a later time can have an earlier date.
    return [max(number - numbers[0], 0) for number in numbers]
