"""The float stack in its best form: CVXPY with Clarabel for the convex stages, and HiGHS for the LPs.

It solves the reduced program, vectorised, with cumulative loads as a sparse chain. Its arrays are made before the
clock starts. Every program is solved in each of several ways, and only the quickest is counted.
"""

import time
import warnings
from dataclasses import dataclass

import cvxpy as cp
import highspy
import numpy as np
from scipy import sparse

HIGHS_METHODS = ({"simplex_strategy": 4}, {"simplex_strategy": 1}, {"solver": "ipm"})
CONES = ("second-order", "power")


@dataclass
class Offers:
    """A batch as arrays: each arrival's count, each choice's arrival, and each offer's fields."""

    count: np.ndarray
    arrival: np.ndarray
    choice: np.ndarray
    vertex: np.ndarray
    price: np.ndarray
    amount: np.ndarray


@dataclass
class Result:
    seconds: float
    value: float
    optimum: float
    gap: float
    """The largest first-order gap of a stage, relative to the value after it."""


def as_arrays(batch, capacity):
    choices = [(i, choice) for i, arrival in enumerate(batch) for choice in arrival.choices]
    offers = [(c, o.vertex, o.price, o.amount) for c, (_, choice) in enumerate(choices) for o in choice.offers]
    table = np.array([offer for offer in offers if capacity[offer[1]] and offer[2]], dtype=float).reshape(-1, 4)
    counts, owners = np.array([i.count for i in batch], dtype=float), np.array([i for i, _ in choices], dtype=int)
    return Offers(counts, owners, table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2], table[:, 3])


class Levels:
    """The prices that each vertex holds or is offered, dearest first. `held` is (vertex, price, amount) arrays."""

    def __init__(self, offers, held, capacity):
        vertex, price = np.concatenate((offers.vertex, held[0])), np.concatenate((offers.price, held[1]))
        prices, rank = np.unique(-price, return_inverse=True)
        keys, level = np.unique(vertex * len(prices) + rank, return_inverse=True)
        self.vertex, self.price = keys // len(prices), -prices[keys % len(prices)]
        self.capacity, size = capacity[self.vertex], len(keys)
        linked = np.diff(self.vertex) == 0
        self.chain = sparse.eye_array(size, format="csr") - sparse.diags_array(1.0 * linked, offsets=-1)
        self.width = self.price - np.append(self.price[1:] * linked, 0)
        own = level[: len(offers.vertex)]
        entries = offers.amount / self.capacity[own], (own, offers.choice)
        self.sent = sparse.csr_array(entries, shape=(size, len(offers.arrival)))
        self.held = np.bincount(level[len(own) :], held[2], size) / self.capacity

    def loads(self, z):
        total = np.append(0, np.cumsum(self.held + self.sent @ z))
        return np.minimum(total[1:] - total[np.searchsorted(self.vertex, self.vertex)], 1)

    def kept(self, z):
        amount = (self.chain @ self.loads(z)) * self.capacity
        return self.vertex[amount > 0], self.price[amount > 0], amount[amount > 0]

    def gap(self, offers, z, degree):
        paid = self.capacity * self.width * (1 - (1 - (1 - self.loads(z)) / degree) ** degree)
        total = np.append(0, np.cumsum(paid))
        gains = self.sent.T @ (total[np.searchsorted(self.vertex, self.vertex, "right")] - total[:-1])
        alpha = np.zeros(len(offers.count))
        np.maximum.at(alpha, offers.arrival, gains)
        return alpha @ offers.count - gains @ z


def _rows_by_arrival(offers):
    choices = len(offers.arrival)
    return sparse.csr_array((np.ones(choices), (offers.arrival, np.arange(choices))), (len(offers.count), choices))


