"""Several policies on the same arrivals, cut into batches in one way or in several."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from exact.errors import InputError
from exact.model.display import Result, Rows, Series, counted
from exact.model.instance import Instance, require_instance
from exact.model.numbers import describe, read_digits, read_stage_counts, with_decimal, write
from exact.model.paths import FilePath
from exact.model.progress import Progress, silent
from exact.model.tasks import as_they_finish, require_executor
from exact.policies.hindsight import Offline, shared_offline
from exact.policies.registry import REGISTRY, Policy, read_policy
from exact.policies.rounding import read_seed
from exact.policies.runs import Run, recut, run_policy
from exact.regularizers.schedules import parse_regularizer, read_schedule
from exact.writers.comparison_tables import comparison_layout
from exact.writers.ratio_tables import Layout
from proofs_check.shared.schedules import PAPER, Schedule
from proofs_check.support.collector import collector_paused

if TYPE_CHECKING:
    from exact.writers.plots import Figure


class Batching(NamedTuple):
    """One way to cut the arrivals into batches. `window` is the width that gave it, if one did."""

    instance: Instance
    window: str | None = None


class Contender(NamedTuple):
    """A policy, or the paper's algorithm under another schedule."""

    policy: Policy
    schedule: Schedule = PAPER

    @property
    def regularizer(self) -> str | None:
        return None if self.schedule == PAPER else self.schedule.text

    @property
    def name(self) -> str:
        return self.policy.name if self.regularizer is None else f"{self.policy.name} by {self.regularizer}"


@dataclass(frozen=True, repr=False)
class Row(Result):
    """What the policy `name` earns with `K` batches. A row has the figures of its `run` too."""

    K: int
    window: str | None
    name: str
    policy: str
    regularizer: str | None
    value: Fraction
    ratio: Fraction
    guarantee: Fraction | None
    sent: Fraction
    disposed: Fraction
    disposed_value: Fraction
    seed: int | None
    _instance: Instance
    _made: Run
    """The run as it was made, which may have been on other batches if the policy does not look at them."""

    @cached_property
    def run(self) -> Run:
        """The run on this row's batches, with its certificate."""
        return recut(self._made, self._instance)

    def _headline(self) -> str:
        return f"{self.name[:60]}, K = {self.K}, value {with_decimal(self.value)}, ratio {with_decimal(self.ratio)}"


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """Runs that the checker has accepted. `rows` has one for each policy at each K.

    `left_out` has the text of each schedule with each K that its entries do not fit.
    """

    rows: tuple[Row, ...]
    left_out: tuple[tuple[str, int], ...] = ()
    is_sweep: bool = False

    @property
    def runs(self) -> tuple[Run, ...]:
        """The run of each row."""
        return tuple(row.run for row in self.rows)

    @property
    def optimum(self) -> Fraction:
        """What the best allocation in hindsight earns. It does not depend on the batches."""
        return self.rows[0]._made.optimum

    def to_dict(self) -> dict[str, Any]:
        """The `kstage.comparison/1` document, or for a sweep the `kstage.sweep/1` document."""
        first = self.rows[0]._made
        heading: dict[str, Any] = {"format": "kstage.sweep/1", "model": first.instance.model}
        if not self.is_sweep:
            heading |= {"format": "kstage.comparison/1", "K": self.rows[0].K}
        rows = list(map(self._written, self.rows))
        return heading | {"digits": first.digits, "optimum": write(self.optimum), "rows": rows}

    def _written(self, row: Row) -> dict[str, Any]:
        fields: dict[str, Any] = {"K": row.K, "window": row.window} if self.is_sweep else {}
        fields |= {"policy": row.policy, "regularizer": row.regularizer}
        numbers = {"seed": row.seed, "value": row.value, "ratio": row.ratio, "guarantee": row.guarantee}
        if self.is_sweep:
            numbers |= {"sent": row.sent, "disposed": row.disposed}
        fields |= {name: write(number) for name, number in numbers.items() if number is not None}
        return {name: value for name, value in fields.items() if value is not None}

    def layout(self) -> Layout:
        return comparison_layout(self.rows, self.optimum, self.is_sweep)

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Each policy's ratio against K, or bars for a single K. With a path, the figure is saved too."""
        from exact.writers.plots import plot_comparison

        return plot_comparison(path, self.rows, self.is_sweep)

    def _headline(self) -> str:
        best = max(self.rows, key=lambda row: row.value)
        name = f"{best.name} with K = {best.K}" if self.is_sweep else best.name
        runs = counted(len(self.rows), "run")
        return f"{runs}, optimum {with_decimal(self.optimum)}; best is {name}, at {with_decimal(best.ratio)}"

    def _rows(self) -> Rows:
        return self.layout().plain()


