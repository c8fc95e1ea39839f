"""The paper's Algorithm 1 (PR-MWM, for matching) and Algorithm 2 (PR-MCA, for configurations).

They are one function here, because a matching is the configuration model with one offer a choice. This file has one
stage of them. The loop over the stages is in `exact.policies.runs`, and `State.after` is the update of the loads that
ends each stage. `exact.reference` has both algorithms again, in full, written to be read beside the paper.
"""

from dataclasses import replace

from exact.model.numbers import ZERO
from exact.solvers.convex import solve_regularized
from exact.solvers.linear import solve_linear
from exact.stages.stage import Stage


def regularized(stage: Stage, digits: int) -> Stage:
    """Stage k of Algorithms 1 and 2: maximise Σ_j n_j ∫ (H_j − F_k(H_j)) dt, given what the vertices hold.

    With a regularizer that is a convex program. Its optimum is irrational in general, so the stage gets a gap, which
    bounds how far the allocation falls short. A greedy stage, such as the paper's last, has F_k = 0. It is a linear
    program, which is solved exactly, and the stage gets the dual solution that shows it.
    """
    if stage.curve:
        allocation, gap = solve_regularized(stage.model, stage.before, stage.batch, stage.curve, digits)
        return replace(stage, allocation=allocation, gap=gap)
    allocation, thresholds = solve_linear(stage.model, stage.before, stage.batch)
    by_id = {vertex.id: theta for vertex, theta in zip(stage.before.offline, thresholds, strict=True)}
    return replace(stage, allocation=allocation, gap=ZERO, thresholds=by_id)
