"""The formats that frames are written in, chosen by a file's extension."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from cgmviz.errors import InputError
from cgmviz.io.export import geopackage, geotiff, netcdf, table
from cgmviz.io.export.cells import raster_size
from cgmviz.io.export.destination import FilePath, draft_of, format_of
from cgmviz.io.export.record import Record
from cgmviz.io.limits import MAX_PIXELS
from cgmviz.methods.base import Method
from cgmviz.methods.interpolation import require
from cgmviz.model import Snapshots, Space


@dataclass(frozen=True)
class Format:
    """`read` undoes `write`, and is only given files that begin with `signature`."""

    name: str
    write: Callable[[Path, Snapshots, Record], None]
    read: Callable[[Path], Snapshots | None]
    signature: bytes = b""
    max_frames: int = sys.maxsize
    raster: bool = False

    def obstacle(self, space: Space, frame_count: int) -> str | None:
        """Why such frames cannot be written in this format, if they cannot."""
        if self.raster and space.lattice is None:
            return f"A {self.name} holds a grid, but these cells are polygons. Use GeoPackage."
        if self.raster and raster_size(space) > MAX_PIXELS:
            return (
                f"A {self.name} is limited to {MAX_PIXELS:,} pixels, but these cells are scattered "
                "over more. Use GeoPackage, or coarsen the data."
            )
        if frame_count > self.max_frames:
            return (
                f"A {self.name} holds at most {self.max_frames:,} frames, but there are "
                f"{frame_count:,}. Use NetCDF or CSV."
            )
        return None


_GEOTIFF = Format("GeoTIFF", geotiff.write, geotiff.read, b"II", geotiff.MAX_FRAMES, raster=True)
FRAME_FORMATS = {
    ".csv": Format("CSV", table.write, table.read),
    ".gpkg": Format(
        "GeoPackage", geopackage.write, geopackage.read, b"SQLite", geopackage.MAX_FRAMES
    ),
    ".tif": _GEOTIFF,
    ".tiff": _GEOTIFF,
    ".nc": Format("NetCDF", netcdf.write, netcdf.read, b"\x89HDF"),
}


def check_frames(path: FilePath, space: Space, frame_count: int = 1) -> None:
    """Raise the `InputError` that `write_frames` would, before any time goes into solving."""
    if obstacle := format_of(path, FRAME_FORMATS).obstacle(space, frame_count):
        raise InputError(obstacle)


def write_frames(path: FilePath, frames: Snapshots, method: Method, credit: str = "") -> None:
    """Write the `frames` that `method` gave as .csv, .gpkg, .tif or .nc.

    The file keeps the CRS, the times, the method's settings, the frames' notes and the data's
    `credit`, and `cg.read` opens it again with no options.
    """
    require(frames, Snapshots, "frames", "Snapshots(series.frames(times), times, data.space)")
    require(method, Method, "method", "CTMC(q=0.01)")
    check_frames(path, frames.space, len(frames.times))
    with draft_of(path) as draft:
        FRAME_FORMATS[draft.suffix].write(draft, frames, Record.of(frames, method, credit))


def read_export(path: FilePath) -> Snapshots | None:
    """The frames that `write_frames` wrote, or None for a file that must be read as any other.

    That includes an export whose cells or layout have been edited since.
    """
    path = Path(path).resolve()
    kind = FRAME_FORMATS.get(path.suffix.lower())
    try:
        with path.open("rb") as file:
            if kind is None or not file.read(16).startswith(kind.signature):
                return None
        return kind.read(path)
    except (OSError, ValueError, LookupError, TypeError, RuntimeError):  # The last is pyogrio's.
        return None
