"""Frames as CF NetCDF: `count` by time, y and x on a grid, and otherwise by cell and time."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.io.export import cf
from cgmviz.io.export.cells import outlines_from, raster_size
from cgmviz.io.export.destination import as_write_errors
from cgmviz.io.export.record import KEY, Edited, Record
from cgmviz.io.export.values import Tables
from cgmviz.io.read.limits import MAX_PIXELS, check_size
from cgmviz.model import Snapshots

# Seconds as doubles are far nearer than this to the dates that they stand for.
_TIME_SLACK = pd.Timedelta(milliseconds=1)


def write(path: Path, frames: Snapshots, tables: Tables, record: Record) -> None:
    import xarray

    from cgmviz.io.read.formats.netcdf import NETCDF_LOCK

    space = frames.space
    lattice = space.lattice if raster_size(space) * len(frames.times) <= MAX_PIXELS else None
    time, coordinates = cf.time_coordinates(frames.times, record)
    coordinates |= cf.place_coordinates(space, gridded=lattice is not None)
    variables: cf.Variables = {}
    located = {}
    if space.crs is not None and (mapping := cf.grid_mapping(space.crs)):
        variables["crs"], located = ((), np.int32(0), mapping), {"grid_mapping": "crs"}
    elif space.crs is not None:
        located = cf.crs_attributes(space.crs)
    for name, table in tables.items():
        about = _about(name, tables, record) | located
        if lattice is None:
            variables[name] = (("cell", time), table.T, about)
        else:
            variables[name] = ((time, "y", "x"), lattice.raster(table), about)

    facts = {
        "Conventions": "CF-1.8",
        "title": f"Estimated {frames.unit} per cell",
        "history": record.source,
        "source": record.source,
        KEY: str(record),
    }
    if record.credit:
        facts["references"] = record.credit
    encoding: dict[str, dict[str, Any]] = {name: {"zlib": True, "complevel": 1} for name in tables}
    encoding |= {name: {"_FillValue": None} for name in (time, "time", "x", "y")}
    if "missing" in tables:
        encoding["missing"] |= {"dtype": "int8", "_FillValue": -1}
    dataset = xarray.Dataset(variables, coordinates, facts)
    if record.dated and space.crs is None:
        dataset = dataset.transpose(..., time)  # CF has only places on Earth follow dates.
    with NETCDF_LOCK, as_write_errors(RuntimeError):
        dataset.to_netcdf(path, engine="netcdf4", encoding=encoding)


def _about(name: str, tables: Tables, record: Record) -> dict[str, Any]:
    """A variable's attributes. CF's units are physical, so what is counted goes in `unit`."""
    if name == "missing":
        return {
            "long_name": "whether the count was missing from the snapshots",
            "flag_values": np.array([0, 1], dtype=np.int8),
            "flag_meanings": "not_missing missing",
        }
    about = {"long_name": f"{record.unit} per cell", "units": "1", "unit": record.unit}
    if name != "count":
        about["long_name"] = f"{name} end of the {100 * (record.level or 0):g}% band"
    elif others := " ".join(other for other in tables if other != name):
        about["ancillary_variables"] = others
    return about


def read(path: Path) -> Snapshots | None:
    import xarray

    from cgmviz.io.read.formats.netcdf import opened

    with opened(path, path.name, decode_timedelta=False, decode_times=False) as groups:
        if KEY not in groups["/"].attrs:
            return None
        dataset = xarray.decode_cf(groups["/"], decode_timedelta=False)
        check_size(dataset.sizes["cell"], dataset["time"].size)
        if set(dataset.data_vars) - {"crs", "low", "high", "missing"} != {"count"}:
            raise Edited("variables were added or removed")
        record = Record.parse(dataset.attrs[KEY])
        cells = dataset[["count", "missing"] if record.filling else ["count"]]
        if "cell" not in cells.dims:
            cells = cells.sel(x=dataset["cell_x"], y=dataset["cell_y"])
            if cells["count"].count() != dataset["count"].count():
                raise Edited("cells were added")
        ids = list(dataset["cell" if record.version == 1 else "cell_id"].values)
        if record.grid is None:
            space = record.space(ids, outlines=outlines_from(dataset["geometry"].values))
        else:
            space = record.space(ids, centres=np.column_stack([cells["x"], cells["y"]]))
        cells = cells.transpose(..., "cell")
        missing = cells["missing"].values if record.filling else None
        return record.snapshots(cells["count"].values, _times(dataset), space, missing)


def _times(dataset: Any) -> Any:
    """The times, from their exact texts unless the axis has been changed since."""
    times = dataset[dataset["time"].dims[0]].values
    if "time_text" not in dataset.coords:
        return times
    texts = dataset["time_text"].values.astype(object)
    exact = pd.to_datetime(texts, format="ISO8601", utc=True).tz_convert(None)
    return texts if (abs(exact - times) < _TIME_SLACK).all() else times
