"""Tables and runs of other schedules: both checkers give the same verdict, and a rejection gives its reason."""

import json
from fractions import Fraction

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import exact
from proofs_check.verified import running
from tests.verified.documents import agreed, changed, instance, verdict

pytestmark = pytest.mark.usefixtures("built")
SCHEDULES = [
    "exp(x-1)",
    "e^(7/2*x - 3.5)",
    "exp(100*(x-1))",
    "exp((x-1)/1e9)",
    "x",
    "x^40",
    "2*x - 1",
    "((3*x-1)^3 + 1)/9",
    "greedy",
    "greedy; x^2; ...; exp(2*(x-1))",
    "paper(2)",
    "paper(7)",
]


@pytest.fixture
def table(kstage):
    return lambda *arguments: json.loads(kstage("table", *arguments, "--json").out)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_honest_runs_and_tables_of_a_schedule(schedule, table):
    for seed in range(6):
        given = instance(seed, ("matching", "configuration")[seed % 2])
        if given.K > 1 or "..." not in schedule:
            assert agreed(exact.solve(given, regularizer=schedule, digits=5 + 9 * seed).to_dict()) == 0
    assert agreed(table("2..3", "--regularizer", schedule)) == 0


@pytest.mark.parametrize("digits", [1, 2, 60])
def test_honest_tables_of_gamma(table, digits):
    assert agreed(table("1..12", "--digits", digits)) == 0


IDLE = {
    "format": "kstage.run/1",
    "policy": "regularized",
    "instance": {"model": "matching", "offline": [], "stages": [[], []]},
    "offline": {"allocation": {}, "thresholds": {}, "value": 0},
} | {"allocation": {}, "value": 0, "ratio": 1, "digits": 9, "gaps": [0, 0], "thresholds": [None, None]}
PIECES = [*"xxx120e()+-*/^;…−· \xa0", ".5", "1e1", "exp(", "**", "...", "paper", "greedy", "(x-1)", "/2", "(1+x)"]


@given(st.lists(st.sampled_from(PIECES), max_size=7).map("".join))
@example("-(-x)^3")
@example("2^-1*(1+x)")
@example("x^2^2")
@example("x^(4/2) * 01")
@example("(x^2 - 1/2)^3*4 + 1/2")
@example("(2*x - 1)^2")
@example("x - (x - 1/3)^2*x*(1 - x)*40")
@example("x^41")
@example("exp(101*(x-1))")
@example("e^+(x-1)")
@example(" paper ( 03 ) ")
@example("x; ...; ...")
@example("x;x;x")
@settings(max_examples=300, suppress_health_check=list(HealthCheck))
def test_schedules_are_read_alike(text):
    agreed(IDLE | {"regularizer": text})


@pytest.mark.parametrize(
    ("field", "value", "reason"),
    [
        ("lower", "2/3", "K = 2: lower: claimed 2/3, derived 3/4"),
        ("decimal", "0.7", "K = 2: decimal: 7/10 is not 3/4 rounded to 1 places"),
        ("gain", "0.2", "K = 2: gain: 1/5 is not"),
        ("xi", ["1/2", "1/3"], "K = 2: xi: claimed 1/3, derived 1/2"),
        ("maximisers", ["1", "1/3"], "K = 2: a maximiser: claimed 1/3, derived 1/2"),
        ("mu", "5", "K = 2: mu: claimed 5, derived 4"),
    ],
)
def test_a_false_row_of_gamma(table, field, value, reason):
    code, said = verdict(running.check, changed(table(2, "--digits", 1), ("rows", 0, field), value))
    assert code == 1 and reason in said, said


def test_false_rows_of_a_schedule(table):
    honest, other = table(2, "--regularizer", "exp(x-1)"), table(2, "--regularizer", "x")["rows"][0]
    row = honest["rows"][0]
    for field, value, reason in [
        ("lower", str(Fraction(row["lower"]) + Fraction(1, 10**9)), "but the multipliers give only"),
        ("cells", 16, "but the multipliers give only"),
        ("multipliers", ["1/2", "1/2"], "but the multipliers give only"),
        ("multipliers", ["2", "1"], "multipliers: 2 is not in [0, 1]"),
        ("upper", row["lower"], "but the witness's ratio is"),
        ("gamma", "2/3", "gamma: claimed 2/3, derived 3/4"),
        ("witness", row["witness"] | {"digits": 49}, "to 49 digits, and 50 are needed"),
        ("witness", row["witness"] | {"regularizer": "exp(2*(x-1))"}, "claimed a gap of at most"),
        ("witness", other["witness"], "it is a run of another schedule"),
    ]:
        forged = changed(honest, ("rows", 0, field), value)
        assert agreed(forged) == 1
        said = verdict(running.check, forged)[1]
        assert said.startswith("'exp(x-1)' at K = 2: ") and reason in said, said
