"""Text as people save it, cut into rows and cells. A header shows the separator; without one, the lines must."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from exact.errors import InputError
from exact.model.progress import pulse
from exact.model.spreadsheet_ids import tidy
from exact.readers.numerals import is_number
from exact.readers.roles import HEADER_ROWS, SAMPLE, find_header
from exact.readers.tables import ERROR_VALUE, PULSE_ROWS, Record, Table
from exact.readers.vocabulary import TableLayout

SEPARATORS = (",", ";", "\t", "|", "::", " ")

# Quotes hold a field together, and so do the brackets in which NetworkX writes a node that is a tuple.
_GROUP = re.compile(r'(?<![^\s,;|])"[^"]*+"(?![^\s,;|])|(?<!\S)\([^()]*+\)(?!\S)')
_FIELD = re.compile(rf"{_GROUP.pattern}|\S+")
_IDS_AND_VALUE = re.compile(r"[^\s,;]+\s+[^\s,;]+\s+(?:[-+.0-9][-+.,/0-9eE]*+(?!\S)|\{)")
_RULE = re.compile(r"[-=+: ]*[-=]{3}[-=+: ]*")
_DECLARATION = re.compile(r'"?sep=.?"?[,;\t]*\s*$', re.IGNORECASE)


def _reader(lines: Sequence[str], separator: str) -> Any:
    """It is lenient, so as to take `"a" ,b`."""
    if separator in ("::", " "):
        old, separator = ("::", "\x1f") if separator == "::" else ("\t", " ")
        lines = [line.replace(old, separator) for line in lines]
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        fields = _FIELD.findall(line) if '"' in line or "(" in line else line.split()
        return [field[1:-1] if len(field) > 1 and field[0] == field[-1] == '"' else field for field in fields]
    if '"' in line and len(line) < csv.field_size_limit():
        return next(_reader([line], separator), [])
    return line.split(separator)


def _records(text: str, above: int, separator: str) -> Iterator[Record]:
    """Each record that is not empty, with the line on which it starts."""
    # An open quote shows by swallowing this last record.
    end = "\ud800"
    reader = _reader([*islice(io.StringIO(text, newline=""), above, None), end], separator)
    start = above + 1
    try:
        for cells in reader:
            if cells == [end]:
                return
            if cells and cells[-1].endswith(end):
                raise InputError(f"line {start}: a quote is never closed; the file may be cut off")
            if not start % PULSE_ROWS:
                pulse(f"line {start:,}")
            if "".join(cells).strip():
                yield start, cells
            start = above + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {start}: {error}; a quote may be left open") from None


def under_header(text: str, layout: TableLayout, notes: list[str], *, expected: bool) -> Table | None:
    """The table below a header that has names of this layout, if there is one."""
    lines = [line.rstrip("\r\n") for line in islice(io.StringIO(text[: 2**20], newline=""), HEADER_ROWS)]
    filled = [n for n, line in enumerate(lines) if line.strip(' \t,;|"') and not _DECLARATION.match(line)]
    candidates = ((k, way, _split(lines[n], way)) for k, n in enumerate(filled) for way in SEPARATORS)
    if not (found := find_header(candidates, layout, expected=expected)):
        return None
    above, separator = filled[found[0]], found[1]
    records = list(_records(text, above, separator))
    headers = [header for header in records[0][1] if header.strip()]
    narrower = records[1:] and all(sum(map(bool, cells)) < len(headers) for _, cells in records[1:])
    if separator == " " and narrower and 2 * sum(bool(layout.role(h, usual=True)) for h in headers) <= len(headers):
        # It is a title, such as `Source ID Target ID`, whose words are no columns.
        return None
    if found[0]:
        notes.append(f"the header is on line {above + 1}; what stands above it is ignored")
    return Table(records, None, "line", separator, open_end=not text.endswith(("\n", "\r"))).headed()


def _detach(line: str) -> tuple[str, str]:
    """NetworkX ends each line with a dictionary of attributes, which is one field."""
    if line.endswith("}") and (found := re.search(r"[\s,;|]\{(?=\}$|[^:{]*+:)", line)):
        return line[: found.start()], line[found.start() + 1 :]
    return line, ""


def _separator(lines: list[str], place: str, valued: bool, gaps: bool) -> str:
    """What divides the fields of these first lines; " " is any run of blanks. With `gaps`, a field may be empty."""
    # Nothing inside quotes, brackets or a dictionary of attributes divides fields.
    masked = [_GROUP.sub("_", _detach(line)[0]) for line in lines]
    first, tokens = masked[0].strip(), masked[0].split()
    on_every_line = [mark for mark in ("\t", ";", ",", "::", "|") if all(mark in line for line in masked)]
    # These two say what the first line is if it is cut at its blanks.
    all_numbers = len(tokens) > 1 and all(is_number(token) and token[-1] != "," for token in tokens)
    ids_and_value = bool(_IDS_AND_VALUE.match(f"{first} {_detach(lines[0])[1]}"))

    if "\t" in on_every_line and (gaps or all("\t" in line.strip() for line in masked)):
        blanks_within_fields = any(" " in field.strip() for line in masked for field in line.split("\t"))
        if all_numbers and blanks_within_fields:
            return " "
        if valued and ids_and_value and first.count("\t") == 1:
            return " "
        return "\t" if blanks_within_fields or gaps else " "
    if all_numbers or ids_and_value:
        return " "
    for mark in "\t;,":
        if mark in first:
            return mark
    if not on_every_line:
        return " "

    # What is left is a mark such as `|`, which may also be a part of each id.
    mark = on_every_line[0]
    if len(tokens) == 1 or gaps:
        return mark
    if len(tokens) > 1 and not all(mark in token for token in tokens[:2]):
        if len({len(line.split()) for line in masked}) == 1:
            fix = f"add a header, as in online{mark}offline or online offline"
            raise InputError(f"{place}: the fields may be divided by {mark!r} or by blanks; {fix}")
        return mark
    return " "


Line = tuple[int, str]
"""A line's number and its text."""


