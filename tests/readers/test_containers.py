"""Archives, workbooks, Parquet and JSON rows give what the plain file does, or say what is broken."""

import bz2
import datetime
import gzip
import io
import json
import lzma
import pickle
import re
import sys
import tarfile
import zipfile
from contextlib import suppress
from fractions import Fraction

import openpyxl
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact
from exact.readers.allocations import load_allocation
from exact.readers.archives import unpack
from exact.readers.detection import Source, read_table
from exact.readers.vocabulary import EDGES

TABLE = "stage,online,offline,weight\n1,Zoë,7,0.1\n1,Zoë,8,2\n2,v,7,\n"
ROWS = [["stage", "online", "offline", "weight"], [1, "Zoë", 7, 0.1], [1, "Zoë", 8, 2], [2, "v", 7, None]]
FRAME = pandas.DataFrame(ROWS[1:], columns=ROWS[0])


def zipped(data, *others):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("data/edges.csv", "__MACOSX/data/._edges.csv", *others):
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def tarred(data):
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w") as archive:
        entry = tarfile.TarInfo("edges.csv")
        entry.size = len(data)
        archive.addfile(entry, io.BytesIO(data))
    return gzip.compress(out.getvalue(), mtime=0)


def workbook(merge=None, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if merge:
            sheet.merge_cells(merge)
    book.save(out := io.BytesIO())
    return out.getvalue()


def feather(frame):
    frame.to_feather(out := io.BytesIO())
    return out.getvalue()


def with_method(archive, method):
    """The zip archive with another method of compression in its list of contents."""
    return re.sub(rb"(?s)(PK\x01\x02.{6})..", lambda found: found[1] + bytes([method, 0]), archive)


def with_formula(formula, calculation):
    """A workbook whose first weight is this formula's XML, and whose second is 0."""
    source = zipfile.ZipFile(io.BytesIO(workbook(A=[ROWS[0], [1, "u", "a", "=1"], [1, "u", "b", 0]])))
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            xml = re.sub(r"<f>1</f>.*?</c>", f"{formula}</c>", source.read(name).decode())
            archive.writestr(name, re.sub(r"<calcPr[^>]*>", f"<calcPr {calculation}/>", xml))
    return out.getvalue()


PACKERS = {"gzip": lambda data: gzip.compress(data, mtime=0), "bzip2": bz2.compress, "xz": lzma.compress}
PACKERS |= {"zip": zipped, "tar": tarred}
FORMS = {name: pack(TABLE.encode()) for name, pack in PACKERS.items()} | {
    "two streams": bz2.compress(TABLE[:30].encode()) + bz2.compress(TABLE[30:].encode()),
    "workbook": workbook(Edges=ROWS),
    "workbook with a margin and a title": workbook(Edges=[[], ["", "Edges"], *(["", *row] for row in ROWS)]),
    "merged cells": workbook("B2:B3", Edges=ROWS),
    "zipped workbook": zipped(workbook(Edges=ROWS)),
    "parquet": FRAME.to_parquet(),
    "narrow parquet": FRAME.astype({"weight": "float32", "online": "category"}).set_index("online").to_parquet(),
    "JSON rows": FRAME.astype({"offline": float}).to_json(orient="records"),
    "JSON lines": FRAME.to_json(orient="records", lines=True),
    "JSON lists": json.dumps(ROWS),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_container_gives_the_same_instance(read, form):
    assert read(FORMS[form], "input") == read(TABLE)


@pytest.mark.parametrize("form", [*PACKERS, "workbook", "parquet"])
def test_a_file_that_is_cut_off_says_so(refusal, form):
    assert "cut off" in refusal(FORMS[form][:-9])


@pytest.mark.slow
@settings(max_examples=150)
@given(st.sampled_from([*PACKERS, "workbook", "parquet"]), st.floats(0, 1, exclude_max=True), st.integers(1, 255))
def test_a_changed_byte_is_no_crash(form, where, change):
    data = bytearray(FORMS[form])
    data[8 + int(where * (len(data) - 8))] ^= change
    with suppress(exact.InputError):
        inside, name = unpack(bytes(data), "input")
        if form in ("workbook", "parquet"):
            read_table(Source(name, inside), EDGES, [])
        elif inside != data:
            assert inside == TABLE.encode()


@pytest.mark.parametrize("kind", PACKERS)
def test_the_limit_holds_while_unpacking(refusal, monkeypatch, kind):
    monkeypatch.setattr("exact.readers.archives.MAX_FILE_BYTES", 2**16)
    assert "unpacked, the file is past the limit" in refusal(PACKERS[kind](b"u a\n" * 2**15))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (zipped(b"u a\n", "README"), {}, "the zip archive holds 2 files ('data/edges.csv', 'README')"),
        (bz2.compress(b"u a\n") + b"X" + bz2.compress(b"v a\n")[1:], {}, "the bzip2 data is damaged"),
        (zipped(b"u,a\n"), {}, "the column 'online' is missing"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), {}, "the workbook cannot be read"),
        (workbook(A=ROWS, B=ROWS), {}, "the workbook has the sheets 'A', 'B'; choose one with --sheet NAME"),
        (workbook(A=ROWS), {"sheet": "B"}, "there is no sheet 'B'; the sheets are 'Sheet', 'A'"),
        (workbook(A=[ROWS[0], [1, "u", "a", "#N/A"]]), {}, "sheet 'A', row 2, weight: '#N/A' is not a number"),
        (workbook(A=[ROWS[0], [1, "u", "a", "=1+1"]]), {}, "row 2, weight: the cell holds a formula that was never"),
        (workbook(A=[ROWS[0], [1, "=1+1", "a", 1]]), {}, "row 2, online: the cell holds a formula that was never"),
        (
            workbook(A=[ROWS[0], [1, "u", 1.5, 1]]),
            {},
            "offline: expected an id, found the float 1.5, which is not a whole",
        ),
        (
            workbook(A=[ROWS[0], [1, 1.2e17, "a", 1]]),
            {},
            "too long for a float to keep every digit; store the ids as text",
        ),
        (
            workbook(A=[["id", 0.5, "b"], ["u", 1, 0]]),
            {"matrix": True},
            "column 2: expected an id, found the float 0.5",
        ),
        (feather(FRAME), {}, "the file is a Feather (Arrow IPC) file, which kstage does not read"),
        (pickle.dumps(FRAME), {}, "the file is a Python pickle"),
        (with_method(zipped(b"u a\n"), 9), {}, "'data/edges.csv' in the zip archive uses Deflate64 compression"),
        (workbook(A=[ROWS[0], [1, "#N/A", "a", 1]]), {}, "row 2, online: the cell holds the error #N/A"),
        (workbook(A=[ROWS[0], [1, datetime.date(2024, 3, 1), "a", 1]]), {}, "row 2, online: expected an id"),
        ('{"online": "u", "offline": "a"}\n{"online": v}\n', {}, "line 2, column 12: not valid JSON"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_is_broken_or_open(refusal, content, options, message):
    assert message in refusal(content, **options)


@pytest.mark.parametrize("calculation", ['fullCalcOnLoad="1"', 'fullCalcOnLoad="true"', 'calcOnSave="0"'])
@pytest.mark.parametrize("formula", ["<f>2+3</f><v>0</v>", '<f t="array" ref="C2:D2">2+3</f><v>0</v>'])
def test_the_zero_of_a_workbook_that_was_not_calculated_is_no_result(refusal, formula, calculation):
    assert "a formula that was never computed" in refusal(with_formula(formula, calculation))


@pytest.mark.parametrize(("result", "calculation"), [(0, 'calcId="191029"'), (5, 'fullCalcOnLoad="1"')])
def test_the_result_of_a_formula_is_read(read, result, calculation):
    instance = read(with_formula(f"<f>{result}+0</f><v>{result}</v>", calculation))
    assert [vertex.weight for vertex in instance.offline] == [result, 0]


def test_a_formula_in_a_column_that_is_not_read_does_no_harm(read):
    assert (
        read(with_formula("<f>2+3</f><v>0</v>", 'fullCalcOnLoad="1"'), columns="ignore=weight").offline[0].weight == 1
    )


def test_the_sheets_of_one_workbook(read, saved):
    book = saved(workbook(Edges=ROWS, Shops=[["item", "capacity"], [7, 5]], Log=[["user"], ["v"], ["v"]]), "all.xlsx")
    instance = read(book.read_bytes(), "all.xlsx", sheet="edges", offline=book, arrivals=book)
    assert exact.offline(instance).value == Fraction(1, 5)


def test_matrices_and_allocations_in_containers(edges, saved):
    rows = [["id", "a", "b"], ["u", None, 0.1]]
    frame = pandas.DataFrame(rows[1:], columns=rows[0])
    for content in (
        workbook(A=rows),
        frame.set_index("id").rename_axis(None).to_parquet(),
        frame.to_json(orient="records"),
    ):
        assert edges(content, matrix=True, values="price") == ["u>b 1/10×1"]
    rows = [["user", "item", "amount"], ["u", 7, 0.1]]
    frame = pandas.DataFrame(rows[1:], columns=rows[0])
    for content in (workbook(A=rows), frame.to_parquet(), lzma.compress(frame.to_json(orient="records").encode())):
        assert load_allocation(saved(content)) == {"u": {"7": Fraction(1, 10)}}


def test_parquet_names_its_extra(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    assert "pip install 'kstage[parquet]'" in refusal(FORMS["parquet"])


def test_a_packed_certificate_is_checked(kstage, saved):
    run = kstage("solve", saved(TABLE), "--json").out
    assert kstage("check", saved(gzip.compress(run.encode()), "run.json.gz")).code == 0
