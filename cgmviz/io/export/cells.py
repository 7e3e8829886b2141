"""Cells in the forms that several formats need."""

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.model import Lattice, Space, earth


def raster_size(space: Space) -> int:
    """The pixels of the cells' raster, if they have one. A few scattered cells can span many."""
    return 0 if space.lattice is None else space.lattice.shape[0] * space.lattice.shape[1]


def rasterised(counts: Floats, lattice: Lattice) -> Floats:
    """(..., n) counts as (..., rows, cols), with NaN where there is no cell."""
    raster = np.full((*counts.shape[:-1], *lattice.shape), np.nan)
    raster[..., lattice.rows, lattice.cols] = counts
    return raster


def lon_lat(centres: Floats, crs: str) -> Floats:
    """Places as web maps want them: WGS 84, with longitudes from -180 to 180, to a centimetre."""
    lon, lat = earth.transform(centres, crs, earth.LON_LAT).T
    return np.column_stack([(lon + 180) % 360 - 180, lat]).round(7)


def outline_texts(space: Space) -> list[str]:
    """Each cell's outline as WKT, in full precision."""
    import shapely

    return list(shapely.to_wkt(space.polygons, rounding_precision=-1))


def space_from_texts(outlines: list[str], crs: str | None, ids: list[str]) -> Space:
    """Undo `outline_texts`."""
    import shapely

    return Space.from_polygons(shapely.from_wkt(outlines, on_invalid="ignore"), crs, ids)
