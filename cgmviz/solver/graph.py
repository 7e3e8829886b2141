"""A sparse non-negative matrix seen as a graph of jumps, in the log domain and as a Laplacian."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from cgmviz.arrays import Floats, Ints
from cgmviz.solver.kernel import Operator, log_of

# Banded Cholesky beats sparse LU on maps until the band grows to about this many cells.
_WIDEST_BAND = 200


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
        return peak + log_of(np.bincount(self.tails, np.exp(entries - peak[self.tails]), self.size))

    @cached_property
    def connected(self) -> bool:
        """Whether some route leads from every cell to every other."""
        return bool(connected_components(self.matrix, connection="strong")[0] == 1)

    def preconditioner(self, flux: Floats, arrived: Floats, diagonal: Floats) -> Operator:
        """Roughly invert the curvature of a passage that sends `flux` over the entries.

        Smooth changes of the potential meet the Laplacian of the flux, and rough ones about
        twice the arrived mass; the sum of the two inverses serves both.
        """
        smooth = self.laplacian_solver(flux, diagonal)
        rough = 1 / (2 * arrived + diagonal + 1e-300)
        return lambda residual: smooth(residual) + rough * residual

    def laplacian_solver(self, flux: Floats, diagonal: Floats) -> Operator:
        """Solve with `diagonal` plus the Laplacian that has weight `flux` on each entry."""
        moves, first, second = self._moves
        flux = flux[moves]
        degree = np.bincount(first, flux, self.size) + np.bincount(second, flux, self.size)
        # The margins keep the factorisation positive where no mass moves.
        diagonal = diagonal + degree * (1 + 1e-12) + 1e-60
        order, rank, band, slots = self._banded
        if band > _WIDEST_BAND:
            links = sparse.coo_array((flux, (first, second)), shape=self.matrix.shape)
            factor = splu(
                (sparse.diags_array(diagonal) - links - links.T).tocsc(),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.0,
                options={"SymmetricMode": True},
            )
            return factor.solve
        packed = np.bincount(slots, -flux, self.size * (band + 1)).astype(np.float64, copy=False)
        packed[:: band + 1] = diagonal[order]
        lower, _ = lapack.dpbtrf(packed.reshape(self.size, -1).T, lower=1, overwrite_ab=1)
        return lambda residual: lapack.dpbtrs(lower, residual[order], lower=1)[0][rank]

    @cached_property
    def _moves(self) -> tuple[Ints, Ints, Ints]:
        moves = np.flatnonzero(self.tails != self.heads)
        return moves, self.tails[moves], self.heads[moves]

    @cached_property
    def _banded(self) -> tuple[Ints, Ints, int, Ints]:
        """An order with a narrow band, its inverse, the band, and each move's packed slot."""
        _, first, second = self._moves
        order = reverse_cuthill_mckee(self.matrix).astype(np.intp)
        rank = np.argsort(order)
        apart = np.abs(rank[first] - rank[second])
        band = int(apart.max(initial=0))
        return order, rank, band, np.minimum(rank[first], rank[second]) * (band + 1) + apart
