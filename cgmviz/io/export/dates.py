"""Dates that stand for numbered times, in programs whose time sliders take nothing else."""

import numpy as np
import pandas as pd

from cgmviz.model import Timeline
from cgmviz.model.timeline import UNIT_SECONDS

_ORIGIN = pd.Timestamp("2000-01-01")
# kepler.gl takes no date before 1973 for a time, and pandas 2 none after 2262.
_EARLIEST_SECONDS, _LATEST_SECONDS = -8e8, 8e9
_YEARS = (1678, 2261)


def as_dates(times: pd.Index, line: Timeline, years: bool = True) -> tuple[pd.DatetimeIndex, str]:
    """`times`, which lie on `line`, as dates, and what those mean.

    With `years`, times that count years fall in those years.

    >>> line = Timeline.of([7, 9], "hour")
    >>> str(as_dates(pd.Index([7.25]), line)[0][0])
    '2000-01-01 07:15:00'
    """
    if line.dated:
        return pd.DatetimeIndex(times), "The data's own."
    values, first, last = np.asarray(times, dtype=float), line.times[0], line.times[-1]
    if years and line.unit == "year" and _YEARS[0] <= first and last + line.step < _YEARS[1]:
        year = (np.floor(values) - 1970).astype(np.int64).astype("datetime64[Y]")
        start, end = (one.astype("datetime64[ms]") for one in (year, year + 1))
        return pd.DatetimeIndex(start + (end - start) * (values % 1)), "A year starts on 1 January."
    size = exact_seconds(line)
    if size and first * size > _EARLIEST_SECONDS and (last + line.step) * size < _LATEST_SECONDS:
        seconds = values * size
        meaning = f"Nominal: the data's {line.unit}s, counted from {_ORIGIN:%Y-%m-%d}."
    else:
        step = max(line.step, 2 * (last - first) * UNIT_SECONDS["hour"] / _LATEST_SECONDS)
        seconds = (values - first) / step * UNIT_SECONDS["hour"]
        meaning = f"Nominal: the first time is {_ORIGIN:%Y-%m-%d}, and {step:g} more is an hour."
    return _ORIGIN + pd.to_timedelta(np.round(seconds * 1e3), unit="ms"), meaning


def exact_seconds(line: Timeline) -> float | None:
    """The seconds in the unit of the line's offsets, unless that varies as months and years do."""
    return None if line.unit in ("month", "year") else line.unit_seconds
