"""Point records: who was where, and when, counted in steps of time."""

import re
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.io import limits
from cgmviz.io.content import combined, first_rows
from cgmviz.io.options import Reading
from cgmviz.io.tabular.timing import Timing

_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "w": 604_800}
_STEP = re.compile(
    r"(\d*\.?\d+)? ?(?:(s)(?:ec(?:ond)?s?)?|(min)(?:ute)?s?|(h)(?:ours?|rs?)?|(d)(?:ays?)?"
    r"|(w)(?:eeks?)?)?"
)
_ROUND_STEPS = ("1s", "10s", "1min", "5min", "15min", "30min", "1h", "3h", "6h", "1D", "7D", "28D")
_UNITS = {"second": "s", "minute": "min", "hour": "h", "day": "d", "week": "w"}
_MOST_STEPS = 100


def in_steps(timing: Timing, tracks: Ints | None, reading: Reading) -> Timing:
    """The same rows, each at the start of its time step. Steps with no rows are left out."""
    times, dated = timing.times, timing.unit == "date"
    step = reading.options.time_step
    if step is None and len(times) <= _MOST_STEPS and (not dated or _at_set_times(timing, tracks)):
        return timing
    start: Any = times[0].normalize() if dated else 0.0
    elapsed = np.asarray((times - start).total_seconds() if dated else times)
    step = step or _round_step(elapsed, timing.index[:, 0], tracks, dated)
    length = _length(step, timing.unit)
    if dated and length % _SECONDS["d"] == 0:  # Days follow the calendar when the clocks change.
        times, start = times.tz_localize(None), start.tz_localize(None)
        elapsed = np.asarray((times - start).total_seconds())
    remedy = "Pass a longer time_step (--time-step)."
    index, steps = pd.factorize(np.floor(elapsed / length + 1e-9), sort=True)
    limits.check_size(1, len(steps), remedy)
    reading.found["time_step"] = step
    chosen = "" if reading.options.time_step else ", a length that time_step changes"
    reading.note(f"Gathered the times in steps of {step}{chosen}.")
    if empty := int(steps[-1] - steps[0]) + 1 - len(steps):
        reading.note(f"Left out the steps that have no records: {empty:,} in all.")
    starts = (
        start + pd.to_timedelta(steps * length, unit="s") if dated else pd.Index(steps * length)
    )
    if dated and starts.tz is None:
        summer = np.ones(len(starts), dtype=bool)
        starts = starts.tz_localize(timing.times.tz, ambiguous=summer, nonexistent="shift_forward")
    return Timing(starts, timing.unit, index[timing.index])


def _at_set_times(timing: Timing, tracks: Ints | None) -> bool:
    """Whether most individuals are seen at each of the times, which then need no gathering."""
    if tracks is None:
        return False
    return bool(len(tracks) > 0.5 * (tracks.max() + 1) * len(timing.times) and tracks.max() > 0)


def _length(step: str, unit: str) -> float:
    """A step in seconds for dates, or else in the times' own unit."""
    match = _STEP.fullmatch(step.strip().lower())
    number = float(match[1] or 1) if match and match[0] else 0
    named = next(filter(None, match.groups()[1:]), None) if match else None
    own = "s" if unit == "date" else _UNITS.get(unit)
    if number <= 0 or (named is None and unit == "date") or (named and own is None):
        example = "a length such as '15min', '1h' or '7D'" if unit == "date" else "a number"
        raise InputError(f"time_step must be {example}, above 0, but got {step!r}.")
    return number * _SECONDS[named] / _SECONDS[own] if named and own else number


def _round_step(elapsed: Floats, index: Ints, tracks: Ints | None, dated: bool) -> str:
    """A step that gives at most 100 times, and in which most individuals are seen."""
    wanted = float(np.ptp(elapsed)) / _MOST_STEPS
    if tracks is None and len(elapsed) > 1:
        # Enough rows in a step to show a pattern, unless they come at a few set times.
        few = len(index) >= 5 * len(elapsed)
        wanted = max(wanted, np.diff(elapsed).min() if few else np.ptp(elapsed) / len(index) ** 0.5)
    elif tracks is not None:
        order = np.lexsort((index, tracks))
        gaps = np.diff(elapsed[index[order]])[np.diff(tracks[order]) == 0]
        wanted = max(wanted, 0.9 * float(np.median(gaps)) if len(gaps) else 0)
    if not dated:
        return f"{10 ** np.ceil(np.log10(wanted)):g}"
    return next((step for step in _ROUND_STEPS if _length(step, "date") >= wanted), "364D")


def first_sightings(tracks: Ints, moment: Ints, step: Ints, site: Ints) -> Ints:
    """The row of each individual's earliest record in each step, whatever the rows' order."""
    order = np.lexsort((site, moment))
    return np.asarray(order[first_rows(combined([tracks[order], step[order]]))])
