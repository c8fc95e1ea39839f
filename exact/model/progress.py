"""How long work says where it is."""

from collections.abc import Callable

Progress = Callable[[str], None]
"""Called with a short line, such as "stage 2 of 5", before each piece of work."""


def silent(_: str) -> None:
    """The default: report nothing."""
