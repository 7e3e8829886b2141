"""The times that an export holds: a window of the series, cut into steps."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from numbers import Real
from typing import Any

import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.export.dates import exact_seconds
from cgmviz.methods.series import Reconstruction
from cgmviz.model import Timeline
from cgmviz.model.timeline import UNIT_SECONDS

MAX_TIMES = 100_000
# This share of a window is only rounding, and makes no step of its own.
_ROUNDING = 1e-9
_STEP = re.compile(r"(\d+\.?\d*|\.\d+) *(s|sec|second|min|minute|h|hour|d|day|w|week)s?")
_UNITS = {unit[0]: UNIT_SECONDS[unit] for unit in ("second", "minute", "hour", "day", "week")}
_DAY = UNIT_SECONDS["day"]
_STEPS = ("1s", "10s", "1min", "5min", "15min", "30min", "1h", "2h", "6h", "1d", "7d", "30d", "91d")
# The most steps on offer between one snapshot and the next.
_FINEST_OFFERED = 50


@dataclass(frozen=True)
class Window:
    """The three arguments of `window_times`."""

    start: Any = None
    end: Any = None
    step: Any = None

    def times(self, line: Timeline) -> list[Any]:
        return window_times(line, self.start, self.end, self.step)

    def among(self, usual: Sequence[Any], line: Timeline) -> list[Any]:
        """Its times. With no step, those between its ends are the `usual` ones."""
        first, *between, last = self.times(line)
        if self.step is None:
            low, high = line.offset_of(first), line.offset_of(last)
            slack = _ROUNDING * (high - low)
            between = [time for time in usual if low + slack < line.offset_of(time) < high - slack]
        return [first, *between, last]


def window_times(line: Timeline, start: Any = None, end: Any = None, step: Any = None) -> list[Any]:
    """The times from `start` to `end`, both included.

    Parameters
    ----------
    line : Timeline
        The data's `timeline`.
    start, end : number, date or str, optional
        Times in its range, such as 7.5, "07:30" or "2024-03-01 07:30". By default its two ends.
    step : str, timedelta or number, optional
        The distance between times, such as "15min", "2h" or "1d". A number counts in the data's own
        unit. The last step may be shorter. By default the times between are the snapshots'.

    Examples
    --------
    >>> window_times(Timeline.of([6, 8, 10], "hour"), "07:00", "08:00", "15min")
    [7.0, 7.25, 7.5, 7.75, 8.0]
    """
    first = line.times[0] if start is None else parse_time(start, line)
    last = line.times[-1] if end is None else parse_time(end, line)
    if not first < last:
        raise InputError(
            f"The window must start before it ends, but runs from {line.label(first)} to "
            f"{line.label(last)}. Choose a later end."
        )
    if step is None:
        return [first, *(time for time in line.times if first < time < last), last]
    length, unit = _length(step, line)
    steps = (line.offset_of(last) - line.offset_of(first)) * unit / length * (1 - _ROUNDING)
    if steps >= MAX_TIMES:
        raise InputError(
            f"An export is limited to {MAX_TIMES:,} times, but a step of {step} gives "
            f"{steps:,.0f}. Take a longer step, or a shorter window."
        )
    elapsed = (k * length / unit for k in range(1, math.ceil(steps)))
    if not line.dated:
        return [first, *(float(f"{first + one:.15g}") for one in elapsed), last]
    if length % _DAY:
        return [first, *(first + pd.Timedelta(seconds=round(one, 6)) for one in elapsed), last]
    # Whole days keep their time of day when the clocks change.
    days = pd.TimedeltaIndex([pd.Timedelta(seconds=one) for one in elapsed])
    later = (first.tz_localize(None) + days).tz_localize(
        first.tz, ambiguous=True, nonexistent="shift_forward"
    )
    return [first, *later[later < last], last]


def usual_steps(line: Timeline) -> list[str]:
    """Steps to offer for these times, from short to long.

    >>> usual_steps(Timeline.of([7, 8, 9], "hour"))
    ['5min', '15min', '30min', '1h', '2h']
    """
    unit = exact_seconds(line)
    if unit is None:
        return [f"{line.step * share:g}" for share in (0.1, 0.25, 0.5, 1)]
    shortest, longest = line.step * unit / _FINEST_OFFERED, line.offsets[-1] * unit
    return [step for step in _STEPS if shortest <= _length(step, line)[0] <= longest]


def parse_time(time: Any, line: Timeline) -> Any:
    """`time` as one of the data's own kind, checked. A text may be as `line.label` writes it."""
    # pandas would guess at 01/02/2020.
    if (
        line.dated
        and isinstance(time, str)
        and not re.match(r"\s*(\d{4}-?\d\d|[\d:]+:\d\d\s*$)", time)
    ):
        raise InputError(f"A time must be an ISO date such as {line.labels[0]}, but got {time!r}.")
    interval, t = line.locate(time)
    found = line.time_at(interval, t) if line.dated or t in (0, 1) else line.converted(time)
    return found if line.dated else float(found)


def _length(step: Any, line: Timeline) -> tuple[float, float]:
    """The step, and the unit of the data's offsets, in one unit."""
    text = str(step).strip().lower()
    unit = exact_seconds(line)
    length = math.nan
    if unit and isinstance(step, timedelta):
        length = step.total_seconds()
    elif unit and (timed := _STEP.fullmatch(text)):
        length = float(timed[1]) * _UNITS[timed[2][0]]
    elif not line.dated and (isinstance(step, Real) or re.fullmatch(r"[\d.]*\d\.?", text)):
        length, unit = float(pd.to_numeric(text, errors="coerce")), 1
    if not 0 < length < math.inf:
        example = "15min, 2h or 1d" if unit else "0.5, since these times have no length in minutes"
        raise InputError(f"`step` must be above 0, such as {example}, but got {step!r}.")
    return length, unit or 1


def covering(series: Reconstruction, times: Sequence[Any]) -> Reconstruction:
    """The whole intervals of `series` that hold these increasing `times`."""
    first, last = (sum(series.data.timeline.locate(time)) for time in (times[0], times[-1]))
    return series.part(math.floor(first), math.ceil(last))
