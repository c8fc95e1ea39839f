"""The matching model's claims, on one run. Each function says what it found in a line."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from proofs_check.certificates.documents import check
from proofs_check.certificates.market import Market, read_market
from proofs_check.certificates.reading import number
from proofs_check.claims.argument import Refuted
from proofs_check.claims.configuration import within
from proofs_check.claims.intervals import exponential
from proofs_check.claims.variables import ZERO, StageView
from proofs_check.shared import formulas
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show

BALANCE_DIGITS = 50


def decomposition(stages: Sequence[StageView], weights: dict[str, Fraction]) -> str:
    """Uniformity, monotonicity and saturation, as corrected.

    With c_j = w_j·(1 − f_k(load)) and α_i the largest c_j next to i, the terms x_ij·(α_i − c_j) and α_i·(b_i − Σ x_ij)
    are non-negative and add up to at most the gap: that is monotonicity and saturation. With no gap all is exact,
    and otherwise levels in one connected part differ by at most the gap over the part's least x_ij.
    """
    total = ZERO
    for stage in stages[:-1]:
        level = {}
        for j, size in stage.capacity.items():
            load = stage.given.eta.get((j, weights[j]), ZERO) / size if size else Fraction(1)
            level[j] = weights[j] * (1 - formulas.regularizer(stage.K - stage.k, load))
        alpha = dict.fromkeys(stage.count, ZERO)
        for i, j in stage.choices:
            alpha[i] = max(alpha[i], level[j])
        slack = sum((alpha[i] * unused for i, unused in stage.unused.items()), ZERO)
        slack += sum(amount * (alpha[i] - level[j]) for (i, j), amount in stage.given.z.items())
        reason = f"arrivals miss their best level or saturation by {show(slack)}, above the gap {show(stage.given.gap)}"
        stage.require(slack <= stage.given.gap, reason, Refuted)
        _check_parts(stage, level, weights)
        total += slack
    parts = sum(len(stage.given.parts) for stage in stages[:-1])
    return f"in {parts:,} part{'s' * (parts > 1)}, uniformity, monotonicity and saturation hold {within(total)}"


def _check_parts(stage: StageView, level: dict[str, Fraction], weights: dict[str, Fraction]) -> None:
    parts, gap = stage.given.parts, stage.given.gap
    arrivals, vertices = [i for part in parts for i in part.arrivals], [j for part in parts for j in part.vertices]
    partition = sorted(arrivals) == sorted(stage.count) and sorted(vertices) == sorted(stage.capacity)
    stage.require(partition, "the parts are not a partition")
    of_arrival = {i: n for n, part in enumerate(parts) for i in part.arrivals}
    of_vertex = {j: n for n, part in enumerate(parts) for j in part.vertices}
    least: dict[int, Fraction] = {}
    for (i, j), amount in stage.given.z.items():
        if amount:
            stage.require(of_arrival[i] == of_vertex[j], f"the edge {(i, j)} is in use between two parts")
            least[of_vertex[j]] = min(amount, least.get(of_vertex[j], amount))
    for n, part in enumerate(parts):
        allowed = gap / least[n] if n in least else ZERO
        for j in part.vertices:
            # Part 0 need not be connected. Strong concavity puts c_j within √(7·gap·w_j/n_j) of its optimal value, 0.
            near_zero = level[j] ** 2 * stage.capacity[j] <= 7 * gap * weights[j]
            uniform = abs(level[j] - part.level) <= allowed if n else near_zero
            stage.require(uniform, f"uniformity fails at vertex {j!r}, whose level is {show(level[j])}")
        highest = max((level[j] for j in part.vertices), default=ZERO)
        stage.require(part.level == highest, f"part {n} has the level {show(highest)}, not {show(part.level)}")
        for i in part.arrivals:
            saturated = (part.level - allowed) * stage.unused[i] <= gap
            stage.require(not n or saturated, f"saturation fails at arrival {i!r}")


def weights_of(instance: object) -> dict[str, Fraction]:
    document: Any = instance
    if not read_market(instance).matching:
        raise Rejected("the instance is not a matching")
    return {vertex["id"]: number(vertex.get("weight", "1"), "weight") for vertex in document["offline"]}


class _Loads:
    """A checked run on a matching, played one arrival at a time."""

    def __init__(self, run: dict[str, Any], *, unweighted: bool) -> None:
        check(run)
        self.market: Market = read_market(run["instance"])
        self.weights = weights_of(run["instance"])
        if unweighted and set(self.weights.values()) - {1}:
            raise Rejected("a weight is not 1")
        self.capacity = dict(zip(self.market.names, self.market.capacities, strict=True))
        self.load = {j: Fraction(not size) for j, size in self.capacity.items()}
        self.allocation = run["allocation"]

    def serve(self, arrival: str) -> dict[str, Fraction]:
        amounts = {j: amount for j, z in self.allocation.get(arrival, {}).items() if (amount := number(z, arrival))}
        for j, amount in amounts.items():
            self.load[j] += amount / self.capacity[j]
        return amounts


def equal_weights(run: dict[str, Any]) -> str:
    """Before the last stage, each arrival uses only its least-loaded neighbours, and is saturated unless they are full.

    That is the optimality condition for every strictly convex F with F′ ≤ 1, and it does not mention F.
    """
    state, seen = _Loads(run, unweighted=True), 0
    for k, batch in enumerate(state.market.stages[:-1], 1):
        for arrival, amounts in [(arrival, state.serve(arrival.id)) for arrival in batch]:
            lowest = min((state.load[j] for j in arrival.choices), default=Fraction(1))
            if any(state.load[j] > lowest for j in amounts):
                raise Refuted(f"stage {k}: arrival {arrival.id!r} passes over a neighbour with a lower load")
            if lowest < 1 and sum(amounts.values()) < arrival.copies:
                raise Refuted(f"stage {k}: arrival {arrival.id!r} is not saturated, though a neighbour has room")
            seen += 1
    return f"all {seen:,} arrivals before the last stage fill their least-loaded neighbours, exactly"


def balance(run: dict[str, Any]) -> str:
    """For each arrival as a batch of its own, the gap under f(x) = e^(x−1) is at most 10^−50 of its best weight."""
    state, seen = _Loads(run, unweighted=False), 0
    for arrival in (arrival for batch in state.market.stages for arrival in batch):
        amounts = state.serve(arrival.id)
        ends = {j: exponential(state.load[j] - 1, BALANCE_DIGITS + 10) for j in arrival.choices}
        best = max((state.weights[j] * (1 - low) for j, (low, _) in ends.items()), default=ZERO)
        gap = arrival.copies * best - sum(amount * state.weights[j] * (1 - ends[j][1]) for j, amount in amounts.items())
        scale = arrival.copies * max((state.weights[j] for j in arrival.choices), default=ZERO)
        if gap * 10**BALANCE_DIGITS > scale:
            raise Rejected(f"arrival {arrival.id!r}: the gap under e^(x−1) may be as large as {show(gap)}")
        seen += 1
    return (
        f"at all {seen:,} arrivals, the gap under e^(x−1) is at most 1e-{BALANCE_DIGITS} of what the arrival could earn"
    )


def balance_ratio(run: dict[str, Any]) -> str:
    """An arrival with a count is taken as one, which asks for more than the paper does."""
    state = _Loads(run, unweighted=True)
    n = max(sum(map(len, state.market.stages)), 1)
    ratio, bound = number(run["ratio"], "ratio"), formulas.gamma(n)
    if ratio < bound:
        raise Refuted(f"the ratio {show(ratio)} is below Γ({n}) = {show(bound)}")
    return f"the ratio is {show(ratio)}, and Γ({n:,}) is {show(bound)}"


def models_agree(run: dict[str, Any], reduced: object) -> str:
    """`reduced` is the paper's reduction of the run's matching, and the run's certificate holds for it unchanged."""
    matching, configuration = read_market(run["instance"]), read_market(reduced)

    def offers(market: Market) -> list[list[object]]:
        def exact(j: int, price: int, amount: int) -> object:
            return j, Fraction(price, market.price_unit), Fraction(amount, market.amount_unit)

        return [
            [(i.id, i.copies, {c: [exact(*o) for o in own] for c, own in i.choices.items()}) for i in batch]
            for batch in market.stages
        ]

    same_sides = (matching.names, matching.capacities) == (configuration.names, configuration.capacities)
    if not matching.matching or configuration.matching or not same_sides or offers(matching) != offers(configuration):
        raise Rejected("the configuration instance is not the reduction of the matching")
    check(run)
    check(run | {"instance": reduced})
    return f"the same allocation has the same value, {show(number(run['value'], 'value'))}, gaps and optimum in both"
