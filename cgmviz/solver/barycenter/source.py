"""The kernel exp(g_j - C_ij / ε) from one histogram's cells, without its negligible entries."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.solver.barycenter.ground import Ground

# Up to this many cells, dense arrays are quicker than sparse ones.
DENSE_CELLS = 400
MAX_ENTRIES = 26_000_000

# Dense entries stop here, because their products would be denormal and slow.
_DENSE_DEPTH = 150.0


class Kernel(NamedTuple):
    """`matrix` holds exp(anchor_j - C_ij / ε - tops_i), so each row's largest entry is 1.

    No entry is off by more than exp(-depth).
    """

    matrix: Any
    anchor: Floats
    tops: Floats
    depth: float


class Source:
    """A histogram's occupied `cells` and their `mass`, in the order of a kernel's rows."""

    def __init__(self, shares: Floats, ground: Ground) -> None:
        self.ground = ground
        self.dense = ground.size <= DENSE_CELLS
        occupied = np.flatnonzero(shares)
        self._tiles = [occupied] if self.dense else ground.tiles(occupied)
        self.cells = np.concatenate(self._tiles)
        self.mass = shares[self.cells]

    def kernel(self, epsilon: float, potential: Floats, depth: float) -> Kernel:
        """The kernel, with at least the entries above exp(-depth) times their row's largest."""
        if not self.dense:
            return self._sparse_kernel(epsilon, potential, depth)
        logs, tops = self._logs(self.cells, np.arange(self.ground.size), epsilon, potential)
        np.maximum(logs, -_DENSE_DEPTH, out=logs)
        return Kernel(np.exp(logs, out=logs), potential, tops, _DENSE_DEPTH)

    def _sparse_kernel(self, epsilon: float, potential: Floats, depth: float) -> Kernel:
        pieces, entries = [], 0
        for tile in self._tiles:
            columns = self._candidates(tile, epsilon * potential, epsilon * depth)
            logs, tops = self._logs(tile, columns, epsilon, potential)
            kept = logs > -depth
            places = np.broadcast_to(columns.astype(np.int32), kept.shape)[kept]
            pieces.append((np.exp(logs[kept]), places, np.count_nonzero(kept, axis=1), tops))
            entries += len(places)
            if entries > MAX_ENTRIES:
                raise InputError(
                    f"A barycenter's plan is limited to {MAX_ENTRIES:,} routes, but these "
                    f"{self.ground.size:,} cells need more. Coarsen the data, or lower ε."
                )
        values, places, counts, tops = (np.concatenate(part) for part in zip(*pieces, strict=True))
        starts = np.concatenate([[0], np.cumsum(counts)]).astype(np.int32)
        matrix = sparse.csr_array((values, places, starts), (len(tops), self.ground.size))
        return Kernel(matrix, potential, tops, depth)

    def _candidates(self, tile: Ints, prices: Floats, margin: float) -> Ints:
        """The cells whose price less cost may be within `margin` of the best, for any of `tile`."""
        at_most = prices - self.ground.least_costs(tile)
        probes = np.append(tile, at_most.argmax())
        assured = (prices[probes] - self.ground.costs(tile, probes)).max(axis=1).min()
        return np.flatnonzero(at_most >= assured - margin)

    def _logs(
        self, rows: Ints, columns: Ints, epsilon: float, potential: Floats
    ) -> tuple[Floats, Floats]:
        logs = self.ground.costs(rows, columns)
        logs *= -1 / epsilon
        logs += potential[columns]
        tops = logs.max(axis=1)
        logs -= tops[:, None]
        return logs, tops
