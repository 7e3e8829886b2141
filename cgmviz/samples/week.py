"""A simulated week in San Francisco, as counted by sensors that sometimes fail.

Places are approximate, and their weights are guesses that make a plausible city.
"""

import numpy as np
import pandas as pd
from scipy.special import expit

from cgmviz.arrays import Floats
from cgmviz.model import Lattice, Snapshots, Space, earth

_CRS, _CELL_METRES = "EPSG:32610", 650.0
_PEOPLE = 850_000
_HOURS = pd.date_range("2024-04-08", periods=7 * 24, freq="h")  # From a Monday.
# No sensor reports through Wednesday's morning rush, or on Saturday afternoon.
_OUTAGES = (range(2 * 24 + 5, 2 * 24 + 11), range(5 * 24 + 14, 5 * 24 + 18))
_FAILED_SENSORS, _HOURS_DOWN = 40, (3, 13)
# Each cell strays from its expected count by about 2%, for a few hours at a time.
_STRAYING, _MEMORY = 0.02, 0.8

# Clockwise from Point Lobos, closed along the county line, in thousandths of a degree beyond
# 122° W and 37° N.
_SHORE_LON = (514, 505, 486, 477, 465, 442, 410, 393, 386, 383, 376, 357, 362, 380, 380, 502, 508)
_SHORE_LAT = (780, 788, 790, 811, 805, 808, 811, 796, 785, 765, 750, 729, 717, 722, 708, 708, 735)

# Longitude, latitude, radius in km, and the pull on residents, workers, visitors and night life.
_DISTRICTS = {
    "Financial District": (-122.401, 37.792, 0.6, 1, 24, 3, 2),
    "Union Square": (-122.411, 37.786, 0.6, 6, 7, 8, 6),
    "South of Market": (-122.402, 37.780, 0.7, 4, 10, 3, 5),
    "Mission Bay": (-122.392, 37.767, 0.6, 2, 5, 2, 2),
    "North Beach": (-122.412, 37.803, 0.6, 4, 2, 8, 5),
    "Marina": (-122.437, 37.799, 0.8, 5, 1, 3, 4),
    "Western Addition": (-122.436, 37.780, 0.9, 9, 2, 2, 2),
    "Mission": (-122.418, 37.757, 0.9, 11, 3, 5, 9),
    "Castro": (-122.436, 37.759, 0.8, 5, 1, 2, 4),
    "Parnassus": (-122.458, 37.763, 0.6, 3, 3, 1, 1),
    "Golden Gate Park": (-122.472, 37.769, 0.6, 0, 0.3, 8, 0),
    "Richmond": (-122.478, 37.780, 1.0, 9, 1, 1, 1),
    "Sunset": (-122.488, 37.749, 1.3, 14, 1, 2, 1),
    "Stonestown": (-122.476, 37.724, 0.7, 4, 3, 3, 0.5),
    "Excelsior": (-122.435, 37.722, 1.2, 13, 1, 1, 0.5),
    "Bayview": (-122.393, 37.730, 1.0, 7, 2, 0.5, 0.5),
}


def sensor_week() -> Snapshots:
    """The week as it was recorded: with two outages, and estimates where one sensor was down."""
    truth, random = true_week(), np.random.default_rng(2)
    missing = np.zeros(truth.counts.shape, dtype=bool)
    people = truth.counts.mean(axis=0)
    for cell in random.choice(len(people), _FAILED_SENSORS, False, people / people.sum()):
        start = random.integers(len(_HOURS))
        missing[start : start + random.integers(*_HOURS_DOWN), cell] = True
    data = Snapshots(truth.counts, truth.times, truth.space, missing=missing)
    return data.select(sorted(set(range(len(_HOURS))).difference(*_OUTAGES))).fill()


def true_week() -> Snapshots:
    """The same week with nothing missing, to hold estimates against."""
    space, random = _city(), np.random.default_rng(1)
    lon, lat, radius, *pulls = np.transpose(list(_DISTRICTS.values()))
    centres = earth.transform(np.column_stack([lon, lat]), earth.LON_LAT, _CRS)
    km = np.linalg.norm(centres[:, None] - space.centres, axis=2) / 1000
    # Heavier tails than a Gaussian's, so that the land between districts is not empty.
    spread = (1 + (km / radius[:, None]) ** 2 / 4) ** -3.0
    places = np.array(pulls) @ (spread / spread.sum(axis=1, keepdims=True))
    expected = _activities(random) @ (places / places.sum(axis=1, keepdims=True))
    counts, strays = [], random.normal(size=space.size)
    for shares in expected:
        strays = _MEMORY * strays + np.sqrt(1 - _MEMORY**2) * random.normal(size=space.size)
        weights = shares * np.exp(_STRAYING * strays)
        counts.append(random.multinomial(_PEOPLE, weights / weights.sum()))
    return Snapshots(counts, _HOURS, space)


def _activities(random: np.random.Generator) -> Floats:
    """The share of people at home, at work, out for the day and out for the night, by hour."""
    hours = np.arange(len(_HOURS))[:, None] - 24 * np.arange(7)

    def away(shares: list[float], leave: float, back: float) -> Floats:
        # No two days are quite alike.
        start, end = np.array([[leave], [back]]) + random.normal(0, 0.15, (2, 7))
        out = expit((hours - start) / 0.8) * expit((end - hours) / 1.0)
        return np.asarray(out @ (shares * random.normal(1, 0.05, 7)))

    work = away([0.36, 0.4, 0.4, 0.39, 0.31, 0.06, 0.04], 8, 17.5)
    day = away([0.06, 0.06, 0.06, 0.07, 0.08, 0.3, 0.27], 11, 17)
    night = away([0.04, 0.05, 0.06, 0.08, 0.16, 0.18, 0.05], 19, 23.5)
    return np.column_stack([1 - work - day - night, work, day, night])


def _city() -> Space:
    import shapely

    degrees = np.column_stack([-122 - np.divide(_SHORE_LON, 1e3), 37 + np.divide(_SHORE_LAT, 1e3)])
    land = shapely.Polygon(earth.transform(degrees, earth.LON_LAT, _CRS))
    left, bottom, right, top = np.floor(np.divide(land.bounds, _CELL_METRES))
    x, y = (np.mgrid[left : right + 1, bottom : top + 1] + 0.5) * _CELL_METRES
    inside = shapely.contains_xy(land, x, y)
    lattice = Lattice.fit(x[inside], y[inside], (_CELL_METRES, _CELL_METRES))
    assert lattice is not None
    return Space.from_lattice(lattice.subset(np.argsort(lattice.slots)), _CRS)
