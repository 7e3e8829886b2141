"""The traffic of very many straight trips on a raster, where equal offsets pass equal slots."""

import numpy as np
from scipy import sparse

from cgmviz.arrays import Ints
from cgmviz.geography.lines import ramps
from cgmviz.lazy import cached_property
from cgmviz.model import earth
from cgmviz.model.cells import Cells
from cgmviz.model.network.graphs import batches
from cgmviz.model.network.links import Links

_MOST_SLOTS = 40_000


def is_compact_raster(cells: Cells) -> bool:
    if (lattice := cells.lattice) is None or lattice.shape[0] * lattice.shape[1] > _MOST_SLOTS:
        return False
    # A line that is straight in degrees is the short way only on a small map.
    return not earth.is_geographic(cells.crs) or lattice.shape[1] * lattice.step[0] < 20


class RasterLines:
    """Lays clear lines on the slots of a raster.

    A slot with no cell, or with one behind a barrier, counts as the nearest that the origin sees.
    """

    def __init__(self, links: Links) -> None:
        assert links.cells.lattice is not None
        self._links, self._lattice = links, links.cells.lattice
        rows, cols = self._lattice.shape
        # On a raster of this width, an offset is the difference of two numbers.
        self._width, self._middle = 2 * cols, 2 * cols * rows + cols
        self._places = self._lattice.rows * self._width + self._lattice.cols

    def passes(self, trips: sparse.csr_array) -> sparse.csr_array:
        """The (n, n) passes from each cell to the next, of the (n, n) `trips`."""
        origins = np.flatnonzero(np.diff(trips.indptr))
        parts = (origins[part] for part in batches(len(origins), self._middle))
        return sum((self._from(part, trips[part].tocoo()) for part in parts), trips * 0)

    def _from(self, origins: Ints, trips: sparse.coo_array) -> sparse.csr_array:
        size = self._links.cells.size
        offsets = self._places[trips.col] - self._places[origins][trips.row] + self._middle
        shape = len(origins), 2 * self._middle
        by_offset = sparse.csr_array((trips.data, (trips.row, offsets)), shape)
        steps = (by_offset @ self._steps).tocoo()
        offset, direction = np.divmod(steps.col, 4)
        start = self._places[origins][steps.row] + offset - self._middle
        end = start + np.array([-1, 1, -self._width, self._width])[direction]
        cells = self._nearest_cells(origins)
        before, after = cells[steps.row, start], cells[steps.row, end]
        moved = before != after
        return sparse.csr_array((steps.data[moved], (before[moved], after[moved])), (size, size))

    def _nearest_cells(self, origins: Ints) -> Ints:
        """(k, slots): the cell that each slot counts as, from each origin."""
        from scipy import ndimage

        lattice, shape = self._lattice, (self._lattice.shape[0], self._width)
        cell_at = np.zeros(shape, dtype=np.intp)
        cell_at[lattice.rows, lattice.cols] = np.arange(len(lattice.rows))

        def nearest(seen: np.ndarray) -> Ints:
            vacant = np.ones(shape, dtype=bool)
            vacant[lattice.rows[seen], lattice.cols[seen]] = False
            found = ndimage.distance_transform_edt(
                vacant, return_distances=False, return_indices=True
            )
            return np.asarray(cell_at[tuple(found)].ravel())

        seen = self._links.visible_from(origins)
        if seen.all():
            return np.broadcast_to(nearest(seen[0]), (len(origins), cell_at.size))
        return np.array([nearest(row) for row in seen])

    @cached_property
    def _steps(self) -> sparse.csr_array:
        """For each offset, the share of its people who step from each slot in each direction."""
        rows, cols = self._lattice.shape
        parts = []
        # A row of offsets at a time keeps the working arrays small.
        for down in range(-rows, rows + 1):
            across = np.arange(-cols, cols)
            downs = np.full(len(across), down)
            level = self._crossings(across, downs, 1, self._width, 0)
            upright = self._crossings(downs, across, self._width, 1, 2)
            ends = np.hstack([level, upright]).astype(np.int32)
            halves = np.full(ends.shape[1], 0.5)
            parts.append(sparse.csr_array((halves, tuple(ends)), (self._width, 8 * self._middle)))
        return sparse.csr_array(sparse.vstack(parts))[: 2 * self._middle]

    def _crossings(self, along: Ints, aside: Ints, stride: int, other: int, first: int) -> Ints:
        """The offset and the column of each half of each step along one axis."""
        offset, k = np.repeat(np.arange(len(along)), np.abs(along)), ramps(np.abs(along))
        forward = np.sign(along[offset])
        beside = (k + 0.5) * aside[offset] / np.abs(along[offset])
        # A line through a corner is shared between the two sides.
        beside = np.rint(beside + np.array([[-1e-9], [1e-9]])).astype(np.intp)
        start = k * forward * stride + beside * other + self._middle
        return np.array([np.tile(offset, 2), (4 * start + first + (forward > 0)).ravel()])
