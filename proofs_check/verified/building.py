"""Builds the verified checker from its Coq sources, once for each state of the sources and of the toolchain."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from proofs_check.coq import toolchain as coq

SOURCES = Path(__file__).parents[1]
THEOREMS = ("plain_meanings", "run_sound", "table_sound", "schedule_table_sound", "lp_sound")
INSTALL = "on Debian or Ubuntu, run: apt-get install coq ocaml-findlib libzarith-ocaml-dev"
_FOLDERS = ("-Q", "coq", "KStage", "-Q", "verified", "Verified")
_STATED = [
    f"Theorems.{name} : Claims.{name}" + ("" if name == "plain_meanings" else " Checker.check") for name in THEOREMS
]

Report = Callable[[str], None]


class Unavailable(Exception):
    """The verified checker could not be built or run, so nothing was decided. The message says what to do."""


def toolchain() -> str:
    """What tells this Coq, OCaml and Zarith from others."""
    commands = {tool: coq.command(tool) for tool in ("coqc", "coqdep")}
    found = {tool: words[0] if words else None for tool, words in commands.items()}
    found["ocamlfind"] = shutil.which("ocamlfind")
    if missing := [tool for tool, path in found.items() if path is None]:
        raise Unavailable(
            f"the verified checker needs Coq, OCaml and Zarith (not found: {', '.join(missing)}); {INSTALL}"
        )
    # Starting Coq to ask for its version would take longer than most checks.
    compiler = Path(found["coqc"] or "").resolve()
    marks = [f"{compiler} {compiler.stat().st_size} {compiler.stat().st_mtime_ns}"]
    for name, question in (("ocamlopt", ["ocamlopt", "-version"]), ("Zarith", ["query", "-format", "%v %d", "zarith"])):
        try:
            marks.append(_run(["ocamlfind", *question]))
        except Unavailable:
            raise Unavailable(f"the verified checker needs {name}, which ocamlfind does not find; {INSTALL}") from None
    return "\n".join(marks)


def cache() -> Path:
    home = os.environ.get("XDG_CACHE_HOME", "")
    return Path(home if os.path.isabs(home) else os.path.expanduser("~/.cache")).absolute() / "kstage" / "verified"


def executable(report: Report = lambda _: None, sources: Path = SOURCES) -> Path:
    """The checker for these sources. It is built if the cache lacks it, and appears there only when it is whole."""
    patterns = ("coq/*.v", "coq/toolchain.py", "verified/*.v", "verified/driver.ml", "verified/building.py")
    files = {str(p.relative_to(sources)): p.read_bytes() for pattern in patterns for p in sorted(sources.glob(pattern))}
    key = hashlib.sha256(repr((toolchain(), files)).encode()).hexdigest()[:32]
    target = cache() / f"checker-{key}"
    try:
        if not target.exists():
            _build_once(files, target, report)
    except OSError as error:
        cause = f"{error.strerror}; set XDG_CACHE_HOME to a folder that you can write to"
        raise Unavailable(f"cannot build the verified checker in {target.parent}: {cause}") from None
    return target


def _build_once(files: dict[str, bytes], target: Path, report: Report) -> None:
    import fcntl  # Windows lacks it, and there `toolchain` should speak first.

    target.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with open(target.parent / "lock", "w") as lock:
        report("waiting for another build of the verified checker")
        # The system releases the lock however its holder ends, so any folder found now is from a build that died.
        fcntl.flock(lock, fcntl.LOCK_EX)
        if target.exists():
            return
        for left in target.parent.glob("building-*"):
            shutil.rmtree(left, ignore_errors=True)
        with tempfile.TemporaryDirectory(prefix="building-", dir=target.parent, ignore_cleanup_errors=True) as folder:
            built = _build(files, Path(folder), report)
            with open(built, "rb") as file:
                os.fsync(file.fileno())
            built.with_name("assumptions").replace(target.with_suffix(".assumptions"))
            built.replace(target)


def _build(files: dict[str, bytes], folder: Path, report: Report) -> Path:
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
    try:
        order = coq.run("coqdep", [*_FOLDERS, "-sort", "verified/Extract.v"], folder).split()
        coq.compile_files(order, _FOLDERS, folder, lambda step: report(f"building the verified checker, once: {step}"))
        axioms = coq.audit("From Verified Require Claims Checker Theorems.", _STATED, _FOLDERS, folder)
    except coq.Failure as failure:
        raise Unavailable(f"the verified checker did not build ({coq.versions(coq.version())}): {failure}") from None
    (folder / "assumptions").write_text(f"{', '.join(THEOREMS)}: {coq.resting_on(axioms)}\n", encoding="utf-8")
    report("building the verified checker, once: OCaml")
    compiler = ["ocamlfind", "ocamlopt", "-package", "zarith", "-linkpkg", "-w", "-a", "-inline", "100"]
    _run([*compiler, "checker.mli", "checker.ml", "verified/driver.ml", "-o", "checker"], folder)
    return folder / "checker"


def _run(command: list[str], folder: Path | None = None) -> str:
    try:
        done = subprocess.run(
            command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
        )
    except OSError as error:
        raise Unavailable(f"cannot start {command[0]}: {error.strerror}; {INSTALL}") from None
    if done.returncode:
        said = " ".join(done.stderr.split())[-600:]
        raise Unavailable(f"the verified checker did not build: {command[0]} said: {said}")
    return done.stdout
