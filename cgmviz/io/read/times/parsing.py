"""Turns a set of labels into times. The whole set decides what one label alone cannot."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.times.centuries import full_years
from cgmviz.io.read.times.numerals import from_numbers, in_full, unpacked
from cgmviz.io.read.times.spelling import (
    Stamp,
    half_of,
    hours_of,
    in_english,
    month_of,
    stamp_of,
    weekday_of,
)
from cgmviz.io.read.times.weeks import WEEK, written_weeks
from cgmviz.model.timeline import are_whole_days

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_ISO = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?"
_SPLIT_YEAR = re.compile(r"((?:19|20)\d\d)[-/–](\d\d|\d{4})")
_PROVISIONAL = "* "
_CALENDAR = ("date", "quarter", "month", "week", "day")
_ZONE_NAME = re.compile(r"(?<=[\dMmZ]) ?[ \[(]([A-Z][A-Za-z]+/[A-Z][\w/+-]+)[\])]?$")
_AMERICAN = re.compile(
    r" \(?(Eastern|Central|Mountain|Pacific)(?: Standard| Daylight)?(?: Time)?\)?$"
)
_SPAN = re.compile(r"(.*[ T](\d\d?):(\d\d)) ?[-–~] ?(\d\d?):(\d\d)")


class Times(NamedTuple):
    """Dates, or numbers with what they count. A date's unit is "date", and no unit is ""."""

    values: pd.Index
    unit: str

    def take(self, positions: np.ndarray) -> "Times":
        return Times(self.values[positions], self.unit)


def is_time(label: str) -> bool:
    """Whether one label could be a time of some kind."""
    kinds = (_NUMBER.fullmatch, WEEK.fullmatch, stamp_of, hours_of, month_of, weekday_of)
    label = _ZONE_NAME.sub("", label.rstrip(_PROVISIONAL))
    return any(kind(label) is not None for kind in kinds) or _is_split_year(label)


def _is_split_year(label: str) -> bool:
    """Whether this is a school or fiscal year, such as 2011/12."""
    match = _SPLIT_YEAR.fullmatch(label)
    return match is not None and str(int(match[1]) + 1).endswith(match[2])


def parse_times(labels: list[str], hint: str, reading: Reading) -> Times | None:
    """The time of each label, or None. `hint` is the unit that their heading suggests."""
    if not labels:
        return None
    labels = [label.rstrip(_PROVISIONAL) for label in labels]
    if _AMERICAN.search(labels[0]):
        labels = [_AMERICAN.sub(r" US/\1", label) for label in labels]
    if _ZONE_NAME.search(labels[0]):
        return _in_named_zones(labels, hint, reading)
    if any(label.endswith("CDT") for label in labels):  # Without that, CST may be China's.
        labels = [label.replace("CST", "-06:00") for label in labels]
    # Alone, 2011-12 is December.
    if all(map(_is_split_year, labels)) and (len(set(labels)) > 1 or not stamp_of(labels[0])):
        reading.note(f"Read years such as {labels[0]} as the year in which they start.")
        return Times(pd.Index([float(label[:4]) for label in labels]), "year")
    labels = in_full(labels, hint, reading)
    if (weeks := written_weeks(labels, hint, reading)) is not None:
        return Times(weeks, "date")
    labels = unpacked(labels, hint, reading)
    if all(map(_NUMBER.fullmatch, labels)):
        return Times(*from_numbers(labels, hint, reading))
    labels = _range_starts(labels)
    texts = pd.Series(labels, dtype="str")
    offsets = texts.str.replace(r"^[^:]*[\d:.]*", "", regex=True)
    # Mixed offsets and 24:00 take the slow way.
    if texts.str.fullmatch(_ISO).all() and offsets.nunique() == 1:
        with suppress(ValueError):
            return Times(pd.to_datetime(labels, format="ISO8601"), "date")
    if stamp_of(labels[0]) is not None:
        stamps = [stamp for label in labels if (stamp := stamp_of(label))]
        return _from_stamps(stamps, labels, reading) if len(stamps) == len(labels) else None
    if hint in _CALENDAR and re.fullmatch(r"\d+(?: ?[-_] ?| )\d+", labels[0]):
        return None  # 01-15 is a day with no year here, and not the hours from 1 to 15.
    if hint == "month":
        labels = list(map(in_english, labels))
    kinds = {"month": month_of, "weekday": weekday_of, "hour": hours_of, "half": half_of}
    for unit, kind in kinds.items():
        if kind(labels[0]) is not None and None not in (values := list(map(kind, labels))):
            return Times(pd.Index(values, dtype=float), unit)
    return None


def _in_named_zones(labels: list[str], hint: str, reading: Reading) -> Times | None:
    """Dates that end in a name such as America/Denver, all shown in the first one's zone."""
    zones = pd.Series(labels).str.extract(_ZONE_NAME)[0]
    times = parse_times([_ZONE_NAME.sub("", label) for label in labels], hint, reading)
    if times is None or times.unit != "date" or zones.hasnans:
        return times if zones.nunique(dropna=False) == 1 else None
    return Times(in_zones(times.values, zones, reading), "date")


def in_zones(times: pd.DatetimeIndex, zones: pd.Series, reading: Reading) -> pd.DatetimeIndex:
    """Each time as local to its own zone, and shown in the first one's."""
    parts = [
        pd.Series(_localised(times[rows], str(zone), reading), rows).dt.tz_convert("UTC")
        for zone, rows in zones.groupby(zones).groups.items()
    ]
    return pd.DatetimeIndex(pd.concat(parts).sort_index()).tz_convert(zones[0])


