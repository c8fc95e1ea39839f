"""Every policy, and all that the commands, the oracle and the logs of arrivals need to know about it.

To add a policy, write its function, or its score if it is a whole policy, and enter it in `REGISTRY`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from exact.errors import InputError
from exact.model.instance import Instance
from exact.model.numbers import describe
from exact.model.parts import Model
from exact.policies.balancing import balance, water_filling
from exact.policies.greedy import batched_greedy, online_greedy
from exact.policies.regularized import regularized
from exact.policies.scores import ScoreRule, balance_score, greedy_score, msvv_score, ranking_score
from exact.policies.whole import serve_whole, whole_obstacle
from exact.stages.stage import Stage

Decide = Callable[[Stage, int], Stage]
"""From a stage with nothing allocated yet, and the digits asked for, to that stage decided."""


@dataclass(frozen=True)
class Policy:
    """A way to allocate. A fractional policy has `decide`, and a whole policy has `score` in its place."""

    name: str
    summary: str
    """A few words for the help of a command."""
    serves: Literal["batch", "arrival", "copy"]
    """What one step allocates: a whole batch, one arrival with all its copies, or one copy."""
    decide: Decide | None = None
    program: str | None = None
    """The regularizer whose stage program each step of a fractional policy solves, as the text of a schedule.

    The oracle holds other implementations to it. It is None for the paper's algorithm, where the user may choose.
    """
    weighted: bool = True
    """False if that program is solved as if every weight were 1."""
    score: ScoreRule | None = None
    random: bool = False
    """Whether the score reads the vertices' draws, so that a run depends on its seed."""
    models: tuple[Model, ...] = ("matching", "configuration")
    compared: bool = False
    """Whether `compare` runs it without being asked."""

    @property
    def whole(self) -> bool:
        """Whether each copy of an arrival goes undivided to one choice."""
        return self.score is not None

    @property
    def one_at_a_time(self) -> bool:
        """Whether the order within a batch matters. If so, the cuts between batches do not, and neither does K."""
        return self.serves != "batch"

    def sees(self, instance: Instance) -> Instance:
        """The instance as this policy is given it. One that serves arrivals in turn gets a log in its own order."""
        return instance.in_order() if self.one_at_a_time else instance

    def obstacle(self, instance: Instance) -> str | None:
        """Why this policy cannot run on the instance, as words that follow its name. None if it can."""
        if instance.model not in self.models:
            return f"does not apply to the {instance.model} model"
        if self.whole:
            return whole_obstacle(tuple(self.sees(instance).arrivals()))
        return None

    def decider(self, seed: int | None = None) -> Decide:
        """The function that decides each stage of a run. Only a random policy reads `seed`, which is 0 by default."""
        if self.score is not None:
            return partial(serve_whole, self.name, self.score, (seed or 0) if self.random else None)
        if self.decide is None:
            raise TypeError(f"the policy {self.name} needs either a function or a score")
        return self.decide


REGISTRY = {
    policy.name: policy
    for policy in (
        Policy("regularized", "the paper's algorithm", "batch", regularized, compared=True),
        Policy("batched-greedy", "the most for each batch", "batch", batched_greedy, "greedy", compared=True),
        Policy("online-greedy", "the most for each arrival", "copy", online_greedy, "greedy", compared=True),
        Policy("balance", "fractional BALANCE and MSVV", "arrival", balance, "exp(x-1)", compared=True),
        # With equal weights, every rising regularizer makes the loads as equal as they can be, so any one serves.
        Policy(
            "water-filling",
            "equal loads, for matching",
            "batch",
            water_filling,
            "x",
            weighted=False,
            models=("matching",),
            compared=True,
        ),
        Policy("whole-greedy", "the highest bid", "copy", score=greedy_score),
        Policy("whole-balance", "the most unspent capacity", "copy", score=balance_score),
        Policy("msvv", "the highest bid, discounted by load", "copy", score=msvv_score),
        Policy("ranking", "a random order of the vertices", "copy", score=ranking_score, random=True),
    )
}


def policy_help() -> str:
    """Every policy's name and summary, for the help of a command."""
    lines = []
    for heading, whole in (("These may split an arrival:", False), ("These give it whole to one choice:", True)):
        lines.append(heading)
        lines += [f"  {name}: {policy.summary}" for name, policy in REGISTRY.items() if policy.whole == whole]
    # A paragraph that starts with this character keeps its line breaks in the help.
    return "\n\n\b\n" + "\n".join(lines) + "\n\n"


def read_policy(name: object, model: Model | None = None, regularizer: object = None) -> Policy:
    """The policy of that name. Raises InputError if there is none, or it does not go with the model or regularizer."""
    if not isinstance(name, str) or name not in REGISTRY:
        raise InputError(f"policy: expected one of {', '.join(REGISTRY)}, found {describe(name)}")
    policy = REGISTRY[name]
    if model is not None and model not in policy.models:
        raise InputError(f"policy: {name} does not apply to the {model} model")
    if regularizer is not None and name != "regularized":
        raise InputError(f"regularizer: the policy {name} has none; leave out one or the other")
    return policy
