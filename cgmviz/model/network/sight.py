"""Which straight lines between cells touch no barrier."""

import copy

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.geography.lines import ramps
from cgmviz.lazy import cached_property
from cgmviz.model import earth
from cgmviz.model.network.plane import Plane, edges
from cgmviz.model.shapes import Shapes

# Barriers grow by this many cell widths, so that rounding never decides whether a line through
# a wall's very end is blocked: it is.
_THICKNESS = 1e-6
# Past this many pairs for each cell, a table of all pairs is quicker than a test of each.
_PAIRS_WORTH_A_TABLE = 40
_LARGEST_TABLE = 6_000
_PAIRS_AT_ONCE = 200_000
_BESIDE_A_CORNER = 6


class Sight:
    """Lines of sight among `barriers`, which are in the CRS of the plane's cells."""

    def __init__(self, plane: Plane, barriers: Shapes) -> None:
        import shapely

        self.plane = plane
        grown = shapely.buffer(
            plane.shapes(barriers), _THICKNESS, cap_style="square", join_style="mitre"
        )
        self.solid = shapely.orient_polygons(shapely.union_all(grown))
        self.starts, self.ends, self._ring = edges(shapely.get_rings(shapely.get_parts(self.solid)))
        self.covered: Bools = self.touches(shapely.points(plane.centres))

    def touches(self, shapes: Shapes) -> Bools:
        """Whether each of `shapes`, in the plane's coordinates, touches a barrier."""
        import shapely

        # A prepared shape builds its index as it goes, so threads must not share one.
        solid = copy.copy(self.solid)
        shapely.prepare(solid)
        return np.asarray(shapely.intersects(solid, shapes))

    def clear(self, origins: Ints, destinations: Ints) -> Bools:
        """Whether each origin's centre sees that of its destination."""
        size = len(self.covered)
        if size <= _LARGEST_TABLE and (
            "_table" in vars(self) or len(origins) > _PAIRS_WORTH_A_TABLE * size
        ):
            return np.asarray(self._table[origins, destinations])
        clear = np.empty(len(origins), dtype=bool)
        for start in range(0, len(origins), _PAIRS_AT_ONCE):
            part = slice(start, start + _PAIRS_AT_ONCE)
            clear[part] = ~self.touches(self.plane.lines(origins[part], destinations[part]))
        return clear

    def rows(self, origins: Ints) -> Bools:
        """(k, n): the cells that each origin sees."""
        if "_table" in vars(self):
            return np.asarray(self._table[origins])
        seen = np.zeros((len(origins), len(self.covered)), dtype=bool)
        for row, origin in zip(seen, origins, strict=True):
            if not self.covered[origin]:
                row[:] = self._seen_from(self.plane.centres[origin])
                progress.check()
        cells = self.plane.cells
        if earth.is_geographic(cells.crs) and np.ptp(longitudes := cells.centres[:, 0]) > 180:
            # The short way crosses the map's seam, where the plane ends.
            rows, far = np.nonzero(np.abs(longitudes[origins, None] - longitudes) > 180)
            seen[rows, far] = ~self.touches(self.plane.lines(origins[rows], far))
        return seen

    def beside_corners(self) -> Ints:
        """The open cells nearest to each corner that juts out, at which a way may turn."""
        from scipy.spatial import KDTree

        ring, ahead = self._ring, self.ends - self.starts
        following = np.arange(1, len(ring) + 1)
        following[np.diff(ring, append=-1) != 0] = np.flatnonzero(np.diff(ring, prepend=-1))
        juts = ahead[:, 0] * ahead[following, 1] > ahead[:, 1] * ahead[following, 0]
        free = np.flatnonzero(~self.covered)
        if not len(free):
            return free
        ranks = range(1, min(_BESIDE_A_CORNER, len(free)) + 1)
        return np.unique(free[KDTree(self.plane.centres[free]).query(self.ends[juts], ranks)[1]])

    @cached_property
    def _table(self) -> Bools:
        return self.rows(np.arange(len(self.covered)))

    def _seen_from(self, eye: Floats) -> Bools:
        """Sorts the cells by bearing, so each edge meets only those in the angle that it spans."""
        (ax, ay), (bx, by) = (self.starts - eye).T, (self.ends - eye).T
        x, y = (self.plane.centres - eye).T
        # Barriers lie to the left of their edges, so those that face the eye run clockwise.
        turn = ax * by - ay * bx
        ax, ay, bx, by, turn = (one[turn < 0] for one in (ax, ay, bx, by, turn))
        bearings = np.arctan2(y, x)
        order = np.argsort(bearings)
        twice_round = np.append(bearings[order], bearings[order] + 2 * np.pi)
        low, high = np.arctan2(by, bx), np.arctan2(ay, ax)
        first = np.searchsorted(twice_round, low)
        last = np.searchsorted(twice_round, high + 2 * np.pi * (high < low - 1), side="right")
        counts = np.maximum(last - first, 0)
        cell = np.tile(order, 2)[np.repeat(first, counts) + ramps(counts)]
        across, up, turn = (np.repeat(one, counts) for one in (bx - ax, by - ay, turn))
        seen = np.ones(len(x), dtype=bool)
        seen[cell[across * y[cell] - up * x[cell] + turn >= 0]] = False
        return seen
