"""The theorems assume nothing of ours, and the cache holds only whole checkers for the present sources."""

import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from proofs_check.verified import building
from proofs_check.verified.building import SOURCES, THEOREMS, Unavailable, executable


def test_the_theorems_assume_only_the_axioms_of_the_reals(program):
    printed = program.with_suffix(".assumptions").read_text(encoding="utf-8")
    assert printed.startswith(f"{', '.join(THEOREMS)}: only the standard library's axioms for the reals")


def test_the_theorems_audited_are_those_stated_about_the_function_that_is_extracted():
    text = {path.stem: path.read_text(encoding="utf-8") for path in SOURCES.glob("verified/*.v")}
    assert tuple(re.findall(r"Theorem (\w+) : Claims\.\1(?: check)?\.", text["Theorems"])) == THEOREMS
    assert 'Extraction "checker.ml" check ' in text["Extract"]
    assert re.findall(r"^Extract \w+ (\S+)", text.pop("Extract"), re.MULTILINE) == ["Z.gcd", "String.compare"]
    for name, source in text.items():
        assert not re.search(r"\b(Admitted|admit|Axiom|Parameter|Unset|bypass_check|Extract\w*)\b", source), name


@pytest.fixture
def tiny(toolchain, tmp_path, monkeypatch):
    """Sources that build in a moment, and an empty cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "my cache"))
    for folder in ("coq", "verified"):
        (tmp_path / folder).mkdir()
    files = {
        "coq/Fact.v": "Definition fact := I.",
        "verified/Claims.v": "Definition plain_meanings := True. "
        + " ".join(f"Definition {name} (check : nat) := True." for name in THEOREMS[1:]),
        "verified/Checker.v": "Definition check := 0.",
        "verified/Theorems.v": "From KStage Require Import Fact. From Verified Require Claims Checker. "
        + " ".join(f"Definition {name} := fact." for name in THEOREMS),
        "verified/Extract.v": 'From Verified Require Theorems. Require Extraction. Extraction "checker.ml" negb.',
    }
    for name, source in files.items():
        (tmp_path / name).write_text(f"{source}\n")
    (tmp_path / "verified/driver.ml").write_text('let () = print_string "whole"')
    return tmp_path


def output(program):
    return subprocess.run([program], capture_output=True, text=True, check=True).stdout


def test_two_first_uses_build_once_and_a_change_builds_again(tiny, monkeypatch):
    steps = []
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: executable(steps.append, tiny), range(2))
    assert first == second and output(first) == "whole"
    assert sum("coq/Fact.v" in step for step in steps) == 1
    assert executable(pytest.fail, tiny) == first

    def stop(line):
        raise KeyboardInterrupt

    for name in ("coq/Fact.v", "verified/Extract.v", "verified/driver.ml"):
        before = (tiny / name).read_text()
        (tiny / name).write_text(f"{before}\n")
        with pytest.raises(KeyboardInterrupt):
            executable(stop, tiny)
        (tiny / name).write_text(before)
    monkeypatch.setattr(building, "toolchain", lambda: "another Coq")
    with pytest.raises(KeyboardInterrupt):
        executable(stop, tiny)


def test_a_build_that_dies_is_cleared_by_the_next(tiny):
    dies = "executable(lambda line: 'OCaml' in line and os._exit(9), pathlib.Path(sys.argv[1]))"
    code = f"import os, pathlib, sys; from proofs_check.verified.building import executable; {dies}"
    assert subprocess.run([sys.executable, "-c", code, tiny], cwd=SOURCES.parent).returncode == 9
    assert list(building.cache().glob("building-*")) and not list(building.cache().glob("checker-*"))
    assert output(executable(sources=tiny)) == "whole" and not list(building.cache().glob("building-*"))


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("Axiom fact : True.", "assume more than the axioms of the real numbers: Fact.fact : True"),
        ("Definition fact : False := I.", r"did not build \(found Coq .*; tested with Coq 8.16.1\): coqc Fact.v"),
    ],
)
def test_what_is_not_proved_is_not_built(tiny, source, reason):
    (tiny / "coq/Fact.v").write_text(source)
    with pytest.raises(Unavailable, match=reason):
        executable(sources=tiny)
    assert [path.name for path in building.cache().iterdir()] == ["lock"]


def test_a_cache_that_cannot_be_written(tiny):
    (tiny / "my cache").write_text("a file")
    with pytest.raises(Unavailable, match="set XDG_CACHE_HOME"):
        executable(sources=tiny)


def test_a_missing_zarith_is_named(tiny, monkeypatch):
    for tool in ("coqc", "coqdep"):
        (tiny / tool).symlink_to(shutil.which(tool))
    (tiny / "ocamlfind").write_text('#!/bin/sh\n[ "$1" = ocamlopt ]\n')
    (tiny / "ocamlfind").chmod(0o700)
    monkeypatch.setenv("PATH", str(tiny))
    with pytest.raises(Unavailable, match=r"needs Zarith.*libzarith-ocaml-dev"):
        executable(sources=tiny)
