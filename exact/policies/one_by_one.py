"""A batch served one arrival at a time, in the order given."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from exact.model.allocation import Allocation
from exact.model.parts import Arrival, Choice, Offer
from exact.model.progress import pulse
from exact.model.state import State
from exact.stages.stage import Stage

ARRIVALS_PER_PULSE = 100

Rule = Callable[[State, Arrival], dict[str, Fraction]]
"""From the state of an arrival's own vertices, and the arrival, to its amounts by choice id, without zeros."""


def one_by_one(stage: Stage, rule: Rule) -> Stage:
    """The stage with each arrival served by the rule, from the state that the earlier arrivals left.

    The rule sees only the vertices that are near the arrival, which are those that it makes an offer to. So a step
    costs nothing for all the others. The near vertices keep their order, and are numbered from 0.
    """
    offline, held = stage.before.offline, list(stage.before.held)
    allocation: Allocation = {}
    for n, arrival in enumerate(stage.batch):
        say_where(n, stage)
        if not arrival.count:
            continue
        vertices = sorted({offer.vertex for choice in arrival.choices for offer in choice.offers})
        near = State(tuple([offline[j] for j in vertices]), tuple([held[j] for j in vertices]))
        local = _renumbered(arrival, vertices)
        amounts = rule(near, local)
        if not amounts:
            continue
        allocation[arrival.id] = amounts
        for j, holding in zip(vertices, near.after((local,), allocation).held, strict=True):
            held[j] = holding
    return replace(stage, allocation=allocation)


def say_where(served: int, stage: Stage) -> None:
    """Now and then, report how many of the stage's arrivals have been served."""
    if served and served % ARRIVALS_PER_PULSE == 0:
        pulse(f"{served:,} of {len(stage.batch):,} arrivals")


def _renumbered(arrival: Arrival, vertices: list[int]) -> Arrival:
    """The arrival with each offer's vertex named by its position in `vertices`."""
    position = {j: n for n, j in enumerate(vertices)}
    choices = []
    for choice in arrival.choices:
        offers = [Offer(position[offer.vertex], offer.price, offer.amount) for offer in choice.offers]
        choices.append(Choice(choice.id, tuple(offers)))
    return Arrival(arrival.id, tuple(choices), arrival.count)
