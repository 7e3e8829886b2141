"""What the CF conventions say of a variable: its valid values, times, units of length and CRS."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.io.read.content import as_text
from cgmviz.io.read.crs import safe_crs
from cgmviz.io.read.options import Reading
from cgmviz.io.read.values import lexicon, vocabulary
from cgmviz.model import earth
from cgmviz.text import counted

_LENGTH = re.compile(r"(\d+(?:\.\d+)?)? ?(?:(k)(?:m|ilomet(?:er|re)s?)|m|met(?:er|re)s?)")
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
# The years that every supported version of pandas can hold.
_YEARS = range(1678, 2262)
_DAYS_IN_YEAR = {"360_day": 360, "all_leap": 366, "366_day": 366}


def only_valid(variable: Any, reading: Reading) -> Any:
    """The variable with NaN outside `valid_range`, `valid_min` and `valid_max`."""
    about, packing = variable.attrs, variable.encoding
    ends = about.get("valid_range", [about.get("valid_min"), about.get("valid_max")])
    if isinstance(ends, str):
        ends = re.findall(r"[-+\d.eE]+", ends)
    if np.size(ends) != 2 or all(end is None for end in ends):
        return variable
    scale, offset = packing.get("scale_factor", 1), packing.get("add_offset", 0)
    stored = np.dtype(packing.get("dtype", variable.dtype))

    def unpacked(end: Any, side: int) -> float:
        if end is None:
            return float(side * np.inf * np.sign(scale))
        if stored.kind == "f":
            return float(stored.type(end) * scale + offset)
        if np.asarray(end).dtype.kind == "f" and (scale, offset) != (1, 0):
            return float(end)  # A limit of the unpacked type is in unpacked units.
        unsigned = str(packing.get("_Unsigned")).lower() == "true"
        whole = float(end) % 256**stored.itemsize if unsigned else float(end)
        return float((whole + side / 2) * scale + offset)

    low, high = sorted(map(unpacked, ends, (-1, 1)))
    invalid = (variable < low) | (variable > high)
    if amount := int(invalid.sum()):
        reading.note(f"Read {counted(amount, 'value')} outside the file's valid range as no data.")
    return variable.where(~invalid).assign_attrs(about) if amount else variable


def metres_in(axis: Any) -> float | None:
    """The length of an axis's unit, if it is one of length."""
    match = _LENGTH.fullmatch(str(axis.attrs.get("units", "")).strip().lower())
    return float(match[1] or 1) * (1000 if match[2] else 1) if match else None


def in_crs_units(variable: Any, crs: str | None, reading: Reading) -> Any:
    """The variable with coordinates that are in km, say, brought to the unit of its CRS."""
    crs = safe_crs(reading.options.crs or crs)
    if earth.is_geographic(crs):
        return variable
    for key, axis in list(variable.coords.items()):
        factor = (metres_in(axis) or 0) / earth.metres_per_unit(crs)
        if factor and not np.isclose(factor, 1):
            reading.note(f"The coordinates are in {axis.attrs['units']}, and were converted.")
            scaled = axis.to_numpy().astype(float) * factor
            variable = variable.assign_coords({key: (axis.dims, scaled, axis.attrs)})
    return variable


def crs_of(variable: Any, dataset: Any, x: str | None) -> str | None:
    mapping = variable.attrs.get("grid_mapping") or variable.encoding.get("grid_mapping")
    named = [str(mapping).split(":")[0].rpartition("/")[2], "spatial_ref", "crs"]
    holders = [dataset[key].attrs for key in named if key in dataset.variables]
    for about in (*holders, variable.attrs, dataset.attrs):
        for key in ("crs_wkt", "spatial_ref", "epsg_code", "crs", "proj4", "proj4text"):
            if key in about:
                return str(about[key])
        if "grid_mapping_name" in about:
            import pyproj

            # CF gives the false origin in the unit of the axes.
            unit = (metres_in(variable[x]) if x else None) or 1
            origin = {k: unit * about[k] for k in ("false_easting", "false_northing") if k in about}
            return str(pyproj.CRS.from_cf({**about, **origin}).to_wkt())
    units = str(variable[x].attrs.get("units", "")) if x else ""
    degrees = x and (vocabulary.says(x, lexicon.LONGITUDE) or units.startswith("degree"))
    return earth.LON_LAT if degrees else None


