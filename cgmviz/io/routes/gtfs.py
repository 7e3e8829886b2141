"""A GTFS feed as a line from each stop to the next one that some trip serves.

See https://gtfs.org/documentation/schedule/reference/. Times play no part.
"""

from collections.abc import Sequence
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.io.read.content import SHAPE, Table
from cgmviz.io.read.formats import explained
from cgmviz.io.read.sources.files import File
from cgmviz.model.earth import LON_LAT
from cgmviz.text import listed

# Each file's columns: those that it must have, and those that it may.
_COLUMNS = {
    "routes.txt": (("route_id", "route_type"), ()),
    "trips.txt": (("route_id", "trip_id"), ("shape_id",)),
    "stops.txt": (("stop_id", "stop_lon", "stop_lat"), ("parent_station",)),
    "stop_times.txt": (("trip_id", "stop_id", "stop_sequence"), ("pickup_type", "drop_off_type")),
    "shapes.txt": (("shape_id", "shape_pt_lon", "shape_pt_lat", "shape_pt_sequence"), ()),
}
# On a loop a stop can match the wrong pass of its shape, which shows as a long way round.
_LONGEST_DETOUR = 4


def is_feed(files: Sequence[File]) -> bool:
    return len({_name(file) for file in files} & {*_COLUMNS, "agency.txt"}) >= 3


def load(files: Sequence[File], label: str) -> Table:
    import shapely

    named = {_name(file): file for file in files}
    if missing := [name for name in _COLUMNS if name not in (*named, "shapes.txt")]:
        raise InputError(f"The GTFS feed {label} lacks {listed(missing)}. Give the whole zip.")
    places = _places(_read(named["stops.txt"]))
    hops = _hops(_read(named["stop_times.txt"]), places.index)
    trips = _read(named["trips.txt"]).merge(_read(named["routes.txt"]), on="route_id")
    hops = hops.merge(trips.drop_duplicates("trip_id"), on="trip_id")
    ends = np.stack([places.to_numpy()[hops[end]] for end in ("start", "end")], axis=1)
    hops[["x0", "y0", "x1", "y1"]] = ends.reshape(-1, 4)
    wanted = ~hops.duplicated(["route_type", "x0", "y0", "x1", "y1"]).to_numpy()
    wanted &= (ends[:, 0] != ends[:, 1]).any(axis=1)
    if not wanted.any():
        raise InputError(
            f"No trip of the GTFS feed {label} calls at two stops that have a place. Check that "
            "its files are of one feed."
        )
    shapes = _shapes(_read(named["shapes.txt"])) if "shapes.txt" in named else {}
    hops, ends = hops[wanted], ends[wanted]
    lines = [
        shapely.linestrings(_along(shapes[shape], pair) if shape in shapes else pair)
        for shape, pair in zip(hops["shape_id"], ends, strict=True)
    ]
    return Table(
        label, pd.DataFrame({"route_type": list(hops["route_type"]), SHAPE: lines}), LON_LAT
    )


def _name(file: File) -> str:
    return PurePosixPath(file.name).name.lower()


def _read(file: File) -> pd.DataFrame:
    needed, optional = _COLUMNS[_name(file)]
    with explained(file):
        table = pd.read_csv(
            file.path,
            usecols=lambda name: name.strip() in (*needed, *optional),
            dtype=str,
            na_filter=False,
            index_col=False,
            skipinitialspace=True,
            encoding_errors="replace",
        ).rename(columns=str.strip)
    if missing := [name for name in needed if name not in table]:
        raise InputError(f"{file.name!r} lacks the columns {listed(missing)}, which GTFS requires.")
    return table.assign(**{name: "" for name in optional if name not in table}).astype("category")


def _numbers(column: pd.Series) -> Floats:
    values = pd.to_numeric(column.cat.categories, errors="coerce")
    return np.asarray(values, dtype=float)[column.cat.codes]


def _places(stops: pd.DataFrame) -> pd.DataFrame:
    """The longitude and latitude of each stop, or of the station whose platform it is."""
    xy = np.column_stack([_numbers(stops["stop_lon"]), _numbers(stops["stop_lat"])])
    own = pd.DataFrame(xy, stops["stop_id"].astype(str)).where(np.tile(xy.any(axis=1), (2, 1)).T)
    first = ~own.index.duplicated()
    stations = own[first].reindex(stops["parent_station"].astype(str)).set_axis(own.index)
    return stations[first].fillna(own[first]).dropna()


def _hops(calls: pd.DataFrame, stops: pd.Index) -> pd.DataFrame:
    """Each trip's consecutive stops, as positions in `stops`."""
    stop = stops.get_indexer(calls["stop_id"].cat.categories)[calls["stop_id"].cat.codes]
    passed = ((calls["pickup_type"] == "1") & (calls["drop_off_type"] == "1")).to_numpy()
    trip = calls["trip_id"].cat.codes.to_numpy()
    order = np.lexsort((_numbers(calls["stop_sequence"]), trip))
    order = order[((stop >= 0) & ~passed)[order]]
    same = trip[order[:-1]] == trip[order[1:]]
    before, after = order[:-1][same], order[1:][same]
    return pd.DataFrame(
        {"trip_id": calls["trip_id"].array[before], "start": stop[before], "end": stop[after]}
    )


def _shapes(points: pd.DataFrame) -> dict[str, Floats]:
    xy = np.column_stack([_numbers(points["shape_pt_lon"]), _numbers(points["shape_pt_lat"])])
    sequence, placed = _numbers(points["shape_pt_sequence"]), np.isfinite(xy.sum(axis=1))
    groups = points.groupby("shape_id", observed=True).indices
    ordered = {str(name): rows[np.argsort(sequence[rows])] for name, rows in groups.items()}
    return {name: xy[rows[placed[rows]]] for name, rows in ordered.items() if placed[rows].any()}


def _along(shape: Floats, ends: Floats) -> Floats:
    """The line between two stops, by the points of the trip's shape that lie between them."""
    first, last = (int(np.argmin(np.hypot(*(shape - end).T))) for end in ends)
    line = np.vstack([ends[:1], shape[first + 1 : last], ends[1:]])
    length = np.hypot(*np.diff(line, axis=0).T).sum()
    return line if length <= _LONGEST_DETOUR * np.hypot(*(ends[1] - ends[0])) else ends
