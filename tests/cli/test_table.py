import csv
import json
from concurrent.futures import ProcessPoolExecutor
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


def test_an_executor_gives_the_same_table():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert exact.table([5, 2, 9], executor=pool) == exact.table([5, 2, 9])
