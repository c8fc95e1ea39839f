"""Both builds refuse unsound proofs. A stand-in project with the real theorems' names keeps these tests quick."""

import os
import shutil
import subprocess

import pytest

from proofs_check.coq.kernel import SOURCES, THEOREMS, compile_proofs

SOUND = "Lemma base : True. Proof. exact I. Qed."
UNSOUND = {
    "axiom": ("Axiom wish : True. Lemma base : True. Proof. exact wish. Qed.", "wish"),
    "namesake": ("Axiom classic : True. Definition base := classic.", "Theorems.classic"),
    "choice": (
        "Require ClassicalEpsilon. Definition base := ClassicalEpsilon.epsilon (inhabits I) (fun _ => True).",
        "constructive_indefinite_description",
    ),
    "admitted": ("Lemma base : True. Admitted.", "base"),
    "unguarded": (
        "Unset Guard Checking. Fixpoint loop (n : nat) : True := loop n. Definition base := loop 0.",
        "is assumed to be guarded",
    ),
}
UNPROVED = {
    "missing": ("", "Theorems.gap_bound was not found"),
    "weaker": ("Theorem gap_bound : True. Proof. exact I. Qed.", 'expected to have type "Statements.gap_bound"'),
}


def project(folder, base=SOUND, gap_bound="Theorem gap_bound : Statements.gap_bound. Proof. easy. Qed."):
    """Only `guarantee` uses the lemma `base`. Every statement is true, and no two are the same."""
    settings = [line for line in (SOURCES / "_CoqProject").read_text().splitlines() if not line.endswith(".v")]
    (folder / "_CoqProject").write_text("\n".join([*settings, "Statements.v", "Theorems.v", ""]))
    shutil.copy(SOURCES / "toolchain.py", folder)
    statements = [f"Definition {name} : Prop := True -> {i} = {i}." for i, name in enumerate(THEOREMS)]
    (folder / "Statements.v").write_text("\n".join(statements))
    proofs = {name: f"Theorem {name} : Statements.{name}. Proof. easy. Qed." for name in THEOREMS}
    proofs["guarantee"] = "Theorem guarantee : Statements.guarantee. Proof. now destruct base. Qed."
    proofs["gap_bound"] = gap_bound
    (folder / "Theorems.v").write_text("\n".join(["From KStage Require Statements.", base, *proofs.values()]))
    return folder


def make(folder):
    if not (shutil.which("make") and shutil.which("coq_makefile")):
        pytest.skip("make or coq_makefile is not on the PATH")
    subprocess.run(["coq_makefile", "-f", "_CoqProject", "-o", "Makefile"], cwd=folder, check=True, timeout=600)
    return subprocess.run(["make"], cwd=folder, capture_output=True, text=True, timeout=600)


def test_an_absent_coqc_is_not_a_failure(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    result = compile_proofs()
    assert (result.status, result.detail, result.version) == ("absent", "neither coqc nor rocq is on the PATH", None)


def test_sound_proofs_compile_and_the_sources_stay_as_they_were(coqc, tmp_path):
    before = sorted(project(tmp_path).iterdir())
    result = compile_proofs(tmp_path)
    assert result.status == "compiled"
    assert f"version {result.version}" in subprocess.run([coqc, "--version"], capture_output=True, text=True).stdout
    assert sorted(tmp_path.iterdir()) == before


@pytest.mark.parametrize("kind", UNSOUND)
def test_an_assumption_fails_the_compile(coqc, tmp_path, kind):
    base, culprit = UNSOUND[kind]
    result = compile_proofs(project(tmp_path, base))
    assert result.status == "failed"
    assert result.detail.startswith("the theorems assume more than the axioms of the real numbers")
    assert culprit in result.detail


def test_a_wrong_proof_fails_with_coqs_reason(coqc, tmp_path):
    result = compile_proofs(project(tmp_path, "Lemma base : False. Proof. exact I. Qed."))
    assert result.status == "failed"
    assert "Theorems.v" in result.detail
    assert 'expected to have type "False"' in result.detail
    assert f"found Coq {result.version}; tested with Coq 8.16.1" in result.detail


@pytest.mark.parametrize("kind", UNPROVED)
def test_a_statement_without_its_theorem_fails_the_compile(coqc, tmp_path, kind):
    theorem, reason = UNPROVED[kind]
    result = compile_proofs(project(tmp_path, gap_bound=theorem))
    assert result.status == "failed"
    assert reason in result.detail


def test_a_false_regularizer_fails_the_real_proofs(coqc, tmp_path):
    sources = shutil.copytree(SOURCES, tmp_path / "sources")
    text = (sources / "Statements.v").read_text(encoding="utf-8")
    (sources / "Statements.v").write_text(text.replace("(1 - (1 - x) / m) ^ m else", "-5 else"), encoding="utf-8")
    result = compile_proofs(sources)
    assert result.status == "failed"
    assert result.detail.startswith("coqc Polynomials.v ended with code 1")


def test_a_missing_file_fails_by_name(coqc, tmp_path):
    (project(tmp_path) / "Theorems.v").unlink()
    result = compile_proofs(tmp_path)
    assert result.status == "failed"
    assert "Theorems.v" in result.detail


def test_rocq_is_used_where_there_is_no_coqc(coqc, monkeypatch, tmp_path):
    """The stand-in has Rocq's command line, and the installed Coq behind it."""
    tools = {"compile": coqc, "dep": shutil.which("coqdep")}
    cases = " ".join(f'{word}) exec {path} "$@";;' for word, path in tools.items())
    (tmp_path / "rocq").write_text(
        f"#!/bin/sh\nPATH={os.environ['PATH']}; word=$1; shift; case $word in {cases} esac\n"
    )
    (tmp_path / "rocq").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert compile_proofs(project(tmp_path)).status == "compiled"


def test_a_compile_that_does_not_end_fails(monkeypatch, tmp_path):
    for stand_in in (tmp_path / "coqc", tmp_path / "coqdep"):
        stand_in.write_text("#!/bin/sh\nexec /bin/sleep 600\n")
        stand_in.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    result = compile_proofs(timeout=0.1)
    assert result.status == "failed"
    assert "did not finish in 0.1 s" in result.detail


def test_make_accepts_sound_proofs(coqc, tmp_path):
    done = make(project(tmp_path))
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "Theorems.vo").exists()


@pytest.mark.parametrize("kind", ["axiom", "admitted"])
def test_an_assumption_fails_make_and_leaves_nothing_that_looks_built(coqc, tmp_path, kind):
    base, culprit = UNSOUND[kind]
    done = make(project(tmp_path, base))
    assert done.returncode
    assert "assume more than the axioms of the real numbers" in done.stderr
    assert culprit in done.stderr
    assert not (tmp_path / "Theorems.vo").exists()


def test_a_theorem_weaker_than_its_statement_fails_make(coqc, tmp_path):
    theorem, reason = UNPROVED["weaker"]
    done = make(project(tmp_path, gap_bound=theorem))
    assert done.returncode
    assert reason in " ".join(done.stderr.split())
    assert not (tmp_path / "Theorems.vo").exists()
