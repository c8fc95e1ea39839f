"""How `verify` and `errata` print a claim."""

from __future__ import annotations

import re
from fractions import Fraction
from textwrap import TextWrapper
from typing import TYPE_CHECKING, Annotated

import typer

from exact.cli.terminal import printable, say
from exact.model.numbers import show, with_decimal

if TYPE_CHECKING:
    from exact.claims.report import Finding

WIDTH = 100
_LONE_FRACTION = re.compile(r"(?:^|(?<= ))(?<![-+−] )−?[0-9]{1,20}/[1-9][0-9]{0,19}(?=$|[.,;:](?: |$)| (?![-+−≈]))")
"""A fraction that is a whole value, and no term or factor of one."""

ClaimOption = Annotated[
    str | None,
    typer.Option(
        "--claim",
        metavar="NAME",
        help="Show one statement's evidence: give 'Lemma 3', a title, a LaTeX label or an id.",
    ),
]


def with_decimals(text: str) -> str:
    def beside(found: re.Match[str]) -> str:
        value = Fraction(found[0].replace("−", "-"))
        return found[0] + with_decimal(value).removeprefix(show(value)).replace("-", "−")

    return _LONE_FRACTION.sub(beside, text)


def say_wrapped(text: str, first: str = "") -> None:
    """`text` after the label `first`, with later lines under its start. No word or short bracket is cut."""
    glued = re.sub(
        r"\([^()]{1,40}\)| ≈ ", lambda bracket: bracket[0].replace(" ", "\0"), printable(with_decimals(text))
    )
    wrapper = TextWrapper(WIDTH, first, " " * len(first), break_long_words=False, break_on_hyphens=False)
    say(*(line.replace("\0", " ") for line in wrapper.wrap(glued)))


def say_steps(found: Finding) -> None:
    for number, step in enumerate(found.evidence, 1):
        say_wrapped(step, f"{number:>4}. ")
