"""NetCDF, in its classic and HDF5 forms."""

import math
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io import limits, vocabulary
from cgmviz.io.content import Raster, Table, as_text, typed_table
from cgmviz.io.files import File
from cgmviz.io.formats.axes import place_on_axes
from cgmviz.io.options import Ambiguous, Reading, listed
from cgmviz.io.times.names import series_in
from cgmviz.model.earth import LON_LAT

_ACROSS = vocabulary.LONGITUDE | vocabulary.EASTING | vocabulary.COLUMN
_DOWN = vocabulary.LATITUDE | vocabulary.NORTHING | vocabulary.ROW


def load(file: File, reading: Reading) -> list[Table | Raster]:
    import xarray

    check_self_contained(file)
    engine = "scipy" if file.head().startswith(b"CDF") else "h5netcdf"
    with warnings.catch_warnings(), file.path.open("rb") as stream:
        warnings.simplefilter("ignore")
        with xarray.open_dataset(
            stream, engine=engine, decode_times=False, decode_timedelta=False
        ) as opened:
            dataset = _stacked_in_time(opened, file.name, reading)
            variable = _filtered(dataset[_variable(dataset, file.name, reading)], reading)
            limits.claim_pixels(file.name, variable.size, reading)
            return [_content(variable.load(), dataset, file.name, reading)]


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


def _stacked_in_time(dataset: Any, name: str, reading: Reading) -> Any:
    """Make one variable of "pop2020", "pop2021" and so on."""
    flat = [str(key) for key, variable in dataset.data_vars.items() if variable.ndim == 2]
    wanted = reading.options.count
    groups = [group for group in series_in(flat) if group.is_clear and len(group.columns) > 1]
    groups = [group for group in groups if wanted in (None, group.pattern)]
    if not groups or "time" in dataset.dims:
        return dataset
    if len(groups) > 1:
        cause, patterns = f"{name!r} has several variables.", [g.pattern for g in groups]
        raise Ambiguous(cause, "Which one holds the counts?", "count", patterns)
    (group,) = groups
    size = len(group.columns) * math.prod(dataset[group.columns].sizes.values())
    limits.check("raster pixels", size, limits.MAX_PIXELS, f"Clip {name!r} first.")
    stack = dataset[group.columns].to_dataarray("time")
    stack.attrs = dataset[group.columns[0]].attrs
    return dataset.drop_vars(group.columns).assign({group.pattern: stack})


def _variable(dataset: Any, name: str, reading: Reading) -> str:
    bounds = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    names = [
        str(key)
        for key, variable in dataset.data_vars.items()
        if variable.ndim >= 2
        and variable.dtype.kind in "fiu"
        and key not in bounds
        and not re.search("_bnds|_bounds", key)
        and not vocabulary.says(key, vocabulary.LONGITUDE | vocabulary.LATITUDE)
    ]
    reading.offers["count"] = names
    wanted = reading.options.count
    if not names or (wanted is not None and wanted not in names):
        raise InputError(
            f"count must name a variable of {name!r} that has a grid of numbers, but it has "
            f"{listed(names) or 'none'}."
        )
    deepest = [key for key in names if dataset[key].ndim == max(dataset[n].ndim for n in names)]
    if wanted is None and len(deepest) > 1:
        cause = f"{name!r} has several variables."
        raise Ambiguous(cause, "Which one holds the counts?", "count", names)
    reading.found["count"] = chosen = wanted or deepest[0]
    reading.summary["Counts"] = f"variable {chosen!r}"
    return chosen


def _filtered(variable: Any, reading: Reading) -> Any:
    for dimension, value in reading.options.where.items():
        if dimension not in variable.dims:
            raise InputError(f"where must name one of {listed(variable.dims)}, not {dimension!r}.")
        values = [as_text(one) for one in variable[dimension].to_numpy().tolist()]
        reading.filters[dimension] = values
        if as_text(value) not in values:
            raise InputError(f"{dimension!r} has {listed(values)}, but where asks for {value!r}.")
        variable = variable.isel({dimension: values.index(as_text(value))}, drop=True)
    return variable


def _axis(variable: Any, words: frozenset[str], letter: str) -> str | None:
    for name in variable.dims:
        about = variable[name].attrs
        known = f"{name} {about.get('standard_name', '')}"
        if about.get("axis") == letter or vocabulary.says(known, words):
            return str(name)
    return None


