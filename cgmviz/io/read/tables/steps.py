"""Gathers times in steps: of a set length, or of calendar months and years."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.arrays import Ints
from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.options import Reading
from cgmviz.io.read.tables.entries import Entries
from cgmviz.io.read.tables.timing import Timing
from cgmviz.model.timeline import UNIT_SECONDS, Timeline, are_whole_days
from cgmviz.text import counted

_DAY = 86_400
_STEP = re.compile(
    r"(\d*\.?\d+)? ?(?:(?P<second>s(?:ec(?:ond)?s?)?)|(?P<minute>min(?:ute)?s?)|(?P<day>d(?:ays?)?)"
    r"|(?P<hour>h(?:ours?|rs?)?)|(?P<week>w(?:eeks?)?)|(?P<month>(?-i:M)S?|mo(?:nths?)?)"
    r"|(?P<year>y(?:ears?|s)?))?",
    re.IGNORECASE,
)
_ROUND_STEPS = ("1s", "10s", "1min", "5min", "15min", "30min", "1h", "3h", "6h", "1D", "7D", "28D")
_CALENDAR_STEPS = ("1M", "3M", "1Y", "2Y", "5Y", "10Y", "25Y", "100Y")
_MOST_STEPS, _LEAST_STEPS = 100, 4
# Months and years differ a little in length, and are still one precision.
_SAME_PRECISION = 1.15
_SMALL_LOSS = 0.02


def gathered(entries: Entries, track: str | None, sightings: bool, reading: Reading) -> Entries:
    """Each row at the start of its time step, less those dated too roughly for one step.

    Counts are gathered only if `time_step` says so. Steps with no rows are left out.
    """
    when, step, days = entries.when, reading.options.time_step, entries.days
    usual = 0.0 if days is None else _DAY * float(np.quantile(days, 0.5, method="lower"))
    tracks = entries.table.codes(track) if track else None
    if step is None and sightings and (days is not None or not _at_set_times(when, tracks)):
        step = _round_step(when, tracks, usual, days is not None)
    if days is not None:
        length = max(_DAY, usual if step is None else _length(step, when.unit)[0])
        entries = _without_rough(entries, days * _DAY > _SAME_PRECISION * length, step, reading)
    return (
        entries if step is None else replace(entries, when=_in_steps(entries.when, step, reading))
    )


def _without_rough(entries: Entries, rough: Any, step: str | None, reading: Reading) -> Entries:
    assert entries.days is not None
    if rough.all():
        raise InputError(f"Every date is rougher than {step}. Pass a longer `time_step`.")
    if entries.days[~rough].max() > 1:
        reading.note("Dates that give only a month, a year or a span were placed at its start.")
    if rough.any():
        than = f"the steps of {step}" if step else "the other dates"
        fact = (
            f"Left out {rough.sum():,} of {counted(len(rough), 'row')} dated only by a period "
            f"longer than {than}."
        )
        longest = _DAY * entries.days.max() / _SAME_PRECISION
        enough = next((s for s in _CALENDAR_STEPS if _length(s, "date")[0] >= longest), None)
        if step and enough and rough.mean() > _SMALL_LOSS:
            reading.warn(fact, {f"Keep them, in steps of {enough}": {"time_step": enough}})
        else:
            reading.note(fact)
    return entries.rows(~rough)


def _in_steps(timing: Timing, step: str, reading: Reading) -> Timing:
    times, dated = timing.times, timing.unit == "date"
    length, months = _length(step, timing.unit)
    if dated and (months or length % _DAY == 0):  # Days follow the calendar when the clocks change.
        times = times.tz_localize(None)
    start: Any = times[0] - pd.Timedelta(str(times[0].time())) if dated else 0.0
    if months:
        position = (12 * times.year + times.month - 1) // months
    else:
        elapsed = (times - start).total_seconds() if dated else times
        position = np.floor(elapsed / length + 1e-9)
    index, steps = pd.factorize(np.asarray(position), sort=True)
    limits.check_size(1, len(steps), "Pass a longer `time_step`.")
    reading.found["time_step"] = step
    chosen = "" if reading.options.time_step else ", a length that `time_step` changes"
    reading.note(f"Gathered the times in steps of {step}{chosen}.")
    if empty := int(steps[-1] - steps[0]) + 1 - len(steps):
        reading.note(f"Left out the steps that have no records: {empty:,} in all.")
    if months:
        year, month = np.divmod(steps * months, 12)
        starts = pd.DatetimeIndex(pd.to_datetime({"year": year, "month": month + 1, "day": 1}))
    elif dated:
        starts = start + pd.to_timedelta(steps * length, unit="s")
    else:
        starts = pd.Index(steps * length)
    if dated and starts.tz is None:
        summer = np.ones(len(starts), dtype=bool)
        starts = starts.tz_localize(timing.times.tz, ambiguous=summer, nonexistent="shift_forward")
    return Timing(starts, timing.unit, index[timing.index])


def _at_set_times(timing: Timing, tracks: Ints | None) -> bool:
    """Whether the times are few and need no gathering: numbers, months, or when most are seen."""
    times = timing.times
    if len(times) > _MOST_STEPS or timing.unit != "date":
        return len(times) <= _MOST_STEPS
    if len(times) > 1 and times.is_month_start.all() and are_whole_days(times):
        return True
    if tracks is None:
        return False
    return bool(len(tracks) > 0.5 * (tracks.max() + 1) * len(times) and tracks.max() > 0)


def _length(step: str, unit: str) -> tuple[float, int]:
    """A step in seconds for dates, or else in the times' own unit; and its calendar months."""
    match = _STEP.fullmatch(step.strip())
    number = float(match[1] or 1) if match and match[0] else 0
    named = match.lastgroup if match else None
    own = 1 if unit == "date" else UNIT_SECONDS.get(unit)
    months = number * {"month": 1, "year": 12}.get(named or "", 0) * (unit == "date")
    if number <= 0 or months % 1 or (not named and unit == "date") or (named and own is None):
        example = (
            "a length such as '15min', '1h', '7D', '3M' or '1Y'" if unit == "date" else "a number"
        )
        raise InputError(f"`time_step` must be {example}, above 0, but got {step!r}.")
    return number * UNIT_SECONDS[named] / own if named and own else number, int(months)


