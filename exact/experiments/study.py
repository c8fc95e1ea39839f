"""The whole study: which trials there are, who solves them, and what is kept on the way."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from itertools import product

from exact.errors import InputError
from exact.experiments.checkpoint import open_checkpoint, save_trial
from exact.experiments.summary import Row, Study, paper_mean
from exact.experiments.trials import (
    POLICIES,
    SCENARIOS,
    SEEDS,
    Design,
    Evidence,
    Trial,
    recheck_trial,
    solve_trial,
    trial_ratios,
)
from exact.model.examples import MAX_SIZE
from exact.model.numbers import describe, read_digits, read_stage_counts, read_whole
from exact.model.progress import Progress, silent
from exact.model.tasks import as_they_finish, require_executor

MAX_RUNS = 10_000

Task = tuple[Trial, Callable[[], Evidence]]


def experiment(
    stages: int | Iterable[int] = (2, 5),
    *,
    runs: int = 100,
    seed: int = 0,
    users: int = 100,
    advertisers: int = 20,
    digits: int = 50,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
) -> Study:
    """The paper's numerical study: three policies on seeded auctions of both scenarios, every run certified.

    The result does not depend on `executor`, which is left running. Finished runs are added to the file `checkpoint`,
    and those found there are checked again instead of being solved.

    >>> import exact
    >>> study = exact.experiment(1, runs=2, users=10, advertisers=4)
    >>> [(row.policy, row.mean) for row in study.rows[1:3]]
    [('batched-greedy', Fraction(1, 1)), ('regularized', Fraction(1, 1))]
    """
    design = Design(
        read_whole(seed, "seed", 0, SEEDS - 1),
        read_whole(users, "users", 1, MAX_SIZE),
        read_whole(advertisers, "advertisers", 3, MAX_SIZE),
        read_digits(digits),
    )
    counts, runs = read_stage_counts(stages), read_whole(runs, "runs", 1, MAX_RUNS)
    require_executor(executor)
    if not isinstance(checkpoint, str | os.PathLike | None):
        raise InputError(f"checkpoint: expected the path of a file, found {describe(checkpoint)}")
    path = None if checkpoint is None else os.fsdecode(checkpoint)
    saved = {} if path is None else open_checkpoint(path, design)

    def task(trial: Trial) -> Task:
        if trial in saved:
            return trial, partial(recheck_trial, design, trial, saved[trial], str(path))
        return trial, partial(solve_trial, design, trial)

    trials = (Trial(scenario, K, run) for run in range(1, runs + 1) for scenario, K in product(SCENARIOS, counts))
    ratios, total = {}, runs * len(SCENARIOS) * len(counts)
    progress(f"0 of {total} auctions done")
    with closing(as_they_finish(map(task, trials), executor)) as results:
        for trial, evidence in results:
            if path is not None and trial not in saved:
                save_trial(path, trial, evidence)
            ratios[trial] = trial_ratios(evidence)
            progress(f"{len(ratios)} of {total} auctions done")
    rows = []
    for scenario, K, policy in product(SCENARIOS, counts, POLICIES):
        found = tuple(ratios[Trial(scenario, K, run)][policy] for run in range(1, runs + 1))
        rows.append(Row(scenario, K, policy, found, paper_mean(design, scenario, K, policy)))
    return Study(design, runs, tuple(rows))
