"""Dates and times as logs write them, read to the nanosecond."""

import re
from collections.abc import Collection
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from exact.errors import InputError
from exact.model.numbers import describe

SECOND = 10**9
DAY = 86_400 * SECOND

_EPOCH = datetime(1970, 1, 1)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = r"(?P<month>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
_MONTH += r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"(?:\s?(?P<half>[ap])m)?(?:\s?(?P<zone>z|utc|gmt|[+-]\d\d(?::?[0-5]\d)?))?"
)


def _with_clock(day: str) -> re.Pattern[str]:
    return re.compile(rf"{day}(?:(?:[t:]|,? +){_CLOCK})?", re.IGNORECASE | re.ASCII)


_TIME_OF_DAY = re.compile(_CLOCK, re.IGNORECASE | re.ASCII)
_PLAIN_DATES = (
    _with_clock(r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)"),
    _with_clock(rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ](?P<day>\d\d?)"),
    _with_clock(rf"(?P<day>\d\d?)[-/ ]{_MONTH}[-/ ](?P<year>\d{{4}})"),
    _with_clock(rf"{_MONTH} (?P<day>\d\d?),? (?P<year>\d{{4}})"),
)
# In 01/02/2024, either of the first two numbers may be the day.
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?!\d)(.*)", re.ASCII)


class Moment(NamedTuple):
    """A date and a time, or a time of day."""

    nanoseconds: int
    """Since 1970, in UTC if there is a zone. For a time of day, since midnight; a duration counts as one."""
    zone: tzinfo | None = None
    dated: bool = True


def nanoseconds(length: timedelta) -> int:
    """A length of time. That of pandas holds nanoseconds, which Python's own lacks."""
    whole = length.days * DAY + length.seconds * SECOND + length.microseconds * 1000
    return whole + int(getattr(length, "nanoseconds", 0))


def offset(zone: tzinfo | None, instant: int) -> int:
    """How far the clocks of a zone are ahead of UTC at an instant."""
    if zone is None:
        return 0
    try:
        utc = _EPOCH.replace(tzinfo=UTC) + timedelta(seconds=instant // SECOND)
        return nanoseconds(utc.astimezone(zone).utcoffset() or timedelta())
    except OverflowError:
        raise InputError("stage: a time lies at the very end of the calendar, where its zone cannot be told") from None


def _since_midnight(clock: time | datetime) -> int:
    seconds = (clock.hour * 60 + clock.minute) * 60 + clock.second
    return seconds * SECOND + clock.microsecond * 1000 + int(getattr(clock, "nanosecond", 0))


def _from_object(value: date | time, extra_nanoseconds: int = 0) -> Moment:
    if isinstance(value, time):
        if value.tzinfo is not None:
            raise ValueError("a time with a zone needs a date")
        return Moment(_since_midnight(value) + extra_nanoseconds, dated=False)
    wall = (value.toordinal() - _EPOCH.toordinal()) * DAY
    if not isinstance(value, datetime):
        return Moment(wall)
    wall += _since_midnight(value) + extra_nanoseconds
    ahead = value.utcoffset()
    return Moment(wall) if ahead is None else Moment(wall - nanoseconds(ahead), value.tzinfo)


def _from_fields(fields: dict[str, str]) -> Moment:
    """The moment that one of the patterns above has found. A field that the text lacks is empty."""
    hour = int(fields["hour"] or 0)
    if fields["half"]:
        if hour > 12:
            raise ValueError("an hour with AM or PM must be at most 12")
        hour = hour % 12 + (12 if fields["half"] in "pP" else 0)
    zone = None
    if fields["zone"]:
        zone = UTC if fields["zone"].isalpha() else time.fromisoformat(f"00:00{fields['zone']}").tzinfo
    clock = time(hour, int(fields["minute"] or 0), int(fields["second"] or 0), tzinfo=zone)
    fraction = int(fields["fraction"][:9].ljust(9, "0"))
    if "year" not in fields:
        return _from_object(clock, fraction)
    month = fields["month"]
    number = int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1
    day = date(int(fields["year"]), number, int(fields["day"]))
    return _from_object(datetime.combine(day, clock), fraction)


def read_moment(value: object) -> Moment | None:
    """The date or time in a cell, or None if the cell does not look like one."""
    try:
        # A period of pandas stands for its start.
        value = getattr(value, "start_time", value)
        if isinstance(value, date | time):
            return _from_object(value)
        if isinstance(value, timedelta):
            return Moment(nanoseconds(value), dated=False)
        if not isinstance(value, str) and type(value).__name__ != "datetime64":
            return None
        text = str(value)
        for pattern in (*_PLAIN_DATES, _TIME_OF_DAY):
            if found := pattern.fullmatch(text):
                return _from_fields(found.groupdict(""))
    except ValueError as error:
        order = " in the order year, month, day" if re.match(r"\d{4}-\d", str(value)) else " or a time"
        raise InputError(f"stage: {describe(str(value))} is not a date{order} ({error})") from None
    if _YEAR_LAST.fullmatch(text):
        raise InputError(
            f"stage: {describe(text)} may have the day or the month first, and the other dates do not settle it; "
            "write the year first, as in 2024-01-31"
        )
    return None


def years_first(cells: Collection[object]) -> dict[str, str]:
    """For the dates of one column that have their year last, the same dates with the year first.

    A number above 12 can only be a day, and so settles the order for the whole column. If all the cells have the same
    date, the order makes no difference. Otherwise nothing is returned, and `read_moment` refuses those dates.
    """
    matches = (_YEAR_LAST.fullmatch(cell) for cell in cells if isinstance(cell, str))
    dates = [found for found in matches if found]
    day_first = any(int(found[1]) > 12 for found in dates)
    month_first = any(int(found[2]) > 12 for found in dates)
    if day_first and month_first:
        return {}
    if not day_first and not month_first:
        same_either_way = all(int(found[1]) == int(found[2]) for found in dates)
        one_date = len({found.group(1, 2, 3) for found in dates}) == 1 and len(dates) == len(cells)
        if not same_either_way and not one_date:
            return {}
    day, month = (1, 2) if day_first else (2, 1)
    return {found[0]: f"{found[3]}-{found[month]:0>2}-{found[day]:0>2}{found[4]}" for found in dates}
