"""An OpenStreetMap extract as its railways, roads, ferries, walls, waters and stations."""

import re
import tempfile
import warnings
from functools import reduce
from typing import Any

import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.read.content import SHAPE, Table
from cgmviz.io.read.sources.files import File
from cgmviz.model.earth import LON_LAT

RAILWAYS = ("rail", "metro", "tram", "light_rail", "monorail", "narrow_gauge", "funicular")
_ELEMENTS = {b"?xml", b"osm", b"note", b"meta", b"bound", b"bounds", b"node", b"way", b"nd", b"tag"}
_STATIONS = ("station", "halt", "stop", "tram_stop")


def is_extract(file: File) -> bool:
    return _is_binary(file) or bool(re.search(rb"<osm[\s>]", file.head()))


def load(file: File) -> Table:
    import pyogrio

    # GDAL takes XML for whatever its first elements suggest, and some formats name other files.
    elements = set(re.findall(rb"<([^\s/>]+)", file.head(4096).rpartition(b">")[0]))
    if not _is_binary(file) and not elements <= _ELEMENTS:
        raise InputError(f"{file.name!r} is not plain OpenStreetMap XML. Save it as .osm.pbf.")
    # A large extract's index would be written to the current folder.
    pyogrio.set_gdal_config_options({"CPL_TMPDIR": tempfile.gettempdir()})
    with file.isolated(".osm.pbf" if _is_binary(file) else ".osm") as path:
        lines = _layer(path, "lines", None)
        points = _layer(path, "points", "other_tags LIKE '%\"railway\"=>%'")
        waters = _layer(path, "multipolygons", "natural = 'water'")
    ways = [
        lines[key] if key in lines else _tag(lines, key)
        for key in ("railway", "highway", "waterway", "barrier", "route")
    ]
    points = points[_tag(points, "railway").isin(_STATIONS)]
    serves = pd.Series("rail", points.index, dtype=object)
    for kind in ("light_rail", "monorail", "subway", "tram"):
        serves[(_tag(points, kind) == "yes") | (_tag(points, "station") == kind)] = kind
    serves[_tag(points, "railway") == "tram_stop"] = "tram"
    kinds = reduce(lambda kind, other: kind.where(kind.fillna("") != "", other), ways)
    parts = [lines.assign(kind=kinds), points.assign(kind=serves), waters.assign(kind="water")]
    frame = pd.concat([part[["kind", "name", SHAPE]] for part in parts], ignore_index=True)
    return Table(file.name, frame[frame["kind"].fillna("") != ""], LON_LAT)


def _is_binary(file: File) -> bool:
    return file.head(15)[6:] == b"OSMHeader"


def _layer(path: Any, layer: str, where: str | None) -> pd.DataFrame:
    import pyogrio
    import shapely

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # An extract cuts rings open at its edge.
        meta, _, shapes, fields = pyogrio.raw.read(path, layer=layer, where=where)
    frame = pd.DataFrame(dict(zip(meta["fields"], fields, strict=True)))
    return frame.assign(**{SHAPE: shapely.from_wkb(shapes, on_invalid="ignore")})


def _tag(layer: pd.DataFrame, key: str) -> pd.Series:
    tags = layer["other_tags"].astype("string")
    return tags.str.extract(f'"{key}"=>"([^"]*)"')[0].fillna("").astype(object)
