"""Cells in the forms that several formats need."""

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


def place_fields(space: Space) -> tuple[tuple[str, str], list[str]]:
    """The names of two coordinates, and each cell's id and centre as CSV."""
    if space.crs is None:
        axes, places = ("x", "y"), space.centres
    else:
        axes, places = ("lat", "lng"), np.fliplr(lon_lat(space.centres, space.crs))
    return axes, [
        f"{field(name)},{first!r},{second!r}"
        for name, (first, second) in zip(space.ids, places.tolist(), strict=True)
    ]


def outline_texts(space: Space) -> list[str]:
    """Each cell's outline as WKT, in full precision."""
    import shapely

    return list(shapely.to_wkt(space.polygons, rounding_precision=-1))


def space_from_texts(outlines: list[str], crs: str | None, ids: list[str]) -> Space:
    """Undo `outline_texts`."""
    import shapely

    return Space.from_polygons(shapely.from_wkt(outlines, on_invalid="ignore"), crs, ids)
