"""The steps from what was given to snapshots."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cgmviz import progress
from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import Content, Raster
from cgmviz.io.read.finishing import finish_exact
from cgmviz.io.read.formats import check_self_contained, format_of, load, tracks
from cgmviz.io.read.formats.sheets import laid_out
from cgmviz.io.read.options import Options, Reading
from cgmviz.io.read.rasters.assembly import from_rasters
from cgmviz.io.read.selection import select
from cgmviz.io.read.sources import converted, memory
from cgmviz.io.read.sources.files import File, gather
from cgmviz.io.read.tables.assembly import from_tables
from cgmviz.model import Snapshots

_EXPORTS = {"text": ".csv", "geopackage": ".gpkg", "geotiff": ".tif", "netcdf": ".nc"}
# These change nothing in how the places, times and counts are found.
_NAMING: dict[str, Any] = dict.fromkeys(("unit", "missing", "time_unit", "time_start", "skip"))


def read_into(reading: Reading, sources: Sequence[Any]) -> Snapshots:
    """Read paths, uploads or objects, and record in `reading` what is learnt on the way."""
    if not sources:
        raise InputError("read needs at least one file, but got none.")
    held = [source for source in sources if memory.is_held(source)]
    stored = [memory.as_stored(source) for source in sources if not memory.is_held(source)]
    plain = len(sources) == 1 and replace(reading.options, **_NAMING) == Options()
    if plain and held and (data := converted.restored(held[0])):
        return finish_exact(data, reading)
    with tempfile.TemporaryDirectory(prefix="cgmviz-") as folder:
        files = gather(stored, Path(folder)) if stored else []
        if plain and len(files) == 1 and (exported := _own_export(files[0], reading)):
            return finish_exact(exported, reading)
        items = [*memory.contents(held, reading), *_loaded(files, reading)]
    tables, outlines, rasters = select(laid_out(tracks.together(items), reading), reading)
    del items
    return from_rasters(rasters, reading) if rasters else from_tables(tables, outlines, reading)


def _own_export(file: File, reading: Reading) -> Snapshots | None:
    """The frames in a file that cgmviz wrote, which carries an exact record of them."""
    from cgmviz.io.export import read_export

    kind = format_of(file)
    if kind not in _EXPORTS or (kind == "text" and b"cgmviz" not in file.head(4096)):
        return None
    check_self_contained(file)
    with file.isolated(_EXPORTS[kind]) as path:
        return read_export(path, reading.note)


def _loaded(files: list[File], reading: Reading) -> Iterator[Content]:
    values, remedy = 0, "Keep only the files, rows and columns that you need."
    for done, file in enumerate(files):
        progress.report(done / (len(files) + 1))
        yield from (items := load(file, reading))
        values += sum(item.frame.size for item in items if not isinstance(item, Raster))
        limits.check("rows × columns, over all tables,", values, limits.MAX_TABLE_VALUES, remedy)
