"""`kstage conform`."""

import hashlib
import shlex
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from exact.cli.inputs import Reading, reads_instance
from exact.cli.judge import EXIT_CODES, Policy, Tolerance
from exact.cli.options import Regularizer
from exact.cli.terminal import JsonFlag, note, progress, say, say_columns, say_json
from exact.errors import InputError
from exact.model.allocation import Allocation, write_allocation
from exact.model.display import counted
from exact.model.documents import read_model
from exact.model.instance import Instance
from exact.model.numbers import read_whole, write
from exact.model.parts import Model

if TYPE_CHECKING:
    from exact.oracle.conformance import Conformance, Outcome
    from exact.oracle.standards import Standard

DEFAULT_TOLERANCE, DEFAULT_TIMEOUT = "1e-6", 30.0
LONGEST_SHOWN = 1500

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
    from exact.model.paths import input_name, naming
    from exact.oracle.cases import Case, cases_for
    from exact.oracle.conformance import conform
    from exact.oracle.judging import read_tolerance
    from exact.oracle.process import Program
    from exact.oracle.protocol import requests
    from exact.oracle.standards import read_standard
    from exact.writers.output import check_output

    allowed, seed = read_tolerance(tolerance), read_whole(seed, "seed", 0, 2**64 - 1)
    models: list[Model] = ["matching", "configuration"] if model is None else [read_model(model)]
    standard = read_standard(policy, regularizer)
    if model is not None:
        standard.fitted(models[0], standard.least_stages)
    check_timeout(timeout)
    if save == "-":
        raise InputError("--save needs the name of a file; --json prints the failing instance")
    inputs = [*filter(None, program), *([instance] if instance else [])]
    if save is not None:
        check_output(save, inputs)
    chosen: Iterator[Case] = (case for each in models for case in cases_for(standard, each, seed, hard))
    if instance is None:
        reading.require_unused("--instance")
    given = None if instance is None else reading.load(instance)
    if instance is not None and given is not None:
        if hard or given.model not in models:
            clash = "--hard" if hard else f"--model {model}"
            raise InputError(f"{clash} does not go with --instance, which runs one instance of the {given.model} model")
        with naming(input_name(instance)):
            requests(given)
        standard.fitted(given.model, given.K)
        chosen = iter([Case("file", input_name(instance), given)])

    with signals_as_exits(), progress() as report:
        found = conform(Program(program, timeout), chosen, allowed, report, standard)

    saved, again = None, []
    if failure := found.failure:
        unchanged = failure.case.instance == given and instance != "-" and save is None
        saved = instance if unchanged else _save(failure.case.instance, save, inputs)
        options = ["--seed", str(seed), *(["--model", model] if model else []), *(["--hard"] if hard else [])]
        if source := saved if found.alone and saved else instance:
            options = ["--instance", source]
        options += [] if policy == "regularized" else ["--policy", policy]
        options += [] if regularizer is None else ["--regularizer", regularizer]
        options += [] if tolerance == DEFAULT_TOLERANCE else ["--tolerance", tolerance]
        options += [] if timeout == DEFAULT_TIMEOUT else ["--timeout", f"{timeout:g}"]
        again = ["kstage", "conform", *options, "--", *program]
    if as_json:
        settings = {"format": "kstage.conformance/1", "seed": seed, "hard": hard, "tolerance": write(allowed)}
        settings |= {"policy": policy, "regularizer": standard.regularizer}
        say_json(settings | _document(found, saved, again))
    else:
        _print_conformance(found, standard, saved, again, both_models=model is None and instance is None)
    raise typer.Exit(EXIT_CODES[found.verdict])


def check_timeout(timeout: float) -> None:
    if not 0 < timeout <= 10**6:
        raise InputError(f"timeout: expected seconds above 0 and up to 1,000,000, found {timeout:g}")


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


def _document(found: "Conformance", saved: str | None, again: list[str]) -> dict[str, Any]:
    cases = [
        {"model": o.case.instance.model, "group": o.case.group, "name": o.case.name, "verdict": o.verdict}
        | {"ratio": None if o.judgement is None else write(o.judgement.ratio)}
        | {"value": None if o.judgement is None else write(o.judgement.value)}
        for o in found.outcomes
    ]
    document: dict[str, Any] = {"verdict": found.verdict, "cases": cases, "remark": found.remark, "failure": None}
    wider = found.advice.tolerance
    document |= {"passes_as": list(found.advice.passes_as), "passing_tolerance": wider and write(wider)}
    if (failure := found.failure) is None:
        return document
    return document | {
        "failure": {
            "case": failure.case.name,
            "kind": failure.kind,
            "stage": failure.stage,
            "reasons": [line.strip() for line in failure.reasons],
            "instance": failure.case.instance.to_dict(),
            "answers": [write_allocation(answer) for answer in failure.answers],
            "judgement": None if failure.judgement is None else failure.judgement.to_dict(),
            "stderr": list(failure.errors),
            "alone": found.alone,
            "saved": saved,
            "reproduce": again,
        }
    }


