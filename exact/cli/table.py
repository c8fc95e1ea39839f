"""`kstage table`."""

from typing import Annotated

import typer

from exact.cli.formats import Format, read_format, say_layout
from exact.cli.options import Plot, Regularizers, read_range
from exact.cli.terminal import JsonFlag, note, progress, say_json
from exact.model.numbers import describe


def command(
    stages: Annotated[str, typer.Argument(metavar="RANGE", help="The values of K, such as 1..20 or 2,3,10.")],
    form: Format = "text",
    digits: Annotated[
        int | None, typer.Option("--digits", metavar="N", help="Decimal places to round to: 12, or 6 for schedules.")
    ] = None,
    regularizer: Regularizers = None,
    plot: Plot = None,
    json: JsonFlag = False,
) -> None:
    """Print the optimal ratios Γ(K), each with a certified lower and upper bound.

    With --regularizer, the bounds are on that schedule's worst ratio. The JSON form is a certificate for
    `kstage check`.
    """
    from exact.bounds.ratios import ScheduleTable, table
    from exact.writers import ratio_tables
    from exact.writers.plots import check_plot

    form = read_format(form, json)
    check_plot(plot)
    if digits is None:
        digits = ratio_tables.PLACES_SHOWN if regularizer else 12
    with progress() as report:
        found = table(read_range(stages), digits, progress=report, regularizer=regularizer or None)
    remark = f"Both bounds are exact and checked. The decimal and the gain are rounded to {digits} places."
    if isinstance(found, ScheduleTable):
        whose = f" of {found.rows[0].regularizer}" * (len({row.regularizer for row in found.rows}) == 1)
        remark = f"The bounds on the worst ratio{whose} are checked, and rounded outwards to {digits} places."
        for text in dict.fromkeys(text for text, _ in found.left_out):
            counts = ", ".join(str(K) for other, K in found.left_out if other == text)
            note(f"note: {describe(text)} has no row for K = {counts}, which its entries do not fit")
    if form == "json":
        say_json(found.to_dict())
    else:
        say_layout(found.layout(), form, remark)
    if plot is not None:
        found.plot(plot)
