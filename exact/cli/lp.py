"""`kstage lp`: solve the linear program in an MPS or CPLEX LP file."""

from fractions import Fraction
from typing import TYPE_CHECKING, Annotated

import typer

from exact.cli.inputs import Encoding
from exact.cli.terminal import JsonFlag, note, progress, say, say_columns, say_json
from exact.model.numbers import with_decimal, write

if TYPE_CHECKING:
    from exact.lp.parts import Terms
    from exact.lp.solution import Solution

MAX_ROWS = 40
MAX_VALUE_LENGTH = 1000


def command(
    file: Annotated[
        str,
        typer.Argument(metavar="FILE", help="An MPS file, fixed or free, or a CPLEX LP file; - for standard input."),
    ],
    relax: Annotated[bool, typer.Option("--relax", help="Let integer variables be fractional.")] = False,
    encoding: Encoding = None,
    as_json: JsonFlag = False,
) -> None:
    """Solve a linear program exactly, and certify the answer.

    No number is rounded. Infeasible and unbounded are answers too, with a witness and exit 0. --json prints the
    certificate, for `kstage check`.
    """
    from exact.lp.solution import solve_lp
    from exact.readers.lp.loading import load_lp_with_notes

    with progress() as report:
        report("reading the LP")
        program, notes = load_lp_with_notes(file, relax, encoding)
    for line in notes:
        note(f"note: {line}")
    with progress() as report:
        report("solving the LP")
        solution = solve_lp(program)
    if as_json:
        say_json(solution.to_dict())
    else:
        _print_solution(solution)


def _print_solution(solution: "Solution") -> None:
    from exact.lp.linear_program import size

    program = solution.program
    say(f"{'Maximise' if program.sense == 'max' else 'Minimise'}, {size(program)}", "", f"status   {solution.status}")
    if solution.value is not None:
        say(f"value    {with_decimal(solution.value)}")
        if (full := write(solution.value)) not in with_decimal(solution.value).split():
            say(f"exactly  {full if len(full) <= MAX_VALUE_LENGTH else f'{len(full):,} characters, in --json'}")
        _print_vectors("variable", {"value": solution.values})
        _print_vectors("row", {"dual": solution.duals})
    elif solution.ray is not None:
        say("", "The point is feasible, and stays so along the ray, where the objective improves for ever.")
        _print_vectors("variable", {"point": solution.values, "ray": solution.ray}, first=solution.ray)
    elif crossed := [
        f"The lower bound of {name!r}, {with_decimal(v.lower)}, is above its upper bound, {with_decimal(v.upper)}."
        for name, v in program.variables.items()
        if v.lower is not None and v.upper is not None and v.lower > v.upper
    ]:
        say("", *crossed[:MAX_ROWS])
    else:
        say("", "With these weights, the rows add up to an inequality that no point within the bounds satisfies.")
        _print_vectors("row", {"weight": solution.witness})
    say("", "The independent checker has accepted this answer.")


def _print_vectors(kind: str, vectors: "dict[str, Terms | None]", first: "Terms | None" = None) -> None:
    """The entries that are not 0, starting with those of `first`, in case the table is cut."""
    columns: list[dict[str, Fraction]] = [vector or {} for vector in vectors.values()]
    names = [name for name in columns[0] if any(column[name] for column in columns)]
    names.sort(key=lambda name: bool(first and not first[name]))
    say("")
    if names:
        say_columns([kind, *vectors], ([name, *(with_decimal(c[name]) for c in columns)] for name in names[:MAX_ROWS]))
    if len(names) > MAX_ROWS:
        say(f"and {len(names) - MAX_ROWS:,} more that are not 0; --json has them all")
    elif len(names) < len(columns[0]) or not names:
        say(f"Every other {kind} has 0." if names else f"Every {kind} has the {next(iter(vectors))} 0.")
