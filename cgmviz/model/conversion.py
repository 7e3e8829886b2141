"""Snapshots as pandas, GeoPandas and xarray objects.

Each object's `attrs` has a record of the cells, from which `cg.read` restores them exactly. It is
JSON text, which pandas copies for free and file formats can store.
"""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd

from cgmviz.arrays import Bools, Floats
from cgmviz.model import earth
from cgmviz.model.missing import Filling
from cgmviz.model.saved import save_space
from cgmviz.model.space import Space
from cgmviz.model.timeline import Timeline, time_texts

if TYPE_CHECKING:
    import geopandas
    import xarray

RECORD = "cgmviz"


class Counts(Protocol):
    """What is converted of `Snapshots`."""

    space: Space
    timeline: Timeline
    unit: str
    missing: Bools
    filling: Filling

    @property
    def counts(self) -> Floats: ...


def to_dataframe(data: Counts) -> pd.DataFrame:
    ids = np.array(data.space.ids, dtype=object)
    columns = {
        "time": data.timeline.times.repeat(len(ids)),
        "cell": np.tile(ids, len(data.timeline.times)),
        "count": data.counts.ravel(),
    }
    if data.missing.any():
        columns["missing"] = data.missing.ravel()
    table = pd.DataFrame(columns)
    table.attrs = _about(data, outlines=True)
    return table


def to_geodataframe(data: Counts) -> geopandas.GeoDataFrame:
    import geopandas

    space = data.space
    # Names must be text for GIS formats to hold them.
    names = time_texts(data.timeline.times)
    counts = pd.DataFrame(data.counts.T, pd.Index(space.ids, name="cell"), names, copy=True)
    table = geopandas.GeoDataFrame(counts, geometry=space.polygons.copy(), crs=space.crs)
    gaps = {
        name: np.flatnonzero(row).tolist() for name, row in zip(names, data.missing, strict=True)
    }
    zone = getattr(data.timeline.times, "tz", None)
    table.attrs = _about(data, missing=gaps, dated=data.timeline.dated, zone=zone and str(zone))
    return table


def to_xarray(data: Counts) -> xarray.DataArray:
    import xarray

    space, lattice = data.space, data.space.lattice
    ids = np.array(space.ids, dtype=object)
    coordinates: dict[str, Any] = {"time": data.timeline.times.rename("time")}
    if lattice is None:
        dims: tuple[str, ...] = ("time", "cell")
        counts, missing = data.counts.copy(), data.missing.copy()
        x, y = space.centres.T.copy()
        coordinates |= {"cell": ids, "x": ("cell", x), "y": ("cell", y)}
        coordinates["geometry"] = ("cell", space.polygons.copy())
    else:
        dims = ("time", "y", "x")
        counts = lattice.raster(data.counts)
        missing = lattice.raster(data.missing, False)
        x, y = lattice.axes
        coordinates |= {"y": y, "x": x, "cell": (("y", "x"), lattice.raster(ids, ""))}
    about = _about(data)
    if missing.any():
        coordinates["missing"] = (dims, missing)
    if space.crs is not None:
        coordinates["crs"] = ((), 0, earth.parse_crs(space.crs).to_cf())
        about["grid_mapping"] = "crs"
    return xarray.DataArray(counts, coordinates, dims, "count", about)


def _about(data: Counts, outlines: bool = False, **more: Any) -> dict[Any, Any]:
    record = {**save_space(data.space, outlines=outlines), "filling": data.filling, **more}
    about = {"unit": data.unit, "time_unit": data.timeline.unit, RECORD: json.dumps(record)}
    return {name: text for name, text in about.items() if text is not None}
