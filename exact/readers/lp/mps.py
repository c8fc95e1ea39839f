"""The MPS format, fixed or free. Where solvers read a file differently, a note says which reading was taken."""

import re
from collections.abc import Iterator
from fractions import Fraction

from exact.errors import InputError
from exact.lp.parts import Terms
from exact.model.numbers import ONE, ZERO, describe
from exact.readers.lp.builder import SENSE, Broken, Builder, not_linear, number
from exact.readers.lp.mps_records import NUMERIC, ROW_SECTIONS, VALUELESS, Record, fixed_fields, free_fields, records

_RELATIONS = {"L": "<=", "G": ">=", "E": "=", "N": ""}
_BOUNDS: dict[str, list[tuple[str, str | None]]] = {
    **{kind: [(">=", None)] for kind in ("LO", "LI")},
    **{kind: [("<=", None)] for kind in ("UP", "UI")},
    "FX": [("=", None)],
    "FR": [],
    "MI": [(">=", "-inf")],
    "PL": [("<=", "inf")],
    "BV": [(">=", "0"), ("<=", "1")],
}
"""What each type of bound states. None stands for the record's own number. FR lifts both bounds."""

# PuLP 3 writes 1.000000000000e+00 and keeps the objective's sign. Nothing else tells its files from PuLP 4's.
_PULP_4_NUMBER = re.compile(r"\s-?\d\.\d{12}e(?:\d+|-\d)(?!\S)")
_SENSE_COMMENT = re.compile(rf"\s*\*\s*(?:obj)?sense\s*[:=]?\s*({SENSE})\s*", re.IGNORECASE)
_LP_SOLVE_MAX = "*<meta origsense='MAX'>"
_MENTIONS_MAX = re.compile(r"\bmax(imi[sz]\w+)?\b", re.IGNORECASE)
_MARKER = re.compile(r"""\s['"]?MARKER['"]?\s+['"]?(INTORG|INTEND|SOSORG|SOSEND)['"]?(\s|$)""", re.IGNORECASE)
_FORTRAN = re.compile(r"[-+0-9.]+[dD][-+]?[0-9]+")

Entry = tuple[str, int]
"""A field, and its line."""


def read_mps(text: str) -> Builder:
    """A file does not say which layout it has, so each that fits is tried, and they must not disagree."""
    cards = list(records(text))
    readings, errors = [], []
    for fixed in (False, True) if _columns_matter(cards) else (False,):
        try:
            readings.append(_Reader().read(cards, fixed))
        except Broken as error:
            errors.append(error)
    if not readings:
        if errors[-1].line <= errors[0].line:
            raise errors[0]
        raise InputError(f"{errors[-1]} (as free MPS, the file already fails on line {errors[0].line})")
    if readings[0] != readings[-1]:
        raise InputError("this is one program as fixed MPS and another as free MPS; take the spaces out of its names")
    return readings[0]


def _is_table(record: Record) -> bool:
    return record.section not in ("*", "NAME", "OBJSENSE", "OBJNAME", "ENDATA") and not _MARKER.search(record.text)


def _columns_matter(cards: list[Record]) -> bool:
    """Whether the columns say more than the blanks do, as far as the file fits them."""
    for record in filter(_is_table, cards):
        if (fields := fixed_fields(record)) != record.text.split():
            return fields is not None
    return False


def _plain(text: str) -> str:
    """Fortran writes the exponent of a double with D."""
    return text.upper().replace("D", "E") if _FORTRAN.fullmatch(text) else text


