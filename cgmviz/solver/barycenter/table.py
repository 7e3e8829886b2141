"""A ground whose distances are not straight lines, but come from a table."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.lazy import cached_property
from cgmviz.solver.barycenter.ground import NEIGHBOURS, Ground
from cgmviz.solver.barycenter.tiles import split

# A block holds the cells of one square that are within this many of its widths of the first.
_BLOCK_REACH = 1.5


class UnboundedTiles(NamedTuple):
    """Tiles that rule out none of the `size` destinations, since a table has no tangents."""

    cells: Ints
    size: int

    def destinations(self, prices: Floats, margin: float) -> Iterator[Ints]:
        return iter([np.arange(self.size)] * len(self.cells))


@dataclass(frozen=True, eq=False)
class TableGround(Ground):
    """`distances()` gives the (n, n) table, with inf where there is no way.

    It is not kept here, so all the intervals of a series share one.
    """

    distances: Callable[[], Floats] = field(kw_only=True)
    # Where these cells are blocks: the squared distance to each from each finer cell.
    from_finer: Floats | None = field(default=None, kw_only=True)

    @cached_property
    def span(self) -> float:
        table = self.distances()
        return float(table.max(initial=0, where=np.isfinite(table))) ** self.power

    def costs(self, origins: Ints | slice = slice(None)) -> Floats:
        return self.distances()[origins] ** self.power

    def tiles(self, cells: Ints) -> UnboundedTiles:
        return UnboundedTiles(split(self.positions, cells), self.size)

    def merged(self) -> tuple[Ground, Ints]:
        """A ground of blocks twice as wide, none across a wall, and each cell's block."""
        table, width, size = self.distances(), 2 * self.width, self.size
        squares, leader, left = self.squares(width), np.arange(size), np.arange(size)
        while len(left):
            _, firsts, square = np.unique(squares[left], return_index=True, return_inverse=True)
            leader[left] = left[firsts][square]
            left = left[table[leader[left], left] > _BLOCK_REACH * width]
        block_of = np.unique(leader, return_inverse=True)[1]
        mean = sparse.csr_array((1 / np.bincount(block_of)[block_of], (block_of, np.arange(size))))
        # On open ground, mean squares less the blocks' variances are those between their centroids.
        to_cells = mean @ table**2
        between = mean @ to_cells.T
        variances = between.diagonal() / 2
        coarse = np.sqrt(np.maximum(between - variances - variances[:, None], 0))
        blocks = TableGround(
            mean @ self.positions,
            self.squared,
            width,
            distances=lambda: coarse,
            from_finer=np.maximum(to_cells.T - variances, 0),
        )
        return blocks, block_of

    def nearest(self, finer: Ground) -> tuple[Floats, Ints]:
        assert self.from_finer is not None
        count = min(NEIGHBOURS, self.size)
        near = np.argpartition(self.from_finer, count - 1)[:, :count]
        return np.sqrt(np.take_along_axis(self.from_finer, near, axis=1)), near
