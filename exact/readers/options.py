"""How an instance is to be read: the options of the commands, which are the arguments of `exact.load`."""

import re
import shlex
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, cast, get_args

from exact.errors import InputError
from exact.model.numbers import describe
from exact.model.paths import FilePath
from exact.readers.vocabulary import COLUMNS, EDGES, Selector
from exact.readers.windows import Window

Values = Literal["ignore", "price", "weight", "bid"]
"""What the number on an edge means: nothing, or what the table column of that name does."""

ColumnChoice = str | Mapping[str, Selector | list[Selector]]
"""Which column has which role: "online=userId,price=3", or {"online": "userId", "price": 3}."""

OTHER_MEANINGS = "--values price, weight or bid gives it a meaning"

_OPTION = re.compile(
    r"--(columns|sheet|values|encoding|stages|capacity|offline|arrivals|window)"
    r"(?: ('[^']*'|\S+=\S*[^\s,;.]|cp1252|15min|900|price, weight or bid|price|bid|ignore|[A-Z]+\b))?"
)


@dataclass(frozen=True)
class Columns:
    chosen: Mapping[str, Selector] = field(default_factory=dict)
    ignored: tuple[Selector, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.chosen or self.ignored)


@dataclass(frozen=True)
class Options:
    stages: int | None = None
    values: Values | None = None
    encoding: str | None = None
    columns: Columns = field(default_factory=Columns)
    matrix: bool = False
    offline: FilePath | None = None
    capacity: Fraction | None = None
    arrivals: FilePath | None = None
    sheet: str | None = None
    window: Window | None = None

    @property
    def meaning(self) -> str | None:
        """The column that `values` stands for."""
        return None if self.values == "ignore" else self.values


def read_values(values: object) -> Values | None:
    if values is None or (isinstance(values, str) and values in get_args(Values)):
        return cast(Values | None, values)
    raise InputError(f"values: expected one of {', '.join(get_args(Values))}, found {describe(values)}")


def _selector(role: str, given: object) -> Selector:
    if isinstance(given, str) and re.fullmatch(r"\s*-?[0-9]{1,9}\s*", given):
        given = int(given)
    if isinstance(given, str) and given.strip():
        return given.strip()
    if type(given) is int and given > 0:
        return given
    raise InputError(f"columns: expected a header or a position from 1 for {role}, found {describe(given)}")


def read_columns(given: object) -> Columns:
    pairs: list[tuple[object, object]] = []
    if isinstance(given, str):
        # A header may hold a comma, so only one that a role follows divides.
        for part in re.split(r",(?=\s*\w+\s*=)", given):
            if "=" not in part:
                raise InputError(f"columns: expected ROLE=COLUMN, as in online=userId,price=3, found {describe(part)}")
            pairs.append(part.partition("=")[::2])
    elif isinstance(given, Mapping):
        pairs = [(k, one) for k, v in given.items() for one in (v if isinstance(v, list | tuple) else [v])]
    elif given is not None:
        raise InputError(f"columns: expected text or a mapping from roles to columns, found {describe(given)}")
    chosen: dict[str, Selector] = {}
    ignored = []
    for name, column in pairs:
        if isinstance(name, str) and name.strip().lower() == "ignore":
            ignored.append(_selector("ignore", column))
        elif (role := EDGES.role(name)) is None:
            raise InputError(f"columns: unknown role {describe(name)}; the roles are {', '.join(COLUMNS)} and ignore")
        elif role in chosen:
            raise InputError(f"columns: the role {role} is given twice")
        else:
            chosen[role] = _selector(role, column)
    return Columns(chosen, tuple(ignored))


def columns_option(**roles: object) -> str:
    """The option that gives these roles, ready to be typed."""
    return "--columns " + shlex.quote(",".join(f"{role}={str(column).strip()[:60]}" for role, column in roles.items()))


def in_python(message: str) -> str:
    """Messages name the command's options; Python's callers have arguments instead."""

    def argument(found: re.Match[str]) -> str:
        value = found[2] or ""
        if value.startswith("price, "):
            value = "'price', 'weight' or 'bid'"
        elif value and not value.startswith("'") and not value.isupper() and not value.isdigit():
            value = repr(value)
        return f"{found[1]}={value}"

    return re.sub(r"--(matrix|relax)\b", r"\1=True", _OPTION.sub(argument, message))


@contextmanager
def python_caller() -> Iterator[list[str]]:
    """For the body of a public function: its errors speak of arguments, and its notes become warnings."""
    notes: list[str] = []
    try:
        yield notes
    except InputError as error:
        raise InputError(in_python(str(error))) from None
    for note in notes:
        warnings.warn(in_python(note), stacklevel=4)
