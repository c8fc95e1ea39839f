"""Files in the shapes that people and their tools write. Each line of `cases.jsonl` is a command and its right result.

A case `stops` with exit code 2, `may_stop`, or else succeeds. `says` is a part of standard error. The other fields are
figures of the result, as `FIGURES` finds them.
"""

import json
import shlex
from pathlib import Path

import pytest

INPUTS = Path(__file__).parent / "inputs"
CASES = [json.loads(line) for line in (INPUTS / "cases.jsonl").read_text().splitlines()]
FIGURES = {
    "optimum": lambda result: result["offline"]["value"],
    "value": lambda result: result["value"],
    "K": lambda result: len(result["instance"]["stages"]),
    "first": lambda result: result["instance"]["stages"][0][0]["id"],
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_each_case(kstage, monkeypatch, case):
    monkeypatch.chdir(INPUTS)
    done = kstage(*shlex.split(case["command"]), "--json")
    assert case.get("says", "") in done.err
    if case.get("stops") or (case.get("may_stop") and done.code):
        assert done.code == 2, done.err
        return
    assert done.code == 0, done.err
    for name in FIGURES.keys() & case.keys():
        assert FIGURES[name](json.loads(done.out)) == case[name]
