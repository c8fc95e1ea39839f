"""Decides the claims in order, and says no more than was found."""

import re
from dataclasses import replace
from fractions import Fraction
from importlib import import_module

from exact.claims.evidence import MOST_HARD_STAGES, MOST_RUN_STAGES, Case
from exact.claims.registry import CLAIMS, Claim, NotApplicable, Reach
from exact.claims.report import HOLDS, Basis, Finding, Report, Status, tally
from exact.errors import InputError, Undecided
from exact.model.instance import Instance, require_instance
from exact.model.numbers import describe, read_number, read_stages, show, with_decimal
from exact.model.progress import Progress, silent
from proofs_check import Rejected
from proofs_check.claims.argument import Argument, Refuted
from proofs_check.claims.upper_bound import achievable
from proofs_check.coq.kernel import THEOREMS, compile_proofs
from proofs_check.shared import formulas

SECTIONS = [import_module(f"exact.claims.{name}").__name__ for name in ("theorems", "runs", "errata")]
"""Importing a section registers its claims. Reports keep this order."""

MAIN_THEOREMS = ("guarantee", "upper-bound")


class _Referee:
    """Decides each claim once, after those that it needs."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.found: dict[str, Finding] = {}

    def decide(self, claim: Claim) -> Finding:
        if claim.id not in self.found:
            missing = [need for need in claim.needs if not self.holds(need)]
            self.case.progress(f"deciding {claim.id}")
            self.found[claim.id] = self._decide(claim, missing)
        return self.found[claim.id]

    def holds(self, id: str) -> bool:
        return self.decide(CLAIMS[id]).status in HOLDS

    def _decide(self, claim: Claim, missing: list[str]) -> Finding:
        K = self.case.K
        scopes = {"examples": "every second stage", "runs": "the runs", "errata": "the witness"}
        scope = scopes.get(claim.reach, "every K" if K is None else f"K = {K}")
        coq = tuple(f"{name}: {THEOREMS[name]}" for name in claim.coq if not self.case.coq_failed)
        failed = Finding(
            claim.id, claim.statement, "undecided", "none", claim.place, scope, (), (), claim.needs, coq, claim.instead
        )
        cited: Basis | None = ("Coq+words" if claim.partly else "Coq") if coq else None
        if missing:
            return replace(failed, evidence=(f"It rests on {', '.join(missing)}, which could not be established.",))
        try:
            argument = claim.decide(self.case)
        except Undecided as reason:
            return replace(failed, evidence=(f"Not decided: {reason}.",))
        except ZeroDivisionError:
            return replace(failed, evidence=("The evidence fails: a formula divides by 0.",))
        except Rejected as reason:
            if isinstance(reason, Refuted) and claim.reach != "errata":
                # Only a ratio is refuted by what Coq proves. Any other witness would contradict Coq.
                witness = replace(failed, basis=cited if cited and claim.id == "ratio" else "computed")
                return replace(witness, status="refuted", method="a witness", evidence=(f"Witness: {reason}.",))
            return replace(failed, evidence=(f"The evidence fails: {reason}.",))
        status: Status = "checked" if claim.reach == "runs" else "refuted" if claim.reach == "errata" else "proved"
        found = replace(failed, status=status, method=argument.method, scope=argument.scope or scope)
        basis = cited or ("words" if argument.in_words else "computed")
        return replace(found, evidence=argument.steps, assumes=argument.assumes, basis=basis)


def _claims_with(*reaches: Reach) -> list[Claim]:
    found = [claim for claim in CLAIMS.values() if claim.reach in reaches]
    return sorted(found, key=lambda claim: SECTIONS.index(claim.decide.__module__))


def _read_ratio(value: object) -> Fraction:
    """A number, or in text a sum such as 19/27 + 1e-40."""
    terms = (
        re.split(r"(?<=[0-9.])(?=[+-])", re.sub(r"\s*([+-])\s*", r"\1", value)) if isinstance(value, str) else [value]
    )
    return read_number(sum(read_number(term, "ratio", signed=True) for term in terms), "ratio")


def _ratio_claim(K: int, ratio: object) -> Claim:
    asked, best = _read_ratio(ratio), formulas.gamma(K)
    # Rounded, a ratio just above Γ(K) would read as Γ(K) itself.
    name = ratio.strip() if isinstance(ratio, str) and len(ratio) <= 80 else show(asked)
    statement = f"A ratio of {name} can be guaranteed in {K} stage{'s' * (K > 1)}."
    theorem = CLAIMS["guarantee" if asked <= best else "upper-bound"]
    asking = replace(theorem, id="ratio", place="your claim", statement=statement, needs=(theorem.id,))
    return replace(asking, decide=lambda _: achievable(K, asked))


def _compiled(case: Case) -> Argument:
    if case.kernel is None or case.kernel.status != "compiled":
        raise Undecided(f"the proofs were not compiled: {case.kernel and case.kernel.detail}")
    return Argument("Coq's kernel", (f"{case.kernel.detail}.",))


COQ = Claim(
    "coq",
    "every K",
    "proofs_check/coq/Statements.v",
    "Coq accepts its theorems, with no axioms.",
    _compiled,
    coq=tuple(THEOREMS),
)


def _chosen(id: object, among: list[Claim]) -> Claim:
    for claim in among:
        if claim.id == id:
            return claim
    if isinstance(id, str) and id in CLAIMS:
        reach = CLAIMS[id].reach
        hints = {"runs": "is checked on runs, so give K or an instance", "errata": "is one of the errata"}
        hint = "is not an erratum" if among[0].reach == "errata" else hints.get(reach, "")
        raise InputError(f"claim: {id} {hint}")
    raise InputError(f"claim: {describe(id)} is unknown; the claims are {', '.join(claim.id for claim in among)}")


def _verdict(claims: list[Finding], K: int | None) -> str:
    """The first line where the main theorems hold. It speaks for every claim but the user's own."""
    failing = [found for found in claims if found.status not in HOLDS]
    if any(found.id != "ratio" for found in failing):
        return tally(claims)
    named, decimal = "Γ(K) = 1 − (1 − 1/K)^K is verified for every K", ""
    if K is not None:
        value, _, rounded = with_decimal(formulas.gamma(K)).partition(" ")
        value = f"1 − ({K - 1}/{K})^{K} ≈ {value[1:]}" if value.startswith("≈") else value
        named, decimal = f"Γ({K}) = {value} is verified", rounded and f" ({rounded.removeprefix('= ')})"
    yours = (f" The claim {found.id!r} is {found.status}." for found in failing)
    return f"{named}: the algorithms reach it{decimal}, and none does better.{''.join(yours)}"


