"""A simulated working day round Tokyo Bay, on land only.

People live along the railways, and commuters make timed trips to work and back. No method's own
model plays a part. Places are approximate, and their weights are guesses that make a plausible
city.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import ndimage
from scipy.spatial.distance import cdist

from cgmviz import geography
from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.model import Lattice, Snapshots, Space, earth
from cgmviz.model.shapes import Features

# Japan's plane zone IX, whose north is the map's north at Tokyo.
_CRS = "EPSG:6677"
_CORNER, _CELL_METRES, _SHAPE = (-34_500.0, -7_500.0), 1500.0, (44, 44)
_BOUNDS = geography.Bounds(139.3, 35.2, 140.3, 36.1)
# The app coarsens data of over 1,000 cells, and a barycenter of more would keep people waiting.
_CELLS = 990
_PEOPLE, _COMMUTING_SHARE, _AGENTS = 26_000_000, 0.36, 60_000
_TOKYO_STATION = (139.767, 35.681)
_COMMUTE_KM, _TRAIN_KMH, _WALK_HOURS = 17.0, 28.0, 0.2

# Longitude, latitude, radius in km, and pull on workers.
_WORKPLACES = {
    "Marunouchi": (139.765, 35.682, 1.4, 26),
    "Toranomon": (139.742, 35.662, 1.6, 12),
    "Shinjuku": (139.699, 35.690, 1.4, 12),
    "Shibuya": (139.702, 35.659, 1.2, 7),
    "Ikebukuro": (139.711, 35.730, 1.2, 5),
    "Ueno": (139.777, 35.712, 1.4, 5),
    "Shinagawa": (139.735, 35.626, 1.4, 7),
    "Kawasaki": (139.698, 35.531, 1.5, 4),
    "Yokohama": (139.624, 35.458, 1.6, 10),
    "Omiya": (139.630, 35.895, 1.5, 2.5),
    "Makuhari": (140.045, 35.655, 1.3, 1.5),
    "Chiba": (140.115, 35.610, 1.5, 3),
    "Kisarazu": (139.930, 35.382, 1.4, 0.4),
}
# Each line's stops beyond Tokyo Station.
_RAILWAYS = {
    "Tokaido": [(139.735, 35.626), (139.698, 35.531), (139.622, 35.466), (139.56, 35.39)],
    "Toyoko": [(139.702, 35.659), (139.659, 35.576), (139.622, 35.466), (139.62, 35.38)],
    "Den-en-toshi": [(139.702, 35.659), (139.612, 35.601), (139.50, 35.53)],
    "Odakyu": [(139.699, 35.690), (139.568, 35.621), (139.49, 35.60)],
    "Chuo": [(139.699, 35.690), (139.58, 35.703), (139.48, 35.70)],
    "Tojo": [(139.711, 35.730), (139.61, 35.79), (139.53, 35.855)],
    "Tohoku": [(139.72, 35.778), (139.657, 35.859), (139.625, 35.905)],
    "Isesaki": [(139.805, 35.749), (139.803, 35.828), (139.79, 35.895)],
    "Joban": [(139.805, 35.749), (139.90, 35.785), (139.975, 35.865)],
    "Hokuso": [(139.87, 35.755), (140.0, 35.778), (140.06, 35.79)],
    "Sobu": [(139.907, 35.729), (139.985, 35.702), (140.113, 35.613), (140.15, 35.60)],
    "Uchibo": [(139.98, 35.70), (140.12, 35.61), (140.10, 35.52), (139.99, 35.45), (139.92, 35.37)],
}
# The lines that `with_railways` lays.
_TRUNK_LINES = ("Tokaido", "Den-en-toshi", "Chuo", "Tohoku", "Joban", "Sobu")
_RAIL_SPEEDUP = 6
# Each district is the ground that is nearest to its point.
_DISTRICTS = {
    "Centre": (139.760, 35.675),
    "Shinjuku": (139.670, 35.690),
    "Itabashi": (139.700, 35.775),
    "Adachi": (139.820, 35.770),
    "Edogawa": (139.870, 35.690),
    "Ota": (139.715, 35.580),
    "Kawasaki": (139.600, 35.580),
    "Yokohama": (139.610, 35.450),
    "Tama": (139.540, 35.700),
    "Saitama": (139.640, 35.870),
    "Kashiwa": (139.950, 35.840),
    "Funabashi": (140.000, 35.720),
    "Chiba": (140.110, 35.580),
}


def tokyo_bay() -> Snapshots:
    """The counts at each full hour, from 00:00 to 23:00: the same on every call."""
    rows, cols = np.indices(_SHAPE).reshape(2, -1)
    slots = Lattice(rows, cols, _SHAPE, _CORNER, (_CELL_METRES, _CELL_METRES))
    lon_lat = earth.transform(slots.centres, _CRS, earth.LON_LAT)
    km = np.column_stack([cols + 0.5, rows + 0.5]) * _CELL_METRES / 1000
    random = np.random.default_rng(2020)
    density = _density(km) * random.lognormal(0, 0.1, len(km))
    kept = _built_up(density * geography.on_land(lon_lat, _BOUNDS))
    residents = np.rint(_PEOPLE * density[kept] / density[kept].sum())
    counts = residents + _commuting(random, km[kept], residents, _nearest_cells(kept))
    space = Space.from_lattice(slots.subset(kept), _CRS)
    return Snapshots(counts, range(24), space, time_unit="hour")


def with_railways(data: Snapshots) -> Snapshots:
    """The same day with a few invented lines as routes, which are boarded anywhere."""
    import shapely

    lines = [shapely.LineString([_TOKYO_STATION, *_RAILWAYS[name]]) for name in _TRUNK_LINES]
    kinds = pd.DataFrame({"kind": ["invented rail"] * len(lines)})
    return data.with_routes(Features(np.array(lines), kinds, earth.LON_LAT), _RAIL_SPEEDUP)


def districts_of(space: Space) -> Any:
    """Invented districts made of whole cells, named after the places that they lie round."""
    import geopandas

    points = earth.transform(np.array(list(_DISTRICTS.values())), earth.LON_LAT, _CRS)
    nearest = cdist(space.centres, points).argmin(axis=1)
    cells = geopandas.GeoDataFrame({"name": nearest}, geometry=space.polygons.copy(), crs=_CRS)
    return cells.dissolve("name").rename(index=dict(enumerate(_DISTRICTS)))


def _km(lon_lat: list[tuple[float, float]] | Floats) -> Floats:
    """Places as kilometres east and south of the grid's corner."""
    return (earth.transform(np.array(lon_lat), earth.LON_LAT, _CRS) - _CORNER) / (1000, -1000)


