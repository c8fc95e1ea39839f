"""kstage errata"""

import typer

from exact.cli.findings import ClaimOption, say_steps, say_wrapped
from exact.cli.terminal import UNDECIDED, JsonFlag, progress, say, say_json


def command(claim: ClaimOption = None, json: JsonFlag = False) -> None:
    """List the paper's statements that do not hold as printed, each with a witness and its repair.

    Every witness is computed afresh. The exit code is 0 when all of them stand.
    """
    from exact.claims.referee import errata

    with progress() as tell:
        report = errata(claim=claim, progress=tell)
    if json:
        say_json(report.to_dict())
    else:
        say_wrapped(report.summary)
        for found in report.claims:
            say("", f"{found.place}: {found.id}")
            say_wrapped(found.statement, "  As printed: ")
            say("  Witness:" if found.status == "refuted" else "  Undecided:")
            say_steps(found)
            say_wrapped(found.instead or "", "  Instead:    ")
        if report.notes:
            say("", "Slips of notation, found by reading and not by computing:")
            for line in report.notes:
                say_wrapped(line, "  - ")
    if not report.ok:
        raise typer.Exit(UNDECIDED)
