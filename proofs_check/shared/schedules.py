"""A schedule gives each stage its regularizer, or None if the stage is greedy. The paper's algorithm is one."""

import re
from dataclasses import dataclass

from proofs_check.shared.curve_text import parse_curve
from proofs_check.shared.curves import Curve, PaperPower
from proofs_check.shared.numbers import MAX_STAGES

MAX_LENGTH = 2_000

_PAPER = re.compile(r"paper\s*(?:\(\s*([0-9]+)\s*\))?")


@dataclass(frozen=True)
class Schedule:
    """`first` has the first stages and `last` the last; `filler` has the one entry for any between, or is empty.

    The paper's schedule has no entries. It is for `predicted` stages, or for the true K if that is None.
    """

    text: str
    first: tuple[Curve | None, ...] = ()
    filler: tuple[Curve | None, ...] = ()
    last: tuple[Curve | None, ...] = ()
    predicted: int | None = None

    @property
    def needs_K(self) -> bool:
        return bool(self.last) or not (self.first or self.filler or self.predicted)

    @property
    def length(self) -> int | None:
        """The one K that a list with an entry for each stage fits."""
        return len(self.first) if self.first and not self.filler else None

    def is_paper(self, K: int | None) -> bool:
        """Whether this is the paper's algorithm when there are K stages."""
        return K is not None and not (self.first or self.filler) and self.predicted in (None, K)

    def require_fits(self, K: int | None) -> None:
        """Raises ValueError unless the schedule has an entry for each of K stages. None is a K that is unknown."""
        if K is None:
            if self.needs_K:
                raise ValueError(f"the schedule {self.text!r} needs K, to know which stage is the last")
        elif self.length not in (None, K) or len(self.first) + len(self.last) > K:
            stages = f"{'at least ' * bool(self.filler)}{len(self.first) + len(self.last)} stages"
            raise ValueError(f"the schedule is for {stages}, but K is {K}; an entry before '...' fills what is left")

    def at(self, k: int, K: int | None) -> Curve | None:
        """The entry of stage k, counted from 1, in a K that fits."""
        if not (self.first or self.filler):
            degree = (self.predicted or K or 0) - k
            return PaperPower(degree) if degree > 0 else None
        if k <= len(self.first):
            return self.first[k - 1]
        return self.last[k - K - 1] if K and K - k < len(self.last) else self.filler[0]


PAPER = Schedule("paper")


def parse_schedule(text: str) -> Schedule:
    """The ValueError for bad text names the cause, and the OverflowError the limit that is passed."""
    if len(text) > MAX_LENGTH:
        raise OverflowError(f"the text has {len(text):,} characters, past the limit of {MAX_LENGTH:,}")
    text = " ".join(text.split())
    if paper := _PAPER.fullmatch(text):
        if paper[1] and not (len(paper[1]) < 9 and 1 <= int(paper[1]) <= MAX_STAGES):
            raise ValueError(f"paper(K) takes a K from 1 to {MAX_STAGES:,}")
        return Schedule(text, predicted=int(paper[1]) if paper[1] else None)
    entries = [entry.strip() for entry in text.replace("…", "...").split(";")]
    if entries[0] == "..." or entries.count("...") > 1:
        raise ValueError("'...' may stand once, after the entry that it repeats")
    curves = {entry: None if entry in ("greedy", "...") else parse_curve(entry) for entry in dict.fromkeys(entries)}
    found = tuple(map(curves.__getitem__, entries))
    if len(found) > 1 and "..." not in entries:
        return Schedule(text, found)
    dots = entries.index("...") if len(found) > 1 else 1
    return Schedule(text, found[: dots - 1], found[dots - 1 : dots], found[dots + 1 :])
