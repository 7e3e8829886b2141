"""The times of a series, whether numbers or dates, and how to show them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats, Ints, read_only
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.text import exact_number

_DAY = 86_400
_SECONDS = {"day": _DAY, "hour": 3600, "minute": 60}
UNIT_SECONDS = {"second": 1, **_SECONDS, "week": 7 * _DAY, "month": 2_629_800, "year": 31_557_600}
"""A year has 365.25 days, and a month a twelfth of that."""
_HALF_SECOND = pd.Timedelta(milliseconds=500)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
_NUMBERS = ("integer", "floating", "mixed-integer-float", "empty")
# Intervals within this factor of each other are alike: months differ, but a step skipped doubles.
_ALIKE = 1.5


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

    @property
    def unit_seconds(self) -> float | None:
        """The seconds in one unit of `offsets`, if that is known."""
        return 1 if self.dated else UNIT_SECONDS.get(self.unit or "")

    @cached_property
    def offsets(self) -> Floats:
        """The time elapsed since the first, in seconds for dates."""
        elapsed = self.times - self.times[0]
        return read_only(np.array(elapsed.total_seconds() if self.dated else elapsed, dtype=float))

    @cached_property
    def step(self) -> float:
        """The length of a typical interval, in the unit of `offsets`."""
        return typical_step(self.offsets)

    @cached_property
    def gaps(self) -> tuple[int, ...]:
        """The intervals from which snapshots are missing: those of over 1.5 typical steps.

        >>> Timeline.of([6, 7, 8, 12, 13]).gaps
        (2,)
        """
        return tuple(gaps_in(self.offsets).tolist())

    def time_at(self, interval: int, t: float) -> Any:
        """The time a share `t` of the way from snapshot `interval` to the next."""
        if t in (0, 1):
            return self.times[interval + int(t)]
        step = t * float(self.offsets[interval + 1] - self.offsets[interval])
        if self.dated:
            # Rounded, so that a third of a day is 08:00 and not a nanosecond before.
            return self.times[interval] + pd.Timedelta(microseconds=round(step * 1e6))
        return self.times[interval] + step

    def divided(self, first: int, parts: Sequence[int]) -> list[Any]:
        """The times that cut each interval from snapshot `first` on into its number of `parts`.

        >>> [float(time) for time in Timeline.of([0, 1, 3, 4]).divided(1, [4, 2])]
        [1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0]
        """
        inner = [self.time_at(k, s / n) for k, n in enumerate(parts, first) for s in range(n)]
        return [*inner, self.times[first + len(parts)]]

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
        elapsed = self.converted(time) - self.times[0]
        return float(elapsed.total_seconds() if self.dated else elapsed)

    def converted(self, time: Any) -> Any:
        """`time` as a number, or a date in the data's zone. A text may be as `label` writes it.

        >>> Timeline.of([6, 10], "hour").converted("07:30")
        7.5
        """
        value = self._from_text(time.strip()) if isinstance(time, str) else time
        try:
            if not self.dated:
                return float(value)
            if isinstance(value, Real):
                raise TypeError
            stamp, zone = pd.Timestamp(value), self.times[0].tz
            if pd.isna(stamp) or (stamp.tz is not None and zone is None):
                raise ValueError
        except (TypeError, ValueError) as error:
            raise InputError(
                f"The time must be of the data's kind, such as {self.times[0]}, but got {time!r}."
            ) from error
        if stamp.tz is not None:
            return stamp.tz_convert(zone)
        if pd.isna(local := stamp.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")):
            example = stamp.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
            raise InputError(
                f"The clocks of {zone} change then, so {time!r} comes twice or never. Give the "
                f"time with its offset, such as {example.isoformat()}."
            )
        return local

    def _from_text(self, text: str) -> Any:
        if not (clock := _CLOCK.fullmatch(text)):
            return text.removeprefix(f"{self.unit} ")
        if self.unit == "hour":
            hours, minutes, seconds = (int(part or 0) for part in clock.groups())
            return hours + minutes / 60 + seconds / 3600
        if self.dated and self.times[0].date() != self.times[-1].date():
            # pandas would take it for today's.
            raise InputError(
                f"The data spans several days, so a time must be an ISO date such as "
                f"{self.labels[0]}, but got {text!r}."
            )
        return f"{self.times[0].date()} {text}" if self.dated else text

    def label(self, time: Any) -> str:
        """`time` as people would write it."""
        if self.dated:
            stamp = pd.Timestamp(time) + _HALF_SECOND
            text = str(stamp.strftime(self._date_format))
            # Only its offset tells apart the hour that comes twice when the clocks go back.
            twice = pd.isna(stamp.tz_localize(None).tz_localize(stamp.tz, ambiguous="NaT"))
            return text + stamp.isoformat()[-6:] if twice and ":" in text else text
        value = float(time)
        if self.unit == "hour":
            hours, minutes = divmod(round(abs(value) * 60), 60)
            return f"{'-' * (value < 0)}{hours:02d}:{minutes:02d}"
        digits = max(0, 2 - math.floor(math.log10(self._shortest_step)))
        text = np.format_float_positional(value, precision=digits, trim="-")
        return text if self.unit in (None, "year") else f"{self.unit} {text}"

    def duration(self, length: float) -> str:
        """A difference of `offsets` as people would write it.

        >>> Timeline.of(["2024-03-01", "2024-03-02"]).duration(86_400)
        '24 hours'
        """
        unit = self.unit
        if self.dated:
            # From 2 up, so that a daily rhythm is one of 24 hours.
            unit = next((name for name, size in _SECONDS.items() if length >= 2 * size), "second")
            length /= _SECONDS.get(unit, 1)
        number = np.format_float_positional(length, 3, fractional=False, trim="-")
        return number if unit is None else f"{number} {unit}{'s' * (number != '1')}"

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The label of each snapshot. Daily ones have no time of day, though frames between do.

        >>> Timeline.of(["2024-03-01", "2024-03-02"]).labels
        ('2024-03-01', '2024-03-02')
        """
        if self.dated and are_whole_days(self.times):
            return tuple(time.strftime("%Y-%m-%d") for time in self.times)
        return tuple(self.label(time) for time in self.times)

    @cached_property
    def _shortest_step(self) -> float:
        single = _DAY if self.dated else 1.0
        return float(np.diff(self.offsets).min()) if len(self.times) > 1 else single

    @cached_property
    def _date_format(self) -> str:
        if are_whole_days(self.times) and (self._shortest_step >= 7 * _DAY or len(self.times) == 1):
            return "%Y-%m-%d"
        return "%Y-%m-%d %H:%M" if self._shortest_step >= 300 else "%Y-%m-%d %H:%M:%S"


