"""A policy run over a whole instance, and its certificate."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from exact.errors import Undecided
from exact.model.allocation import Allocation, write_allocation
from exact.model.display import Entries, Result, Rows, Series
from exact.model.instance import Instance, require_instance
from exact.model.numbers import ONE, ZERO, glance, read_digits, write
from exact.model.paths import FilePath
from exact.model.progress import Progress, silent
from exact.model.state import State
from exact.policies.expectation import Expectation, kept_share, least_budget
from exact.policies.hindsight import Offline, unchecked_offline
from exact.policies.registry import Policy, find_policy
from exact.policies.rounding import Rounding, read_seed, whole_parts
from exact.regularizers.recursion import gamma
from exact.regularizers.schedules import read_schedule
from exact.stages.loads import offered_prices
from exact.stages.stage import Stage, stage_rows
from proofs_check import check
from proofs_check.certificates.runs import less_the_gaps
from proofs_check.shared.schedules import PAPER, Schedule
from proofs_check.support.collector import collector_paused

if TYPE_CHECKING:
    from exact.writers.plots import Figure


@dataclass(frozen=True, repr=False)
class Run(Result):
    """A run that the checker has accepted. `stages` has one `Stage` for each batch.

    An integral run has a `seed`, and the fractional run that it was drawn from as its `plan`.
    """

    instance: Instance
    policy: str
    digits: int
    stages: tuple[Stage, ...]
    offline: Offline
    seed: int | None = None
    plan: "Run | None" = None

    @property
    def regularizer(self) -> str | None:
        """The text of the schedule, unless that is the paper's."""
        schedule = self.stages[0].schedule
        return None if schedule == PAPER else schedule.text

    @property
    def name(self) -> str:
        """The policy, with its schedule."""
        return self.policy if self.regularizer is None else f"{self.policy} by {self.regularizer}"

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
        """Γ(K) for the paper's algorithm, and None for another schedule, a baseline or an integral run."""
        return None if self.stages[-1].gap is None or self.regularizer else gamma(self.instance.K)

    @cached_property
    def expectation(self) -> Expectation | None:
        """For an integral run, bounds on its value's mean over all draws."""
        if (plan := self.plan) is None:
            return None
        B, gaps = least_budget(plan.instance), sum((stage.gap or ZERO for stage in plan.stages), ZERO)
        share = plan.guarantee and kept_share(B) * less_the_gaps(plan.guarantee, plan.value, gaps)
        return Expectation(B, kept_share(B) * plan.value, share, plan.optimum)

    @cached_property
    def allocation(self) -> Allocation:
        """Arrival id → choice id → amount, without zeros."""
        return Entries((i, amounts) for stage in self.stages for i, amounts in stage.allocation.items())

    def to_dict(self) -> dict[str, Any]:
        """The `kstage.run/1` certificate."""
        document: dict[str, Any] = {
            "format": "kstage.run/1",
            "policy": self.policy,
            "instance": self.instance.to_dict(),
            "allocation": write_allocation(self.allocation),
            "value": write(self.value),
            "offline": self.offline.to_dict(),
            "ratio": write(self.ratio),
        }
        if self.stages[-1].gap is None:
            return document if self.seed is None else document | {"integral": True}
        document |= {"digits": self.digits, "gaps": [write(stage.gap or ZERO) for stage in self.stages]}
        if (guarantee := self.guarantee) is None:
            return document | {"thresholds": list(map(_seen_thresholds, self.stages)), "regularizer": self.regularizer}
        thresholds = {j: write(theta) for j, theta in (self.stages[-1].thresholds or {}).items()}
        return document | {"thresholds": thresholds, "guarantee": write(guarantee)}

    def plot(self, path: FilePath | None = None) -> "Figure":
        """The loads of the offline vertices, stage by stage. With a path, the figure is saved too."""
        from exact.writers.plots import plot_loads

        return plot_loads(path, [stage.after for stage in self.stages])

    def _headline(self) -> str:
        results = f"value {glance(self.value)}, optimum {glance(self.optimum)}, ratio {glance(self.ratio)}"
        return f"{self.name[:60]}{', integral' * (self.seed is not None)}, K = {self.instance.K}, {results}"

    def _rows(self) -> Rows:
        return stage_rows(self.stages)


