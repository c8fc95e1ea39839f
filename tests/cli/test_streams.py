"""A stream that is closed, full or no longer read is never mistaken for a verdict."""

import json
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import exact

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs bash, /dev/full and signals")
ROOT = Path(__file__).parents[2]
CERTIFICATE = "tests/stored/run.json"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "code", "out", "err"),
    [
        ("exact example graph --size 3000 | head -c1", 2, "{", ""),
        ("exact solve tests/stored/matching.json --certificate - | true", 2, "", ""),
        ("exact --help | true", 2, "", ""),
        ("exact regularizers 2 >&-", 2, "", "error: cannot write the output"),
        ("exact example hard >/dev/full", 2, "", "error: cannot write the output: No space"),
        (f"exact check {CERTIFICATE} 2>&-", 0, "Accepted.", ""),
        (f"exact check {CERTIFICATE} <&- 2>/dev/full", 0, "Accepted.", ""),
        ("exact check missing.json 2>&-", 2, "", ""),
        ("exact check missing.json 2>/dev/full", 2, "", ""),
        ("exact check --no-such-flag 2>/dev/full", 2, "", ""),
        ("exact check - <&-", 2, "", "error: standard input"),
        (f"proofs_check {CERTIFICATE} | true", 2, "", ""),
        (f"proofs_check {CERTIFICATE} >&-", 2, "", "error: cannot write the output"),
        (f"proofs_check {CERTIFICATE} 2>&-", 0, "Accepted.", ""),
        ("proofs_check missing.json 2>/dev/full", 2, "", ""),
    ],
)
def test_exit_codes(command, code, out, err):
    # The pause lets a reader that wants nothing end first.
    writer, _, reader = command.partition(" | ")
    script = f"set -o pipefail; (sleep 0.05; {shlex.quote(sys.executable)} -m {writer}) | {reader or 'cat'}"
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stdout[: len(out) or None], done.stderr[: len(err) or None]) == (code, out, err)


@pytest.mark.slow
def test_ctrl_c_ends_a_run_inside_a_call_that_python_cannot_interrupt():
    script = """
import sys, exact.policies.runs as runs
from itertools import repeat
from exact.cli.app import main
runs.solve = lambda *_, **__: (print("started", flush=True), sum(repeat(0)))
sys.argv = ["kstage", "solve", "tests/stored/matching.json"]
main()
"""
    script = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler){script}"
    with subprocess.Popen([sys.executable, "-c", script], stdout=-1, stderr=-1, cwd=ROOT) as process:
        try:
            assert process.stdout.readline() == b"started\n"
            os.kill(process.pid, signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
            assert b"Traceback" not in process.stderr.read()
        finally:
            process.kill()


@pytest.mark.parametrize("name", ["auction", "graph", "hard"])
def test_plain_examples_have_json_numbers_and_are_the_same_instances(kstage, saved, name):
    text = kstage("example", name, "--size", 9, "--plain").out
    document = json.loads(text)
    assert all(type(vertex["capacity"]) in (int, float) for vertex in document["offline"])
    assert "/" not in text.replace("kstage.instance/1", "")
    assert exact.load(saved(text, "plain.json")) == exact.example(name, size=9)


@pytest.mark.slow
def test_signs_that_a_code_page_lacks_are_spelled_out():
    command = [sys.executable, "-m", "exact", "check", CERTIFICATE]
    said = subprocess.run(
        command, capture_output=True, cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    ).stdout
    assert "Gamma(3)·optimum <= value, with Gamma(3) = 19/27 ~ 0.7037" in said.decode("cp1252")
