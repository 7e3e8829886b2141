"""Reads shapes, such as routes, barriers and zones, from vector files, GTFS and OpenStreetMap."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.read.content import SHAPE, Table
from cgmviz.io.read.crs import safe_crs
from cgmviz.io.read.formats import explained, load
from cgmviz.io.read.formats.sheets import laid_out
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources.files import File, NamedBytes, gather
from cgmviz.io.routes import gtfs, markup, osm
from cgmviz.model.earth import LON_LAT
from cgmviz.model.shapes import Features, moved

FORMS = "GeoJSON, GeoPackage, Shapefile, KML, GPX, a GTFS feed or an OpenStreetMap extract"
_WKT = re.compile(r"(MULTI)?(POINT|LINESTRING|POLYGON)[ ZM]*\(", re.IGNORECASE)


def read_features(source: Any) -> Features:
    """The shapes in a file, folder or upload, or in a list of those that belong together."""
    sources = list(source) if isinstance(source, list | tuple) else [source]
    first = sources[0]
    label = repr(first.name if isinstance(first, NamedBytes) else Path(first).name)
    with tempfile.TemporaryDirectory(prefix="cgmviz-") as folder:
        files = gather(sources, Path(folder))
        if gtfs.is_feed(files):
            return _joined([gtfs.load(files, label)], label, nonstop=True)
        usual = osm.RAILWAYS if any(map(osm.is_extract, files)) else None
        return _joined([table for file in files for table in _tables(file)], label, usual=usual)


def _tables(file: File) -> list[Table]:
    with explained(file):
        if osm.is_extract(file):
            return [osm.load(file)]
        if markup.is_drawing(file):
            return [markup.load(file)]
    reading = Reading()
    items = laid_out(load(file, reading), reading)
    return [_with_wkt(item) for item in items if isinstance(item, Table)]


def _with_wkt(table: Table) -> Table:
    import shapely

    for column in [] if table.has_shapes else table.columns:
        if any(map(_WKT.match, table.sample(column))):
            texts = table.frame.pop(column).to_numpy(object)
            table.frame[SHAPE] = shapely.from_wkt(texts, on_invalid="ignore")
            break
    return table


def _joined(tables: Sequence[Table], label: str, **about: Any) -> Features:
    """All layers as one, in the CRS of the first."""
    import shapely

    tables = [one for one in tables if one.has_shapes and one.frame[SHAPE].notna().any()]
    if not tables:
        raise InputError(f"There are no points, lines or polygons in {label}. Give {FORMS}.")
    systems = [safe_crs(table.crs) for table in tables]
    crs, frames = next(filter(None, systems), None), []
    for table, own in zip(tables, systems, strict=True):
        frame = table.frame.assign(**{SHAPE: moved(table.frame[SHAPE].to_numpy(), own, crs)})
        layer = Path(table.name.rpartition(":")[2]).stem
        frames.append(frame.assign(**{"layer name": layer}) if len(tables) > 1 else frame)
    whole = pd.concat(frames, ignore_index=True)
    shapes = whole.pop(SHAPE).to_numpy(object)
    # Text such as WKT has no place for a CRS.
    if crs is None and (abs(shapely.get_coordinates(shapes)) <= (360, 90)).all():
        crs = LON_LAT
    return Features(shapes, whole, crs, label, from_file=True, **about)
