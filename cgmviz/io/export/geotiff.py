"""Frames on a grid as a GeoTIFF with a band for each time, and then any for low and for high."""

import base64
import json
import warnings
from pathlib import Path

import numpy as np

from cgmviz import progress
from cgmviz.io.export.record import KEY, Edited, Record
from cgmviz.io.export.values import Tables
from cgmviz.io.read.limits import MAX_PIXELS, check_size
from cgmviz.model import Lattice, Snapshots
from cgmviz.model.timeline import time_texts

MAX_FRAMES = 65_535
# A raster has no place for its cells' ids, their order or the mask of missing counts, so they go
# where viewers do not list them.
_CELLS = "cgmviz_cells"


def write(path: Path, frames: Snapshots, tables: Tables, record: Record) -> None:
    import rasterio

    lattice = frames.space.lattice
    assert lattice is not None
    (left, top), (width, height) = lattice.origin, lattice.step
    bands = [
        (time if name == "count" else f"{name} {time}", values)
        for name, table in tables.items()
        if name != "missing"
        for time, values in zip(time_texts(frames.times), table, strict=True)
    ]
    layout = {
        "driver": "GTiff",
        "height": lattice.shape[0],
        "width": lattice.shape[1],
        "count": len(bands),
        "dtype": "float64",
        "nodata": np.nan,
        "crs": frames.space.crs,
        "transform": rasterio.Affine(width, 0, left, 0, -height, top),
        "compress": "deflate",
        "interleave": "band",
        "bigtiff": "if_safer",
    }
    cells = {"ids": json.dumps(frames.space.ids), "slots": json.dumps(lattice.slots.tolist())}
    if record.filling:
        cells["missing"] = base64.b64encode(np.packbits(frames.missing).tobytes()).decode()
    # On a full disk GDAL would leave a cut-off file, and say nothing.
    with rasterio.MemoryFile() as memory:
        with memory.open(**layout) as raster:
            raster.update_tags(**{KEY: str(record), "TIFFTAG_IMAGEDESCRIPTION": record.source})
            raster.update_tags(**record.hints)
            raster.update_tags(ns=_CELLS, **cells)
            raster.descriptions = [label for label, _ in bands]
            for index, (_, values) in enumerate(bands):
                progress.report(index / len(bands))
                raster.write(lattice.raster(values), index + 1)
        path.write_bytes(memory.getbuffer())


def read(path: Path) -> Snapshots | None:
    import rasterio

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        raster = rasterio.open(path, driver="GTiff")
    with raster:
        if KEY not in raster.tags() or raster.width * raster.height > MAX_PIXELS:
            return None
        record, cells = Record.parse(raster.tags()[KEY]), raster.tags(ns=_CELLS)
        width, _, left, _, height, top = raster.transform[:6]
        grid = {"shape": list(raster.shape), "origin": [left, top], "step": [width, -height]}
        if grid != record.grid or not record.has_crs(
            raster.crs, raster.xy(*np.array(raster.shape) // 2)
        ):
            raise Edited("the raster was cut or reprojected")
        rows, cols = np.divmod(np.array(json.loads(cells["slots"])), raster.width)
        times = {
            band: label
            for band, label in zip(raster.indexes, raster.descriptions, strict=True)
            if not str(label).startswith(("low ", "high "))
        }
        check_size(len(rows), len(times))
        counts = []
        for band in times:
            values = raster.read(band, masked=True)
            if values.count() != len(rows):
                raise Edited("cells were added or masked")
            counts.append(values.astype(float).filled(np.nan)[rows, cols])
        lattice = Lattice(rows, cols, raster.shape, (left, top), (width, -height))
        space = record.space(json.loads(cells["ids"]), centres=lattice.centres)
        missing = _unpacked(cells["missing"], len(times), len(rows)) if record.filling else None
        return record.snapshots(np.array(counts), times.values(), space, missing)


def _unpacked(text: str, frames: int, cells: int) -> np.ndarray:
    bits = np.unpackbits(np.frombuffer(base64.b64decode(text), np.uint8))
    if not 0 <= len(bits) - frames * cells < 8:
        raise Edited("bands were added or removed")
    return bits[: frames * cells].reshape(frames, cells)
