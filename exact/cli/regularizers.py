"""kstage regularizers"""

from typing import Annotated

import typer

from exact.cli.formats import say_formulas
from exact.cli.options import Plot
from exact.cli.terminal import JsonFlag, say_json
from exact.errors import InputError
from exact.model.numbers import equals, read_stages


def command(
    K: Annotated[str, typer.Argument(metavar="K", help="The number of stages.")],
    expand: Annotated[bool, typer.Option("--expand", help="Multiply the polynomials out.")] = False,
    plot: Plot = None,
    json: JsonFlag = False,
) -> None:
    """Print f_k and F_k for K stages, as the paper's recursion gives them, with each step's maximiser."""
    from exact.regularizers.derivation import MOST_EXPANDED, describe_regularizers
    from exact.regularizers.recursion import gamma
    from exact.writers.plots import check_plot, plot_regularizers

    stages = read_stages(K)
    if expand and stages > MOST_EXPANDED:
        raise InputError(f"--expand: K is past the limit of {MOST_EXPANDED}; the factored form has no such limit")
    check_plot(plot)
    document = describe_regularizers(stages, expand)
    if plot is not None:
        plot_regularizers(plot, stages)
    if json:
        say_json(document)
        return
    rows = [(str(row["k"]), row["f"], row["F"], row.get("maximiser", "")) for row in document["regularizers"]]
    say_formulas(
        ("k", "f_k(x)", "F_k(x)", "maximiser y"),
        rows,
        "f_k(x) is the largest (1 − y)·f_(k+1)(x + y) over 0 ≤ y ≤ 1 − x, and each maximum is checked to be global.",
        f"F_k is its integral from 0. Γ({stages}) = 1 − max (1 − y)·f_1(y) {equals(gamma(stages))}.",
    )
