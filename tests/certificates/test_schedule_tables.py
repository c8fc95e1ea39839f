"""Every field of a table of schedules, forged."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import exact
from exact.model.state import State
from exact.policies.runs import certified_run
from exact.regularizers.schedules import read_schedule
from exact.stages.stage import Stage
from proofs_check import Rejected, check
from proofs_check.shared.refusals import Unreadable

STORED = json.loads((Path(__file__).parents[1] / "stored/schedule-table.json").read_text())
ROWS = {(row["regularizer"], row["K"]): row for row in STORED["rows"]}
ROW = ROWS["exp(x-1)", 3]


def table(*rows):
    return {"format": "kstage.schedule-table/1", "rows": list(rows)}


def instance(row=ROW):
    return exact.Instance.from_dict(row["witness"]["instance"])


def test_the_stored_table_is_accepted_and_says_what_that_means():
    text = "\n".join(check(STORED))
    assert "'exp(x-1)' at K = 3: from 0.700966 to 0.700969" in text
    for words in ("on the grid or off it", "is not derived here", "its gap is 0", "may break ties adversely"):
        assert words in text
    assert "ties" not in "\n".join(check(table(ROW)))


def test_a_witness_with_gaps_is_said_to_have_them():
    run = exact.solve(exact.example("weighted"), regularizer="exp(x-1)").to_dict()
    lines = check(table(ROWS["exp(x-1)", 2] | {"witness": run, "upper": run["ratio"]}))
    assert "In 1 of the 1 witnesses a stage is optimal only to within its gap, at most 1e-50" in "\n".join(lines)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"lower": Fraction(ROW["lower"]) + Fraction(1, 10**12)}, "lower: claimed .* the multipliers give only"),
        ({"upper": Fraction(ROW["upper"]) - Fraction(1, 10**12)}, "upper: claimed .* the witness's ratio is"),
        ({"lower": "-1"}, "lower: -1 is negative"),
        ({"gamma": "3/4"}, "gamma: claimed 3/4, derived 19/27"),
        ({"K": 2, "gamma": "3/4"}, "multipliers: expected 2 numbers, found 3"),
        ({"K": 0}, "K: 0 is not a whole number"),
        ({"K": 101}, "K: 101 is past the limit of 100"),
        ({"cells": 10}, "the multipliers give only"),
        ({"cells": 0}, "cells: 0 is not a whole number"),
        ({"cells": 10**5}, "cells: .* is past the limit"),
        ({"multipliers": [1, 1, 1]}, "the multipliers give only"),
        ({"multipliers": ROW["multipliers"][::-1]}, "the multipliers give only"),
        ({"multipliers": [*ROW["multipliers"][:2], "1.001"]}, "1001/1000 is above 1"),
        ({"multipliers": [*ROW["multipliers"][:2], "-1"]}, "multipliers: -1 is negative"),
        ({"multipliers": []}, "expected 3 numbers, found 0"),
        ({"regularizer": "x"}, "the multipliers give only"),
        ({"regularizer": "exp(x-1); ...; greedy", "lower": 0}, "witness: it is a run of another schedule"),
        ({"regularizer": "x; x"}, "is for 2 stages, but K is 3"),
        ({"regularizer": "1-x"}, "f.1. must be 1"),
        ({"regularizer": None}, "regularizer: expected the text of a schedule"),
        ({"witness": ROWS["exp(x-1)", 2]["witness"], "upper": 1}, "witness: its instance has K = 2"),
        ({"witness": ROWS["paper(2)", 3]["witness"]}, "another schedule, 'paper.2.'"),
        ({"witness": STORED}, "witness: expected the format kstage.run/1"),
        ({"witness": None}, "witness: expected an object"),
        ({"witness": ROW["witness"] | {"ratio": "1/2"}, "upper": "1/2"}, "witness: ratio: claimed 1/2"),
        ({"witness": ROW["witness"] | {"digits": 49}}, "to 49 digits, and 50 are needed"),
        ({"tight": True}, "the field 'tight' does not belong here"),
    ],
)
def test_a_forged_field_is_rejected(change, reason):
    with pytest.raises(Rejected, match=reason):
        check(table(ROW | change))


@pytest.mark.parametrize("field", ROW)
def test_each_field_is_needed(field):
    with pytest.raises(Rejected, match=f"the field '{field}' is missing"):
        check(table({key: value for key, value in ROW.items() if key != field}))


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (table(), "an empty table establishes nothing"),
        (table(ROW, ROW | {"regularizer": " exp(x-1) "}), "the row is repeated"),
        (table(ROW) | {"digits": 6}, "'digits' does not belong here"),
        (table(ROW, ROWS["paper(2)", 3] | {"lower": "0.51"}), r"^'paper\(2\)' at K = 3: lower"),
    ],
)
def test_a_forged_table_is_rejected(document, reason):
    with pytest.raises(Rejected, match=reason):
        check(document)


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: exact.solve(instance(), "batched-greedy"), "any other follows no schedule"),
        (lambda: exact.solve(instance(), integral=True, regularizer="exp(x-1)"), "any other follows no schedule"),
        (lambda: exact.solve(instance()), "another schedule, 'paper'"),
        (lambda: exact.solve(instance().as_configuration(), regularizer="exp(x-1)"), "expected a matching instance"),
    ],
    ids=["baseline", "integral", "paper", "configuration"],
)
def test_an_honest_run_of_something_else_is_no_witness(make, reason):
    with pytest.raises(Rejected, match=reason):
        check(table(ROW | {"witness": make().to_dict(), "upper": 1}))


def test_a_sloppy_run_proves_no_upper_bound():
    offline, arrival = [{"id": "a"}], {"id": "u", "neighbors": ["a"]}
    one = exact.Instance.from_dict({"model": "matching", "offline": offline, "stages": [[arrival]]})
    allocation, schedule = {"u": {"a": Fraction(3, 4)}}, read_schedule("exp(x-1)", 1)
    stage = Stage(
        1, 1, "matching", one.stages[0], State.empty(one.offline), allocation, Fraction(3, 50), None, schedule
    )
    sloppy = certified_run(one, "regularized", 1, [stage]).to_dict()
    row = ROWS["exp(x-1)", 1] | {"lower": 0, "upper": "3/4"}
    for change, reason in [
        ({}, "50 are needed"),
        ({"digits": 50}, "the gap 3/50 is above"),
        ({"gaps": [0]}, "derived"),
    ]:
        with pytest.raises(Rejected, match=reason):
            check(table(row | {"witness": sloppy | change}))


def test_the_same_schedule_may_be_spelled_another_way():
    assert check(table(ROW | {"regularizer": "e^(x-1); exp(-1+x); ..."}))


def test_too_large_a_grid_is_refused_before_any_work(monkeypatch):
    monkeypatch.setattr("proofs_check.certificates.trajectories.cheapest_origins", lambda *_: pytest.fail("begun"))
    row = ROW | {"regularizer": "greedy", "K": 100, "gamma": exact.gamma(100)}
    with pytest.raises(Unreadable, match="100 stages on a grid of 65,536 cells"):
        check(table(row | {"cells": 65536, "multipliers": ["1/2"] * 100}))
