"""The paper in one file: Feng and Niazadeh, "Batching and Optimal Multi-stage Bipartite Allocations".

Read it from top to bottom with the paper open (arXiv:2211.16581). It takes the plainest method every time, so it is
slow, and every number in it is an exact fraction. It needs only the standard library, so you can copy it out:

    kstage conform -- python3 reference.py    runs Algorithms 1 and 2 on the batches that it is sent
    python3 reference.py run.json             exits 0 if that certificate holds, and 1 if it does not

The paper scales each capacity n_j to 1, and has one of each arrival. Here capacities are written out, and an arrival
has a count b_i of identical copies. The rest of kstage computes the same things quickly, and is tested against this.
"""

import json
import sys
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

ZERO, ONE = Fraction(0), Fraction(1)


def total(numbers: Iterable[Fraction]) -> Fraction:
    return sum(numbers, ZERO)


# 1. The model (Sections 2.1 and 2.2)


@dataclass(frozen=True)
class Offer:
    """So many impressions (ξ_icj) for offline vertex j, which pays a price (w_icj) for each one that it keeps."""

    vertex: str
    price: Fraction
    amount: Fraction


@dataclass(frozen=True)
class Arrival:
    """Online vertex i. Each of its choices is a configuration c, which is a list of offers.

    An edge of a matching is a choice with one offer: one unit for that neighbour, at the neighbour's weight.
    """

    id: str
    count: Fraction
    choices: dict[str, list[Offer]]


@dataclass(frozen=True, eq=False)
class Vertex:
    """Offline vertex j, with its capacity n_j and the impressions that it holds at each price (η_jτ)."""

    capacity: Fraction
    held: dict[Fraction, Fraction]


Batch = list[Arrival]
State = dict[str, Vertex]
Allocation = dict[str, dict[str, Fraction]]  # z_ic: how much of arrival i goes to its choice c


def send(state: State, offers: list[Offer], share: Fraction) -> State:
    """The state once `share` of an arrival has gone to the choice with these offers. Nothing is disposed of yet."""
    state = dict(state)
    for offer in offers:
        vertex = state[offer.vertex]
        at_this_price = vertex.held.get(offer.price, ZERO) + share * offer.amount
        state[offer.vertex] = Vertex(vertex.capacity, vertex.held | {offer.price: at_this_price})
    return state


def send_batch(state: State, batch: Batch, z: Allocation) -> State:
    """The state once a whole batch has been sent where z says."""
    for arrival in batch:
        for choice, share in z.get(arrival.id, {}).items():
            state = send(state, arrival.choices[choice], share)
    return state


def room(vertex: Vertex) -> Fraction:
    """The capacity that is not used. It is negative if the vertex has been sent too much."""
    return vertex.capacity - total(vertex.held.values())


def dispose(vertex: Vertex) -> Vertex:
    """Free disposal: a vertex keeps the dearest impressions that fit, and pays nothing for the others.

    By Lemma 3 an optimal stage disposes in this way, so the paper's variables x and y follow from z.
    """
    kept, left = {}, vertex.capacity
    for price in sorted(vertex.held, reverse=True):
        kept[price] = min(vertex.held[price], left)
        left -= kept[price]
    return Vertex(vertex.capacity, kept)


def revenue(state: State) -> Fraction:
    """What the offline vertices pay for all that they keep. This is the objective of PRIMAL-MCA."""
    return total(price * amount for vertex in state.values() for price, amount in dispose(vertex).held.items())


def load(vertex: Vertex, price: Fraction) -> Fraction:
    """The share of a vertex that is filled at this price or more. This is the argument of F_k in P^MCA_k."""
    if vertex.capacity == 0:
        return ONE
    dear_enough = total(amount for paid, amount in vertex.held.items() if paid >= price)
    return min(ONE, dear_enough / vertex.capacity)


def over_price_levels(vertex: Vertex, top: Fraction, g: Callable[[Fraction], Fraction]) -> Fraction:
    """The paper's sum over the price levels ŵ_τ up to `top`, of (ŵ_τ − ŵ_(τ−1))·g(the load at ŵ_τ).

    The load changes only at a price that the vertex holds, so those are the only levels that need a term.
    """
    levels = sorted(price for price in vertex.held if price < top)
    result, previous = ZERO, ZERO
    for level in [*levels, top]:
        result += (level - previous) * g(load(vertex, level))
        previous = level
    return result


