"""The proof's adversary, played against a policy, a Python function or a program."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from exact.errors import InputError
from exact.model.allocation import Allocation, read_amounts
from exact.model.display import Rows
from exact.model.instance import Instance
from exact.model.numbers import power_above, read_whole, show, with_decimal
from exact.model.progress import Progress, silent
from exact.model.state import State
from exact.oracle.feasibility import Inspector
from exact.oracle.figures import figure
from exact.oracle.judging import read_tolerance
from exact.oracle.nesting import ceiling, nested, retarget
from exact.oracle.protocol import Implementation, Misbehaved, plain_document, read_answer, request
from exact.oracle.wording import violation_text
from exact.policies.registry import find_policy
from exact.policies.runs import Run, certified_run
from exact.regularizers.recursion import gamma
from exact.regularizers.schedules import read_schedule
from exact.stages.stage import Stage
from proofs_check import Rejected
from proofs_check.support.collector import collector_paused

MOST_STAGES, DIGITS = 100, 50
USUAL_SIZE, MOST_SIZE = 100_000, 2_000_000
"""Limits on K times the number of vertices, which is of the order of the number of edges."""

Player = Callable[[Stage], Stage]
"""From a stage with nothing allocated to that stage decided. A stage holds nothing of later batches."""


@dataclass(frozen=True, repr=False)
class Game(Run):
    """The run that the adversary brought about. `repair` is the most that an amount was changed by, as float noise."""

    repair: Fraction = Fraction(0)

    @property
    def bound(self) -> Fraction:
        """The ratio that this adversary holds every algorithm to: Γ(K), or a little more if the sizes are rounded."""
        return ceiling(self.instance)

    @property
    def held_to(self) -> str:
        """`bound` in words."""
        K, excess = self.instance.K, self.bound - gamma(self.instance.K)
        return f"less than Γ({K}) + {power_above(excess)}" if excess else f"Γ({K}) = {with_decimal(self.bound)}"

    def _headline(self) -> str:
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
    progress: Progress = silent,
) -> Game:
    """Build, batch by batch, an unweighted instance with a perfect matching on which `policy` earns at most Γ(K).

    `policy` is one of ours by name, or yours: `policy(offline, K)` returns a function that takes each batch in turn
    and returns its allocation. The lists are those of an instance document. Noise within `tolerance` is repaired as
    in `exact.judge`, and an answer that is not feasible raises InputError.

    `size` is the number of vertices. Up to K = 6 it is K^(K−1) by default, and the result's `bound` is exactly Γ(K).
    Later sizes are rounded, and `bound` is a little more.

    >>> import exact
    >>> exact.adversary(3, "batched-greedy")
    <Game: batched-greedy is held to Γ(3) = 19/27 ≈ 0.7037, ratio 5/9>
    >>> def evenly(offline, K):
    ...     return lambda batch: {i["id"]: dict.fromkeys(i["neighbors"], 1 / K) for i in batch}
    >>> exact.adversary(2, evenly).ratio
    Fraction(3, 4)
    """
    instance, allowed = arena(K, size), read_tolerance(tolerance)
    if not callable(policy):
        decide, schedule = find_policy(policy, "matching", regularizer), read_schedule(regularizer, instance.K)
        with collector_paused():
            return _play(instance, policy, lambda stage: decide(replace(stage, schedule=schedule), DIGITS), progress)
    if regularizer is not None:
        raise InputError("regularizer: your own function has none; leave out one or the other")
    try:
        return _play_external(instance, _start(policy, instance), allowed, progress)
    except Misbehaved as error:
        raise InputError(str(error)) from None


def play_program(program: Implementation, instance: Instance, tolerance: Fraction, progress: Progress) -> Game:
    """Raises Misbehaved with a whole sentence. The caller ends the program."""
    return _play_external(instance, lambda stage: read_answer(program.ask(request(stage))), tolerance, progress)


def arena(K: object, size: object) -> Instance:
    """The instance before the adversary's first move."""
    K = read_whole(K, "K (the adversary's limit)", 1, MOST_STAGES)
    if size is None:
        return nested(K, min(K ** (K - 1), USUAL_SIZE // K))
    return nested(K, read_whole(size, "size", K, MOST_SIZE // K))


def _start(function: Callable[..., Any], instance: Instance) -> Callable[[Stage], Allocation]:
    """A user's function as a source of answers. Its own exceptions pass through."""

    def call(function: Any, *arguments: object) -> Any:
        try:
            inspect.signature(function).bind(*arguments)
        except TypeError as error:
            form = "a function of (offline, K) that returns a function of a batch"
            raise InputError(f"policy: expected {form}: {error}") from None
        except ValueError:
            pass  # Compiled functions may have no signature.
        return function(*arguments)

    def answer(step: Any, stage: Stage) -> Allocation:
        found = call(step, plain_document(replace(instance, stages=(stage.batch,)))["stages"][0])
        try:
            return read_amounts(found.allocation if isinstance(found, Stage) else found)
        except InputError as error:
            raise Misbehaved("garbage", f"gave no allocation: {error}") from None

    started = call(function, plain_document(replace(instance, stages=()))["offline"], instance.K)
    return partial(answer, getattr(started, "step", started))


def _play_external(
    instance: Instance, answer: Callable[[Stage], Allocation], tolerance: Fraction, progress: Progress
) -> Game:
    inspector, repairs = Inspector(tolerance), []

    def player(stage: Stage) -> Stage:
        with _blaming(stage):
            allocation, violations, repair = inspector.inspect(replace(stage, allocation=answer(stage)))
            if violations:
                more = f", and {len(violations) - 1:,} more" if violations[1:] else ""
                raise Misbehaved("infeasible", f"is not feasible: {violation_text(violations[0])}{more}")
        repairs.append(repair)
        return replace(stage, allocation=allocation)

    game = _play(instance, "external", player, progress)
    return replace(game, repair=max(repairs))


@contextmanager
def _blaming(stage: Stage) -> Iterator[None]:
    try:
        yield
    except Misbehaved as error:
        raise Misbehaved(error.kind, f"in stage {stage.k} the algorithm {error}") from None


def _play(instance: Instance, policy: str, player: Player, progress: Progress) -> Game:
    K, state, stages = instance.K, State.empty(instance.offline), []
    for k in range(1, K + 1):
        progress(f"stage {k} of {K}")
        stages.append(player(Stage(k, K, "matching", instance.stages[k - 1], state, {})))
        state = stages[-1].after
        if k < K:
            loads = {vertex.id: held[0][1] for vertex, held in zip(state.offline, state.held, strict=True) if held}
            instance = retarget(instance, k, loads)
    run = certified_run(instance, policy, DIGITS, stages, progress=progress)
    game = Game(run.instance, run.policy, run.digits, run.stages, run.offline)
    if game.optimum != len(instance.offline) or game.ratio > game.bound:
        raise Rejected(f"the adversary promised a perfect matching and {show(game.bound)}, but got {show(game.ratio)}")
    return game
