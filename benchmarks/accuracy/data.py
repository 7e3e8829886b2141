"""The real data that accuracy is measured on."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import cgmviz as cg
from cgmviz.arrays import Floats
from cgmviz.model import earth
from cgmviz.samples.helsinki import load

_FINNISH_GRID = "EPSG:3067"
_BIKE_CELL = 1000


def folder(name: str) -> Path:
    """Where the data set `name` is."""
    root = os.environ.get("CGMVIZ_TEST_DATA")
    if not root or not Path(root, name).is_dir():
        raise cg.InputError(
            f"Set CGMVIZ_TEST_DATA to the folder of real data, which holds {name}/. "
            "docs/accuracy.md lists the files."
        )
    return Path(root, name).resolve()


@cache
def helsinki(metres: int, day: str = "workdays") -> cg.Snapshots:
    os.environ["CGMVIZ_HELSINKI"] = str(folder("helsinki") / "Helsinki_dynpop_matrix.zip")
    return load(day) if metres == 250 else load(day).coarsen(metres)


@cache
def read(name: str) -> cg.Snapshots:
    """All the files of a data set, read with no options."""
    return cg.read(*sorted(folder(name).iterdir()))


def bike_departures() -> cg.Snapshots:
    """Where city-bike trips start, by hour of the day, on weekdays."""
    trips, space = _bike_trips()
    counts = np.zeros((24, space.size))
    np.add.at(counts, (trips["hour"], trips["origin"]), 1)
    return cg.Snapshots(counts, range(24), space, time_unit="hour")


def bike_morning(first_day: int = 1, last_day: int = 31) -> tuple[Floats, cg.Space]:
    """The trips from each cell to each other that start on weekdays from 06:00 to 09:59."""
    trips, space = _bike_trips()
    morning = trips[trips["hour"].between(6, 9) & trips["day"].between(first_day, last_day)]
    truth = np.zeros((space.size, space.size))
    np.add.at(truth, (morning["origin"], morning["destination"]), 1)
    return truth, space


@cache
def _bike_trips() -> tuple[pd.DataFrame, cg.Space]:
    """The weekday trips between listed stations, and the 1 km cells that have a station."""
    stations = pd.read_csv(folder("citybike") / "HSL_bike_stations.csv", index_col="ID")
    places = earth.transform(stations[["x", "y"]].to_numpy(), "EPSG:4326", _FINNISH_GRID)
    corners, cells = np.unique(places // _BIKE_CELL * _BIKE_CELL, axis=0, return_inverse=True)
    squares = shapely.box(*corners.T, *(corners + _BIKE_CELL).T)
    cell_of = pd.Series(cells.ravel(), stations.index)
    records = pd.read_csv(folder("citybike") / "2023-10.zip")
    start = pd.to_datetime(records["Departure"], format="ISO8601")
    trips = pd.DataFrame(
        {
            "day": start.dt.day,
            "hour": start.dt.hour,
            "origin": records["Departure station id"].map(cell_of),
            "destination": records["Return station id"].map(cell_of),
        }
    )
    trips = trips[start.dt.day_of_week < 5].dropna().astype(int)
    return trips, cg.Space.from_polygons(squares, _FINNISH_GRID)
