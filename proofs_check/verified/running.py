"""Hands a JSON document to the verified checker, and puts its answer into words. Only the checker can accept.

Both ways go tokens: a letter for the kind, UTF-8 text, and the byte FF, which UTF-8 never has. The document goes
whole and in its own order, with each number as it was spelled. The answer is a verdict, a wording, words and figures.
"""

import signal
import subprocess
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import Any

from proofs_check.certificates.linear import lp_facts
from proofs_check.certificates.reading import with_format
from proofs_check.certificates.runs import run_facts
from proofs_check.shared.json_text import Literal
from proofs_check.shared.refusals import Rejected, Unreadable
from proofs_check.support.display import show
from proofs_check.verified.building import Report, Unavailable, executable

PAST_THE_LIMIT = "checking would pass the limit of work for a document of this length; --unlimited lifts it"
BASE_SECONDS, SECONDS_PER_MEGABYTE = 6, 2
BASE_MEGABYTES, MEGABYTES_PER_MEGABYTE = 2000, 100


def check(document: object, *, unlimited: bool = False, report: Report = lambda _: None) -> list[str]:
    """As `proofs_check.check`, for a document from `parse_json`. Raises Unavailable without the toolchain."""
    _require_covered(document)
    program = str(executable(report))
    report("checking")
    data = b"".join([token.encode("utf-8", "surrogatepass") + b"\xff" for token in _tokens(document)])
    answer = [token.decode("utf-8", "surrogatepass") for token in _ask(program, data, unlimited).split(b"\xff")]
    verdict, wording, *words = (token[1:] for token in answer if token.startswith("s"))
    figures = [Fraction(*(int(part, 16) for part in token[1:].split("/"))) for token in answer if token[:1] == "n"]
    if verdict == "accepted":
        return _facts(wording, words, *figures)
    raise (Rejected if verdict == "rejected" else Unreadable)(wording.format(*words, *map(show, figures)))


def _require_covered(document: object) -> None:
    """The checker would reject these, which would say that they are false."""
    document, found = with_format(document)
    if found not in ("kstage.run/1", "kstage.lp/1"):
        raise Unreadable(
            f"format: {found[:60]!r} is not covered by --verified, which takes kstage.run/1 and kstage.lp/1"
        )
    if found == "kstage.run/1" and "regularizer" in document:
        raise Unreadable("regularizer: not covered by --verified, which takes the paper's schedule and the baselines")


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


def _ask(program: str, data: bytes, unlimited: bool) -> bytes:
    """The system ends the checker if it passes its share of processor time or of memory."""
    # Padding counts three times: it marks the kind of run on which this checker is slowest beside the plain one.
    seconds = BASE_SECONDS + SECONDS_PER_MEGABYTE * (len(data) + 2000 * data.count(b" " * 1000)) // 10**6
    megabytes = BASE_MEGABYTES + MEGABYTES_PER_MEGABYTE * len(data) // 10**6
    limits = "" if unlimited else f"ulimit -S -t {seconds}; ulimit -S -v {megabytes * 1000};"
    script = f'{{ ulimit -c 0; {limits} }} 2>/dev/null; exec "$0"'
    done = subprocess.run(["/bin/sh", "-c", script, program], input=data, capture_output=True)
    if done.returncode == 0 and done.stdout.count(b"\xff") >= 2:
        return done.stdout
    said = " ".join(done.stderr.decode(errors="replace").split())[-300:]
    if done.returncode == -signal.SIGXCPU or "memory" in said:
        if unlimited:
            raise Unreadable("checking this document needs more time or memory than there is")
        raise Unreadable(PAST_THE_LIMIT)
    raise Unavailable(f"{program} gave no answer (code {done.returncode}); delete it to build it again. {said}".strip())


def _facts(kind: str, words: list[str], *figures: Fraction) -> list[str]:
    """The lines of `proofs_check.check`, from what `facts` in Checker.v gives."""
    match kind, figures:
        case "run", (value, optimum, integral):
            return run_facts(value, optimum, bool(integral), None)
        case "run", (value, optimum, integral, K, digits, gaps, guarantee):
            return run_facts(value, optimum, bool(integral), (int(K), int(digits), gaps, guarantee))
    return lp_facts(kind, words, figures)
