"""Small documents that would take hours or gigabytes end in good time, and long honest ones are accepted."""

import json
import lzma
import random
import subprocess
import sys
import threading
import time
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact
from exact.model.numbers import write
from proofs_check import Rejected, check
from proofs_check.shared.refusals import Unreadable
from proofs_check.support import guard, sizes
from proofs_check.support.hashing import well_hashed
from tests.certificates.makers import certificate

INPUTS = Path(__file__).parent / "inputs"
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
    return tied(900, guarantee="1/2")


def long_series():
    return tied(1, regularizer="exp(x-1)", thresholds=[None], gaps=[TINY])


def long_sums():
    rng = random.Random(1)
    variables = [{"id": name, "cost": 0, "lower": None, "upper": None} for name in "xyz"]
    rows = [{"id": str(n), "terms": dict.fromkeys("xyz", 1), "relation": "<=", "limit": 1} for n in range(1000)]
    program = {"sense": "max", "constant": 0, "variables": variables, "rows": rows}
    values = {name: write(F(1, rng.getrandbits(100_000) | 1)) for name in "xyz"}
    return {"format": "kstage.lp/1", "status": "optimal", "program": program, "value": 1, "values": values, "duals": {}}


def long_loads():
    row = dict.fromkeys(("gamma", "decimal", "gain", "lower", "upper", "mu"), 0)
    row |= {"K": 1000, "maximisers": [f"1/{m}" for m in range(1, 1001)], "xi": [TINY] + ["1e-4"] * 999}
    return {"format": "kstage.table/1", "digits": 1, "rows": [row]}


def stored(name):
    return json.loads(lzma.decompress((INPUTS / f"{name}.json.xz").read_bytes()))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (long_counts, "capacities, counts and shares would share a denominator of 50,001 digits"),
        (long_prices, "prices would share a denominator of 50,001 digits"),
        (long_powers, "an exact value of a regularizer would have"),
        (long_series, "an exponential would be needed to 50,001 digits"),
        (long_sums, "the sums over them would have denominators of"),
        (long_loads, "the loads ξ would share a denominator of"),
    ],
)
def test_what_sizes_show_to_be_costly_is_refused_with_no_wait(make, cause, monkeypatch):
    monkeypatch.setattr(sizes, "MOST_DIGITS_HELD", 10**8)
    with pytest.raises(Unreadable, match=f"{cause}.*--unlimited lifts it"):
        check(make())


def test_the_limit_of_size_can_be_lifted(kstage, monkeypatch):
    monkeypatch.setattr(sizes, "MOST_DIGITS_HELD", 0)
    arrivals = [{"id": i, "neighbors": []} for i in range(1000)]
    text = json.dumps(idle_run([{"id": "v", "capacity": TINY}], [arrivals]))
    refused = kstage("check", "-", stdin=text)
    assert (refused.code, refused.out) == (2, "") and "--unlimited lifts it" in refused.err
    assert kstage("check", "-", "--unlimited", stdin=text).code == 0


@pytest.mark.parametrize("flags", [(), ("--unlimited",)])
def test_the_time_limit_stops_the_work_and_names_its_option(kstage, flags):
    done = kstage("check", "-", "--time-limit", "0.01", *flags, stdin=json.dumps(long_holding()))
    assert (done.code, done.out) == (2, "") and "time limit of 0.01 s; --time-limit SECONDS" in done.err
    assert not any(thread.name == "proofs_check" and not thread.finished.is_set() for thread in threading.enumerate())


def test_the_checker_on_its_own_has_the_time_limit_too():
    command = [sys.executable, "-m", "proofs_check", "-", "--time-limit", "0.01"]
    done = subprocess.run(command, input=json.dumps(long_holding()), capture_output=True, text=True)
    assert done.returncode == 2 and "--time-limit SECONDS" in done.stderr


@pytest.mark.parametrize("seconds", ["0", "-1", "nan"])
def test_a_time_limit_must_be_positive(kstage, seconds):
    done = kstage("check", "-", f"--time-limit={seconds}", stdin="{}")
    assert done.code == 2 and "a positive number of seconds" in done.err


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not report the memory now in use")
def test_the_limit_of_memory_stops_the_work(monkeypatch):
    monkeypatch.setattr(guard, "BASE_MEMORY", 10**7)

    def hoard():
        held = []
        for _ in range(5000):
            held.append(bytearray(b"x") * 10**5)
            time.sleep(0.001)

    with pytest.raises(Unreadable, match=r"more memory.*--unlimited lifts it"):
        guard.run_within(guard.limits_for({}), hoard)


def test_no_solver_depends_on_the_guard(monkeypatch):
    def results():
        run = exact.solve(exact.example("auction", 2, size=8), regularizer="x^2")
        return run.to_dict(), exact.table([2], regularizer="x").to_dict(), exact.table([5]).to_dict()

    expected = results()
    monkeypatch.setattr(guard, "DEFAULT_SECONDS", 1e-9)
    monkeypatch.setattr(guard, "MAX_VALUE_BITS", 0)
    assert results() == expected
    assert not any("padding" in document for document in expected)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["many-stages", "many-prices", "padded", "equal-hashes"])
def test_costly_honest_certificates_need_no_flag(name):
    assert check(stored(name))[0].startswith("The allocation is feasible")


def test_prices_with_one_hash_are_hashed_anew():
    prices = [n * sys.hash_info.modulus for n in range(100)]
    assert well_hashed(prices) == prices
    assert len(set(map(hash, well_hashed(prices)))) == 100


def test_a_false_gap_is_rejected_with_no_exact_power():
    document = long_powers()
    document["instance"]["offline"][2]["weight"] = 3
    document |= {"offline": document["offline"] | {"allocation": {"u": {"c": 2}}, "value": 6}, "ratio": "2/3"}
    with pytest.raises(Rejected, match=r"^stage 1: claimed a gap of at most 0, derived 1\.26\d+ \(rounded\)"):
        check(document)


def test_a_gap_that_no_precision_separates_is_undecided():
    with pytest.raises(Unreadable, match="the gap cannot be told from the 0 claimed"):
        check(tied(1, regularizer="exp(x-1)", thresholds=[None]))


def test_padding_is_read_and_may_claim_nothing():
    document = certificate("optimal lp")
    assert check(document | {"padding": "   "}) == check(document)
    with pytest.raises(Rejected, match=r"^padding: expected nothing but spaces"):
        check(document | {"padding": "checked by hand"})