class _Reader:
    def __init__(self) -> None:
        self.builder = Builder()
        self.kinds: dict[str, Entry] = {}
        self.terms: dict[str, Terms] = {}
        self.vectors: dict[str, dict[str, Entry]] = {"RHS": {}, "RANGES": {}}
        self.first_set: dict[str, str] = {}
        self.last_name: dict[str, str] = {}
        self.senses: dict[str, Record] = {}
        self.objective: Entry | None = None
        self.in_integers = False
        self.ended = False

    def read(self, cards: list[Record], fixed: bool) -> Builder:
        for record in cards:
            if not _is_table(record):
                self._heading(record)
                continue
            fields = fixed_fields(record) if fixed else free_fields(record, self.kinds, self.builder.costs)
            if fields is None:
                raise _unexpected(record, "fields that start in columns 2, 5, 15, 25, 40 and 50 of fixed MPS")
            if record.section in ROW_SECTIONS:
                self._row(record, fields)
            elif record.section == "COLUMNS":
                self._column(record, fields)
            elif record.section == "BOUNDS":
                self._bound(record, fields)
            else:
                self._vector(record, fields)
        if not self.kinds:
            raise Broken(cards[-1].line if cards else 1, "there are no ROWS")
        self._settle_objective()
        self._settle_sense(cards)
        self._settle_rows()
        self._settle_bounds()
        return self.builder

    def _heading(self, record: Record) -> None:
        line, section, text = record
        if section == "*":
            if stated := _SENSE_COMMENT.fullmatch(text):
                self.senses.setdefault(stated[1][:3].lower(), record)
        elif section == "ENDATA":
            if not self.ended:
                self.builder.remark(line, text.strip(), "what follows ENDATA is not read, from {} on")
            self.ended = True
        elif section == "NAME" or not (text := text.strip()):
            return
        elif section == "OBJSENSE":
            if not re.fullmatch(SENSE, text, re.IGNORECASE):
                raise Broken(line, f"expected MAX or MIN under OBJSENSE, found {describe(text)}")
            self.senses[text[:3].lower()] = record
        elif section == "OBJNAME":
            if self.objective:
                raise Broken(line, f"OBJNAME names a second objective, {describe(text)}")
            self.objective = text, line
        elif "SOSORG" in text.upper() or "SOSEND" in text.upper():
            raise not_linear(line, "special ordered sets")
        else:
            self.in_integers = "INTORG" in text.upper()

    def _row(self, record: Record, fields: list[str]) -> None:
        if len(fields) == 6 and fields[0].upper() == "N":
            raise not_linear(record.line, "several objectives, with priorities")
        if len(fields) != 2 or fields[0].upper() not in _RELATIONS:
            raise _unexpected(record, "a row's type (N, L, G or E) and its name")
        kind, name = fields
        if name in self.kinds:
            cause = f"the row {describe(name)} is already on line {self.kinds[name][1]}"
            raise Broken(
                record.line, f"{cause}, and MPS cannot tell their entries apart; rename one, or write an LP file"
            )
        self.kinds[name] = "cut" if record.section == "USERCUTS" else kind.upper(), record.line
        self.terms[name] = {}

    def _pairs(self, record: Record, fields: list[str], owner: str) -> Iterator[tuple[str, str]]:
        if len(fields) < 3 or len(fields) % 2 == 0:
            raise _unexpected(record, f"{owner}, then pairs of a row and a number")
        for row, value in zip(fields[1::2], fields[2::2], strict=True):
            if row not in self.kinds:
                raise Broken(record.line, f"the row {describe(row)} is not under ROWS")
            yield row, _plain(value)

    def _name(self, record: Record, name: str) -> str:
        """An empty field repeats the name above it."""
        name = self.last_name[record.section] = name or self.last_name.get(record.section, "")
        return name

    def _column(self, record: Record, fields: list[str]) -> None:
        for row, value in self._pairs(record, fields, "a column"):
            if not (name := self._name(record, fields[0])):
                raise Broken(record.line, "the first column has no name")
            if name in self.terms[row]:
                raise Broken(record.line, f"the column {describe(name)} has a second entry in the row {describe(row)}")
            self.terms[row][name] = number(value, record.line)
            self.builder.costs[name] = ZERO
            if self.in_integers:
                self.builder.integers.setdefault(name, record.line)

    def _in_first_set(self, record: Record, name: str) -> bool:
        name = self._name(record, name)
        if name != (first := self.first_set.setdefault(record.section, name)):
            used = describe(first).replace("{", "{{").replace("}", "}}")
            self.builder.remark(
                record.line, name, f"only the first {record.section} set, {used}, is used, and not {{}}"
            )
        return name == first

    def _vector(self, record: Record, fields: list[str]) -> None:
        vector = self.vectors[record.section]
        for row, value in self._pairs(record, fields, "a set's name"):
            if self._in_first_set(record, fields[0]) and vector.setdefault(row, (value, record.line))[0] != value:
                cause = f"the row {describe(row)} has another {record.section} entry on line {vector[row][1]}"
                raise Broken(record.line, cause)

    def _bound(self, record: Record, fields: list[str]) -> None:
        kind = fields[0].upper() if fields else ""
        if kind in ("SC", "SI"):
            raise not_linear(record.line, f"a semi-continuous variable ({kind})")
        if kind not in _BOUNDS or not (len(fields) == 3 or (len(fields) == 4 and NUMERIC.match(fields[3]))):
            raise _unexpected(record, f"a bound's type ({', '.join(_BOUNDS)}), its set, a column and a number")
        name = fields[2]
        if len(fields) == 3 and kind not in VALUELESS:
            raise Broken(record.line, f"the {kind} bound of {describe(name)} has no number")
        if self._in_first_set(record, fields[1]):
            self.builder.listed(name, record.line)
            if kind == "FR":
                self.builder.free(name, record.line)
            for relation, value in _BOUNDS[kind]:
                self.builder.bound(name, relation, value or _plain(fields[3]), record.line)
            if kind in ("BV", "LI", "UI"):
                self.builder.integers.setdefault(name, record.line)

    def _settle_sense(self, cards: list[Record]) -> None:
        if len(self.senses) > 1:
            lines = {sense: record.line for sense, record in self.senses.items()}
            cause = f"line {lines['max']} says to maximise and line {lines['min']} to minimise; remove one"
            raise Broken(max(lines.values()), cause)
        if record := self.senses.get("max"):
            self.builder.sense = "max"
            if record.section == "*":
                self._maximise_by_comment(record, cards)
        elif not self.senses:
            self._heed_other_comments([card for card in cards if card.section in ("*", "NAME")])

    def _negate_costs(self) -> None:
        self.builder.costs = {name: -cost for name, cost in self.builder.costs.items()}

    def _maximise_by_comment(self, comment: Record, cards: list[Record]) -> None:
        """PuLP states the sense in a comment, and PuLP 4 negates the objective as well."""
        sentence = "the objective is maximised, as the comment {} says; solvers that skip comments minimise it"
        if any(_PULP_4_NUMBER.search(card.text) for card in cards if _is_table(card)):
            self._negate_costs()
            self.builder.constant = -self.builder.constant
            sentence = (
                "the numbers are spelled as by PuLP 4, which negates the objective under {}, so its negation is"
                " maximised; OBJSENSE MAX or MIN in place of the comment takes the objective as it stands"
            )
        self.builder.remark(comment.line, comment.text.strip(), sentence)

    def _heed_other_comments(self, comments: list[Record]) -> None:
        """With no sense stated the objective is minimised, unless lp_solve has marked it as a maximisation."""
        for line, _, text in comments:
            if text.strip() == _LP_SOLVE_MAX:
                self.builder.sense = "max"
                self._negate_costs()
                sentence = (
                    "lp_solve negated the costs of a maximisation, but not its constant, as {} shows; that is undone,"
                    " and the original objective is maximised"
                )
                self.builder.remark(line, "origsense", sentence)
                return
        for line, _, text in comments:
            if word := _MENTIONS_MAX.search(text):
                sentence = (
                    "the objective is minimised, in spite of the word {}; if its writer did not negate it, add"
                    " OBJSENSE MAX after NAME"
                )
                self.builder.remark(line, word[0], sentence)

    def _settle_objective(self) -> None:
        free = {name: line for name, (kind, line) in self.kinds.items() if kind == "N"}
        if self.objective and self.objective[0] not in free:
            raise Broken(self.objective[1], f"OBJNAME gives {describe(self.objective[0])}, which is not an N row")
        if not free:
            self.builder.remark(next(iter(self.kinds.values()))[1], "", "there is no N row, so the objective is 0")
            return
        objective = self.objective[0] if self.objective else next(iter(free))
        self.builder.costs |= self.terms[objective]
        if (entry := self.vectors["RHS"].get(objective)) and (value := number(*entry)):
            self.builder.constant = -value
            sentence = "the RHS of the objective, {}, is subtracted from it, as HiGHS does; GLPK adds it"
            self.builder.remark(entry[1], entry[0], sentence)
        for name, line in free.items():
            if name != objective:
                self.builder.remark(line, name, "further N rows are dropped: {}; OBJNAME chooses the objective")
            if name in self.vectors["RANGES"]:
                self.builder.remark(self.vectors["RANGES"][name][1], name, "a range on an N row is dropped: {}")

    def _settle_rows(self) -> None:
        for name, (kind, line) in self.kinds.items():
            if kind == "cut":
                self.builder.remark(line, name, "user cuts are not constraints, and are dropped: {}")
            elif relation := _RELATIONS[kind]:
                text, line = self.vectors["RHS"].get(name, ("0", line))
                limit = self.builder.limit(text, relation, line)
                self.builder.add_row(name, self.terms[name], *self._sides(name, relation, limit))

    def _sides(self, name: str, relation: str, limit: Fraction | None) -> list[tuple[str, Fraction | None]]:
        """A range reaches its absolute value away from the limit. Only on an E row does its sign say which way."""
        if name not in self.vectors["RANGES"]:
            return [(relation, limit)]
        text, line = self.vectors["RANGES"][name]
        if limit is None:
            raise Broken(line, f"the row {describe(name)} has a range, but its RHS is infinite")
        width = self.builder.limit(text, ">=" if text.startswith("-") else "<=", line)
        if relation == "<=" or (relation == "=" and text.startswith("-")):
            return [("<=", limit), (">=", None if width is None else limit - abs(width))]
        return [(">=", limit), ("<=", None if width is None else limit + abs(width))]

    def _settle_bounds(self) -> None:
        builder = self.builder
        for name, upper in builder.upper.items():
            if upper is not None and upper < 0 and name not in builder.lower:
                builder.lower[name] = None
                sentence = "a negative upper bound, with no LO or MI, is taken to lift the lower bound of 0 from {}"
                builder.remark(builder.bound_lines[name], name, sentence)
        for name, line in builder.integers.items():
            if name not in builder.bound_lines:
                builder.upper[name] = ONE
                builder.remark(
                    line, name, "an integer with no bounds is taken to be from 0 to 1: {}; a PL bound lifts that"
                )


def _unexpected(record: Record, wanted: str) -> Broken:
    return Broken(record.line, f"expected {wanted}, found {describe(' '.join(record.text.split()))}")
