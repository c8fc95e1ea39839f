"""A fault anywhere turns the claims that depend on it to refuted or undecided, and leaves the others alone."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import exact
from exact.claims import evidence, referee, theorems
from exact.claims.registry import CLAIMS
from exact.policies import regularized
from exact.regularizers import recursion as regularizers

TINY = Fraction(1, 10**40)
ON_GAMMA = {"gamma", "guarantee", "online-gap"}
ON_RECURSION = {"recursion", *ON_GAMMA}
ON_DUAL = {"printed-dual", "upper-bound"}
BY_COQ = {id for id, claim in CLAIMS.items() if claim.coq}
ON_RUNS = {"hard-run", "example-unweighted", "example-weighted"}
ASYMPTOTIC = {"gamma-values", "gamma-expansion"}


def failing(found):
    assert not found.ok
    assert "best ratio" not in found.summary
    assert found.gamma is None
    return {claim.id: claim.status for claim in found.claims if claim.status not in ("proved", "checked")}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "wrong", "expected"),
    [
        ("base", "true - TINY", ON_RECURSION | BY_COQ | ASYMPTOTIC | {"hard-run"}),
        ("gamma", "true + TINY", ON_GAMMA | ASYMPTOTIC | ON_DUAL | ON_RUNS | BY_COQ),
        ("mu", "true + TINY", ON_DUAL),
    ],
)
def test_faults_for_every_k(misprint, name, wrong, expected):
    misprint(name, wrong)
    assert failing(exact.verify()) == dict.fromkeys(expected, "undecided")


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes", [{"degree": 3}, {"maximiser": regularizers.Affine(Fraction(1, 2) + TINY, Fraction(-1, 2))}]
)
def test_a_wrong_step_for_the_given_k(monkeypatch, changes):
    chain = [regularizers.after_steps(steps) for steps in range(4)]
    chain[2] = replace(chain[2], **changes)
    monkeypatch.setattr(regularizers, "_CHAIN", chain)
    # The cache must not keep a Γ from the wrong chain.
    monkeypatch.setattr(regularizers, "_gamma", regularizers._gamma.__wrapped__)
    assert failing(exact.verify(3)).keys() >= ON_RECURSION


def test_a_raised_gamma_for_the_given_k(monkeypatch):
    true = regularizers._gamma
    monkeypatch.setattr(regularizers, "_gamma", lambda K: true(K) + TINY)
    found = failing(exact.verify(3, ratio=Fraction(19, 27) + TINY))
    assert found["gamma"] == found["ratio"] == "refuted"
    assert found.keys() >= ON_GAMMA | {"hard-run", "dual-assignment"}
    assert "recursion" not in found


@pytest.mark.slow
def test_a_perturbed_dual_for_the_given_k(misprint):
    misprint("mu", "true - TINY")
    found = failing(exact.verify(3, ratio="0.71"))
    assert found == {"printed-dual": "refuted", "upper-bound": "undecided", "ratio": "undecided"}


def test_a_perturbed_dual_on_runs(monkeypatch):
    honest = evidence.variables

    def perturbed(stage):
        found = honest(stage)
        return replace(found, alpha={i: alpha + TINY for i, alpha in found.alpha.items()})

    monkeypatch.setattr(evidence, "variables", perturbed)
    found = failing(exact.verify(instance=exact.example("weighted")))
    assert found == dict.fromkeys(["dual-assignment", "multipliers", "last-stage"], "undecided")


def test_nothing_is_verified_while_the_solver_has_the_wrong_degree(monkeypatch):
    honest = regularized.solve_regularized

    def wrong(model, state, batch, curve, digits):
        return honest(model, state, batch, replace(curve, degree=curve.degree + 1), digits)

    monkeypatch.setattr(regularized, "solve_regularized", wrong)
    found = exact.verify(3)
    statuses = {claim.id: claim.status for claim in found.claims}
    assert (statuses["guarantee"], statuses["dual-assignment"], statuses["disposal"]) == ("proved", *["undecided"] * 2)
    assert not found.ok
    assert "best ratio" not in found.summary


@pytest.mark.slow
def test_reports_and_findings_show_their_answer_briefly():
    found, wrong = exact.verify(2), exact.errata(claim="last-beta")
    assert repr(found).startswith("<Report: Γ(2) = 3/4 is the best ratio")
    assert "Coq did not run" in repr(found)
    assert repr(found.claims[0]).startswith("<Finding: recursion is proved (Coq). The recursion gives")
    assert max(map(len, map(repr, [found, wrong, *found.claims, *wrong.claims]))) < 240
    assert "<td>checked</td><td>disposal</td><td>computed</td>" in found._repr_html_()
    assert "<td>The sum is over τ alone, for the j at hand.</td>" in wrong._repr_html_()
    assert "= −1/4.</td>" in wrong.claims[0]._repr_html_()


def test_a_precision_out_of_reach_is_undecided(monkeypatch):
    def give_up(*_, **__):
        raise exact.Undecided("reached 20 digits")

    monkeypatch.setattr(evidence, "solve", give_up)
    (found,) = exact.verify(3, claim="disposal").claims
    assert (found.status, found.evidence) == ("undecided", ("Not decided: reached 20 digits.",))


def test_the_registry_is_consistent():
    for claim in CLAIMS.values():
        assert set(claim.needs) <= CLAIMS.keys()
        assert (claim.instead is not None) == (claim.reach == "errata")


@pytest.mark.slow
def test_gamma_past_pythons_limit_on_digits():
    found = exact.verify(2000, claim="gamma")
    assert found.ok
    assert "≈0.632212547854" in found.claims[0].evidence[-1]


@pytest.mark.slow
def test_a_smaller_k_is_reported(monkeypatch):
    for module in (referee, theorems):
        monkeypatch.setattr(module, "MOST_HARD_STAGES", 4)
    found = exact.verify(12)
    scopes = {claim.id: claim.scope for claim in found.claims}
    assert found.ok
    assert "the smaller K = 4" in scopes["hard-run"]
    assert "(K = 10)" in scopes["disposal"]
    assert sum("smaller K" in note for note in found.notes) == 2


def test_the_docs_have_a_row_for_every_claim():
    page = (Path(__file__).parents[2] / "docs" / "paper.md").read_text(encoding="utf-8")
    assert [id for id in CLAIMS if f"`{id}`" not in page] == []


@pytest.mark.slow
def test_every_numbered_statement_is_proved_in_coq_in_the_papers_order():
    proved = [found for found in exact.verify().claims if found.basis == "Coq" and found.status == "proved"]
    numbers = dict.fromkeys(found.number.partition(" (")[0] for found in proved)
    assert [number for number in numbers if not number.startswith(("Section", "Remark", "Algorithm"))] == [
        *("Proposition 1", "Theorems 1 and 2", "Proposition 2", "Lemma 1", "Lemma 2", "Lemma 3", "Corollary 1"),
        *("Lemma 4", "Theorem 3", "Proposition 3"),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["Lemma 3", "LEMMA 3", "lem. 3", "lemma3", "disposing smallest price", "lem:preempt monotone"]
)
def test_a_statement_is_found_by_number_title_or_label(name):
    assert [found.id for found in exact.verify(2, claim=name).claims] == ["disposal-fills", "disposal"]


@pytest.mark.slow
def test_a_statement_brings_its_parts_and_points_to_its_errata():
    assert len(exact.verify(claim="Proposition 1").claims) == 5
    assert [found.id for found in exact.verify(claim="prop 1 (ii)").claims] == ["convexity"]
    assert "errata --claim saturation" in exact.verify(claim="Proposition 2").notes[0]
    assert [(found.id, found.status) for found in exact.errata(claim="Corollary 1").claims] == [
        ("corollary-index", "refuted")
    ]


def test_an_unknown_name_fails_before_coq_is_started(monkeypatch):
    monkeypatch.setattr(referee, "compile_proofs", pytest.fail)
    with pytest.raises(exact.InputError, match="'Lemma 9' is unknown"):
        exact.verify(3, claim="Lemma 9", coq=True)
