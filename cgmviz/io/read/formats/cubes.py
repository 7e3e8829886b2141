"""Counts in labelled arrays: the variables of a NetCDF file, or xarray objects."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import Raster, Table, as_text
from cgmviz.io.read.formats import cf
from cgmviz.io.read.formats.axes import place_on_axes
from cgmviz.io.read.formats.typed import typed_table
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.times.names import series_in
from cgmviz.io.read.values import lexicon, vocabulary
from cgmviz.text import listed

_ACROSS = lexicon.LONGITUDE | lexicon.EASTING | lexicon.COLUMN
_DOWN = lexicon.LATITUDE | lexicon.NORTHING | lexicon.ROW


def from_groups(groups: Mapping[str, Any], name: str, reading: Reading) -> list[Table | Raster]:
    """The variable of counts, from the root if it has one, or else from each group that has it."""
    datasets = {
        path.strip("/"): _stacked_in_time(_inherited(path, groups), name, reading)
        for path in groups
    }
    grids = {f"{path}/{key}".lstrip("/"): (path, key) for path, own in datasets.items()
             for key in _grids(own)}  # fmt: skip
    chosen = _chosen(grids, datasets, name, reading)
    contents = []
    for path, key in (grids[label] for label in chosen):
        variable = _filtered(datasets[path][key], reading)
        limits.claim_pixels(name, variable.size, reading)
        label = f"{name}:{path}" if len(chosen) > 1 else name
        variable = cf.only_valid(variable.compute(), reading)
        contents.append(_content(variable, datasets[path], label, reading))
    reading.found["count"] = found = chosen[0] if len(chosen) == 1 else grids[chosen[0]][1]
    reading.summary["Counts"] = f"variable {found!r}"
    return contents


def _inherited(path: str, groups: Mapping[str, Any]) -> Any:
    """A group with the coordinates, grid mappings and attributes of those that it lies in."""
    dataset = groups[path]
    for outer in sorted(groups, key=len, reverse=True):
        if outer != path and path.startswith(outer.rstrip("/") + "/"):
            fitting = {
                key: variable
                for key, variable in groups[outer].variables.items()
                if key not in dataset.variables
                and key not in _grids(groups[outer])
                and all(dataset.sizes.get(dim) == size for dim, size in variable.sizes.items())
            }
            dataset = dataset.assign(fitting).assign_attrs(groups[outer].attrs | dataset.attrs)
    return dataset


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
        raise Ambiguous(cause, "Which one holds the counts?", one_of("count", patterns))
    (group,) = groups
    size = len(group.columns) * math.prod(dataset[group.columns].sizes.values())
    limits.check("raster pixels", size, limits.MAX_PIXELS, f"Clip {name!r} first.")
    stack = dataset[group.columns].to_dataarray("time")
    stack.attrs = dataset[group.columns[0]].attrs
    return dataset.drop_vars(group.columns).assign({group.pattern: stack})


def _grids(dataset: Any) -> list[str]:
    """The variables that could hold counts."""
    bounds = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    return [
        str(key)
        for key, variable in dataset.data_vars.items()
        if variable.ndim >= 2
        and variable.dtype.kind in "fiu"
        and key not in bounds
        and not re.search("_bnds|_bounds", key)
        and not vocabulary.says(key, lexicon.LONGITUDE | lexicon.LATITUDE)
    ]


def _chosen(
    grids: dict[str, tuple[str, str]], datasets: dict[str, Any], name: str, reading: Reading
) -> list[str]:
    """The paths of the variable of counts: several if groups have one each."""
    reading.offers["count"], wanted = list(grids), (reading.options.count or "").lstrip("/")
    labels = [wanted] if wanted in grids else [k for k in grids if wanted in ("", grids[k][1])]
    if not labels:
        raise InputError(
            f"`count` must name a variable of {name!r} that has a grid of numbers, but it has "
            f"{listed(grids) or 'none'}."
        )
    depths = {label: datasets[grids[label][0]][grids[label][1]].ndim for label in labels}
    deepest = [label for label in labels if depths[label] == max(depths.values())]
    deepest = [label for label in deepest if not grids[label][0]] or deepest
    if len({grids[label][1] for label in deepest}) > 1:
        cause = f"{name!r} has several variables."
        raise Ambiguous(cause, "Which one holds the counts?", one_of("count", labels))
    return deepest


def _filtered(variable: Any, reading: Reading) -> Any:
    for dimension, value in (reading.options.where or {}).items():
        if dimension not in variable.dims:
            raise InputError(
                f"`where` must name one of {listed(variable.dims)}, not {dimension!r}."
            )
        values = [as_text(one) for one in variable[dimension].to_numpy().tolist()]
        reading.filters[dimension] = values
        if as_text(value) not in values:
            raise InputError(f"{dimension!r} has {listed(values)}, but `where` asks for {value!r}.")
        variable = variable.isel({dimension: values.index(as_text(value))}, drop=True)
    return variable


def _axis(variable: Any, words: frozenset[str], letter: str) -> str | None:
    for name in variable.dims:
        about = variable[name].attrs
        known = f"{name} {about.get('standard_name', '')} {about.get('units', '')}"
        if about.get("axis") == letter or vocabulary.says(known, words):
            return str(name)
    return None


def _content(variable: Any, dataset: Any, name: str, reading: Reading) -> Table | Raster:
    x, y = _axis(variable, _ACROSS, "X"), _axis(variable, _DOWN, "Y")
    crs = cf.crs_of(variable, dataset, x)
    if x is None or y is None or not {x, y} <= set(variable.coords):
        places = [key for key in dataset.variables if vocabulary.says(key, _ACROSS | _DOWN)]
        if places:
            located = variable.assign_coords({key: dataset[key] for key in places})
            return _as_table(cf.in_crs_units(located, crs, reading), name, crs, reading)
        y, x = (y, x) if x and y else variable.dims[-2:]
    variable = cf.in_crs_units(variable, crs, reading)
    time = _time_dimension(variable, (x, y), name, reading)
    grid = variable.squeeze([d for d in variable.dims if d not in (time, x, y)])
    values = np.array(grid.transpose(..., y, x), dtype=np.float64, ndmin=3)
    raster = Raster(name, values, crs=crs, about=_about(variable))
    if (time := time or next((t for t in grid.coords if t == "time"), None)) in grid.coords:
        raster.labels, raster.time_unit = cf.time_labels(grid[time], reading)
    elif beside := [str(k) for k, v in dataset.variables.items() if v.dims == (time,)]:
        raster.notes.append(f"Did not use {listed(beside)}. To date the bands, pass `times`.")
    if {x, y} <= set(grid.coords):
        raster.metric = cf.metres_in(grid[x]) is not None
        axes = (grid[axis].to_numpy().astype(float) for axis in (x, y))
        if not place_on_axes(raster, *axes):
            return _as_table(grid, name, crs, reading)
    return raster


def _time_dimension(variable: Any, plane: tuple[str, str], name: str, reading: Reading) -> Any:
    others = [d for d in variable.dims if d not in plane]
    timed = [d for d in others if _is_time(variable, d)]
    long = [d for d in others if variable.sizes[d] > 1]
    time = next(iter(timed or long or others), None)
    for extra in (d for d in long if d != time):
        values = [as_text(value) for value in variable[extra].to_numpy().tolist()]
        reading.filters[extra] = values
        where = reading.options.where or {}
        kept = {f"{extra} = {value}": {**where, extra: value} for value in values}
        cause = f"Besides place and time, {name!r} has the dimension {extra!r}."
        raise Ambiguous(cause, "Which part should be kept?", one_of("where", kept))
    return time


def _as_table(variable: Any, name: str, crs: str | None, reading: Reading) -> Table:
    """Counts at places that are not the rows and columns of a regular grid."""
    limits.check_table(name, variable.size, len(variable.coords) + 1)
    timed = [key for key in variable.dims if _is_time(variable, key)]
    for key in timed:
        if " since " in str(variable[key].attrs.get("units", "")) or variable[key].dtype == object:
            variable = variable.assign_coords({key: cf.time_labels(variable[key], reading)[0]})
    counted = variable.notnull().any(timed).broadcast_like(variable).transpose(*variable.dims)
    frame = variable.to_dataframe().reset_index()[counted.to_numpy().ravel()]
    bare = [key for key in variable.dims if key not in variable.coords and key not in timed]
    table = typed_table(name, frame.drop(columns=bare), crs)
    table.captions[variable.name] = " ".join(_about(variable)[:-1])
    return table


def _about(variable: Any) -> tuple[str, ...]:
    texts = (variable.attrs.get(key) for key in ("units", "long_name", "standard_name"))
    return (*(str(text) for text in texts if text), str(variable.name))


def _is_time(variable: Any, key: str) -> bool:
    axis = variable[key]
    marked = axis.attrs.get("axis") == "T" or " since " in str(axis.attrs.get("units", ""))
    return marked or axis.dtype.kind == "M" or vocabulary.time_unit(key, strict=False) is not None
