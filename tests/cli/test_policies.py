"""`kstage solve` with --policy, --integral and --plot."""

import json
import sys

import pytest

import exact
from exact.policies.registry import REGISTRY


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.json").write_text(json.dumps(exact.example("unweighted").to_dict()))


@pytest.mark.parametrize("policy", [name for name, policy in REGISTRY.items() if not policy.whole])
@pytest.mark.parametrize("rounding", [(), ("--integral", "--seed", 5)])
def test_each_run_can_be_checked_again(kstage, policy, rounding):
    outcome = kstage("solve", "in.json", "--policy", policy, *rounding, "--certificate", "run.json")
    assert ("guarantee  none" in outcome.out) == (policy != "regularized" or bool(rounding))
    assert ("rounded with seed 5" in outcome.out) == bool(rounding)
    checked = kstage("check", "run.json")
    assert (outcome.code, checked.code, "and integral" in checked.out) == (0, 0, bool(rounding))


@pytest.mark.parametrize("policy", [name for name, policy in REGISTRY.items() if policy.whole])
def test_a_whole_run_can_be_checked_again(kstage, policy):
    outcome = kstage("solve", "in.json", "--policy", policy, "--certificate", "run.json")
    assert ("with seed 0" in outcome.out) == (policy == "ranking")
    checked = kstage("check", "run.json")
    assert (outcome.code, checked.code, "and integral" in checked.out) == (0, 0, True)


def test_the_seed_reaches_ranking(kstage):
    printed = [kstage("solve", "in.json", "--policy", "ranking", "--seed", seed, "--json").out for seed in range(4)]
    runs = [exact.solve(exact.example("unweighted"), "ranking", seed=seed) for seed in range(4)]
    assert list(map(json.loads, printed)) == [run.to_dict() for run in runs]
    assert any(run.allocation != runs[0].allocation for run in runs)


def test_the_help_names_every_policy(kstage):
    text = "".join(kstage("solve", "--help").out.split())
    assert all(policy in text for policy in REGISTRY)


def test_the_seed_reaches_the_run(kstage):
    for seed in range(3):
        expected = exact.solve(exact.example("unweighted"), integral=True, seed=seed).to_dict()
        assert json.loads(kstage("solve", "in.json", "--integral", "--seed", seed, "--json").out) == expected


@pytest.mark.slow
def test_a_figure_leaves_the_output_as_it_is(kstage, tmp_path):
    assert kstage("solve", "in.json", "--json", "--plot", "loads.pdf") == kstage("solve", "in.json", "--json")
    assert (tmp_path / "loads.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["--policy", "greedy"], "expected one of regularized, batched-greedy"),
        (["--seed", 1], "only an integral run is random"),
        (["--plot", "nowhere/loads.png"], "the folder nowhere does not exist"),
        (["--plot", "out.svg", "--csv", "out.svg"], "given for another file too"),
    ],
)
def test_bad_options(kstage, arguments, reason):
    outcome = kstage("solve", "in.json", *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert reason in outcome.err


@pytest.mark.parametrize(
    "command", [("solve", "missing.json"), ("experiment", "--runs", 0), ("table", "0..3"), ("regularizers", 3)]
)
def test_without_matplotlib_nothing_is_started(kstage, monkeypatch, command):
    """The commands have other faults, or print at once, so the least work would show."""
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    outcome = kstage(*command, "--plot", "figure.png")
    assert (outcome.code, outcome.out) == (2, "")
    assert "pip install matplotlib" in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize("command", [("table", "1..5"), ("regularizers", 3)])
def test_tables_and_regularizers_are_drawn(kstage, tmp_path, command):
    assert kstage(*command, "--plot", tmp_path / "figure.svg") == kstage(*command)
    assert "<svg" in (tmp_path / "figure.svg").read_text(encoding="utf-8")
