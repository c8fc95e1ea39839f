import json

import pytest

from exact.claims import errata
from proofs_check import Rejected
from proofs_check.claims import citations


@pytest.mark.slow
def test_the_main_theorems_come_first_and_every_witness_is_computed(kstage):
    done = kstage("errata")
    assert done.code == 0
    assert done.out.startswith("The paper's main theorems hold,")
    for witness in ("= −1/4", "is −2 and the formula gives −4", "3.7%", "4.6%", "The optima are 1/2 and 1"):
        assert witness in done.out


def test_json_says_what_holds_instead(kstage):
    claims = json.loads(kstage("errata", "--json").out)["claims"]
    assert [claim["status"] for claim in claims] == ["refuted"] * 9
    assert all(claim["instead"] and claim["evidence"] for claim in claims)


def test_a_witness_that_falls_is_undecided(kstage, monkeypatch):
    monkeypatch.setattr(errata, "MEANS", {"generous": ("0.8", "0.8", "0.9")})
    done = kstage("errata", "--claim", "five-percent")
    assert done.code == 3
    assert "no scenario gains less than 5%" in done.out


def test_the_main_theorems_are_not_taken_for_granted(kstage, monkeypatch):
    def fail():
        raise Rejected("a step is not shown")

    monkeypatch.setattr(citations, "same_formulas", fail)
    done = kstage("errata", "--claim", "symmetry")
    assert done.code == 3
    assert "could not be established" in done.out


def test_a_claim_that_is_no_erratum(kstage):
    done = kstage("errata", "--claim", "gamma")
    assert (done.code, done.err) == (2, "error: claim: gamma is not an erratum\n")
