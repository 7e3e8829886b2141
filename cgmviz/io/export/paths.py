"""Journeys as a table, or as the GeoJSON lines that kepler.gl's trip layer plays."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.io.export.cells import lon_lat, place_fields
from cgmviz.io.export.dates import as_dates
from cgmviz.io.export.destination import FilePath, draft_of, format_of
from cgmviz.io.export.spreadsheet import open_csv
from cgmviz.methods.flows import ids_of
from cgmviz.methods.interpolation import require
from cgmviz.methods.paths import Paths
from cgmviz.model import Space, Timeline
from cgmviz.model.timeline import time_texts

# kepler.gl takes milliseconds since 1970 for a time only if they have 12 or 13 digits.
_EARLIEST, _LATEST = 1e8, 1e10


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
    space, table = paths.space, paths.to_dataframe()
    names = ids_of(np.arange(space.size + 1), space)
    axes, places = place_fields(names, np.vstack([space.centres, [np.nan, np.nan]]), space.crs)
    place_of = dict(zip(names, places, strict=True))
    rows = zip(table["path"], time_texts(pd.Index(table["time"])), table["cell"], strict=True)
    with open_csv(file, space.ids) as output:
        output.write(f"path,time,cell,{axes[0]},{axes[1]},count\n")
        output.writelines(
            f"{path},{time},{place_of[cell]},{paths.people!r}\n" for path, time, cell in rows
        )


def _write_lines(file: Path, paths: Paths) -> None:
    space, (path, time, places, _) = paths.space, paths.track()
    assert space.crs is not None
    degrees, (stamps, clock) = lon_lat(places, space.crs), _timestamps(paths, time)
    bounds = np.searchsorted(path, np.arange(len(paths) + 1))
    ends = [ids_of(cells, space) for cells in (paths.start, paths.hops.ends(paths.start))]
    about = json.dumps({"journeys": "Inferred by cgmviz, not observed.", "times": clock})
    with file.open("w", encoding="utf-8") as output:
        output.write(f'{{"type": "FeatureCollection", "cgmviz": {about}, "features": [')
        for done, index in enumerate(np.flatnonzero(np.diff(bounds) > 1).tolist()):
            progress.report(index / len(paths))
            own = slice(*bounds[index : index + 2])
            # A line that crosses 180° goes on beyond it, rather than back round the globe.
            lon = np.unwrap(degrees[own, 0], period=360).round(7)
            points = zip(lon.tolist(), degrees[own, 1].tolist(), stamps[own].tolist(), strict=True)
            line = {"type": "LineString", "coordinates": [[x, y, 0, t] for x, y, t in points]}
            facts = {
                "path": index,
                "origin": ends[0][index],
                "destination": ends[1][index],
                "count": paths.people,
            }
            feature = {"type": "Feature", "properties": facts, "geometry": line}
            output.write("," * (done > 0) + "\n" + json.dumps(feature))
        output.write("\n]}\n")


def _timestamps(paths: Paths, intervals: Floats) -> tuple[Ints, str]:
    """Milliseconds since 1970, and what they mean."""
    line = paths.timeline or Timeline.of([0, 1])
    first, seconds = line.times[0], line.offsets
    meaning = "UTC." if line.dated and first.tz else "The data's own, with no zone."
    if not (line.dated and _EARLIEST <= first.timestamp() < _LATEST - seconds[-1]):
        numbers = Timeline.of(seconds) if line.dated else line
        dates, meaning = as_dates(numbers.times, numbers, years=False)
        first, seconds = dates[0], np.asarray((dates - dates[0]).total_seconds())
    stamps = first.timestamp() + np.interp(intervals, np.arange(len(seconds)), seconds)
    return np.round(1000 * stamps).astype(np.int64), meaning


_WRITERS = {".csv": _write_table, ".geojson": _write_lines, ".json": _write_lines}
