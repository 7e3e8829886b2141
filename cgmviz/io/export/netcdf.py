"""Frames as CF NetCDF: `count(time, y, x)` on a grid, and otherwise `count(time, cell)`."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.io.export.cells import outline_texts, raster_size, rasterised, space_from_texts
from cgmviz.io.export.record import KEY, Edited, Record
from cgmviz.io.limits import MAX_PIXELS, check_size
from cgmviz.model import Lattice, Snapshots, Space, earth

# Each variable's dimensions, values and attributes.
_Variables = dict[str, tuple[Any, Any, dict[str, Any]]]


def write(path: Path, frames: Snapshots, record: Record) -> None:
    import xarray

    space = frames.space
    about = {"long_name": f"{frames.unit} per cell", "units": frames.unit}
    variables: _Variables = {}
    if space.crs is not None:
        about["grid_mapping"] = "crs"
        variables["crs"] = ((), np.int32(0), earth.parse_crs(space.crs).to_cf())
    coordinates: _Variables = {
        "time": _time(frames.times, record),
        "cell": ("cell", np.array(space.ids, dtype=object), {"long_name": "cell id"}),
    }
    axes = _axes(space.crs)
    if space.lattice is not None and raster_size(space) * len(frames.times) <= MAX_PIXELS:
        variables["count"] = (("time", "y", "x"), rasterised(frames.counts, space.lattice), about)
        coordinates |= _grid(space.lattice, axes)
    else:
        variables["count"] = (("time", "cell"), frames.counts, about)
        coordinates |= {
            name: ("cell", values, axes[name])
            for name, values in zip("xy", space.centres.T, strict=True)
        }
    if space.lattice is None:
        outlines = np.array(outline_texts(space), dtype=object)
        coordinates["geometry"] = ("cell", outlines, {"long_name": "outline as WKT"})

    facts = {"Conventions": "CF-1.8", "source": record.source, KEY: str(record)}
    if record.credit:
        facts["references"] = record.credit
    encoding: dict[str, Any] = {name: {"_FillValue": None} for name in ("time", "x", "y")}
    xarray.Dataset(variables, coordinates, facts).to_netcdf(
        path, engine="h5netcdf", encoding=encoding | {"count": {"zlib": True, "complevel": 1}}
    )


def _time(times: pd.Index, record: Record) -> tuple[str, Any, dict[str, Any]]:
    about = {"axis": "T"} | {name: text for name, text in record.hints.items() if name != "unit"}
    if not isinstance(times, pd.DatetimeIndex):
        return "time", times, about | {"long_name": record.time_unit or "time"}
    in_utc = times if times.tz is None else times.tz_convert(None)
    return "time", in_utc, about | {"standard_name": "time"}


def _axes(crs: str | None) -> dict[str, dict[str, Any]]:
    if crs is None:
        return {"x": {"axis": "X"}, "y": {"axis": "Y"}}
    return {axis["axis"].lower(): axis for axis in earth.parse_crs(crs).cs_to_cf()}


def _grid(lattice: Lattice, axes: dict[str, dict[str, Any]]) -> _Variables:
    x = lattice.origin[0] + (np.arange(lattice.shape[1]) + 0.5) * lattice.step[0]
    y = lattice.origin[1] - (np.arange(lattice.shape[0]) + 0.5) * lattice.step[1]
    return {
        "x": ("x", x, axes["x"]),
        "y": ("y", y, axes["y"]),
        "cell_x": ("cell", x[lattice.cols], {"long_name": "x of the cell's centre"}),
        "cell_y": ("cell", y[lattice.rows], {"long_name": "y of the cell's centre"}),
    }


def read(path: Path) -> Snapshots | None:
    import h5py
    import xarray

    # xarray would load the coordinates of any file on opening it.
    with h5py.File(path) as file:
        if KEY not in file.attrs:
            return None
        check_size(len(file["cell"]), len(file["time"]))
        if any(getattr(item, "size", 0) > MAX_PIXELS for item in file.values()):
            return None
    with xarray.open_dataset(path, engine="h5netcdf", decode_timedelta=False) as dataset:
        if set(dataset.data_vars) - {"crs"} != {"count"}:
            raise Edited("variables were added or removed")
        record, counts = Record.parse(dataset.attrs[KEY]), dataset["count"]
        if "cell" not in counts.dims:
            counts = counts.sel(x=dataset["cell_x"], y=dataset["cell_y"])
            if counts.count() != dataset["count"].count():
                raise Edited("cells were added")
        ids = list(dataset["cell"].values)
        if record.grid is None:
            space = space_from_texts(list(dataset["geometry"].values), record.crs, ids)
        else:
            lattice = record.lattice_at(np.column_stack([counts["x"], counts["y"]]))
            space = Space.from_lattice(lattice, record.crs, ids)
        return record.snapshots(
            counts.transpose("time", "cell").values, counts["time"].values, space
        )