def _seen_thresholds(stage: Stage) -> dict[str, str] | None:
    if stage.thresholds is None:
        return None
    names = (stage.before.offline[j].id for j in sorted(offered_prices(stage.batch)))
    return {name: write(stage.thresholds[name]) for name in names}


def solve(
    instance: Instance,
    policy: str = "regularized",
    digits: int = 50,
    *,
    integral: bool = False,
    seed: int | None = None,
    regularizer: str | None = None,
    progress: Progress = silent,
) -> Run:
    """Run a policy and the offline benchmark, and have the checker accept both.

    `regularizer` is a schedule in place of the paper's, such as "exp(x-1)" or "x; ...; greedy". Under any schedule,
    each stage's gap is at most 10^−digits times the value after that stage. With `integral`, each batch is rounded
    at random as it comes, from `seed` (by default 0), and `expectation` takes the place of `guarantee`.
    Raises InputError, or Undecided if the precision is out of reach.

    >>> import exact
    >>> exact.solve(exact.example("hard", K=3)).ratio
    Fraction(19, 27)
    >>> exact.solve(exact.example("unweighted"), "balance").ratio
    Fraction(17, 24)
    >>> exact.solve(exact.example("weighted"), integral=True, seed=1).expectation.share
    Fraction(3, 8)
    """
    find_policy(policy, require_instance(instance).model, regularizer)
    schedule = read_schedule(regularizer, instance.K)
    return _solve(instance, policy, schedule, read_digits(digits), read_seed(integral, seed), None, progress)


def solve_each(
    instance: Instance, policies: Iterable[str | Schedule], digits: int, progress: Progress = silent
) -> list[Run]:
    """A run of each policy or schedule. The offline optimum is found once."""
    runs: list[Run] = []
    for entry in policies:
        policy, schedule = (entry, PAPER) if isinstance(entry, str) else ("regularized", entry)
        report = partial(_prefixed, progress, policy if schedule == PAPER else schedule.text)
        runs.append(_solve(instance, policy, schedule, digits, None, runs[0].offline if runs else None, report))
    return runs


def _prefixed(progress: Progress, policy: str, line: str) -> None:
    progress(f"{policy}: {line}")


@collector_paused()
def _solve(
    instance: Instance,
    policy: str,
    schedule: Schedule,
    digits: int,
    seed: int | None,
    best: Offline | None,
    progress: Progress,
) -> Run:
    decide: Policy = find_policy(policy, instance.model)
    if seed is not None:
        decide = Rounding(decide, seed)
    state, stages = State.empty(instance.offline), []
    for k, batch in enumerate(instance.stages, 1):
        progress(f"stage {k} of {instance.K}")
        try:
            stages.append(decide(Stage(k, instance.K, instance.model, batch, state, {}, schedule=schedule), digits))
        except Undecided as error:
            raise Undecided(f"stage {k}: {error}") from None
        state = stages[-1].after
    if not isinstance(decide, Rounding):
        return certified_run(instance, policy, digits, stages, best=best, progress=progress)
    whole = whole_parts(instance)
    plan = certified_run(whole, policy, digits, list(decide.plans.values()), progress=progress)
    best = plan.offline if whole == instance else None
    return replace(certified_run(instance, policy, digits, stages, seed, best, progress), plan=plan)


def certified_run(
    instance: Instance,
    policy: str,
    digits: int,
    stages: Sequence[Stage],
    seed: int | None = None,
    best: Offline | None = None,
    progress: Progress = silent,
) -> Run:
    """The run of these stages, once the checker accepts it. Another program's stages have the policy "external"."""
    progress("offline optimum")
    run = Run(instance, policy, digits, Series(stages), best or unchecked_offline(instance), seed)
    progress("checking the certificate")
    check(run.to_dict(), unlimited=True)
    return run