def _round_step(timing: Timing, tracks: Ints | None, least: float, rough: bool) -> str:
    """A step that gives at most 100 times, and in which most individuals are seen.

    It is at `least` so many seconds. Where some dates are `rough`, it follows the calendar.
    """
    elapsed, index = Timeline(timing.times).offsets, timing.index[:, 0]
    span = float(np.ptp(elapsed))
    wanted = span / _MOST_STEPS
    if tracks is None and len(elapsed) > 1:
        # Enough rows in a step to show a pattern, unless they come at a few set times.
        few = len(index) >= 5 * len(elapsed)
        wanted = max(wanted, np.diff(elapsed).min() if few else span / len(index) ** 0.5)
    elif tracks is not None:
        order = np.lexsort((index, tracks))
        gaps = np.diff(elapsed[index[order]])[np.diff(tracks[order]) == 0]
        wanted = max(wanted, 0.9 * float(np.median(gaps)) if len(gaps) else 0)
    if timing.unit != "date":
        return f"{10 ** np.ceil(np.log10(wanted)):g}"
    ladder = [*_ROUND_STEPS[: -1 if rough else None], *_CALENDAR_STEPS]
    lengths = np.array([_length(step, "date")[0] for step in ladder])
    finest = int(np.searchsorted(lengths, max(least / _SAME_PRECISION, span / _MOST_STEPS)))
    at = min(max(finest, int(np.searchsorted(lengths, wanted))), len(ladder) - 1)
    while at > finest and ladder[at] in _CALENDAR_STEPS and span < (_LEAST_STEPS - 1) * lengths[at]:
        at -= 1
    return ladder[at]
