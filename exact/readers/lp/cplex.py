"""The CPLEX LP format, with the ranges, constants and p/q that other solvers add to it."""

import re
from collections.abc import Container
from fractions import Fraction

from exact.lp.parts import Terms
from exact.model.numbers import ONE, ZERO, describe
from exact.readers.lp.builder import Broken, Builder, Token, not_linear, number
from exact.readers.lp.cplex_tokens import Section, sections
from exact.readers.lp.cplex_writers import writer_of

_MIRRORED = {"<=": ">=", ">=": "<=", "=": "="}
_QUOTIENT = re.compile(r"(.+)/[0-9.]+")
_EXPONENT = re.compile(r"[0-9.]+([eE][0-9]+)")
_VARIABLES_OF_A_SUM = re.compile(r"[^-+*0-9.][^-+*]*")
_SCIP_COUNT = re.compile(r"^\\ +Variables +: ([0-9]{1,12}) \(", re.MULTILINE)


def read_cplex(text: str) -> Builder:
    """The program in a CPLEX LP file."""
    writer = writer_of(text)
    reader = _Reader(writer)
    for section in sections(text, writer):
        reader.read(section)
    reader.settle_names()
    reader.settle_bounds()
    if writer == "SCIP" and (count := _SCIP_COUNT.search(text)) and len(reader.builder.costs) > int(count[1]):
        sentence = "there are more variables than the {} that SCIP wrote; a name with blanks is read as a sum"
        reader.builder.remark(1, count[1], sentence)
    return reader.builder


