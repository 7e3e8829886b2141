"""What the user says of times that the file only numbers, and which of them to leave out."""

from contextlib import suppress

import numpy as np
import pandas as pd

from cgmviz.arrays import Bools
from cgmviz.errors import InputError
from cgmviz.io.read.options import Options, Reading, parted
from cgmviz.io.read.times.parsing import Times, in_zone, parse_times
from cgmviz.io.read.values import vocabulary
from cgmviz.model import Timeline
from cgmviz.text import counted, listed

_MONTHS = {"year": 12, "quarter": 3, "month": 1}
_LENGTHS = {"week": "W", "day": "D", "hour": "h", "minute": "min", "second": "s"}


def as_told(line: Timeline, reading: Reading) -> Timeline:
    """Numbered times in the unit that `time_unit` gives, and as dates from `time_start`."""
    given, start = reading.options.time_unit, reading.options.time_start
    if line.dated:
        if given or start:
            reading.note(
                "The times are dates already, so `time_unit` and `time_start` were not used."
            )
        return line
    unit = (vocabulary.time_unit(given) or given) if given else line.unit
    reading.found |= {"time_unit": unit, "time_start": start}
    if start is None:
        return Timeline.of(line.times, unit) if given else line
    if unit not in _MONTHS | _LENGTHS:
        raise InputError(
            f"`time_start` needs the length of a step, so pass `time_unit` as one of "
            f"{listed(_MONTHS | _LENGTHS, 8)}."
        )
    first, steps = _date(start, reading), line.offsets
    if unit in _LENGTHS:
        dates = first + pd.to_timedelta(steps, unit=_LENGTHS[unit]).round("ms")
    elif (steps * _MONTHS[unit] % 1).any():
        raise InputError("With `time_start`, the times must be whole months apart, but are not.")
    else:
        dates = pd.DatetimeIndex(
            [first + pd.DateOffset(months=int(n)) for n in steps * _MONTHS[unit]]
        )
    return Timeline.of(in_zone(dates, reading))


def _date(text: str, reading: Reading) -> pd.Timestamp:
    full = f"{text}-01-01" if vocabulary.is_year(text) else text
    times = parse_times([full], "date", Reading(Options(day_first=reading.options.day_first)))
    if not isinstance(times, Times) or times.unit != "date":
        raise InputError(f"`time_start` must be a date such as 2024-02-01, but got {text[:60]!r}.")
    return pd.Timestamp(times.values[0])


def skipped(line: Timeline, reading: Reading) -> Bools:
    """The times that `skip` names, by their labels or their values."""
    reading.offers["skip"] = list(line.labels)
    hit = np.zeros(len(line.times), dtype=bool)
    told = reading.options.skip or ()
    for text in (part for one in told for part in ([one] if one in line.labels else parted(one))):
        own = np.array(line.labels) == text
        with suppress(InputError):
            own = own if own.any() else line.offsets == line.offset_of(text)
        if not own.any():
            raise InputError(
                f"`skip` must name times such as {listed(line.labels, 3)}, not {text!r}."
            )
        hit |= own
    if hit.all():
        raise InputError("`skip` names every time. Keep at least one.")
    if hit.any():
        names = listed(np.array(line.labels)[hit].tolist())
        reading.note(f"Left out {counted(int(hit.sum()), 'time')}, as told: {names}.")
    return hit
