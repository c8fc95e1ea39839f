"""Finds the installed Coq or Rocq, runs it, and asks it what theorems assume. Standard library only.

Every build of our proofs goes through `audit`, so that one list says which axioms are allowed. `_CoqProject` has
`make` run this file as a script in front of the compiler, which is why it imports nothing from the package.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from graphlib import TopologicalSorter
from itertools import count
from pathlib import Path

TESTED = ("8.16.1",)
"""The versions that have built all the proofs. From version 9, Coq is called Rocq."""

AXIOMS = {
    "sig_forall_dec": "ClassicalDedekindReals",
    "sig_not_dec": "ClassicalDedekindReals",
    "functional_extensionality_dep": "FunctionalExtensionality",
    "classic": "Classical_Prop",
}
"""The axioms on which the standard library's real numbers rest, each with the module that declares it."""

ABSENT = "neither coqc nor rocq is on the PATH"

_ROCQ_COMMANDS = {"coqc": "compile", "coqdep": "dep", "coq_makefile": "makefile"}


class Failure(Exception):
    """Coq could not be run, rejected a file, or found an assumption that is not allowed."""


def command(tool: str) -> list[str] | None:
    """The words that start `coqc`, `coqdep` or `coq_makefile`, or None if the tool is not installed.

    Rocq has one program, `rocq`, in their place. It is used only where there is no `coqc`, so that the tools of two
    installations are never mixed.
    """
    program, words = (tool, []) if shutil.which("coqc") else ("rocq", [_ROCQ_COMMANDS[tool]])
    path = shutil.which(program)
    return None if path is None else [str(Path(path).absolute()), *words]


