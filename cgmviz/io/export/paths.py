"""Journeys as a table, or as the GeoJSON lines that kepler.gl's trip layer plays."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.io.export.cells import lon_lat, place_fields
from cgmviz.io.export.destination import FilePath, draft_of, format_of
from cgmviz.io.export.spreadsheet import open_csv
from cgmviz.methods.interpolation import require
from cgmviz.methods.paths import Paths
from cgmviz.model import Space
from cgmviz.model.timeline import time_texts

# kepler.gl takes milliseconds since 1970 for a time only if they have 12 or 13 digits.
_EARLIEST, _LATEST = 1e11, 1e13
# Times that are not such dates are played from this one.
_NOMINAL = pd.Timestamp("2000-01-01")
_HOUR_MS = 3_600_000


def check_paths(path: FilePath, space: Space) -> None:
    """Raise the `InputError` that `write_paths` would, before any time goes into solving."""
    if format_of(path, _WRITERS) is _write_lines and space.crs is None:
        raise InputError(
            "GeoJSON holds longitudes and latitudes, but these cells have no CRS. Use CSV, or read "
            "the data with its crs."
        )


def write_paths(path: FilePath, paths: Paths) -> None:
    """Write inferred journeys to a file.

    Parameters
    ----------
    path : str or path-like
        With .csv, a row for each start and each move. With .geojson or .json, a line for each
        path, whose points are longitude, latitude, 0 and a time in milliseconds since 1970.
    paths : Paths
        What `result.paths()` or `series.paths()` gave.

    Raises
    ------
    InputError
        If the name has another ending, or GeoJSON is asked of cells with no CRS.
    """
    require(paths, Paths, "paths", "series.paths(1000)")
    check_paths(path, paths.space)
    with draft_of(path) as draft:
        _WRITERS[draft.suffix](draft, paths)


def _write_table(file: Path, paths: Paths) -> None:
    table, (axes, places) = paths.to_dataframe(), place_fields(paths.space)
    place_of = dict(zip(paths.space.ids, places, strict=True))
    rows = zip(table["path"], time_texts(pd.Index(table["time"])), table["cell"], strict=True)
    with open_csv(file, paths.space.ids) as output:
        output.write(f"path,time,cell,{axes[0]},{axes[1]},count\n")
        output.writelines(
            f"{path},{time},{place_of[cell]},{paths.people!r}\n" for path, time, cell in rows
        )


def _write_lines(file: Path, paths: Paths) -> None:
    space = paths.space
    assert space.crs is not None
    path, time, places = _corners(paths)
    degrees, (stamps, clock) = lon_lat(places, space.crs), _timestamps(paths, time)
    bounds = np.searchsorted(path, np.arange(len(paths) + 1))
    ends = paths.hops.cells_at(np.inf, paths.start)
    about = json.dumps({"journeys": "Inferred by cgmviz, not observed.", "times": clock})
    with file.open("w", encoding="utf-8") as output:
        output.write(f'{{"type": "FeatureCollection", "cgmviz": {about}, "features": [')
        for index in range(len(paths)):
            progress.report(index / len(paths))
            own = slice(*bounds[index : index + 2])
            # A line that crosses 180° goes on beyond it, rather than back round the globe.
            lon = np.unwrap(degrees[own, 0], period=360).round(7)
            points = zip(lon.tolist(), degrees[own, 1].tolist(), stamps[own].tolist(), strict=True)
            line = {"type": "LineString", "coordinates": [[x, y, 0, t] for x, y, t in points]}
            facts = {
                "path": index,
                "origin": space.ids[paths.start[index]],
                "destination": space.ids[ends[index]],
                "count": paths.people,
            }
            feature = {"type": "Feature", "properties": facts, "geometry": line}
            output.write("," * (index > 0) + "\n" + json.dumps(feature))
        output.write("\n]}\n")


def _corners(paths: Paths) -> tuple[Ints, Floats, Floats]:
    """The path, time and place of each change of velocity, and of each path's two ends."""
    legs, centres, everyone = paths.legs, paths.space.centres, np.arange(len(paths))
    velocities = legs.shifts(paths.space) / (legs.arrives - legs.departs)[:, None]
    last = 1 if paths.timeline is None else len(paths.timeline.times) - 1
    path = np.concatenate([legs.path, legs.path, everyone, everyone])
    time = np.concatenate([legs.departs, legs.arrives, np.repeat([0, last], len(paths))])
    changes = np.concatenate([velocities, -velocities, np.zeros((2 * len(paths), 2))])
    order = np.lexsort((time, path))
    path, time, velocity = path[order], time[order], changes[order].cumsum(axis=0)

    steps = np.diff(time, append=0).clip(0)[:, None] * velocity
    travelled = steps.cumsum(axis=0) - steps
    places = centres[paths.start[path]] + travelled - travelled[np.searchsorted(path, path)]
    new = np.diff(time, prepend=-1) != 0
    return path[new], time[new], places[new]


def _timestamps(paths: Paths, intervals: Floats) -> tuple[Ints, str]:
    """Milliseconds since 1970, and what they mean."""
    line, start = paths.timeline, _NOMINAL.timestamp() * 1000
    if line is None:
        stamps = start + intervals * _HOUR_MS
        return stamps.round().astype(np.int64), "Nominal: the interval lasts an hour."
    elapsed = np.interp(intervals, np.arange(len(line.offsets)), line.offsets)
    first = line.times[0]
    if line.dated and _EARLIEST <= first.timestamp() * 1e3 < _LATEST - line.offsets[-1] * 1e3:
        stamps = (first.timestamp() + elapsed) * 1000
        meaning = "UTC." if first.tz else "The data's own, with no zone."
    elif line.unit == "hour" and abs(first) * _HOUR_MS < start - _EARLIEST:
        stamps = start + (first + elapsed) * _HOUR_MS
        meaning = f"Nominal: the data's hours, counted from {_NOMINAL:%Y-%m-%d}."
    else:
        stamps = start + elapsed / line.step * _HOUR_MS
        meaning = f"Nominal: {line.labels[0]} is {_NOMINAL:%Y-%m-%d}, and a step lasts an hour."
    return stamps.round().astype(np.int64), meaning


_WRITERS = {".csv": _write_table, ".geojson": _write_lines, ".json": _write_lines}
