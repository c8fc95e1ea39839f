"""`kstage example`."""

from typing import Annotated

import typer

from exact.cli.options import Plot
from exact.cli.terminal import JsonFlag, say_columns, say_json
from exact.errors import InputError
from exact.model.examples import NAMES, example


def command(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help=f"One of {', '.join(NAMES)}. Without it, list them.")
    ] = None,
    stages: Annotated[int | None, typer.Option(metavar="K", help="The number of stages.")] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="The seed of an auction or a graph.")] = 0,
    size: Annotated[int, typer.Option(metavar="N", help="The number of arrivals of an auction or a graph.")] = 100,
    plain: Annotated[
        bool, typer.Option("--plain", help="Write JSON numbers and every default, as conform sends them.")
    ] = False,
    plot: Plot = None,
    as_json: JsonFlag = False,
) -> None:
    """Print a built-in instance as JSON. Numbers are text such as "3/2", unless --plain is given."""
    if name is None:
        if plot is not None:
            raise InputError(f"--plot draws one instance; give its name, which is one of {', '.join(NAMES)}")
        if as_json:
            say_json(NAMES)
        else:
            say_columns(["name", "instance"], NAMES.items())
        return
    instance = example(name, stages, seed=seed, size=size)
    if plot is not None:
        from exact.writers.plots import require_small

        require_small(instance.offline, instance.stages, "give a smaller --size or fewer --stages")
        instance.plot(plot)
    if plain:
        from exact.oracle.protocol import plain_json, spelled_out

        print(plain_json(spelled_out(instance)))
    else:
        say_json(instance.to_dict())
