"""A program while its file is read, and what both formats mean by a number, a bound, a range and an integer."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from exact.errors import InputError
from exact.lp.linear_program import LinearProgram
from exact.lp.parts import Row, Terms, Variable
from exact.model.numbers import ZERO, describe
from proofs_check.shared.numbers import parse_number

SENSE = r"(?:max|min)(?:imi[sz]e|imum)?"
DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
INFINITY = re.compile(r"[+-]?inf(?:inity)?", re.IGNORECASE)
HUGE, STAND_IN, PAST_FLOATS = 10**20, 10**30, 10**309
"""HiGHS takes a limit from HUGE on for infinity. Programs that mean infinity write a float from STAND_IN on."""

_SIDES = {"<=": "upper", ">=": "lower"}


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Broken(InputError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line = line


def not_linear(line: int, what: str) -> Broken:
    return Broken(line, f"this is not a linear program: it has {what}")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    # Not splitlines, which also breaks a comment at a form feed.
    return enumerate(text.rstrip().replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1)


@lru_cache(maxsize=2**12)
def _parsed(text: str) -> Fraction:
    above, slash, below = text.partition("/")
    if not (slash and above and below):
        return parse_number(text)
    if not (bottom := parse_number(below)):
        raise ValueError(f"{describe(text)} divides by zero")
    return parse_number(above) / bottom


def number(text: str, line: int) -> Fraction:
    try:
        return _parsed(text)
    except (ValueError, OverflowError) as error:
        raise Broken(line, str(error)) from None


@dataclass
class Builder:
    """`costs` has every variable, in order. `lower` and `upper` have only the bounds that the file states."""

    sense: str = "min"
    constant: Fraction = ZERO
    costs: Terms = field(default_factory=dict)
    lower: dict[str, Fraction | None] = field(default_factory=dict)
    upper: dict[str, Fraction | None] = field(default_factory=dict)
    bound_lines: dict[str, int] = field(default_factory=dict)
    rows: list[tuple[str, bool, Row]] = field(default_factory=list)
    """Each with its name, and whether the file gave that name."""
    integers: dict[str, int] = field(default_factory=dict)
    """The line that makes each so."""
    remarks: dict[str, dict[str, int]] = field(default_factory=dict, compare=False)

    def remark(self, line: int, subject: str, sentence: str) -> None:
        """Note an assumption. `sentence` has {} for its subjects, so that many of one kind make one note."""
        self.remarks.setdefault(sentence, {}).setdefault(subject, line)

    def notes(self) -> list[str]:
        found = []
        for sentence, subjects in self.remarks.items():
            named = ", ".join(map(describe, list(subjects)[:5]))
            named += f" and {len(subjects) - 5:,} more" if len(subjects) > 5 else ""
            found.append((next(iter(subjects.values())), sentence.format(named)))
        return [f"line {line}: {sentence}" for line, sentence in sorted(found)]

    def limit(self, text: str, relation: str, line: int) -> Fraction | None:
        """What something is `relation` to. None is infinity, on the side where it limits nothing."""
        open_side = relation == (">=" if text.startswith("-") else "<=")
        if INFINITY.fullmatch(text):
            if not open_side:
                raise Broken(line, f"no number is {relation} {text}")
            return None
        value = number(text, line)
        if open_side and abs(value) >= HUGE:
            if STAND_IN <= abs(value) < PAST_FLOATS and "e" in text.lower():
                self.remark(line, text, "infinity is taken to be meant by {}; for the number, write out its digits")
                return None
            self.remark(line, text, "{} is read as a number, where float solvers see infinity; for that, write inf")
        return value

    def bound(self, name: str, relation: str, text: str, line: int) -> None:
        value, self.bound_lines[name] = self.limit(text, relation, line), line
        for other, side in _SIDES.items():
            if relation in (other, "="):
                stated = self.upper if side == "upper" else self.lower
                if stated.get(name, value) != value:
                    self.remark(line, name, f"there are several {side} bounds for {{}}; the last one holds")
                stated[name] = value

    def free(self, name: str, line: int) -> None:
        """Lift both bounds. CBC writes `x <= 4` and then `x Free` to lift only the lower one, hence the note."""
        if self.lower.get(name) is not None or self.upper.get(name) is not None:
            sentence = (
                "Free (FR) erases the earlier bound of {}, as in HiGHS, whereas CBC keeps an upper bound; to lift"
                " only the lower one, write x >= -inf (MI)"
            )
            self.remark(line, name, sentence)
        self.lower[name] = self.upper[name] = None
        self.bound_lines[name] = line

    def listed(self, name: str, line: int) -> None:
        """Meet a variable in a list of bounds or integers, where a new name is often a slip."""
        if name not in self.costs:
            self.costs[name] = ZERO
            self.remark(line, name, "neither the objective nor any row has the variable {}")

    def add_row(self, name: str, terms: Terms, *sides: tuple[str, Fraction | None], named: bool = True) -> None:
        """Each side is a relation and a limit. A second one, the other end of a range, is a row of its own."""
        terms = {variable: value for variable, value in terms.items() if value}
        finite = [Row(terms, relation, limit) for relation, limit in sides if limit is not None]
        if len(finite) == 2 and finite[0].limit == finite[1].limit:
            finite = [Row(terms, "=", finite[0].limit)]
        self.rows += zip((name, f"{name} (range)"), (named, False), finite, strict=False)

    def program(self, relax: bool) -> LinearProgram:
        if self.integers and not relax:
            name, line = next(iter(self.integers.items()))
            others = f", like {len(self.integers) - 1:,} more" if len(self.integers) > 1 else ""
            cause = f"the variable {describe(name)} is integer{others}, and kstage solves only linear programs"
            raise Broken(line, f"{cause}; --relax solves the LP relaxation")
        for name, line in self.integers.items():
            self.remark(line, name, "this is the LP relaxation, in which {} need not be integer")
        program = LinearProgram(self.sense, constant=self.constant)
        for name, cost in self.costs.items():
            program.variables[name] = Variable(cost, self.lower.get(name, ZERO), self.upper.get(name))
        given = {name for name, named, _ in self.rows if named}
        repeats: Counter[str] = Counter()
        for wanted, named, row in self.rows:
            name = wanted
            while name in program.rows or (name in given and not (named and name == wanted)):
                repeats[wanted] += 1
                name = f"{wanted} ({repeats[wanted] + 1})" if named else name + "'"
            program.rows[name] = row
        return program
