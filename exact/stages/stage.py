"""A stage's outcome, in the paper's own variables. All but the allocation is derived on first use."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from exact.model.allocation import Allocation, allocated
from exact.model.display import MAX_SHOWN, Entries, Result, Rows, counted
from exact.model.numbers import ZERO, power_above, with_decimal
from exact.model.parts import Batch, Model
from exact.model.state import State
from exact.stages.decomposition import Part, decompose
from exact.stages.loads import Enclosure, enclose_levels, total_loads
from exact.stages.multipliers import Multipliers, multipliers
from proofs_check.shared.curves import Curve
from proofs_check.shared.schedules import PAPER, Schedule

ByPrice = dict[tuple[str, Fraction], Fraction]
"""Amounts by offline id and price. Zeros are left out."""


@dataclass(frozen=True, repr=False)
class Stage(Result):
    """Stage `k` of `K`, counted from 1. Amounts are in impressions: divide by n_j for the paper's unit capacities.

    `gap` bounds how much any allocation could improve the stage's objective, and `thresholds` is a greedy stage's
    dual. A baseline claims neither, so its loads are not enclosed and it has no multipliers or decomposition.
    K is None if the `Allocator` was not told it.

    >>> import exact
    >>> first = exact.solve(exact.example("weighted")).stages[0]
    >>> first.gap, first.loads["v1"].value, first.multipliers.alpha["u1"]
    (Fraction(0, 1), Fraction(3, 4), Fraction(3, 4))
    """

    k: int
    K: int | None
    model: Model
    batch: Batch
    before: State
    allocation: Allocation
    gap: Fraction | None = None
    thresholds: dict[str, Fraction] | None = None
    schedule: Schedule = PAPER

    def __post_init__(self) -> None:
        # A long dictionary becomes one that prints only its first entries.
        for name in ("allocation", "thresholds"):
            entries = getattr(self, name)
            if type(entries) is dict and len(entries) > MAX_SHOWN:
                object.__setattr__(self, name, Entries(entries))

    @property
    def curve(self) -> Curve | None:
        """The schedule's regularizer for this stage, or None if the stage is greedy."""
        return self.schedule.at(self.k, self.K)

    @cached_property
    def after(self) -> State:
        return self.before.after(self.batch, self.allocation)

    @property
    def value(self) -> Fraction:
        """The run's value after this stage."""
        return self.after.value

    @cached_property
    def levels(self) -> dict[str, dict[Fraction, Enclosure]]:
        """H_j at each positive price that j held or was offered, and bounds on H_j in every optimum of the stage."""
        return Entries(enclose_levels(self.before, self.after, self.batch, self.curve, self.gap))

    @cached_property
    def loads(self) -> dict[str, Enclosure]:
        """The share of each vertex's capacity in use, and bounds on it. In matching, this is the paper's y_j."""
        return Entries(total_loads(self.before, self.after, self.batch, self.levels))

    @property
    def z(self) -> Allocation:
        """The allocation."""
        return self.allocation

    @cached_property
    def eta(self) -> ByPrice:
        """η: what is held after the stage."""
        return Entries(_by_price(self.after))

    @cached_property
    def y(self) -> ByPrice:
        """What is still held of earlier stages. At one price, the older impressions are the ones kept."""
        held = _by_price(self.before).items()
        return Entries({key: min(amount, self.eta[key]) for key, amount in held if key in self.eta})

    @cached_property
    def disposals(self) -> ByPrice:
        """What earlier stages gave and this one disposed of: the previous η less y."""
        held = _by_price(self.before).items()
        return Entries({key: lost for key, amount in held if (lost := amount - self.y.get(key, ZERO))})

    @cached_property
    def x(self) -> dict[tuple[str, str, str], Fraction]:
        """What is kept of this batch, by arrival, choice and offline id. At one price, earlier arrivals come first."""
        left = defaultdict(Fraction, {key: amount - self.y.get(key, ZERO) for key, amount in self.eta.items()})
        kept = {}
        for arrival, choice, share in allocated(self.batch, self.allocation):
            for offer in choice.offers:
                j = self.before.offline[offer.vertex].id
                if amount := min(share * offer.amount, left[j, offer.price]):
                    kept[arrival.id, choice.id, j] = amount
                    left[j, offer.price] -= amount
        return Entries(kept)

    @cached_property
    def multipliers(self) -> Multipliers | None:
        """The stage's Lagrange multipliers, which are also its part of the dual assignment."""
        if self.gap is None:
            return None
        return multipliers(self.before, self.after, self.batch, self.curve, self._bits, self.thresholds or {})

    @cached_property
    def decomposition(self) -> tuple[Part, ...] | None:
        """For a matching with a regularizer: the part of level 0, then the others by rising level."""
        if self.gap is None or self.model != "matching" or not self.curve:
            return None
        return decompose(self.after.offline, self.batch, self.allocation, self.loads, self.curve, self._bits)

    @property
    def _bits(self) -> int:
        """For an irrational f: so many that its rounding is far below the gap."""
        return 256 + (int(self.value / self.gap).bit_length() if self.gap else 0)

    def _headline(self) -> str:
        gap = "" if self.gap is None else f", gap {f'< {power_above(self.gap)}' if self.gap else 0}"
        place = f"{self.k} of {self.K}" if self.K else self.k
        return f"{place}, {counted(len(self.batch), 'arrival')}, value {with_decimal(self.value)}{gap}"

    def _rows(self) -> Rows:
        rows = ((v.id, self.before.load(j), self.after.load(j)) for j, v in enumerate(self.before.offline))
        return ("vertex", "load before", "load after"), rows


def stage_rows(stages: Sequence[Stage]) -> Rows:
    """A run in brief. A gap is shown as the power of ten above it."""
    gaps = ("-" if s.gap is None else f"< {power_above(s.gap)}" if s.gap else "0" for s in stages)
    rows = ((stage.k, len(stage.batch), stage.value, gap) for stage, gap in zip(stages, gaps, strict=True))
    return ("stage", "arrivals", "value so far", "gap"), rows


def _by_price(state: State) -> ByPrice:
    return {
        (vertex.id, price): amount
        for vertex, holding in zip(state.offline, state.held, strict=True)
        for price, amount in holding
    }
