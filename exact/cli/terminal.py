"""What every command prints with: results on standard output, progress on standard error."""

import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from rich.cells import cell_len

from exact.model.progress import Progress

HOLDS, FAILS, BAD_INPUT, UNDECIDED = 0, 1, 2, 3

JsonFlag = Annotated[bool, typer.Option("--json", help="Print the machine-readable document.")]


def printable(text: str) -> str:
    """Users' ids stay text: a control character is shown as its escape."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def say(*lines: str) -> None:
    """Print each argument as one line, with no markup."""
    for line in lines:
        print(printable(line))


def note(line: str) -> None:
    """Print a remark that is not part of the result."""
    print(printable(line), file=sys.stderr, flush=True)


def json_text(document: Any) -> str:
    return json.dumps(document, allow_nan=False) + "\n"


def say_json(document: Any) -> None:
    sys.stdout.write(json_text(document))


def say_columns(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Aligned columns. No cell is wrapped or cut, whatever the terminal's width, since digits matter."""
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (cell + " " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True))
        print("  ".join(cells).rstrip())


@contextmanager
def progress() -> Iterator[Progress]:
    """A spinner on a terminal; elsewhere a line every two seconds, so that quick work stays quiet."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("") as status:
            yield lambda line: status.update(Text(printable(line)))
        return
    last = time.monotonic()

    def report(line: str) -> None:
        nonlocal last
        if time.monotonic() - last >= 2:
            last = time.monotonic()
            note(line)

    yield report
