"""The study's table: exact means of certified ratios, beside the figures that the paper prints."""

from dataclasses import asdict, dataclass, field
from fractions import Fraction
from functools import cached_property
from math import isqrt
from statistics import variance
from typing import Any

from exact.experiments.trials import Design
from exact.model.numbers import ZERO, rounded, write

PLACES = 12
PAPER_SIZES = (100, 20)
PAPER = {
    ("symmetric", 2): {"online-greedy": "0.913", "batched-greedy": "0.947", "regularized": "0.982"},
    ("symmetric", 5): {"online-greedy": "0.913", "batched-greedy": "0.919", "regularized": "0.961"},
    ("asymmetric", 2): {"online-greedy": "0.849", "batched-greedy": "0.877", "regularized": "0.937"},
    ("asymmetric", 5): {"online-greedy": "0.849", "batched-greedy": "0.860", "regularized": "0.903"},
}
"""The table of the paper's appendix, for 100 users and 20 advertisers. It is shown, and enters no result."""


@dataclass(frozen=True)
class Row:
    """One policy in one setting. `ratios` has each run's certified ratio, and `paper` the printed mean, if any."""

    scenario: str
    K: int
    policy: str
    ratios: tuple[Fraction, ...] = field(repr=False)
    paper: Fraction | None = None

    @cached_property
    def mean(self) -> Fraction:
        """Exact for these runs. As an estimate for the family of auctions, it has a sampling error."""
        return sum(self.ratios, ZERO) / len(self.ratios)

    @cached_property
    def standard_error(self) -> Fraction | None:
        """The sample's standard deviation over √runs, rounded to 12 places; None for a single run."""
        if len(self.ratios) < 2:
            return None
        square = variance(self.ratios) / len(self.ratios) * 10 ** (2 * PLACES)
        return Fraction((isqrt(int(4 * square)) + 1) // 2, 10**PLACES)

    def to_dict(self) -> dict[str, Any]:
        """A row of the document. The ratios are exact; the mean and its error are rounded to 12 places."""
        return {
            "scenario": self.scenario,
            "K": self.K,
            "policy": self.policy,
            "mean": rounded(self.mean, PLACES),
            "standard_error": None if self.standard_error is None else rounded(self.standard_error, PLACES),
            "paper": None if self.paper is None else rounded(self.paper, 3),
            "ratios": [write(ratio) for ratio in self.ratios],
        }


def paper_mean(design: Design, scenario: str, K: int, policy: str) -> Fraction | None:
    if (design.users, design.advertisers) != PAPER_SIZES or (scenario, K) not in PAPER:
        return None
    return Fraction(PAPER[scenario, K][policy])


@dataclass(frozen=True)
class Study:
    """`rows` runs over the scenarios, then the stage counts, then the policies."""

    design: Design
    runs: int
    rows: tuple[Row, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The `kstage.experiment/1` document."""
        rows = [row.to_dict() for row in self.rows]
        return {"format": "kstage.experiment/1", "runs": self.runs, **asdict(self.design), "rows": rows}