def _remarks(case: Case, claims: list[Finding], compiled: bool) -> list[str]:
    """Where a smaller K stood in for the one asked, and how much Coq had to do with the report."""
    remarks, ids, K = [], {found.id for found in claims}, case.K or 1
    if K > MOST_HARD_STAGES and "hard-run" in ids:
        remarks.append(f"hard-run follows from the proof for every K. Its run has the smaller K = {MOST_HARD_STAGES}.")
    if K > MOST_RUN_STAGES and case.instance is None and ids & {claim.id for claim in _claims_with("runs")}:
        remarks.append(f"The built-in runs have at most {MOST_RUN_STAGES} stages, a smaller K than was asked.")
    if any(found.coq for found in claims):
        state = "compiled just now." if compiled else "not compiled just now."
        hint = "" if case.kernel else " --coq compiles them."
        remarks.append(f"Coq: theorems for its kernel, over the rationals, {state}{hint}")
    return remarks


def verify(
    K: int | None = None,
    *,
    ratio: object = None,
    instance: Instance | None = None,
    claim: str | None = None,
    coq: bool = False,
    progress: Progress = silent,
) -> Report:
    """Decide the paper's claims for K, or with no K and no instance, for every K.

    The claims on runs use `instance`, or built-in ones if only K is given. `ratio` adds the claim that this ratio can
    be guaranteed in K stages. `claim` keeps the claim with that id alone. `coq` also compiles the Coq proofs.

    >>> import exact
    >>> report = exact.verify(3, ratio="19/27")
    >>> report.ok, report.gamma, report.claims[-1].status
    (True, Fraction(19, 27), 'proved')
    """
    K = None if K is None else read_stages(K)
    case = Case(K, None if instance is None else require_instance(instance), progress)
    reaches: list[Reach] = ["both", "examples"] if K or instance is None or claim is not None else []
    reaches += ["runs"] * (K is not None or instance is not None)
    reaches += ["every K"] * ((K is None and instance is None) or claim is not None)
    wanted = _claims_with(*reaches)
    extra = [COQ] if coq else []
    if ratio is not None:
        if K is None:
            raise InputError("ratio: give the number of stages K too")
        extra.append(_ratio_claim(K, ratio))
    if claim is not None:
        chosen = _chosen(claim, wanted + extra)
        wanted = [] if chosen in extra else [chosen]

    if coq:
        progress("compiling the Coq proofs")
        case = replace(case, kernel=compile_proofs())
    given, every = _Referee(case), _Referee(replace(case, K=None))
    claims, notes = [], []
    for found in wanted + extra:
        try:
            claims.append((every if found.reach == "every K" else given).decide(found))
        except NotApplicable as reason:
            if claim is not None:
                raise InputError(f"claim: {found.id} does not apply here: {reason}") from None
            notes.append(f"{found.id} is left out: {reason}.")
    compiled = case.kernel is not None and case.kernel.status == "compiled"
    notes += _remarks(case, claims, compiled)
    main = set(MAIN_THEOREMS) <= {found.id for found in claims if found.status in HOLDS}
    ok, summary = all(found.status in HOLDS for found in claims), _verdict(claims, K) if main else tally(claims)
    return Report(ok, summary, tuple(claims), tuple(notes), K, formulas.gamma(K) if main and K else None, compiled)


def errata(*, claim: str | None = None, progress: Progress = silent) -> Report:
    """The statements that are false as printed, each with a witness computed now and what holds instead.

    >>> import exact
    >>> report = exact.errata()
    >>> report.ok, report.claims[0].id, report.claims[0].status
    (True, 'saturation', 'refuted')
    """
    from exact.claims.errata import SLIPS

    referee = _Referee(Case(progress=progress))
    wanted = _claims_with("errata")
    claims = tuple(map(referee.decide, wanted if claim is None else [_chosen(claim, wanted)]))
    if sound := all(map(referee.holds, MAIN_THEOREMS)):
        summary = "The paper's main theorems hold. Their proofs are in Coq, and `kstage verify --coq` compiles them."
        summary += " The points below are small, and each has a short repair."
    else:
        summary = "The paper's main theorems could not be established just now; `kstage verify` says why."
    ok = sound and all(found.status == "refuted" for found in claims)
    return Report(ok, summary, claims, SLIPS if claim is None else ())
