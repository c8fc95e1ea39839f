"""The real proofs compile, and the lists of their theorems and files are complete."""

import re
import shutil
import subprocess
from pathlib import Path

from proofs_check.coq.kernel import SOURCES, THEOREMS, compile_proofs


def test_the_proofs_compile_and_their_statements_cannot_be_made_stronger(coqc, tmp_path):
    build = tmp_path / "build"
    result = compile_proofs(keep_in=build)
    assert result.status == "compiled", result.detail
    assert result.axioms == ("sig_forall_dec", "sig_not_dec", "functional_extensionality_dep", "classic")
    shutil.copy(Path(__file__).parent / "Sharpness.v", build)
    command = [coqc, "-q", "-Q", ".", "KStage", "Sharpness.v"]
    done = subprocess.run(command, cwd=build, capture_output=True, encoding="utf-8", timeout=600)
    assert done.returncode == 0, done.stderr


def test_the_theorems_audited_are_all_those_stated():
    stated = re.findall(r"^Definition (\w+) : Prop", (SOURCES / "Statements.v").read_text(encoding="utf-8"), re.M)
    assert stated == list(THEOREMS)


def test_every_file_is_in_the_project_and_leaves_nothing_unproved():
    listed = re.findall(r"^\w+\.v$", (SOURCES / "_CoqProject").read_text(), re.M)
    assert sorted(listed) == sorted(path.name for path in SOURCES.glob("*.v"))
    for name in listed:
        text = (SOURCES / name).read_text(encoding="utf-8")
        assert not re.findall(r"\b(?:Admitted|admit|Axioms?|Parameters?|Conjectures?)\b", text), name


def test_the_manual_names_every_theorem():
    pages = "".join((Path(__file__).parents[2] / "docs" / name).read_text("utf-8") for name in ("paper.md", "coq.md"))
    assert [name for name in THEOREMS if f"`{name}`" not in pages] == []
