"""Small documents that would take minutes or gigabytes are refused, and long honest ones are not."""

import json
import random
from fractions import Fraction as F

import pytest

import exact
from exact.model.numbers import write
from proofs_check import Rejected, check
from proofs_check.certificates import budget
from proofs_check.certificates.budget import Metered
from proofs_check.shared.refusals import Unreadable

TINY = "0." + "0" * 50_000 + "1"


def idle_run(offline, stages, model="matching", **fields):
    thresholds = {vertex["id"]: 0 for vertex in offline}
    return {
        "format": "kstage.run/1",
        "policy": "balance",
        "instance": {"model": model, "offline": offline, "stages": stages},
        "allocation": {},
        "value": 0,
        "offline": {"allocation": {}, "thresholds": thresholds, "value": 0},
        "ratio": 1,
    } | fields


def offer(price, amount=1):
    return [{"id": "c", "offers": [{"to": "v", "price": price, "amount": amount}]}]


def long_counts():
    return idle_run([{"id": "v", "capacity": TINY}], [[{"id": i, "neighbors": []} for i in range(10_000)]])


def long_prices():
    arrivals = [{"id": i, "configurations": offer(i or TINY)} for i in range(5000)]
    return idle_run([{"id": "v"}], [arrivals], "configuration")


def long_holding():
    stages = [[{"id": k, "configurations": offer(k + 1)}] for k in range(3000)]
    shares = {str(k): {"c": 1} for k in range(3000)}
    return idle_run([{"id": "v", "capacity": 3000}], stages, "configuration", allocation=shares)


def tied(K, **fields):
    """A gap of 0 that is true, so that no rounding can decide it."""
    offline = [{"id": j, "weight": w, "capacity": "7e3000"} for j, w in (("a", 2), ("b", 2), ("c", 1))]
    stages = [[{"id": "u", "count": 2, "neighbors": ["a", "b", "c"]}]] + [[]] * (K - 1)
    shares, zeros = {"u": {"a": 1, "b": 1}}, dict.fromkeys("abc", 0)
    best = {"allocation": shares, "thresholds": zeros, "value": 4}
    claims = {"policy": "regularized", "allocation": shares, "value": 4, "digits": 50, "gaps": [0] * K}
    return idle_run(offline, stages, **claims) | {"offline": best, "thresholds": zeros} | fields


def long_powers():
    return tied(390, guarantee="1/2")


def long_series():
    return tied(1, regularizer="exp(x-1)", thresholds=[None], gaps=[TINY])


def long_sums():
    rng = random.Random(1)
    variables = [{"id": name, "cost": 0, "lower": None, "upper": None} for name in "xyz"]
    rows = [{"id": str(n), "terms": dict.fromkeys("xyz", 1), "relation": "<=", "limit": 1} for n in range(1000)]
    program = {"sense": "max", "constant": 0, "variables": variables, "rows": rows}
    values = {name: write(F(1, rng.getrandbits(40_000) | 1)) for name in "xyz"}
    return {"format": "kstage.lp/1", "status": "optimal", "program": program, "value": 1, "values": values, "duals": {}}


def long_loads():
    row = dict.fromkeys(("gamma", "decimal", "gain", "lower", "upper", "mu"), 0)
    row |= {"K": 1000, "maximisers": [f"1/{m}" for m in range(1, 1001)], "xi": [TINY] + ["1e-4"] * 999}
    return {"format": "kstage.table/1", "digits": 1, "rows": [row]}


@pytest.fixture
def small_budget(monkeypatch):
    """A fiftieth of the budget, for documents that are as much smaller."""
    monkeypatch.setattr(budget, "BASE_UNITS", budget.BASE_UNITS // 50)


@pytest.mark.parametrize(
    "make", [long_counts, long_prices, long_holding, long_powers, long_series, long_sums, long_loads]
)
def test_a_costly_document_is_refused(make, small_budget):
    with pytest.raises(Unreadable, match="would pass the limit of work"):
        check(make())


def test_the_limit_can_be_lifted(small_budget, kstage):
    text = json.dumps(long_counts())
    refused = kstage("check", "-", stdin=text)
    assert (refused.code, "--unlimited" in refused.err) == (2, True)
    assert kstage("check", "-", "--unlimited", stdin=text).code == 0


@pytest.mark.parametrize(
    "make",
    [
        lambda: exact.solve(exact.example("hard", 30)),
        lambda: exact.solve(exact.example("auction", size=60)),
        lambda: exact.solve(exact.example("auction", 2, size=8), digits=2000),
        lambda: exact.solve(exact.example("graph", size=100), regularizer="exp(x-1)"),
        lambda: exact.table(range(1, 40)),
        lambda: exact.solve_lp(exact.factor_revealing_lp(40)),
    ],
)
def test_an_honest_document_pays_its_way_by_its_length(make, monkeypatch):
    document = make().to_dict()
    monkeypatch.setattr(budget, "BASE_UNITS", 0)
    assert check(document)


def test_a_false_gap_is_rejected_with_no_exact_power(small_budget):
    document = long_powers()
    document["instance"]["offline"][2]["weight"] = 3
    document |= {"offline": document["offline"] | {"allocation": {"u": {"c": 2}}, "value": 6}, "ratio": "2/3"}
    with pytest.raises(Rejected, match=r"^stage 1: claimed a gap of at most 0, derived 1\.26\d+ \(rounded\)"):
        check(document)


def test_a_gap_that_no_precision_separates_is_undecided():
    with pytest.raises(Unreadable, match="the gap cannot be told from the 0 claimed"):
        check(tied(1, regularizer="exp(x-1)", thresholds=[None]))


def test_work_is_paid_for_before_it_is_done():
    with budget.budget(None), pytest.raises(Unreadable, match="limit of work"):
        (Metered(2, 3) + 1) ** 10**12
    with pytest.raises(Unreadable, match="more memory than there is"), budget.budget(None):
        raise MemoryError


@pytest.mark.parametrize(
    "make",
    [
        lambda: exact.solve(exact.example("auction", 2, size=8), regularizer="exp(x-1)"),
        lambda: exact.solve_lp(exact.factor_revealing_lp(4)),
    ],
)
def test_a_certificate_that_costs_more_than_its_length_is_padded(make, monkeypatch):
    assert "padding" not in make().to_dict()
    monkeypatch.setattr(budget, "BASE_UNITS", 0)
    monkeypatch.setattr(budget, "UNITS_PER_CHARACTER", 10)
    document = json.loads(json.dumps(make().to_dict()))
    assert check(document)
    with pytest.raises(Unreadable, match="limit of work"):
        check(document | {"padding": document["padding"][20:]})
    with pytest.raises(Rejected, match=r"^padding: expected nothing but spaces"):
        check(document | {"padding": "checked by hand"})
