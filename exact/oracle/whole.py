"""A run held to a whole policy, which gives each copy of an arrival to the best choice that can be paid for.

An arrival with one copy is simply put before the `Referee`. With more, the allocation shows how many copies took each
choice, but not in what order. The run is right if some order makes every copy right, and two arguments decide that.

**The last copies.** Scores never rise. So in any right order, the last copy to each choice scored at least what every
choice still scores at the end. If the choices go to distinct vertices, that is enough too: the scores of one choice
do not depend on the others, and the copies can be served by falling score. This costs nothing for a large count.

**A search**, where choices share a vertex, or a log interleaves the copies of several merged arrivals. It serves the
copies in turn, and goes back on its tie-breaks. If it gives up, and the last copies are right, nothing is decided.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor
from typing import NamedTuple

from exact.model.allocation import Allocation, allocated
from exact.model.parts import Arrival, Batch, Choice
from exact.model.progress import pulse
from exact.oracle.copies import shares_a_vertex
from exact.oracle.logs import Line, TheirStage
from exact.oracle.referee import CONVENTIONS, Account, Convention, Mistake, Referee, Taken
from exact.policies.registry import Policy

MOST_COPIES = 10**6
"""The search is not begun for more copies than this."""
MOST_RETREATS = 5000
"""The search gives up once it has taken back so many copies."""
ARRIVALS_PER_PULSE = 1000

Copies = dict[str, Counter[str | None]]
"""For each arrival, how many of its copies went to each choice. The choice None is for those that went nowhere."""


class Finding(NamedTuple):
    """What one stage showed: a `mistake`, or an arrival that is `undecided`, or neither.

    `reached` is how many arrivals came before the mistake.
    """

    mistake: Mistake | None = None
    undecided: str | None = None
    reached: int = 0

    @property
    def passes(self) -> bool:
        return self.mistake is None and self.undecided is None


def judge_whole(stages: Sequence[TheirStage], policy: Policy, tolerance: Fraction) -> tuple[Convention, list[Finding]]:
    """A finding for each stage, under the convention that explains most of the run."""
    tried = []
    for convention in CONVENTIONS:
        findings = list(_findings(stages, policy, convention, tolerance))
        if all(finding.passes for finding in findings):
            return convention, findings
        tried.append((convention, findings))
    return max(tried, key=lambda attempt: _explained(attempt[1]))


def follows_whole(stages: Sequence[TheirStage], policy: Policy, tolerance: Fraction) -> bool:
    """Whether every stage passes under some convention."""
    runs = (_findings(stages, policy, convention, tolerance) for convention in CONVENTIONS)
    return any(all(finding.passes for finding in findings) for findings in runs)


def _explained(findings: list[Finding]) -> tuple[int, int]:
    """How many stages, and how many arrivals of the next, come before the first mistake."""
    for k, finding in enumerate(findings):
        if finding.mistake:
            return k, finding.reached
    return len(findings), 0


def _findings(
    stages: Sequence[TheirStage], policy: Policy, convention: Convention, tolerance: Fraction
) -> Iterator[Finding]:
    score = None if policy.random else policy.score
    walk = _Walk(Referee(score, stages[0].stage.before.offline, convention, tolerance))
    return map(walk.through, stages)


@dataclass
class _Walk:
    """One pass through a run, a stage at a time."""

    referee: Referee
    order_is_guessed: bool = False
    """Whether a search has made up some of what the referee knows about the hidden order of the vertices."""

    def through(self, theirs: TheirStage) -> Finding:
        """The stage's finding. Whatever it is, the accounts end as the whole stage leaves them."""
        batch, allocation = theirs.stage.batch, theirs.stage.allocation
        if theirs.lines is not None:
            return self._group(batch, allocation, theirs.lines)
        finding = Finding()
        for n, arrival in enumerate(batch):
            if n % ARRIVALS_PER_PULSE == 0:
                pulse(f"arrival {n + 1:,} of {len(batch):,}")
            own = self._group((arrival,), allocation, None)
            if own.mistake:
                self._charge_as_written(batch[n + 1 :], allocation)
                return own._replace(reached=n)
            if finding.passes:
                finding = own
        return finding

    def _charge_as_written(self, arrivals: Batch, allocation: Allocation) -> None:
        for _, choice, share in allocated(arrivals, allocation):
            self.referee.charge(choice, share)

    def _group(self, arrivals: Batch, allocation: Allocation, lines: Sequence[Line] | None) -> Finding:
        """The finding on one arrival, or on the merged arrivals whose copies come in the order of `lines`."""
        copies = _count_copies(self.referee, arrivals, allocation)
        if isinstance(copies, Mistake):
            self._charge_as_written(arrivals, allocation)
            return Finding(copies)
        first = arrivals[0]
        if lines is None and first.count == 1:
            (name,) = copies[first.id]
            finding = Finding(_serve_copy(self.referee, first, _find(first, name)))
        elif lines is None and not (first.count and shares_a_vertex(first)):
            finding = Finding(_last_copies(self.referee, arrivals, copies))
        else:
            finding = self._searched(arrivals, copies, lines or [Line(first, first.id)])
        if self.order_is_guessed and finding.mistake and finding.mistake.kind == "out-of-order":
            return Finding(undecided=finding.mistake.arrival)
        return finding

    def _searched(self, arrivals: Batch, copies: Copies, lines: Sequence[Line]) -> Finding:
        referee = self.referee
        before = _accounts_of(referee, arrivals)
        # This goes first, since what it shows of a hidden order is certain, and guides the search.
        certain_mistake = _last_copies(referee, arrivals, copies)
        after = _accounts_of(referee, arrivals)

        _restore(referee, before)
        search = _Search(referee, lines, copies)
        finding = search.run()
        _restore(referee, after)

        if finding.passes and certain_mistake is None:
            self.order_is_guessed |= referee.score is None and search.had_a_choice
        elif certain_mistake and finding.mistake is None:
            return Finding(certain_mistake, reached=finding.reached)
        return finding


