"""NumPy's .npy and .npz. Pickled objects are never loaded."""

import io
import math
import zipfile
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import Raster, as_text
from cgmviz.io.read.formats.axes import place_on_axes
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources.files import File
from cgmviz.io.read.values import lexicon, vocabulary
from cgmviz.model.earth import LON_LAT


def load(file: File, reading: Reading) -> list[Raster]:
    if not zipfile.is_zipfile(file.path):
        with file.path.open("rb") as stream:
            return [_raster(file.name, _array(stream, file.name, reading))]
    with zipfile.ZipFile(file.path) as archive:
        arrays = {
            member.removesuffix(".npy"): _array(
                io.BytesIO(archive.read(member)), file.name, reading
            )
            for member in archive.namelist()
        }
    mask = arrays.pop("mask", None)
    grids = {key: array for key, array in arrays.items() if array.ndim >= 2}
    wanted = reading.options.count
    grids = {wanted: grids[wanted]} if wanted in grids else grids
    rasters = []
    for key, array in (grids or arrays).items():
        raster = _raster(f"{file.name}:{key}" if len(grids) != 1 else file.name, array)
        if mask is not None and mask.shape == raster.values.shape[1:]:
            raster.values[:, ~mask.astype(bool)] = np.nan
            raster.notes.append("Kept the cells where 'mask' is true.")
        rasters.append(_described(raster, arrays) if grids else raster)
    return rasters


def _array(stream: IO[bytes], name: str, reading: Reading) -> NDArray[Any]:
    old = npy.read_magic(stream) == (1, 0)
    shape, _, kind = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if kind.hasobject:
        raise InputError(
            f"{name!r} holds pickled Python objects, which could run code and are never loaded. "
            "Save a plain numeric array."
        )
    limits.claim_pixels(name, math.prod(shape) * math.ceil(kind.itemsize / 8), reading)
    stream.seek(0)
    return np.asarray(npy.read_array(stream, allow_pickle=False))


def _raster(name: str, array: NDArray[Any]) -> Raster:
    while array.ndim > 3 and 1 in array.shape[1:]:  # A single channel.
        array = array.squeeze(array.ndim - 1 - array.shape[::-1].index(1))
    if array.dtype.kind not in "fiub" or not 1 <= array.ndim <= 3 or array.size == 0:
        raise InputError(
            f"{name!r} must hold numbers with shape (times, rows, cols) or (rows, cols), but has "
            f"shape {array.shape} and type {array.dtype}. Reshape it and save it again."
        )
    values = np.array(array, dtype=np.float64, ndmin=3)
    axes = ", ".join(["time", "row", "column"][-array.ndim :])
    return Raster(name, values, notes=[f"Took the array's axes as ({axes})."])


def _described(raster: Raster, arrays: dict[str, NDArray[Any]]) -> Raster:
    """Use the archive's times, coordinates and CRS, if it has any."""
    bands, rows, cols = raster.values.shape

    def vector(words: frozenset[str], size: int) -> str | None:
        fitting = (key for key, array in arrays.items() if array.shape == (size,))
        return next((key for key in fitting if {key.lower(), key.lower()[:-1]} & words), None)

    if key := vector(frozenset().union(*lexicon.TIME_UNITS.values()), bands):
        times = arrays[key]
        times = times.astype("datetime64[s]") if times.dtype.kind == "M" else times
        raster.labels = [as_text(time) for time in times.tolist()]
        raster.time_unit = vocabulary.time_unit(key)
    x = vector(lexicon.LONGITUDE | lexicon.EASTING, cols)
    y = vector(lexicon.LATITUDE | lexicon.NORTHING, rows)
    if "crs" in arrays:
        raster.crs = as_text(arrays["crs"].item())
    elif x and x.lower().startswith("l"):
        raster.crs = LON_LAT
    if x and y and not place_on_axes(raster, arrays[x].astype(float), arrays[y].astype(float)):
        raise InputError(f"{x!r} and {y!r} must be evenly spaced. Save a table of points instead.")
    return raster
