"""A policy for callers that get one batch at a time."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from exact.errors import InputError
from exact.model.display import Result, Rows, Series, counted
from exact.model.documents import BatchReader, read_model, read_offline
from exact.model.numbers import read_digits, read_stages, with_decimal
from exact.model.state import State
from exact.policies.registry import read_policy
from exact.policies.rounding import Rounding, decider_for, read_seed
from exact.regularizers.schedules import read_schedule
from exact.solvers.certify import certify_stage, replay_stage
from exact.stages.stage import Stage, stage_rows
from proofs_check.shared.schedules import PAPER


class Allocator(Result):
    """Allocates K batches for good, each before it sees the next. The results are those of `exact.solve`.

    `offline` and each batch are lists of objects, as in an instance document. The options are `exact.solve`'s.
    K may be left out for a baseline, or for a schedule that needs none.

    >>> import exact
    >>> allocator = exact.Allocator("matching", [{"id": "a"}, {"id": "b"}], K=2)
    >>> allocator.step([{"id": "u1", "neighbors": ["a", "b"]}]).allocation
    {'u1': {'a': Fraction(1, 2), 'b': Fraction(1, 2)}}
    >>> allocator.step([{"id": "u2", "neighbors": ["a"]}]).value
    Fraction(3, 2)
    >>> endless = exact.Allocator("matching", [{"id": "a"}, {"id": "b"}], regularizer="exp(x-1)")
    >>> endless.step([{"id": "u1", "neighbors": ["a", "b"]}]).value
    Fraction(1, 1)
    """

    def __init__(
        self,
        model: str,
        offline: Sequence[Mapping[str, Any]],
        K: int | None = None,
        policy: str = "regularized",
        digits: int = 50,
        *,
        integral: bool = False,
        seed: int | None = None,
        regularizer: str | None = None,
    ) -> None:
        self._model = read_model(model)
        self._K = None if K is None else read_stages(K)
        self._digits = read_digits(digits)
        chosen = read_policy(policy, self._model, regularizer)
        self._schedule = PAPER
        if policy == "regularized":
            if K is None and regularizer is None:
                raise InputError("K: the paper's algorithm needs K; give it, or a regularizer such as 'exp(x-1)'")
            self._schedule = read_schedule(regularizer, self._K)
        # A schedule that lists every stage says what K is.
        self._K = self._K or self._schedule.length
        self._decide = decider_for(chosen, read_seed(chosen, integral, seed))
        self._state = State.empty(read_offline(offline, self._model))
        self._reader = BatchReader(self._model, self._state.offline)
        self._stages: list[Stage] = []

    @property
    def stages(self) -> tuple[Stage, ...]:
        """The stages so far."""
        return Series(self._stages)

    @property
    def value(self) -> Fraction:
        """The value so far."""
        return self._state.value

    def step(self, batch: Sequence[Mapping[str, Any]]) -> Stage:
        """Allocate the next batch, and have the checker accept the stage. After an error, nothing has changed."""
        k = len(self._stages) + 1
        if self._K and k > self._K:
            raise InputError(f"all K = {self._K} batches have been allocated")
        arrivals = self._reader.read(batch, "batch")
        blank = Stage(k, self._K, self._model, arrivals, self._state, {}, schedule=self._schedule)
        stage = _checked(self._decide(blank, self._digits))
        if isinstance(self._decide, Rounding):
            _checked(self._decide.plans[k])
        self._reader.accept(arrivals)
        self._stages.append(stage)
        self._state = stage.after
        return stage

    def _headline(self) -> str:
        done = counted(len(self._stages), "batch", "batches")
        if self._K:
            done = f"{len(self._stages)} of {counted(self._K, 'batch', 'batches')}"
        return f"{done} so far, value {with_decimal(self.value)}"

    def _rows(self) -> Rows:
        return stage_rows(self._stages)


def _checked(stage: Stage) -> Stage:
    """The stage, once the checker finds it feasible, and within its gap if it claims one."""
    if stage.gap is None:
        replay_stage(stage.model, stage.before, stage.batch, stage.allocation)
    else:
        certify_stage(
            stage.model, stage.before, stage.batch, stage.allocation, stage.curve, stage.gap, stage.thresholds
        )
    return stage
