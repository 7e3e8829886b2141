"""GeoPackage."""

import re
import sqlite3
from contextlib import closing
from typing import Any
from urllib.parse import quote

from cgmviz.errors import InputError
from cgmviz.io.read.content import Table
from cgmviz.io.read.formats.layers import read_layer
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources.files import File

# SQLite takes a name bare, or in any of four kinds of quotes.
_NAME = r"""(?:"(?:[^"]|"")+"|'(?:[^']|'')+'|`[^`]+`|\[[^\]]+\]|\w+\b)"""
_SPATIAL_INDEX = re.compile(
    rf"CREATE\s+VIRTUAL\s+TABLE\s+(?:IF\s+NOT\s+EXISTS\s+)?{_NAME}\s*USING\s+"
    rf"""["'`\[]?rtree(?:_i32)?["'`\]]?\s*\(\s*{_NAME}(?:\s*,\s*{_NAME})*\s*\)\s*;?""",
    re.IGNORECASE,
)


def load(file: File, reading: Reading) -> list[Table]:
    check_self_contained(file)
    layers = _stored_layers(file)
    with file.isolated(".gpkg") as path:
        return [
            read_layer(path, f"{file.name}:{layer}" if len(layers) > 1 else file.name, layer)
            for layer in layers
        ]


def _query(file: File, statement: str) -> list[Any]:
    # SQLite refuses a host, so a Windows share such as //server/data goes in the address's path.
    address = (
        f"file:///{quote(file.path.absolute().as_posix().removeprefix('/'))}?mode=ro&immutable=1"
    )
    with closing(sqlite3.connect(address, uri=True)) as database:
        return database.execute(statement).fetchall()


def check_self_contained(file: File) -> None:
    """Refuse virtual tables, which could read other files, and views in place of the catalogue."""
    for name, kind, page, sql in _query(
        file, "SELECT name, type, rootpage, sql FROM sqlite_master"
    ):
        virtual = kind == "table" and not page and not _SPATIAL_INDEX.fullmatch(str(sql))
        if virtual or (kind == "view" and name.lower().startswith("gpkg_")):
            raise InputError(
                f"{file.name!r} must hold its own data, but {name!r} is a virtual table, which "
                "may draw on other files. Export the layer to a new GeoPackage."
            )


def _stored_layers(file: File) -> list[str]:
    stored = {name for (name,) in _query(file, "SELECT name FROM sqlite_master WHERE rootpage > 0")}
    query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
    listed = _query(file, query) if "gpkg_contents" in stored else []
    layers = [name for (name,) in listed if name in stored and name != "layer_styles"]
    if not layers:
        raise InputError(
            f"{file.name!r} has no stored layer of features. Export a layer to a GeoPackage, or a "
            "raster to GeoTIFF."
        )
    return layers