# 2. The regularizers (Section 2.4)


def f(k: int, K: int, x: Fraction) -> Fraction:
    """The polynomial f_k of Proposition 1 (i), for k < K. It rises to 1 at x = 1, and its degree falls with k."""
    degree = K - k
    return (1 - (1 - x) / degree) ** degree


def F(k: int, K: int, x: Fraction) -> Fraction:
    """The regularizer F_k of Proposition 1 (ii), which is the integral of f_k from 0 to x. F_K is 0."""
    degree = K - k
    if degree == 0:
        return ZERO
    at_x = (1 - (1 - x) / degree) ** (degree + 1)
    at_0 = (1 - ONE / degree) ** (degree + 1)
    return Fraction(degree, degree + 1) * (at_x - at_0)


def competitive_ratio(K: int) -> Fraction:
    """Γ(K), of Proposition 1 (iv). The algorithms reach it (Theorems 1 and 2), and none beats it (Theorem 3)."""
    return 1 - (1 - ONE / K) ** K


# 3. A stage before the last: a convex program (Sections 3.2 and 4.1)


@lru_cache(maxsize=10_000)  # A vertex never changes, so its results can be remembered.
def objective(vertex: Vertex, k: int, K: int) -> Fraction:
    """A vertex's part in what stage k maximises: what it pays, less a penalty F_k on its load at each price level.

    The sum over the vertices is the objective of P^MCA_k, up to a constant. Where each vertex has one price, which is
    its weight, it is the objective of P^VWM_k.
    """
    dearest = max(vertex.held, default=ZERO)
    return vertex.capacity * over_price_levels(vertex, dearest, lambda x: x - F(k, K, x))


@lru_cache(maxsize=10_000)
def marginal_value(vertex: Vertex, price: Fraction, k: int, K: int) -> Fraction:
    """What one more impression at this price adds to `objective`. This is the multiplier μ_icj of Lemma 2.

    The impression counts at every price level up to its own. At each level it is discounted by 1 − f_k(load), so a
    vertex that is nearly full at that level gains little from it. This is how the algorithm hedges.
    """
    return over_price_levels(vertex, price, lambda x: 1 - f(k, K, x))


def gain(state: State, offers: list[Offer], k: int, K: int) -> Fraction:
    """The slope of `objective` along one choice. An arrival's best gain is its multiplier λ_i in Lemma 2."""
    return total(offer.amount * marginal_value(state[offer.vertex], offer.price, k, K) for offer in offers)


def gap(after: State, batch: Batch, z: Allocation, k: int, K: int) -> Fraction:
    """A bound on how much any other allocation of the batch can improve on z, which led to the state `after`.

    The objective is concave, so it lies below its tangent at z. The tangent is highest when each arrival goes whole
    to its best choice, and the gap is how much higher it is there. A gap of 0 is Lemma 2's complementary slackness.
    """
    result = ZERO
    for arrival in batch:
        gains = {choice: gain(after, offers, k, K) for choice, offers in arrival.choices.items()}
        result += arrival.count * max(gains.values(), default=ZERO)
        result -= total(share * gains[choice] for choice, share in z.get(arrival.id, {}).items())
    return result


ACCURACY = Fraction(1, 10**7)
UNALLOCATED = ""  # A choice with no offers, which holds what is left of an arrival. No real id is empty.


def improves(before: State, after: State, k: int, K: int, may_overfill: bool) -> bool:
    """Whether `after` is allowed, and has a higher objective. Only the vertices that differ need a look."""
    changed = [j for j in after if after[j] is not before[j]]
    if not may_overfill and any(room(after[j]) < 0 for j in changed):
        return False
    return total(objective(after[j], k, K) - objective(before[j], k, K) for j in changed) > 0


