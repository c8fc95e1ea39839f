"""`kstage check`."""

from contextlib import suppress
from functools import partial
from typing import Annotated, Any

import typer

from exact.cli.inputs import Reading, reads_instance
from exact.cli.terminal import FAILS, JsonFlag, progress, say, say_json
from exact.errors import InputError, Undecided
from exact.model.instance import Instance
from exact.model.paths import input_name
from proofs_check import Rejected, check
from proofs_check.certificates.sameness import require_about
from proofs_check.shared.refusals import Unreadable
from proofs_check.support.collector import collector_paused
from proofs_check.support.guard import DEFAULT_SECONDS


@reads_instance
def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A run, table or LP certificate; - for standard input.")],
    as_json: JsonFlag = False,
    verified: Annotated[
        bool, typer.Option("--verified", help="Use the checker that Coq has proved. It is built on first use.")
    ] = False,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help=f"Give up after this long, with exit 2. By default, {DEFAULT_SECONDS}."),
    ] = None,
    unlimited: Annotated[bool, typer.Option("--unlimited", help="Lift the limits of time, memory and size.")] = False,
    instance_file: Annotated[
        str | None,
        typer.Option(
            "--instance",
            metavar="FILE",
            help="Also require that the run is on this instance. The options below say how to read it.",
        ),
    ] = None,
    *,
    reading: Reading,
) -> None:
    """Check a certificate again, from the document alone."""
    from exact.readers.files import read_json
    from proofs_check.verified import building, running

    if time_limit is not None and not time_limit > 0:
        raise InputError(f"--time-limit: expected a positive number of seconds, found {time_limit:g}")
    if instance_file is None:
        reading.require_unused("--instance")
    elif file == "-" and file in reading.paths(instance_file):
        raise InputError("only one file can come from standard input")
    instance = None if instance_file is None else reading.load(instance_file)

    try:
        with progress() as report, collector_paused():
            document = read_json(file)
            report("checking")
            decide = partial(running.check, report=report) if verified else check
            accepted, lines = True, decide(document, unlimited=unlimited, time_limit=time_limit)
            if verified and not as_json:
                lines.append("This was decided by the checker that Coq has proved.")
            if instance is not None and instance_file is not None:
                lines.append(_about(document, instance, input_name(instance_file)))
    except building.Unavailable as error:
        raise Undecided(str(error)) from None
    except Unreadable as error:
        raise InputError(f"{input_name(file)}: {error}") from None
    except Rejected as error:
        if not as_json:
            raise
        accepted, lines = False, [str(error)]

    if not as_json:
        say("Accepted.", *lines)
        return
    say_json({"format": "kstage.check/1", "accepted": accepted, "verified": verified, "reasons": lines})
    if not accepted:
        raise typer.Exit(FAILS)


def _about(certificate: dict[str, Any], instance: Instance, name: str) -> str:
    """Raises Rejected unless the certificate is a run on the instance. A log's arrivals may be merged, or in order."""
    if instance.in_order() is not instance:
        with suppress(Rejected):
            require_about(certificate, instance.in_order().to_dict())
            return f"The run is on the instance in {name}, with its arrivals in the order of the log."
    try:
        require_about(certificate, instance.to_dict())
    except Rejected as difference:
        raise type(difference)(f"the certificate is not about {name}: {difference}") from None
    return f"The run is on the instance in {name}."
