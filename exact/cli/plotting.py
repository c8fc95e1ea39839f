"""The option of every command that draws. It calls `exact.formats.plots.check_plot` first, and draws last."""

from typing import Annotated

import typer

Plot = Annotated[
    str | None,
    typer.Option("--plot", metavar="FILE", help="Save a figure as .png, .svg or .pdf. Needs the extra 'plot'."),
]
