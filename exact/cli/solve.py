"""`kstage solve`."""

import shlex
import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

from exact.cli.inputs import InstanceFile, Reading, reads_instance
from exact.cli.options import Digits, Plot, Regularizer
from exact.cli.streams import ending_at_once
from exact.cli.terminal import JsonFlag, json_text, progress, say, say_columns, say_json
from exact.model.display import counted
from exact.model.numbers import ZERO, equals, read_digits, rounded_down, with_decimal
from exact.policies.registry import policy_help, read_policy
from proofs_check.support.statements import less_the_gaps

if TYPE_CHECKING:
    from exact.policies.runs import Run

# With this many digits, the gaps cannot show in a guarantee that is printed as a short decimal.
AMPLE_DIGITS = 12
POLICY_HELP = policy_help()
SEED_HELP = "The seed of --integral, or of a random policy; by default 0."
LINE_WIDTH = 100


@reads_instance
def command(
    file: InstanceFile,
    policy: Annotated[str, typer.Option(metavar="NAME", help=POLICY_HELP)] = "regularized",
    regularizer: Regularizer = None,
    digits: Digits = 50,
    integral: Annotated[
        bool,
        typer.Option("--integral", help="Round each batch at random as it comes. The guarantee is then on average."),
    ] = False,
    seed: Annotated[int | None, typer.Option(metavar="S", help=SEED_HELP)] = None,
    certificate: Annotated[str | None, typer.Option(metavar="OUT", help="Save the run's certificate.")] = None,
    csv: Annotated[str | None, typer.Option(metavar="OUT", help="Save the allocation as CSV.")] = None,
    plot: Plot = None,
    as_json: JsonFlag = False,
    *,
    reading: Reading,
) -> None:
    """Run a policy on an instance, find the best allocation in hindsight, and certify both.

    --plot draws the loads of the offline vertices, stage by stage.
    """
    from exact.policies.rounding import read_seed
    from exact.policies.runs import solve
    from exact.regularizers.schedules import parse_regularizer
    from exact.writers.allocation_csv import allocation_csv
    from exact.writers.output import check_output, write_whole
    from exact.writers.plots import check_plot

    read_digits(digits)
    read_seed(read_policy(policy), integral, seed)
    parse_regularizer(regularizer)
    inputs = reading.paths(file)
    outputs = [path for path in (certificate, csv) if path is not None]
    for n, path in enumerate(outputs):
        check_output(path, [*inputs, *outputs[:n]])
    check_plot(plot, [*inputs, *outputs])
    with ending_at_once():
        instance = reading.load(file)
    with ending_at_once(), progress() as report:
        run = solve(instance, policy, digits, integral=integral, seed=seed, regularizer=regularizer, progress=report)
    if certificate is not None:
        write_whole(certificate, json_text(run.to_dict()), inputs)
    if csv is not None:
        write_whole(csv, allocation_csv(run.instance, run.allocation), inputs)
    if as_json:
        say_json(run.to_dict())
    elif "-" not in outputs:
        _print_run(run)
    if plot is not None:
        run.plot(plot)


def _print_run(run: "Run") -> None:
    instance = run.instance
    name = run.name
    if run.plan is not None:
        name += f", rounded with seed {run.seed}"
    elif run.seed is not None:
        name += f" with seed {run.seed}"
    vertices = counted(len(instance.offline), "offline vertex", "offline vertices")
    say(f"Policy {name}, {instance.model} model, {vertices}, K = {instance.K}", "")
    say_columns(*run._rows())
    say(
        "",
        f"value      {with_decimal(run.value)}",
        f"optimum    {with_decimal(run.optimum)}",
        f"ratio      {with_decimal(run.ratio)}",
    )
    if run.plan is None:
        _print_guarantee(run)
    else:
        _print_expectation(run)
    if instance.model == "configuration" and run.disposed:
        _print_disposal(run)
    say("", "The independent checker has accepted this run.")


def _print_guarantee(run: "Run") -> None:
    from proofs_check.certificates.schedule_tables import MAX_K

    K = run.instance.K
    if run.guarantee:
        say(f"guarantee  Γ({K}) {equals(run.guarantee)}")
        gaps = sum((stage.gap or ZERO for stage in run.stages), ZERO)
        really = rounded_down(less_the_gaps(run.guarantee, run.value, gaps))
        if really != rounded_down(run.guarantee) and run.digits < AMPLE_DIGITS:
            say(f"           {really}, once the gaps are allowed for")
    elif run.regularizer and K <= MAX_K:
        table = f"kstage table {K} --regularizer {shlex.quote(run.regularizer)}"
        say(f"guarantee  none in this run; `{table}` certifies the schedule's")
    else:
        say("guarantee  none")


def _print_expectation(run: "Run") -> None:
    """What a rounded run earns on average, which takes the place of a guarantee."""
    plan, mean = run.plan, run.expectation
    if plan is None or mean is None or mean.B is None:
        say("guarantee  none: whole copies can earn nothing here")
        return
    say("guarantee  none for one draw")
    say(f"B          {with_decimal(mean.B)}, the least capacity over an amount offered to it")
    fractional = f"the fractional run's {with_decimal(plan.value)}"
    say(f"expected   value ≥ (1 − 1/(2√B))·({fractional}) ≥ {rounded_down(mean.value)}")
    if mean.share is None:
        return
    base = "the optimum"
    if plan.instance != run.instance:
        sizes = "counts and capacities" if run.instance.model == "matching" else "counts"
        base = f"{with_decimal(mean.optimum)}, the optimum with {sizes} rounded down"
    say(f"           share ≥ (1 − 1/(2√B))·Γ({run.instance.K}), less the gaps: {rounded_down(mean.share)} of {base}")


def _print_disposal(run: "Run") -> None:
    from exact.policies.runs import DISPOSAL_MEANS

    disposed, sent, worth = map(with_decimal, (run.disposed, run.sent, run.disposed_value))
    say(f"disposed   {disposed} of the {sent} sent, worth {worth}")
    say("", *textwrap.wrap(DISPOSAL_MEANS, LINE_WIDTH))
