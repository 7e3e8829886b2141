"""Years that are written with two digits."""

import datetime
import re

import numpy as np
import pandas as pd

from cgmviz.arrays import Ints
from cgmviz.io.read.options import Reading

# Up to these, plain numbers could as well be days of the month or weeks of the year.
_MOST_DAYS, _MOST_WEEKS = 31, 53
# A series that starts this recently and runs past today is more likely a forecast than history.
_RECENT_YEARS = 10
# Programs read two digits from 70 up as 19xx, so nobody writes them for later forecasts.
_USUAL_PIVOT = 1970


def look_like_years(labels: list[str]) -> bool:
    """Whether numbers are years: they are all too large for anything else, or run past 99.

    >>> look_like_years(["82", "92", "02"]), look_like_years(["02", "12", "22"])
    (True, False)
    """
    if not all(re.fullmatch(r"\d\d?", label) for label in labels):
        return False
    years = pd.unique(np.array(labels, dtype=np.intp))
    first = _earliest(years)
    shorter = ((years - first) % 100).max() < np.ptp(years) / 1.5
    wraps = first != years.min() and (shorter or first in (years[0], years[-1]))
    return len(years) > 1 and bool(
        wraps or (years.min() > _MOST_DAYS and years.max() > _MOST_WEEKS)
    )


def _earliest(years: Ints) -> int:
    """The year after the longest stretch of the century that has none."""
    ring = np.sort(years)
    gaps = (ring - np.roll(ring, 1) - 1) % 100 + 1
    close = ring[gaps > gaps.max() / 1.5]
    # Between stretches of much the same length, the file's own order decides, and then today.
    for end in (years, years[::-1]):
        if end[0] in close and (np.diff((end - end[0]) % 100) > 0).all():
            return int(end[0])
    return int(close[np.argmin((close - _this_year() - 1) % 100)])


def _this_year() -> int:
    return datetime.date.today().year


def full_years(short: Ints, reading: Reading) -> Ints:
    """The years in one unbroken run, the latest that lies in the past unless `century` says."""
    first, now, given = _earliest(pd.unique(short)), _this_year(), reading.options.century
    later = (short - first) % 100
    length, start = int(later.max()), now + 1 - (now + 1 - first) % 100
    forecast = now - start <= _RECENT_YEARS and length < 50
    if given is not None:
        start = given + first
    elif start + length > now + 1 and not forecast:
        start -= 100
    reading.found["century"] = century = start - first
    span = " to ".join(dict.fromkeys([str(start), str(start + length)]))
    fact = f"Read years of two digits as {span}"
    if given is None and start + length > now + 1:
        remedy = {f"Start in {start - 100}": {"century": century - 100}}
        reading.warn(f"{fact}, which runs into the future.", remedy)
    elif given is None and start + length < _USUAL_PIVOT:
        remedy = {f"Start in {start + 100}": {"century": century + 100}}
        reading.warn(f"{fact}, since the same years of this century are yet to come.", remedy)
    else:
        reading.note(f"{fact}.")
    return np.asarray(start + later)
