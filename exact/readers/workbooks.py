"""The sheets of an Excel or OpenDocument workbook, as rows."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import Any
from xml.etree import ElementTree

from exact.errors import InputError
from exact.readers.tables import UNCOMPUTED, Fault, Record, Table, is_empty

MAX_CELLS = 50_000_000

_CELL = re.compile(rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]{1,3})([0-9]{1,7})"[^>]*?(?<!/)>')
_FORMULA_OR_ERROR = re.compile(rb'<(?:\w+:)?f[ />]|t="e"')
# A writer that computes nothing asks for a calculation on opening, or says that it saves without one.
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcOnSave=["'](?:0|false)""")
_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")


@contextmanager
def _damage(place: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # A panic in the library's Rust is no Exception.
    except BaseException as error:
        cause = "it needs a password" if "password" in str(error).lower() else str(error) or type(error).__name__
        raise InputError(f"{place} cannot be read: {cause}") from None


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**n for n, letter in enumerate(reversed(letters))) - 1


def _stored_xml(data: bytes, name: str) -> tuple[bytes, bytes]:
    """The XML of an .xlsx workbook and that of one of its sheets. The other formats give nothing."""
    if not data.startswith(b"PK"):
        return b"", b""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "xl/workbook.xml" not in archive.namelist():
        return b"", b""
    book = archive.read("xl/workbook.xml")
    sheet = next(one for one in ElementTree.fromstring(book).iterfind(".//{*}sheet") if one.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(one.get("Target", "") for one in links if one.get("Id") == link)
    return book, archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))


def _cells_in(reference: str) -> list[tuple[int, int]]:
    """The rows and columns, from 0, of a cell such as B2 or a range such as B2:C9."""
    corners = [(int(row) - 1, _column(letters.encode())) for letters, row in _ADDRESS.findall(reference)]
    if not corners:
        return []
    (top, left), (bottom, right) = corners[0], corners[-1]
    _require_size(bottom + 1, right + 1)
    return list(product(range(top, bottom + 1), range(left, right + 1)))


def _faults(book: bytes, sheet: bytes) -> dict[tuple[int, int], Fault]:
    """The cells that hold an error, or a formula that was never computed. The library gives them as empty or as 0.

    openpyxl stores no result for a formula, and XlsxWriter stores 0. A true result of 0 or "" looks the same, so the
    workbook must tell whether it was calculated.
    """
    faults: dict[tuple[int, int], Fault] = {}
    if not _FORMULA_OR_ERROR.search(sheet):
        return faults
    calculated = not _NOT_CALCULATED.search(book)
    for _, element in ElementTree.iterparse(io.BytesIO(sheet)):
        if element.tag.rpartition("}")[2] != "c":
            continue
        formula, result, kind = element.find("{*}f"), element.findtext("{*}v", ""), element.get("t")
        lacks_result = (not result and kind != "str") if calculated else result in ("", "0")
        if kind == "e" and result:
            faults |= dict.fromkeys(_cells_in(element.get("r", "")), Fault(result))
        elif formula is not None and lacks_result:
            # An array formula stands in the first of the cells that it fills.
            filled = formula.get("ref", "") if formula.get("t") == "array" else element.get("r", "")
            faults |= dict.fromkeys(_cells_in(filled), UNCOMPUTED)
        element.clear()
    return faults


def _require_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(f"{rows:,} rows by {columns:,} columns are past the limit of {MAX_CELLS:,} cells")


def _require_compact(xml: bytes) -> None:
    """The library lays a sheet out in full, up to its farthest cell."""
    rows, columns = 0, set()
    for found in _CELL.finditer(xml):
        rows = max(rows, int(found[2]))
        columns.add(found[1])
    _require_size(rows, max(map(_column, columns), default=0) + 1)


def _cell(value: Any) -> Any:
    return int(value) if type(value) is float and value.is_integer() and abs(value) < 2**53 else value


def _records(sheet: Any, faults: dict[tuple[int, int], Fault]) -> list[Record]:
    rows = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)] if sheet.start else []
    width = max([len(rows[0]) if rows else 0, *(j + 1 for _, j in faults)])
    rows += [[] for _ in range(len(rows), max((i + 1 for i, _ in faults), default=0))]
    for row in rows:
        row += [""] * (width - len(row))
    for (i, j), text in faults.items():
        rows[i][j] = text
    # A merged cell holds for each of its rows, and a number also for each of its columns; text there is a title.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        for row in rows[top : bottom + 1] if left < width else ():
            end = min(right + 1, width) if type(rows[top][left]) in (int, float) else left + 1
            row[left:end] = [rows[top][left]] * (end - left)
    filled = [i for i, row in enumerate(rows) if not all(map(is_empty, row))]
    margin = min((next(j for j, cell in enumerate(rows[i]) if not is_empty(cell)) for i in filled), default=0)
    return [(i + 1, rows[i][margin:]) for i in range(filled[0], filled[-1] + 1)] if filled else []


class Workbook:
    """An open workbook. `names` has its sheets of cells, and none of its charts."""

    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum

        self.data = data
        with _damage("the workbook"):
            self.book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self.names = [sheet.name for sheet in self.book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    def table(self, name: str) -> Table:
        """A sheet from its first row and column that hold something to its last."""
        with _damage(f"the sheet {name!r}"):
            book_xml, sheet_xml = _stored_xml(self.data, name)
            _require_compact(sheet_xml)
            records = _records(self.book.get_sheet_by_name(name), _faults(book_xml, sheet_xml))
        return Table(records, None, f"sheet {name!r}, row", "")
