"""Every policy on one instance."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exact.model.display import Result, Rows
from exact.model.instance import Instance, require_instance
from exact.model.numbers import read_digits, with_decimal, write
from exact.model.progress import Progress, silent
from exact.policies.registry import POLICIES
from exact.policies.runs import Run, solve_each
from exact.regularizers.schedules import read_schedule
from proofs_check.shared.schedules import PAPER


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """Runs that the checker has accepted: the paper's algorithm, any other schedules, and then the baselines."""

    runs: tuple[Run, ...]

    @property
    def optimum(self) -> Fraction:
        """What the best allocation in hindsight earns."""
        return self.runs[0].optimum

    def to_dict(self) -> dict[str, Any]:
        """The `kstage.comparison/1` document."""
        rows = [
            {"policy": run.policy}
            | ({} if run.regularizer is None else {"regularizer": run.regularizer})
            | {"value": write(run.value), "ratio": write(run.ratio)}
            | ({} if run.guarantee is None else {"guarantee": write(run.guarantee)})
            for run in self.runs
        ]
        instance, digits = self.runs[0].instance, self.runs[0].digits
        facts = {"model": instance.model, "K": instance.K, "digits": digits, "optimum": write(self.optimum)}
        return {"format": "kstage.comparison/1", **facts, "rows": rows}

    def _headline(self) -> str:
        best = max(self.runs, key=lambda run: run.value)
        return f"{len(self.runs)} runs, optimum {with_decimal(self.optimum)}; best is {best.name}, at {with_decimal(best.ratio)}"

    def _rows(self) -> Rows:
        rows = [(run.name, run.value, run.ratio, run.guarantee or "none") for run in self.runs]
        return ("policy", "value", "ratio", "guarantee"), rows


def compare(
    instance: Instance, digits: int = 50, *, regularizer: str | Sequence[str] | None = None, progress: Progress = silent
) -> Comparison:
    """Run every policy that applies to the instance, and one more run for each schedule in `regularizer`.

    >>> import exact
    >>> [(run.name, str(run.ratio)) for run in exact.compare(exact.example("unweighted")).runs[:2]]
    [('regularized', '3/4'), ('batched-greedy', '1')]
    """
    K = require_instance(instance).K
    texts = regularizer if isinstance(regularizer, list | tuple) else [regularizer]
    schedules = dict.fromkeys([PAPER, *(read_schedule(text, K) for text in texts)])
    baselines = [name for name, (_, models) in POLICIES.items() if instance.model in models and name != "regularized"]
    return Comparison(tuple(solve_each(instance, [*schedules, *baselines], read_digits(digits), progress)))
