"""Solves with a diagonal plus a weighted graph Laplacian, to precondition Newton's steps."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
import qdldl
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.solver.kernels.base import TINY, Operator

# Past this many cells a multigrid cycle, whose work is linear, beats an exact factorisation.
_MOST_FACTORISED = 100_000
# This margin keeps the matrix positive definite in rounding.
_RELATIVE_MARGIN = 1e-12
# Multigrid solves a level of this many cells directly.
_COARSEST = 2_000


class Laplacian:
    """The matrices of one solve, which share the links from `first` to `second`, first < second.

    The elimination order is found once. Each `inverse` overwrites the factor of the last.
    """

    def __init__(self, first: Ints, second: Ints, size: int) -> None:
        self._first, self._second, self._size = first, second, size
        cells = np.arange(size)
        ends = [np.append(end, cells).astype(np.int32) for end in (first, second)]
        self._upper = sparse.csc_array((np.arange(1, len(ends[0]) + 1), ends), (size, size))
        self._order = self._upper.data - 1
        self._factor: Any = None

    def degrees(self, weights: Floats) -> Floats:
        """The sum of `weights` over each cell's links."""
        return self._at(self._first, weights) + self._at(self._second, weights)

    def differences(self, values: Floats) -> Floats:
        """The rise of `values` along each link."""
        return values.take(self._second) - values.take(self._first)

    def inflow(self, flow: Floats) -> Floats:
        """What `flow` along each link brings to each cell."""
        return self._at(self._second, flow) - self._at(self._first, flow)

    def inverse(self, weights: Floats, diagonal: Floats) -> Operator:
        """Solve, at least roughly, with `diagonal` plus this Laplacian; set up on first use."""
        solver = cache(lambda: self._set_up(weights, diagonal))
        return lambda residual: solver()(residual)

    def _at(self, cells: Ints, values: Floats) -> Floats:
        return np.bincount(cells, values, self._size).astype(np.float64, copy=False)

    def _set_up(self, weights: Floats, diagonal: Floats) -> Operator:
        diagonal = with_margin(diagonal, self.degrees(weights))
        self._upper.data = np.append(-weights, diagonal)[self._order]
        if self._size > _MOST_FACTORISED:
            return _multigrid((self._upper + sparse.triu(self._upper, 1).T).tocsr())
        if self._factor is None:
            self._factor = qdldl.Solver(self._upper, upper=True)
        else:
            self._factor.update(self._upper, upper=True)
        return self._factor.solve


def with_margin(diagonal: Floats, degrees: Floats) -> Floats:
    """The diagonal of the whole matrix."""
    return diagonal + degrees * (1 + _RELATIVE_MARGIN) + TINY


def _multigrid(matrix: sparse.csr_array) -> Operator:
    """One symmetric V-cycle of classical algebraic multigrid (Ruge and Stüben, 1987)."""
    import pyamg

    levels = pyamg.ruge_stuben_solver(
        matrix,
        interpolation="direct",
        presmoother=("gauss_seidel", {"sweep": "forward"}),
        postsmoother=("gauss_seidel", {"sweep": "backward"}),
        max_coarse=_COARSEST,
        coarse_solver="splu",
    )
    return levels.aspreconditioner().matvec
