"""The cost of moving between cells."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from cgmviz.arrays import Floats, Ints
from cgmviz.lazy import cached_property
from cgmviz.solver.barycenter.tiles import Tiles, Tiling, split

# Gaussian weights, half a block wide, on the four nearest blocks are close to bilinear on a grid.
NEIGHBOURS, _SPREAD = 4, 0.5
# In block widths. A cell on a block's edge stays on its side of it, whatever the rounding.
_NUDGE = 1e-6
# exp(-this) is 0 in double precision.
_PROHIBITIVE = 1e3


@dataclass(frozen=True, eq=False)
class Ground:
    """Distances, or squared distances, between (n, 2) or (n, 3) `positions`, `width` apart."""

    positions: Floats
    squared: bool
    width: float = 1.0
    _tiles: dict[bytes, Tiles] = field(default_factory=dict, repr=False)

    @property
    def size(self) -> int:
        return len(self.positions)

    @cached_property
    def span(self) -> float:
        """An upper bound on the finite costs."""
        return float(np.linalg.norm(np.ptp(self.positions, axis=0))) ** self.power

    @property
    def power(self) -> int:
        return 2 if self.squared else 1

    @property
    def metric(self) -> str:
        """The cost's name in SciPy."""
        return "sqeuclidean" if self.squared else "euclidean"

    def costs(self, origins: Ints | slice = slice(None)) -> Floats:
        """A new array of costs, with a row per origin."""
        return np.asarray(cdist(self.positions[origins], self.positions, self.metric))

    def finite_costs(self, origins: Ints, epsilon: float) -> Floats:
        """The same, with a cost that nobody would pay under this blur where there is no way."""
        return np.minimum(self.costs(origins), _PROHIBITIVE * (self.span + epsilon))

    def tiles(self, cells: Ints) -> Tiling:
        """`cells` in small groups that lie close together. Every stage and frame asks again."""
        if (key := cells.tobytes()) not in self._tiles:
            self._tiles[key] = Tiles(self.positions, self.squared, split(self.positions, cells))
        return self._tiles[key]

    def merged(self) -> tuple[Ground, Ints]:
        """A ground of blocks with at most half as many cells, and each cell's block."""
        width, block_of = self.width, np.arange(self.size)
        while block_of.max() >= self.size / 2:
            width *= 2
            block_of = self.squares(width)
        sums = np.column_stack([np.bincount(block_of, axis) for axis in self.positions.T])
        return Ground(sums / np.bincount(block_of)[:, None], self.squared, width), block_of

    def squares(self, width: float) -> Ints:
        """The number of the square of this width that each cell lies in."""
        square = np.zeros(self.size, int)
        for axis in np.floor(self.positions / width + _NUDGE).T:
            square = np.unique(square * (axis.max() + 1) + axis, return_inverse=True)[1]
        return square

    def spread(self, values: Floats, finer: Ground) -> Floats:
        """Interpolate (k, n) `values` to the cells of `finer`."""
        distances, near = self.nearest(finer)
        weights = np.exp(-((distances / (_SPREAD * self.width)) ** 2) / 2)
        weights /= weights.sum(axis=1, keepdims=True)
        return np.asarray((values[:, near] * weights).sum(axis=2))

    def nearest(self, finer: Ground) -> tuple[Floats, Ints]:
        """The distances from each cell of `finer` to a few of these, and which they are."""
        count = min(NEIGHBOURS, self.size)
        distances, near = KDTree(self.positions).query(finer.positions, range(1, count + 1))
        return distances, near