def convex_stage(offers, levels, degree, cone):
    # Levels that are full or get nothing new are constants.
    start = levels.loads(np.zeros(len(offers.arrival)))
    live = np.flatnonzero((start < 1 - 1e-9) & np.isin(levels.vertex, offers.vertex))
    z, load = cp.Variable(len(offers.arrival), nonneg=True), cp.Variable(len(live))
    if not len(live):
        return np.zeros(z.size)
    weight = (levels.capacity * levels.width)[live]
    base = (degree - 1 + load) / degree
    power = cp.square(load) if degree == 1 else cp.power(base, degree + 1, approx=cone == "second-order")
    constraints = [
        _rows_by_arrival(offers) @ z <= offers.count,
        levels.chain[live][:, live] @ load <= levels.held[live] + levels.sent[live] @ z,
    ]
    problem = cp.Problem(cp.Maximize(weight @ load - degree / (degree + 1) * (weight @ power)), constraints)
    with warnings.catch_warnings(action="ignore"):
        problem.solve(solver=cp.CLARABEL)
    return np.maximum(z.value, 0)


def linear_stage(offers, held, capacity, options):
    """The value after the stage, or None if HiGHS ran out of time. x = amount·z where a choice has one offer."""
    choices, vertices = len(offers.arrival), len(capacity)
    one = np.bincount(offers.choice, minlength=choices)[offers.choice] == 1
    several, lots = int((~one).sum()), len(held[0])

    def block(values, rows, columns, shape):
        return sparse.coo_array((values, (rows, columns)), shape)

    each = np.arange(several)
    matrix = sparse.block_array(
        [
            [_rows_by_arrival(offers), None, None],
            [
                block(offers.amount[one], offers.vertex[one], offers.choice[one], (vertices, choices)),
                block(np.ones(several), offers.vertex[~one], each, (vertices, several)),
                block(np.ones(lots), held[0], np.arange(lots), (vertices, lots)),
            ],
            [
                block(-offers.amount[~one], each, offers.choice[~one], (several, choices)),
                sparse.eye_array(several),
                None,
            ],
        ],
        format="csc",
    )
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.sense_ = highspy.ObjSense.kMaximize
    earned = np.bincount(offers.choice[one], (offers.price * offers.amount)[one], choices)
    lp.col_cost_ = np.concatenate((earned, offers.price[~one], held[1]))
    lp.col_lower_, lp.col_upper_ = np.zeros(lp.num_col_), np.concatenate((np.full(choices + several, np.inf), held[2]))
    lp.row_lower_, lp.row_upper_ = np.full(lp.num_row_, -np.inf), np.concatenate((offers.count, capacity, 0 * each))
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    highs = highspy.Highs()
    for name, value in ({"output_flag": False} | options).items():
        highs.setOptionValue(name, value)
    highs.passModel(lp)
    highs.run()
    solved = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty
    return highs.getObjectiveValue() if highs.getModelStatus() in solved else None


def _quickest(ways, solve):
    best = np.inf, None
    for way in ways:
        start = time.perf_counter()
        try:
            result = solve(way, best[0])
        except cp.SolverError:
            continue
        if result is not None and (seconds := time.perf_counter() - start) < best[0]:
            best = seconds, result
    if best[1] is None:
        raise RuntimeError("the peer failed in every form")
    return best


def run_peer(instance):
    """The whole run and the offline optimum."""
    capacity = np.array([vertex.capacity for vertex in instance.offline], dtype=float)
    *early, last = (as_arrays(batch, capacity) for batch in instance.stages)
    everything = as_arrays(list(instance.arrivals()), capacity)
    held = nothing = np.zeros(0, dtype=int), np.zeros(0), np.zeros(0)

    def convex(offers, held, degree):
        def solve(cone, _):
            levels = Levels(offers, held, capacity)
            z = convex_stage(offers, levels, degree, cone)
            return levels, z, levels.kept(z)

        return _quickest(CONES if degree > 1 else CONES[:1], solve)

    def linear(offers, held):
        return _quickest(
            HIGHS_METHODS, lambda way, limit: linear_stage(offers, held, capacity, way | {"time_limit": limit})
        )

    total, gap = 0, 0
    for k, offers in enumerate(early, 1):
        if len(offers.price):
            seconds, (levels, z, held) = convex(offers, held, instance.K - k)
            total, gap = total + seconds, max(gap, abs(levels.gap(offers, z, instance.K - k)) / (held[1] @ held[2]))
    (seconds, value), (more, optimum) = linear(last, held), linear(everything, nothing)
    return Result(total + seconds + more, value, optimum, gap)
