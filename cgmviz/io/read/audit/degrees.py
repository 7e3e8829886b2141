"""Coordinates that have no CRS, and may be degrees."""

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.io.read.crs import fit_degrees, position_label
from cgmviz.io.read.options import Reading
from cgmviz.model.earth import LON_LAT

_PLAIN = "No CRS is given, so the coordinates are plain numbers and there is no basemap."


def check_plain(xy: Floats, reading: Reading) -> None:
    """Say that these coordinates are not on the Earth, and warn if they look as if they were."""
    x, y = xy.T
    # Plain grids start near 0 or count in whole and half steps, and would fit too.
    away = max(abs(x.min()), abs(y.min())) > 2
    numbered = bool((xy % 0.5 == 0).all()) and xy.min() >= 0 and len(xy) < 10_000
    middle, swapped = np.median(xy, axis=0), bool(reading.options.swap_xy)
    ways = {}
    if away and not numbered and fit_degrees(x, y):
        ways[f"Place it around {position_label(*middle)}"] = {"crs": LON_LAT}
    if away and not numbered and fit_degrees(y, x) and "swap_xy" in reading.found:
        label = f"Exchange them, to place it around {position_label(*middle[::-1])}"
        ways[label] = {"crs": LON_LAT, "swap_xy": not swapped}  # type: ignore[dict-item]
    if ways:
        reading.warn(f"{_PLAIN} They look like degrees, in which case distances are wrong.", ways)
    else:
        reading.note(f"{_PLAIN} To place them on the Earth, pass `crs`, such as 'EPSG:3035'.")