def time_labels(time: Any, reading: Reading) -> tuple[list[str], str | None]:
    """The times as text, and their unit if they are numbers."""
    units, values = str(time.attrs.get("units", "")), np.atleast_1d(time.to_numpy())
    unit, _, start = units.partition(" since ")
    if values.dtype.kind == "M" or isinstance(values[0], pd.Timestamp):
        return [str(date) for date in pd.DatetimeIndex(values)], None
    if values.dtype.kind == "m":
        return [as_text(hours) for hours in (values / np.timedelta64(1, "h")).tolist()], "hour"
    if start or hasattr(values[0], "calendar"):
        with suppress(ValueError, TypeError, OverflowError):
            calendar = str(time.attrs.get("calendar", "standard")).lower()
            own = _decoded(values, unit.strip().lower(), start, calendar) if start else values
            return [str(date) for date in _real_dates(own, reading).round("ms")], None
        reading.note(f"Kept the times as numbers of {units}, since they give no usual dates.")
    hint = vocabulary.time_unit(unit) or vocabulary.time_unit(str(time.name))
    # A dimension such as "age" keeps its name, so that its numbers do not pass for times.
    timed = vocabulary.time_unit(f"{time.name} {unit}", strict=False) is not None
    name = "" if timed or time.attrs.get("axis") == "T" else f"{time.name} "
    return [name + as_text(value) for value in values.tolist()], hint


def _decoded(values: Any, unit: str, start: str, calendar: str) -> Any:
    """Dates in the file's own calendar."""
    import cftime

    start = re.sub(r"^(\d+)(-\d+)?$", lambda m: f"{m[1]}{m[2] or '-1'}-1", start.strip())
    zero = {"has_year_zero": True} if re.match("0+-", start) else {}
    if unit.rstrip("s") == "nanosecond":
        values, unit = values / 1000, "microseconds"
    if unit.rstrip("s") not in ("month", "year"):
        return cftime.num2date(values, f"{unit} since {start}", calendar, **zero)
    first, dates = cftime.num2date(0, f"days since {start}", calendar, **zero), []
    for months, part in zip(*np.divmod(values * (12 if unit[0] == "y" else 1), 1), strict=True):
        year, month = divmod(12 * first.year + first.month - 1 + int(months), 12)
        date = first.replace(year=year, month=month + 1, day=1)
        days = min(first.day, date.daysinmonth) - 1 + part * date.daysinmonth
        dates.append(date + pd.Timedelta(days=days).round("s").to_pytimedelta())
    return dates


def _real_dates(dates: Any, reading: Reading) -> pd.DatetimeIndex:
    """The same years, months and days; or, if one such as 30 February is among them, seasons."""
    calendar = dates[0].calendar
    if not all(date.year in _YEARS for date in dates):
        raise ValueError("out of range")
    with suppress(ValueError):
        real = pd.to_datetime([date.isoformat() for date in dates], format="ISO8601")
        if calendar not in _REAL_CALENDARS:
            reading.note(f"Took the dates of the {calendar} calendar as the same real dates.")
        return real
    reading.note(f"Stretched each year of the {calendar} calendar over the real year.")
    starts = pd.to_datetime([f"{date.year}-01-01" for date in dates])
    days = [d.dayofyr - 1 + (3600 * d.hour + 60 * d.minute + d.second) / 86_400 for d in dates]
    stretch = (365 + starts.is_leap_year) / _DAYS_IN_YEAR.get(calendar, 365)
    return (starts + pd.to_timedelta(days * stretch, unit="D")).round("s")
