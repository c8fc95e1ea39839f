"""`kstage judge`."""

from typing import TYPE_CHECKING, Annotated

import typer

from exact.cli.inputs import InstanceFile, Reading, reads_instance
from exact.cli.options import Regularizer
from exact.cli.solve import POLICY_HELP
from exact.cli.streams import ending_at_once
from exact.cli.terminal import FAILS, HOLDS, UNDECIDED, JsonFlag, progress, say, say_columns, say_json
from exact.errors import InputError

if TYPE_CHECKING:
    from exact.oracle.judging import Judgement

EXIT_CODES = {"pass": HOLDS, "fail": FAILS, "undecided": UNDECIDED}

Tolerance = Annotated[
    str,
    typer.Option(metavar="NUMBER", help="The shortfall allowed in a stage, as a share of the value; 0 for exact code."),
]
Policy = Annotated[
    str,
    typer.Option(
        metavar="NAME",
        help=f"What it should be. {POLICY_HELP}The name any asks only for feasibility.",
    ),
]


@reads_instance
def command(
    file: InstanceFile,
    allocation: Annotated[
        str, typer.Argument(metavar="ALLOCATION", help="Its allocation as JSON or CSV; - for standard input.")
    ],
    policy: Policy = "regularized",
    regularizer: Regularizer = None,
    tolerance: Tolerance = "1e-6",
    as_json: JsonFlag = False,
    *,
    reading: Reading,
) -> None:
    """Judge another implementation's output, stage by stage."""
    from exact.oracle.feasibility import read_tolerance
    from exact.oracle.judging import judge
    from exact.oracle.standards import read_standard
    from exact.oracle.wording import as_flag, hints

    read_standard(policy, regularizer)
    allowed = read_tolerance(tolerance)
    if file == allocation == "-":
        raise InputError("only one of the instance and the allocation can come from standard input")
    instance = reading.load(file)
    amounts = reading.load_allocation(allocation, instance)
    with ending_at_once(), progress() as report:
        judgement = judge(instance, amounts, allowed, policy=policy, regularizer=regularizer, progress=report)
        report("trying the other policies")
        advice = hints(judgement, as_flag)
    if as_json:
        say_json(judgement.to_dict())
    else:
        _print_judgement(judgement)
        say(*([""] if advice else []), *advice)
    raise typer.Exit(EXIT_CODES[judgement.verdict])


def _print_judgement(judgement: "Judgement") -> None:
    from exact.oracle.figures import figure
    from exact.oracle.standards import THE_PAPERS
    from exact.oracle.wording import explain

    say_columns(*judgement._rows())
    feasible = "yes" if judgement.feasible else "no"
    if repair := max(stage.repair for stage in judgement.stages):
        feasible += f"; the figures are for the allocation repaired, by at most {figure(repair, 3)} in an amount"
    say(
        "", f"feasible   {feasible}", f"value      {figure(judgement.value)}", f"optimum    {figure(judgement.optimum)}"
    )
    whose = "" if judgement.standard == THE_PAPERS else ", for the paper's algorithm"
    say(f"ratio      {figure(judgement.ratio)}")
    say(f"guarantee  Γ({judgement.instance.K}) = {figure(judgement.guarantee)}{whose}")
    say("", *explain(judgement))