def compare(
    instance: Instance,
    digits: int = 50,
    *,
    regularizer: str | Sequence[str] | None = None,
    stages: int | Iterable[int] | None = None,
    policy: str | Sequence[str] | None = None,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Run several policies on the same arrivals, and have the checker accept each run.

    `policy` names them. By default they are the paper's algorithm and the baselines that may split an arrival. Each
    schedule in `regularizer` adds a run. With `stages`, the arrivals are cut in order into each of those numbers of
    batches. `seed` is for "ranking". The result does not depend on `executor`, which is left running.

    >>> import exact
    >>> [(run.name, str(run.ratio)) for run in exact.compare(exact.example("unweighted")).runs[:2]]
    [('regularized', '3/4'), ('batched-greedy', '1')]
    >>> sweep = exact.compare(exact.example("unweighted"), stages=[1, 4], policy="regularized")
    >>> [(row.K, str(row.ratio)) for row in sweep.rows]
    [(1, '1'), (4, '17/24')]
    """
    require_instance(instance)
    instances = [instance] if stages is None else map(instance.rebatched, read_stage_counts(stages))
    batchings = list(map(Batching, instances))
    return compare_batchings(batchings, digits, regularizer, policy, seed, executor, progress)


def compare_batchings(
    batchings: Sequence[Batching],
    digits: int,
    regularizer: object,
    policy: object,
    seed: int | None,
    executor: Executor | None,
    progress: Progress,
) -> Comparison:
    """The comparison on several cuts of the same arrivals. Nothing that is the same for two cuts is computed twice."""
    digits = read_digits(digits)
    require_executor(executor)
    contenders = _contenders([batching.instance for batching in batchings], regularizer, policy)
    if seed is not None and not any(contender.policy.random for contender in contenders):
        raise InputError("seed: none of these policies draws at random; add the policy ranking, or leave out the seed")
    # A bad seed is refused now, and not after the other runs have been made.
    read_seed(REGISTRY["ranking"], False, seed)

    # Each row points to the row whose run it shows.
    makers: dict[tuple[int, Contender], tuple[int, Contender]] = {}
    left_out = []
    same_order = _first_with_same_order(batchings)
    for n, (instance, _) in enumerate(batchings):
        for contender in contenders:
            if not _fits(contender.schedule, instance.K):
                left_out.append((contender.schedule.text, instance.K))
            else:
                makers[n, contender] = (same_order[n] if contender.policy.one_at_a_time else n, contender)

    progress("offline optimum")
    with collector_paused():
        shared = shared_offline(batchings[0].instance)
    wanted = list(dict.fromkeys(makers.values()))
    made: dict[tuple[int, Contender], Run] = {}

    def tasks() -> Iterator[tuple[tuple[int, Contender], Callable[[], Run]]]:
        for number, (n, contender) in enumerate(wanted, 1):
            instance = batchings[n].instance
            heading = f"run {number} of {len(wanted)}, {contender.name}"
            report = silent if executor else partial(_prefixed, progress, heading)
            yield (n, contender), partial(_run, instance, contender, digits, shared, seed, report)

    with closing(as_they_finish(tasks(), executor)) as results:
        for key, run in results:
            made[key] = run
            progress(f"{len(made)} of {len(wanted)} runs done")
    rows = (_row(batchings[n], contender, made[maker]) for (n, contender), maker in makers.items())
    return Comparison(Series(rows), tuple(left_out), is_sweep=len(batchings) > 1)


def _several(value: object) -> list[object]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _contenders(instances: Sequence[Instance], regularizer: object, policy: object) -> list[Contender]:
    """The policies in the order given, with any other schedules right after the paper's algorithm."""
    model = instances[0].model
    if policy is None:
        policies = [entry for entry in REGISTRY.values() if entry.compared and model in entry.models]
    else:
        policies = [read_policy(name, model) for name in _several(policy)]
    for entry in policies:
        if obstacle := entry.obstacle(instances[0]):
            raise InputError(f"policy: {entry.name} {obstacle}")

    papers = REGISTRY["regularized"]
    texts = [] if regularizer is None else _several(regularizer)
    schedules = [Contender(papers, _schedule_for(text, instances)) for text in texts]
    contenders = list(map(Contender, policies))
    place = policies.index(papers) + 1 if papers in policies else 0
    contenders[place:place] = schedules
    if not contenders:
        raise InputError("policy: expected at least one policy")
    return list(dict.fromkeys(contenders))


def _schedule_for(text: object, instances: Sequence[Instance]) -> Schedule:
    if len(instances) == 1:
        return read_schedule(text, instances[0].K)
    schedule = parse_regularizer(text)
    if not any(_fits(schedule, instance.K) for instance in instances):
        raise InputError(f"regularizer: the entries of {describe(text)} fit no K of the sweep")
    return schedule


def _fits(schedule: Schedule, K: int) -> bool:
    try:
        schedule.require_fits(K)
    except ValueError:
        return False
    return True


def _first_with_same_order(batchings: Sequence[Batching]) -> list[int]:
    """For each cut, the first that has the same arrivals in the same order. Windows may sort a file differently."""
    firsts: dict[int, list[object]] = {}
    result = []
    for n, (instance, _) in enumerate(batchings):
        order: list[object] = [(arrival.choices, arrival.count) for arrival in instance.in_order().arrivals()]
        first = next((m for m, earlier in firsts.items() if earlier == order), n)
        firsts.setdefault(first, order)
        result.append(first)
    return result


def _prefixed(progress: Progress, heading: str, line: str) -> None:
    progress(f"{heading}: {line}")


def _run(
    instance: Instance, contender: Contender, digits: int, shared: Offline, seed: int | None, progress: Progress
) -> Run:
    chosen = contender.policy.name if contender.regularizer is None else read_schedule(contender.schedule, instance.K)
    return run_policy(instance, chosen, digits, shared, seed=seed, progress=progress)


def _row(batching: Batching, contender: Contender, run: Run) -> Row:
    instance, policy = batching.instance, contender.policy
    return Row(
        K=instance.K,
        window=batching.window,
        name=contender.name,
        policy=policy.name,
        regularizer=contender.regularizer,
        value=run.value,
        ratio=run.ratio,
        guarantee=run.guarantee,
        sent=run.sent,
        disposed=run.disposed,
        disposed_value=run.disposed_value,
        seed=run.seed,
        _instance=policy.sees(instance),
        _made=run,
    )