def solve_convex_program(state: State, batch: Batch, k: int, K: int, may_overfill: bool) -> Allocation:
    """Maximise the objective. The optimum may be irrational, so stop once the gap is ACCURACY times the revenue.

    Each arrival in turn moves a step from the worst choice that it uses to its best choice. The objective slopes up
    in that direction, so halving the step soon gives one that improves it. A capacity never blocks every step: as
    f_k(1) = 1, a full vertex gains nothing, and so is never better than another choice.
    """
    z = {arrival.id: dict.fromkeys(arrival.choices, ZERO) for arrival in batch}
    step = {arrival.id: arrival.count for arrival in batch}
    while gap(state, batch, z, k, K) > ACCURACY * revenue(state):
        for i in batch:
            choices: dict[str, list[Offer]] = i.choices | {UNALLOCATED: []}
            shares = z[i.id] | {UNALLOCATED: i.count - total(z[i.id].values())}
            gains = {c: gain(state, offers, k, K) for c, offers in choices.items()}
            best = max(choices, key=lambda c: gains[c])
            worst = min((c for c in choices if shares[c] > 0), key=lambda c: gains[c], default=best)
            if gains[best] == gains[worst]:
                continue

            step[i.id] = min(4 * step[i.id], i.count)  # Begin a little above the step that worked last time.
            while True:
                moved = min(step[i.id], shares[worst])
                trial = send(send(state, choices[worst], -moved), choices[best], moved)
                if improves(state, trial, k, K, may_overfill):
                    break
                step[i.id] /= 2

            state = trial
            shares[worst] -= moved
            shares[best] += moved
            z[i.id] = {c: shares[c] for c in i.choices}
    return z


# 4. The last stage: F_K is 0, so its program is linear

Terms = dict[Hashable, Fraction]  # A linear expression: the coefficient of each variable.


def simplex(profits: Terms, rows: list[tuple[Terms, Fraction]]) -> Terms:
    """Maximise Σ profit·variable over variables ≥ 0, where each row says that its terms are at most a limit ≥ 0.

    This is the textbook simplex method. Always taking the first candidate is Bland's rule, which cannot cycle.
    """
    names = [*profits, *(("slack", r) for r in range(len(rows)))]
    basis = list(range(len(profits), len(names)))
    table = []
    for r, (terms, limit) in enumerate(rows):
        with_slack = terms | {("slack", r): ONE}
        table.append([*(with_slack.get(name, ZERO) for name in names), limit])
    reduced_profits = [*(profits.get(name, ZERO) for name in names), ZERO]

    while improving := [column for column in range(len(names)) if reduced_profits[column] > 0]:
        entering = improving[0]
        limiting = [(row[-1] / row[entering], basis[r], r) for r, row in enumerate(table) if row[entering] > 0]
        _, _, leaving = min(limiting)
        pivot_row = [entry / table[leaving][entering] for entry in table[leaving]]
        for row in [*table, reduced_profits]:
            if multiple := row[entering]:
                row[:] = [entry - multiple * pivot for entry, pivot in zip(row, pivot_row, strict=True)]
        table[leaving], basis[leaving] = pivot_row, entering
    return dict.fromkeys(profits, ZERO) | {names[column]: row[-1] for column, row in zip(basis, table, strict=True)}


def heaviest_matching(state: State, batch: Batch) -> Allocation:
    """Solve P^VWM_K: the heaviest fractional matching of the batch into the room that is left."""
    weights: Terms = {(i.id, j): edge.price for i in batch for j, [edge] in i.choices.items()}
    rows: list[tuple[Terms, Fraction]] = []
    for i in batch:
        rows.append(({(i.id, j): ONE for j in i.choices}, i.count))  # Σ_j x_ij ≤ b_i
    for j, vertex in state.items():
        rows.append(({(i.id, j): ONE for i in batch if j in i.choices}, room(vertex)))  # Σ_i x_ij ≤ n_j·(1 − y_j)
    x = simplex(weights, rows)
    return {i.id: {j: x[i.id, j] for j in i.choices} for i in batch}


