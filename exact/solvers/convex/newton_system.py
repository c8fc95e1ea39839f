"""Newton's equations for a stage's program, in floats: (Hessian + diagonal)·step + multipliers = residual.

The Hessian is dense within a vertex, but its inverse on the levels that have offers (the nodes) is tridiagonal.
So the unknowns are the change of γ at each node and of α at each arrival, and the matrix is as sparse as the
graph of choices.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from exact.solvers.convex.equations import THRESHOLDS, Equations
from exact.solvers.convex.floating_point import FloatStage
from exact.solvers.convex.layout import Floats, Indices, Mask, StageLayout, renumbered
from exact.solvers.groups import group_starts

Solver = Callable[[Floats, Floats, float], tuple[Floats, Floats]]
"""From each choice's residual and the change wanted in each arrival's total, to the step and the multipliers.

An iterative solve stops once its errors are within the third argument, in shares.
"""

# Both keep the matrix invertible in floats where the optimum is not unique. They damp a step, and move no optimum.
LEAST_CURVATURE, DAMPING = 1e-11, 1e-9
# Conjugate gradients cost about as much, for each arrival and offer, as a dense block whose order cubed is this.
DENSE_WORK = 25_000
# A spanning forest needs many more steps. It pays where a whole factorisation costs this many times as much.
TIED_WORK = 40


def dense_work(layout: StageLayout) -> float:
    """The cost of a whole factorisation over that of conjugate gradients, if the graph is like a random one.

    Trees and paths are eliminated for nothing. What is left becomes dense, and grows with the number of cycles.
    """
    arrivals, vertex = len(layout.starts), renumbered(np.diff(layout.vertex, prepend=-1) > 0)[layout.level]
    vertices = int(vertex.max()) + 1
    # Taking out the nodes leaves nothing dense, and nor does taking out the arrivals and the choices that are bundles.
    order = min(2 * len(np.unique(layout.level)), 2 * arrivals + len(vertex) - len(layout.first_offers))
    iterative = DENSE_WORK * (arrivals + len(vertex))
    if order**3 > iterative:
        ends = layout.arrival[layout.choice], arrivals + vertex
        links = coo_array((np.ones(len(vertex)), ends), (arrivals + vertices,) * 2).tocsr()
        cycles = links.nnz - arrivals - vertices + int(connected_components(links, directed=False)[0])
        order = min(order, 2 * cycles // 5)
    return order**3 / iterative


def _in_forest(layout: StageLayout, strengths: Floats) -> Mask:
    """The choices in a strongest spanning forest of arrivals and levels, and those with no offer."""
    arrivals, kept = len(layout.starts), np.ones(len(strengths), dtype=bool)
    ends, size = (layout.arrival[layout.choice], arrivals + layout.level), arrivals + len(layout.vertex)
    forest = minimum_spanning_tree(coo_array((1 / (strengths[layout.choice] + 1e-100), ends), (size, size))).tocoo()
    low, high = np.minimum(forest.row, forest.col).astype(np.intp), np.maximum(forest.row, forest.col)
    kept[layout.choice] = np.isin(ends[0] * size + ends[1], low * size + high)
    return kept


class NewtonSystem:
    """For the `part` of the program in some `choices`: the sparsity pattern and its ordering, found only once."""

    def __init__(self, whole: FloatStage, choices: Mask, shares: Floats, *, thin: bool = False) -> None:
        """`thin` says that the choices are only those in use."""
        self.choices = choices
        self.part = program = whole.part(choices, shares)
        layout, count = program.layout, len(program.layout.arrival)
        self.nodes, node = np.unique(layout.level, return_inverse=True)
        column = np.concatenate((layout.choice, np.arange(count)))
        order = np.argsort(column, kind="stable")
        self.column: Indices = column[order]
        self.row: Indices = np.concatenate((node, len(self.nodes) + layout.arrival))[order]
        self.entry: Floats = np.concatenate((program.slope, np.ones(count)))[order]
        steepest = layout.best(
            np.maximum.reduceat(np.where(order < len(node), self.entry, 0), group_starts(self.column))
        )
        self.damping = DAMPING * program.stakes * steepest[layout.arrival]
        self.least = LEAST_CURVATURE * np.bincount(layout.vertex, program.weight)[layout.vertex[self.nodes]] + 1e-40

        # The upper triangle: every pair of entries in one column, then the chain that links each vertex's nodes.
        lengths = np.searchsorted(self.column, self.column, "right") - np.arange(len(self.column))
        left = np.repeat(np.arange(len(lengths)), lengths)
        right = left + np.arange(len(left)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        self.pair_column, self.pair_entry = self.column[left], self.entry[left] * self.entry[right]
        self.linked = np.flatnonzero(np.diff(layout.vertex[self.nodes]) == 0)
        each, dearer, cheaper = np.arange(len(self.nodes)), self.linked, self.linked + 1
        ends = (
            np.concatenate((self.row[left], each, cheaper, dearer)),
            np.concatenate((self.row[right], each, cheaper, cheaper)),
        )
        size = len(self.nodes) + len(layout.starts)
        # A row's error counts in the shares that would make up for it.
        self.units = np.zeros(size)
        np.maximum.at(self.units, self.row, self.entry)
        self.iterative = (work := dense_work(layout)) > 1
        # In a matching, ties can leave so many cycles in the support that even its strong entries fill in.
        self.tied = work > TIED_WORK and not len(self.linked) and len(layout.first_offers) == len(layout.choice)
        thresholds = THRESHOLDS[-1 if thin else 0 :] if self.iterative else ()
        self.equations = Equations(np.minimum(*ends), np.maximum(*ends), size, thresholds)

    def factor(self, diagonal: Floats, curvature: Floats) -> Solver:
        """A solver, valid until the next call. `curvature` is by level, and an infinite diagonal fixes a share.

        If the matrix is singular in floats, this raises or the steps are poor.
        """
        inverse = 1 / (diagonal + self.damping)
        stiffness = 1 / (np.add.reduceat(curvature, self.nodes) + self.least)
        links = stiffness[self.linked]

        def terms(inverse: Floats) -> Floats:
            return np.concatenate((self.pair_entry * inverse[self.pair_column], stiffness, links, -links))

        def forest() -> Floats:
            return terms(np.where(_in_forest(self.part.layout, inverse), inverse, 0))

        self.equations.fill(terms(inverse), forest if self.tied else None)

        def solver(residual: Floats, totals: Floats, tolerance: float) -> tuple[Floats, Floats]:
            right: Floats = np.bincount(self.row, self.entry * (inverse * residual)[self.column])
            right[len(self.nodes) :] -= totals
            duals = self.equations.solve(right, tolerance * self.units)
            step = inverse * (residual - np.bincount(self.column, self.entry * duals[self.row]))
            return step, duals[len(self.nodes) :]

        return solver
