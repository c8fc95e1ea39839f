"""Independent pieces of work, done here or by the caller's executor."""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import islice
from typing import TypeVar

from exact.errors import InputError
from exact.model.numbers import describe

MAX_PENDING = 1_000

Name = TypeVar("Name")
Value = TypeVar("Value")


def require_executor(executor: object) -> None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor: expected a concurrent.futures.Executor, found {describe(executor)}")


def as_they_finish(
    tasks: Iterator[tuple[Name, Callable[[], Value]]], executor: Executor | None
) -> Generator[tuple[Name, Value], None, None]:
    """Each task's name and result, as soon as it is ready. What has not started is withdrawn when the caller stops."""
    if executor is None:
        yield from ((name, work()) for name, work in tasks)
        return
    pending: dict[Future[Value], Name] = {}
    try:
        while True:
            for name, work in islice(tasks, MAX_PENDING - len(pending)):
                pending[executor.submit(work)] = name
            if not pending:
                return
            done = wait(pending, return_when=FIRST_COMPLETED).done
            # A failure comes last, so that what finished beside it can be saved.
            for future in sorted(done, key=lambda future: future.exception() is not None):
                yield pending.pop(future), future.result()
    finally:
        for future in pending:
            future.cancel()
