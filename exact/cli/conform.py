"""`kstage conform`."""

import hashlib
import shlex
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from exact.cli.inputs import Reading, reads_instance
from exact.cli.judge import EXIT_CODES, Policy, Tolerance
from exact.cli.options import Regularizer
from exact.cli.terminal import JsonFlag, note, progress, say, say_columns, say_json
from exact.errors import InputError
from exact.model.instance import Instance
from exact.model.numbers import write

DEFAULT_TOLERANCE, DEFAULT_TIMEOUT = "1e-6", 30.0

Timeout = Annotated[float, typer.Option(metavar="SECONDS", help="The time allowed for each answer.")]


@reads_instance
def command(
    program: Annotated[
        list[str], typer.Argument(metavar="-- COMMAND...", help="Your program and its arguments. No shell is used.")
    ],
    model: Annotated[
        str | None, typer.Option("--model", metavar="MODEL", help="matching or configuration; both by default.")
    ] = None,
    policy: Policy = "regularized",
    regularizer: Regularizer = None,
    seed: Annotated[int, typer.Option(help="The seed of the random cases.")] = 0,
    hard: Annotated[bool, typer.Option("--hard", help="Add near-ties and wide scales.")] = False,
    instance: Annotated[str | None, typer.Option(metavar="FILE", help="Run this instance and no other.")] = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    timeout: Timeout = DEFAULT_TIMEOUT,
    save: Annotated[
        str | None, typer.Option(metavar="OUT", help="Where a failing instance goes, instead of this folder.")
    ] = None,
    as_json: JsonFlag = False,
    *,
    reading: Reading,
) -> None:
    """Test another implementation live, one batch at a time.

    Your program reads JSON Lines on its standard input. An instance starts with {"model", "K", "offline"}, which gets
    no answer. K lines {"stage", "batch"} follow; answer each with one line, {arrival: {choice: amount}}, and flush.
    """
    from exact.model.paths import input_name
    from exact.oracle.cases import Case
    from exact.oracle.conformance import check_timeout, plan_cases, run_plan
    from exact.oracle.feasibility import read_tolerance
    from exact.oracle.outcomes import findings, report
    from exact.oracle.process import Program
    from exact.oracle.standards import read_standard
    from exact.oracle.wording import as_flag
    from exact.writers.output import check_output

    allowed, standard = read_tolerance(tolerance), read_standard(policy, regularizer)
    check_timeout(timeout)
    if save == "-":
        raise InputError("--save needs the name of a file; --json prints the failing instance")
    inputs = [*filter(None, program), *(reading.paths(instance) if instance else [])]
    if save is not None:
        check_output(save, inputs)
    if instance is None:
        reading.require_unused("--instance")
    given = None if instance is None else Case("file", input_name(instance), reading.load(instance))
    plan = plan_cases(standard, model, seed, hard, given, as_flag)

    with signals_as_exits(), progress() as tell:
        result = run_plan(Program(program, timeout), plan, allowed, tell)

    saved, again = None, []
    if (failure := result.failure) is not None:
        # The user's own file serves to reproduce the failure only if it reads as this instance with no option.
        is_their_file = given is not None and failure.instance == given.instance and reading == Reading()
        keeps_file = is_their_file and instance != "-" and save is None
        saved = instance if keeps_file else _save(failure.instance, save, inputs)
        options = ["--seed", str(seed), *(["--model", model] if model else []), *(["--hard"] if hard else [])]
        if source := saved if result.alone and saved else instance:
            options = ["--instance", source]
        options += [] if policy == "regularized" else ["--policy", policy]
        options += [] if regularizer is None else ["--regularizer", regularizer]
        options += [] if tolerance == DEFAULT_TOLERANCE else ["--tolerance", tolerance]
        options += [] if timeout == DEFAULT_TIMEOUT else ["--timeout", f"{timeout:g}"]
        again = ["kstage", "conform", *options, "--", *program]
    if as_json:
        settings = {"format": "kstage.conformance/1", "seed": seed, "hard": hard, "tolerance": write(allowed)}
        document: dict[str, Any] = settings | {"policy": policy, "regularizer": standard.regularizer}
        document |= findings(result)
        if failure is not None:
            document["failure"] |= {"saved": saved, "reproduce": again}
        say_json(document)
    else:
        say_columns(*result._rows())
        say("", *report(result, as_flag, "program", "Its standard error"))
        if failure is not None:
            heading = f"The instance is in {saved}. To reproduce:" if saved else "To reproduce:"
            say("", heading, f"  {shlex.join(again)}")
    raise typer.Exit(EXIT_CODES[result.verdict])


@contextmanager
def signals_as_exits() -> Iterator[None]:
    """The program has its own session, so a signal that ends us must unwind the stack, as Ctrl-C does."""
    names = ("SIGTERM", "SIGHUP", "SIGQUIT") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    taken = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def _save(instance: Instance, path: str | None, inputs: list[str]) -> str | None:
    """The default name comes from the content, so that no earlier failure is lost."""
    from exact.oracle.protocol import plain_json, spelled_out
    from exact.writers.output import write_whole

    text = plain_json(spelled_out(instance)) + "\n"
    path = path or f"kstage-failure-{hashlib.sha256(text.encode()).hexdigest()[:8]}.json"
    try:
        write_whole(path, text, inputs)
    except InputError as error:
        note(f"note: {error}; --save names another place")
        return None
    return path
