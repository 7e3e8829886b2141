"""Towns of over 15,000 people, from GeoNames. scripts/build_towns.py makes the table."""

from functools import cache
from typing import NamedTuple

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.geography.lines import Bounds
from cgmviz.paths import ASSETS

TABLE = ASSETS / "geography" / "towns.csv.gz"


class Towns(NamedTuple):
    """(n,) names, (n, 2) longitudes and latitudes, and (n,) numbers of inhabitants."""

    names: np.ndarray
    lon_lat: Floats
    people: Floats


def towns(bounds: Bounds) -> Towns:
    """The towns within `bounds`, largest first.

    >>> towns(Bounds(24.5, 60, 25.3, 60.4)).names[:2].tolist()
    ['Helsinki', 'Espoo']
    """
    names, lon_lat, people = _table()
    middle = (bounds.west + bounds.east) / 2
    lon, lat = (lon_lat[:, 0] - middle + 180) % 360 - 180 + middle, lon_lat[:, 1]
    inside = (
        (abs(lon - middle) < bounds.east - middle) & (bounds.south < lat) & (lat < bounds.north)
    )
    return Towns(names[inside], np.column_stack([lon, lat])[inside], people[inside])


@cache
def _table() -> Towns:
    import pandas as pd

    table = pd.read_csv(TABLE, keep_default_na=False)
    lon_lat, people = table[["lon", "lat"]].to_numpy(), 1000.0 * table["thousands"].to_numpy()
    return Towns(table["name"].to_numpy(), lon_lat, people)
