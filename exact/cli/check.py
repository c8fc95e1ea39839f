"""`kstage check`."""

from functools import partial
from typing import Annotated

import typer

from exact.cli.terminal import FAILS, JsonFlag, progress, say, say_json
from exact.errors import InputError, Undecided
from proofs_check import Rejected, check
from proofs_check.shared.refusals import Unreadable
from proofs_check.support.collector import collector_paused


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A run, table or LP certificate; - for standard input.")],
    as_json: JsonFlag = False,
    verified: Annotated[
        bool, typer.Option("--verified", help="Use the checker that Coq has proved. It is built on first use.")
    ] = False,
    unlimited: Annotated[bool, typer.Option("--unlimited", help="Lift the limit on the work of checking.")] = False,
) -> None:
    """Check a certificate again, from the document alone."""
    from exact.model.paths import input_name
    from exact.readers.files import read_json
    from proofs_check.verified import building, running

    try:
        with progress() as report, collector_paused():
            document = read_json(file)
            report("checking")
            decide = partial(running.check, report=report) if verified else check
            accepted, lines = True, decide(document, unlimited=unlimited)
    except building.Unavailable as error:
        raise Undecided(str(error)) from None
    except Unreadable as error:
        raise InputError(f"{input_name(file)}: {error}") from None
    except Rejected as error:
        if not as_json:
            raise
        accepted, lines = False, [str(error)]
    if not as_json:
        say("Accepted.", *lines, *["This was decided by the checker that Coq has proved."] * verified)
        return
    say_json({"format": "kstage.check/1", "accepted": accepted, "verified": verified, "reasons": lines})
    if not accepted:
        raise typer.Exit(FAILS)
