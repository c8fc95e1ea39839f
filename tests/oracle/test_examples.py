"""The two implementations that the manual ships."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "docs/examples"


@pytest.mark.slow
def test_the_python_example_conforms(kstage, tmp_path):
    outcome = kstage("conform", "--save", tmp_path / "bad.json", "--", sys.executable, EXAMPLES / "float_allocator.py")
    assert outcome.code == 0, outcome.out
    assert "configuration  adversary  3 " in outcome.out


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("c++"), reason="there is no C++ compiler")
def test_the_cpp_example_conforms(kstage, tmp_path):
    program = tmp_path / "matching"
    subprocess.run(["c++", "-std=c++17", "-o", program, EXAMPLES / "matching.cpp"], check=True)
    outcome = kstage("conform", "--model", "matching", "--save", tmp_path / "bad.json", "--", program)
    assert outcome.code == 0, outcome.out
    outcome = kstage("conform", "--save", tmp_path / "bad.json", "--", program)
    assert outcome.code == 1 and "add --model matching" in outcome.out