def richest_allocation(state: State, batch: Batch) -> Allocation:
    """Solve P^MCA_K, in which x is what vertices keep of this batch, and y is what they keep of earlier batches."""
    profits: Terms = {}
    rows: list[tuple[Terms, Fraction]] = []
    kept_by: dict[str, Terms] = {j: {} for j in state}
    for i in batch:
        rows.append(({("z", i.id, c): ONE for c in i.choices}, i.count))  # Σ_c z_ic ≤ b_i
        for c, offers in i.choices.items():
            profits["z", i.id, c] = ZERO
            for offer in offers:
                x = ("x", i.id, c, offer.vertex)
                profits[x], kept_by[offer.vertex][x] = offer.price, ONE
                rows.append(({x: ONE, ("z", i.id, c): -offer.amount}, ZERO))  # x_icj ≤ ξ_icj·z_ic
    for j, vertex in state.items():
        for price, amount in vertex.held.items():
            y = ("y", j, price)
            profits[y], kept_by[j][y] = price, ONE
            rows.append(({y: ONE}, amount))  # y_jτ ≤ η_jτ
        rows.append((kept_by[j], vertex.capacity))  # Σ x + Σ y ≤ n_j
    solution = simplex(profits, rows)
    return {i.id: {c: solution["z", i.id, c] for c in i.choices} for i in batch}


# 5. The algorithms. Each function is the body of the paper's loop over the stages k = 1, ..., K.


def algorithm_1(state: State, batch: Batch, k: int, K: int) -> tuple[Allocation, State]:
    """Algorithm 1 (PR-MWM), for vertex-weighted matching: solve P^VWM_k, and add its solution to the loads y_j."""
    x = solve_convex_program(state, batch, k, K, may_overfill=False) if k < K else heaviest_matching(state, batch)
    return x, send_batch(state, batch, x)


def algorithm_2(state: State, batch: Batch, k: int, K: int) -> tuple[Allocation, State]:
    """Algorithm 2 (PR-MCA), for configuration allocation: solve P^MCA_k, and update η to what each vertex keeps."""
    z = solve_convex_program(state, batch, k, K, may_overfill=True) if k < K else richest_allocation(state, batch)
    sent = send_batch(state, batch, z)
    return z, {j: dispose(vertex) for j, vertex in sent.items()}


ALGORITHMS = {"matching": algorithm_1, "configuration": algorithm_2}


def offline_optimum(empty: State, batches: list[Batch]) -> Fraction:
    """The best revenue in hindsight, which is the optimum of PRIMAL-MCA: a last stage that sees every arrival."""
    everyone = [arrival for batch in batches for arrival in batch]
    return revenue(send_batch(empty, everyone, richest_allocation(empty, everyone)))


# 6. What makes a run's certificate true. Nothing here calls a solver.


class Untrue(Exception):
    """A certificate does not hold, for the reason given."""


def require(condition: bool, reason: str) -> None:
    if not condition:
        raise Untrue(reason)


def require_feasible(model: str, empty: State, everyone: Batch, z: Allocation) -> None:
    """No arrival gives more than its count, and in a matching no vertex gets more than its capacity."""
    require(z.keys() <= {arrival.id for arrival in everyone}, "an allocation names an unknown arrival")
    for arrival in everyone:
        shares = z.get(arrival.id, {})
        require(shares.keys() <= arrival.choices.keys(), f"arrival {arrival.id} is sent to a choice that it lacks")
        require(total(shares.values()) <= arrival.count, f"arrival {arrival.id} exceeds its count")
    if model == "matching":
        for j, vertex in send_batch(empty, everyone, z).items():
            require(room(vertex) >= 0, f"vertex {j} exceeds its capacity")


def dual_bound(before: State, batch: Batch, theta: dict[str, Fraction]) -> Fraction:
    """A revenue that no allocation of the batch can pass, for any thresholds θ_j ≥ 0. This is the dual LP-D_K.

    Split the price of each impression that vertex j keeps into a part up to θ_j and a part above it. The first parts
    add up to at most n_j·θ_j. The second parts are at most those of all that j holds now, plus those of each
    arrival's best choice. An allocation that reaches this bound is therefore optimal.
    """

    def above_threshold(j: str, price: Fraction) -> Fraction:
        return max(ZERO, price - theta[j])

    require(theta.keys() == before.keys(), "there must be one threshold for each vertex")
    bound = ZERO
    for j, vertex in before.items():
        bound += vertex.capacity * theta[j]
        bound += total(amount * above_threshold(j, price) for price, amount in dispose(vertex).held.items())
    for arrival in batch:
        gains = [total(o.amount * above_threshold(o.vertex, o.price) for o in c) for c in arrival.choices.values()]
        bound += arrival.count * max(gains, default=ZERO)
    return bound


