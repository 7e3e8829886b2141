"""Groups of neighbouring cells, and a bound on where a group's people may go.

As in Schmitzer (2019), *Stabilized sparse scaling algorithms for entropy regularized transport
problems*, one test rules out a destination for a whole group. Here the test uses the cost's
tangent, which keeps it tight along the long, thin rays that people follow under a distance.
"""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from cgmviz.arrays import Floats, Ints

# Smaller tiles spend more on calls into NumPy than they save in entries computed in vain.
_TILE_CELLS = 40
# This many tiles are tested at once, on the destinations that their parent has not ruled out.
_SIBLINGS = 32
# Keeps the fit of a plane defined on a tile that is a line or a point, in squared cell widths.
_RIDGE = 1e-6
# Stands in for a distance of 0 in a division whose numerator is 0 too.
_TINY = 1e-20
# A bound is loosened by this share of its largest terms: a hundred roundings in single precision.
_ROUNDING = 1e-5


class Tiling(Protocol):
    """Groups of cells, and the destinations to try for each. See `Tiles`."""

    @property
    def cells(self) -> Ints: ...

    def destinations(self, prices: Floats, margin: float) -> Iterator[Ints]: ...


class Tiles:
    """Groups of the cells at (n, d) `positions`: the rows of `cells`, as `split` gives them."""

    def __init__(self, positions: Floats, squared: bool, cells: Ints) -> None:
        self._positions, self._squared, self.cells = positions, squared, cells
        self._parents = None
        if len(cells) > _SIBLINGS:
            self._parents = Tiles(positions, squared, cells.reshape(len(cells) // _SIBLINGS, -1))
        points = positions[cells]
        low, high = points.min(axis=1), points.max(axis=1)
        self._centres, self._half_widths = (low + high) / 2, ((high - low) / 2).astype(np.float32)
        self._offsets = points - self._centres[:, None]
        across = (points - points.mean(axis=1, keepdims=True)).transpose(0, 2, 1)
        moments = across @ across.transpose(0, 2, 1) + _RIDGE * np.eye(positions.shape[1])
        self._slope_fit = np.linalg.inv(moments) @ across

    def destinations(self, prices: Floats, margin: float) -> Iterator[Ints]:
        """For each tile, the cells that any of its own may find within `margin` of the best.

        Cell i values cell j at prices[j] - C_ij. The list may hold others too.
        """
        everywhere = [np.arange(len(prices))]
        allowed = self._parents.destinations(prices, margin) if self._parents else everywhere
        for family, columns in enumerate(allowed):
            tiles = slice(family * _SIBLINGS, (family + 1) * _SIBLINGS)
            yield from (columns[row] for row in self._regrets(tiles, columns, prices) <= margin)

    def _regrets(self, tiles: slice, columns: Ints, prices: Floats) -> Floats:
        """Lower bounds on how far each of `columns` falls short of the best, for each tile."""
        centres, offsets = self._centres[tiles], self._offsets[tiles]
        # Single precision is twice as quick, and is exact enough near the tiles' own middle.
        middle, level = centres[0], prices[self.cells[tiles][0, 0]]
        points = self._positions.take(columns, 0)
        ours, theirs = ((each - middle).T.astype(np.float32, "C") for each in (centres, points))
        gradients = ours[:, :, None] - theirs[:, None]
        costs = np.einsum("dtn,dtn->tn", gradients, gradients)
        if self._squared:
            gradients *= 2
        else:
            np.sqrt(costs, costs)
            gradients /= costs + _TINY
        offers = (prices.take(columns) - level).astype(np.float32)
        values = offers - costs

        # A cell does at least as well as by staying, or by going where its tile's centre would.
        best = values.argmax(axis=1)
        ways = offsets + (centres - points[best])[:, None]
        squares = np.einsum("tcd,tcd->tc", ways, ways)
        going = prices[columns[best], None] - (squares if self._squared else np.sqrt(squares))
        assured = np.maximum(going, prices[self.cells[tiles]]) - level
        # A plane under those values, as its slope and its height at the centre.
        slopes = self._slope_fit[tiles] @ assured[:, :, None]
        heights = (assured - (offsets @ slopes)[:, :, 0]).min(axis=1, keepdims=True)

        # The cost is convex, so it lies above its tangent at the centre.
        gradients += slopes.transpose(1, 0, 2).astype(np.float32)
        np.abs(gradients, gradients)
        values += (self._half_widths[tiles, None] @ gradients.transpose(1, 0, 2))[:, 0]
        rounding = _ROUNDING * (np.abs(offers).max() + costs.max())
        return np.asarray((heights - rounding).astype(np.float32) - values)


def split(positions: Floats, cells: Ints) -> Ints:
    """`cells` as the leaves of a k-d tree, a row each. A few appear twice, to fill the rows."""
    size = len(cells)
    count = 1 << ((size - 1) // _TILE_CELLS).bit_length()
    length = count * -(-size // count)
    cells = cells[None, np.arange(length) * size // length]
    while len(cells) < count:
        points = positions.T.take(cells, axis=1)
        longest = np.ptp(points, axis=2).argmax(axis=0)
        order = points[longest, np.arange(len(cells))].argsort(axis=1)
        cells = np.take_along_axis(cells, order, axis=1).reshape(2 * len(cells), -1)
    return cells
