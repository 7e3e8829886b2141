"""Times and places as the coordinates of a CF-1.8 dataset."""

import math
import warnings
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.io.export.cells import outline_texts
from cgmviz.io.export.record import Record
from cgmviz.model import Space, earth
from cgmviz.model.timeline import time_texts

# Each variable's dimensions, values and attributes.
Variables = dict[str, tuple[Any, Any, dict[str, Any]]]


def time_coordinates(times: pd.Index, record: Record) -> tuple[str, Variables]:
    """The name of the time's dimension, and its coordinates, of which one is always `time`."""
    about = {name: text for name, text in record.hints.items() if name != "unit"}
    if not isinstance(times, pd.DatetimeIndex):
        # In CF a dimension that is called time holds dates.
        name = record.time_unit if record.time_unit in ("hour", "year") else "time_step"
        numbers = (name, np.array(times), about | {"long_name": record.time_unit or "time"})
        return name, {name: numbers, "time": numbers}
    in_utc = times if times.tz is None else times.tz_convert(None)
    start = in_utc[0].floor("s")
    about |= {
        "standard_name": "time",
        "axis": "T",
        "units": f"seconds since {start.isoformat(' ')}",
        "calendar": "proleptic_gregorian",
    }
    # CF 1.8 has no 64-bit integers, and doubles lose the last digits of a date.
    texts = np.array(time_texts(times), dtype=object)
    return "time", {
        "time": ("time", np.array((in_utc - start) / pd.Timedelta(seconds=1)), about),
        "time_text": ("time", texts, {"long_name": "time in ISO 8601"}),
    }


def place_coordinates(space: Space, gridded: bool) -> Variables:
    """Coordinates along `cell`, and if `gridded` along `y` and `x` too."""
    axes = _axes(space.crs)
    # A dimension's own variable must hold numbers, so the ids go under another name.
    found: Variables = {"cell_id": ("cell", np.array(space.ids, object), {"long_name": "cell id"})}
    if (lattice := space.lattice) is None:
        outlines = np.array(outline_texts(space), dtype=object)
        found["geometry"] = ("cell", outlines, {"long_name": "outline as WKT"})
    if lattice is not None and gridded:
        x, y = lattice.axes
        found |= {
            "x": ("x", x, axes["x"]),
            "y": ("y", y, axes["y"]),
            "cell_x": ("cell", x[lattice.cols], {"long_name": "x of the cell's centre"}),
            "cell_y": ("cell", y[lattice.rows], {"long_name": "y of the cell's centre"}),
        }
    else:
        x, y = space.centres.T
        found |= {"x": ("cell", x, axes["x"]), "y": ("cell", y, axes["y"])}
    return found


def grid_mapping(crs: str) -> dict[str, Any] | None:
    """The CRS in CF's terms, or None for a projection that CF has no name for."""
    terms: dict[str, Any] = earth.parse_crs(crs).to_cf()
    name = terms.get("grid_mapping_name")
    # pyproj leaves out the pole, and scales Mercator in two ways where CF allows one.
    if name == "polar_stereographic" and "standard_parallel" in terms:
        terms["latitude_of_projection_origin"] = math.copysign(90, terms["standard_parallel"])
    if name == "mercator" and "scale_factor_at_projection_origin" in terms:
        terms.pop("standard_parallel", None)
    return terms if name else None


def crs_attributes(crs: str) -> dict[str, str]:
    """A CRS that has no grid mapping, as a variable's attributes. GDAL takes no WKT in `crs`."""
    parsed = earth.parse_crs(crs)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "You will likely lose important projection information")
        code = parsed.to_authority(min_confidence=100)
        return {"crs": ":".join(code) if code else parsed.to_proj4(), "crs_wkt": parsed.to_wkt()}


def _axes(crs: str | None) -> dict[str, dict[str, Any]]:
    if crs is None:
        return {name: {"long_name": name, "units": "1"} for name in "xy"}
    return {axis["axis"].lower(): axis for axis in earth.parse_crs(crs).cs_to_cf()}