def _range_starts(labels: list[str]) -> list[str]:
    """Cut "07:00-08:00" to its start. Unlike an offset from UTC, the end moves with the start."""
    spans = [match for label in labels[:100] if (match := _SPAN.fullmatch(label))]
    lengths = {(60 * (int(m[4]) - int(m[2])) + int(m[5]) - int(m[3])) % 1440 for m in spans}
    if len(lengths) == 1 and len({m[4] + m[5] for m in spans}) > 1:
        return [_SPAN.sub(r"\1", label) for label in labels]
    return labels


def _from_stamps(stamps: list[Stamp], labels: list[str], reading: Reading) -> Times:
    parts = pd.DataFrame(stamps)
    if (short := parts["year"] < 100).any():
        parts.loc[short, "year"] = full_years(parts["year"][short].to_numpy(), reading)
    unsure = parts["unsure_mark"].notna()
    if unsure.any() and _day_first(
        parts[unsure], [labels[i] for i in parts.index[unsure]], reading
    ):
        month, day = parts["month"], parts["day"]
        parts = parts.assign(month=month.mask(unsure, day), day=day.mask(unsure, month))
    days = pd.to_datetime(parts[["year", "month", "day"]], errors="coerce")
    if days.hasnans:
        raise InputError(
            f"{labels[int(np.argmax(days.isna()))]!r} is not a date in the calendar. Correct it, "
            "or check `day_first`."
        )
    moments = pd.DatetimeIndex(days + pd.to_timedelta(parts["hours"], unit="h").dt.round("ms"))
    offsets = parts["offset"].astype(float)
    if offsets.isna().all():
        return Times(moments, "date")
    if offsets.hasnans:
        zoned, bare = labels[int(np.argmin(offsets.isna()))], labels[int(np.argmax(offsets.isna()))]
        raise InputError(
            f"All times or none must have an offset from UTC, but got {zoned!r} and {bare!r}. "
            "Write them in one way."
        )
    utc = (moments - pd.to_timedelta(offsets.to_numpy(), unit="h")).tz_localize("UTC")
    if offsets.nunique() == 1:
        return Times(utc.tz_convert(int(offsets[0] * 3600)), "date")
    if reading.options.timezone is None:
        reading.note(
            "The times have several offsets from UTC, as when clocks change, so they are shown in "
            "UTC. Pass `timezone` to see local time."
        )
    return Times(utc, "date")


def _day_first(parts: pd.DataFrame, labels: list[str], reading: Reading) -> bool:
    first, second = parts["month"], parts["day"]
    short_years = not re.search(r"\d{4}", labels[0])
    short_years = short_years and (parts["year"] % 100).between(1, 31).all()
    if short_years and reading.options.day_first is None and first.nunique() < parts.year.nunique():
        raise Ambiguous(
            f"In dates such as {labels[0]!r}, the year could be first or last.",
            "If it is first, write it with four digits. If it is last, what comes first?",
            one_of("day_first", {"The day": True, "The month": False}),
        )
    answer = reading.options.day_first
    if answer is None and ((first > 12).any() or (second > 12).any()):
        answer = bool((first > 12).any())
    elif answer is None and ((first == second).all() or (parts["unsure_mark"] == ".").all()):
        answer = True  # Dates with full stops have the day first wherever they are used.
    elif answer is None:
        row = int(np.argmax(first != second))
        year, a, b = (int(parts[name].iloc[row]) for name in ("year", "month", "day"))
        raise Ambiguous(
            f"Dates such as {labels[row]!r} can be read in two ways.",
            "Does the day or the month come first?",
            one_of(
                "day_first",
                {
                    f"The day: {year}-{b:02d}-{a:02d}": True,
                    f"The month: {year}-{a:02d}-{b:02d}": False,
                },
            ),
        )
    reading.found["day_first"] = answer
    reading.note(f"Read dates with the {'day' if answer else 'month'} first.")
    return answer


def in_zone(times: pd.Index, reading: Reading) -> pd.Index:
    """Dates in the zone that the user named. Those with no offset are taken as its local time."""
    zone = reading.options.timezone
    if not isinstance(times, pd.DatetimeIndex):
        if zone is not None:
            reading.note("The times are not dates, so `timezone` was not used.")
        return times
    reading.found["timezone"] = zone
    return times if zone is None else _localised(times, zone, reading)


def _localised(times: pd.DatetimeIndex, zone: str, reading: Reading) -> pd.DatetimeIndex:
    try:
        if not re.fullmatch(r"(?!dateutil)[\w+:-]+(/[\w+-]+){0,2}", zone):
            raise KeyError(zone)
        pd.Timestamp(0, tz=zone)
    except (KeyError, ValueError, OSError) as error:
        raise InputError(
            f"A `timezone` must be a name such as 'Europe/Helsinki', but got {zone[:60]!r}."
        ) from error
    if times.tz is not None:
        return times.tz_convert(zone)
    skipped = "shift_forward" if are_whole_days(times) else "NaT"  # Some days start at 01:00.
    local = times.tz_localize(zone, ambiguous=np.ones(len(times), dtype=bool), nonexistent=skipped)
    if local.hasnans:
        raise InputError(
            f"{times[local.isna()][0]} does not exist in {zone}, where the clocks went forward. "
            "Check the `timezone`: the times may be in UTC."
        )
    if times.tz_localize(zone, ambiguous="NaT", nonexistent=skipped).hasnans:
        reading.note("Times in the hour that repeats as clocks go back were read as summer time.")
    return local
