"""The study's unit of work: the three policies on one auction, cut into K batches."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from exact.errors import Undecided
from exact.model.examples import auction
from exact.model.instance import Instance
from exact.policies.comparison import compare
from exact.regularizers.recursion import gamma
from proofs_check import Rejected, check
from proofs_check.certificates.reading import mapping, number, record

SCENARIOS = ("symmetric", "asymmetric")
POLICIES = ("online-greedy", "batched-greedy", "regularized")
SEEDS = 2**32

Evidence = dict[str, Any]
"""By policy, a run's certificate without its instance, which the trial determines."""


@dataclass(frozen=True)
class Design:
    """All that a trial's result depends on, besides the trial."""

    seed: int
    users: int
    advertisers: int
    digits: int


class Trial(NamedTuple):
    """`run` counts from 1. Each K cuts the same auction, so differences between stage counts are paired."""

    scenario: str
    K: int
    run: int

    def __str__(self) -> str:
        return f"{self.scenario} scenario, K = {self.K}, run {self.run}"


def trial_instance(design: Design, trial: Trial) -> Instance:
    seed = design.seed * SEEDS + trial.run
    return auction(seed, trial.K, design.users, design.advertisers, asymmetric=trial.scenario == "asymmetric")


def solve_trial(design: Design, trial: Trial) -> Evidence:
    try:
        runs = compare(trial_instance(design, trial), design.digits, policy=POLICIES).runs
    except Undecided as error:
        raise Undecided(f"{trial}: {error}") from None
    return {run.policy: {key: part for key, part in run.to_dict().items() if key != "instance"} for run in runs}


def recheck_trial(design: Design, trial: Trial, evidence: Evidence, source: str) -> Evidence:
    """Saved results are not trusted: each goes before the checker again, with the instance drawn anew."""
    instance = trial_instance(design, trial).to_dict()
    papers = {"digits": design.digits, "guarantee": gamma(trial.K)}
    try:
        for policy, saved in record(evidence, "certificates", POLICIES).items():
            claims = {"format": "kstage.run/1", "policy": policy, "instance": instance}
            check(mapping(saved, policy) | claims | (papers if policy == "regularized" else {}), unlimited=True)
    except Rejected as error:
        raise Rejected(f"{source}: {trial}: {error}; remove the file to start again") from None
    return evidence


def trial_ratios(evidence: Evidence) -> dict[str, Fraction]:
    return {policy: number(evidence[policy]["ratio"], "ratio") for policy in POLICIES}
