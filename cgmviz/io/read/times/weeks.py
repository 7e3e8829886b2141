"""Weeks that are numbered within a year."""

import re

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.io.read.options import Reading

_YEAR, _NUMBER = r"(?P<year>(?:19|20)\d\d)", r"(?P<week>[0-4]?\d|5[0-3])"
WEEK = re.compile(rf"{_YEAR}(?:[-_/ .]|[-_ ]?wk?|(?=\d\d)){_NUMBER}", re.IGNORECASE)
# These could be other things, unless the heading says week.
_LOOSE = (re.compile(rf"{_YEAR}{_NUMBER}"), re.compile(rf"{_NUMBER}[-_/ .,]*{_YEAR}"))


def written_weeks(labels: list[str], hint: str, reading: Reading) -> pd.DatetimeIndex | None:
    """The starts of weeks such as 2021-05, if a W, the heading or a number past 12 says so."""
    forms = (WEEK, *_LOOSE) if hint == "week" else (WEEK,)
    if (form := next((one for one in forms if all(map(one.fullmatch, labels))), None)) is None:
        return None
    parts = [match.group("year", "week") for label in labels if (match := form.fullmatch(label))]
    years, weeks = np.array(parts, dtype=float).T
    # 2020.25 is a quarter of the way through its year.
    unnamed = hint in ("", "date") and weeks.max() > 12 and "." not in labels[0]
    told = hint == "week" or "w" in labels[0].lower()
    return week_starts(years, weeks, reading) if told or unnamed else None


def week_starts(years: Floats, weeks: Floats, reading: Reading) -> pd.DatetimeIndex:
    """Week 1 has 4 January. It starts on Monday (ISO 8601), or for epidemiologists on Sunday."""

    def week_1(year: Floats, earlier: int) -> pd.DatetimeIndex:
        days = pd.DatetimeIndex(pd.to_datetime({"year": year, "month": 1, "day": 4}))
        return days - pd.to_timedelta((days.day_of_week + earlier) % 7, unit="D")

    if weeks.min() == 0:  # As in strftime: week 1 starts on the first Monday.
        new_year = pd.DatetimeIndex(pd.to_datetime({"year": years, "month": 1, "day": 1}))
        days = np.maximum(-new_year.day_of_week % 7 + 7 * (weeks - 1), 0)
        return new_year + pd.to_timedelta(days, unit="D")
    for earlier, kind in enumerate(("ISO weeks, from Monday", "epidemiological, from Sunday")):
        starts = week_1(years, earlier) + pd.to_timedelta(7 * (weeks - 1), unit="D")
        if not (late := starts >= week_1(years + 1, earlier)).any():
            reading.note(f"Read the weeks as {kind}.")
            return starts
    raise InputError(
        f"{years[late][0]:.0f} has no week {weeks[late][0]:g}, in the ISO calendar or the "
        "epidemiological one. Correct its year, or write the date on which each week starts."
    )
