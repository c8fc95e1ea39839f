import json
import os
import signal
import subprocess
import sys
import time
from fractions import Fraction as F

import pytest

import exact
from exact.cli.workers import workers
from exact.experiments import study

SMALL = ("experiment", "--users", 12, "--advertisers", 4, "--digits", 15)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")


def test_the_table_stands_beside_the_papers(kstage):
    outcome = kstage("experiment", "--runs", 2, "--stages", 2, "--jobs", 1)
    rows = [line.split() for line in outcome.out.splitlines() if "symmetric" in line]
    assert [row[5] for row in rows] == ["0.913", "0.947", "0.982", "0.849", "0.877", "0.937"]
    assert all(F(row[3]) - F(row[5]) == F(row[6]) for row in rows)
    assert (outcome.code, os.listdir()) == (0, [])


def test_other_sizes_have_no_figure_of_the_papers(kstage):
    outcome = kstage(*SMALL, "--runs", 1, "--jobs", 1)
    assert outcome.out.splitlines()[2].split() == ["scenario", "K", "policy", "mean", "std.", "error"]


@pytest.mark.slow
def test_results_do_not_depend_on_jobs(kstage):
    one, two = (kstage(*SMALL, "--runs", 2, "--stages", "1..3", "--json", "--jobs", jobs).out for jobs in (1, 2))
    assert one == two
    document = json.loads(one)
    assert document["format"] == "kstage.experiment/1"
    assert {row["K"] for row in document["rows"]} == {1, 2, 3}
    assert all(abs(F(row["mean"]) - sum(map(F, row["ratios"])) / 2) <= F(1, 2 * 10**12) for row in document["rows"])


@pytest.mark.slow
def test_the_same_command_goes_on_after_ctrl_c(kstage, monkeypatch):
    arguments, solve, calls = (*SMALL, "--runs", 2, "--jobs", 1, "--json"), study.solve_trial, []
    whole = kstage(*arguments).out

    def interrupted_once(design, trial):
        calls.append(trial)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return solve(design, trial)

    monkeypatch.setattr(study, "solve_trial", interrupted_once)
    stopped = kstage(*arguments)
    (saved,) = os.listdir()
    assert (stopped.code, stopped.out) == (130, "")
    assert f"finished runs are in {saved}" in stopped.err
    assert kstage(*arguments).out == whole
    assert (len(calls), os.listdir()) == (8 + 1, [])


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_signal_keeps_the_runs_and_leaves_no_worker(tmp_path, name, code):
    def heed():
        """A shell starts background jobs with Ctrl-C ignored."""
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    path = tmp_path / "saved"
    command = [sys.executable, "-m", "exact", *map(str, SMALL), "--runs", "10000", "--jobs", "2", "--checkpoint", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=heed) as process:
        while process.poll() is None and not (path.exists() and path.read_text().count("\n") > 2):
            time.sleep(0.05)
        process.send_signal(getattr(signal, name))
        # The workers hold this pipe too, so it closes only once they have all ended.
        errors = process.communicate(timeout=120)[1]
    assert process.returncode == code
    assert name == "SIGKILL" or b"Traceback" not in errors
    assert set(json.loads(path.read_text().splitlines()[1])["certificates"]) > {"regularized"}


def test_a_worker_that_dies_is_reported():
    with pytest.raises(exact.Undecided, match="a worker process ended abruptly"), workers(2) as pool:
        pool.submit(os._exit, 1).result()


@pytest.mark.slow
@pytest.mark.parametrize(("stages", "text"), [("2,5", "symmetric users, $K = 5$"), ("1..3", "number of stages")])
def test_the_figure_suits_the_stage_counts(kstage, tmp_path, stages, text):
    assert kstage(*SMALL, "--runs", 1, "--jobs", 1, "--stages", stages, "--plot", "study.svg").code == 0
    assert text in (tmp_path / "study.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["--jobs", 0], "--jobs: expected a whole number from 1"),
        (["--runs", 0], "runs: expected a whole number from 1"),
        (["--stages", "5..2"], "is empty"),
        (["--plot", "study.gif"], "ends in .png, .svg or .pdf"),
        (["--plot", "same.png", "--checkpoint", "same.png"], "given for another file too"),
        (["--checkpoint", "-"], "--checkpoint: expected the name of a file"),
    ],
)
def test_bad_options_leave_nothing_behind(kstage, arguments, reason):
    outcome = kstage("experiment", *arguments)
    assert (outcome.code, outcome.out, os.listdir()) == (2, "", [])
    assert reason in outcome.err
