"""A policy run over a whole instance, and its certificate."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from exact.errors import Undecided
from exact.model.allocation import Allocation, write_allocation
from exact.model.instance import Instance, require_instance
from exact.model.numbers import ONE, ZERO, read_digits, write
from exact.model.progress import Progress, silent
from exact.model.state import State
from exact.policies.benchmark import Offline, unchecked_offline
from exact.policies.registry import find_policy
from exact.regularizers import gamma
from exact.stages.result import Stage
from proofs_check import check


@dataclass(frozen=True)
class Run:
    """A run that the checker has accepted. `stages` has one `Stage` for each batch."""

    instance: Instance
    policy: str
    digits: int
    stages: tuple[Stage, ...] = field(repr=False)
    offline: Offline = field(repr=False)

    @property
    def value(self) -> Fraction:
        """What the allocation earns."""
        return self.stages[-1].value

    @property
    def optimum(self) -> Fraction:
        """What the best allocation in hindsight earns."""
        return self.offline.value

    @property
    def ratio(self) -> Fraction:
        """value/optimum, and 1 where the optimum is 0."""
        return self.value / self.optimum if self.optimum else ONE

    @property
    def guarantee(self) -> Fraction | None:
        """Γ(K) for the paper's algorithm, and None for a baseline."""
        return None if self.stages[-1].gap is None else gamma(self.instance.K)

    @cached_property
    def allocation(self) -> Allocation:
        """Arrival id → choice id → amount, without zeros."""
        return {i: amounts for stage in self.stages for i, amounts in stage.allocation.items()}

    def to_dict(self) -> dict[str, Any]:
        """The `kstage.run/1` certificate."""
        document = {
            "format": "kstage.run/1",
            "policy": self.policy,
            "instance": self.instance.to_dict(),
            "allocation": write_allocation(self.allocation),
            "value": write(self.value),
            "offline": self.offline.to_dict(),
            "ratio": write(self.ratio),
        }
        if (guarantee := self.guarantee) is None:
            return document
        return document | {
            "digits": self.digits,
            "gaps": [write(stage.gap or ZERO) for stage in self.stages],
            "thresholds": {j: write(theta) for j, theta in (self.stages[-1].thresholds or {}).items()},
            "guarantee": write(guarantee),
        }


def solve(instance: Instance, policy: str = "regularized", digits: int = 50, *, progress: Progress = silent) -> Run:
    """Run a policy and the offline benchmark, and have the checker accept both.

    For the paper's algorithm, each stage's gap is at most 10^−digits times the value after that stage.
    Raises InputError, or Undecided if that precision is out of reach.

    >>> import exact
    >>> exact.solve(exact.example("hard", K=3)).ratio
    Fraction(19, 27)
    """
    decide, digits = find_policy(policy, require_instance(instance).model), read_digits(digits)
    state, stages = State.empty(instance.offline), []
    for k, batch in enumerate(instance.stages, 1):
        progress(f"stage {k} of {instance.K}")
        try:
            stages.append(decide(Stage(k, instance.K, instance.model, batch, state, {}), digits))
        except Undecided as error:
            raise Undecided(f"stage {k}: {error}") from None
        state = stages[-1].after
    progress("offline optimum")
    run = Run(instance, policy, digits, tuple(stages), unchecked_offline(instance))
    progress("checking the certificate")
    check(run.to_dict())
    return run