def _find(arrival: Arrival, name: str | None) -> Choice | None:
    return next((choice for choice in arrival.choices if choice.id == name), None)


def _accounts_of(referee: Referee, arrivals: Batch) -> dict[int, Account]:
    vertices = {offer.vertex for arrival in arrivals for choice in arrival.choices for offer in choice.offers}
    return {j: referee.accounts[j] for j in vertices}


def _restore(referee: Referee, accounts: dict[int, Account]) -> None:
    for j, account in accounts.items():
        referee.accounts[j] = account


def _count_copies(referee: Referee, arrivals: Batch, allocation: Allocation) -> Copies | Mistake:
    """The amounts as numbers of copies, or the first amount that is none.

    A copy that is paid for in part may be written whole, or as the share that is paid. Such a share is known by this:
    with it, the arrivals spend just what their vertex had left.
    """
    sent = [entry for entry in allocated(arrivals, allocation) if entry[1].offers]
    copies: Copies = {arrival.id: Counter({None: arrival.count.numerator}) for arrival in arrivals}

    def empties_the_vertex(j: int) -> bool:
        account = referee.accounts[j]
        spent = sum(share * choice.offers[0].amount for _, choice, share in sent if choice.offers[0].vertex == j)
        return abs(account.unspent - spent) <= referee.tolerance * account.standing.vertex.capacity

    for arrival, choice, share in sent:
        own = copies[arrival.id]
        number = share.numerator
        if share.denominator != 1:
            noise = min(referee.tolerance * arrival.count, Fraction(1, 4))
            number = floor(share + noise)
            may_be_paid_in_part = referee.convention.pays_in_part and number < share and number < own[None]
            if may_be_paid_in_part and empties_the_vertex(choice.offers[0].vertex):
                number += 1
            elif share - number > noise:
                return Mistake("split", arrival.id, choice.id, amount=share)
        if number > own[None]:
            return Mistake("split", arrival.id, choice.id, amount=share)
        own[choice.id] = number
        own[None] -= number
    return {name: +own for name, own in copies.items()}


def _serve_copy(referee: Referee, arrival: Arrival, choice: Choice | None) -> Mistake | None:
    """Judge one copy that goes to `choice`, or nowhere, and charge for it."""
    if choice is None:
        return referee.mistake(arrival, [], unserved=True)
    taken = Taken(choice, referee.accounts[choice.offers[0].vertex])
    mistake = referee.mistake(arrival, [taken], unserved=False)
    referee.charge(choice)
    return mistake


def _last_copies(referee: Referee, arrivals: Batch, copies: Copies) -> Mistake | None:
    """Charge for all the copies, and hold the last one to each choice against what can still be paid for.

    That copy is given the benefit of the doubt: its vertex has paid only for the earlier copies to the same choice.
    """
    last: dict[str, list[Taken]] = {arrival.id: [] for arrival in arrivals}
    used = [(i, choice, copies[i.id][choice.id]) for i in arrivals for choice in i.choices if choice.id in copies[i.id]]
    for arrival, choice, number in used:
        (offer,) = choice.offers
        account = referee.accounts[offer.vertex].charged(offer.amount, number - 1, referee.tolerance)
        last[arrival.id].append(Taken(choice, account))
    for _, choice, number in used:
        referee.charge(choice, number)
    for arrival in arrivals:
        if mistake := referee.mistake(arrival, last[arrival.id], unserved=None in copies[arrival.id]):
            return replace(mistake, last_copy=True)
    return None


