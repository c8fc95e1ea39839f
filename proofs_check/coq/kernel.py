"""Compiles the Coq development and reads what its theorems assume. Standard library only."""

import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from proofs_check.coq import toolchain
from proofs_check.coq.catalogue import THEOREMS

__all__ = ["SOURCES", "THEOREMS", "Compilation", "compile_proofs"]

SOURCES = Path(__file__).parent


@dataclass(frozen=True)
class Compilation:
    """What came of compiling the proofs. `detail` says it in one line for people.

    `version` is Coq's, such as 8.16.1, if it told it. `axioms` are those on which the compiled theorems rest.
    """

    status: Literal["absent", "failed", "compiled"]
    detail: str
    version: str | None = None
    axioms: tuple[str, ...] = ()


def compile_proofs(sources: Path = SOURCES, *, keep_in: Path | None = None, timeout: float = 600) -> Compilation:
    """Compiles a copy of `sources`. It succeeds only if each of THEOREMS is proved as stated, and none assumes more
    than the axioms of the standard library's real numbers.

    The copy is temporary unless `keep_in` names a new folder for it. `timeout` is in seconds, for each file.
    """
    if toolchain.command("coqc") is None:
        return Compilation("absent", toolchain.ABSENT)
    version = toolchain.version(timeout)
    try:
        with tempfile.TemporaryDirectory(prefix="kstage-coq-") as scratch:
            folder = Path(scratch)
            if keep_in is not None:
                # A folder with files in it could hold the compiled files of an earlier build.
                keep_in.mkdir(parents=True)
                folder = keep_in
            flags, files = read_project(sources)
            for name in files:
                shutil.copyfile(sources / name, folder / name)
            toolchain.compile_files(files, flags, folder, timeout=timeout)
            axioms = toolchain.audit_statements(THEOREMS, flags, folder, timeout)
    except (toolchain.Failure, OSError) as failure:
        return Compilation("failed", f"{failure} ({toolchain.versions(version)})", version)
    compiler = "Coq" if version is None else toolchain.product(version)
    detail = f"{compiler} accepted {len(THEOREMS)} theorems, with {toolchain.resting_on(axioms)}"
    return Compilation("compiled", detail, version, axioms)


def read_project(sources: Path) -> tuple[list[str], list[str]]:
    """The compiler's flags and the files. `_CoqProject` lists each file after those that it requires."""
    lines = [line.strip() for line in (sources / "_CoqProject").read_text(encoding="utf-8").splitlines()]
    flags = [word for line in lines if line.startswith("-") for word in line.split()]
    return flags, [line for line in lines if line.endswith(".v")]
