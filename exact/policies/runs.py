"""A policy run over a whole instance, and its certificate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import TYPE_CHECKING, Any

from exact.errors import Undecided
from exact.model.allocation import Allocation, allocated, write_allocation
from exact.model.display import Entries, Result, Rows, Series
from exact.model.instance import Instance, require_instance
from exact.model.numbers import ONE, ZERO, on_one_denominator, read_digits, with_decimal, write
from exact.model.paths import FilePath
from exact.model.progress import Progress, silent
from exact.model.state import State
from exact.policies.expectation import Expectation, kept_share, least_budget
from exact.policies.hindsight import Offline, offline_for, shared_offline, unchecked_offline
from exact.policies.registry import REGISTRY, Decide, Policy, read_policy
from exact.policies.rounding import Rounding, decider_for, read_seed, whole_parts
from exact.regularizers.recursion import gamma
from exact.regularizers.schedules import read_schedule
from exact.stages.loads import offered_prices
from exact.stages.stage import Stage, stage_rows
from proofs_check import check
from proofs_check.shared.schedules import PAPER, Schedule
from proofs_check.support.collector import collector_paused
from proofs_check.support.statements import less_the_gaps

if TYPE_CHECKING:
    from exact.writers.plots import Figure

DISPOSAL_MEANS = (
    "With prices, an offline vertex may be sent more than its capacity. It keeps what pays most, and the rest is "
    "disposed of: dropped, even if it was accepted earlier. What is disposed of earns nothing, and is not in the value."
)


@dataclass(frozen=True, repr=False)
class Run(Result):
    """A run that the checker has accepted. `stages` has one `Stage` for each batch.

    A run that drew at random has a `seed`. A rounded run also has the fractional run that it was drawn from, as its
    `plan`. If the policy serves one arrival at a time, `instance` is `in_order()` of the instance that was given.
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
        if self.stages[-1].gap is None or self.regularizer:
            return None
        return gamma(self.instance.K)

    @cached_property
    def expectation(self) -> Expectation | None:
        """For an integral run, bounds on its value's mean over all draws."""
        plan = self.plan
        if plan is None:
            return None
        B = least_budget(plan.instance)
        share = None
        if plan.guarantee is not None:
            gaps = sum((stage.gap or ZERO for stage in plan.stages), ZERO)
            share = kept_share(B) * less_the_gaps(plan.guarantee, plan.value, gaps)
        return Expectation(B, kept_share(B) * plan.value, share, plan.optimum)

    @cached_property
    def allocation(self) -> Allocation:
        """Arrival id → choice id → amount, without zeros."""
        return Entries((i, amounts) for stage in self.stages for i, amounts in stage.allocation.items())

    @property
    def sent(self) -> Fraction:
        """The amount that the allocation sent to the offline vertices, over all stages. It is in impressions."""
        return self._sent_and_worth[0]

    @property
    def disposed(self) -> Fraction:
        """The amount that was sent to a vertex, and that it does not hold at the end. It is 0 in matching.

        That counts both what a vertex accepted and later dropped for a higher price, and what it had no room for when
        it came. An arrival that was given to nobody is not counted.
        """
        held = [amount for holding in self.stages[-1].after.held for _, amount in holding]
        numerators, unit = on_one_denominator(held)
        return self.sent - Fraction(sum(numerators), unit)

    @property
    def disposed_value(self) -> Fraction:
        """What the amount disposed of would have earned at its prices. It is no part of `value`."""
        return self._sent_and_worth[1] - self.value

    @cached_property
    def _sent_and_worth(self) -> tuple[Fraction, Fraction]:
        """The sums of amount and of price × amount over all that was sent. Integers make them quick."""
        sent = [
            (share, offer)
            for stage in self.stages
            for _, choice, share in allocated(stage.batch, stage.allocation)
            for offer in choice.offers
        ]
        shares, share_unit = on_one_denominator([share for share, _ in sent])
        amounts, amount_unit = on_one_denominator([offer.amount for _, offer in sent])
        prices, price_unit = on_one_denominator([offer.price for _, offer in sent])
        sizes, unit = list(map(mul, shares, amounts)), share_unit * amount_unit
        return Fraction(sum(sizes), unit), Fraction(sum(map(mul, sizes, prices)), unit * price_unit)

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
        if self.stages[-1].gap is not None:
            return document | self._evidence_of_optimal_stages()
        is_whole = self.policy in REGISTRY and REGISTRY[self.policy].whole
        if is_whole or self.seed is not None:
            document["integral"] = True
        # A rounded run leaves its seed out, so that the checkers of earlier releases still accept it.
        if is_whole and self.seed is not None:
            document["seed"] = write(self.seed)
        return document

    def _evidence_of_optimal_stages(self) -> dict[str, Any]:
        """The fields that show each stage to solve its program: a gap, or for a greedy stage its thresholds."""
        evidence: dict[str, Any] = {"digits": self.digits, "gaps": [write(stage.gap or ZERO) for stage in self.stages]}
        guarantee = self.guarantee
        if guarantee is None:
            evidence["thresholds"] = [_seen_thresholds(stage) for stage in self.stages]
            evidence["regularizer"] = self.regularizer
        else:
            evidence["thresholds"] = {j: write(theta) for j, theta in (self.stages[-1].thresholds or {}).items()}
            evidence["guarantee"] = write(guarantee)
        return evidence

    def plot(self, path: FilePath | None = None) -> "Figure":
        """The loads of the offline vertices, stage by stage. With a path, the figure is saved too."""
        from exact.writers.plots import plot_loads

        return plot_loads(path, [stage.after for stage in self.stages])

    def _headline(self) -> str:
        value, optimum, ratio = map(with_decimal, (self.value, self.optimum, self.ratio))
        name = self.name[:60]
        if self.plan is not None:
            name += ", integral"
        return f"{name}, K = {self.instance.K}, value {value}, optimum {optimum}, ratio {ratio}"

    def _rows(self) -> Rows:
        return stage_rows(self.stages)