def check(certificate: Any) -> None:
    """Raise Untrue unless every claim in a `kstage.run/1` certificate of the paper's algorithm holds."""
    claims = "format policy instance allocation value offline ratio digits gaps thresholds guarantee"
    run = fields(certificate, claims, optional="padding")
    require(run["format"] == "kstage.run/1", "the format is unknown")
    require(run["policy"] == "regularized", "only the paper's algorithm has a guarantee")
    require(run.get("padding", "").strip(" ") == "", "padding must be blank")
    model, empty, batches = read_instance(run["instance"])
    everyone, K = [arrival for batch in batches for arrival in batch], len(batches)

    # The run is feasible, and earns what it says.
    z = read_allocation(run["allocation"])
    require_feasible(model, empty, everyone, z)
    value = revenue(send_batch(empty, everyone, z))
    require(number(run["value"]) == value, "the value is not what the allocation earns")

    # The offline optimum is earned by one allocation, and no allocation earns more.
    offline = fields(run["offline"], "allocation thresholds value")
    hindsight, optimum = read_allocation(offline["allocation"]), number(offline["value"])
    require_feasible(model, empty, everyone, hindsight)
    require(revenue(send_batch(empty, everyone, hindsight)) == optimum, "the offline value is not earned")
    require(dual_bound(empty, everyone, numbers(offline["thresholds"])) == optimum, "the offline value is not optimal")
    require(number(run["ratio"]) == (value / optimum if optimum else ONE), "the ratio is not value/optimum")

    # Each stage before the last is within its gap of optimal, and that gap is as small as `digits` says.
    gaps, digits = [number(claimed) for claimed in listed(run["gaps"])], number(run["digits"])
    require(len(gaps) == K, "there must be one gap for each stage")
    require(digits in range(1, 2001), "digits must be a whole number from 1 to 2,000")
    state = empty
    for k, batch in enumerate(batches[:-1], 1):
        state = send_batch(state, batch, z)
        require(gap(state, batch, z, k, K) <= gaps[k - 1], f"the gap of stage {k} is more than is claimed")
        require(gaps[k - 1] <= revenue(state) / 10**digits.numerator, f"the gap of stage {k} is above the digits")

    # The last stage is exactly optimal.
    require(gaps[-1] == 0, "the last stage's gap must be 0")
    require(dual_bound(state, batches[-1], numbers(run["thresholds"])) == value, "the last stage is not optimal")

    # Theorems 1 and 2, for this run: it earns Γ(K) times the optimum, less what its stages gave up.
    require(number(run["guarantee"]) == competitive_ratio(K), "the guarantee is not Γ(K)")
    require(competitive_ratio(K) * optimum <= value + total(gaps), "the run falls short of the guarantee")


# 7. Reading and writing JSON. The mathematics ends here.

MALFORMED = (KeyError, TypeError, ValueError, AttributeError, ArithmeticError)  # Raised by an entry of the wrong kind.


def parse(text: str | bytes) -> Any:
    """JSON in which each decimal is read exactly, and no key is repeated."""
    return json.loads(text, parse_float=Fraction, object_pairs_hook=by_id)


