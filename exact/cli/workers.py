"""`--jobs`: worker processes that never outlive the command."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager

from exact.errors import Undecided
from exact.model.numbers import read_whole

GRACE_SECONDS = 2
MAX_JOBS = 61
"""Windows allows a pool no more."""


def read_jobs(jobs: int | None) -> int:
    """By default, one for each processor that this process may use."""
    if jobs is not None:
        return read_whole(jobs, "--jobs", 1, 1024 if os.name == "posix" else MAX_JOBS)
    return min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, MAX_JOBS)


@contextmanager
def workers(jobs: int) -> Iterator[Executor | None]:
    """None for one job, which is done in this process."""
    if jobs == 1:
        yield None
        return
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    others = set(multiprocessing.active_children())
    # A fork would copy the locks of HiGHS's and the spinner's threads.
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent) as pool:
        try:
            yield pool
        except BrokenExecutor:
            raise Undecided("a worker process ended abruptly, perhaps for lack of memory; try fewer --jobs") from None
        except BaseException:
            # The pool must first forget what was cancelled: it prints a traceback if a worker ends before that.
            pool.shutdown(wait=False, cancel_futures=True)
            deadline = time.monotonic() + GRACE_SECONDS
            for worker in set(multiprocessing.active_children()) - others:
                worker.join(max(deadline - time.monotonic(), 0))
                worker.terminate()
            raise


def _follow_parent() -> None:
    """Ctrl-C is for the parent to handle, and a worker ends when the parent does, however that comes about."""
    import multiprocessing

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
