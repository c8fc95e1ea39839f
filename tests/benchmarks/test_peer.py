"""The benchmark's peer solves the same problems as we do. Nothing here is timed."""

import subprocess
import sys
from pathlib import Path

import pytest

import exact
from tests.benchmarks import families
from tests.benchmarks.peer import run_peer
from tests.solvers.families import small_instance


@pytest.mark.slow
@pytest.mark.parametrize(
    "instance",
    [
        families.auction(100),
        families.graph(60),
        families.many_prices(40),
        families.bundles(60),
        small_instance(4, "configuration", "plain", 9),
    ],
)
def test_the_peer_agrees(instance):
    run, peer = exact.solve(instance), run_peer(instance)
    assert peer.optimum == pytest.approx(float(run.optimum), rel=1e-8)
    assert peer.value == pytest.approx(float(run.value), rel=1e-4)


@pytest.mark.slow
def test_the_command_prints_its_table():
    command = [sys.executable, "-m", "tests.benchmarks", "--size", "80", "--repeat", "1", "--only", "floats"]
    command += ["--only", "single"]
    output = subprocess.check_output(command, text=True, cwd=Path(__file__).parents[2])
    assert "| graph, 50 a side |" in output
    assert "| the same, with prices 1e±400 | `regularized` |" in output
