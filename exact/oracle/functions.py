"""The user's Python function as an implementation, with no subprocess.

`function(offline, K)` starts a run, and returns a function that takes each batch in turn and returns its allocation.
An object with a method `step`, such as `exact.Allocator`, may take the place of that second function.
"""

import inspect
import json
import time
import traceback
from collections.abc import Callable
from typing import Any

from exact.errors import InputError
from exact.model.allocation import read_amounts, write_allocation
from exact.model.numbers import describe
from exact.oracle.protocol import Misbehaved
from exact.stages.stage import Stage

KEPT_LINES = 12
FORM = "a function of (offline, K) that returns a function of a batch"


class Function:
    """An `Implementation` that hands the function just what a program would read from the same lines.

    With `catching`, an exception in the function is a crash like any program's. Otherwise it passes through.
    A function cannot be stopped from outside, so the `timeout` is looked at only once it has answered.
    """

    def __init__(self, function: object, name: str, *, catching: bool, timeout: float = 0) -> None:
        self._name, self._catching, self.timeout = name, catching, timeout
        self._start = self._taking(function, 2)
        self._step: Callable[..., Any] | None = None
        self._errors: list[str] = []

    def ask(self, lines: str) -> str:
        *opening, request = map(json.loads, lines.splitlines())
        began = time.monotonic()
        if opening or self._step is None:
            self._errors = []
            started = self._call(self._start, opening[0]["offline"], opening[0]["K"])
            self._step = self._taking(getattr(started, "step", started), 1)
        answer = self._call(self._step, request["batch"])
        if self.timeout and time.monotonic() - began > self.timeout:
            raise Misbehaved("timeout", f"took more than {self.timeout:g} s to answer")
        try:
            amounts = read_amounts(answer.allocation if isinstance(answer, Stage) else answer)
        except InputError as error:
            raise Misbehaved("garbage", f"gave no allocation: {error}") from None
        return json.dumps(write_allocation(amounts))

    def finish(self) -> None:
        self.stop()

    def stop(self) -> None:
        self._step = None

    def errors(self) -> list[str]:
        return self._errors

    def _taking(self, function: object, arguments: int) -> Callable[..., Any]:
        """The function, if it can be called with so many arguments. The wrong form is bad input, and no verdict."""
        if not callable(function):
            raise InputError(f"{self._name}: expected {FORM}: {describe(function)} is not a callable object")
        try:
            inspect.signature(function).bind(*[None] * arguments)
        except TypeError as error:
            raise InputError(f"{self._name}: expected {FORM}: {error}") from None
        except ValueError:
            pass  # Compiled functions may have no signature.
        return function

    def _call(self, function: Callable[..., Any], *arguments: object) -> Any:
        try:
            return function(*arguments)
        except Exception as error:
            if not self._catching:
                raise
            their_frames = error.__traceback__.tb_next if error.__traceback__ else None
            text = "".join(traceback.format_exception(type(error), error, their_frames))
            self._errors = text.splitlines()[-KEPT_LINES:]
            raise Misbehaved("crash", f"raised {type(error).__name__}") from None