class _Reader:
    """Reads the sections one after another, by recursive descent, into a Builder."""

    def __init__(self, writer: str | None) -> None:
        self.writer = writer
        self.builder = Builder()
        self.tokens: list[Token] = []
        """What is left of the section, last first, above a token of the kind `stop`."""
        self.line = 0
        """That of the last token taken."""
        self.section = ""
        self.count = 0
        self.first_lines: dict[str, int] = {}
        self.binaries: dict[str, int] = {}
        self.constants: list[Token] = []

    def read(self, section: Section) -> None:
        kind, word, self.line = section.keyword
        may_be_listed = self.section in ("integers", "binaries") and not self.writer
        if may_be_listed and word in self.builder.costs and kind != "constant":
            raise Broken(self.line, f"{describe(word)} is both a keyword and a variable; rename the variable")
        self.section = kind
        self.tokens = [Token("stop", "", 0), *reversed(section.tokens)]
        if kind == "objective":
            self._objective(word)
        elif kind == "constant":
            sentence = "GLPK left the objective's constant, {}, in a comment, so the value is without it"
            self.builder.remark(self.line, word, sentence)
        while not self._at("stop"):
            if kind in ("rows", "cuts"):
                self._row()
            elif kind == "bounds":
                self._bound()
            elif kind in ("integers", "binaries"):
                name = self._listed()
                self.builder.integers.setdefault(name, self.line)
                if kind == "binaries":
                    self.binaries[name] = self.line
            else:
                raise self._unexpected("+, - or Subject To" if kind == "objective" else "nothing after End")

    def _at(self, *kinds: str) -> bool:
        return self.tokens[-1].kind in kinds

    def _take(self, *kinds: str, wanted: str = "") -> str:
        if kinds and not self._at(*kinds):
            raise self._unexpected(wanted)
        _, text, self.line = self.tokens.pop()
        return text

    def _unexpected(self, wanted: str) -> Broken:
        kind, text, line = self.tokens[-1]
        found = "the end of the section" if kind == "stop" else describe(text + ":" * (kind == "label"))
        if line > self.line and kind == "label":
            return Broken(self.line, f"expected {wanted} before {found}")
        return Broken(line or self.line, f"expected {wanted}, found {found}")

    def _two_of_one_name(self, name: str, where: str) -> Broken:
        cause = f"{self.writer} writes a variable only once {where}, so two seem to be named {describe(name)}"
        return Broken(self.line, f"{cause}; rename one, or write the model as MPS")

    def _negative(self) -> bool:
        negative = False
        while self._at("sign"):
            negative ^= self._take() == "-"
        return negative

    def _limit(self) -> str:
        wanted = "a number, with the variables on the left" if self._at("name") else "a number"
        return "-" * self._negative() + self._take("number", "infinity", wanted=wanted)

    def _relation(self, wanted: str = "<=, >= or =") -> str:
        return self._take("relation", wanted=wanted)

    def _variable(self) -> str:
        name = self._take("name", wanted="a variable")
        if name not in self.first_lines:
            self.first_lines[name], self.builder.costs[name] = self.line, ZERO
        return name

    def _listed(self) -> str:
        """A variable in a list of bounds or integers."""
        if self._at("name"):
            self.builder.listed(self.tokens[-1].text, self.tokens[-1].line)
        return self._variable()

    def _sum(self) -> tuple[Terms, Fraction]:
        """Terms, and their constant. There may be none."""
        terms: Terms = {}
        constant, more = ZERO, self._at("sign", "number", "name")
        while more:
            negative, value = self._negative(), ONE
            if not self._at("number", "name") or (self.tokens[-1].text.lower() == "nan" and not self.writer):
                raise self._unexpected("a finite number or a variable")
            if (token := self.tokens[-1]).kind == "number":
                value = number(self._take(), self.line)
                if self._at("times") and self.tokens[-2].kind == "name":
                    self._take()
            value = -value if negative else value
            if self._at("name"):
                name = self._variable()
                if name in terms and self.writer not in (None, "SCIP"):  # SCIP does not always add up like terms.
                    raise self._two_of_one_name(name, "in a sum")
                terms[name] = terms[name] + value if name in terms else value
                if self._at("times") and self.tokens[-2].kind == "name":
                    raise not_linear(self.line, "quadratic terms")
            else:
                constant += value
                self.constants.append(token)
            more = self._at("sign")
        return terms, constant

    def _objective(self, word: str) -> None:
        self.builder.sense = word[:3].lower()
        if self._at("label"):
            self._take()
        costs, self.builder.constant = self._sum()
        self.builder.costs |= costs

    def _limit_comes_first(self) -> bool:
        """As in a range. `0 <= 5` alone on its line is a row with no terms."""

        def past_limit(place: int) -> int:
            while self.tokens[place].kind == "sign":
                place -= 1
            return place - 1 if self.tokens[place].kind in ("number", "infinity") else 0

        if not (relation := past_limit(-1)) or self.tokens[relation].kind != "relation":
            return False
        after = past_limit(relation - 1)
        return not after or self.tokens[after].line == self.tokens[after + 1].line

    def _row(self) -> None:
        self.count += 1
        name = self._take() if (named := self._at("label")) else f"c{self.count}"
        sides = []
        if self._limit_comes_first():
            text = self._limit()
            sides.append((_MIRRORED[self._relation()], text, self.line))
        terms, constant = self._sum()
        wanted = "the range's other end; a row with one limit has it on the right" if sides else "+, -, <=, >= or ="
        sides.insert(0, (self._relation(wanted), self._limit(), self.line))
        self._finish(sides, "the row's limit, which is one number")
        if self.section == "cuts":
            self.builder.remark(self.line, name, "user cuts are not constraints, and are dropped: {}")
            return
        limits = [(relation, self.builder.limit(text, relation, line)) for relation, text, line in sides]
        moved = [(relation, None if limit is None else limit - constant) for relation, limit in limits]
        self.builder.add_row(name, terms, *moved, named=named)

    def _bound(self) -> None:
        sides = []
        if not self._at("name", "label"):
            text = self._limit()
            sides.append((_MIRRORED[self._relation("<=, >= or =, since a bound has no coefficient")], text, self.line))
        name = self._listed()
        if not sides and self._at("name") and self.tokens[-1].text.lower() == "free":
            self._take()
            self.builder.free(name, self.line)
        elif not sides or self._at("relation"):
            sides.append((self._relation("<=, >=, = or free"), self._limit(), self.line))
        self._finish(sides, "the bound")
        builder = self.builder
        stated: dict[str, Container[str]] = {"<=": builder.upper, ">=": builder.lower, "=": builder.bound_lines}
        if self.writer and any(name in stated[relation] for relation, _, _ in sides):
            raise self._two_of_one_name(name, "under Bounds")
        for relation, text, line in sides:
            self.builder.bound(name, relation, text, line)

    def _finish(self, sides: list[tuple[str, str, int]], what: str) -> None:
        """Whatever followed on the same line would pass for the start of the next statement."""
        if self.tokens[-1].line == self.line and not self._at("label"):
            raise self._unexpected(f"a new line after {what}")
        if len(sides) == 2 and {sides[0][0], sides[1][0]} != {"<=", ">="}:
            raise Broken(self.line, "a range takes <= twice or >= twice")

    def settle_names(self) -> None:
        """With every variable known, stop or say so where a name or a number could have been read another way."""
        builder = self.builder
        for _, text, line in self.constants:
            if (parts := _EXPONENT.fullmatch(text)) and parts[1] in builder.costs:
                raise Broken(line, f"{describe(text)} may be a number or a multiple of {parts[1]}; put in a blank or +")
        for name, line in self.first_lines.items():
            if self.writer:
                inside = _VARIABLES_OF_A_SUM.findall(name)
                if inside not in ([], [name]) and all(part in builder.costs for part in inside):
                    builder.remark(line, name, f"{{}} is read as one name, since {self.writer} puts blanks in a sum")
            elif parts := _QUOTIENT.fullmatch(name):
                if parts[1] in builder.costs:
                    raise Broken(line, f"{describe(name)} may be a name or a quotient; write a third of x as 1/3 x")
                builder.remark(line, name, "{} is read as a name; write a third of x as 1/3 x")

    def settle_bounds(self) -> None:
        """Complete the bounds that the file leaves unsaid."""
        builder = self.builder
        for name, line in self.binaries.items():
            low, high = builder.lower.get(name), builder.upper.get(name)
            builder.lower[name], builder.upper[name] = max(low or ZERO, ZERO), ONE if high is None else min(high, ONE)
            if low not in (None, 0) or high not in (None, 1):
                builder.remark(line, name, "a binary variable keeps its own bounds, as far as they lie in [0, 1]: {}")
        for name, high in builder.upper.items():
            if self.writer == "OR-Tools" and name not in builder.lower:
                builder.lower[name] = None
                sentence = "OR-Tools writes every lower bound, so there is none for {}; other solvers read 0"
                builder.remark(builder.bound_lines[name], name, sentence)
            elif high is not None and high < 0 and name not in builder.lower:
                sentence = "the lower bound of {} stays 0, above its upper bound; -inf <= x <= -1 states both"
                builder.remark(builder.bound_lines[name], name, sentence)
