"""A simulated town whose people cross a river to work, by one of two bridges."""

from typing import Any

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.model import Snapshots, Space

_ROWS, _COLS = 22, 30
_MINUTES = np.arange(0, 61, 10)
_BRIDGE_ROWS = np.array([4.5, 17.5])
_WALKERS, _RESIDENTS = 24_000, 6
# Each cluster's x, y, spread and share of the people.
_HOMES = np.array([(5, 11, 2.2, 0.5), (7, 18, 1.6, 0.25), (4, 4, 1.6, 0.25)])
_WORKPLACES = np.array([(23, 12, 1.6, 0.7), (25, 5, 1.3, 0.3)])
_CELLS_A_MINUTE = 0.8


def river_town() -> Snapshots:
    """The river has no cells, and is a barrier. The bridges are routes at walking pace."""
    import shapely
    from scipy.spatial import KDTree

    whole = Space.grid(_ROWS, _COLS)
    dry = np.abs(whole.centres[:, 0] - _middle(whole.centres[:, 1])) > 1
    land, river = whole.subset(dry), shapely.union_all(whole.polygons[~dry]).simplify(0)
    middles = np.column_stack([_middle(_BRIDGE_ROWS), _BRIDGE_ROWS])
    bridges = middles[:, None] + [(-1.9, 0), (1.9, 0)]

    random = np.random.default_rng(2)
    home, work = _places(random, _HOMES, -1), _places(random, _WORKPLACES, 1)
    ways = np.array([np.stack(np.broadcast_arrays(home, *bridge, work), 1) for bridge in bridges])
    legs = np.linalg.norm(np.diff(ways, axis=2), axis=3)
    shorter = legs.sum(axis=2).argmin(axis=0), np.arange(_WALKERS)
    ways, legs = ways[shorter], legs[shorter]
    leaves = random.uniform(0, 1, _WALKERS) * (_MINUTES[-1] - legs.sum(axis=1) / _CELLS_A_MINUTE)
    nearest, counts = KDTree(land.centres), []
    for minute in _MINUTES:
        walked = (minute - leaves[:, None]) * _CELLS_A_MINUTE - (legs.cumsum(axis=1) - legs)
        places = home + np.einsum("wl,wlx->wx", (walked / legs).clip(0, 1), np.diff(ways, axis=1))
        counts.append(_RESIDENTS + np.bincount(nearest.query(places)[1], minlength=land.size))
    space = land.with_water(river).with_routes(shapely.linestrings(bridges), speedup=1)
    return Snapshots(counts, _MINUTES, space, time_unit="minute")


def river_banks() -> Any:
    """The two banks, each in a northern and a southern half."""
    import geopandas
    import shapely

    halves = {"North": (_ROWS / 2, _ROWS), "South": (0, _ROWS / 2)}
    quarters = {}
    for half, ends in halves.items():
        y = np.linspace(*ends, 12)
        for bank, x in (("west", 0), ("east", _COLS)):
            ring = [*zip(_middle(y), y, strict=True), (x, ends[1]), (x, ends[0])]
            quarters[f"{half}-{bank}"] = shapely.Polygon(ring)
    return geopandas.GeoDataFrame(geometry=geopandas.GeoSeries(quarters)).rename_axis("name")


def _middle(y: Floats) -> Floats:
    """Where the river runs."""
    return _COLS / 2 + 1.6 * np.sin(y / 3.5)


def _places(random: np.random.Generator, clusters: Floats, bank: int) -> Floats:
    chosen = clusters[random.choice(len(clusters), _WALKERS, p=clusters[:, 3])]
    x, y = (chosen[:, :2] + chosen[:, 2:3] * random.normal(size=(_WALKERS, 2))).T
    y = y.clip(0.1, _ROWS - 0.1)
    x = _middle(y) + bank * np.maximum(bank * (x - _middle(y)), 2)
    return np.column_stack([x.clip(0.1, _COLS - 0.1), y])
