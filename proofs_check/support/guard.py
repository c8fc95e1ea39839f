"""The limits of time and memory on one check. They stand outside the formulas, and serve both checkers.

A few kilobytes can describe hours of exact arithmetic. So a check runs in a thread of its own, while its caller
watches the clock and the memory and stops it at either limit. That needs no signal and no child process, so it works
in any thread, in a worker process and on any system.

The guard can only withhold a verdict. Whether it does depends on the machine, and a verdict never does.
"""

import mmap
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

from proofs_check.shared.refusals import Unreadable
from proofs_check.support import sizes

DEFAULT_SECONDS = 3600
BASE_MEMORY = 4 * 10**9
MEMORY_PER_CHARACTER = 100
MAX_VALUE_BITS = 2**22
"""Python cannot be stopped in the middle of one operation on integers, and on longer ones that takes minutes."""

_LOOKS_PER_SECOND = 20
_LONGEST_WAIT = 10**6
"""A time limit of more seconds than this is none. Some systems cannot wait for longer."""

Result = TypeVar("Result")


@dataclass(frozen=True)
class Limits:
    """What the check of one document may take. `seconds` are by the clock on the wall, and None is no limit."""

    document: object
    seconds: float | None
    unlimited: bool

    @cached_property
    def memory(self) -> int | None:
        """The bytes that the check may add to its process. Measuring the document takes a pass over it."""
        if self.unlimited:
            return None
        return BASE_MEMORY + MEMORY_PER_CHARACTER * sizes.length(self.document)

    @property
    def refuses_by_size(self) -> bool:
        """An earlier release put `padding` in the costly certificates that it had checked, so those get their time."""
        return not self.unlimited and not (isinstance(self.document, dict) and "padding" in self.document)

    def out_of_time(self) -> Unreadable:
        return Unreadable(
            f"nothing was decided within the time limit of {self.seconds:g} s; "
            "--time-limit SECONDS changes the limit, and --unlimited lifts it"
        )

    def out_of_memory(self) -> Unreadable:
        if self.memory is None:
            return Unreadable("checking this document needs more memory than there is")
        return _too_costly(
            f"checking needs more memory than there is, or than the limit of {self.memory / 1000**3:.1f} GB"
        )


def _too_costly(cause: str) -> Unreadable:
    return Unreadable(f"{cause}; --time-limit does not change that limit, but --unlimited lifts it")


def limits_for(document: object, *, time_limit: float | None = None, unlimited: bool = False) -> Limits:
    """The limits that a caller's options ask for. A `time_limit` holds even where the rest is `unlimited`.

    Raises Unreadable at once if the sizes of the document's numbers show that it is too costly to check.
    """
    if time_limit is None:
        seconds = None if unlimited else DEFAULT_SECONDS
        limits = Limits(document, seconds, unlimited)
    elif time_limit > 0:
        limits = Limits(document, time_limit if time_limit <= _LONGEST_WAIT else None, unlimited)
    else:
        raise ValueError(f"the time limit must be a positive number of seconds, not {time_limit}")
    if limits.refuses_by_size and (cause := sizes.excess(document)):
        raise _too_costly(f"{cause}, which is past the limit of size")
    return limits


_REFUSING_BY_SIZE = ContextVar("refusing_by_size", default=False)


def require_short(bits: int) -> None:
    """Refuse an exact value of a regularizer that is too long. Outside a guarded check, this does nothing.

    The document alone cannot show this, since an honest run of many stages seldom needs an exact value at all.
    """
    if bits > MAX_VALUE_BITS and _REFUSING_BY_SIZE.get():
        raise _too_costly(f"an exact value of a regularizer would have {bits:,} bits, which is past the limit of size")


def run_within(limits: Limits, work: Callable[[], Result]) -> Result:
    """Return what `work` returns, or raise what it raises. Raises Unreadable if it reaches a limit first."""
    with suppress(MemoryError):
        if limits.unlimited and limits.seconds is None:
            return work()
        return _watch(limits, _Worker(work, limits.refuses_by_size))
    raise limits.out_of_memory()


def _watch(limits: Limits, worker: "_Worker[Result]") -> Result:
    started, memory_before = time.monotonic(), _memory_in_use()
    worker.start()
    try:
        while True:
            is_finished = worker.finished.wait(1 / _LOOKS_PER_SECOND)
            if limits.seconds is not None and time.monotonic() - started > limits.seconds:
                raise limits.out_of_time()
            if is_finished:
                return worker.result()
            growth = _memory_in_use() - memory_before
            if growth > BASE_MEMORY and limits.memory is not None and growth > limits.memory:
                raise limits.out_of_memory()
    finally:
        # Ctrl-C comes here too, so no work goes on behind the caller's back.
        worker.stop()


class _Worker(threading.Thread, Generic[Result]):
    """A thread that keeps the result of its work, and can be stopped from outside."""

    def __init__(self, work: Callable[[], Result], refuses_by_size: bool) -> None:
        super().__init__(name="proofs_check", daemon=True)
        self.finished = threading.Event()
        self._work, self._refuses_by_size = work, refuses_by_size
        self._results: list[Result] = []
        self._errors: list[BaseException] = []
        self._finishing = threading.Lock()

    def run(self) -> None:
        try:
            _REFUSING_BY_SIZE.set(self._refuses_by_size)
            self._results.append(self._work())
        except BaseException as error:
            self._errors.append(error)
        with self._finishing:
            self.finished.set()

    def result(self) -> Result:
        if self._errors:
            raise self._errors.pop()
        return self._results.pop()

    def stop(self) -> None:
        """Raise SystemExit inside the work, unless it is over, and wait until it has let go of its memory."""
        while self.is_alive() and not self.finished.is_set():
            import ctypes

            # While this lock is held the thread cannot end, so its number cannot pass to another thread.
            with self._finishing:
                if self.ident is not None and not self.finished.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(self.ident), ctypes.py_object(SystemExit))
            self.finished.wait(1)
        self._errors.clear()


def _memory_in_use() -> int:
    """The bytes that this process holds. macOS gives only their peak so far.

    Windows gives nothing here. It promises no memory that it lacks, so a check there ends in a MemoryError instead.
    """
    if sys.platform == "win32":
        return 0
    with suppress(OSError), open("/proc/self/statm", "rb") as pages:
        return int(pages.read().split()[1]) * mmap.PAGESIZE
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024
