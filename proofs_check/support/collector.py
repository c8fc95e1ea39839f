"""Keeping the cyclic garbage collector out of bulk work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

MANY = 50_000


@contextmanager
def collector_paused() -> Iterator[None]:
    """A large run makes millions of small objects and no cycles, and scanning them takes a fifth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if gc.get_count()[0] > MANY and not gc.get_freeze_count():
                # This makes the new objects old with no scan. Otherwise each generation would scan them in turn.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
