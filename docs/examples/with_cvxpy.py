"""The paper's Algorithm 1 in CVXPY. Run this file to test it."""

import cvxpy as cp

import exact


def algorithm(offline, K):
    vertices = {vertex["id"]: vertex for vertex in offline if vertex["capacity"]}
    matched = dict.fromkeys(vertices, 0.0)
    degrees = iter(range(K - 1, -1, -1))

    def stage(batch):
        m = next(degrees)
        x = {i["id"]: {j: cp.Variable(nonneg=True) for j in i["neighbors"] if j in vertices} for i in batch}
        rows = [sum(x[i["id"]].values()) <= i["count"] for i in batch if x[i["id"]]]
        objective, totals = 0, {}
        for j in dict.fromkeys(j for edges in x.values() for j in edges):
            totals[j] = matched[j] + sum(edges[j] for edges in x.values() if j in edges)
            load = totals[j] / vertices[j]["capacity"]
            F = m / (m + 1) * cp.power(cp.pos(1 - (1 - load) / m), m + 1) if m else 0
            objective += vertices[j]["weight"] * vertices[j]["capacity"] * (load - F)
            rows.append(load <= 1)
        if rows:
            cp.Problem(cp.Maximize(objective), rows).solve(solver=cp.CLARABEL)
        matched.update({j: min(total.value, vertices[j]["capacity"]) for j, total in totals.items()})
        return {i: {j: float(amount.value) for j, amount in edges.items()} for i, edges in x.items()}

    return stage


if __name__ == "__main__":
    print(exact.conform(algorithm, model="matching").ok)