def by_id(pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    """A dictionary of these pairs, whose ids are distinct, and are whole numbers or text that is not empty."""
    result = {}
    for key, entry in pairs:
        require(type(key) in (str, int) and key != "", f"{key!r} is not an id")
        require(str(key) not in result, f"{key!r} is repeated")
        result[str(key)] = entry
    return result


def fields(entry: Any, required: str, optional: str = "") -> Any:
    """An object with just these fields. An unknown field is refused, since it could pass for a checked claim."""
    least, most = set(required.split()), set(f"{required} {optional}".split())
    require(least <= entry.keys() <= most, f"expected the fields {required}, found {' '.join(entry)}")
    return entry


def listed(entry: Any) -> Any:
    require(isinstance(entry, list), f"{entry!r} is not a list")
    return entry


def number(entry: Any) -> Fraction:
    require(not isinstance(entry, bool) and Fraction(entry) >= 0, f"{entry!r} is not a number of at least 0")
    return Fraction(entry)


def numbers(entries: Any) -> dict[str, Fraction]:
    return {key: number(entry) for key, entry in entries.items()}


def read_allocation(entries: Any) -> Allocation:
    return {arrival: numbers(shares) for arrival, shares in entries.items()}


def read_offline(model: str, entries: Any) -> tuple[State, dict[str, Fraction]]:
    """The offline vertices, holding nothing yet, and their weights."""
    optional = "capacity weight" if model == "matching" else "capacity"
    vertices = by_id((fields(entry, "id", optional)["id"], entry) for entry in listed(entries))
    empty = {j: Vertex(number(entry.get("capacity", 1)), {}) for j, entry in vertices.items()}
    return empty, {j: number(entry.get("weight", 1)) for j, entry in vertices.items()}


def read_offers(configuration: Any, weights: dict[str, Fraction]) -> list[Offer]:
    entries = by_id((fields(entry, "to price", "amount")["to"], entry) for entry in listed(configuration["offers"]))
    require(entries.keys() <= weights.keys(), "an offer goes to an unknown vertex")
    return [Offer(j, number(entry["price"]), number(entry.get("amount", 1))) for j, entry in entries.items()]


def read_arrival(model: str, entry: Any, weights: dict[str, Fraction]) -> Arrival:
    if model == "matching":
        neighbors = listed(fields(entry, "id neighbors", "count")["neighbors"])
        choices = by_id((j, [Offer(str(j), weights[str(j)], ONE)]) for j in neighbors)
    else:
        configurations = listed(fields(entry, "id configurations", "count")["configurations"])
        choices = by_id((fields(c, "id offers")["id"], read_offers(c, weights)) for c in configurations)
    return Arrival(str(entry["id"]), number(entry.get("count", 1)), choices)


def read_instance(document: Any) -> tuple[str, State, list[Batch]]:
    """The model, the empty offline vertices and the batches of a `kstage.instance/1` document."""
    model, stages = fields(document, "model offline stages", "format")["model"], listed(document["stages"])
    require(document.get("format", "kstage.instance/1") == "kstage.instance/1", "the instance's format is unknown")
    require(model in ALGORITHMS and len(stages) >= 1, "an instance needs a known model, and at least one stage")
    by_id((entry["id"], entry) for batch in stages for entry in listed(batch))
    empty, weights = read_offline(model, document["offline"])
    return model, empty, [[read_arrival(model, entry, weights) for entry in batch] for batch in stages]


def serve() -> None:
    """Speak the protocol of `kstage conform`. One line opens an instance, and each batch gets one line in answer."""
    for line in sys.stdin.buffer:
        message = parse(line)
        if "model" in message:
            model, K = message["model"], message["K"]
            state, weights = read_offline(model, message["offline"])
        else:
            batch = [read_arrival(model, entry, weights) for entry in message["batch"]]
            z, state = ALGORITHMS[model](state, batch, message["stage"], K)
            print(json.dumps(z, default=str), flush=True)


def check_file(path: str) -> int:
    """Check the certificate at this path, or on standard input for "-", and return the exit code."""
    try:
        with sys.stdin.buffer if path == "-" else open(path, "rb") as file:
            certificate = parse(file.read())
        another_run = certificate.get("policy") != "regularized" or certificate.keys() & {"regularizer", "integral"}
        require(certificate.get("format") == "kstage.run/1", "it is not the certificate of a run")
        require("guarantee" in certificate or not another_run, "it is not a run of the paper's algorithm")
    except (OSError, ValueError, AttributeError, RecursionError, Untrue) as reason:
        print(f"Cannot check {path}: {reason}.", file=sys.stderr)
        return 2
    try:
        check(certificate)
    except Untrue as reason:
        print(f"Rejected: {reason}.")
        return 1
    except MALFORMED as error:
        print(f"Rejected: the certificate is malformed ({error!r}).")
        return 1
    print("Accepted: every claim of the certificate holds.")
    return 0


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)  # Exact fractions can be longer than Python's default limit for printing.
    if len(sys.argv) > 1:
        sys.exit(max(check_file(path) for path in sys.argv[1:]))
    serve()
