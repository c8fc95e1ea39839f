"""`kstage check --verified`: its exit codes, its limits, and long documents."""

import json
import shlex
from fractions import Fraction
from functools import partial

import pytest

from proofs_check.support import guard
from proofs_check.verified import running
from tests.certificates.makers import certificate
from tests.verified.documents import changed, verdict, without_the_duals


def script(tmp_path, monkeypatch, text):
    """Puts a shell script in the place of the checker."""
    path = tmp_path / "checker"
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o700)
    monkeypatch.setattr(running, "executable", lambda report: path)


def test_the_command_accepts_and_rejects(kstage, program):
    text = json.dumps(certificate("configuration run"))
    plain, verified = kstage("check", "-", stdin=text), kstage("check", "--verified", "-", stdin=text)
    proved = without_the_duals(plain.out)
    assert (verified.code, verified.out) == (0, f"{proved}This was decided by the checker that Coq has proved.\n")
    forged = json.dumps(certificate("configuration run") | {"ratio": 2})
    rejected = kstage("check", "--verified", "-", stdin=forged)
    assert (rejected.code, rejected.out) == (1, "") and "rejected: ratio: claimed 2, derived" in rejected.err
    for document, code in ((text, 0), (forged, 1)):
        done = kstage("check", "--verified", "--json", "-", stdin=document)
        answer = json.loads(done.out)
        assert (done.code, answer["accepted"], answer["verified"]) == (code, not code, True)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: {"format": "kstage.run/2"}, "'kstage.run/2' is not that of a certificate"),
        (list, "not a certificate"),
    ],
)
def test_what_is_no_certificate_needs_no_toolchain(kstage, monkeypatch, tmp_path, make, message):
    text = json.dumps(make())
    monkeypatch.setenv("PATH", str(tmp_path))
    done = kstage("check", "--verified", "-", stdin=text)
    assert (done.code, done.out) == (2, "") and message in done.err


def test_without_the_toolchain_it_says_what_to_install(kstage, monkeypatch, tmp_path):
    text = json.dumps(certificate("optimal lp"))
    monkeypatch.setenv("PATH", str(tmp_path))
    done = kstage("check", "--verified", "-", stdin=text)
    assert (done.code, done.out) == (3, "") and "apt-get install coq ocaml-findlib libzarith-ocaml-dev" in done.err


@pytest.mark.parametrize("text", ["", "exit 1", "kill -SEGV $$", r"printf 'saccepted\377smaximum\377n1/1\377'; exit 1"])
def test_a_checker_that_fails_decides_nothing(kstage, monkeypatch, tmp_path, text):
    script(tmp_path, monkeypatch, text)
    done = kstage("check", "--verified", "-", stdin=json.dumps(certificate("optimal lp")))
    assert (done.code, done.out) == (3, "") and "gave no answer" in done.err


def counts(n, count):
    """A baseline's run, in which n arrivals with no edge get nothing."""
    stages = [[{"id": i, "count": count(i), "neighbors": []} for i in range(n)]]
    claims = {"allocation": {}, "value": 0, "ratio": 1, "offline": {"allocation": {}, "thresholds": {}, "value": 0}}
    instance = {"model": "matching", "offline": [], "stages": stages}
    return {"format": "kstage.run/1", "policy": "external", "instance": instance} | claims


def test_past_the_limit_of_time_nothing_is_decided(built, monkeypatch):
    document = changed(certificate("optimal lp"), ("values",), {"x": f"1/{'7' * 190_000}", "y": f"1/1{'3' * 190_000}"})
    rows = [document["program"]["rows"][0] | {"id": str(n)} for n in range(3000)]
    limited = partial(running.check, unlimited=True, time_limit=0.5)
    code, said = verdict(limited, changed(document, ("program", "rows"), rows))
    assert code == 2 and "--time-limit SECONDS" in said


def test_past_the_limit_of_memory_nothing_is_decided_unless_it_is_lifted(kstage, built, monkeypatch):
    text = json.dumps(counts(15_000, lambda _: "1e10000"))
    monkeypatch.setattr(guard, "BASE_MEMORY", 40 * 10**6)
    monkeypatch.setattr(guard, "MEMORY_PER_CHARACTER", 0)
    done = kstage("check", "--verified", "-", stdin=text)
    assert done.code == 2 and "--unlimited lifts it" in done.err
    assert kstage("check", "--verified", "--unlimited", "-", stdin=text).code == 0


def run(offline, stages, allocation, thresholds, value):
    """An optimal run of the algorithm, with gaps of 0."""
    K, best = len(stages), {"allocation": allocation, "value": value}
    instance = {"model": "configuration", "offline": offline, "stages": stages}
    claims = {"ratio": 1, "digits": 9, "gaps": [0] * K, "guarantee": str(1 - Fraction(K - 1, K) ** K)}
    claims |= best | {"thresholds": thresholds, "offline": best | {"thresholds": thresholds}}
    return {"format": "kstage.run/1", "policy": "regularized", "instance": instance} | claims


def user(name, *choices):
    offers = ([{"to": j, "price": price} for j, price in choice] for choice in choices)
    return {"id": name, "configurations": [{"id": c, "offers": listed} for c, listed in enumerate(offers)]}


def many_prices(n):
    stages = [[user(i, [("v", i)]) for i in range(n)], []]
    return run([{"id": "v", "capacity": n}], stages, {i: {0: 1} for i in range(n)}, {"v": 0}, n * (n - 1) // 2)


def many_choices_and_offers(n):
    stages = [[user("wide", [(j, 1) for j in range(n)])], [user("picky", *([(j, 1)] for j in range(n)))]]
    return run([{"id": j} for j in range(n)], stages, {"wide": {0: 1}}, dict.fromkeys(range(n), 1), n)


def many_rows(n):
    variables = [{"id": str(j), "cost": 1, "lower": 0, "upper": None} for j in range(n)]
    ones = dict.fromkeys(map(str, range(n)), 1)
    rows = [{"id": j, "terms": ones if j == "0" else {"0": 1}, "relation": "<=", "limit": n} for j in ones]
    program = {"sense": "max", "constant": "0" * 10 * n, "variables": variables, "rows": rows}
    evidence = {"value": n, "values": ones, "duals": dict.fromkeys(ones, 0) | {"0": 1}}
    return {"format": "kstage.lp/1", "status": "optimal", "program": program} | evidence


@pytest.mark.parametrize("make", [many_prices, many_choices_and_offers, many_rows])
def test_no_list_is_walked_on_the_stack(program, monkeypatch, tmp_path, make):
    """A frame takes 16 bytes or more, so 10,000 do not fit in 128 KiB."""
    script(tmp_path, monkeypatch, f"ulimit -s 128 && exec env -i {shlex.quote(str(program))}")
    code, said = verdict(running.check, make(10_000))
    assert code == 0, said


def test_ties_and_false_gaps_in_many_stages_need_no_exact_powers(built):
    """Exact powers for these gaps of 0 would pass the limit."""
    K, size = 1000, 10**300 + 7
    stages = [[user(k, [("a", 1)], [("b", 1)]) | {"count": 3}] for k in range(K)]
    offline = [{"id": "a", "capacity": size}, {"id": "b", "capacity": 2 * size}]
    document = run(offline, stages, {k: {0: 1, 1: 2} for k in range(K)}, {"a": 0, "b": 0}, 3 * K)
    assert verdict(running.check, document)[0] == 0
    offline[1]["capacity"] = 5000
    code, said = verdict(running.check, document)
    assert code == 1 and "stage 1: claimed a gap of at most 0, derived" in said