def run(tool: str, arguments: Sequence[str], folder: Path | None = None, timeout: float | None = None) -> str:
    """Runs one of Coq's tools in `folder`, and returns its standard output. `timeout` is in seconds."""
    start = command(tool)
    if start is None:
        raise Failure(ABSENT if command("coqc") is None else f"{tool} is not on the PATH")
    name = " ".join([Path(start[0]).name, *start[1:], Path(arguments[-1]).name])
    try:
        done = subprocess.run(
            [*start, *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=timeout,
        )
    except subprocess.TimeoutExpired:
        raise Failure(f"{name} did not finish in {timeout:g} s") from None
    except OSError as error:
        raise Failure(f"cannot start {start[0]}: {error.strerror}") from None
    if done.returncode:
        raise Failure(f"{name} ended with code {done.returncode}: {_last_error(done.stderr)}")
    return done.stdout


def compile_files(
    files: Sequence[str],
    flags: Sequence[str],
    folder: Path,
    report: Callable[[str], None] = lambda _: None,
    timeout: float | None = None,
) -> None:
    """Compiles each file after those that it requires. Files that do not depend on each other share the cores."""
    rules = run("coqdep", [*flags, *files], folder, timeout)
    requires = {
        os.path.normpath(target): [os.path.normpath(name) for name in re.findall(r"(\S+\.v)o\b", sources)]
        for target, sources in re.findall(r"^(\S+\.v)o [^:]*:(.*)$", rules, re.MULTILINE)
    }
    graph = TopologicalSorter({name: requires.get(name, []) for name in map(os.path.normpath, files)})
    graph.prepare()
    running: dict[Future[str], str] = {}
    steps = count(1)
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        while graph.is_active():
            for name in graph.get_ready():
                running[pool.submit(run, "coqc", ["-q", "-noglob", *flags, name], folder, timeout)] = name
            for finished in wait(running, return_when=FIRST_COMPLETED).done:
                finished.result()
                report(f"step {next(steps)} of {len(files)}, {running[finished]}")
                graph.done(running.pop(finished))


def _last_error(stderr: str) -> str:
    """Coq's error with its place, on one line, without the warnings before it or the middle of a long goal."""
    place = max(stderr.rfind('File "'), 0)
    text = " ".join(stderr[place:].split())
    return text if len(text) <= 1000 else f"{text[:200]} … {text[-800:]}"


def version(timeout: float = 60) -> str | None:
    """The installed version, such as 8.16.1, or None if there is no compiler that tells it."""
    try:
        printed = run("coqc", ["-print-version"], timeout=timeout).split()
    except Failure:
        return None
    return printed[0] if printed else None


def product(number: str) -> str:
    """A version with its name, such as "Coq 8.16.1" or "Rocq 9.2"."""
    return f"Coq {number}" if number.startswith("8.") else f"Rocq {number}"


def versions(found: str | None) -> str:
    """What to tell someone whose build failed, since the version is the first thing to suspect."""
    installed = "Coq did not tell its version" if found is None else f"found {product(found)}"
    return f"{installed}; tested with {', '.join(map(product, TESTED))}"


def audit(
    require: str, terms: Iterable[str], flags: Sequence[str], folder: Path, timeout: float | None = None
) -> tuple[str, ...]:
    """The axioms on which `terms` rest, in the order of AXIOMS. Any other assumption is a Failure that names it.

    `require` is a command such as "From KStage Require Theorems.", which must load the terms without importing them.
    Coq prints an assumption by the shortest name that reaches it. Only the standard library's modules are imported,
    so an axiom of ours is printed with its module, and cannot pass for one of theirs by taking its name.
    One question about all the terms walks their shared proofs once.
    """
    modules = " ".join(dict.fromkeys(AXIOMS.values()))
    question = [
        require,
        f"From Coq Require Import {modules}.",
        f"Definition audited := (tt, {', '.join(terms)}).",
        "Print Assumptions audited.",
    ]
    with tempfile.TemporaryDirectory(prefix="kstage-audit-") as scratch:
        file = Path(scratch) / "Audit.v"
        file.write_text("\n".join(question), encoding="utf-8")
        printed = run("coqc", ["-q", "-noglob", *flags, str(file)], folder, timeout)
    return allowed_axioms(printed)


def audit_statements(
    names: Iterable[str], flags: Sequence[str], folder: Path, timeout: float | None = None
) -> tuple[str, ...]:
    """`audit`, where Coq also checks that each theorem of Theorems.v proves the statement of the same name."""
    terms = [f"Theorems.{name} : Statements.{name}" for name in names]
    return audit("From KStage Require Statements Theorems.", terms, flags, folder, timeout)


def allowed_axioms(printed: str) -> tuple[str, ...]:
    """Reads an answer to Print Assumptions, in which each entry starts a line and its further lines are indented."""
    entries = [" ".join(entry.split()) for entry in re.split(r"\n(?=\S)", printed.strip())]
    if entries == ["Closed under the global context"]:
        return ()
    if entries[0] != "Axioms:" or len(entries) == 1:
        raise Failure(f"Coq's list of assumptions was not understood: {printed[:1000]!r}")
    names = [entry.partition(" : ")[0] for entry in entries[1:]]
    others = [entry for name, entry in zip(names, entries[1:], strict=True) if name not in AXIOMS]
    if others:
        raise Failure(f"the theorems assume more than the axioms of the real numbers: {'; '.join(others)[:1000]}")
    return tuple(name for name in AXIOMS if name in names)


def resting_on(axioms: Sequence[str]) -> str:
    """Words for what `audit` found."""
    return f"only the standard library's axioms for the reals ({', '.join(axioms)})" if axioms else "no axioms"


def _compile_for_make(compiler: list[str]) -> int:
    """Runs the compiler as `make` asks, and audits Theorems.v once it is compiled.

    A failure here makes `make` delete Theorems.vo. A Makefile.local would hold for only one name of the makefile.
    """
    code = subprocess.run(compiler).returncode
    if code:
        print(f"The build failed ({versions(version())}).", file=sys.stderr)
        return code
    if "Theorems.v" not in compiler or "dep" in compiler:
        return 0
    names = re.findall(r"^Definition (\w+) : Prop", Path("Statements.v").read_text(encoding="utf-8"), re.MULTILINE)
    try:
        axioms = audit_statements(names, ["-Q", ".", "KStage"], Path.cwd())
    except Failure as failure:
        print(f"The build failed ({versions(version())}): {failure}", file=sys.stderr)
        return 1
    print(f"{len(names)} theorems are proved, with {resting_on(axioms)}.")
    return 0


if __name__ == "__main__":
    sys.exit(_compile_for_make(sys.argv[1:]))
