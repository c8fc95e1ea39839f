"""`kstage compare` over several K or windows, and the pictures of sweeps and of instances."""

import csv
import io
import json
from fractions import Fraction as F

import pytest

import exact

LOG = "online,offline,stage\n" + "".join(
    f"{ride},{car},2024-05-01 08:{minute:02}\n"
    for ride, minute, cars in [("r1", 0, "ab"), ("r2", 4, "a"), ("r3", 11, "cd"), ("r4", 16, "c")]
    for car in cars
)


def test_each_row_is_the_run_that_solve_gives(kstage, saved):
    path = saved("online,offline\nr1,a\nr1,b\nr2,a\nr3,c\nr3,d\nr4,c\n", "log.csv")
    found = kstage(
        "compare", path, "--stages", "1..3", "--policy", "regularized", "--policy", "msvv", "--format", "csv"
    )
    rows = list(csv.DictReader(io.StringIO(found.out)))
    assert [(row["K"], row["policy"]) for row in rows] == [(K, p) for K in "123" for p in ("regularized", "msvv")]
    for row in rows:
        run = exact.solve(exact.load(path, stages=int(row["K"])), policy=row["policy"])
        assert abs(F(row["value"]) - run.value) < F(1, 10**5)
        assert abs(F(row["ratio"]) - run.value / 4) < F(1, 10**4)


def test_windows_stand_beside_their_K(kstage, saved):
    found = kstage("compare", saved(LOG, "log.csv"), "--window", "5min,1h", "--policy", "regularized")
    lines = [line.split()[:3] for line in found.out.splitlines()]
    assert ["5min", "4", "0.8750"] in lines
    assert ["1h", "1", "1.0000"] in lines


def test_one_K_keeps_its_document_and_several_make_a_sweep(kstage, saved):
    path = saved(LOG, "log.csv")
    formats = [json.loads(kstage("compare", path, "--window", w, "--json").out)["format"] for w in ("1h", "5min,1h")]
    assert formats == ["kstage.comparison/1", "kstage.sweep/1"]


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_disposal_is_shown_and_explained_once(kstage, saved, command):
    found = kstage(command, saved("online,offline,price,stage\nr1,a,1,1\nr2,a,9,2\n", "log.csv"))
    assert "disposed" in found.out.lower()
    assert found.out.lower().count("earns nothing") == 1


def test_figures_are_saved(kstage, saved, tmp_path):
    assert kstage("compare", saved(LOG, "log.csv"), "--window", "5min,1h", "--plot", tmp_path / "a.svg").code == 0
    assert kstage("example", "hard", "--plot", tmp_path / "b.svg").code == 0
    assert all("<svg" in (tmp_path / name).read_text() for name in ("a.svg", "b.svg"))


def test_a_large_instance_is_not_drawn(saved, tmp_path):
    instance = exact.load(saved("online,offline\n" + "".join(f"u{i},v{i}\n" for i in range(200)), "big.csv"), stages=2)
    with pytest.raises(exact.InputError, match="too large"):
        instance.plot(tmp_path / "big.png")
