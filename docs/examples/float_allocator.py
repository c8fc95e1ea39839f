"""Both algorithms in floats. Test it with: kstage conform -- python3 float_allocator.py

Matching is treated as the configuration model with one offer a choice. Only the standard library is used.
"""

import json
import sys


def choices(arrival, weights):
    """Choice id → its offers, each an offline id, a price and an amount."""
    if "neighbors" in arrival:
        return {j: [(j, weights[j], 1)] for j in arrival["neighbors"]}
    return {c["id"]: [(o["to"], o["price"], o["amount"]) for o in c["offers"]] for c in arrival["configurations"]}


class Allocator:
    def __init__(self, model, K, offline):
        self.model, self.K = model, K
        self.weights = {v["id"]: v.get("weight") for v in offline}
        self.capacity = {v["id"]: v["capacity"] for v in offline}
        # What each vertex has been sent, by price. It keeps the dearest that fit.
        self.sent = {v["id"]: {} for v in offline}

    def step(self, stage, batch):
        menus = {i["id"]: choices(i, self.weights) for i in batch}
        counts = {i["id"]: i["count"] for i in batch}
        z = self.hedge(menus, counts, self.K - stage) if stage < self.K else self.maximise(menus, counts)
        if self.model == "matching":  # A matching may not overfill a vertex, even for free.
            for shares in z.values():
                for j in shares:
                    excess = min(shares[j], max(0, sum(self.sent[j].values()) - self.capacity[j]))
                    shares[j] -= excess
                    self.send([(j, self.weights[j], 1)], -excess)
        return z

    def send(self, offers, share):
        for j, price, amount in offers:
            self.sent[j][price] = self.sent[j].get(price, 0) + share * amount

    def gain(self, offers, degree):
        """The objective's slope along a choice: Σ amount·∫ (1 − f(H(t))) dt, from 0 to the price."""
        total = 0
        for j, price, amount in offers:
            lots, below = self.sent[j], 0
            for level in sorted({p for p in lots if p < price} | {price}) if self.capacity[j] else ():
                load = min(1, sum(mass for p, mass in lots.items() if p >= level) / self.capacity[j])
                total += amount * (level - below) * (1 - (1 - (1 - load) / degree) ** degree)
                below = level
        return total

    def hedge(self, menus, counts, degree):
        """Each arrival in turn moves share from its worst choice in use to its best, until none has cause to."""
        menus = {i: {None: [], **menu} for i, menu in menus.items()}  # None is to stay unallocated.
        z = {i: dict.fromkeys(menu, 0) | {None: counts[i]} for i, menu in menus.items()}
        scale = sum(counts[i] * max(self.gain(c, degree) for c in menu.values()) for i, menu in menus.items())
        for _ in range(2000):
            gap = 0
            for i, menu in menus.items():
                gains = {c: self.gain(offers, degree) for c, offers in menu.items()}
                best = max(gains, key=gains.get)
                worst = min((c for c in menu if z[i][c] > 0), key=gains.get, default=best)
                gap += sum(share * (gains[best] - gains[c]) for c, share in z[i].items())
                if gains[best] > gains[worst]:
                    moved = self.move(menu[worst], menu[best], z[i][worst], degree)
                    z[i][worst] -= moved
                    z[i][best] += moved
            if gap <= 1e-8 * scale:
                break
        return {i: {c: share for c, share in shares.items() if c is not None} for i, shares in z.items()}

    def move(self, source, target, most, degree):
        """Bisection for the share at which the two choices gain the same."""
        moved, step = 0, most
        for n in range(1, 45):
            self.send(source, -step)
            self.send(target, step)
            moved += step
            ahead = self.gain(target, degree) > self.gain(source, degree)
            if ahead and n == 1:
                break
            step = (most if ahead else -most) / 2**n
        return moved

    def maximise(self, menus, counts):
        """The last stage's LP: z for each choice, and for each vertex what it keeps at each price."""
        columns = {("z", i, c): 0 for i, menu in menus.items() for c in menu}
        rows = [({("z", i, c): 1 for c in menu}, counts[i]) for i, menu in menus.items()]
        supply = {(j, price): {} for j, lots in self.sent.items() for price in lots}
        for _, i, c in columns:
            for j, price, amount in menus[i][c]:
                supply.setdefault((j, price), {})["z", i, c] = -amount
        for (j, price), terms in supply.items():
            columns["kept", j, price] = price
            rows.append((terms | {("kept", j, price): 1}, max(0, self.sent[j].get(price, 0))))
        rows += [({("kept", *key): 1 for key in supply if key[0] == j}, n) for j, n in self.capacity.items()]
        x = simplex(columns, rows)
        z = {i: {c: x.get(("z", i, c), 0) for c in menu} for i, menu in menus.items()}
        for i, shares in z.items():
            for c, share in shares.items():
                self.send(menus[i][c], share)
        return z


def simplex(objective, rows):
    """Maximise over x ≥ 0 with rows of the form (terms, limit ≥ 0), by Bland's rule."""
    names = [*objective, *range(len(rows))]
    table = [[terms.get(x, int(x == r)) for x in names] + [limit] for r, (terms, limit) in enumerate(rows)]
    costs, basis = [objective.get(x, 0) for x in names] + [0], list(range(len(objective), len(names)))
    while (c := next((c for c in range(len(names)) if costs[c] > 1e-10), None)) is not None:
        r = min((row[-1] / row[c], basis[r], r) for r, row in enumerate(table) if row[c] > 1e-10)[2]
        pivot, basis[r] = [entry / table[r][c] for entry in table[r]], c
        *table, costs = ([a - row[c] * b for a, b in zip(row, pivot, strict=True)] for row in (*table, costs))
        table[r] = pivot
    return {names[c]: row[-1] for c, row in zip(basis, table, strict=True)}


def allocate(instance):
    """A whole instance at once, for `exact.judge` and `exact.testing`."""
    allocator = Allocator(instance["model"], len(instance["stages"]), instance["offline"])
    return {i: z for k, batch in enumerate(instance["stages"], 1) for i, z in allocator.step(k, batch).items()}


if __name__ == "__main__":
    for line in sys.stdin:
        message = json.loads(line)
        if "model" in message:
            allocator = Allocator(message["model"], message["K"], message["offline"])
        else:
            print(json.dumps(allocator.step(message["stage"], message["batch"])), flush=True)
