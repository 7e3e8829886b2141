"""A `ZoneReport` as an Open Matrix file, version 0.2: HDF5, as NetCDF-4 is too."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from cgmviz.io.export.destination import as_write_errors
from cgmviz.io.export.zone_report import ZoneReport
from cgmviz.model.timeline import time_texts


def write(path: Path, report: ZoneReport, about: list[str]) -> None:
    import netCDF4

    from cgmviz.io.read.formats.netcdf import NETCDF_LOCK

    names = list(map(str, report.matrix.index))
    matrices = {"flows": (report.matrix, (report.start, report.end))}
    if len(report.steps) > 1:
        digits = len(str(len(report.steps)))
        for number, found in enumerate(zip(report.matrices, report.steps, strict=True), 1):
            matrices[f"flows_{number:0{digits}}"] = found
    with NETCDF_LOCK, as_write_errors(RuntimeError), netCDF4.Dataset(path, "w") as file:
        shape = np.full(2, len(names), np.int32)
        file.setncatts({"OMX_VERSION": "0.2", "SHAPE": shape, "description": " ".join(about)})
        file.createDimension("zones", len(names))
        data, lookup = file.createGroup("data"), file.createGroup("lookup")
        for name, (matrix, step) in matrices.items():
            variable = data.createVariable(name, "f8", ("zones", "zones"), zlib=True, complevel=1)
            variable[:] = matrix.to_numpy()
            variable.start, variable.end = time_texts(pd.Index(step))
        lookup.createVariable("zone", "i4", "zones")[:] = _numbers(names, len(report.zones.names))
        lookup.createVariable("name", str, "zones")[:] = np.array(names, dtype=object)


def _numbers(names: list[str], zones: int) -> list[int]:
    """Transport models number their zones. Names that are such numbers stay, and others follow."""
    own = all(re.fullmatch(r"0|[1-9][0-9]{0,8}", name) for name in names[:zones])
    numbers = [int(name) for name in names[:zones]] if own else list(range(1, zones + 1))
    return [*numbers, *(max(numbers) + 1 + extra for extra in range(len(names) - zones))]
