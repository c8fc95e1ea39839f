"""The instance of the upper bound's proof, and the adversary's move in it.

Batch k sees V_k of the vertices, and has V_k − V_(k+1) arrivals: a match for each vertex that is not seen again.
All arrivals of a batch are alike, so they are one arrival with a count.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from exact.model.instance import Instance
from exact.model.numbers import ZERO
from exact.model.parts import Arrival, Vertex, edge_choices
from proofs_check.shared import formulas


def nested(K: int, size: int) -> Instance:
    """V_k is the paper's share of `size` vertices, rounded. Nothing is rounded if K^(K−1) divides `size`."""
    seen = [round(size * formulas.visible(K, k) / formulas.side(K)) for k in range(1, K + 1)]
    offline = tuple(Vertex(f"v{j + 1}") for j in range(size))
    edges = tuple(edge_choices(offline))
    sizes = enumerate(pairwise([*seen, 0]), 1)
    return Instance("matching", offline, tuple((Arrival(f"u{k}", edges[:V], Fraction(V - W)),) for k, (V, W) in sizes))


def retarget(instance: Instance, k: int, loads: Mapping[str, Fraction]) -> Instance:
    """After stage k, the next batch sees only the fullest of the vertices that batch k saw."""
    (latest,), (following,) = instance.stages[k - 1 : k + 1]
    fullest = sorted(latest.choices, key=lambda choice: loads.get(choice.id, ZERO), reverse=True)
    choices = tuple(sorted(fullest[: len(following.choices)], key=lambda choice: choice.offers[0].vertex))
    return replace(
        instance, stages=(*instance.stages[:k], (replace(following, choices=choices),), *instance.stages[k + 1 :])
    )


def ceiling(instance: Instance) -> Fraction:
    """The ratio that no feasible algorithm exceeds against `retarget`. It is Γ(K) if no V_k was rounded.

    A move does not lower the mean load of the vertices in play. So if stage k places x_k, the last stage finds at most
    V_K·(1 − Σ x_k/V_k) of room, and the value is largest when each x_k is the whole batch.
    """
    seen = [len(arrival.choices) for arrival in instance.arrivals()]
    return 1 - Fraction(seen[-1], seen[0]) * sum(Fraction(V - W, V) for V, W in pairwise(seen))
