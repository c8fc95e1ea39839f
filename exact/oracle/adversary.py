"""The adversary of Theorem 3, played against a policy, a Python function or a program.

After each batch it withdraws the least loaded of the vertices in play. It reads those loads from the answers, so it
sees every coin flip of a randomised algorithm, and can hold one to less than its guarantee. The proof reads the
expected loads instead. `trials` stands in for them with the mean of many runs.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from math import isqrt
from statistics import variance
from typing import Any

from exact.errors import InputError
from exact.model.allocation import Allocation
from exact.model.display import Rows, counted
from exact.model.instance import Instance
from exact.model.numbers import ZERO, power_above, read_whole, show, with_decimal
from exact.model.progress import Progress, silent
from exact.model.state import State
from exact.oracle.feasibility import Inspector, read_tolerance
from exact.oracle.figures import figure
from exact.oracle.functions import Function
from exact.oracle.nesting import ceiling, nested, retarget
from exact.oracle.protocol import Implementation, Misbehaved, read_answer, request
from exact.oracle.wording import violation_text
from exact.policies.registry import read_policy
from exact.policies.rounding import read_seed
from exact.policies.runs import Run, certified_run
from exact.regularizers.recursion import gamma
from exact.regularizers.schedules import read_schedule
from exact.stages.stage import Stage
from proofs_check import Rejected
from proofs_check.support.collector import collector_paused

MOST_STAGES, DIGITS = 100, 50
USUAL_SIZE, MOST_SIZE = 100_000, 2_000_000
"""Limits on K times the number of vertices, which is of the order of the number of edges."""
MOST_TRIALS = 100_000
ERROR_PLACES = 12

Player = Callable[[Stage], Stage]
"""From a stage with nothing allocated to that stage decided. A stage holds nothing of later batches."""


@dataclass(frozen=True, repr=False)
class Game(Run):
    """The run that the adversary brought about. `repair` is the most that an amount was changed by, as float noise.

    With trials, the run is the mean of the starts that the adversary played against, and `sample` has the ratio of
    each further run on the same instance.
    """

    repair: Fraction = ZERO
    sample: tuple[Fraction, ...] = ()

    @property
    def bound(self) -> Fraction:
        """The ratio that this adversary holds every algorithm to: Γ(K), or a little more if the sizes are rounded."""
        return ceiling(self.instance)

    @property
    def held_to(self) -> str:
        """`bound` in words."""
        K, excess = self.instance.K, self.bound - gamma(self.instance.K)
        return f"less than Γ({K}) + {power_above(excess)}" if excess else f"Γ({K}) = {with_decimal(self.bound)}"

    @property
    def mean_ratio(self) -> Fraction | None:
        """The mean of `sample`, or None without trials. It only estimates the expected ratio, and proves nothing."""
        return sum(self.sample, ZERO) / len(self.sample) if self.sample else None

    @property
    def standard_error(self) -> Fraction | None:
        """The standard error of `mean_ratio`, cut off after 12 decimal places. It takes at least two trials."""
        if len(self.sample) < 2:
            return None
        square = variance(self.sample) / len(self.sample)
        return Fraction(isqrt(int(square * 100**ERROR_PLACES)), 10**ERROR_PLACES)

    @property
    def estimate(self) -> str:
        """`mean_ratio` in words."""
        error = "" if self.standard_error is None else f", with a standard error of {figure(self.standard_error, 2)}"
        return f"{figure(self.mean_ratio or ZERO, 4)} in a sample of {counted(len(self.sample), 'run')}{error}"

    def _headline(self) -> str:
        if self.sample:
            return f"mean ratio {self.estimate}; the bound is {self.held_to}"
        return f"{self.name[:60]} is held to {self.held_to}, ratio {figure(self.ratio)}"

    def _rows(self) -> Rows:
        rows = ((stage.k, len(i.choices), i.count, figure(stage.value)) for stage in self.stages for i in stage.batch)
        return ("stage", "vertices seen", "arrivals", "value so far"), rows


def adversary(
    K: int,
    policy: str | Callable[..., Any] = "regularized",
    *,
    regularizer: str | None = None,
    size: int | None = None,
    tolerance: float | Fraction | str = 1e-6,
    trials: int | None = None,
    seed: int | None = None,
    progress: Progress = silent,
) -> Game:
    """Build, batch by batch, an unweighted instance with a perfect matching on which `policy` earns at most Γ(K).

    `policy` is one of ours by name, or yours: `policy(offline, K)` returns a function that takes each batch in turn
    and returns its allocation. The lists are those of an instance document. Noise within `tolerance` is repaired as
    in `exact.judge`, and an answer that is not feasible raises InputError.

    The adversary sees each answer, and so each coin flip. For a randomised algorithm, give `trials`. The adversary
    then plays against the mean of so many fresh starts, and `mean_ratio` is that of as many further runs on the
    instance that results. It is a sample, with a `standard_error`. Our own "ranking" draws from `seed`.

    `size` is the number of vertices. Up to K = 6 it is K^(K−1) by default, and the result's `bound` is exactly Γ(K).
    Later sizes are rounded, and `bound` is a little more.

    >>> import exact
    >>> exact.adversary(3, "batched-greedy")
    <Game: batched-greedy is held to Γ(3) = 19/27 ≈ 0.7037, ratio 5/9>
    >>> def evenly(offline, K):
    ...     return lambda batch: {i["id"]: dict.fromkeys(i["neighbors"], 1 / K) for i in batch}
    >>> exact.adversary(2, evenly).ratio
    Fraction(3, 4)
    >>> exact.adversary(3, "ranking").ratio < 0.6 < exact.adversary(3, "ranking", trials=50).mean_ratio
    True
    """
    instance, allowed, trials = arena(K, size), read_tolerance(tolerance), read_trials(trials)
    if not callable(policy):
        return _play_policy(instance, policy, regularizer, seed, trials, progress)
    for name, value in (("regularizer", regularizer), ("seed", seed)):
        if value is not None:
            raise InputError(f"{name}: your own function has none; leave out one or the other")
    repairs = [ZERO]

    def start() -> Player:
        return _inspected(Function(policy, "policy", catching=False), allowed, repairs)

    try:
        game = _play(instance, "external", start, trials, progress)
    except Misbehaved as error:
        raise InputError(str(error)) from None
    return replace(game, repair=max(repairs))


def play_program(
    program: Implementation, instance: Instance, tolerance: Fraction, trials: int | None, progress: Progress
) -> Game:
    """Each start is a new process. Raises Misbehaved with a whole sentence. The caller ends the last process."""
    repairs = [ZERO]

    def start() -> Player:
        program.stop()
        return _inspected(program, tolerance, repairs)

    game = _play(instance, "external", start, trials, progress, side_by_side=trials is None)
    return replace(game, repair=max(repairs))


def arena(K: object, size: object) -> Instance:
    """The instance before the adversary's first move."""
    K = read_whole(K, "K (the adversary's limit)", 1, MOST_STAGES)
    if size is None:
        return nested(K, min(K ** (K - 1), USUAL_SIZE // K))
    return nested(K, read_whole(size, "size", K, MOST_SIZE // K))


def read_trials(trials: object) -> int | None:
    return None if trials is None else read_whole(trials, "trials", 1, MOST_TRIALS)


@collector_paused()
def _play_policy(
    instance: Instance, name: str, regularizer: str | None, seed: int | None, trials: int | None, progress: Progress
) -> Game:
    """The n-th start of a random policy has the seed `seed` + n."""
    policy = read_policy(name, "matching", regularizer)
    schedule = read_schedule(regularizer, instance.K)
    if seed is not None and not policy.random:
        raise InputError(f"seed: the policy {name} draws nothing at random; leave out one or the other")
    seed = read_seed(policy, False, seed)
    seeds = count(seed or 0)

    def start() -> Player:
        decide = policy.decider(next(seeds))
        return lambda stage: decide(replace(stage, schedule=schedule), DIGITS)

    game = _play(instance, name, start, trials, progress)
    return game if trials else replace(game, seed=seed)


def _inspected(implementation: Implementation, tolerance: Fraction, repairs: list[Fraction]) -> Player:
    """Somebody else's answers, made exactly feasible. The size of each repair is added to `repairs`."""
    inspector = Inspector(tolerance)

    def player(stage: Stage) -> Stage:
        with _blaming(stage):
            answer = read_answer(implementation.ask(request(stage)))
            allocation, violations, repair = inspector.inspect(replace(stage, allocation=answer))
            if violations:
                more = f", and {len(violations) - 1:,} more" if violations[1:] else ""
                raise Misbehaved("infeasible", f"is not feasible: {violation_text(violations[0])}{more}")
        repairs.append(repair)
        return replace(stage, allocation=allocation)

    return player


@contextmanager
def _blaming(stage: Stage) -> Iterator[None]:
    try:
        yield
    except Misbehaved as error:
        raise Misbehaved(error.kind, f"in stage {stage.k} the algorithm {error}") from None


class _Start:
    """One run of the algorithm, from its beginning to the batch that it has reached."""

    def __init__(self, player: Player, instance: Instance) -> None:
        self.player, self.state = player, State.empty(instance.offline)
        self.stages: list[Stage] = []

    def through(self, instance: Instance, last: int) -> list[Stage]:
        """Its stages, once it has answered the batches up to `last`."""
        for k in range(len(self.stages) + 1, last + 1):
            stage = self.player(Stage(k, instance.K, "matching", instance.stages[k - 1], self.state, {}))
            self.stages.append(stage)
            self.state = stage.after
        return self.stages


def _play(
    instance: Instance,
    name: str,
    start: Callable[[], Player],
    trials: int | None,
    progress: Progress,
    side_by_side: bool = True,
) -> Game:
    """The game against one start, or against the mean of `trials` starts.

    Hundreds of processes cannot wait side by side. Their starts are made anew for each move, from the first batch on,
    which estimates the same expected loads. Only then can the mean that is played against exceed the bound by chance.
    """
    K, starts = instance.K, trials or 1
    waiting = [_Start(start(), instance) for _ in range(starts)] if side_by_side else []

    def runs(last: int, kept: Sequence[_Start], doing: str) -> Iterator[list[Stage]]:
        for n in range(starts):
            progress(f"{doing}, run {n + 1:,} of {starts:,}" if trials else doing)
            yield (kept[n] if kept else _Start(start(), instance)).through(instance, last)

    for k in range(1, K):
        loads: dict[str, Fraction] = {}
        for stages in runs(k, waiting, f"stage {k} of {K}"):
            for vertex, holding in zip(instance.offline, stages[-1].after.held, strict=True):
                if holding:
                    loads[vertex.id] = loads.get(vertex.id, ZERO) + holding[0][1]
        instance = retarget(instance, k, loads)

    played = runs(K, waiting, f"stage {K} of {K}")
    ratios: list[Fraction] = []
    if trials is None:
        run = certified_run(instance, name, DIGITS, next(played), progress=progress)
    else:
        run, ratios = _mean_run(instance, name, played)
    if run.optimum != len(instance.offline) or (side_by_side and run.ratio > ceiling(instance)):
        promise = f"a perfect matching and {show(ceiling(instance))}"
        raise Rejected(f"the adversary promised {promise}, but got {show(run.ratio)}")
    # Starts that were made anew after the last move are further runs already.
    if trials is not None and side_by_side:
        _, ratios = _mean_run(instance, name, runs(K, (), "the sample"))
    return Game(run.instance, run.policy, run.digits, run.stages, run.offline, sample=tuple(ratios))


def _mean_run(instance: Instance, name: str, runs: Iterator[list[Stage]]) -> tuple[Run, list[Fraction]]:
    """The mean of the runs, which the checker accepts, and the ratio of each. A matching's value is linear."""
    totals: list[Counter[str]] = [Counter() for _ in instance.stages]
    values = []
    for stages in runs:
        values.append(stages[-1].value)
        for total, stage in zip(totals, stages, strict=True):
            for amounts in stage.allocation.values():
                total.update(amounts)

    def mean(stage: Stage) -> Stage:
        (arrival,) = stage.batch
        shares = {choice: Fraction(total, len(values)) for choice, total in totals[stage.k - 1].items() if total}
        allocation: Allocation = {arrival.id: shares} if shares else {}
        return replace(stage, allocation=allocation)

    stages = _Start(mean, instance).through(instance, instance.K)
    run = certified_run(instance, f"the mean of {counted(len(values), 'run')} of {name}", DIGITS, stages)
    return run, [value / run.optimum for value in values]
