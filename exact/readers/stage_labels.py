"""What a stage may be called, the order that this gives, and the batches that the labels make."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import UTC, tzinfo
from fractions import Fraction
from typing import TypeVar

from exact.errors import InputError
from exact.model.numbers import describe, read_number
from exact.readers.numerals import is_number
from exact.readers.times import read_moment
from exact.readers.windows import Window, window_numbers
from proofs_check.shared.numbers import MAX_STAGES

_Arrival = TypeVar("_Arrival")

_NUMBERED = re.compile(r"([^\W\d_]+)[ _-]?([0-9]{1,18})")
_DATE_AS_NUMBER = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:\d{4}|\d{6}|\d{9})?")
# The kinds of label, in the words of the messages. A word and a number make one more kind for each word.
_NUMBER, _DATE, _ZONED, _TIME_OF_DAY = "a number", "a date", "a time with a zone", "a time of day"
_TIMES = (_DATE, _ZONED, _TIME_OF_DAY)

Stage = tuple[str, Fraction | int]
"""The kind of a stage's label, and its rank among such labels: its number, or its time in nanoseconds."""


class Stages:
    """The stages of one table, which are all labelled in one way."""

    def __init__(self) -> None:
        self.found: dict[Stage, tuple[object, str]] = {}
        """Each stage, with the cell and the place where it first appears."""
        self.zones: dict[str, tzinfo] = {}
        self._known: dict[str | int, Stage] = {}

    def read(self, value: object, place: str = "") -> Stage:
        """The stage that a cell names."""
        key = value if isinstance(value, str | int) and not isinstance(value, bool) else None
        if key is not None and key in self._known:
            return self._known[key]
        stage = self._parse(value)
        kind, _ = next(iter(self.found), stage)
        if stage[0] != kind:
            raise InputError(f"stage: expected {kind}, as in the rows before, found {describe(str(value))}")
        self.found.setdefault(stage, (value, place))
        if key is not None:
            self._known[key] = stage
        return stage

    def _parse(self, value: object) -> Stage:
        if moment := read_moment(value):
            if moment.zone is None:
                return _DATE if moment.dated else _TIME_OF_DAY, moment.nanoseconds
            self.zones[str(moment.zone)] = moment.zone
            return _ZONED, moment.nanoseconds
        if isinstance(value, str):
            if found := _NUMBERED.fullmatch(value):
                return f"{found[1].casefold()!r} and a number", Fraction(found[2])
            if not is_number(value):
                kinds = "a whole number, a word and a number such as 'day 2', or a date such as 2024-01-31"
                raise InputError(f"stage: expected {kinds}, found {describe(value)}")
        return _NUMBER, read_number(value, "stage")

    def shown(self, stage: Stage) -> str:
        """A stage as the table has it, and its place."""
        cell, place = self.found[stage]
        return f"{describe(str(cell))} at {place}" if place else describe(str(cell))


def require_order(labels: Collection[object]) -> None:
    """For labels that come with an order of their own. One that is no stage is an error only on a row."""
    ranks, stages = [], Stages()
    for label in labels:
        with suppress(InputError):
            ranks.append(stages.read(label))
    if ranks != sorted(ranks):
        raise InputError("stage: the categories are in another order than their labels; use their .cat.codes")


def batches_by_label(
    groups: Sequence[Sequence[_Arrival]], stages: Stages, window: Window | None, notes: list[str]
) -> list[list[_Arrival]]:
    """The batches that a table's own stages make: one for each label, or one for each window.

    `groups` has the arrivals of each label in `stages`, in the order of the labels. A table with no stages has one.
    """
    if window is None:
        _check_as_batches(stages, sum(map(len, groups)), notes)
        return [list(group) for group in groups]
    numbers = _windows_of(stages, window, notes)
    batches: list[list[_Arrival]] = [[] for _ in range(max(numbers) + 1)]
    for number, group in zip(numbers, groups, strict=True):
        batches[number] += group
    return batches


def _check_as_batches(stages: Stages, arrivals: int, notes: list[str]) -> None:
    """Check that each label can be a batch, and say what the labels leave open."""
    if not stages.found:
        notes.append("no stages are given, so all arrivals form one batch; --stages K cuts them into K")
        return
    kind, _ = next(iter(stages.found))
    ranks = [rank for _, rank in stages.found]
    K = len(ranks)
    example = "15min" if kind in _TIMES else "900"
    fix = f"--window {example} groups them by time, and --stages K cuts the arrivals into K batches"
    for (_, rank), (cell, place) in stages.found.items():
        if rank.denominator != 1:
            where = f"{place}, stage" if place else "stage"
            raise InputError(f"{where}: {describe(str(cell))} is not a whole number; if these are times, {fix}")
    if K > MAX_STAGES:
        raise InputError(f"the number of stages is {K:,}, which is past the limit of {MAX_STAGES:,}; {fix}")
    # With fewer than two arrivals a stage, there is hardly any batching. Two stages alone are no sign of that.
    nearly_one_each = K > 2 and arrivals < 2 * K
    if kind in _TIMES:
        if nearly_one_each:
            notes.append(f"each different time is a stage, which makes {K:,} stages of {arrivals:,} arrivals; {fix}")
    elif min(ranks) > 1 or max(ranks) - min(ranks) >= K:
        if not nearly_one_each or kind != _NUMBER or max(ranks) <= MAX_STAGES // 100:
            fix = "a row with nothing but a stage adds an empty batch"
        notes.append(f"the stages are not numbered 1 to K, so their numbers give only the order and K = {K}; {fix}")


def _windows_of(stages: Stages, window: Window, notes: list[str]) -> list[int]:
    """The window of each label, in the order of the labels."""
    if not stages.found:
        raise InputError("--window needs a column of times, and there is no stage column; --columns stage=… names one")
    labels = sorted(stages.found)
    _require_fit(window, labels[0][0], stages.shown(labels[0]))
    ranks = [rank for _, rank in labels]
    if labels[0][0] == _NUMBER and all(_DATE_AS_NUMBER.fullmatch(str(rank)) for rank in ranks):
        notes.append("the stages look like dates but are read as plain numbers; write dates as in 2024-01-31 08:30")
    zone = next(iter(stages.zones.values()), None)
    if len(stages.zones) > 1:
        zone = UTC
        notes.append("the times are in several zones or offsets, so the windows follow the clock of UTC")
    numbers = window_numbers(window, ranks, zone)
    if numbers[-1] >= MAX_STAGES:
        span = f"from {stages.shown(labels[0])} to {stages.shown(labels[-1])}"
        raise InputError(
            f"a window of {window.text} makes {describe(numbers[-1] + 1)} stages {span}, which is past the limit of "
            f"{MAX_STAGES:,}; choose a wider window, or remove the rows whose times are wrong"
        )
    return numbers


def _require_fit(window: Window, kind: str, example: str) -> None:
    """A length of time fits a column of times, and a plain number fits a column of numbers."""
    if kind in _TIMES and window.measure == "number":
        fix = "give it a unit, as in --window 15min"
        raise InputError(f"the window {window.text} is a plain number, but the stages are times ({example}); {fix}")
    if kind not in _TIMES and window.measure != "number":
        fix = "give a plain number in their unit, as in --window 900 for 15 minutes of Unix time"
        raise InputError(f"the window {window.text} is a length of time, but the stages are numbers ({example}); {fix}")
