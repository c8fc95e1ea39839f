"""What a claim is. Adding one is one function under `@claim`, in the module for its section."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from proofs_check.claims.argument import Argument

if TYPE_CHECKING:
    from exact.claims.evidence import Case

Reach = Literal["both", "every K", "examples", "runs", "errata"]
"""`both` is proved for the given K, or for every K if none is given."""


class NotApplicable(Exception):
    """The claim says nothing about this case. The message says why."""


Decide = Callable[["Case"], Argument]


@dataclass(frozen=True)
class Claim:
    """`decide` gathers evidence and hands it to `proofs_check`. It is not called unless all of `needs` hold.

    `about` has the numbers of the paper's statements, as in `paper.PARTS`. `coq` names the theorems that prove the
    claim. `instead` says what holds in place of an erratum.
    """

    id: str
    reach: Reach
    about: tuple[str, ...]
    statement: str
    decide: Decide
    needs: tuple[str, ...] = ()
    coq: tuple[str, ...] = ()
    instead: str | None = None


CLAIMS: dict[str, Claim] = {}
"""By id. Claims about one statement are reported in this order."""


def claim(id: str, reach: Reach, about: str, statement: str, **options: Any) -> Callable[[Decide], Claim]:
    """`about` has one number, or several with " and " between them. `options` are the later fields of `Claim`."""
    return lambda decide: CLAIMS.setdefault(
        id, Claim(id, reach, tuple(about.split(" and ")), statement, decide, **options)
    )