def _print_conformance(
    found: "Conformance", standard: "Standard", saved: str | None, again: list[str], both_models: bool
) -> None:
    from exact.oracle.figures import figure
    from exact.oracle.wording import demands

    groups: dict[tuple[str, str], list[Outcome]] = {}
    for outcome in found.outcomes:
        groups.setdefault((outcome.case.instance.model, outcome.case.group), []).append(outcome)
    header = ["model", "cases", *EXIT_CODES]
    rows = [[*key, *(str(sum(o.verdict == v for o in group)) for v in EXIT_CODES)] for key, group in groups.items()]
    if standard.cut is None:
        header += ["least ratio", "value there", "in"]
        for row, group in zip(rows, groups.values(), strict=True):
            judged = [(o.judgement.ratio, o.judgement.value, o.case.name) for o in group if o.judgement]
            ratio, value, name = min(judged, default=(None, None, "-"))
            row += [*("-" if number is None else figure(number) for number in (ratio, value)), name]
    say_columns(header, rows)
    say("", *([found.remark] if found.remark else []))
    if failure := found.failure:
        _print_failure(failure, shrunk=failure.case.instance != found.outcomes[-1].case.instance)
        if both_models and (failure.case.instance.model, failure.case.name) == ("configuration", "one-edge"):
            say("", "If the program is for matching only, add --model matching.")
        if not found.alone:
            say("", "A fresh start passes this instance, so the fault depends on the earlier ones, or on chance.")
            say("One process must serve every instance, each from a clean state.")
        _print_advice(found, both_models)
        say("", f"The instance is in {saved}. To reproduce:" if saved else "To reproduce:", f"  {shlex.join(again)}")
    elif undecided := [outcome for outcome in found.outcomes if outcome.verdict == "undecided"]:
        case = undecided[0].case
        say(f"No case fails, but {len(undecided)} cannot be decided; the first is {case.name} ({case.instance.model}).")
        say(*undecided[0].reasons)
    else:
        say(f"Pass: every stage of {counted(len(found.outcomes), 'case')} is {demands(standard)} within the tolerance.")


def _print_advice(found: "Conformance", both_models: bool) -> None:
    from exact.oracle.wording import NEAR, policy_list, power_of_ten

    advice, model = found.advice, found.outcomes[-1].case.instance.model
    if names := advice.passes_as:
        cases = counted(advice.tried, f"{model} case" if both_models and model == "matching" else "case")
        which = "this case" if advice.tried == 1 else f"{'all' if advice.all_tried else 'the first'} {cases}"
        say("", f"It passes {which} as {policy_list(names)}: use --policy {names[0]} if that is meant.")
    if advice.tolerance is not None:
        say("", f"{NEAR} Every case passes with --tolerance {power_of_ten(advice.tolerance)}.")
    elif obstacle := advice.obstacle:
        case = f"{obstacle.case.name} ({obstacle.case.instance.model})"
        if obstacle.judgement is None:
            say("", f"{NEAR} But no tolerance passes {case}:", *obstacle.reasons)
        else:
            say("", f"The first failure is near the tolerance, but a slightly wider one would not pass {case}.")


def _print_failure(failure: "Outcome", shrunk: bool) -> None:
    from exact.oracle.figures import figure
    from exact.oracle.protocol import requests

    def amounts(allocation: Allocation) -> str:
        parts = (f"{i} → {c} {figure(z)}" for i, shares in allocation.items() for c, z in shares.items() if z)
        return ", ".join(parts) or "nothing"

    instance = failure.case.instance
    size = [counted(len(instance.offline), "offline vertex", "offline vertices")]
    size += [counted(sum(map(len, instance.stages)), "arrival"), f"K = {instance.K}"]
    say(f"Case {failure.case.name} ({instance.model}), {'shrunk to' if shrunk else 'with'} {', '.join(size)}:")
    transcript = []
    for k, request in enumerate(requests(instance)[: failure.stage]):
        transcript += [f"  sent    {line}" for line in request.splitlines()]
        transcript += [f"  answer  {amounts(answer)}" for answer in failure.answers[k : k + 1]]
    if failure.judgement is not None and failure.stage and failure.judgement.standard.cut:
        transcript.append(f"  ours    {amounts(failure.judgement.stages[failure.stage - 1].reference)}")
    say(*(transcript if sum(map(len, transcript)) <= LONGEST_SHOWN else ()), "", *failure.reasons)
    if failure.errors:
        say("", "Its standard error ended with:", *(f"  {line}" for line in failure.errors))