def are_whole_days(dates: Any) -> bool:
    """Whether all are at midnight on the clock, which some zones skip once a year."""
    clock = pd.DatetimeIndex(dates).tz_localize(None)
    return bool((clock == clock.normalize()).all())


def typical_step(offsets: Floats) -> float:
    """The mean of the intervals that are like the median one, or 1 if there are none."""
    steps = np.sort(np.diff(offsets))
    if len(steps) == 0:
        return 1.0
    median = steps[(len(steps) - 1) // 2]
    return float(steps[(steps < _ALIKE * median) & (_ALIKE * steps > median)].mean())


def gaps_in(offsets: Floats) -> Ints:
    """The positions of the intervals that are much longer than the typical one."""
    return np.flatnonzero(np.diff(offsets) > _ALIKE * typical_step(offsets))


def spread_out(positions: Sequence[int], most: int) -> list[int]:
    """At most `most` of `positions`, spread over their whole range.

    Steps of the golden ratio cannot fall in with a daily or weekly cycle, as equal steps can.

    >>> spread_out(range(1, 23), 4)
    [3, 8, 12, 17]
    """
    if len(positions) <= most:
        return list(positions)
    chosen: set[int] = set()
    place = 0.5
    while len(chosen) < most:
        chosen.add(positions[int(place * len(positions))])
        place = (place + (5**0.5 - 1) / 2) % 1
    return sorted(chosen)


def time_texts(times: pd.Index) -> list[str]:
    """Times in full: ISO 8601 for dates, and for numbers the fewest digits that lose nothing.

    >>> time_texts(pd.Index([7.0, 7.25])), time_texts(pd.DatetimeIndex(["2024-03-01 08:30"]))
    (['7', '7.25'], ['2024-03-01T08:30:00'])
    """
    if isinstance(times, pd.DatetimeIndex):
        # ISO 8601 has no seconds in an offset, as many zones had a century ago.
        odd = times.tz is not None and any(time.utcoffset().seconds % 60 for time in times)
        return [time.isoformat() for time in (times.tz_convert("UTC") if odd else times)]
    return [exact_number(time) for time in times]
