"""An allocation for an instance that was read with a log of arrivals.

Such an instance has two forms (see `exact.model.arrival_log`): one arrival for each line of the log, or the lines of
one type merged within each batch. An allocation may use the ids of either. A batch policy is judged on the merged
form, to which an allocation is easily added up. A policy that serves one arrival at a time is judged on the lines,
and merged amounts do not show which line got what.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from exact.model.allocation import Allocation
from exact.model.instance import Instance
from exact.model.numbers import ZERO
from exact.model.parts import Arrival, Batch, Choice
from exact.model.state import State
from exact.oracle.copies import Shares, shares_a_vertex
from exact.policies.one_by_one import one_by_one
from exact.policies.registry import Policy
from exact.stages.stage import Stage

GUESSING_DIGITS = 50


class Line(NamedTuple):
    """A line of the log as an arrival of its own, and the id of the merged arrival that it is a part of."""

    arrival: Arrival
    merged_id: str


class TheirStage(NamedTuple):
    """A repaired stage of their run. `stage` has the ids that their allocation uses, and `merged` the merged ids.

    `lines` is None unless their allocation hides the order of the batch. It then has the log's lines, in order.
    """

    stage: Stage
    merged: Stage
    lines: tuple[Line, ...] | None = None


def form_used(instance: Instance, allocation: Allocation) -> Instance:
    """The form of the instance whose ids the allocation uses."""
    if instance.log is None or allocation.keys() <= instance.log.types().keys():
        return instance
    uses_line_ids = not allocation.keys().isdisjoint(instance.log.merged_ids())
    return instance.in_order() if uses_line_ids else instance


def their_stages(instance: Instance, stages: Sequence[Stage]) -> list[TheirStage]:
    """The stages of a run on either form of `instance`, each with what the log adds to it."""
    in_order = instance.in_order()
    if instance.log is None or in_order is instance:
        return [TheirStage(stage, stage) for stage in stages]
    merged_ids = instance.log.merged_ids()
    result = []
    for stage, merged_batch, line_batch in zip(stages, instance.stages, in_order.stages, strict=True):
        if stage.batch is line_batch:
            result.append(TheirStage(stage, _added_up(stage, merged_batch, merged_ids)))
        elif len(line_batch) == len(merged_batch):
            result.append(TheirStage(stage, stage))
        else:
            result.append(TheirStage(stage, stage, tuple(Line(i, merged_ids[i.id]) for i in line_batch)))
    return result


def _added_up(stage: Stage, merged_batch: Batch, merged_ids: dict[str, str]) -> Stage:
    allocation: Allocation = {}
    for name, amounts in stage.allocation.items():
        total = allocation.setdefault(merged_ids[name], {})
        for choice, amount in amounts.items():
            total[choice] = total.get(choice, ZERO) + amount
    return replace(stage, batch=merged_batch, allocation=allocation)


def deal_out(merged: Stage, lines: Sequence[Line], policy: Policy, tolerance: Fraction) -> Iterator[tuple[Stage, bool]]:
    """Merged amounts dealt out to the log's lines, for a fractional policy. Each line is a stage of its own.

    In a correct run, each line takes what the policy would among the choices that its type still has amounts for. So
    the deal is forced until a line has a tie to break. With each line comes whether it is still forced there.
    """
    left = {arrival.id: dict(merged.allocation.get(arrival.id, {})) for arrival in merged.batch}
    later_count = defaultdict(Fraction, {arrival.id: arrival.count for arrival in merged.batch})
    held = list(merged.before.held)
    forced = True
    for line in lines:
        state = State(merged.before.offline, tuple(held))
        alone = by_arrival(replace(merged, batch=(line.arrival,), before=state, allocation={}))
        if not alone:
            continue
        (stage,) = alone
        own = left[line.merged_id]
        later_count[line.merged_id] -= line.arrival.count
        open_choices = [choice for choice in stage.batch[0].choices if own.get(choice.id)]
        has_a_say = len(open_choices) > 1 and later_count[line.merged_id] > 0
        shares = _take(stage, own, later_count[line.merged_id], policy)
        stage = replace(stage, allocation={line.arrival.id: shares})
        if has_a_say and _is_tangled(stage.batch[0]):
            forced = False
        # However a tie is broken, this line earns the same. Only the lines after it are in doubt.
        yield stage, forced
        if forced and has_a_say and policy.program == "greedy":
            forced = not _may_tie(stage.before, open_choices, shares, tolerance)
        seen = sorted({offer.vertex for choice in line.arrival.choices for offer in choice.offers})
        for j, holding in zip(seen, stage.after.held, strict=True):
            held[j] = holding


def by_arrival(stage: Stage) -> list[Stage]:
    """Each arrival as a stage of its own, on its own vertices, as the earlier arrivals left those."""
    stages = []

    def record(near: State, arrival: Arrival) -> Shares:
        amounts = stage.allocation.get(arrival.id, {})
        stages.append(replace(stage, batch=(arrival,), before=near, allocation={arrival.id: amounts}))
        return amounts

    one_by_one(stage, record)
    return stages


def _take(alone: Stage, left: Shares, later_count: Fraction, policy: Policy) -> Shares:
    """One line's part of the amounts in `left`, which is taken out of them."""
    (arrival,) = alone.batch
    taken: Shares = {}

    def take(choice: str, wanted: Fraction) -> None:
        if amount := min(wanted, left[choice]):
            taken[choice] = taken.get(choice, ZERO) + amount
            left[choice] -= amount

    # The policy serves the line. Where it wants more of a choice than is left, the rest is served again without it.
    state, count, wants_more = alone.before, arrival.count, later_count > 0
    while wants_more and count:
        choices = tuple(choice for choice in arrival.choices if left.get(choice.id))
        part = replace(arrival, choices=choices, count=count)
        served = policy.decider()(replace(alone, batch=(part,), before=state, allocation={}), GUESSING_DIGITS)
        wanted = served.allocation.get(arrival.id, {})
        wants_more = any(amount > left[choice] for choice, amount in wanted.items())
        for choice, amount in wanted.items():
            take(choice, amount)
        state = alone.before.after(alone.batch, {arrival.id: taken})
        count = arrival.count - sum(taken.values())

    # The line must also take whatever the later lines of its type have no count for.
    for choice in left:
        take(choice, max(sum(left.values()) - later_count, ZERO))
    return taken


def _is_tangled(arrival: Arrival) -> bool:
    """Whether different amounts may fill the vertices alike, so that not even a strictly concave step fixes them."""
    return shares_a_vertex(arrival) or any(len(choice.offers) > 1 for choice in arrival.choices)


def _may_tie(state: State, choices: list[Choice], shares: Shares, tolerance: Fraction) -> bool:
    """Whether a choice that a greedy line took may, at some point, have earned at the same rate as another."""

    def rates(choice: Choice) -> Iterator[Fraction]:
        for offer in choice.offers:
            displaced = [ZERO, *(price for price, _ in state.held[offer.vertex])]
            yield from (offer.amount * (offer.price - price) for price in displaced if price < offer.price)

    used = [choice for choice in choices if choice.id in shares]
    for one, other in product(used, choices):
        if one is not other and any(abs(a - b) <= tolerance * a for a, b in product(rates(one), rates(other))):
            return True
    return False
