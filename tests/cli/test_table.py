import csv
import io
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from fractions import Fraction
from multiprocessing import get_context

import mpmath
import pytest

import exact
from proofs_check import check


def test_text_shows_short_fractions_in_full_and_long_ones_as_powers(kstage):
    lines = kstage("table", "3,20").out.splitlines()
    assert lines[1].split() == ["3", "19/27", "0.703703703704", "0.071583144875", "19/27", "19/27"]
    assert lines[2].count("1 − (19/20)^20") == 3


def test_json_is_a_certificate(kstage):
    document = json.loads(kstage("table", "1..5,4,40", "--json").out)
    assert [row["K"] for row in document["rows"]] == [1, 2, 3, 4, 5, 40]
    assert "In all 6 rows" in check(document)[0]


def test_csv_has_every_digit(kstage):
    (row,) = csv.DictReader(kstage("table", 50, "--format", "csv", "--digits", 40).out.splitlines())
    assert Fraction(row["gamma"]) == Fraction(row["upper"]) == 1 - Fraction(49, 50) ** 50
    with mpmath.workdps(60):
        assert abs(mpmath.mpf(row["gain"]) - mpmath.exp(-1) + (mpmath.mpf(49) / 50) ** 50) < 5e-41


def test_markdown_and_latex(kstage):
    markdown = kstage("table", 2, "--format", "markdown", "--digits", 3).out
    assert markdown.splitlines()[2] == "| 2 | 3/4 | 0.750 | 0.118 | 3/4 | 3/4 |"
    latex = kstage("table", "2,100", "--format", "latex").out
    assert latex.isascii()
    assert "100 & $1 - (99/100)^{100}$ & 0.633967658727 &" in latex


def test_a_tie_rounds_to_the_even_digit():
    assert exact.table([2], digits=1).rows[0].decimal == "0.8"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["0..3"], "expected a whole number from 1"),
        (["5..2"], "the range '5..2' is empty"),
        (["1-20"], "such as 1..20"),
        (["1,,2"], "such as 1..20"),
        (["1..10000"], "make several tables"),
        (["3", "--format", "pdf"], "--format: expected one of"),
        (["3", "--format", "csv", "--json"], "give one of them"),
        (["3", "--digits", "0"], "digits: expected a whole number"),
        (["3", "--regularizer", "x", "--regularizer", "x/2"], "at x = 1 it is 1/2"),
        (["3", "--regularizer", ""], "regularizer: '': expected a polynomial"),
        (["1..2", "--regularizer", "x;x;x"], "'x;x;x' fits no K of the table: the schedule is for 3 stages"),
        (["101", "--regularizer", "x"], "101 is past the limit of 100 for a table of schedules"),
        (["1..100", "--regularizer", "x", "--regularizer", "x^2"], "the sum of K over the rows is past the limit"),
    ],
)
def test_bad_input_is_named(kstage, arguments, reason):
    done = kstage("table", *arguments)
    assert (done.code, done.out) == (2, "")
    assert reason in done.err


@pytest.mark.parametrize("stages", [3, "12", []])
def test_python_needs_a_collection_of_stages(stages):
    with pytest.raises(exact.InputError, match="stages: expected"):
        exact.table(stages)


@pytest.mark.slow
def test_an_executor_gives_the_same_table():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert exact.table([5, 2, 9], executor=pool) == exact.table([5, 2, 9])


TWO = ["--regularizer", "greedy", "--regularizer", "−x^2+2*x; greedy"]


def test_one_schedule_has_its_bounds_rounded_outwards(kstage):
    lines = kstage("table", 3, "--regularizer", "paper(3)", "--digits", 3).out.splitlines()
    assert lines[:2] == ["K  Γ(K)   lower bound  upper bound", "3  0.704  0.703        0.704"]
    assert "of paper(3) are checked, and rounded outwards to 3 places" in lines[-1]


