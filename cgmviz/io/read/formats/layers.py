"""Reads the layers of a vector file through GDAL."""

import warnings
from pathlib import Path

import pandas as pd
import pyogrio
import shapely

from cgmviz.io.read import limits
from cgmviz.io.read.content import SHAPE, Table
from cgmviz.io.read.formats.typed import typed_table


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
    if about["fid_column"] not in ("", "fid", *frame):
        frame[about["fid_column"]] = fids  # An id of the user's own that is the primary key.
    if outlines is not None:
        frame[SHAPE] = shapely.from_wkb(outlines, on_invalid="fix")
    return typed_table(name, frame, meta["crs"])
