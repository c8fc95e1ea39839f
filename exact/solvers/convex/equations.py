"""Sparse symmetric positive definite equations in floats, for a run of matrices with one pattern.

A whole factorisation fills in where the graph of choices is an expander. There, conjugate gradients solve the
equations, preconditioned by a factorisation of the matrix with its weak entries moved onto the diagonal.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import qdldl
from scipy.sparse import csc_matrix

from exact.solvers.convex.layout import Floats, Indices, Mask

# On a unit diagonal, entries below the threshold are weak. It falls as the support thins and the solves grow long.
THRESHOLDS = 0.1, 0.03, 0.01, 2e-3, 2e-4, 1e-5, 1e-6
LONG_SOLVE, MOST_STEPS, MOST_FOREST_STEPS = 45, 400, 5000


class Equations:
    """The upper triangle is a sum of terms at (`rows`, `columns`), which cover the whole diagonal.

    With no `thresholds`, each matrix is factorised whole.
    """

    def __init__(self, rows: Indices, columns: Indices, size: int, thresholds: tuple[float, ...]) -> None:
        cells, self.slot = np.unique(columns * size + rows, return_inverse=True)
        self.columns, self.rows = np.divmod(cells, size)
        self.pointers = np.searchsorted(self.columns, np.arange(size + 1))
        self.diagonal = self.pointers[1:] - 1
        self.upper = csc_matrix((np.ones(len(cells)), self.rows, self.pointers), (size, size))
        self.thresholds = list(thresholds)
        self.steps, self.by_forest = 0, False
        self.factors: Any = None

    def fill(self, terms: Floats, forest: Callable[[], Floats] | None = None) -> None:
        """Take the next matrix. `forest` gives the terms of a sparser one, which stands in for low thresholds."""
        self.upper.data = values = np.bincount(self.slot, terms)
        if self.thresholds:
            self.scale = values[self.diagonal] ** -0.5
            values *= self.scale[self.rows] * self.scale[self.columns]
            values[self.diagonal] = 0.5
            self.whole = (self.upper + self.upper.T).tocsr()
            if self.steps > LONG_SOLVE and len(self.thresholds) > 1:
                del self.thresholds[0]
            self.by_forest = forest is not None and self.thresholds[0] < THRESHOLDS[0]
            if forest and self.by_forest:
                sparser = np.bincount(self.slot, forest()) * self.scale[self.rows] * self.scale[self.columns]
                sparser[self.diagonal] += 1e-14
                self._factorise(sparser, sparser != 0)
            else:
                self._precondition()
        elif self.factors is None:
            self.factors = qdldl.Solver(self.upper, upper=True)
        else:
            self.factors.update(self.upper, upper=True)

    def _precondition(self) -> None:
        values, size = self.upper.data.copy(), len(self.diagonal)
        weak = np.abs(values) < self.thresholds[0]
        moved = np.abs(values) * weak
        values[self.diagonal] = 1 + 1e-14 + np.bincount(self.rows, moved, size) + np.bincount(self.columns, moved, size)
        self._factorise(values, ~weak)

    def _factorise(self, values: Floats, keep: Mask) -> None:
        kept, size = np.flatnonzero(keep), len(self.diagonal)
        strong = csc_matrix((values[kept], self.rows[kept], np.searchsorted(kept, self.pointers)), (size, size))
        self.factors = qdldl.Solver(strong, upper=True)

    def solve(self, right: Floats, allowed: Floats) -> Floats:
        """A solution whose error in each row is within `allowed`, or as small as floats and patience allow."""
        if not self.thresholds:
            return self.factors.solve(right)
        left, allowed = right * self.scale, allowed * self.scale
        solution = np.zeros(len(left))
        allowed = np.maximum(allowed, 1e-15 * np.abs(left).max())
        while not self._iterate(solution, left, allowed) and len(self.thresholds) > 1 and not self.by_forest:
            del self.thresholds[0]
            self._precondition()
        return solution * self.scale

    def _iterate(self, solution: Floats, left: Floats, allowed: Floats) -> bool:
        """Conjugate gradients, in place. Says whether they ended before their steps ran out."""
        direction, last = np.zeros(len(left)), 1.0
        for step in range(MOST_FOREST_STEPS if self.by_forest else MOST_STEPS):
            self.steps = step
            if not (np.abs(left) > allowed).any():
                return True
            guess = self.factors.solve(left)
            product = _dot(left, guess)
            direction, last = guess + product / last * direction, product
            image = self.whole @ direction
            length = product / _dot(direction, image)
            solution += length * direction
            left -= length * image
        return False


def _dot(one: Floats, other: Floats) -> Any:
    """Not by BLAS, whose threads cost more than they save, and whose sum depends on how many there are."""
    return np.einsum("i,i", one, other)
