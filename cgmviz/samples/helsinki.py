"""Helsinki's hourly population, from its publisher's archive."""

import io
import json
import os
import zlib
from functools import lru_cache
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

import numpy as np
import pandas as pd

from cgmviz.errors import InputError
from cgmviz.model import Lattice, Snapshots, Space
from cgmviz.samples.download import cached_download

URL = "https://zenodo.org/record/4726996/files/Helsinki_dynpop_matrix.zip"
DAYS = ("workdays", "sat", "sun")

_GRID = "target_zones_grid250m_EPSG3067.geojson"
_HOURS = [f"H{hour}" for hour in range(24)]
_CELL_METRES = 250.0


def load(day: str) -> Snapshots:
    """One of `DAYS`, from the copy that CGMVIZ_HELSINKI names, or else downloaded and cached."""
    if local := os.environ.get("CGMVIZ_HELSINKI"):
        try:
            return _read(Path(local).expanduser(), day)
        except InputError as error:
            raise InputError(
                f"CGMVIZ_HELSINKI must name the Helsinki archive or its unpacked folder, but "
                f"{error}. Correct the variable, or unset it to download the data."
            ) from error
    url = os.environ.get("CGMVIZ_HELSINKI_URL") or URL
    try:
        # The publisher may repack the archive, so its content is checked and not its checksum.
        return cached_download(url, "Helsinki_dynpop_matrix.zip", lambda path: _read(path, day))
    except InputError as error:
        raise InputError(
            f"The Helsinki data could not be fetched: {error}. Try again later, or get {URL} on "
            "another computer and upload its files on the Data page, or name it in "
            "CGMVIZ_HELSINKI."
        ) from error


def _read(source: Path, day: str) -> Snapshots:
    table_name = f"HMA_Dynamic_population_24H_{day}.csv"
    try:
        if not source.exists():
            raise InputError(f"{source} does not exist")
        version = source.stat()
        return _parse(source, (version.st_ino, version.st_mtime_ns, version.st_size), table_name)
    except InputError:
        raise
    except (BadZipFile, zlib.error, EOFError) as error:
        raise InputError("the file is not a whole zip archive") from error
    except (OSError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"its files are not laid out as the publisher's are ({error})") from error


@lru_cache(maxsize=len(DAYS))
def _parse(source: Path, version: tuple[int, ...], table_name: str) -> Snapshots:
    space = _grid(source, version)
    table = pd.read_csv(io.BytesIO(_member(source, table_name)), index_col="YKR_ID")
    table.index = table.index.astype(str)
    listed = pd.Index(space.ids).isin(table.index)
    if listed.sum() != len(table):
        raise InputError(f"{table_name} has cells that repeat or are not in the grid")
    notes = []
    if not listed.all():
        space = space.subset(listed)
        notes = [
            f"Left out {(~listed).sum():,} of the grid's cells, for which this day has no row."
        ]
    counts = table.loc[list(space.ids), _HOURS].to_numpy(dtype=float).T
    if not (np.allclose(counts.sum(axis=1), 100, rtol=0.01) and counts.min() >= 0):
        raise InputError(f"the hours in {table_name} are not shares that add up to 100%")
    return Snapshots(counts, range(24), space, notes=notes, time_unit="hour", unit="% of people")


@lru_cache(maxsize=1)
def _grid(source: Path, version: tuple[int, ...]) -> Space:
    """The grid, read as plain JSON, which is several times faster than starting GeoPandas."""
    features = json.loads(_member(source, _GRID))["features"]
    ids = [int(feature["properties"]["YKR_ID"]) for feature in features]
    rings = [np.array(feature["geometry"]["coordinates"], dtype=float) for feature in features]
    corners = [ring.reshape(-1, ring.shape[-1])[:, :2] for ring in rings]
    starts = np.cumsum([0] + [len(ring) for ring in corners[:-1]])
    points = np.concatenate(corners)
    x, y = (np.minimum.reduceat(points, starts) + np.maximum.reduceat(points, starts)).T / 2
    lattice = Lattice.fit(x, y, (_CELL_METRES, _CELL_METRES))
    if lattice is None:
        raise InputError(f"{_GRID} is not a regular grid of 250 m")
    return Space.from_lattice(lattice, "EPSG:3067", ids)


def _member(source: Path, name: str) -> bytes:
    """The file with this base name, in whichever folder it is."""
    if source.is_dir():
        for path in source.rglob(name):
            return path.read_bytes()
    else:
        with ZipFile(source) as archive:
            for member in archive.namelist():
                if PurePosixPath(member.replace("\\", "/")).name == name:
                    return archive.read(member)
    raise InputError(f"it holds no {name}")
