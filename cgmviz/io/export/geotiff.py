"""Frames on a grid as a GeoTIFF with a band for each time."""

import json
import warnings
from pathlib import Path

import numpy as np

from cgmviz import progress
from cgmviz.io.export.cells import rasterised
from cgmviz.io.export.record import KEY, Edited, Record, time_texts
from cgmviz.io.limits import MAX_PIXELS, check_size
from cgmviz.model import Lattice, Snapshots, Space

MAX_FRAMES = 65_535
# A raster has no place for its cells' ids and order, so they go where viewers do not list them.
_CELLS = "cgmviz_cells"


def write(path: Path, frames: Snapshots, record: Record) -> None:
    import rasterio

    lattice = frames.space.lattice
    assert lattice is not None
    (left, top), (width, height) = lattice.origin, lattice.step
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        height=lattice.shape[0],
        width=lattice.shape[1],
        count=len(frames.times),
        dtype="float64",
        nodata=np.nan,
        crs=frames.space.crs,
        transform=rasterio.Affine(width, 0, left, 0, -height, top),
        compress="deflate",
        interleave="band",
        bigtiff="if_safer",
    ) as raster:
        raster.update_tags(**{KEY: str(record), "TIFFTAG_IMAGEDESCRIPTION": record.source})
        raster.update_tags(**record.hints)
        cells = {"ids": json.dumps(frames.space.ids), "slots": json.dumps(lattice.slots.tolist())}
        raster.update_tags(ns=_CELLS, **cells)
        raster.descriptions = time_texts(frames.times)
        for index, counts in enumerate(frames.counts):
            progress.report(index / len(frames.times))
            raster.write(rasterised(counts, lattice), index + 1)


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
        check_size(len(rows), raster.count)
        counts = []
        for band in raster.indexes:
            values = raster.read(band, masked=True)
            if values.count() != len(rows):
                raise Edited("cells were added or masked")
            counts.append(values.astype(float).filled(np.nan)[rows, cols])
        lattice = Lattice(rows, cols, raster.shape, (left, top), (width, -height))
        space = Space.from_lattice(lattice, record.crs, json.loads(cells["ids"]))
        return record.snapshots(np.array(counts), raster.descriptions, space)
