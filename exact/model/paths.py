"""Paths of users' files, and errors that name them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from exact.errors import InputError
from proofs_check.shared.refusals import Unreadable

FilePath = str | os.PathLike[str]


def text_path(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, found a value of type {type(path).__name__}")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise InputError(f"{name!r} is not the name of a file")
    return name


def input_name(path: FilePath) -> str:
    """What messages call an input."""
    name = text_path(path)
    return "standard input" if name == "-" else name


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Whatever goes wrong with a file inside becomes an InputError that starts with its name."""
    try:
        yield
    except (InputError, Unreadable) as error:
        raise InputError(f"{name}: {error}") from None
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None
