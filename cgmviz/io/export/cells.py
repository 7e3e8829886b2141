"""Cells in the forms that several formats need."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.io.export.spreadsheet import field
from cgmviz.model import Space, earth


def raster_size(space: Space) -> int:
    """The pixels of the cells' raster, if they have one. A few scattered cells can span many."""
    return 0 if space.lattice is None else space.lattice.shape[0] * space.lattice.shape[1]


def lon_lat(centres: Floats, crs: str) -> Floats:
    """Places as web maps want them: WGS 84, with longitudes from -180 to 180, to a centimetre."""
    lon, lat = earth.transform(centres, crs, earth.LON_LAT).T
    return np.column_stack([(lon + 180) % 360 - 180, lat]).round(7)


def place_fields(
    names: Sequence[str], points: Floats, crs: str | None
) -> tuple[tuple[str, str], list[str]]:
    """The names of two coordinates, and each place as CSV. NaN is left blank."""
    axes, known = ("x", "y"), np.isfinite(points[:, 0])
    if crs is not None:
        axes, points = ("lat", "lng"), points.copy()
        points[known] = np.fliplr(lon_lat(points[known], crs))
    return axes, [
        f"{field(name)},{first!r},{second!r}" if placed else f"{field(name)},,"
        for name, (first, second), placed in zip(names, points.tolist(), known, strict=True)
    ]


def outline_texts(space: Space) -> list[str]:
    """Each cell's outline as WKT, in full precision."""
    import shapely

    return list(shapely.to_wkt(space.polygons, rounding_precision=-1))


def outlines_from(texts: Iterable[str]) -> Any:
    """Undo `outline_texts`."""
    import shapely

    return shapely.from_wkt(list(texts), on_invalid="ignore")
