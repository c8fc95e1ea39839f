"""One stage put before the checker, for callers that have no whole run to show it."""

from fractions import Fraction

from exact.model.allocation import Allocation, write_allocation
from exact.model.instance import Instance
from exact.model.numbers import write
from exact.model.parts import Arrival, Batch, Choice, Model, Offer
from exact.model.state import State
from proofs_check.certificates.market import read_market
from proofs_check.certificates.replay import Replay
from proofs_check.certificates.runs import check_stage
from proofs_check.shared.curves import Curve


def replay_stage(model: Model, state: State, batch: Batch, allocation: Allocation) -> Replay:
    """The checker's replay of a run in two batches: one that brings about `state`, then `batch`.

    Raises Rejected if the allocation is not feasible. Vertices that the batch does not see are left out.
    """
    seen = sorted({offer.vertex for arrival in batch for choice in arrival.choices for offer in choice.offers})
    # These ids are longer than any in the batch, so they differ from all of them.
    prefix = "_" * max((len(arrival.id) for arrival in batch), default=0)
    earlier = tuple(
        Arrival(f"{prefix}{j}.{n}", (Choice(state.offline[j].id, (Offer(j, price),)),), amount)
        for j in seen
        for n, (price, amount) in enumerate(state.held[j])
    )
    document = Instance(model, state.offline, (earlier, batch)).to_dict()
    document["offline"] = [document["offline"][j] for j in seen]
    filled = {arrival.id: {arrival.choices[0].id: arrival.count} for arrival in earlier}
    return Replay(read_market(document), write_allocation(filled | allocation), "allocation")


def certify_stage(
    model: Model,
    state: State,
    batch: Batch,
    allocation: Allocation,
    curve: Curve | None,
    gap: Fraction,
    thresholds: dict[str, Fraction] | None = None,
) -> None:
    """Raises Rejected unless the allocation is feasible and within `gap`. With no curve, the stage is greedy."""
    run = replay_stage(model, state, batch, allocation)
    duals = {name: write(thresholds[name]) for name in run.market.names} if thresholds else {}
    check_stage(run, curve, gap, duals)
