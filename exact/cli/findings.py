"""How `verify` and `errata` print a claim."""

from __future__ import annotations

import re
from textwrap import TextWrapper
from typing import TYPE_CHECKING, Annotated

import typer

from exact.cli.terminal import printable, say

if TYPE_CHECKING:
    from exact.claims.report import Finding

WIDTH = 100

ClaimOption = Annotated[
    str | None, typer.Option("--claim", metavar="ID", help="Show this claim alone, with its evidence.")
]


def say_wrapped(text: str, first: str = "") -> None:
    """`text` after the label `first`, with later lines under its start. No word or short bracket is cut."""
    glued = re.sub(r"\([^()]{1,40}\)", lambda bracket: bracket[0].replace(" ", "\0"), printable(text))
    wrapper = TextWrapper(WIDTH, first, " " * len(first), break_long_words=False, break_on_hyphens=False)
    say(*(line.replace("\0", " ") for line in wrapper.wrap(glued)))


def say_steps(found: Finding) -> None:
    for number, step in enumerate(found.evidence, 1):
        say_wrapped(step, f"{number:>4}. ")
