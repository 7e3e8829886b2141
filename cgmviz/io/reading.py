"""Opens people's files as snapshots."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cgmviz import progress
from cgmviz.errors import InputError
from cgmviz.io.content import Raster, Table
from cgmviz.io.files import File, gather
from cgmviz.io.formats import check_self_contained, format_of, load
from cgmviz.io.options import Options, Reading
from cgmviz.io.rasters import from_rasters
from cgmviz.io.selection import select
from cgmviz.io.tabular.assembly import from_tables
from cgmviz.model import Snapshots

_EXPORTS = {"text": ".csv", "geopackage": ".gpkg", "geotiff": ".tif", "netcdf": ".nc"}


def read(*paths: Any, **options: Any) -> Snapshots:
    r"""Read counts per cell and time from tables, rasters, maps, archives or folders of them.

    Places, times and counts are detected, and `notes` on the result lists all that was assumed
    or repaired. Where files can be read in several ways, the `InputError` names the option that
    settles it. docs/input.md describes the forms and every option.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "counts.csv")
    ...     _ = path.write_text("x;y;H7;H9\n0;0;1,5;4\n1;0;3;0,5\n")
    ...     data = read(path)
    >>> data.timeline.labels, data.counts.tolist()
    (('07:00', '09:00'), [[1.5, 3.0], [4.0, 0.5]])
    """
    sources = [
        one for path in paths for one in (path if isinstance(path, list | tuple) else [path])
    ]
    return read_into(Reading(Options.of(options)), sources)


def read_into(reading: Reading, sources: Sequence[Any]) -> Snapshots:
    """Read paths or uploads, and record in `reading` what is learnt on the way."""
    if not sources:
        raise InputError("read needs at least one file, but got none.")
    with tempfile.TemporaryDirectory(prefix="cgmviz-") as folder:
        files = gather(list(sources), Path(folder))
        plain = len(files) == 1 and reading.options == Options()
        if plain and (exported := _own_export(files[0], Path(folder))):
            reading.summary = dict.fromkeys(("Place", "Time", "Counts"), "cgmviz's own record")
            return exported
        items: list[Table | Raster] = []
        for done, file in enumerate(files):
            progress.report(done / (len(files) + 1))
            items += load(file, reading)
    tables, outlines, rasters = select(items, reading)
    del items
    return from_rasters(rasters, reading) if rasters else from_tables(tables, outlines, reading)


def _own_export(file: File, folder: Path) -> Snapshots | None:
    """The frames in a file that cgmviz wrote, which carries an exact record of them."""
    from cgmviz.io.export import read_export

    kind = format_of(file)
    if kind not in _EXPORTS or (kind == "text" and b"cgmviz" not in file.head(4096)):
        return None
    check_self_contained(file)
    return read_export(Path(shutil.copyfile(file.path, folder / f"export{_EXPORTS[kind]}")))