def _data_and_comments(text: str, gaps: bool) -> tuple[list[Line], list[Line]]:
    """The lines of data and the comments. With `gaps`, tabs at the ends of a line are kept, since they mark fields."""
    lines: list[Line] = []
    comments: list[Line] = []
    needs_no_tidying = text.isascii() and "\0" not in text
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        bare = line.strip() if needs_no_tidying else tidy(line)
        if bare.startswith(("%", "#")) and not ERROR_VALUE.match(bare):
            comments.append((number, bare))
        elif not lines and _DECLARATION.match(bare):
            continue
        elif gaps and (bare or "\t" in line):
            # The brackets keep `tidy` from stripping those tabs.
            lines.append((number, tidy("<" + line.strip("\n ") + ">")[1:-1]))
        elif bare:
            lines.append((number, bare))
    return lines, comments


def _fields(line: str, separator: str) -> list[str]:
    if not line.endswith("}"):
        return _split(line, separator)
    line, attributes = _detach(line)
    return [*_split(line, separator), attributes] if attributes else _split(line, separator)


def without_header(text: str, notes: list[str], *, valued: bool = False, gaps: bool = False) -> Table:
    """The lines of data, and the comments. `valued` says that a third field is expected."""
    if "\0" in text.rstrip("\0"):
        raise InputError("the file is not text: it holds NUL characters")
    lines, comments = _data_and_comments(text, gaps)
    sample = list(islice((line for _, line in lines if line.strip()), SAMPLE))
    if not sample:
        raise InputError("there are no lines of data")

    separator = _separator(sample, f"line {lines[0][0]}", valued, gaps)
    words = sample[0].split()
    may_be_a_title = len(sample) > 2 and not any(map(is_number, words[:1] + words[2:3]))
    if separator == " " and may_be_a_title:
        below = _separator(sample[1:], f"line {lines[1][0]}", valued, gaps)
        if all(below in line for line in sample[1:]):
            separator = below

    records: list[Record] = []
    for number, line in lines:
        if not number % PULSE_ROWS:
            pulse(f"line {number:,}")
        records.append((number, _fields(line, separator)))

    if separator == "\t" and not gaps and len(records[0][1]) == 2:
        with_a_blank = next((number for number, line in lines if " " in line and _IDS_AND_VALUE.match(line)), None)
        if with_a_blank:
            notes.append(f"only tabs divide the fields, so an id on line {with_a_blank} holds a blank")
    elif separator == " " and all("," in line for line in sample) and _IDS_AND_VALUE.match(sample[0]) and not valued:
        notes.append("blanks divide the fields, and commas do not; a header such as online,offline changes that")
    return Table(records, None, "line", separator, comments)


def fitted(table: Table, positions: Mapping[str, int], layout: TableLayout, notes: list[str]) -> Table:
    """The table without its repeated headers and its comments. A line with too few or too many cells is an error."""
    if table.header is None or table.separator is None:
        return table
    headers = list(table.header[1])
    # Files joined end to end repeat their header, at times with its byte-order mark.
    again = [headers, [f"\ufeff{headers[0]}", *headers[1:]]]
    if not table.separator:
        return replace(table, records=[record for record in table.records if list(record[1]) not in again])
    width = max(max(positions.values()), *(at for at, name in enumerate(headers) if name.strip())) + 1
    needed = max(positions[role] for role in layout.required) + 1
    kept, short, skipped, doubtful = [], [], [], []
    for record in table.records:
        line, cells = record
        if cells in again:
            continue
        if record is table.records[0] and all(_RULE.fullmatch(cell) for cell in cells if cell.strip()):
            notes.append(f"line {line} is taken for a rule below the header")
            continue
        long = len(cells) > width and any(map(str.strip, cells[width:]))
        if cells[0].startswith(("#", "%")):
            if len(cells) < needed or long or (table.separator == " " and not cells[0].strip("#%")):
                skipped.append(line)
                continue
            if cells[0][1:2] == " ":
                doubtful.append(line)
        if len(cells) < needed:
            raise InputError(f"line {line}: expected {width} cells, found {len(cells)}; the file may be cut off")
        if long:
            hint = f"a cell with {table.separator!r} in it needs quotes"
            raise InputError(f"line {line}: found {len(cells)} cells under a header of {width}; {hint}")
        if len(cells) < width:
            short.append(line)
        kept.append(record)
    if len(kept) > 2 and short == [table.records[-1][0]] and table.open_end:
        raise InputError(f"line {short[0]}: the last row alone is short and has no line end; the file may be cut off")
    if skipped:
        notes.append(f"line {skipped[0]} is taken for a comment ({len(skipped):,} in all)")
    if doubtful:
        notes.append(f"line {doubtful[0]} starts like a comment, but it has the cells of a row and is read as one")
    return replace(table, records=kept)
