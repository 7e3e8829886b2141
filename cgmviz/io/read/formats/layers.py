"""Vector files that GDAL reads: Shapefile and FlatGeobuf, and the layers of others."""

import warnings
from pathlib import Path

import pandas as pd
import pyogrio
import shapely

from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import SHAPE, Table, as_text, rounded_ids
from cgmviz.io.read.formats.decoding import decode, encoding_of
from cgmviz.io.read.formats.typed import typed_table
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources.files import File


def load(file: File, reading: Reading) -> list[Table]:
    # GDAL offers a file's start to its text drivers too, and they stop at the first zero byte.
    # In FlatGeobuf that is the signature's last, or the top of the header's size after it.
    if 0 not in file.head(12):
        raise InputError(f"{file.name!r} has a damaged header. Download or export it again.")
    if file.head().startswith(b"fgb"):
        with file.isolated(".fgb") as path:
            return [read_layer(path, file.name, None)]
    if missing := [suffix for suffix in (".dbf", ".shx") if suffix not in file.companions]:
        raise InputError(
            f"A Shapefile comes in parts, but {file.name!r} lacks its {' and '.join(missing)}. "
            "Add all the files of that name, or a zip of them."
        )
    with file.isolated(".shp", ".dbf", ".shx", ".cpg") as path:
        encoding = reading.options.encoding
        # GDAL promises UTF-8 where it understands the code page, and "System" names none.
        if ".cpg" not in file.companions or pyogrio.read_info(path)["encoding"] != "UTF-8":
            attributes = file.companions[".dbf"].read_bytes()
            records = attributes[int.from_bytes(attributes[8:10], "little") :]
            encoding = encoding_of(records.replace(b"\0", b" "), file.name, reading)
        table = read_layer(path, file.name, None, encoding)
    if ".prj" in file.companions:
        table.crs = decode(file.companions[".prj"].read_bytes(), file.name, reading)
    return [table]


def read_layer(
    path: Path | str, name: str, layer: str | None, encoding: str | None = None
) -> Table:
    """One layer. GDAL must not see a file that has not been checked to be what it claims."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL's remarks on rings and versions; repairs get notes.
        about = pyogrio.read_info(path, layer=layer, encoding=encoding)
        limits.check_table(name, about["features"], len(about["fields"]) + 1)
        meta, fids, outlines, fields = pyogrio.raw.read(
            path, layer=layer, encoding=encoding, return_fids=True, datetime_as_string=True
        )
    frame = pd.DataFrame(dict(zip(meta["fields"], fields, strict=True)), index=range(len(fids)))
    for key in rounded_ids(frame):
        known = frame[key].notna()
        exact = pyogrio.raw.read(path, layer=layer, columns=[key], fids=fids[known])[3][0]
        frame[key] = pd.Series(list(map(as_text, exact.tolist())), frame.index[known])
    if about["fid_column"] not in ("", "fid", *frame):
        frame[about["fid_column"]] = fids  # An id of the user's own that is the primary key.
    if outlines is not None:
        frame[SHAPE] = shapely.from_wkb(outlines, on_invalid="fix")
    return typed_table(name, frame, meta["crs"])
