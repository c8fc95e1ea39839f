import json
import math
import statistics
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from fractions import Fraction as F

import pytest

import exact
from exact.experiments import study as study_module
from exact.experiments.summary import Row, paper_mean
from exact.experiments.trials import Design, Trial, trial_instance
from exact.model.examples import auction
from exact.model.numbers import rounded
from proofs_check import Rejected

SMALL = {"runs": 3, "users": 12, "advertisers": 4, "digits": 15}


@pytest.fixture(scope="module")
def small():
    return exact.experiment(**SMALL)


@pytest.fixture
def solved(monkeypatch):
    """The trials that are solved, as against read from a checkpoint."""
    trials, solve = [], study_module.solve_trial
    monkeypatch.setattr(study_module, "solve_trial", lambda design, trial: trials.append(trial) or solve(design, trial))
    return trials


def interrupt_after(count):
    def progress(line):
        if line.startswith(f"{count} of"):
            raise KeyboardInterrupt

    return progress


@pytest.mark.slow
def test_each_ratio_is_that_of_a_run_on_its_auction(small):
    assert len({(row.scenario, row.K, row.policy) for row in small.rows}) == 12
    for row in small.rows:
        instance = auction(2, row.K, 12, 4, asymmetric=row.scenario == "asymmetric")
        assert row.ratios[1] == exact.solve(instance, row.policy, 15).ratio
        assert row.mean == sum(row.ratios) / 3
        assert abs(row.standard_error - statistics.stdev(map(float, row.ratios)) / math.sqrt(3)) < 1e-12


def test_a_trial_can_be_had_as_an_example():
    instance = trial_instance(Design(3, 100, 20, 50), Trial("asymmetric", 2, 7))
    assert instance == exact.example("auction-asymmetric", K=2, seed=3 * 2**32 + 7)


@pytest.mark.slow
def test_a_few_runs_of_the_real_size_land_near_the_paper():
    for row in exact.experiment(2, runs=4).rows:
        assert abs(row.mean - row.paper) < 0.05


def test_the_papers_figures_stand_only_beside_its_settings():
    design = Design(5, 100, 20, 10)
    assert paper_mean(design, "asymmetric", 5, "batched-greedy") == F("0.86")
    assert paper_mean(design, "asymmetric", 3, "batched-greedy") is None
    assert paper_mean(Design(5, 100, 10, 10), "asymmetric", 5, "batched-greedy") is None


def test_numbers_are_rounded_to_the_nearest():
    assert [rounded(x, 2) for x in (F(2, 3), F(-1, 30), F(-1, 1000), F(999, 1000))] == ["0.67", "-0.03", "0.00", "1.00"]
    assert Row("symmetric", 1, "regularized", (F(0), F(1), F(1), F(1), F(1), F(1))).standard_error == F(
        "0.166666666667"
    )
    assert Row("symmetric", 1, "regularized", (F(1),)).to_dict()["standard_error"] is None


@pytest.mark.slow
def test_any_executor_gives_the_same_study_and_is_left_running(small, monkeypatch):
    monkeypatch.setattr("exact.model.tasks.MAX_PENDING", 5)
    with ThreadPoolExecutor(3) as pool:
        assert exact.experiment(**SMALL, executor=pool) == small
        assert pool.submit(int).result() == 0


def test_a_failure_withdraws_the_rest_and_keeps_what_finished(tmp_path):
    class Failing(Executor):
        def submit(self, work):
            futures.append(future := Future())
            if len(futures) == 1:
                future.set_exception(exact.Undecided("out of reach"))
            elif len(futures) < 4:
                future.set_result(work())
            return future

    futures = []
    with pytest.raises(exact.Undecided, match="out of reach"):
        exact.experiment(**SMALL, executor=Failing(), checkpoint=tmp_path / "c")
    assert [future.cancelled() for future in futures] == [False] * 3 + [True] * 9
    assert len((tmp_path / "c").read_text().splitlines()) == 1 + 2


@pytest.mark.slow
def test_finished_runs_survive_an_interruption_and_a_torn_line(small, solved, tmp_path):
    path = tmp_path / "c"
    with pytest.raises(KeyboardInterrupt):
        exact.experiment(**SMALL, checkpoint=path, progress=interrupt_after(5))
    path.write_bytes(path.read_bytes()[:-40])
    assert exact.experiment(**SMALL, checkpoint=path) == small
    assert len(solved) == 5 + 8
    assert exact.experiment(**SMALL, checkpoint=path) == small
    assert len(solved) == 5 + 8


def test_a_checkpoint_serves_a_larger_study(solved, tmp_path):
    exact.experiment(2, **SMALL | {"runs": 1}, checkpoint=tmp_path / "c")
    exact.experiment([2, 3], **SMALL | {"runs": 2}, checkpoint=tmp_path / "c")
    assert len(solved) == len(set(solved)) == 8


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda entry: entry["certificates"]["regularized"].update(ratio="2"), "ratio: claimed 2"),
        (lambda entry: entry["certificates"].pop("online-greedy"), "online-greedy"),
        (lambda entry: entry["certificates"].update(regularized=entry["certificates"]["online-greedy"]), "gaps"),
        (lambda entry: entry.update(run=2), "run 2: .*value"),
    ],
)
def test_saved_runs_are_checked_again(tmp_path, spoil, reason):
    path = tmp_path / "c"
    exact.experiment(2, **SMALL | {"runs": 1}, checkpoint=path)
    header, line, _ = path.read_text().splitlines()
    spoil(entry := json.loads(line))
    path.write_text(f"{header}\n{json.dumps(entry)}")
    with pytest.raises(Rejected, match=reason):
        exact.experiment(2, **SMALL, checkpoint=path)


def test_another_file_or_another_study_is_refused_and_left_alone(tmp_path):
    exact.experiment(1, **SMALL | {"runs": 1}, checkpoint=tmp_path / "other")
    (tmp_path / "notes").write_bytes(b"\xff my notes")
    for name, reason in [("other", "its study has seed 0, not 1"), ("notes", "is not a kstage.checkpoint/1 file")]:
        before = (tmp_path / name).read_bytes()
        with pytest.raises(exact.InputError, match=reason):
            exact.experiment(**SMALL, seed=1, checkpoint=tmp_path / name)
        assert (tmp_path / name).read_bytes() == before


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"stages": []}, "stages: expected at least one"),
        ({"stages": [2, 0]}, "stages: expected a whole number"),
        ({"runs": 0}, "runs: expected a whole number"),
        ({"seed": 2**32}, "seed: expected a whole number"),
        ({"advertisers": 2}, "advertisers: expected a whole number from 3"),
        ({"executor": 4}, "executor: expected a concurrent.futures.Executor, found 4"),
        ({"checkpoint": 1}, "checkpoint: expected the path of a file"),
        ({"checkpoint": "."}, "expected a regular file"),
        ({"checkpoint": "no/such/folder"}, "checkpoint no/such/folder: No such file"),
    ],
)
def test_bad_options(options, reason):
    with pytest.raises(exact.InputError, match=reason):
        exact.experiment(**options)
