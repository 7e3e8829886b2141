"""NetCDF, in its classic, CDF-5 and HDF5 forms."""

import math
import threading
import warnings
from contextlib import ExitStack
from typing import Any

import xarray

from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import Raster, Table
from cgmviz.io.read.formats.cubes import from_groups
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources.files import File

NETCDF_LOCK = threading.RLock()
"""Hold this while a file is open: the NetCDF library is not safe for threads."""

_RAW: dict[str, Any] = {"decode_times": False, "decode_timedelta": False}


def load(file: File, reading: Reading) -> list[Table | Raster]:
    check_self_contained(file)
    with NETCDF_LOCK, warnings.catch_warnings(), ExitStack() as stack:
        warnings.simplefilter("ignore")
        groups = _groups(file, stack)
        for group in groups.values():
            stack.enter_context(group)
        return from_groups(groups, file.name, reading)


def _groups(file: File, stack: ExitStack) -> dict[str, Any]:
    """The file's data sets by their paths. Libraries get its bytes, and never its name."""
    stream = stack.enter_context(file.path.open("rb"))
    if file.head().startswith(b"\x89HDF"):
        return xarray.open_groups(stream, engine="h5netcdf", **_RAW)
    if not file.head().startswith(b"CDF\x05"):
        return {"/": xarray.open_dataset(stream, engine="scipy", **_RAW)}
    import netCDF4

    root = netCDF4.Dataset("memory", memory=stream.read())
    for size in map(len, root.dimensions.values()):
        limits.check("raster pixels", size, limits.MAX_PIXELS, f"Clip {file.name!r} first.")
    return {"/": xarray.open_dataset(xarray.backends.NetCDF4DataStore(root), **_RAW)}


def check_self_contained(file: File) -> None:
    """Refuse an HDF5 file that draws on other files, or whose arrays are too large to open."""
    if not file.head().startswith(b"\x89HDF"):
        return
    import h5py

    with file.path.open("rb") as stream, h5py.File(stream) as root:
        links: list[tuple[str, Any]] = []
        root.visititems_links(lambda name, link: links.append((name, link)))
        own = all(isinstance(link, h5py.HardLink) for _, link in links)
        arrays = [root[name] for name, _ in links if own and isinstance(root[name], h5py.Dataset)]
        if not own or any(array.external or array.is_virtual for array in arrays):
            raise InputError(
                f"{file.name!r} must hold its own data, but links to data elsewhere. "
                "Copy the variable into a new file."
            )
        for array in arrays:
            size = max(math.prod(array.shape or ()), math.prod(array.chunks or ()))
            size *= math.ceil(array.dtype.itemsize / 8)
            limits.check("raster pixels", size, limits.MAX_PIXELS, f"Clip {file.name!r} first.")
