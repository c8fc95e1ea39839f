"""Hands a JSON document to the verified checker, and puts its answer into words. Only the checker can accept.

Both ways go tokens: a letter for the kind, UTF-8 text, and the byte FF, which UTF-8 never has. The document goes
whole and in its own order, with each number as it was spelled. The answer is a verdict, a wording, words and figures.
"""

import subprocess
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import Any

from proofs_check.certificates.documents import CHECKERS
from proofs_check.certificates.reading import with_format
from proofs_check.shared.json_text import Literal
from proofs_check.shared.refusals import Rejected, Unreadable
from proofs_check.support import statements
from proofs_check.support.display import show
from proofs_check.support.guard import Limits, limits_for
from proofs_check.verified.building import Report, Unavailable, executable

FORMATS = tuple(CHECKERS)


def check(
    document: object, *, unlimited: bool = False, time_limit: float | None = None, report: Report = lambda _: None
) -> list[str]:
    """As `proofs_check.check`, for a document from `parse_json`. Raises Unavailable without the toolchain."""
    _require_covered(document)
    limits = limits_for(document, time_limit=time_limit, unlimited=unlimited)
    program = str(executable(report))
    report("checking")
    data = b"".join([token.encode("utf-8", "surrogatepass") + b"\xff" for token in _tokens(document)])
    answer = [token.decode("utf-8", "surrogatepass") for token in _ask(program, data, limits).split(b"\xff")]
    verdict, wording, *words = (token[1:] for token in answer if token.startswith("s"))
    figures = [Fraction(*(int(part, 16) for part in token[1:].split("/"))) for token in answer if token[:1] == "n"]
    if verdict == "accepted":
        return _facts(wording, words, *figures)
    raise (Rejected if verdict == "rejected" else Unreadable)(wording.format(*words, *map(show, figures)))


def _require_covered(document: object) -> None:
    """A document that is no certificate is unreadable, as it is to the plain checker. It is not false."""
    _, found = with_format(document)
    if found not in FORMATS:
        raise Unreadable(f"format: {found[:60]!r} is not that of a certificate; expected {', '.join(FORMATS)}")


def _tokens(document: object) -> Iterator[str]:
    waiting: list[Any] = [document]
    while waiting:
        kind = type(item := waiting.pop())
        if kind is dict:
            yield f"o{len(item)}"
            waiting += reversed([*chain.from_iterable(item.items())])
        elif kind is list:
            yield f"a{len(item)}"
            waiting += reversed(item)
        else:
            yield f"{_LETTERS[kind]}{item}"


_LETTERS = {str: "s", int: "n", Literal: "n", bool: "b", type(None): "z"}


def _ask(program: str, data: bytes, limits: Limits) -> bytes:
    """Run the checker as a child process, which is ended if it reaches the limit of time or of memory."""
    memory = "" if limits.memory is None else f"ulimit -S -v {limits.memory // 1024};"
    script = f'{{ ulimit -c 0; {memory} }} 2>/dev/null; exec "$0"'
    try:
        done = subprocess.run(
            ["/bin/sh", "-c", script, program], input=data, capture_output=True, timeout=limits.seconds
        )
    except subprocess.TimeoutExpired:
        raise limits.out_of_time() from None
    if done.returncode == 0 and done.stdout.count(b"\xff") >= 2:
        return done.stdout
    said = " ".join(done.stderr.decode(errors="replace").split())[-300:]
    if "memory" in said:
        raise limits.out_of_memory()
    raise Unavailable(f"{program} gave no answer (code {done.returncode}); delete it to build it again. {said}".strip())


def _facts(kind: str, words: list[str], *figures: Fraction) -> list[str]:
    """What the checker's theorem gives, in words, from what `facts` in Checker.v returns."""
    if kind == "table":
        return _of_table(int(figures[0]), [int(K) for K in figures[1:]])
    if kind == "schedule-table":
        return _of_schedule_table(words, figures)
    if kind not in ("run", "paper", "schedule"):
        return statements.of_lp(kind, words, figures)
    value, optimum, integral, *promise = figures
    lines = statements.of_every_run(value, optimum, bool(integral))
    if kind == "paper":
        digits, gaps, K, guarantee = promise
        return lines + statements.of_paper_run(value, int(K), int(digits), gaps, guarantee, duals_checked=False)
    if kind == "schedule":
        digits, gaps, any_greedy = promise
        return lines + statements.of_scheduled_run(words[0], int(digits), gaps, any_greedy=bool(any_greedy))
    return [*lines, statements.NO_GUARANTEE]


def _of_table(digits: int, stages: list[int]) -> list[str]:
    return [
        f"{statements.rows_of_table(stages)}, gamma and both bounds are Γ(K) = 1 − (1 − 1/K)^K.",
        f"The decimal and the gain over 1 − 1/e are rounded correctly to {digits} places.",
    ]


def _of_schedule_table(schedules: list[str], figures: tuple[Fraction, ...]) -> list[str]:
    """`figures` has K, the lower bound and the upper bound of each row in turn."""
    rows = zip(schedules, figures[0::3], figures[1::3], figures[2::3], strict=True)
    return [
        "Lower bounds: on every instance with K stages, every run of the schedule with optimal stages earns at least"
        " lower·optimum.",
        "Upper bounds: each witness is a run of its row's schedule on a matching instance, with a ratio of at most"
        " upper. Each of its stages is optimal to within 1e-50 of the value.",
        "Each gamma is 1 − (1 − 1/K)^K. The worst ratios, rounded outwards, are:",
        *(statements.of_schedule_row(schedule, int(K), lower, upper) for schedule, K, lower, upper in rows),
    ]
