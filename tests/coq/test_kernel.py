"""Both builds refuse unsound proofs. A stand-in project with the real theorems' names keeps these tests quick."""

import shutil
import subprocess

import pytest

from proofs_check.coq.kernel import SOURCES, THEOREMS, compile_proofs

SOUND = "Lemma base : True. Proof. exact I. Qed."
UNSOUND = {
    "axiom": ("Axiom wish : True. Lemma base : True. Proof. exact wish. Qed.", "wish"),
    "admitted": ("Lemma base : True. Admitted.", "base"),
    "unguarded": (
        "Unset Guard Checking. Fixpoint loop (n : nat) : True := loop n. Definition base := loop 0.",
        "loop is assumed to be guarded",
    ),
}


def project(folder, base, unaudited=None):
    """Only `guarantee` uses the lemma `base`."""
    settings = [line for line in (SOURCES / "_CoqProject").read_text().splitlines() if not line.endswith(".v")]
    (folder / "_CoqProject").write_text("\n".join([*settings, "Base.v", "Theorems.v", ""]))
    shutil.copy(SOURCES / "no_axioms.sh", folder)
    (folder / "Base.v").write_text(base)
    lines = ["From KStage Require Import Base."]
    for name in THEOREMS:
        lines.append(f"Theorem {name} : True. Proof. exact {'base' if name == 'guarantee' else 'I'}. Qed.")
        if name != unaudited:
            lines.append(f'Redirect "{name}" Print Assumptions {name}.')
    (folder / "Theorems.v").write_text("\n".join(lines))
    return folder


def make(folder):
    if not (shutil.which("make") and shutil.which("coq_makefile")):
        pytest.skip("make or coq_makefile is not on the PATH")
    subprocess.run(["coq_makefile", "-f", "_CoqProject", "-o", "Makefile"], cwd=folder, check=True, timeout=600)
    return subprocess.run(["make"], cwd=folder, capture_output=True, text=True, timeout=600)


def test_an_absent_coqc_is_not_a_failure(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    result = compile_proofs()
    assert (result.status, result.detail, result.version) == ("absent", "coqc is not on the PATH", None)


def test_sound_proofs_compile_and_the_sources_stay_as_they_were(coqc, tmp_path):
    before = sorted(project(tmp_path, SOUND).iterdir())
    result = compile_proofs(tmp_path)
    assert result.status == "compiled"
    assert f"version {result.version}" in subprocess.run([coqc, "--version"], capture_output=True, text=True).stdout
    assert sorted(tmp_path.iterdir()) == before


@pytest.mark.parametrize("kind", UNSOUND)
def test_an_assumption_fails_the_compile(coqc, tmp_path, kind):
    base, culprit = UNSOUND[kind]
    result = compile_proofs(project(tmp_path, base))
    assert result.status == "failed"
    assert result.detail.startswith("the theorem guarantee rests on assumptions")
    assert culprit in result.detail


def test_a_wrong_proof_fails_with_coqs_reason(coqc, tmp_path):
    result = compile_proofs(project(tmp_path, "Lemma base : False. Proof. exact I. Qed."))
    assert result.status == "failed"
    assert "Base.v" in result.detail
    assert 'expected to have type "False"' in result.detail


def test_a_theorem_left_unaudited_fails_even_beside_an_old_report(coqc, tmp_path):
    (tmp_path / "gap_bound.out").write_text("Closed under the global context\n")
    result = compile_proofs(project(tmp_path, SOUND, unaudited="gap_bound"))
    assert (result.status, result.detail) == ("failed", "Print Assumptions was not run for the theorem gap_bound")


def test_a_missing_file_fails_by_name(coqc, tmp_path):
    (project(tmp_path, SOUND) / "Base.v").unlink()
    result = compile_proofs(tmp_path)
    assert result.status == "failed"
    assert "Base.v" in result.detail


def test_a_compile_that_does_not_end_fails(monkeypatch, tmp_path):
    stand_in = tmp_path / "coqc"
    stand_in.write_text("#!/bin/sh\nexec /bin/sleep 600\n")
    stand_in.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    result = compile_proofs(timeout=0.1)
    assert result.status == "failed"
    assert "did not finish in 0.1 s" in result.detail


def test_make_accepts_sound_proofs(coqc, tmp_path):
    done = make(project(tmp_path, SOUND))
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "Theorems.vo").exists()


@pytest.mark.parametrize("kind", ["axiom", "admitted"])
def test_an_assumption_fails_make_and_leaves_nothing_that_looks_built(coqc, tmp_path, kind):
    base, culprit = UNSOUND[kind]
    done = make(project(tmp_path, base))
    assert done.returncode
    assert "Print Assumptions is not clean for the theorem guarantee" in done.stderr
    assert culprit in done.stderr
    assert not (tmp_path / "Theorems.vo").exists()
