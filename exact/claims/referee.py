"""Decides the claims in order, and says no more than was found."""

import re
from dataclasses import replace
from fractions import Fraction
from importlib import import_module

from exact.claims import paper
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
from proofs_check.coq.kernel import THEOREMS, Compilation, compile_proofs
from proofs_check.shared import formulas

SECTIONS = [import_module(f"exact.claims.{name}").__name__ for name in ("theorems", "runs", "errata")]
"""Importing a section registers its claims. About one statement, reports keep this order."""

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
        place = "; ".join(paper.place(number) if number in paper.PARTS else number for number in claim.about)
        failed = Finding(
            id=claim.id,
            statement=claim.statement,
            status="undecided",
            method="none",
            place=place,
            scope=scope,
            evidence=(),
            needs=claim.needs,
            coq=coq,
            instead=claim.instead,
            number=_number(claim.about),
        )
        cited: Basis | None = "Coq" if coq else None
        if missing:
            return replace(failed, evidence=(f"It rests on {', '.join(missing)}, which could not be established.",))
        try:
            if coq:
                self.case.require_stated(claim.coq)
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


def _number(about: tuple[str, ...]) -> str:
    """Such as "Lemma 3", "Theorems 1 and 2" or "Lemma 3, Corollary 1"."""
    kinds = {number.split()[0] for number in about}
    if len(about) > 1 and len(kinds) == 1:
        return f"{kinds.pop()}s {' and '.join(number.split()[1] for number in about)}"
    return ", ".join(about)


def _claims_with(*reaches: Reach) -> list[Claim]:
    """In the paper's order. About one statement, what is proved comes before what is checked on runs."""
    found = [claim for claim in CLAIMS.values() if claim.reach in reaches]
    return sorted(found, key=lambda claim: (paper.position(claim.about[0]), SECTIONS.index(claim.decide.__module__)))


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
    asking = replace(theorem, id="ratio", about=("your claim",), statement=statement, needs=(theorem.id,))
    return replace(asking, decide=lambda _: achievable(K, asked))


def _compiled(case: Case) -> Argument:
    if case.kernel is None or case.kernel.status != "compiled":
        raise Undecided(f"the proofs were not compiled: {case.kernel and case.kernel.detail}")
    return Argument("Coq's kernel", (f"{case.kernel.detail}.",))


COQ = Claim(
    "coq",
    "every K",
    ("Statements.v",),
    "Coq accepts its theorems, on the axioms of the reals alone.",
    _compiled,
    coq=tuple(THEOREMS),
)


def _about(name: object, among: list[Claim]) -> list[Claim]:
    """The claims about the statement with this number, title or label."""
    numbers = paper.numbers_named(name) if isinstance(name, str) else set()
    return [claim for claim in among if numbers.intersection(claim.about)]


def _chosen(name: object, among: list[Claim]) -> list[Claim]:
    """The claims that `--claim` names. Raises InputError, with what to do instead, if it names none of `among`."""
    id = name.strip().lower() if isinstance(name, str) else None
    with_that_id = [claim for claim in among if claim.id == id]
    chosen = with_that_id or _about(name, among)
    if chosen:
        return chosen
    elsewhere = [CLAIMS[id]] if id in CLAIMS else _about(name, list(CLAIMS.values()))
    if not elsewhere:
        known = ", ".join(claim.id for claim in among)
        raise InputError(
            f"claim: {describe(name)} is unknown; give a number such as 'Lemma 3', or an id. The claims are {known}"
        )
    if among[0].reach == "errata":
        raise InputError(f"claim: {name} {'is not an' if id in CLAIMS else 'has no'} erratum")
    if elsewhere[0].reach == "runs":
        raise InputError(f"claim: {name} is checked on runs, so give K or an instance")
    raise InputError(f"claim: {name} is one of the errata")


def _gamma_in_words(K: int | None) -> tuple[str, str]:
    """Γ(K) as an equation, and a remark to follow it. A short fraction is remarked on with its decimal."""
    if K is None:
        return "Γ(K) = 1 − (1 − 1/K)^K", " for every K"
    value, _, decimal = with_decimal(formulas.gamma(K)).partition(" ")
    remark = f" ({decimal.removeprefix('= ')})" if decimal else ""
    if value.startswith("≈"):
        # The fraction is too long to show, so it is written as a power.
        return f"Γ({K}) = 1 − ({K - 1}/{K})^{K} ≈ {value.removeprefix('≈')}", remark
    return f"Γ({K}) = {value}", remark


def _verdict(claims: list[Finding], K: int | None, compiled: bool) -> str:
    """The first sentence where the main theorems hold. It says "verified" only if Coq has just accepted them."""
    failing = [found for found in claims if found.status not in HOLDS]
    if any(found.id != "ratio" for found in failing):
        return tally(claims)
    ratio, remark = _gamma_in_words(K)
    verdict = "is verified" if compiled else "is the best ratio"
    yours = "".join(f" The claim {found.id!r} is {found.status}." for found in failing)
    return f"{ratio} {verdict}: the algorithms reach it{remark}, and none does better.{yours}"


