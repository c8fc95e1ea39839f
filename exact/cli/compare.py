"""`kstage compare`."""

import textwrap
from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated

import typer

from exact.cli.formats import Format, read_format, say_layout
from exact.cli.inputs import InstanceFile, Reading, reads_instance
from exact.cli.options import Digits, Plot, Regularizers, read_range
from exact.cli.solve import LINE_WIDTH, POLICY_HELP
from exact.cli.streams import ending_at_once
from exact.cli.terminal import JsonFlag, note, progress, say, say_json
from exact.errors import InputError
from exact.model.display import counted
from exact.model.instance import Instance
from exact.model.numbers import describe, read_digits, with_decimal

if TYPE_CHECKING:
    from exact.policies.comparison import Comparison

WORTH_WORKERS = 20_000
"""With fewer choices than this, over all the cuts, starting more processes takes longer than it saves."""


@reads_instance
def command(
    file: InstanceFile,
    stages: Annotated[
        str | None,
        typer.Option(
            metavar="RANGE", help="Cut the arrivals, in order, into K batches for each K: 4, 1..10 or 2,5,20."
        ),
    ] = None,
    window: Annotated[
        str | None,
        typer.Option(metavar="WIDTHS", help="Form the batches from a stage column of times: 15min, or 1min,5min,1h."),
    ] = None,
    policy: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help=f"Repeat it to choose the policies; by default, the first five. {POLICY_HELP}"
        ),
    ] = None,
    regularizer: Regularizers = None,
    seed: Annotated[int | None, typer.Option(metavar="S", help="The seed of --policy ranking.")] = None,
    digits: Digits = 50,
    form: Format = "text",
    plot: Plot = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Worker processes; by default one for each core, if the work is long."),
    ] = None,
    as_json: JsonFlag = False,
    *,
    reading: Reading,
) -> None:
    """Run several policies on the same arrivals, and certify each run.

    Give several values of --stages or --window to see what waiting for larger batches earns.
    """
    from exact.cli.workers import read_jobs, workers
    from exact.policies.comparison import Batching, compare_batchings
    from exact.policies.registry import read_policy
    from exact.regularizers.schedules import parse_regularizer
    from exact.writers.plots import check_plot

    # Whatever is wrong with the options is said before a large file is read.
    form, processes = read_format(form, as_json), read_jobs(jobs)
    read_digits(digits)
    check_plot(plot, reading.paths(file))
    for text in regularizer or ():
        parse_regularizer(text)
    for name in policy or ():
        read_policy(name)
    counts = [] if stages is None else read_range(stages)
    widths = [] if window is None else list(dict.fromkeys(width.strip() for width in window.split(",")))
    if counts and widths:
        raise InputError("--stages and --window are two ways to form the batches; give one of them")

    with ending_at_once():
        instances = reading.load_each(file, stages=counts, windows=widths)
    batchings = list(map(Batching, instances, widths) if widths else map(Batching, instances))
    choices = sum(len(arrival.choices) for instance in instances for arrival in instance.arrivals())
    if jobs is None and choices < WORTH_WORKERS:
        processes = 1
    with workers(processes) as pool, nullcontext() if pool else ending_at_once(), progress() as report:
        comparison = compare_batchings(batchings, digits, regularizer, policy or None, seed, pool, report)

    for text in dict.fromkeys(text for text, _ in comparison.left_out):
        unfit = ", ".join(str(K) for other, K in comparison.left_out if other == text)
        note(f"note: {describe(text)} has no run for K = {unfit}, which its entries do not fit")
    _print_comparison(comparison, instances[0], form)
    if plot is not None:
        comparison.plot(plot)


def _print_comparison(comparison: "Comparison", instance: Instance, form: str) -> None:
    from exact.policies.runs import DISPOSAL_MEANS
    from exact.writers.comparison_tables import disposal_layout

    disposes = any(row.disposed for row in comparison.rows)
    if form != "text":
        if form == "json":
            say_json(comparison.to_dict())
        else:
            say_layout(comparison.layout(), form)
        if disposes:
            most = max(comparison.rows, key=lambda row: row.disposed)
            amounts = f"{with_decimal(most.disposed)} of the {with_decimal(most.sent)} that it sent"
            note(f"note: {most.name} with K = {most.K} disposed of {amounts}. {DISPOSAL_MEANS}")
        return

    vertices = counted(len(instance.offline), "offline vertex", "offline vertices")
    heading = f"{instance.model.capitalize()} model, {vertices}"
    remarks = [
        f"The offline optimum is {with_decimal(comparison.optimum)}. The independent checker has accepted every run."
    ]
    if comparison.is_sweep:
        say(f"{heading}. Each ratio is the share of the offline optimum that a policy earns.", "")
        remarks.append("Γ(K) is what regularized, the paper's algorithm, guarantees on every instance with K batches.")
    else:
        say(f"{heading}, K = {instance.K}", "")
    say_layout(comparison.layout(), form, *remarks)
    if not disposes:
        return
    meaning = textwrap.wrap(DISPOSAL_MEANS, LINE_WIDTH)
    if comparison.is_sweep:
        say("", "The share of what was sent that was disposed of:", "")
        say_layout(disposal_layout(comparison.rows), form, *meaning)
    else:
        say("", *meaning)
