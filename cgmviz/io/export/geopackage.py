"""Frames as a GeoPackage layer with a polygon for each cell and a column for each time."""

import sqlite3
import warnings
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

import numpy as np

from cgmviz.io.export import over_time
from cgmviz.io.export.destination import as_write_errors
from cgmviz.io.export.layers import write_layer
from cgmviz.io.export.record import KEY, Record
from cgmviz.io.export.values import Tables
from cgmviz.io.read.crs import safe_crs
from cgmviz.io.read.limits import check_size
from cgmviz.model import Snapshots, Space
from cgmviz.model.network.terrain import Terrain
from cgmviz.model.timeline import time_texts

# SQLite allows 2,000 columns, of which the key, the outline and the id take three.
MAX_FRAMES = 1_997
_LAYER = "frames"


def write(path: Path, frames: Snapshots, tables: Tables, record: Record) -> None:
    space = frames.space
    columns = {"cell": np.array(space.ids, dtype=object)}
    columns |= zip(time_texts(frames.times), frames.counts, strict=True)
    about = {KEY: str(record), "DESCRIPTION": record.source}
    write_layer(path, _LAYER, space.polygons, columns, space.crs, about)
    with as_write_errors(sqlite3.OperationalError), closing(sqlite3.connect(path)) as database:
        over_time.add_layer(database, _LAYER, frames.timeline, tables)


def read(path: Path) -> Snapshots | None:
    import pyogrio.raw
    import shapely

    if not _has_record(path):
        return None
    # Given a path, pyogrio would take what precedes a "!" for the name of an archive.
    content = path.read_bytes()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*non conformant file extension")
        info = pyogrio.read_info(content, layer=_LAYER)
        check_size(info["features"], len(info["fields"]) - 1)
        text = info["layer_metadata"][KEY]
        about, keys, outlines, values = pyogrio.raw.read(content, layer=_LAYER, return_fids=True)
    columns = dict(zip(about["fields"], values, strict=True))
    record, shapes = Record.parse(text), shapely.from_wkb(outlines)
    kept = record.has_crs(about["crs"], shapely.get_coordinates(shapes[0])[0])
    space = Space.from_polygons(
        shapes, record.crs if kept else safe_crs(about["crs"]), columns.pop("cell")
    ).on(Terrain.restored(record.terrain), record.crs)
    with _opened(path) as database:
        missing = over_time.read_missing(database, list(columns), keys) if record.filling else None
    return record.snapshots(np.array(list(columns.values())), list(columns), space, missing)


def _opened(path: Path) -> closing[sqlite3.Connection]:
    # SQLite refuses the authority that `as_uri` gives a Windows share.
    uri = f"file:///{quote(path.as_posix().removeprefix('/'))}?immutable=1"
    return closing(sqlite3.connect(uri, uri=True))


def _has_record(path: Path) -> bool:
    """Whether the file has a record and no layer but its own, found without loading it."""
    layers = f"select count(*) from gpkg_contents where table_name != '{over_time.LAYER}'"
    query = f"select ({layers}) from gpkg_metadata where instr(metadata, ?)"
    with _opened(path) as database:
        return database.execute(query, [f'key="{KEY}"']).fetchone() == (1,)
