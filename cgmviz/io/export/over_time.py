"""A GeoPackage's layer with a feature for each cell and time, which QGIS's time slider needs.

It is a view that joins the values to the layer of cells, so each outline is stored once.
"""

import sqlite3
from itertools import count, pairwise, repeat

import numpy as np
import pandas as pd

from cgmviz import progress
from cgmviz.arrays import Bools
from cgmviz.io.export.dates import as_dates
from cgmviz.io.export.record import Edited
from cgmviz.io.export.values import Tables
from cgmviz.model.timeline import Timeline, time_texts

LAYER = "over_time"
# With this prefix, that of extensions, GDAL does not list them as layers.
_TIMES, _VALUES = "gpkgext_cgmviz_times", "gpkgext_cgmviz_values"
_TICK = pd.Timedelta(milliseconds=1)


def add_layer(database: sqlite3.Connection, cells: str, line: Timeline, tables: Tables) -> None:
    """Add the layer beside the layer `cells`, whose keys count from 1."""
    times = line.times
    # The slider needs dates, so a numbered time has a column of its own beside them.
    number = "" if line.dated else "t.time AS time, "
    columns = [f"{name} {'BOOLEAN' if name == 'missing' else 'REAL'}" for name in tables]
    # A frame's values have the keys `first` to `last`, so that no index is needed to find them.
    database.executescript(f"""
        CREATE TABLE {_TIMES} (
            label TEXT, time REAL, start_time DATETIME, end_time DATETIME,
            first INTEGER, last INTEGER
        );
        CREATE TABLE {_VALUES} (fid INTEGER PRIMARY KEY, cell INTEGER, {", ".join(columns)});
        CREATE VIEW {LAYER} AS
            SELECT v.fid AS OGC_FID, c.geom AS geom, c.cell AS cell, t.start_time AS start_time,
                t.end_time AS end_time, {number}{", ".join(f"v.{one} AS {one}" for one in tables)}
            FROM {_TIMES} t
            JOIN {_VALUES} v ON v.fid BETWEEN t.first AND t.last
            JOIN {cells} c ON c.fid = v.cell;
        INSERT INTO gpkg_contents
            SELECT '{LAYER}', data_type, '{LAYER}', description, last_change,
                min_x, min_y, max_x, max_y, srs_id
            FROM gpkg_contents;
        INSERT INTO gpkg_geometry_columns
            SELECT '{LAYER}', column_name, geometry_type_name, srs_id, z, m
            FROM gpkg_geometry_columns;
    """)
    size, spans = tables["count"].shape[1], _spans(line)
    insert = f"INSERT INTO {_VALUES} VALUES ({', '.join(repeat('?', 2 + len(tables)))})"
    for index, label in enumerate(time_texts(times)):
        progress.report(index / len(times))
        first = index * size + 1
        during = (
            label,
            None if line.dated else times[index],
            *spans[index],
            first,
            first + size - 1,
        )
        database.execute(f"INSERT INTO {_TIMES} VALUES (?, ?, ?, ?, ?, ?)", during)
        values = (table[index].tolist() for table in tables.values())
        database.executemany(insert, zip(count(first), count(1), *values))
    database.commit()


def read_missing(database: sqlite3.Connection, labels: list[str], keys: np.ndarray) -> Bools:
    """The mask at the times with these `labels`, for the cells with these `keys`."""
    # A view could be made to run for ever.
    stored = "SELECT count(*) FROM sqlite_master WHERE rootpage > 0 AND name IN (?, ?)"
    if database.execute(stored, (_TIMES, _VALUES)).fetchone() != (2,):
        raise Edited("the marks of missing counts were removed")
    marked = f"""
        SELECT v.cell FROM {_VALUES} v, (SELECT * FROM {_TIMES} WHERE label = ? LIMIT 1) t
        WHERE v.fid BETWEEN t.first AND t.last AND v.missing
    """
    return np.array([np.isin(keys, database.execute(marked, [one]).fetchall()) for one in labels])


def _spans(line: Timeline) -> list[tuple[str, str]]:
    """Each frame's start and end. It lasts until the next, and the last as the one before it."""
    dates = as_dates(line.times, line)[0]
    last = dates[-1] - dates[-2] if len(dates) > 1 else pd.Timedelta(seconds=1)
    edges = [*dates, dates[-1] + last]
    # QGIS 3.22 shows two frames at once if one ends at the very instant that the next starts.
    return [(_text(start), _text(max(start, end - _TICK))) for start, end in pairwise(edges)]


def _text(time: pd.Timestamp) -> str:
    if time.tz is None:
        return str(time.isoformat(timespec="milliseconds"))
    return _text(time.tz_convert(None)) + "Z"