def _density(km: Floats) -> Floats:
    """Homes thin out away from the centre and the railways, and offices displace them downtown."""
    import shapely

    lines = shapely.MultiLineString([[_TOKYO_STATION, *stops] for stops in _RAILWAYS.values()])
    to_railway = shapely.distance(shapely.transform(lines, _km), shapely.points(km))
    to_centre = np.linalg.norm(km - _km([_TOKYO_STATION]), axis=1)
    suburbs = 0.8 * np.exp(-((to_centre / 19) ** 2))
    corridors = np.exp(-((to_railway / 3.2) ** 2) - to_centre / 38)
    return np.asarray((suburbs + corridors) * (1 - 0.8 * np.exp(-((to_centre / 5.5) ** 2))))


def _built_up(density: Floats) -> Bools:
    """The densest cells that hang together."""
    dense = density >= np.sort(density)[-_CELLS]
    pieces = ndimage.label(dense.reshape(_SHAPE))[0].ravel()
    return np.asarray(pieces == np.bincount(pieces[dense]).argmax())


def _nearest_cells(kept: Bools) -> Ints:
    """For each slot of the grid, the nearest cell. Trips across the bay thus keep to its shore."""
    rows, cols = ndimage.distance_transform_edt(~kept.reshape(_SHAPE), return_indices=True)[1]
    return np.asarray((np.cumsum(kept) - 1).reshape(_SHAPE)[rows, cols])


def _commuting(random: np.random.Generator, km: Floats, residents: Floats, nearest: Ints) -> Floats:
    """The (24, n) people that commuting adds to each cell, or takes from it."""
    table = np.array(list(_WORKPLACES.values()))
    places, radius, pull = _km(table[:, :2]), table[:, 2], table[:, 3]
    # Evenly spaced draws give each cell its due share of commuters.
    draws = (np.arange(_AGENTS) + 0.5) / _AGENTS
    home = np.searchsorted(np.cumsum(residents) / residents.sum(), draws)
    odds = np.cumsum(pull * np.exp(-cdist(km, places) / _COMMUTE_KM), axis=1)
    work = ((odds / odds[:, -1:])[home] < random.random((_AGENTS, 1))).sum(axis=1)
    trip = places[work] + radius[work, None] * random.normal(size=(_AGENTS, 2)) - km[home]
    hours = (_WALK_HOURS + np.hypot(*trip.T) / _TRAIN_KMH) * random.lognormal(0, 0.15, _AGENTS)
    arrives = random.normal(8.8, 0.7, _AGENTS).clip(6.5, 12)
    leaves = (arrives + random.normal(9.6, 1.2, _AGENTS)).clip(13, 22)

    counts = np.zeros((24, len(km)))
    for hour in range(24):
        done = np.minimum(1 + np.minimum(hour - arrives, leaves - hour) / hours, 1)
        away = np.flatnonzero(done > 0)
        place = km[home[away]] + done[away, None] * trip[away]
        cols, rows = (place * 1000 / _CELL_METRES).astype(np.intp).clip(0, _SHAPE[0] - 1).T
        for cells, sign in ((nearest[rows, cols], 1), (home[away], -1)):
            counts[hour] += sign * np.bincount(cells, minlength=len(km))
    return counts * round(_PEOPLE * _COMMUTING_SHARE / _AGENTS)
