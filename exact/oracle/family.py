"""A program together with all that it starts, so that they can be ended together.

The program leads a session of its own, and its process group is killed. On Linux, those that left the group are
found too: this process adopts the family's orphans, so each member remains its descendant.
"""

import ctypes
import os
import signal
import sys
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE, Popen, TimeoutExpired

PR_SET_CHILD_SUBREAPER = 36


class Family:
    """Starts `command` with three pipes. No other process may be started here until `end`."""

    def __init__(self, command: list[str]) -> None:
        self.strangers = set(_children()[os.getpid()])
        _adopt_orphans(True)
        try:
            self.leader = Popen(command, bufsize=0, stdin=PIPE, stdout=PIPE, stderr=PIPE, start_new_session=True)
        except (OSError, ValueError):
            _adopt_orphans(False)
            raise

    def end(self) -> None:
        stopped: set[int] = set()
        try:
            # A stopped process starts no more, so the search comes to an end.
            while fresh := set(self._members()) - stopped:
                stopped |= fresh
                for pid in fresh:
                    _signal(pid, signal.SIGSTOP)
        finally:
            members = self._members()
            _signal(-self.leader.pid, signal.SIGKILL)
            killed = [pid for pid in members if _signal(pid, signal.SIGKILL)]
        with suppress(TimeoutExpired):
            self.leader.wait(5)
        # Parents come first, and by the time one is collected its children are ours.
        for pid in killed:
            with suppress(ChildProcessError):
                os.waitpid(pid, 0)
        _adopt_orphans(False)

    def _members(self) -> list[int]:
        children = _children()
        members = [pid for pid in children[os.getpid()] if pid not in self.strangers and not _in_our_session(pid)]
        for pid in members:
            members += children.pop(pid, [])
        return members


def _adopt_orphans(adopt: bool) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (adopt, 0, 0, 0)))


def _in_our_session(pid: int) -> bool:
    """No member is, since a process cannot join a session. This tells the orphans of strangers from ours."""
    with suppress(OSError):
        return os.getsid(pid) == os.getsid(0)
    return False


def _signal(pid: int, number: int) -> bool:
    """A negative id stands for a process group."""
    with suppress(ProcessLookupError, PermissionError):
        os.kill(pid, number)
        return True
    return False


def _children() -> defaultdict[int, list[int]]:
    """By parent. Empty where there is no /proc."""
    children = defaultdict(list)
    for status in Path("/proc").glob("[0-9]*") if sys.platform == "linux" else ():
        with suppress(OSError, IndexError):
            children[int((status / "stat").read_bytes().rpartition(b")")[2].split()[1])].append(int(status.name))
    return children