def _content(variable: Any, dataset: Any, name: str, reading: Reading) -> Table | Raster:
    x, y = _axis(variable, _ACROSS, "X"), _axis(variable, _DOWN, "Y")
    crs = _crs(variable, dataset, x)
    if x is None or y is None or not {x, y} <= set(variable.coords):
        places = [key for key in dataset.variables if vocabulary.says(key, _ACROSS | _DOWN)]
        if places:
            located = variable.assign_coords({key: dataset[key] for key in places})
            return _as_table(located, name, crs, reading)
        y, x = (y, x) if x and y else variable.dims[-2:]
    time = _time_dimension(variable, (x, y), name, reading)
    grid = variable.squeeze([d for d in variable.dims if d not in (time, x, y)])
    values = np.array(grid.transpose(..., y, x), dtype=np.float64, ndmin=3)
    raster = Raster(name, values, crs=crs)
    if (time := time or next((t for t in grid.coords if t == "time"), None)) in grid.coords:
        raster.labels, raster.time_unit = _labels(grid[time], reading)
    if {x, y} <= set(grid.coords):
        axes = (grid[axis].to_numpy().astype(float) for axis in (x, y))
        if not place_on_axes(raster, *axes):
            return _as_table(grid, name, crs, reading)
    return raster


def _time_dimension(variable: Any, plane: tuple[str, str], name: str, reading: Reading) -> Any:
    others = [d for d in variable.dims if d not in plane]
    timed = [d for d in others if vocabulary.time_unit(d, strict=False) is not None]
    long = [d for d in others if variable.sizes[d] > 1]
    time = next(iter(timed or long or others), None)
    for extra in (d for d in long if d != time):
        values = [as_text(value) for value in variable[extra].to_numpy().tolist()]
        reading.filters[extra] = values
        kept = {f"{extra} = {value}": {**reading.options.where, extra: value} for value in values}
        cause = f"Besides place and time, {name!r} has the dimension {extra!r}."
        raise Ambiguous(cause, "Which part should be kept?", "where", kept)
    return time


def _labels(time: Any, reading: Reading) -> tuple[list[str], str | None]:
    """The times as text, and their unit if they are numbers."""
    import xarray

    units = str(time.attrs.get("units", ""))
    values = np.atleast_1d(time.to_numpy())
    unit, _, start = units.partition(" since ")
    if start and unit.rstrip("s") in ("month", "year") and (values % 1 == 0).all():
        months = values * (12 if unit.startswith("year") else 1)
        return [str(pd.Timestamp(start) + pd.DateOffset(months=int(n))) for n in months], None
    if start:
        try:
            coded = xarray.Dataset({"when": ("n", values, time.attrs)})
            dates = pd.DatetimeIndex(xarray.decode_cf(coded)["when"].to_numpy())
            return [str(date) for date in dates.round("ms")], None
        except (ValueError, TypeError, OverflowError):
            reading.note(f"Kept the times as numbers of {units}, as their calendar is unusual.")
    hint = vocabulary.time_unit(unit) or vocabulary.time_unit(str(time.name))
    # A dimension such as "age" keeps its name, so that its numbers do not pass for times.
    timed = vocabulary.time_unit(f"{time.name} {unit}", strict=False) is not None
    name = "" if timed or time.attrs.get("axis") == "T" else f"{time.name} "
    return [name + as_text(value) for value in values.tolist()], hint


def _as_table(variable: Any, name: str, crs: str | None, reading: Reading) -> Table:
    """Counts at places that are not the rows and columns of a regular grid."""
    limits.check_table(name, variable.size, len(variable.coords) + 1)
    for key in list(variable.dims):
        if " since " in str(variable[key].attrs.get("units", "")):
            variable = variable.assign_coords({key: _labels(variable[key], reading)[0]})
    frame = variable.reset_coords()[[variable.name, *variable.coords]].to_dataframe().reset_index()
    bare = [d for d in variable.dims if d not in variable.coords and not d.startswith("time")]
    return typed_table(name, frame.drop(columns=bare).dropna(subset=[variable.name]), crs)


def _crs(variable: Any, dataset: Any, x: str | None) -> str | None:
    named = [variable.attrs.get("grid_mapping"), "spatial_ref", "crs"]
    holders = [dataset[key].attrs for key in named if key in dataset.variables]
    for about in (*holders, variable.attrs, dataset.attrs):
        for key in ("crs_wkt", "spatial_ref", "epsg_code", "crs", "proj4", "proj4text"):
            if key in about:
                return str(about[key])
        if "grid_mapping_name" in about:
            import pyproj

            return str(pyproj.CRS.from_cf(about).to_wkt())
    units = str(variable[x].attrs.get("units", "")) if x else ""
    degrees = x and (vocabulary.says(x, vocabulary.LONGITUDE) or units.startswith("degree"))
    return LON_LAT if degrees else None
