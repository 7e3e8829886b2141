"""Puts together a time that comes in parts, such as a date and an hour."""

import numpy as np
import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.read.options import Reading
from cgmviz.io.read.times.centuries import full_years
from cgmviz.io.read.times.numerals import clock_hours
from cgmviz.io.read.times.parsing import Times
from cgmviz.io.read.times.weeks import week_starts
from cgmviz.model.timeline import UNIT_SECONDS, are_whole_days

_SECONDS = {unit: size for unit, size in UNIT_SECONDS.items() if unit not in ("month", "year")}
_UNITS = {"date", "year", "quarter", "month", "weekday", "half", *_SECONDS}
_SLOTS_IN_A_DAY = (24, 48, 96, 144, 288)


def as_time_of_day(part: Times) -> tuple[Times, str] | None:
    """Plain numbers that stand beside a day, in hours, with words for what they were taken as."""
    if part.unit not in ("", "step"):
        return None
    values = part.values.to_numpy()
    slots = int(np.ptp(values)) + 1
    if part.unit == "" and 0 < values.max() < 1:
        return Times(pd.Index(values * 24), "hour"), "fractions of the day"
    if part.unit == "" and values.max() <= 24:
        return Times(part.values, "hour"), "hours of the day"
    if values.min() in (0, 1) and slots in _SLOTS_IN_A_DAY:
        hours = pd.Index((values - values.min()) * 24 / slots)
        return Times(hours, "hour"), f"the day's {slots} steps of {1440 // slots} minutes"
    on_the_clock = clock_hours(values)
    return None if on_the_clock is None else (Times(pd.Index(on_the_clock), "hour"), "clock times")


def combine(parts: list[Times], reading: Reading) -> Times | None:
    """One time from parts of equal length, or None if they do not add up to one."""
    if len(parts) == 1:
        return parts[0]
    by_unit = {part.unit: part.values for part in parts}
    if len(by_unit) < len(parts) or not set(by_unit) <= _UNITS:
        return None
    if "half" in by_unit and "hour" in by_unit:
        by_unit["hour"] = by_unit["hour"] % 12 + by_unit.pop("half")
    if "weekday" in by_unit:
        weekday = by_unit.pop("weekday")
        if "week" not in by_unit and "year" in by_unit and not {"date", "day"} & set(by_unit):
            return None  # The Mondays of a month have no one date.
        by_unit.setdefault("day", weekday)
    start = by_unit.pop("date") if "date" in by_unit else _calendar_date(by_unit, reading)
    if start is None:
        return _elapsed(by_unit)
    if not are_whole_days(start):
        return Times(start, "date")  # It has the time of day already.
    clock = {unit: by_unit[unit] for unit in ("hour", "minute", "second") if unit in by_unit}
    seconds = sum((v.to_numpy() * _SECONDS[u] for u, v in clock.items()), np.zeros(len(start)))
    return Times(start + pd.to_timedelta(seconds, unit="s").round("ms"), "date")


def _calendar_date(by_unit: dict[str, pd.Index], reading: Reading) -> pd.DatetimeIndex | None:
    if "year" not in by_unit:
        return None
    year = by_unit["year"].to_numpy()
    if (short := year < 100).any():
        year = np.where(short, full_years(year.astype(np.intp) % 100, reading), year)
    month = by_unit.get("month", by_unit["quarter"] * 3 - 2 if "quarter" in by_unit else None)
    day = by_unit["day"].to_numpy() if "day" in by_unit else np.ones(len(year))
    if "week" in by_unit and not (month is not None and "day" in by_unit):
        starts = week_starts(year, by_unit["week"].to_numpy(), reading)
        return starts + pd.to_timedelta(day - 1, unit="D")
    fields = {"year": year} | (
        {"month": 1, "day": 1} if month is None else {"month": month, "day": day}
    )
    frame = pd.DataFrame(fields)
    dates = pd.DatetimeIndex(pd.to_datetime(frame, errors="coerce"))
    if dates.hasnans:
        bad = ", ".join(f"{name} {value:g}" for name, value in frame[dates.isna()].iloc[0].items())
        raise InputError(f"There is no date with {bad}. Correct it, or name the time's columns.")
    return dates if month is not None else dates + pd.to_timedelta(day - 1, unit="D")


def _elapsed(by_unit: dict[str, pd.Index]) -> Times | None:
    """Days, hours and minutes with no calendar, counted from the first day."""
    if not set(by_unit) <= set(_SECONDS):
        return None
    seconds = sum(
        (values - (values.min() if unit in ("week", "day") else 0)) * _SECONDS[unit]
        for unit, values in by_unit.items()
    )
    unit = "hour" if {"hour", "minute"} & set(by_unit) else "day"
    return Times(pd.Index(seconds / _SECONDS[unit]), unit)
