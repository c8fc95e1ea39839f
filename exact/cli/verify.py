"""kstage verify"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from exact.cli.findings import ClaimOption, say_steps, say_wrapped
from exact.cli.inputs import Reading, reads_instance
from exact.cli.terminal import FAILS, UNDECIDED, JsonFlag, progress, say, say_json
from exact.model.numbers import read_stages

if TYPE_CHECKING:
    from exact.claims.report import Finding, Report


def _say_in_full(found: Finding) -> None:
    say_wrapped(found.statement, f"{found.number}, {found.id}: ")
    say("")
    facts = [
        ("Status", found.status),
        ("Basis", found.basis),
        ("Scope", found.scope),
        ("Place", found.place),
        ("Method", found.method),
        ("Needs", ", ".join(found.needs)),
        *(("Assumes", fact) for fact in found.assumes),
        *(("Coq", theorem) for theorem in found.coq),
    ]
    for label, fact in facts:
        if fact:
            say_wrapped(fact, f"{label:<9}")
    say("")
    say_steps(found)


def _say_summary(report: Report) -> None:
    """The verdict, and under it the summary's last sentences, which start with "Coq" and say whether it ran."""
    say(*report.summary.replace(". Coq ", ".\nCoq ").splitlines(), "")


def _say_overview(report: Report, on: str) -> None:
    """One line for each claim, under the paper's number for it."""
    columns = [(found.status, found.id, found.basis) for found in report.claims]
    left, middle, right = (max(map(len, column)) for column in zip(*columns, strict=True))
    width = max(len(found.number) for found in report.claims)
    for found in report.claims:
        verdict = f"{found.number:<{width}}  {found.status:<{left}}  {found.id:<{middle}}  {found.basis:<{right}}"
        say(f"{verdict}  {found.statement}")
        if found.status in ("refuted", "undecided") or found.id in ("ratio", "coq"):
            say_wrapped(found.evidence[0], " " * (width + 2))
    say("")
    reach = "every K" if report.K is None else f"K = {report.K}"
    used = {word for status, _, basis in columns for word in (status, basis)}
    for legend in (
        {"proved": f"over the claim's whole range, for {reach}", "checked": f"on {on} only"},
        {"Coq": "a theorem over the real numbers, for every K"},
        {"computed": "decided by a computation just now", "words": "computed steps, joined by reasoning in words"},
    ):
        if line := " ".join(f"{word}: {meaning}." for word, meaning in legend.items() if word in used):
            say(line)


@reads_instance
def command(
    K: Annotated[str | None, typer.Argument(metavar="K", help="The number of stages. Without it: every K.")] = None,
    ratio: Annotated[
        str | None, typer.Option("--ratio", metavar="R", help="Also decide whether R can be guaranteed in K stages.")
    ] = None,
    claim: ClaimOption = None,
    instance: Annotated[
        str | None, typer.Option("--instance", metavar="FILE", help="Check the claims on runs on this instance.")
    ] = None,
    coq: Annotated[bool, typer.Option("--coq", help="Also compile the Coq proofs; needs Coq.")] = False,
    json: JsonFlag = False,
    *,
    reading: Reading,
) -> None:
    """Decide the paper's claims: for K stages, for every K, or on your instance.

    A claim is proved over its whole range, checked on named instances only, refuted with a witness, or undecided.
    Beside that is its basis: Coq's theorems, a computation just now, or steps joined in words.
    """
    from exact.claims.referee import verify

    if instance is None:
        reading.require_unused("--instance")
    given = None if K is None else read_stages(K)
    loaded = None if instance is None else reading.load(instance)
    with progress() as tell:
        report = verify(given, ratio=ratio, instance=loaded, claim=claim, coq=coq, progress=tell)
    if json:
        say_json(report.to_dict())
    elif claim is not None:
        _say_summary(report)
        for number, found in enumerate(report.claims):
            if number > 0:
                say("")
            _say_in_full(found)
        if report.notes:
            say("")
        for line in report.notes:
            say_wrapped(line)
    else:
        _say_summary(report)
        _say_overview(report, "built-in instances" if instance is None else "your instance")
        for line in report.notes:
            say_wrapped(line)
        say("--claim 'Lemma 3', or an id, shows the evidence. `kstage errata` lists the corrections.")
    if not report.ok:
        raise typer.Exit(FAILS if any(found.status == "refuted" for found in report.claims) else UNDECIDED)
