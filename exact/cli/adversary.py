"""`kstage adversary`."""

from fractions import Fraction
from typing import TYPE_CHECKING, Annotated

import typer

from exact.cli.conform import DEFAULT_TIMEOUT, Timeout, signals_as_exits
from exact.cli.options import Plot, Regularizer
from exact.cli.solve import POLICY_HELP
from exact.cli.streams import ending_at_once
from exact.cli.terminal import FAILS, JsonFlag, note, progress, say, say_columns, say_json
from exact.errors import InputError
from exact.model.display import counted
from exact.model.numbers import with_decimal

if TYPE_CHECKING:
    from exact.model.instance import Instance
    from exact.oracle.adversary import Game


def command(
    K: Annotated[int, typer.Argument(metavar="K", help="The number of stages, up to 100.")],
    program: Annotated[
        list[str] | None, typer.Argument(metavar="[-- COMMAND...]", help="Your program, as for conform.")
    ] = None,
    policy: Annotated[str | None, typer.Option(metavar="NAME", help=POLICY_HELP)] = None,
    regularizer: Regularizer = None,
    size: Annotated[
        int | None, typer.Option(metavar="N", help="The number of offline vertices; K^(K−1) is exact.")
    ] = None,
    tolerance: Annotated[
        str, typer.Option(metavar="NUMBER", help="The float noise that is repaired in your program's answers.")
    ] = "1e-6",
    timeout: Timeout = DEFAULT_TIMEOUT,
    trials: Annotated[
        int | None,
        typer.Option(metavar="N", help="For a randomised algorithm: play against the mean of N fresh starts."),
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="S", help="The seed of --policy ranking.")] = None,
    plot: Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """Play the proof's adversary against one of our policies or your program, and hold it to Γ(K).

    After each batch, the least loaded 1/K of the vertices in play are not seen again. The bound is exact up to K = 6.
    Past that the sizes are rounded, and the output says how near Γ(K) it is. --json prints a run certificate.

    The adversary sees each answer, and so each coin flip. With --trials it sees only the mean of N runs, and reports
    the mean ratio of N further runs on the instance that results.
    """
    from exact.oracle.adversary import adversary, arena, read_trials
    from exact.oracle.conformance import check_timeout
    from exact.oracle.feasibility import read_tolerance
    from exact.regularizers.recursion import gamma
    from exact.writers.plots import check_plot, require_small

    check_timeout(timeout)
    check_plot(plot, program or ())
    if plot is not None:
        instance = arena(K, size)
        require_small(instance.offline, instance.stages, "give a smaller --size")
    if not program:
        with ending_at_once(), progress() as report:
            name = "regularized" if policy is None else policy
            game = adversary(
                K,
                name,
                regularizer=regularizer,
                size=size,
                tolerance=tolerance,
                trials=trials,
                seed=seed,
                progress=report,
            )
    elif (policy, regularizer, seed) != (None, None, None):
        raise InputError("the adversary plays either your program or one of our policies; leave out one or the other")
    else:
        game = _play(program, arena(K, size), read_tolerance(tolerance), timeout, read_trials(trials))
    if as_json:
        say_json(game.to_dict())
        if game.bound != gamma(K):
            note(f"note: the sizes are rounded, so this adversary holds every algorithm to {game.held_to}")
        if game.sample:
            note(f"note: this certifies {game.policy}; the mean ratio is {game.estimate}")
    else:
        _print_game(game, "your program" if program else policy or "regularized")
    if plot is not None:
        game.instance.plot(plot, run=game)


def _play(words: list[str], instance: "Instance", tolerance: Fraction, timeout: float, trials: int | None) -> "Game":
    from exact.oracle.adversary import play_program
    from exact.oracle.process import Program
    from exact.oracle.protocol import Misbehaved

    program = Program(words, timeout)
    try:
        with signals_as_exits(), progress() as report:
            try:
                game = play_program(program, instance, tolerance, trials, report)
                try:
                    remark = program.finish()
                except Misbehaved as error:
                    raise Misbehaved(error.kind, f"after the last stage the algorithm {error}") from None
            finally:
                program.stop()
    except Misbehaved as error:
        lines = [f"Fail: {error}"]
        if error.kind == "timeout" and len(instance.offline) > 100:
            lines.append(f"There are {len(instance.offline):,} vertices; try a smaller --size or a longer --timeout.")
        if errors := program.errors():
            lines += ["Its standard error ended with:", *(f"  {line}" for line in errors)]
        for line in lines:
            note(line)
        raise typer.Exit(FAILS) from None
    if remark:
        note(f"note: {remark}")
    return game


def _print_game(game: "Game", name: str) -> None:
    from exact.oracle.figures import figure
    from exact.regularizers.recursion import gamma

    K, size = game.instance.K, len(game.instance.offline)
    if game.regularizer is not None:
        name = game.name
    say(f"The adversary against {name}: K = {K}, {counted(size, 'offline vertex', 'offline vertices')}", "")
    say_columns(*game._rows())
    ratio = with_decimal(game.ratio) if game.ratio == gamma(K) else figure(game.ratio)
    optimum = f"{with_decimal(game.optimum)}, a perfect matching"
    if game.sample:
        say("", f"optimum     {optimum}", f"mean ratio  {game.estimate}")
        say(f"{f'Γ({K})':12}{with_decimal(gamma(K))}", "")
    else:
        say("", f"value    {figure(game.value)}", f"optimum  {optimum}")
        say(f"ratio    {ratio}", f"{f'Γ({K})':9}{with_decimal(gamma(K))}", "")
    if game.repair:
        say(f"The figures are for the answers repaired, by at most {figure(game.repair, 3)} in an amount.")
    if game.bound != gamma(K):
        say(f"The sizes are rounded, so this adversary holds every algorithm to {game.held_to}.")
    if game.sample:
        say(f"The adversary played against the mean of {counted(len(game.sample), 'fresh start')}.")
        say("The mean ratio is of further runs on that one instance. It is a sample, and proves nothing.")
        if len(game.sample) > 1 and len(set(game.sample)) == 1:
            say("Every run had the same ratio. If the algorithm is randomised, each start needs a seed of its own.")
        return
    if game.policy == "external" or game.seed is not None:
        say("The adversary saw each answer, and so each coin flip. For a randomised algorithm, use --trials N.")
    verdict = f"Held to Γ({K})" if game.ratio <= gamma(K) else f"Held to Γ({K}) + {figure(game.ratio - gamma(K), 3)}"
    say(f"{verdict}. The independent checker has accepted this run.")