def _seen_thresholds(stage: Stage) -> dict[str, str] | None:
    """A greedy stage's thresholds, at the vertices to which its batch makes an offer."""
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
    The policy "ranking" draws its order from `seed` too. A whole policy is integral as it is.
    Raises InputError, or Undecided if the precision is out of reach.

    >>> import exact
    >>> exact.solve(exact.example("hard", K=3)).ratio
    Fraction(19, 27)
    >>> exact.solve(exact.example("unweighted"), "balance").ratio
    Fraction(17, 24)
    >>> exact.solve(exact.example("weighted"), integral=True, seed=1).expectation.share
    Fraction(3, 8)
    """
    chosen = read_policy(policy, require_instance(instance).model, regularizer)
    schedule = read_schedule(regularizer, instance.K)
    return _solve(instance, chosen, schedule, read_digits(digits), read_seed(chosen, integral, seed), None, progress)


def run_policy(
    instance: Instance,
    policy: str | Schedule,
    digits: int,
    shared: Offline,
    *,
    seed: int | None = None,
    progress: Progress = silent,
) -> Run:
    """The certified run of a policy, or of the paper's algorithm under a schedule, given the offline optimum.

    `shared` is `shared_offline` of this instance, or of any other batching of the same arrivals or log. The checker
    tests it again with the run. Only a random policy reads `seed`. Arguments and result can be pickled, for a pool.
    """
    name, schedule = (policy, PAPER) if isinstance(policy, str) else ("regularized", policy)
    chosen = read_policy(name, instance.model)
    own_seed = read_seed(chosen, False, seed if chosen.random else None)
    return _solve(instance, chosen, schedule, digits, own_seed, shared, progress)


def recut(run: Run, instance: Instance) -> Run:
    """The same run on another cut of the same arrivals, checked again. That suits a policy that ignores the cuts."""
    if instance == run.instance:
        return run
    names = {old.id: new.id for old, new in zip(run.instance.arrivals(), instance.arrivals(), strict=True)}
    allocation = {names[i]: amounts for i, amounts in run.allocation.items()}
    best = replace(
        run.offline, allocation=Entries((names[i], amounts) for i, amounts in run.offline.allocation.items())
    )

    def as_before(stage: Stage, digits: int) -> Stage:
        return replace(stage, allocation=Entries((i.id, allocation[i.id]) for i in stage.batch if i.id in allocation))

    stages = _decide_stages(instance, as_before, PAPER, run.digits, silent)
    return certified_run(instance, run.policy, run.digits, stages, run.seed, best)


@collector_paused()
def _solve(
    instance: Instance,
    policy: Policy,
    schedule: Schedule,
    digits: int,
    seed: int | None,
    shared: Offline | None,
    progress: Progress,
) -> Run:
    """Decide the stages, find the offline optimum unless it is given, and put the run before the checker."""
    seen = policy.sees(instance)
    decide = decider_for(policy, seed)
    stages = _decide_stages(seen, decide, schedule, digits, progress)
    if shared is None:
        progress("offline optimum")
        shared = shared_offline(instance)
    best = offline_for(instance, shared, in_order=policy.one_at_a_time)
    run = certified_run(seen, policy.name, digits, stages, seed, best, progress)
    if not isinstance(decide, Rounding):
        return run
    # The plan is a run of its own, on what whole copies can use of the instance.
    usable = whole_parts(seen)
    plans = list(decide.plans.values())
    plan = certified_run(usable, policy.name, digits, plans, None, best if usable == seen else None, progress)
    return replace(run, plan=plan)


def _decide_stages(
    instance: Instance, decide: Decide, schedule: Schedule, digits: int, progress: Progress
) -> list[Stage]:
    """The outer loop of the paper's Algorithms 1 and 2: each batch is allocated for good before the next is seen."""
    state = State.empty(instance.offline)
    stages = []
    for k, batch in enumerate(instance.stages, 1):
        progress(f"stage {k} of {instance.K}")
        blank = Stage(k, instance.K, instance.model, batch, state, {}, schedule=schedule)
        try:
            stage = decide(blank, digits)
        except Undecided as error:
            raise Undecided(f"stage {k}: {error}") from None
        stages.append(stage)
        state = stage.after
    return stages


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
    if best is None:
        progress("offline optimum")
        best = unchecked_offline(instance)
    run = Run(instance, policy, digits, Series(stages), best, seed)
    progress("checking the certificate")
    check(run.to_dict(), unlimited=True)
    return run
