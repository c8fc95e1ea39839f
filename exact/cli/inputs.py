"""The argument and options of every command that reads an instance.

@reads_instance
def command(file: InstanceFile, *, reading: Reading) -> None:
    instance = reading.load(file)
"""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import wraps
from typing import Annotated, Any

import typer

from exact.cli.terminal import note, progress
from exact.errors import InputError
from exact.model.allocation import Allocation
from exact.model.instance import Instance
from exact.model.paths import input_name

InstanceFile = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="JSON, a table (CSV, workbook, Parquet), a matrix or an edge list, packed or not; - for standard input.",
    ),
]
Stages = Annotated[
    int | None, typer.Option("--stages", metavar="K", help="Cut the arrivals, in order, into K batches.")
]
Window = Annotated[
    str | None,
    typer.Option(
        "--window",
        metavar="WIDTH",
        help="Form the batches from a stage column of times: 30s, 15min, 1h or 1D. For Unix times, a number: 900.",
    ),
]
Values = Annotated[
    str | None,
    typer.Option(
        "--values",
        metavar="MEANING",
        help="What a matrix's cell, or the number on an edge, is: price, weight, bid or ignore.",
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The code page of a file that is not Unicode, such as cp1252."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--columns",
        metavar="ROLE=COLUMN,…",
        help="Which column has which role, by header or by position from 1, as in online=userId,price=3.",
    ),
]
Matrix = Annotated[
    bool, typer.Option("--matrix", help="Rows arrive and columns are offline. A cell that is 0 or empty is no edge.")
]
Offline = Annotated[
    str | None,
    typer.Option("--offline", metavar="FILE", help="A table of offline vertices with their weights and capacities."),
]
Capacity = Annotated[
    str | None, typer.Option("--capacity", metavar="N", help="The capacity of each offline vertex that has none.")
]
Arrivals = Annotated[
    str | None,
    typer.Option("--arrivals", metavar="FILE", help="A log of arrivals. Each names an online id of the main file."),
]
Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook with several.")]


@dataclass(frozen=True)
class Reading:
    """How to read an instance. Each argument is an option."""

    stages: Stages = None
    window: Window = None
    values: Values = None
    encoding: Encoding = None
    columns: Columns = None
    matrix: Matrix = False
    offline: Offline = None
    capacity: Capacity = None
    arrivals: Arrivals = None
    sheet: Sheet = None
    notes: list[str] = field(default_factory=list, init=False, compare=False)
    """What has been assumed so far."""

    def _arguments(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in inspect.signature(Reading).parameters}
        return given | {"columns": ",".join(self.columns) if self.columns else None}

    def require_unused(self, missing: str) -> None:
        """For a command that was given no instance, whose name for one is `missing`."""
        for name, option in inspect.signature(Reading).parameters.items():
            if getattr(self, name) != option.default:
                raise InputError(f"--{name} says how to read {missing}, which is not given")

    def load(self, file: str) -> Instance:
        """The instance in `file`. What was assumed in reading it goes to standard error."""
        return self.load_each(file)[0]

    def load_each(self, file: str, *, stages: Iterable[int] = (), windows: Iterable[str] = ()) -> list[Instance]:
        """The instance in `file` for each number of stages, or for each window. With neither, it is loaded as usual.

        The file is read once, so it may be standard input, and each note is shown once.
        """
        from exact.readers.loading import load_each

        counts: list[int | None] = [*stages] or [self.stages]
        widths: list[str | None] = [*windows] or [self.window]
        batchings = [{"stages": K, "window": width} for K in counts for width in widths]
        with progress() as report:
            report(f"reading {input_name(file)}")
            instances, notes = load_each(file, batchings, **self._arguments())
        self.notes.extend(notes)
        for line in notes:
            note(f"note: {line}")
        return instances

    def load_allocation(self, file: str, instance: Instance) -> Allocation:
        """The allocation in `file`, which is meant for `instance`."""
        from exact.readers.allocations import load_allocation

        if file == "-" and file in (self.offline, self.arrivals):
            raise InputError("only one file can come from standard input")
        said = len(self.notes)
        with progress() as report:
            report(f"reading {input_name(file)}")
            allocation = load_allocation(file, instance, self.notes, **self._arguments())
        for line in self.notes[said:]:
            note(f"note: {line}")
        return allocation

    def paths(self, file: str) -> list[str]:
        """Every file that `load(file)` reads, so that no output replaces one."""
        return [path for path in (file, self.offline, self.arrivals) if path is not None]


def reads_instance(command: Callable[..., None]) -> Callable[..., None]:
    """The command with the options of `Reading` in place of its last parameter, `reading`.

    A command that has a parameter of its own with an option's name, such as `stages`, takes that option over.
    """
    *own, _ = inspect.signature(command, eval_str=True).parameters.values()
    taken = {parameter.name for parameter in own}
    options = {name: option for name, option in inspect.signature(Reading).parameters.items() if name not in taken}

    @wraps(command)
    def run(**given: Any) -> None:
        command(reading=Reading(**{name: given.pop(name) for name in options}), **given)

    vars(run)["__signature__"] = inspect.Signature([*own, *options.values()])
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *options.values())}
    del run.__wrapped__
    return run
