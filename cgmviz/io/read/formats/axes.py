"""Places an array on the map by the coordinates of its rows and columns."""

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.io.read.content import Raster
from cgmviz.io.read.crs import across_antimeridian
from cgmviz.model.earth import LON_LAT


def place_on_axes(raster: Raster, x: Floats, y: Floats) -> bool:
    """Turn the raster north up and set its corner and step. False if the axes are uneven."""
    x = across_antimeridian(x) if raster.crs == LON_LAT else x
    cols, rows = np.argsort(x), np.argsort(-y)
    x, y = x[cols], y[rows]
    width, height = (float(np.ptp(axis)) / max(len(axis) - 1, 1) for axis in (x, y))
    width, height = width or height or 1.0, height or width or 1.0
    misses = [(x - x[0]) / width - np.arange(len(x)), (y[0] - y) / height - np.arange(len(y))]
    if not np.abs(np.concatenate(misses)).max() <= 0.02:
        return False
    raster.values = raster.values[:, rows[:, None], cols]
    raster.origin = (float(x[0]) - width / 2, float(y[0]) + height / 2)
    raster.step = (width, height)
    return True
