"""The formats that frames are written in, chosen by a file's extension."""

import sqlite3
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.io.export import geopackage, geotiff, netcdf, table
from cgmviz.io.export.cells import raster_size
from cgmviz.io.export.destination import FilePath, draft_of, format_of
from cgmviz.io.export.record import Edited, Record
from cgmviz.io.export.values import BandEnds, Tables, value_tables
from cgmviz.io.export.window import MAX_TIMES
from cgmviz.io.read.limits import MAX_PIXELS
from cgmviz.methods.base import Method
from cgmviz.methods.interpolation import require
from cgmviz.model import Snapshots, Space

# They are held in memory, several times over while a file is written.
MAX_VALUES = 100_000_000


@dataclass(frozen=True)
class Format:
    """`read` undoes `write`, and is only given files that begin with `signature`."""

    name: str
    write: Callable[[Path, Snapshots, Tables, Record], None]
    read: Callable[[Path], Snapshots | None]
    signature: bytes = b""
    max_frames: int = sys.maxsize
    raster: bool = False

    def obstacle(self, space: Space, frame_count: int, band: bool = False) -> str | None:
        """Why such frames cannot be written in this format, if they cannot."""
        if too_many := _too_many(space, frame_count, band):
            return too_many
        if self.raster and space.lattice is None:
            return f"A {self.name} holds a grid, but these cells are polygons. Use GeoPackage."
        if self.raster and raster_size(space) > MAX_PIXELS:
            return (
                f"A {self.name} is limited to {MAX_PIXELS:,} pixels, but these cells are scattered "
                "over more. Use GeoPackage, or coarsen the data."
            )
        # In a raster, low and high count as frames.
        most = self.max_frames // (3 if band and self.raster else 1)
        if frame_count > most:
            return (
                f"A {self.name} holds at most {most:,} frames, but there are "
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


def check_frame_count(space: Space, frame_count: int, band: bool = False) -> None:
    """Refuse more frames than any format takes."""
    if too_many := _too_many(space, frame_count, band):
        raise InputError(too_many)


def _too_many(space: Space, frame_count: int, band: bool) -> str | None:
    most = min(MAX_VALUES // (space.size * (3 if band else 1)), MAX_TIMES)
    if frame_count <= most:
        return None
    return (
        f"An export of {space.size:,} cells{' with low and high' * band} is limited to {most:,} "
        f"frames, but this one has at least {frame_count:,}. Take fewer frames, a shorter window "
        "or coarser cells."
    )


def check_frames(path: FilePath, space: Space, frame_count: int = 1, *, band: bool = False) -> None:
    """Raise the `InputError` that `write_frames` would, before any time goes into solving."""
    if obstacle := format_of(path, FRAME_FORMATS).obstacle(space, frame_count, band):
        raise InputError(obstacle)


def write_frames(
    path: FilePath,
    frames: Snapshots,
    method: Method,
    credit: str = "",
    *,
    band: tuple[Floats, Floats, float] | None = None,
) -> None:
    """Write estimated counts to a file that `cg.read` opens again with no options.

    Parameters
    ----------
    path : str or path-like
        Its ending chooses the format: .csv, .gpkg, .tif or .nc.
    frames : Snapshots
        The estimates. The file keeps their CRS, times, notes and mask of missing counts.
    method : Method
        What gave them. The file keeps its settings.
    credit : str
        Whose data it is.
    band : (low, high, level), optional
        Bounds of shape (T, n), from `series.band(time, level)` at each time, to write too.

    Raises
    ------
    InputError
        If the format is unknown, or cannot hold these frames.
    """
    require(frames, Snapshots, "frames", "Snapshots(series.frames(times), times, data.space)")
    require(method, Method, "method", "CTMC(q=0.01)")
    check_frames(path, frames.space, len(frames.times), band=band is not None)
    bounds = None if band is None else BandEnds.checked(band, frames)
    record = Record.of(frames, method, credit, bounds.level if bounds else None)
    with draft_of(path) as draft:
        FRAME_FORMATS[draft.suffix].write(draft, frames, value_tables(frames, bounds), record)


def read_export(path: FilePath, note: Callable[[str], None] | None = None) -> Snapshots | None:
    """The frames that `write_frames` wrote, or None for a file that must be read as any other.

    That includes an export whose cells or layout have been edited since. `note` is then told why,
    and what is lost.
    """
    path = Path(path).resolve()
    kind = FRAME_FORMATS.get(path.suffix.lower())
    try:
        with path.open("rb") as file:
            if kind is None or not file.read(16).startswith(kind.signature):
                return None
        return kind.read(path)
    except (OSError, sqlite3.Error):
        return None
    # An edit can break any step, so these cannot be narrowed. pyogrio's errors are RuntimeErrors.
    except (ValueError, LookupError, TypeError, RuntimeError) as error:
        if note:
            why = f" ({error})" if isinstance(error, Edited) else ""
            note(
                f"cgmviz wrote this file, but it no longer fits its record{why}, so it was read "
                "like any other. Its counts are estimates. Any notes, marks of missing counts, "
                "routes, barriers and outside were not restored."
            )
        return None
