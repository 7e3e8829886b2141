"""Flat coordinates in about cell widths, in which one tolerance suits every map."""

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.model import earth
from cgmviz.model.cells import Cells
from cgmviz.model.shapes import Shapes


class Plane:
    """The CRS of `cells`, shifted and scaled, so that straight lines stay straight."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self._middle = np.median(cells.centres, axis=0)
        step = 1e-3 * float(np.ptp(cells.bounds.reshape(2, 2), axis=0).min())
        here = np.tile(self._middle, (2, 1))
        self._scale = earth.metres(here, here + step * np.eye(2), cells.crs) / step
        self._scale /= cells.cell_width
        self.centres = self.points(cells.centres)

    def points(self, xy: Floats) -> Floats:
        return np.asarray((xy - self._middle) * self._scale)

    def in_crs(self, points: Floats) -> Floats:
        return np.asarray(points / self._scale + self._middle)

    def shapes(self, shapes: Shapes) -> Shapes:
        import shapely

        return np.asarray(shapely.transform(shapes, self.points))

    def lines(self, origins: Ints, destinations: Ints) -> Shapes:
        """The straight lines between these cells' centres, by the short way round the Earth."""
        centres, start = self.cells.centres, self.centres[origins]
        shifts = earth.shifts(centres[origins], centres[destinations], self.cells.crs)
        return segments(start, start + shifts * self._scale)


def segments(starts: Floats, ends: Floats) -> Shapes:
    import shapely

    return np.asarray(shapely.linestrings(np.stack([starts, ends], axis=1)))


def edges(lines: Shapes) -> tuple[Floats, Floats, Ints]:
    """The start and end of each straight piece of `lines`, and the line that it belongs to."""
    import shapely

    points, line = shapely.get_coordinates(lines, return_index=True)
    joined = (line[1:] == line[:-1]) & (points[1:] != points[:-1]).any(axis=1)
    return points[:-1][joined], points[1:][joined], line[1:][joined]
