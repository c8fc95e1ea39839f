"""`--format`: a table as text, CSV, Markdown, LaTeX or JSON."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from exact.cli.terminal import say, say_columns
from exact.errors import InputError
from exact.model.display import SIGNS
from exact.model.numbers import describe

if TYPE_CHECKING:
    from exact.writers.ratio_tables import Layout

FORMATS = ("text", "csv", "markdown", "latex", "json")
Format = Annotated[str, typer.Option("--format", metavar="FORMAT", help=f"One of {', '.join(FORMATS)}.")]


def read_format(form: str, as_json: bool) -> str:
    """The format that --format and --json ask for together."""
    if form not in FORMATS:
        raise InputError(f"--format: expected one of {', '.join(FORMATS)}, found {describe(form)}")
    if as_json and form not in ("text", "json"):
        raise InputError(f"--json and --format {form} ask for different outputs; give one of them")
    return "json" if as_json else form


def say_layout(layout: "Layout", form: str, *remarks: str) -> None:
    """Print a table. Only text has room for the remarks."""
    from exact.writers.ratio_tables import csv_lines, latex_lines, markdown_lines

    if form == "text":
        say_formulas(*layout.plain(), *remarks)
    else:
        lines = {"csv": csv_lines, "markdown": markdown_lines, "latex": latex_lines}[form]
        say(*_legible(lines(layout)))


def say_formulas(header: Sequence[str], rows: Sequence[Sequence[str]], *remarks: str) -> None:
    say_columns(_legible(header), map(_legible, rows))
    say("", *_legible(remarks))


def _legible(texts: Sequence[str]) -> Sequence[str]:
    """In ASCII, unless standard output can encode our signs."""
    from exact.writers.ratio_tables import in_ascii

    try:
        "".join(SIGNS).encode(getattr(sys.stdout, "encoding", None) or "utf-8")
    except UnicodeEncodeError:
        return list(map(in_ascii, texts))
    return texts
