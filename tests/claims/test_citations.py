"""A claim is credited to Coq only by theorems that exist and that speak of the paper's formulas. No Coq is needed."""

import shutil

import pytest

import exact
from exact.claims.registry import CLAIMS
from proofs_check import Rejected
from proofs_check.claims import citations
from proofs_check.coq.kernel import SOURCES, THEOREMS

STATEMENTS = (SOURCES / "Statements.v").read_text(encoding="utf-8")


def test_every_theorem_cited_is_stated_proved_and_audited():
    exact.verify(claim="gamma-values")
    cited, proved = (
        {name for claim in CLAIMS.values() for name in claim.coq},
        (SOURCES / "Theorems.v").read_text("utf-8"),
    )
    assert "lemma_3" in cited
    for name in cited:
        assert name in THEOREMS
        assert f"\nDefinition {name} : Prop" in STATEMENTS
        assert f"\nTheorem {name} : Statements.{name}.\n" in proved


@pytest.mark.parametrize(
    ("printed", "wrong", "reason"),
    [
        ("then (1 - (1 - x) / m) ^ m else", "then -5 else", "Coq's f is f_k: −5 = .* is not shown"),
        ("let m := (K - k)%nat in if", "let m := (K - k + 1)%nat in if", "does not define f once"),
        ("else indicator (equals x 1).", "else 0.", "does not define f once"),
        (":= 1 - (1 - 1 / K) ^ K.", ":= 1 - (1 - 1 / K) ^ (K + 1).", "Coq's Gamma"),
        (":= K ^ K.", ":= K ^ (K - 1).", "Coq's size_V"),
        ("^ (k - 1) * size_N K.", "^ k * size_N K.", "Coq's size_V"),
        ("size_V K k / K else", "size_V K k / (K + 1) else", "Coq's size_U"),
        (":= K ^ K.", ":= K ^ .", "is not arithmetic"),
    ],
)
def test_a_false_definition_in_coq_is_found(monkeypatch, tmp_path, printed, wrong, reason):
    assert printed in STATEMENTS
    (tmp_path / "Statements.v").write_text(STATEMENTS.replace(printed, wrong), encoding="utf-8")
    monkeypatch.setattr(citations, "SOURCES", tmp_path)
    with pytest.raises(Rejected, match=reason):
        citations.same_formulas()


def test_the_guarantee_falls_with_either_f(monkeypatch, tmp_path, misprint):
    with monkeypatch.context() as patch:
        shutil.copytree(SOURCES, tmp_path, dirs_exist_ok=True)
        (tmp_path / "Statements.v").write_text(STATEMENTS.replace("(1 - (1 - x) / m) ^ m else", "-5 else"), "utf-8")
        patch.setattr(citations, "SOURCES", tmp_path)
        (found,) = exact.verify(2, claim="guarantee").claims
        assert (found.status, found.basis) == ("undecided", "none")
    misprint("regularizer", "-5")
    with pytest.raises(Rejected, match="Coq's f is f_k"):
        citations.same_formulas()


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("Multipliers.v", None, "Multipliers.v is missing"),
        ("Statements.v", None, "Statements.v is missing"),
        ("_CoqProject", None, "_CoqProject is missing"),
        ("NoGap.v", "", "NoGap.v is empty"),
        ("Theorems.v", "(* later *)", "does not have the theorem lemma_3"),
    ],
)
def test_proofs_that_are_not_there_prove_nothing(monkeypatch, tmp_path, name, text, reason):
    shutil.copytree(SOURCES, tmp_path, dirs_exist_ok=True)
    (tmp_path / name).unlink()
    if text is not None:
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(citations, "SOURCES", tmp_path)
    (found,) = exact.verify(claim="Lemma 3").claims
    assert found.status == "undecided"
    assert reason in found.evidence[0]
