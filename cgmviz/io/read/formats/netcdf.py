"""NetCDF, in its classic, CDF-5 and HDF5 forms."""

import math
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import xarray
from xarray.backends import NetCDF4DataStore

from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import Raster, Table
from cgmviz.io.read.formats.cubes import from_groups
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources.files import File

NETCDF_LOCK = threading.RLock()
"""Hold this while a file is open: the NetCDF library is not safe for threads."""

# From memory, the library reads a classic header in blocks that may pass the end of the file.
_PADDING = 8192


def load(file: File, reading: Reading) -> list[Table | Raster]:
    with opened(file.path, file.name, decode_times=False, decode_timedelta=False) as groups:
        return from_groups(groups, file.name, reading)


@contextmanager
def opened(path: Path, name: str, **decoding: Any) -> Iterator[dict[str, xarray.Dataset]]:
    """A checked file's groups by their paths. The library gets its bytes, and never its name."""
    check_self_contained(File(name, path))
    content = path.read_bytes()
    with NETCDF_LOCK, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if content.startswith(b"CDF") and _ends(content, b"\0") != _ends(content, b"\1"):
            raise InputError(f"{name!r} is cut short. Download or export it again.")
        with netCDF4.Dataset("memory", memory=content + bytes(_PADDING)) as root:
            for size in map(len, root.dimensions.values()):
                limits.check("raster pixels", size, limits.MAX_PIXELS, f"Clip {name!r} first.")
            groups = [root]
            for group in groups:
                groups += group.groups.values()
            yield {g.path: xarray.open_dataset(NetCDF4DataStore(g), **decoding) for g in groups}


def _ends(content: bytes, filler: bytes) -> list[bytes]:
    """Each variable's last value, which depends on the `filler` if the file stops before it."""
    with netCDF4.Dataset("memory", memory=content + filler * _PADDING) as root:
        root.set_auto_chartostring(False)
        root.set_auto_maskandscale(False)
        return [one[(-1,) * one.ndim].tobytes() for one in root.variables.values() if one.size]


def check_self_contained(file: File) -> None:
    """Refuse an HDF5 file that draws on other files, or whose arrays are too large to open.

    The NetCDF library follows such links without a word, so only h5py can tell.
    """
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
