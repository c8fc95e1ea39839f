"""An MPS file as records in sections, and a record as fields, in the fixed layout and in the free one."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from exact.model.numbers import describe
from exact.readers.lp.builder import SENSE, Broken, not_linear, numbered_lines

ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
VALUELESS = ("FR", "MI", "PL", "BV")
NUMERIC = re.compile(r"[+-]?(\.?[0-9]|inf(inity)?$)", re.IGNORECASE)

_HEADINGS = {"NAME": "NAME", "OBJSENSE": "OBJSENSE", "OBJSENS": "OBJSENSE", "OBJNAME": "OBJNAME"}
"""Sections whose one record may stand on the section's own line."""
_TABLES = (*ROW_SECTIONS, "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_NOT_LINEAR = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "QUADS"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets"),
    **dict.fromkeys(("PWLOBJ", "PWL"), "piecewise-linear terms"),
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "CSECTION": "cones",
}
# Columns 2-3, 5-12, 15-22, 25-36, 40-47 and 50-61. Writers let the last number on a line run on.
_FIXED = re.compile(r" (..) (.{8})  (.{8})  (?: *+(\S*+)|(.{12})   (.{8})  ++(\S*+)) *")
_LAZY_LEVEL = re.compile(r"LAZYCONS\s+[123]\s*", re.IGNORECASE)  # Gurobi adds how lazy the rows are.
_DOLLAR = re.compile(r"(.{14}|.{39})\$.*")


class Record(NamedTuple):
    line: int
    section: str
    """Or * for a comment."""
    text: str


def records(text: str) -> Iterator[Record]:
    section, line = "", 0
    for line, content in numbered_lines(text):
        if not (words := content.split()):
            continue
        first = words[0].upper()
        alone = len(words) == 1 or _LAZY_LEVEL.fullmatch(content) is not None
        heads = len(words) < 3 and not content[0].isspace()
        if section == "ENDATA" and first in _NOT_LINEAR:  # CPLEX reads a quadratic objective there.
            raise not_linear(line, f"{_NOT_LINEAR[first]} ({first})")
        if content[0] == "*" or (first[0] == "*" and (first == "*" or not section)):
            yield Record(line, "*", content)
        elif section == "ENDATA":
            yield Record(line, section, content)
        elif (alone and first in _TABLES) or (first in _NOT_LINEAR and (alone or heads or first == "CSECTION")):
            section = first
        elif first in _HEADINGS and (section not in _TABLES or heads):
            section = _HEADINGS[first]
            yield Record(line, section, " ".join(words[1:]))
        elif section in _NOT_LINEAR:
            raise not_linear(line, f"{_NOT_LINEAR[section]} ({section})")
        elif alone and section != "OBJNAME" and re.fullmatch(SENSE, first, re.IGNORECASE):
            yield Record(line, "OBJSENSE", content)
        elif section in ("", "NAME") or (alone and heads and section in _TABLES):
            raise Broken(line, f"expected a section of an MPS file, such as ROWS, found {describe(content.strip())}")
        else:
            yield Record(line, section, content)
    if section != "ENDATA":
        raise Broken(line, "there is no ENDATA, so the file seems to be cut off")


def fixed_fields(record: Record) -> list[str] | None:
    """The fields that the section uses, by their columns; a name may have spaces. None if the record does not fit."""
    text = record.text.replace("\xa0", " ")
    if comment := _DOLLAR.fullmatch(text):
        text = comment[1]
    elif len(text.rstrip()) <= 80 and text[61:72].isspace():
        text = text[:72]  # The rest numbers the punched card.
    if "\t" in text or not (found := _FIXED.fullmatch(text.rstrip().ljust(50))):
        return None
    fields = [field.strip() for field in found.groups() if field is not None]
    if record.section not in (*ROW_SECTIONS, "BOUNDS") and fields.pop(0):
        return None
    while fields and not fields[-1]:
        fields.pop()
    return fields


def free_fields(record: Record, rows: Container[str], columns: Container[str]) -> list[str]:
    """The same fields, by the blanks between them. A set's name that is left out is given as empty."""
    fields = record.text.split()
    if "$" in record.text:
        for place in range(2, len(fields)):
            if fields[place][0] == "$" and fields[place] not in rows and fields[place] not in columns:
                del fields[place:]
                break
    if record.section in ("RHS", "RANGES") and len(fields) % 2 == 0 and (fields[0] in rows or fields[1] not in rows):
        fields.insert(0, "")
    elif record.section == "BOUNDS" and (len(fields) == 2 or (len(fields) == 3 and _ends_in_value(fields, columns))):
        fields.insert(1, "")
    return fields


def _ends_in_value(fields: list[str], columns: Container[str]) -> bool:
    """Whether a bound's type is followed by a column and a number, and not by a set and a column."""
    kind, second, third = fields
    if third in columns:
        return kind.upper() not in VALUELESS and second in columns
    return NUMERIC.match(third) is not None and (kind.upper() not in VALUELESS or second in columns)
