"""A sparse non-negative matrix seen as a graph of jumps, in the log domain and as a Laplacian."""

from __future__ import annotations

from functools import cache, cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from cgmviz.arrays import Floats, Ints
from cgmviz.solver.kernel import Operator, Steering, log_of

# Banded Cholesky beats sparse LU on maps until the band grows to about this many cells.
_WIDEST_BAND = 180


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
        return peak + log_of(self._per_cell(self.tails, np.exp(entries - peak[self.tails])))

    @cached_property
    def connected(self) -> bool:
        """Whether some route leads from every cell to every other."""
        return bool(connected_components(self.matrix, connection="strong")[0] == 1)

    def steering(
        self, flux: Floats, arrived: Floats, diagonal: Floats, damping: Floats
    ) -> Steering:
        """Steer a passage that sends `flux` over the entries."""
        first, second, link_of = self.links
        free = (damping[first] > 0) & (damping[second] > 0)
        # Flux answers to the potential's slope rather than its level, so slopes are damped. This
        # keeps the number of steps from growing with the number of cells.
        stiffness = 0.5 * (damping[first] + damping[second]) * free
        level = 3e-4 * damping
        weights = np.bincount(link_of, flux, len(first) + 1)[:-1] + stiffness
        smooth = self.laplacian_solver(weights, diagonal + level)
        held = 4 * self._at_both_ends(stiffness) + level
        rough = 1 / (2 * arrived + diagonal + held + 1e-300)

        def slopes(step: Floats) -> Floats:
            return (step.take(second) - step.take(first)) * free

        def inflow(flow: Floats) -> Floats:
            return self._per_cell(second, flow) - self._per_cell(first, flow)

        def soften(step: Floats) -> Floats:
            # Flux grows like sinh of the slope, so take the nearest step with slopes asinh(slope).
            slope = slopes(step)
            return step - smooth(inflow((slope - np.arcsinh(slope)) * weights))

        # Smooth changes meet the Laplacian of the flux, and rough ones about twice the arrived
        # mass; the sum of the two inverses serves both.
        return Steering(
            lambda step: level * step + inflow(stiffness * slopes(step)),
            lambda residual: smooth(residual) + rough * residual,
            soften,
        )

    def laplacian_solver(self, flux: Floats, diagonal: Floats) -> Operator:
        """Solve with `diagonal` plus the Laplacian with weights `flux`, one for each link.

        It is factorised when first used.
        """
        solver = cache(lambda: self._factorise(flux, diagonal))
        return lambda residual: solver()(residual)

    def _factorise(self, flux: Floats, diagonal: Floats) -> Operator:
        first, second, _ = self.links
        degree = self._at_both_ends(flux)
        # The margins keep the factorisation positive where no mass moves.
        diagonal = diagonal + degree * (1 + 1e-12) + 1e-60
        order, rank, band, slots = self._banded
        if band > _WIDEST_BAND:
            links = sparse.coo_array((flux, (first, second)), shape=self.matrix.shape)
            factor = splu(
                (sparse.diags_array(diagonal) - links - links.T).tocsc(),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.0,
                panel_size=4,
                options={"SymmetricMode": True},
            )
            return factor.solve
        packed = np.bincount(slots, -flux, self.size * (band + 1)).astype(np.float64, copy=False)
        packed[:: band + 1] = diagonal[order]
        lower, _ = lapack.dpbtrf(packed.reshape(self.size, -1).T, lower=1, overwrite_ab=1)
        return lambda residual: lapack.dpbtrs(lower, residual[order], lower=1)[0][rank]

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

    def _at_both_ends(self, values: Floats) -> Floats:
        first, second, _ = self.links
        return self._per_cell(first, values) + self._per_cell(second, values)

    def _per_cell(self, cells: Ints, values: Floats) -> Floats:
        return np.bincount(cells, values, self.size).astype(np.float64, copy=False)

    @cached_property
    def _banded(self) -> tuple[Ints, Ints, int, Ints]:
        """An order with a narrow band, its inverse, the band, and each link's packed slot."""
        first, second, _ = self.links
        order = reverse_cuthill_mckee(self.matrix).astype(np.intp)
        rank = np.argsort(order)
        apart = np.abs(rank[first] - rank[second])
        band = int(apart.max(initial=0))
        return order, rank, band, np.minimum(rank[first], rank[second]) * (band + 1) + apart
