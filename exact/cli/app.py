"""The command's entry point: the list of commands, and how errors become exit codes."""

import sys
from importlib import import_module, metadata
from typing import Annotated

import typer

from exact.cli.streams import prepare_streams, settle_streams
from exact.cli.terminal import BAD_INPUT, FAILS, UNDECIDED, note, say
from exact.errors import InputError, Undecided
from proofs_check.shared.refusals import Rejected, Unreadable

# Each is a module here with a function `command`, which imports its solvers only when it runs.
COMMANDS = {
    "verify": "Decide the paper's claims, for one K or for all.",
    "errata": "List what does not hold as printed, with witnesses.",
    "table": "Print certified ratios Γ(K).",
    "regularizers": "Print f_k and F_k, from the recursion.",
    "solve": "Run the algorithm on an instance, and certify it.",
    "compare": "Compare policies, and see what batching buys.",
    "check": "Check a certificate again.",
    "example": "Print a built-in instance.",
    "lp": "Solve an MPS or CPLEX LP file exactly.",
    "export": "Write an LP or its certificate for other tools.",
    "judge": "Judge another implementation's output.",
    "conform": "Test another implementation live.",
    "adversary": "Hold any algorithm to Γ(K).",
    "vectors": "Write test vectors.",
    "experiment": "Repeat the paper's numerical study.",
}

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for name, summary in COMMANDS.items():
    app.command(name, short_help=summary)(import_module(f"exact.cli.{name}").command)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"kstage {metadata.version('kstage')}")
        raise typer.Exit


@app.callback()
def _kstage(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Certified multi-stage bipartite allocation, after Feng and Niazadeh.

    Exit codes: 0 all holds; 1 a claim, certificate or implementation fails; 2 bad input; 3 undecided.
    """


def main() -> None:
    prepare_streams()
    try:
        _run()
    except (InputError, Unreadable) as error:
        note(f"error: {error}")
        sys.exit(BAD_INPUT)
    except Rejected as error:
        note(f"rejected: {error}")
        sys.exit(FAILS)
    except Undecided as error:
        note(f"undecided: {error}")
        sys.exit(UNDECIDED)
    except MemoryError:
        note("undecided: there is not enough memory")
        sys.exit(UNDECIDED)
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            note(f"error: {error}" if error.filename else f"error: cannot write the output: {error.strerror or error}")
        sys.exit(BAD_INPUT)
    finally:
        settle_streams()


def _run() -> None:
    streams = sys.stdout, sys.stderr
    try:
        app(prog_name="kstage")
    except SystemExit as stop:
        # Typer answers a broken pipe with exit code 1, which here would say that a claim fails, and wraps the streams.
        if isinstance(stop.__context__, BrokenPipeError):
            sys.stdout, sys.stderr = streams
            raise stop.__context__ from None
        sys.stdout.flush()
        raise
