"""The shapes of cells as they are drawn: in Web Mercator, or on plain axes with no CRS."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Literal, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.geography import Lines
from cgmviz.lazy import cached_property
from cgmviz.model import Space, earth

_Value = TypeVar("_Value")

# The share of a panel that the box fills when all is in view.
FILL = 0.98
_EQUATOR_METRES = 40_075_017
_MAX_LATITUDE = 85.0511
# Outlines lose detail finer than this share of a cell's width.
_DETAIL = 0.005


def per_space(make: Callable[[Space], _Value]) -> Callable[[Space], _Value]:
    """Remember what `make` gives for each space, for only as long as the space lives."""
    known: WeakKeyDictionary[Space, _Value] = WeakKeyDictionary()

    @wraps(make)
    def remembered(space: Space) -> _Value:
        if space not in known:
            known[space] = make(space)
        return known[space]

    return remembered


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

    @cached_property
    def size(self) -> tuple[float, float]:
        """The width and height of the box."""
        width, height = self.points.max(axis=0).tolist()
        return width, height

    def metres(self, down: float) -> float:
        """The length on the ground of the box's longer side, at this height in a map."""
        y = self.origin[1] + down * self.extent
        return self.extent * _EQUATOR_METRES / math.cosh(2 * math.pi * (0.5 - y))

    def from_degrees(self, lon_lat: Floats) -> Floats:
        """(n, 2) longitudes and latitudes as points of a map's box."""
        return (_mercator(lon_lat) - self.origin) / self.extent

    def to_degrees(self, points: Floats) -> Floats:
        x, y = (points * self.extent + self.origin).T
        latitude = np.degrees(np.arctan(np.sinh(2 * np.pi * (0.5 - y.clip(0, 1)))))
        return np.column_stack([360 * (x - 0.5), latitude])

    def from_plane(self, xy: Floats) -> Floats:
        """(n, 2) coordinates with no CRS as points of the box."""
        return np.asarray((xy * [1, -1] - self.origin) / self.extent)

    def place(self, xy: Floats, cells: Ints | None, crs: str | None) -> Floats:
        """(n, 2) coordinates in `crs` as points of the box: each by its cell, if it has one."""
        if crs is None:
            return self.from_plane(xy)
        lon_lat = earth.transform(xy, crs, earth.LON_LAT)
        near = np.divide(self.size, 2) if cells is None else self.centres[cells]
        on_globe = np.isfinite(lon_lat).all(axis=1, keepdims=True)
        points = np.where(on_globe, self.from_degrees(np.where(on_globe, lon_lat, 0)), near)
        points[:, 0] -= np.rint((points - near)[:, 0] * self.extent) / self.extent
        return points

    def rings_of(self, cell: int) -> Lines:
        first, last = np.searchsorted(self.cells, [cell, cell + 1])
        starts = self.starts[first : last + 1]
        return Lines(self.points[starts[0] : starts[-1]], starts - starts[0])

    def view(
        self, width: float, height: float, pose: tuple[float, float, float] | None = None
    ) -> tuple[float, Floats]:
        """The (scale, shift) that put each point at `point * scale + shift` in a panel.

        `pose` is the point in the panel's middle and the zoom. By default all is in view.
        """
        room, size = np.array([width, height]), np.array(self.size)
        *middle, zoom = pose or (*size / 2, 1)
        scale = zoom * FILL * float((room / size).min())
        return scale, room / 2 - scale * np.array(middle)

    def covering(
        self, pose: tuple[float, float, float], aspect: float
    ) -> tuple[float, float, float]:
        """A pose that shows, in a panel of any shape, the cells that `pose` shows in one.

        That panel is `aspect` times as wide as high.
        """
        middle, size = np.array(pose[:2]), np.array(self.size)
        reach = np.array([aspect, 1]) / 2 / self.view(aspect, 1, pose)[0]
        reach = np.minimum(reach, np.maximum(middle, size - middle))
        return *pose[:2], math.floor(1e4 * (size / 2 / reach).min() / FILL) / 1e4

    @staticmethod
    @per_space
    def of(space: Space) -> Outlines:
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
        return Outlines(kind, points, starts, cells, centres, tuple(origin.tolist()), extent)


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
