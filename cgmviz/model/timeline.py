"""The times of a series, whether numbers or dates, and how to show them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats, read_only
from cgmviz.errors import InputError

_DAY = 86_400
_HALF_SECOND = pd.Timedelta(milliseconds=500)
_NUMBERS = ("integer", "floating", "mixed-integer-float", "empty")


@dataclass(frozen=True, eq=False)
class Timeline:
    """Increasing times. `unit` says what plain numbers count: "hour", "year", "band" and so on."""

    times: pd.Index
    unit: str | None = None

    @classmethod
    def of(cls, times: Any, unit: str | None = None) -> Timeline:
        """Check and convert numbers, dates or ISO 8601 texts."""
        try:
            index = pd.Index(times)
            if pd.api.types.is_numeric_dtype(index) or index.inferred_type in _NUMBERS:
                index = pd.Index(index.to_numpy(dtype=np.float64))
            else:
                index, unit = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601")), None
        except (TypeError, ValueError) as error:
            raise InputError(
                f"times must be a list of numbers, dates or ISO 8601 texts, but got "
                f"{str(times)[:60]}. Convert them first, for example with pandas.to_datetime."
            ) from error
        timeline = cls(index, unit)
        if len(index) == 0 or index.hasnans or not np.isfinite(timeline.offsets).all():
            raise InputError("times must hold at least one time, and none that is missing.")
        if len(late := np.flatnonzero(np.diff(timeline.offsets) <= 0)):
            raise InputError(
                f"times must increase, but {index[late[0] + 1]} follows {index[late[0]]}. "
                "Sort the snapshots and remove repeats."
            )
        return timeline

    @property
    def dated(self) -> bool:
        return isinstance(self.times, pd.DatetimeIndex)

    @cached_property
    def offsets(self) -> Floats:
        """The time elapsed since the first, in seconds for dates."""
        elapsed = self.times - self.times[0]
        return read_only(np.array(elapsed.total_seconds() if self.dated else elapsed, dtype=float))

    def time_at(self, interval: int, t: float) -> Any:
        """The time a share `t` of the way from snapshot `interval` to the next."""
        if t in (0, 1):
            return self.times[interval + int(t)]
        step = t * float(self.offsets[interval + 1] - self.offsets[interval])
        if self.dated:
            # Rounded, so that a third of a day is 08:00 and not a nanosecond before.
            return self.times[interval] + pd.Timedelta(microseconds=round(step * 1e6))
        return self.times[interval] + step

    def locate(self, time: Any) -> tuple[int, float]:
        """The interval that holds `time`, and how far through it `time` is."""
        offset, offsets = self.offset_of(time), self.offsets
        slack = 1e-12 * offsets[-1]
        if len(offsets) < 2 or not -slack <= offset <= offsets[-1] + slack:
            raise InputError(
                f"The time must lie between two snapshots, from {self.label(self.times[0])} to "
                f"{self.label(self.times[-1])}, but got {time!r}."
            )
        interval = int(np.clip(np.searchsorted(offsets, offset, "right") - 1, 0, len(offsets) - 2))
        t = (offset - offsets[interval]) / (offsets[interval + 1] - offsets[interval])
        return interval, float(np.clip(t, 0, 1))

    def offset_of(self, time: Any) -> float:
        """The time elapsed from the first snapshot to `time`."""
        try:
            if not self.dated:
                return float(time) - float(self.times[0])
            if isinstance(time, Real):
                raise TypeError
            stamp, zone = pd.Timestamp(time), self.times[0].tz
            if stamp.tz is None and zone is not None:
                stamp = stamp.tz_localize(zone)
            return float((stamp - self.times[0]).total_seconds())
        except (TypeError, ValueError) as error:
            raise InputError(
                f"The time must be of the data's kind, such as {self.times[0]}, but got {time!r}."
            ) from error

    def label(self, time: Any) -> str:
        """`time` as people would write it."""
        if self.dated:
            return str((pd.Timestamp(time) + _HALF_SECOND).strftime(self._date_format))
        value = float(time)
        if self.unit == "hour":
            hours, minutes = divmod(round(abs(value) * 60), 60)
            return f"{'-' * (value < 0)}{hours:02d}:{minutes:02d}"
        digits = max(0, 2 - math.floor(math.log10(self._shortest_step)))
        text = np.format_float_positional(value, precision=digits, trim="-")
        return text if self.unit in (None, "year") else f"{self.unit} {text}"

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The label of each snapshot."""
        return tuple(self.label(time) for time in self.times)

    @cached_property
    def _shortest_step(self) -> float:
        single = _DAY if self.dated else 1.0
        return float(np.diff(self.offsets).min()) if len(self.times) > 1 else single

    @cached_property
    def _date_format(self) -> str:
        at_midnight = (self.times == pd.DatetimeIndex(self.times).normalize()).all()
        if at_midnight and (self._shortest_step >= 7 * _DAY or len(self.times) == 1):
            return "%Y-%m-%d"
        return "%Y-%m-%d %H:%M" if self._shortest_step >= 300 else "%Y-%m-%d %H:%M:%S"
