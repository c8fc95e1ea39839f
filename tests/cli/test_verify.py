import json

import pytest

from exact.claims import referee
from proofs_check.coq.kernel import Compilation


def claims(done):
    document = json.loads(done.out)
    assert document["format"] == "kstage.report/1"
    return {claim["id"]: claim for claim in document["claims"]}


@pytest.mark.slow
def test_the_opening_lines_give_the_ratio_and_say_that_coq_did_not_run(kstage):
    done = kstage("verify", 3)
    lines = done.out.splitlines()
    assert done.code == 0
    assert lines[0].startswith("Γ(3) = 19/27 is the best ratio") and "(≈ 0.7037)" in lines[0]
    assert lines[1].startswith("Coq did not run")
    assert "verified" not in done.out
    assert len(lines) <= 42
    assert max(map(len, lines)) <= 120
    assert ["Lemma", "3", "proved", "disposal-fills", "Coq"] in [line.split()[:5] for line in lines]


@pytest.mark.slow
@pytest.mark.parametrize(("K", "gamma"), [(1, "1"), (2, "3/4")])
def test_the_smallest_k(kstage, K, gamma):
    done = kstage("verify", K, "--json")
    assert (done.code, json.loads(done.out)["gamma"]) == (0, gamma)
    assert ("online-gap" in claims(done)) == (K > 1)
    assert claims(done)["recursion"]["status"] == "proved"
    assert claims(done)["dual-assignment"]["status"] == "checked"


@pytest.mark.slow
def test_every_k(kstage):
    found = claims(kstage("verify", "--json"))
    assert {claim["status"] for claim in found.values()} == {"proved"}
    assert found["gamma-expansion"]["scope"] == "every K"
    assert all(claim["evidence"] and claim["method"] and claim["place"] for claim in found.values())
    for id, theorem in {
        "guarantee": "theorem_1",
        "upper-bound": "theorem_3",
        "water-filling": "water_filling_guarantee",
        "balance-guarantee": "balance_guarantee",
    }.items():
        assert found[id]["basis"] == "Coq"
        assert any(cited.startswith(f"{theorem}: ") for cited in found[id]["coq"])
        assert not any(step.startswith("So ") for step in found[id]["evidence"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ratio", "code", "status"),
    [
        ("19/27", 0, "proved"),
        ("0.7", 0, "proved"),
        ("19/27 - 1e-40", 0, "proved"),
        ("19/27 + 1e-40", 1, "refuted"),
        ("0.7037037037037037037037037037037037037038", 1, "refuted"),
        ("2", 1, "refuted"),
    ],
)
def test_a_ratio_is_decided_both_ways(kstage, ratio, code, status):
    done = kstage("verify", 3, "--ratio", ratio, "--claim", "ratio", "--json")
    assert (done.code, claims(done)["ratio"]["status"]) == (code, status)


@pytest.mark.slow
def test_a_refuted_ratio_shows_its_witness(kstage):
    done = kstage("verify", 3, "--ratio", "19/27+1e-40")
    assert done.code == 1
    assert done.out.splitlines()[0].endswith("The claim 'ratio' is refuted.")
    assert "A ratio of 19/27+1e-40 can be" in done.out
    assert "an adversary holds every algorithm to Γ(3) = 19/27 ≈ 0.7037" in done.out
    assert "`kstage adversary 3`" in " ".join(done.out.split())
    assert "Witness: on the hard instance" not in done.out


def test_one_claim_in_full(kstage):
    out = kstage("verify", 3, "--claim", "recursion").out
    assert "f_1(x) = ((1 + x)/2)^2, at y = (1 − x)/2" in out
    assert "Proposition 1 (i), Section 2.4, prop:poly" in out
    assert "Coq did not run" in out
    assert "Scope    every K" in kstage("verify", 3, "--claim", "gamma-limit").out


def test_a_users_instance(kstage):
    done = kstage("verify", "--instance", "-", "--json", stdin=kstage("example", "auction", "--size", 15).out)
    assert list(claims(done)) == ["dual-assignment", "multipliers", "disposal", "last-stage"]
    assert claims(done)["disposal"]["scope"] == "your instance (K = 5)"
    assert "decomposition is left out: it is about the matching model." in json.loads(done.out)["notes"]


def test_coq_is_cited_as_compiled_only_if_it_was(kstage, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    absent = kstage("verify", "--claim", "recursion", "--coq")
    assert absent.code == 3
    assert "neither coqc nor rocq" in absent.out
    assert "Coq did not run: it is not installed" in absent.out
    monkeypatch.setattr(referee, "compile_proofs", lambda: Compilation("compiled", "Coq accepted them"))
    compiled = kstage("verify", "--claim", "recursion", "--coq")
    assert compiled.code == 0
    assert "Coq ran just now" in compiled.out


@pytest.mark.slow
@pytest.mark.parametrize(("status", "code"), [("absent", 3), ("failed", 3), ("compiled", 0)])
def test_what_the_kernel_said_decides_the_first_line(kstage, monkeypatch, status, code):
    monkeypatch.setattr(referee, "compile_proofs", lambda: Compilation(status, "as told"))
    done = kstage("verify", 1, "--coq", "--json")
    document, found = json.loads(done.out), claims(done)
    assert done.code == code
    assert ("verified" in document["summary"]) == document["coq_compiled"] == (status == "compiled")
    # Proofs that failed to compile stand behind nothing. `recursion` has a proof of its own, and `guarantee` has none.
    assert (found["recursion"]["status"], found["recursion"]["basis"]) == (
        "proved",
        "words" if status == "failed" else "Coq",
    )
    for id in ("guarantee", "upper-bound", "water-filling", "balance-guarantee"):
        assert found[id]["status"] == ("undecided" if status == "failed" else "proved")
    assert any(claim["coq"] for claim in found.values()) == (status != "failed")


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["0"], "K: expected a whole number from 1 to 10,000"),
        (["three"], "K: 'three' is not a number"),
        (["--ratio", "0.7"], "give the number of stages"),
        (["3", "--ratio", "high"], "ratio: 'high' is not a number"),
        (["3", "--ratio", "1/2 - 1"], "ratio: -1/2 is negative"),
        (["3", "--ratio", "1 +"], "is not a number"),
        (["3", "--claim", "lemma"], "give a number such as 'Lemma 3', or an id"),
        (["--claim", "disposal"], "give K or an instance"),
        (["3", "--claim", "symmetry"], "is one of the errata"),
        (["1", "--claim", "online-gap"], "it is about K ≥ 2"),
        (["3", "--stages", "2"], "--instance, which is not given"),
        (["--instance", "no-such-file.json"], "no-such-file.json"),
    ],
)
def test_bad_input_is_named(kstage, arguments, reason):
    done = kstage("verify", *arguments)
    assert (done.code, done.out) == (2, "")
    assert reason in done.err
