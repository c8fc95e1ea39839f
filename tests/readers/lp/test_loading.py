"""Files as other programs write them, and the function that users call."""

import gzip
import json
import subprocess
from fractions import Fraction

import highspy
import pytest

import exact
from tests.lp import programs
from tests.lp.peers import needs_glpsol

INTEGER = "max\n x\nst\n 2 x <= 1\ngeneral\n x\nend\n"
PROGRAMS = [programs.random_program(seed, [0, 0, 1, -1, 2, -3, Fraction(1, 4)]) for seed in range(25)]


def answer(program):
    solution = exact.solve_lp(program)
    return solution.status, solution.value


def test_errors_and_notes_speak_of_arguments(saved):
    with pytest.raises(exact.InputError, match=r"input\.txt: line 6: .*; relax=True solves the LP relaxation"):
        exact.load_lp(saved(INTEGER))
    with pytest.warns(UserWarning, match=r"input\.txt: line 6: this is the LP relaxation") as caught:
        assert answer(exact.load_lp(saved(INTEGER), relax=True)) == ("optimal", Fraction(1, 2))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(("saved_as", "encoding"), [("utf-8-sig", None), ("utf-16", None), ("cp1251", "cp1251")])
def test_encodings(saved, saved_as, encoding):
    path = saved("max\r\n я\r\nst\r\n я <= 1\r\nend".encode(saved_as), "misnamed.mps")
    assert list(exact.load_lp(path, encoding=encoding).variables) == ["я"]


def test_a_packed_file_in_a_western_code_page(saved):
    with pytest.warns(UserWarning, match="cp1252.*encoding="):
        program = exact.load_lp(saved(gzip.compress("max\n é\nst\n é <= 1\nend".encode("cp1252")), "a.lp.gz"))
    assert list(program.variables) == ["é"]


@pytest.mark.parametrize(
    ("text", "message"),
    [("\n\nhello", "line 3: expected NAME or ROWS"), ("/* a */\nmax: x;", "lp_solve's"), ("{}", "kstage export")],
)
def test_another_kind_of_file_stops(saved, text, message):
    with pytest.raises(exact.InputError, match=message):
        exact.load_lp(saved(text))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_what_highs_and_pulp_write(tmp_path, saved, suffix):
    path = str(tmp_path / f"written.{suffix}")
    for program in PROGRAMS:
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.readModel(str(saved(exact.lp_text(program), "ours.lp")))
        solver.writeModel(path)
        assert answer(exact.load_lp(path)) == answer(program)
        problem = exact.load_lp(tmp_path / "ours.lp").to_pulp()
        (problem.writeLP if suffix == "lp" else problem.writeMPS)(path)
        assert answer(exact.load_lp(path)) == answer(program)


@needs_glpsol
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("flag", ["--wlp", "--wmps", "--wfreemps"])
def test_what_glpk_writes(tmp_path, saved, flag):
    for program in PROGRAMS:
        if program.sense == "min":  # GLPK leaves the sense out of an MPS file.
            ours, path = saved(exact.lp_text(program)), tmp_path / "written"
            subprocess.run(["glpsol", "--lp", ours, "--check", flag, path], capture_output=True, check=True, timeout=60)
            assert answer(exact.load_lp(path)) == answer(program)


@pytest.mark.parametrize(
    ("sense", "cost", "value", "note"),
    [
        ("*SENSE:Maximize", "2.000000000000e+00", 6, "is maximised, as the comment"),
        ("*SENSE:Maximize", "-2.000000000000e0", 6, "spelled as by PuLP 4"),
        ("*SENSE:Maximize\nOBJSENSE MAX", "-2.000000000000e0", 0, None),
    ],
)
def test_pulp_4_negates_what_it_says_to_maximise(kstage, saved, sense, cost, value, note):
    text = f"{sense}\nNAME t\nROWS\n N OBJ\n L r\nCOLUMNS\n x OBJ {cost}\n x r 1\nRHS\n RHS r 3\nENDATA\n"
    outcome = kstage("lp", saved(text, "pulp.mps"), "--json")
    assert json.loads(outcome.out)["value"] == str(value)
    assert note in outcome.err if note else not outcome.err