class _Move(NamedTuple):
    """A copy that the search has served, with what it takes to go back."""

    choice: Choice | None
    untried: list[Choice | None]
    accounts: dict[int, Account]
    order_mark: int


class _Search:
    """A depth-first search for an order in which every copy is right. Choices are tried as they are listed."""

    def __init__(self, referee: Referee, lines: Sequence[Line], copies: Copies) -> None:
        self.referee, self.lines = referee, lines
        self.left = {name: Counter(own) for name, own in copies.items()}
        self.moves: list[_Move] = []
        self.dead_ends: dict[int, set[tuple[int, ...]]] = {}
        """By the number of copies served, the values of `left` from which no way led on."""
        self.had_a_choice = False

    def run(self) -> Finding:
        """It passes if an order is found. If there is none, the mistake is that at which the best attempt ended."""
        if sum(line.arrival.count for line in self.lines) > MOST_COPIES:
            return Finding(undecided=self.lines[0].arrival.id)
        queue = [line for line in self.lines for _ in range(line.arrival.count.numerator)]
        furthest, retreats = Finding(reached=-1), 0
        candidates: list[Choice | None] | None = None
        while (served := len(self.moves)) < len(queue):
            line = queue[served]
            if candidates is None:
                candidates = self._candidates(line)
            mistakes = self._advance(line, candidates)
            if len(self.moves) > served:
                candidates = None
                continue
            if mistakes and served > furthest.reached:
                furthest = Finding(_most_telling(mistakes), reached=served)
            if not self.moves:
                return furthest
            # Copies that had no alternative cost nothing to take back, but each was served only once.
            retreats += bool(self.moves[-1].untried)
            if retreats > MOST_RETREATS:
                return Finding(undecided=queue[furthest.reached].arrival.id, reached=furthest.reached)
            candidates = self._retreat(queue[served - 1])
        return Finding()

    def _candidates(self, line: Line) -> list[Choice | None]:
        """Where the next copy can go: wherever the allocation has copies left, unless this is a known dead end."""
        dead_ends = self.dead_ends.get(len(self.moves))
        if dead_ends and self._position() in dead_ends:
            return []
        left = self.left[line.merged_id]
        candidates: list[Choice | None] = [choice for choice in line.arrival.choices if left[choice.id]]
        if left[None]:
            candidates.append(None)
        self.had_a_choice |= len(candidates) > 1
        return candidates

    def _advance(self, line: Line, candidates: list[Choice | None]) -> list[Mistake]:
        """Serve the copy by the first candidate that is right. Returns what is wrong with those before it."""
        mistakes = []
        for n, choice in enumerate(candidates):
            accounts = {o.vertex: self.referee.accounts[o.vertex] for o in (choice.offers if choice else ())}
            move = _Move(choice, candidates[n + 1 :], accounts, self.referee.order.mark())
            mistake = _serve_copy(self.referee, line.arrival, choice)
            if mistake is None:
                self.left[line.merged_id][choice.id if choice else None] -= 1
                self.moves.append(move)
                break
            self._undo(move)
            mistakes.append(mistake)
        return mistakes

    def _retreat(self, line: Line) -> list[Choice | None]:
        """Take back the last copy, which belongs to `line`, and return its other candidates."""
        # Under a hidden order, what can follow depends on the way here too, so a dead end teaches nothing.
        if self.referee.score is not None and self.moves[-1].untried:
            self.dead_ends.setdefault(len(self.moves), set()).add(self._position())
        move = self.moves.pop()
        self._undo(move)
        self.left[line.merged_id][move.choice.id if move.choice else None] += 1
        return move.untried

    def _undo(self, move: _Move) -> None:
        _restore(self.referee, move.accounts)
        self.referee.order.undo(move.order_mark)

    def _position(self) -> tuple[int, ...]:
        return tuple(number for left in self.left.values() for number in left.values())


def _most_telling(mistakes: list[Mistake]) -> Mistake:
    """Of the places that a copy may have gone to, the one with the best score comes nearest to being right."""
    scored = [mistake for mistake in mistakes if mistake.score]
    return max(scored, key=lambda mistake: mistake.score or (), default=mistakes[0])
