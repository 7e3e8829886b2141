"""The shapes of cells as they are drawn: in Web Mercator, or on plain axes with no CRS."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.model import Space, earth

_MAX_LATITUDE = 85.0511
# Outlines lose detail finer than this share of a cell's width.
_DETAIL = 0.005


@dataclass(frozen=True, eq=False)
class Outlines:
    """Closed rings in a box whose longer side is 1, with y pointing down.

    Ring r is `points[starts[r]:starts[r + 1]]` and belongs to cell `cells[r]`; a ring inside
    another of the same cell is a hole. `origin + extent * point` is a place in the world: on the
    unit square of Web Mercator for a "map", and (x, -y) for a "plane". A single row or column of
    cells with no CRS is "bars".
    """

    kind: Literal["map", "plane", "bars"]
    points: Floats
    starts: Ints
    cells: Ints
    centres: Floats
    origin: tuple[float, float]
    extent: float

    @property
    def size(self) -> tuple[float, float]:
        """The width and height of the box."""
        width, height = self.points.max(axis=0).tolist()
        return width, height

    @classmethod
    def of(cls, space: Space) -> Outlines:
        import shapely

        shapes = space.polygons
        if space.lattice is None:
            shapes = shapely.simplify(shapes, _DETAIL * np.sqrt(shapely.area(shapes)))
        parts, cell_of_part = shapely.get_parts(shapes, return_index=True)
        rings, part_of_ring = shapely.get_rings(parts, return_index=True)
        points, ring_of_point = shapely.get_coordinates(rings, return_index=True)
        cells = cell_of_part[part_of_ring]
        starts = np.searchsorted(ring_of_point, np.arange(len(rings) + 1))

        kind: Literal["map", "plane", "bars"]
        if space.crs is None:
            kind = "bars" if space.lattice and 1 in space.lattice.shape else "plane"
            points, centres = points * [1, -1], space.centres * [1, -1]
        else:
            kind = "map"
            points, centres = _project(points, space.centres, cells[ring_of_point], space.crs)
        origin = points.min(axis=0)
        extent = float(np.ptp(points, axis=0).max())
        points, centres = (points - origin) / extent, (centres - origin) / extent
        return cls(kind, points, starts, cells, centres, tuple(origin.tolist()), extent)


def _project(points: Floats, centres: Floats, owner: Ints, crs: str) -> tuple[Floats, Floats]:
    """Both in Web Mercator, in one piece even if they cross the 180th meridian."""
    points = earth.transform(points, crs, earth.LON_LAT).copy()
    centres = earth.transform(centres, crs, earth.LON_LAT).copy()
    # A corner of a cell at the rim of a world map can lie off the globe.
    lost = ~np.isfinite(points).all(axis=1)
    points[lost] = centres[owner[lost]]

    lons = np.sort((centres[:, 0] + 180) % 360 - 180)
    gaps = np.diff(lons, prepend=lons[-1] - 360)
    west = lons[np.argmax(gaps > 0.99 * gaps.max())] - 1e-6
    centres[:, 0] = west + (centres[:, 0] - west) % 360
    points[:, 0] -= 360 * np.rint((points[:, 0] - centres[owner, 0]) / 360)
    return _mercator(points), _mercator(centres)


def _mercator(lon_lat: Floats) -> Floats:
    latitude = np.radians(np.clip(lon_lat[:, 1], -_MAX_LATITUDE, _MAX_LATITUDE))
    down = 0.5 - np.arcsinh(np.tan(latitude)) / (2 * np.pi)
    return np.column_stack([lon_lat[:, 0] / 360 + 0.5, down])
