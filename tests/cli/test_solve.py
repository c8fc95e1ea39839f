"""`example`, `solve` and `check`, as a user chains them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from exact.model.examples import NAMES


@pytest.fixture
def hard(kstage, tmp_path):
    path = tmp_path / "hard.json"
    path.write_text(kstage("example", "hard", "--stages", 3).out)
    return path


@pytest.mark.parametrize("name", NAMES)
def test_every_example_is_solved_and_checked(kstage, name):
    solved = kstage("solve", "-", "--json", stdin=kstage("example", name, "--size", 20).out)
    checked = kstage("check", "-", stdin=solved.out)
    assert (solved.code, checked.code, checked.err) == (0, 0, "")
    assert checked.out.startswith("Accepted.")


def test_text_shows_short_fractions_in_full_and_marks_rounding(kstage, hard):
    assert "Γ(3) = 19/27" in kstage("solve", hard).out
    text = kstage("solve", "-", stdin=kstage("example", "auction").out).out
    assert "value      ≈" in text and "< 1e-5" in text


def test_a_schedule_points_to_its_table_only_where_there_can_be_one(kstage, hard):
    assert "`kstage table 3 --regularizer 'x; ...'`" in kstage("solve", hard, "--regularizer", "x; ...").out
    assert "guarantee  none\n" in kstage("solve", hard, "--regularizer", "x", "--stages", 101).out


def test_the_certificate_is_the_json_document(kstage, hard, tmp_path):
    outcome = kstage("solve", hard, "--json", "--certificate", tmp_path / "run.json")
    assert outcome.out == (tmp_path / "run.json").read_text()


@pytest.mark.parametrize("flag", ["--certificate", "--csv"])
def test_the_input_is_never_overwritten(kstage, hard, flag):
    before, outcome = hard.read_text(), kstage("solve", hard, flag, hard)
    assert (outcome.code, outcome.out, hard.read_text()) == (2, "", before)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("solve", "absent.json"), "absent.json"),
        (("solve", "-", "--digits", 0), "digits: expected"),
        (("example", "nothing"), "the examples are"),
        (("example", "hard", "--stages", 0), "K: expected"),
        (("check", "absent.json"), "absent.json"),
    ],
)
def test_bad_usage_exits_2(kstage, arguments, message):
    outcome = kstage(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "code", "message"),
    [({}, 0, "Accepted."), ({"value": "58"}, 1, "claimed 58, derived 57"), ({"format": "kstage.run/9"}, 2, "newer")],
)
def test_both_checker_commands_give_one_verdict(kstage, hard, change, code, message):
    text = json.dumps(json.loads(kstage("solve", hard, "--json").out) | change)
    ours = kstage("check", "-", stdin=text)
    command = [sys.executable, "-S", "-m", "proofs_check", "-"]
    alone = subprocess.run(command, input=text, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert ours.code == alone.returncode == code
    assert message in ours.out + ours.err and message in alone.stdout + alone.stderr
    if code < 2:
        assert json.loads(kstage("check", "-", "--json", stdin=text).out)["accepted"] == (code == 0)
