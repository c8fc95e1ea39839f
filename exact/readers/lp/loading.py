"""From a file to a LinearProgram. The content says which format it is, whatever the suffix."""

import re

from exact.lp.linear_program import LinearProgram
from exact.model.numbers import describe
from exact.model.paths import FilePath, input_name, naming
from exact.readers.files import read_text
from exact.readers.lp.builder import SENSE, Broken, Builder, numbered_lines
from exact.readers.lp.cplex import read_cplex
from exact.readers.lp.mps import read_mps
from exact.readers.options import python_caller
from proofs_check.support.collector import collector_paused

_STARTS_MPS = re.compile(r"\s*(\*|(name|rows|objsense?|objname)(\s|$))", re.IGNORECASE)
_STARTS_LP = re.compile(rf"\s*(\\|({SENSE}|problem|subject\s+to)\b)", re.IGNORECASE)


def _read(text: str, name: str) -> Builder:
    if _STARTS_MPS.match(text):
        return read_mps(text)
    if _STARTS_LP.match(text):
        return read_cplex(text)
    line, first = next(((line, content.strip()) for line, content in numbered_lines(text) if content.strip()), (1, ""))
    cause = f"expected NAME or ROWS (an MPS file), or Maximize or Minimize (a CPLEX LP file), found {describe(first)}"
    if first.startswith(("/*", "//")):
        cause += "; lp_solve's own format is not read, so write it as MPS"
    elif first.startswith(("VER ", "% ")):
        cause += "; a VIPR certificate is for viprchk"
    elif first.startswith("{") or name.lower().endswith(".csv"):
        cause += "; `kstage export` writes an instance's LP, and `kstage check` reads a certificate"
    raise Broken(line, cause)


@collector_paused()
def load_lp_with_notes(path: FilePath, relax: bool, encoding: str | None) -> tuple[LinearProgram, list[str]]:
    """The program, and what was assumed in reading it. Each note starts with the file's name."""
    notes: list[str] = []
    text, name = read_text(path, encoding, notes), input_name(path)
    with naming(name):
        builder = _read(text, name)
        return builder.program(relax), [f"{name}: {note}" for note in notes + builder.notes()]


def load_lp(path: FilePath, *, relax: bool = False, encoding: str | None = None) -> LinearProgram:
    """The linear program in an MPS file, fixed or free, or a CPLEX LP file, with no number rounded.

    `-` is standard input. Integer variables are an error, unless `relax` asks for the LP relaxation. `encoding` names
    the code page of a file that is not Unicode. Whatever had to be assumed is issued as a UserWarning. Raises
    InputError.

    >>> import exact, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "third.lp")
    ...     _ = path.write_text("Maximize\\n x\\nSubject To\\n most: 3 x <= 0.1\\nEnd\\n")
    ...     exact.solve_lp(exact.load_lp(path)).value
    Fraction(1, 30)
    """
    with python_caller() as notes:
        program, assumed = load_lp_with_notes(path, relax, encoding)
        notes += assumed
    return program