def _whether_coq_ran(kernel: Compilation | None) -> str:
    if kernel is None:
        return "Coq did not run: its proofs are cited, not compiled. --coq compiles them."
    if kernel.status == "compiled":
        return "Coq ran just now, and accepted the proofs."
    return "Coq did not run: it is not installed." if kernel.status == "absent" else "Coq ran, and the proofs failed."


def _remarks(case: Case, claims: list[Finding]) -> list[str]:
    """Where a smaller K stood in for the one asked."""
    remarks, ids, K = [], {found.id for found in claims}, case.K or 1
    if K > MOST_HARD_STAGES and "hard-run" in ids:
        remarks.append(f"hard-run follows from the proof for every K. Its run has the smaller K = {MOST_HARD_STAGES}.")
    if K > MOST_RUN_STAGES and case.instance is None and ids & {claim.id for claim in _claims_with("runs")}:
        remarks.append(f"The built-in runs have at most {MOST_RUN_STAGES} stages, a smaller K than was asked.")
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
    be guaranteed in K stages. `claim` keeps only the claims that it names: an id, or a statement's number,
    title or LaTeX label, such as "Lemma 3". `coq` also compiles the Coq proofs.

    >>> import exact
    >>> report = exact.verify(3, ratio="19/27")
    >>> report.ok, report.gamma, report.claims[-1].status
    (True, Fraction(19, 27), 'proved')
    """
    K = None if K is None else read_stages(K)
    case = Case(K, None if instance is None else require_instance(instance), progress)
    # An instance alone asks only for the claims on runs. A claim that is asked for by name may be any.
    reaches: list[Reach] = []
    if K is not None or instance is None or claim is not None:
        reaches += ["both", "examples"]
    if K is not None or instance is not None:
        reaches.append("runs")
    if (K is None and instance is None) or claim is not None:
        reaches.append("every K")
    wanted = _claims_with(*reaches)
    extra = [COQ] if coq else []
    if ratio is not None:
        if K is None:
            raise InputError("ratio: give the number of stages K too")
        extra.append(_ratio_claim(K, ratio))
    if claim is not None:
        chosen = _chosen(claim, wanted + extra)
        wanted = [each for each in chosen if each not in extra]

    if coq:
        progress("compiling the Coq proofs")
        case = replace(case, kernel=compile_proofs())
    given, every = _Referee(case), _Referee(replace(case, K=None))
    claims, notes = [], []
    for found in wanted + extra:
        try:
            claims.append((every if found.reach == "every K" else given).decide(found))
        except NotApplicable as reason:
            if claim is not None and len(wanted) == 1:
                raise InputError(f"claim: {found.id} does not apply here: {reason}") from None
            notes.append(f"{found.id} is left out: {reason}.")
    compiled = case.kernel is not None and case.kernel.status == "compiled"
    notes += _remarks(case, claims)
    if claim is not None:
        corrected = [each.id for each in _about(claim, _claims_with("errata"))]
        notes += [f"`kstage errata --claim {id}` has a correction to this statement." for id in corrected]
    main = set(MAIN_THEOREMS) <= {found.id for found in claims if found.status in HOLDS}
    ok = all(found.status in HOLDS for found in claims)
    summary = _verdict(claims, K, compiled) if main else tally(claims)
    if any(found.coq for found in claims) or coq:
        summary += f" {_whether_coq_ran(case.kernel)}"
    return Report(ok, summary, tuple(claims), tuple(notes), K, formulas.gamma(K) if main and K else None, compiled)


def errata(*, claim: str | None = None, progress: Progress = silent) -> Report:
    """The statements that are false as printed, each with a witness computed now and what holds instead.

    >>> import exact
    >>> report = exact.errata()
    >>> report.ok, report.claims[3].number, report.claims[3].id, report.claims[3].status
    (True, 'Proposition 2', 'saturation', 'refuted')
    """
    from exact.claims.errata import SLIPS

    referee = _Referee(Case(progress=progress))
    wanted = _claims_with("errata")
    claims = tuple(map(referee.decide, wanted if claim is None else _chosen(claim, wanted)))
    if sound := all(map(referee.holds, MAIN_THEOREMS)):
        summary = "The paper's main theorems hold, by proofs in Coq that `kstage verify --coq` compiles."
        summary += " The points below are small, and each has a short repair."
    else:
        summary = "The paper's main theorems could not be established just now; `kstage verify` says why."
    ok = sound and all(found.status == "refuted" for found in claims)
    return Report(ok, summary, claims, SLIPS if claim is None else ())
