"""Parquet and GeoParquet."""

import json

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import shapely

from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import SHAPE, Table
from cgmviz.io.read.formats.typed import typed_table
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources.files import File

# Beside one null, long ids would become floats.
_EXACT = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}


def load(file: File, reading: Reading) -> list[Table]:
    with file.path.open("rb") as stream:
        about = pq.read_metadata(stream)
        groups = [about.row_group(group) for group in range(about.num_row_groups)]
        limits.check_table(file.name, sum(group.num_rows for group in groups), about.num_columns)
        size = sum(group.total_byte_size for group in groups)
        limits.check_bytes(f"The unpacked size of {file.name!r}", size, limits.MAX_UNPACKED_BYTES)
        # Repeated text stays shared, so that it cannot grow past the size checked above.
        flat = [column.path for column in about.schema if column.max_repetition_level == 0]
        flat = [name for name in flat if name in about.schema.to_arrow_schema().names]
        content = pq.ParquetFile(stream, read_dictionary=flat).read(flat, use_threads=False)
    size = sum(_expanded_size(chunk) for column in content.columns for chunk in column.chunks)
    limits.check_bytes(f"The text in {file.name!r}", size, limits.MAX_UNPACKED_BYTES)
    frame = content.to_pandas(ignore_metadata=True, types_mapper=_EXACT.get, use_threads=False)
    geo = json.loads((about.metadata or {}).get(b"geo", b"null"))
    if geo is None and any(isinstance(value, bytes) for value in frame.get("geometry", [])[:9]):
        geo = {
            "primary_column": "geometry",
            "columns": {"geometry": {"encoding": "WKB", "crs": None}},
        }
    if geo is None:
        return [typed_table(file.name, frame)]
    column = geo["columns"][geo["primary_column"]]
    if column["encoding"].upper() != "WKB":
        raise InputError(f"{file.name!r} must store its geometry as WKB. Export it that way.")
    binary = frame[geo["primary_column"]].astype(object)
    frame = frame.drop(columns=list(geo["columns"]), errors="ignore")
    frame[SHAPE] = shapely.from_wkb(binary.where(binary.notna(), None), on_invalid="fix")
    crs = column.get("crs", "OGC:CRS84")
    return [typed_table(file.name, frame, json.dumps(crs) if isinstance(crs, dict) else crs)]


def _expanded_size(chunk: pa.Array) -> int:
    """The bytes that shared text takes once every row has its own copy."""
    if not pa.types.is_dictionary(chunk.type) or pa.types.is_primitive(chunk.dictionary.type):
        return 0
    return int(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0)
