"""A sparse non-negative matrix seen as a graph of jumps, in the log domain and as a Laplacian."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cgmviz.arrays import Floats, Ints
from cgmviz.lazy import cached_property
from cgmviz.solver.kernels.base import TINY, CurvatureModel, NewtonTerms, log_of
from cgmviz.solver.kernels.laplacian import Laplacian
from cgmviz.solver.kernels.tiles import Tiling

# The share of the damping that holds back a potential's level, not its slopes; found by trial.
_LEVEL_DAMPING = 3e-4


class Graph:
    """The entries of `matrix`, from cell `tails[k]` to cell `heads[k]`, in row order."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = sparse.csr_array(matrix, dtype=np.float64, copy=True)
        self.matrix.sum_duplicates()
        self.matrix.eliminate_zeros()
        self.size: int = matrix.shape[0]
        counts = np.diff(self.matrix.indptr)
        self.tails: Ints = np.repeat(np.arange(self.size), counts)
        self.heads: Ints = self.matrix.indices.astype(np.intp)
        self.log_weights: Floats = np.log(self.matrix.data)
        self._used_rows = np.flatnonzero(counts)
        self._row_starts = self.matrix.indptr[self._used_rows]

    @cached_property
    def transposed(self) -> Graph:
        return Graph(self.matrix.T.tocsr())

    def weighted(self, weights: Floats) -> sparse.csr_array:
        """The matrix with the same entries and other weights."""
        pattern = self.matrix
        return sparse.csr_array((weights, pattern.indices, pattern.indptr), shape=pattern.shape)

    def row_max(self, entries: Floats) -> Floats:
        """The largest of each row's `entries`; -∞ for an empty row."""
        largest = np.full(self.size, -np.inf)
        if len(entries):
            largest[self._used_rows] = np.maximum.reduceat(entries, self._row_starts)
        return largest

    def log_product(self, log_x: Floats) -> Floats:
        """log(matrix · exp(log_x)), whatever the range of `log_x`."""
        entries = self.log_weights + log_x[self.heads]
        peak = self.row_max(entries)
        peak[peak == -np.inf] = 0.0
        sums = np.bincount(self.tails, np.exp(entries - peak[self.tails]), self.size)
        return peak + log_of(sums.astype(np.float64, copy=False))

    @cached_property
    def connected(self) -> bool:
        """Whether some route leads from every cell to every other."""
        return bool(connected_components(self.matrix, connection="strong")[0] == 1)

    @cached_property
    def parts(self) -> Ints:
        """A label for each cell, shared by those that entries join in either direction."""
        return np.asarray(connected_components(self.matrix, directed=False)[1])

    @cached_property
    def tilings(self) -> tuple[Tiling, Tiling]:
        """The entries' places in the matrix, and in its transpose."""
        return Tiling(self.tails, self.heads, self.size), Tiling(self.heads, self.tails, self.size)

    def laplacian(self) -> Laplacian:
        return Laplacian(*self.links[:2], self.size)

    def curvature_model(self) -> CurvatureModel:
        return partial(self._newton_terms, self.laplacian())

    def _newton_terms(
        self, links: Laplacian, flux: Floats, arrived: Floats, diagonal: Floats, damping: Floats
    ) -> NewtonTerms:
        """The terms for a forward pass that sends `flux` over the entries."""
        first, second, link_of = self.links
        at_first, at_second = damping.take(first), damping.take(second)
        free = (at_first > 0) & (at_second > 0)
        # Flux answers to the potential's slope rather than its level, so slopes are damped. This
        # keeps the number of steps from growing with the number of cells.
        stiffness = 0.5 * (at_first + at_second) * free
        level = _LEVEL_DAMPING * damping
        weights = np.bincount(link_of, flux, len(first) + 1)[:-1] + stiffness
        smooth = links.inverse(weights, diagonal + level)
        rough = 1 / (2 * arrived + diagonal + 4 * links.degrees(stiffness) + level + TINY)

        def correct(step: Floats) -> Floats:
            # Flux grows like sinh of the slope, so take the nearest step with slopes asinh(slope).
            slope = links.differences(step) * free
            return step - smooth(links.inflow((slope - np.arcsinh(slope)) * weights))

        # Smooth changes meet the Laplacian of the flux, and rough ones about twice the arrived
        # mass; the sum of the two inverses serves both.
        return NewtonTerms(
            lambda step: level * step + links.inflow(stiffness * links.differences(step)),
            lambda residual: smooth(residual) + rough * residual,
            correct,
        )

    @cached_property
    def links(self) -> tuple[Ints, Ints, Ints]:
        """The two ends of each pair of joined cells, and each entry's pair; loops come last."""
        low, high = np.minimum(self.tails, self.heads), np.maximum(self.tails, self.heads)
        loop = self.size**2
        pairs, link_of = np.unique(
            np.where(low < high, low * self.size + high, loop), return_inverse=True
        )
        first, second = np.divmod(pairs[pairs < loop], self.size)
        return first, second, link_of
