"""Undoes `to_dataframe`, `to_geodataframe` and `to_xarray`, by the record that they leave.

An object may since have lost some cells or times, or have other counts. After any other change
it is read like anyone's.
"""

import json
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import shapely

from cgmviz.io.read.crs import safe_crs
from cgmviz.model import Snapshots, Space, earth
from cgmviz.model.conversion import RECORD
from cgmviz.model.saved import restore_space

_Record = dict[str, Any]
_Parts = tuple[pd.DataFrame, pd.DataFrame | None, Space]
"""Counts and their mask, each by time and cell id, and the cells."""

_CHANGED = (ValueError, LookupError, TypeError, AttributeError)


def record_of(source: Any) -> _Record | None:
    with suppress(*_CHANGED):
        record = json.loads(source.attrs[RECORD])
        safe_crs(record["crs"])
        return dict(record) if "ids" in record else None
    return None


def recorded_cells(source: Any) -> Space | None:
    """The cells of a long table, which has only their ids."""
    record = record_of(source)
    if record and type(source) in (pd.DataFrame, pd.Series):
        with suppress(*_CHANGED):
            return _space(record, pd.Index(record["ids"]))
    return None


def restored(source: Any) -> Snapshots | None:
    if (record := record_of(source)) is None:
        return None
    with suppress(*_CHANGED):
        kind = _array if hasattr(source, "dims") else _wide if "missing" in record else _long
        counts, missing, space = kind(source, record)
        counts, ids = counts.sort_index(), list(space.ids)
        return Snapshots(
            counts[ids].to_numpy(dtype=float),
            counts.index.rename(None),
            space,
            time_unit=source.attrs.get("time_unit"),
            unit=source.attrs["unit"],
            missing=None if missing is None else missing.sort_index()[ids].to_numpy(dtype=bool),
            filling="zero" if record["filling"] == "zero" else "keep",
        ) if counts.notna().all(axis=None) else None  # fmt: skip
    return None


def _space(record: _Record, ids: pd.Index, outlines: Any = None) -> Space:
    """The cells with these ids, in the recorded order."""
    recorded = pd.Index(record["ids"])
    if not ids.isin(recorded).all():
        raise LookupError("there are other cells")
    kept = recorded.isin(ids)
    if outlines is not None and "lattice" not in record:
        outlines = np.asarray(outlines, dtype=object)[ids.get_indexer(recorded[kept])]
        return restore_space(record, ids=recorded[kept], outlines=outlines)
    return restore_space(record) if kept.all() else restore_space(record).subset(kept)


def _check_centres(space: Space, ids: pd.Index, centres: Any) -> None:
    own = np.asarray(centres)[ids.get_indexer(space.ids)]
    if space.lattice and np.abs(own - space.centres).max() > 1e-6 * min(space.lattice.step):
        raise ValueError("the cells have moved")


def _long(table: pd.DataFrame, record: _Record) -> _Parts:
    table = table.reset_index([name for name in table.index.names if name])
    if not set(table) <= {"time", "cell", "count", "missing"}:
        raise LookupError("there are other columns")
    table.attrs = {}
    counts = table.pivot(index="time", columns="cell", values="count")
    gaps = (
        table.pivot(index="time", columns="cell", values="missing") if "missing" in table else None
    )
    return counts, gaps, _space(record, counts.columns)


def _wide(table: Any, record: _Record) -> _Parts:
    if earth.crs_text(table.crs) != record["crs"]:
        raise ValueError("it has another CRS")
    outlines = np.asarray(table.geometry.array, dtype=object)
    space = _space(record, table.index, outlines)
    _check_centres(space, table.index, shapely.get_coordinates(shapely.centroid(outlines)))
    names = [name for name in table if name != table.geometry.name]
    mask = np.zeros((len(names), len(record["ids"])), dtype=bool)
    for row, name in enumerate(names):
        mask[row, record["missing"][name]] = True
    times = pd.Index(list(map(float, names))) if not record["dated"] else None
    if times is None:
        times = pd.to_datetime(names, format="ISO8601", utc=bool(record["zone"]))
        times = times.tz_convert(record["zone"]) if record["zone"] else times
    counts = pd.DataFrame(table[names].to_numpy().T, times, table.index)
    return counts, pd.DataFrame(mask, times, record["ids"]), space


def _array(array: Any, record: _Record) -> _Parts:
    import xarray

    plane = ("y", "x") if "lattice" in record else ("cell",)
    ids, x, y = (
        one.transpose(*plane).to_numpy().ravel()
        for one in xarray.broadcast(array["cell"], array["x"], array["y"])
    )
    used, times = ids != "", array.indexes["time"]
    cells = pd.Index(ids[used])

    def table(values: Any) -> pd.DataFrame:
        flat = values.transpose("time", *plane).to_numpy().reshape(len(times), -1)
        return pd.DataFrame(flat[:, used], times, cells)

    space = _space(record, cells, array["geometry"].to_numpy() if len(plane) == 1 else None)
    _check_centres(space, cells, np.column_stack([x, y])[used])
    return table(array), table(array["missing"]) if "missing" in array.coords else None, space
