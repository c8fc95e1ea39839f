"""`kstage export`: an LP, or its certificate, for other tools."""

from dataclasses import replace
from typing import Annotated

import typer

from exact.cli.inputs import Reading, reads_instance
from exact.cli.terminal import JsonFlag, json_text, progress
from exact.errors import InputError
from exact.model.examples import MAX_HARD_STAGES
from exact.model.numbers import describe, read_whole

FORMATS = ("lp", "vipr", "json")


@reads_instance
def command(
    file: Annotated[
        str | None,
        typer.Argument(metavar="INSTANCE", help="An instance file, as for `kstage solve`; - for standard input."),
    ] = None,
    factor_revealing: Annotated[
        str | None, typer.Option("--factor-revealing", metavar="K", help="Export the upper bound's LP for K stages.")
    ] = None,
    form: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="lp|vipr|json",
            help="The LP itself, or the certificate of its optimum. By default the suffix of --output, or else lp.",
        ),
    ] = None,
    as_json: JsonFlag = False,
    output: Annotated[str, typer.Option("--output", metavar="FILE", help="Write here, not to standard output.")] = "-",
    *,
    reading: Reading,
) -> None:
    """Write an instance's offline LP, or the factor-revealing LP, for other tools.

    An LP file keeps every digit, so an exact solver finds our optimum. A vipr certificate is for viprchk, and a json
    one for `kstage check`.
    """
    from exact.bounds.factor_revealing import factor_revealing_lp
    from exact.bounds.offline_lp import offline_lp
    from exact.lp.solution import solve_lp
    from exact.writers.lp_text import lp_text
    from exact.writers.output import check_output, write_whole
    from exact.writers.vipr import vipr_text

    if (file is None) == (factor_revealing is None):
        raise InputError("give an instance file or --factor-revealing K, and only one of them")
    form = _format(form, as_json, output)
    inputs = [] if file is None else reading.paths(file)
    check_output(output, inputs)
    if file is not None:
        if reading.stages is None and reading.window is None:
            # The offline LP knows no batches, so a note about them would only distract.
            reading = replace(reading, stages=1)
        program = offline_lp(reading.load(file))
    else:
        reading.require_unused("an instance file")
        program = factor_revealing_lp(read_whole(factor_revealing, "--factor-revealing", 1, MAX_HARD_STAGES))
    if form == "lp":
        text = lp_text(program)
    else:
        with progress() as report:
            report("solving the LP")
            solution = solve_lp(program)
        text = vipr_text(solution) if form == "vipr" else json_text(solution.to_dict())
    write_whole(output, text, inputs)


def _format(asked: str | None, as_json: bool, output: str) -> str:
    if asked is not None and asked not in FORMATS:
        raise InputError(f"--format: expected lp, vipr or json, found {describe(asked)}")
    if as_json and asked not in (None, "json"):
        raise InputError(f"--json contradicts --format {asked}")
    return "json" if as_json else asked or next((form for form in FORMATS if output.lower().endswith(f".{form}")), "lp")
