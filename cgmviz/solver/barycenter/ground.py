"""The cost of moving between cells."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from cgmviz.arrays import Floats, Ints

_TILE_CELLS = 64


@dataclass(frozen=True, eq=False)
class Ground:
    """Distances, or squared distances, between (n, 2) or (n, 3) `positions`, `width` apart."""

    positions: Floats
    squared: bool
    width: float = 1.0

    @property
    def size(self) -> int:
        return len(self.positions)

    @cached_property
    def span(self) -> float:
        """An upper bound on the cost."""
        return float(np.linalg.norm(np.ptp(self.positions, axis=0))) ** self.power

    @property
    def power(self) -> int:
        return 2 if self.squared else 1

    @cached_property
    def _axes(self) -> Floats:
        """A row per coordinate, on which NumPy is several times faster."""
        return np.ascontiguousarray(self.positions.T)

    def costs(self, origins: Ints, destinations: Ints | slice = slice(None)) -> Floats:
        """A new array of costs, with a row per origin."""
        metric = "sqeuclidean" if self.squared else "euclidean"
        return np.asarray(cdist(self.positions[origins], self.positions[destinations], metric))

    def least_costs(self, origins: Ints) -> Floats:
        """For each cell, a lower bound on the cost from any of `origins`, by their box."""
        points = self._axes[:, origins]
        low, high = points.min(axis=1, keepdims=True), points.max(axis=1, keepdims=True)
        gaps = self._axes - np.minimum(np.maximum(self._axes, low), high)
        squares = np.einsum("ij,ij->j", gaps, gaps)
        return np.asarray(squares if self.squared else np.sqrt(squares))

    def tiles(self, cells: Ints) -> list[Ints]:
        """`cells`, split into small groups that lie close together."""
        if len(cells) <= _TILE_CELLS:
            return [cells]
        points = self.positions[cells]
        order = np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")
        return [tile for half in np.array_split(cells[order], 2) for tile in self.tiles(half)]

    def merged(self) -> tuple[Ground, Ints]:
        """A ground of blocks with at most half as many cells, and each cell's block."""
        width, block_of = self.width, np.arange(self.size)
        while block_of.max() >= self.size / 2:
            width *= 2
            corners = np.floor(self.positions / width + 1e-6)
            block_of = np.unique(corners, axis=0, return_inverse=True)[1]
        sums = np.column_stack([np.bincount(block_of, axis) for axis in self.positions.T])
        return Ground(sums / np.bincount(block_of)[:, None], self.squared, width), block_of

    def spread(self, values: Floats, finer: Ground) -> Floats:
        """Interpolate (k, n) `values` to the cells of `finer`."""
        distances, near = KDTree(self.positions).query(finer.positions, range(1, 5))
        weights = np.exp(-2 * (distances / self.width) ** 2) * (near < self.size)
        weights /= weights.sum(axis=1, keepdims=True)
        return np.asarray((values[:, near % self.size] * weights).sum(axis=2))