def test_schedules_stand_side_by_side_where_they_fit(kstage):
    done = kstage("table", "1..2", *TWO, "--format", "markdown", "--digits", 2)
    assert done.out.splitlines() == [
        "| K | Γ(K) | `greedy` | `−x^2+2*x; greedy` |",
        "| ---: | ---: | ---: | ---: |",
        "| 1 | 1.00 | [1.00, 1.00] | - |",
        "| 2 | 0.75 | [0.50, 0.51] | [0.61, 0.62] |",
    ]
    assert "note: '−x^2+2*x; greedy' has no row for K = 1" in done.err


def test_schedules_as_latex_csv_and_one_certificate(kstage):
    latex = kstage("table", 2, *TWO, "--format", "latex").out
    assert latex.isascii() and "{rrrr}" in latex and r"& \texttt{-x\^{}2+2*x; greedy} \\" in latex
    first, second = csv.DictReader(kstage("table", 2, *TWO, "--format", "csv").out.splitlines())
    assert list(first.values()) == ["2", "greedy", "3/4", "0.750000", "0.500000", "0.500001"]
    assert second["regularizer"] == "'-x^2+2*x; greedy"
    certificate = kstage("table", "1..2", *TWO, *TWO, "--json").out
    assert [row["K"] for row in json.loads(certificate)["rows"]] == [1, 2, 2]
    assert kstage("check", "-", stdin=certificate).code == 0


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize(
    "arguments",
    [
        *(["table", "2,20", "--format", form] for form in ("text", "markdown")),
        *(["table", "2", *TWO, "--format", form] for form in ("text", "markdown")),
        ["regularizers", "20"],
    ],
    ids=lambda arguments: f"{arguments[1]}-{arguments[-1]}",
)
def test_a_narrow_encoding_gets_words_and_no_escapes(kstage, monkeypatch, encoding, arguments):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    assert kstage(*arguments).code == 0
    text = stream.buffer.getvalue().decode(encoding)
    assert "Gamma(" in text and "\\" not in text


def test_tables_and_rows_show_themselves_briefly():
    short, ratio = exact.table([2]), exact.gamma(1400)
    # These fractions have more digits than Python will print.
    long = replace(short, rows=(replace(short.rows[0], K=1400, gamma=ratio, lower=ratio, upper=ratio),))
    assert repr(long) == "<Table: Γ(1400) ≈ 0.632252>"
    assert repr(long.rows[0]) == "<Row: Γ(1400) ≈ 0.632252, between equal bounds>"
    assert "<td>1 − (1399/1400)^1400</td>" in long._repr_html_()
    assert "<td>1400</td>" in long.rows[0]._repr_html_()
    assert repr(exact.table(range(1, 5))) == "<Table: 4 rows, Γ(1) ≈ 1.000000, …, Γ(4) ≈ 0.683594>"
    greedy = exact.table([2], regularizer="greedy")
    assert repr(greedy.rows[0]) == "<ScheduleRow: K = 2, worst ratio from 0.500000 to 0.500001 for 'greedy'>"
    assert "<td>2</td><td>0.750000</td><td>0.500000</td><td>0.500001</td>" in greedy._repr_html_()
    assert "<td>1</td><td>0.500000</td>" in greedy.rows[0]._repr_html_()


@pytest.mark.parametrize("regularizer", [[], 3, b"x", ["x", 3]])
def test_python_needs_the_text_of_a_schedule(regularizer):
    with pytest.raises(exact.InputError, match="regularizer: expected"):
        exact.table([2], regularizer=regularizer)


@pytest.mark.slow
@pytest.mark.parametrize("schedules", [None, ["greedy"]])
def test_python_and_the_command_draw_the_same_figure(kstage, tmp_path, schedules):
    kstage("table", "1..2", *TWO[: 2 * bool(schedules)], "--plot", tmp_path / "command.svg")
    exact.table([1, 2], regularizer=schedules).plot(tmp_path / "python.svg")
    assert (tmp_path / "command.svg").read_bytes() == (tmp_path / "python.svg").read_bytes()
