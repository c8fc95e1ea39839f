"""The paper's two programs in CVXPY, in its own variables and with Clarabel's defaults, and honest mistakes in them.

As a program, `python peer.py [MISTAKE]` speaks the protocol. It shares no code with kstage.
"""

import json
import math
import sys
import warnings

import cvxpy as cp
import numpy as np

BOTH = ("matching", "configuration")
MISTAKES = {
    "greedy": BOTH,
    "degree-too-high": BOTH,
    "degree-too-high-before-the-last-stage": BOTH,
    "degree-too-low": BOTH,
    "degree-too-low-but-at-least-1": BOTH,
    "quadratic-F": BOTH,
    "quadratic-f": BOTH,
    "exponential": BOTH,
    "exponential-before-the-last-stage": BOTH,
    "hedging-in-the-last-stage": BOTH,
    "ignoring-weights": BOTH,
    "ignoring-weights-before-the-last-stage": BOTH,
    "forgetting-loads": BOTH,
    "forgetting-loads-in-the-regularizer": BOTH,
    "regularizer-of-amounts": BOTH,
    "regularizer-not-times-capacity": BOTH,
    "no-disposal": ("configuration",),
    "no-disposal-before-the-last-stage": ("configuration",),
    "no-disposal-in-the-last-stage": ("configuration",),
    "overfilling-vertices": BOTH,
    "overfilling-arrivals": BOTH,
}


class Peer:
    """Answers the protocol's lines in this process, as `exact.oracle.protocol.Implementation` asks."""

    timeout = 30

    def __init__(self, mistake=None):
        self.mistake = mistake

    def ask(self, lines):
        for line in lines.splitlines():
            answer = self.read(json.loads(line))
        return json.dumps(answer)

    def finish(self):
        return None

    def stop(self):
        pass

    def errors(self):
        return []

    def read(self, message):
        if "model" in message:
            self.model, self.K, self.offline = message["model"], message["K"], message["offline"]
            self.eta = {v["id"]: {} for v in self.offline}
            return None
        self.degree = self.K - message["stage"]
        if self.mistake == "forgetting-loads":
            self.eta = {j: {} for j in self.eta}
        return (self.match if self.model == "matching" else self.configure)(message["batch"])

    def errs(self, mistake):
        return self.mistake in (mistake, f"{mistake}-{'before' if self.degree else 'in'}-the-last-stage")

    def F(self, load):
        m = self.degree
        if self.errs("exponential"):
            return cp.exp(load - 1) - math.exp(-1)
        if self.errs("degree-too-high") or (self.errs("hedging") and not m):
            m += 1
        m = {
            "greedy": 0,
            "degree-too-low": max(m - 1, 0),
            "degree-too-low-but-at-least-1": m and max(m - 1, 1),
            "quadratic-F": m and 1,
            "quadratic-f": m and 2,
        }.get(self.mistake, m)
        return m / (m + 1) * (cp.power(1 - (1 - load) / m, m + 1) - (1 - 1 / m) ** (m + 1)) if m else 0 * load

    def penalty(self, widths, capacities, new, old):
        """Σ width·n·F(load), over the levels of the vertices that have a capacity."""
        n = np.array(capacities, dtype=float)
        amounts = new if self.errs("forgetting-loads-in-the-regularizer") else new + old
        if self.errs("regularizer-of-amounts"):
            return np.array(widths) @ self.F(amounts)
        scale = n > 0 if self.errs("regularizer-not-times-capacity") else n
        return (np.array(widths) * scale) @ self.F(cp.multiply(amounts, 1 / np.where(n > 0, n, 1)))

    def limits(self, batch):
        counts = np.array([i["count"] for i in batch]) + 1e-4 * self.errs("overfilling-arrivals")
        return counts, np.array([v["capacity"] for v in self.offline]) + 1e-4 * self.errs("overfilling-vertices")

    def match(self, batch):
        edges = [(i["id"], j) for i in batch for j in i["neighbors"]]
        if not edges:
            return {}
        w = np.array([1 if self.errs("ignoring-weights") else v["weight"] for v in self.offline])
        y = np.array([self.eta[j].get("load", 0) for j in self.eta])
        counts, n = self.limits(batch)
        x = cp.Variable(len(edges), nonneg=True)
        received = _incidence(self.eta, [j for _, j in edges]) @ x
        given = _incidence([i["id"] for i in batch], [i for i, _ in edges]) @ x
        _solve(w @ received - self.penalty(w, n, received, y), [given <= counts, received <= np.maximum(n - y, 0)])
        self.eta = {j: {"load": load} for j, load in zip(self.eta, y + received.value, strict=True)}
        return _allocation(edges, x.value)

    def configure(self, batch):
        """x is what is kept of each offer, and y of each earlier price; η is carried on from those, as printed."""
        choices = [(i["id"], c["id"]) for i in batch for c in i["configurations"]]
        offers = [
            ((i["id"], c["id"]), o["to"], 1 if self.errs("ignoring-weights") else o["price"], o["amount"])
            for i in batch
            for c in i["configurations"]
            for o in c["offers"]
        ]
        if not offers:
            return {}
        prices = {j: sorted({*held, 0, *(p for _, to, p, _ in offers if to == j)}) for j, held in self.eta.items()}
        levels = [(j, p) for j in prices for p in prices[j]]
        widths = [p - below for j in prices for p, below in zip(prices[j], [0, *prices[j]], strict=False)]
        above = np.array([[j == to and q >= p for to, q in levels] for j, p in levels], dtype=float)
        eta = np.array([max(self.eta[j].get(p, 0), 0) for j, p in levels], dtype=float)
        counts, n = self.limits(batch)
        capacity = dict(zip(self.eta, n, strict=True))

        x, y, z = (cp.Variable(len(items), nonneg=True) for items in (offers, levels, choices))
        new = _incidence(levels, [(j, p) for _, j, p, _ in offers]) @ x
        xi = _incidence(choices, [c for c, *_ in offers]).T * np.array([[amount] for *_, amount in offers])
        constraints = [
            _incidence(self.eta, [j for j, _ in levels]) @ (new + y) <= n,
            _incidence([i["id"] for i in batch], [i for i, _ in choices]) @ z <= counts,
            x <= xi @ z,
            y <= eta,
        ]
        if self.errs("no-disposal"):
            constraints.append(y >= eta * (1 - 1e-7))
        revenue = np.array([p for _, p in levels]) @ (new + y - eta)
        _solve(revenue - self.penalty(widths, [capacity[j] for j, _ in levels], above @ new, above @ y), constraints)
        for (j, p), amount in zip(levels, (new + y).value, strict=True):
            self.eta[j][p] = amount
        return _allocation(choices, z.value)


def _incidence(rows, columns):
    return np.array([[row == column for column in columns] for row in rows], dtype=float)


def _solve(objective, constraints):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        cp.Problem(cp.Maximize(objective), constraints).solve(solver=cp.CLARABEL)


def _allocation(pairs, amounts):
    allocation = {}
    for (i, c), amount in zip(pairs, amounts, strict=True):
        allocation.setdefault(i, {})[c] = float(amount)
    return allocation


if __name__ == "__main__":
    peer = Peer(*sys.argv[1:])
    for line in sys.stdin:
        if (answer := peer.read(json.loads(line))) is not None:
            print(json.dumps(answer), flush=True)
