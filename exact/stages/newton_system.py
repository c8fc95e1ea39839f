"""Newton's equations for a sketch, in floats: (Hessian + diagonal)·step + multipliers = residual.

The Hessian is dense within a vertex, but its inverse on the levels that have offers (the nodes) is tridiagonal.
So the unknowns are the change of γ at each node and of α at each arrival, and the matrix is as sparse as the
graph of choices.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from exact.stages.program import Floats, Indices, Mask, group_starts
from exact.stages.sketch import Sketch

Solver = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""From each choice's residual and the change wanted in each arrival's total, to the step and the multipliers."""

LARGEST_DENSE = 120
# Both keep the matrix invertible in floats where the optimum is not unique. They damp a step, and move no optimum.
LEAST_CURVATURE, DAMPING = 1e-11, 1e-9


class NewtonSystem:
    """For the `part` of a sketch in some `choices`: the sparsity pattern and its ordering, found only once."""

    def __init__(self, whole: Sketch, choices: Mask, shares: Floats) -> None:
        self.choices = choices
        self.part = sketch = whole.part(choices, shares)
        layout, count = sketch.layout, len(sketch.layout.arrival)
        self.nodes, node = np.unique(layout.level, return_inverse=True)
        self.size = len(self.nodes) + len(layout.starts)
        column = np.concatenate((layout.choice, np.arange(count)))
        order = np.argsort(column, kind="stable")
        self.column: Indices = column[order]
        self.row: Indices = np.concatenate((node, len(self.nodes) + layout.arrival))[order]
        self.entry: Floats = np.concatenate((sketch.slope, np.ones(count)))[order]
        steepest = layout.best(
            np.maximum.reduceat(np.where(order < len(node), self.entry, 0), group_starts(self.column))
        )
        self.damping = DAMPING * sketch.stakes * steepest[layout.arrival]
        self.least = LEAST_CURVATURE * np.bincount(layout.vertex, sketch.weight)[layout.vertex[self.nodes]] + 1e-40

        # Every pair of entries in one column, then the chain that links each vertex's nodes.
        lengths = np.bincount(self.column)[self.column]
        left = np.repeat(np.arange(len(lengths)), lengths)
        right = np.arange(len(left)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        right += group_starts(self.column)[self.column[left]]
        self.pair_column, self.pair_entry = self.column[left], self.entry[left] * self.entry[right]
        self.linked = np.flatnonzero(np.diff(layout.vertex[self.nodes]) == 0)
        each, upper, lower = np.arange(len(self.nodes)), self.linked, self.linked + 1
        self.rows = np.concatenate((self.row[left], each, lower, upper, lower))
        self.columns = np.concatenate((self.row[right], each, lower, lower, upper))
        self.place: Indices | None = None

    def factor(self, diagonal: Floats, curvature: Floats) -> Solver:
        """`curvature` is given for each level, and an infinite diagonal fixes a share.

        Raises FloatingPointError if the matrix is singular in floats.
        """
        inverse = 1 / (diagonal + self.damping)
        stiffness = 1 / (np.add.reduceat(curvature, self.nodes) + self.least)
        links = stiffness[self.linked]
        values = np.concatenate((self.pair_entry * inverse[self.pair_column], stiffness, links, -links, -links))
        solve = self._dense(values) if self.size <= LARGEST_DENSE else self._sparse(values)

        def solver(residual: Floats, totals: Floats) -> tuple[Floats, Floats]:
            right = np.bincount(self.row, self.entry * (inverse * residual)[self.column])
            right[len(self.nodes) :] -= totals
            duals = solve(right)
            return inverse * (residual - np.bincount(self.column, self.entry * duals[self.row])), duals[
                len(self.nodes) :
            ]

        return solver

    def _dense(self, values: Floats) -> Callable[[Floats], Floats]:
        matrix = np.bincount(self.rows * self.size + self.columns, values, self.size**2)
        factor, failed = lapack.dpotrf(matrix.reshape(self.size, self.size))
        if failed:
            raise FloatingPointError
        return lambda right: lapack.dpotrs(factor, right)[0]

    def _sparse(self, values: Floats) -> Callable[[Floats], Floats]:
        shape = self.size, self.size
        options = {"diag_pivot_thresh": 0, "relax": 1, "panel_size": 1, "options": {"SymmetricMode": True}}
        try:
            if self.place is None:
                factors = splu(csc_array((values, (self.rows, self.columns)), shape), "MMD_AT_PLUS_A", **options)
                self._reorder(factors.perm_c.astype(np.intp))
                return factors.solve
            factors = splu(csc_array((np.bincount(self.slot, values), *self.pattern), shape), "NATURAL", **options)
        except RuntimeError:
            raise FloatingPointError from None
        return lambda right: factors.solve(right[self.order])[self.place]

    def _reorder(self, place: Indices) -> None:
        self.place, self.order = place, np.argsort(place)
        cells, self.slot = np.unique(place[self.columns] * self.size + place[self.rows], return_inverse=True)
        pointers = np.searchsorted(cells, np.arange(self.size + 1) * self.size)
        self.pattern = (cells % self.size).astype(np.int32), pointers.astype(np.int32)
