"""Dates of mixed precision, as in records of sightings: a day, a month, a year or a span."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats
from cgmviz.io.read.content import Table
from cgmviz.io.read.options import Reading
from cgmviz.io.read.times.spelling import stamp_of

_PART = r"\d{4}(?:-\d\d){0,2}"
_YEAR = r"([12]\d{3})(?:-00){0,2}"
_NAMED_MONTH = r"[^\d\s.,/-]{3,9}\.?(?:[- ]| del? )[12]\d{3}"
_MONTH = rf"[12]\d{{3}}[-/]\d\d?(?:-00)?|\d\d?[-/][12]\d{{3}}|{_NAMED_MONTH}"
_QUARTER = r"[12]\d{3}[- ]?[Qq][1-4]"
# ISO 8601 lets the end of a span leave out what it shares with the start: 2020-06-01/09.
_SPAN = rf"({_PART})(?:T[^/]*)?/({_PART})(?:T.*)?|(\d{{4}}-\d\d-\d\d)(?:T[^/]*)?/((?:\d\d-)?\d\d)"
_ZONE = r"(\d:\d\d(?:\.\d+)?) ?(?:Z|[+-]\d\d:?\d\d)$"


def with_starts(table: Table, column: str, reading: Reading) -> tuple[Table, Floats | None]:
    """The table with each rough date as its first day, and how many days each row's may mean.

    A column whose dates are all of one precision is left alone, and gets None.
    """
    if table.frame[column].dtype.kind in "fiuM":
        return table, None
    codes, labels = table.distinct(column)
    texts = pd.Series(labels, dtype="str")
    if texts.str.len().nunique() == 1 and not re.fullmatch(_SPAN, labels[0]):
        return table, None
    rough = texts.str.fullmatch("|".join([_YEAR, _MONTH, _QUARTER, _SPAN])).to_numpy(bool)
    periods = {at: period for at in np.flatnonzero(rough) if (period := _period(labels[at]))}
    days = np.zeros(len(labels))
    for at, (start, length) in periods.items():
        texts[at], days[at] = start, length
    whole = texts.str.fullmatch(r"\d{4}-\d\d-\d\d").to_numpy(bool)
    zoned = texts.str.replace(_ZONE, r"\1", regex=True)
    partly_zoned = whole.any() and (zoned != texts).any()
    exact = [label for label, own in zip(labels[:200], days, strict=False) if not own]
    spans = any(re.fullmatch(_SPAN, labels[at]) and len(labels[at]) > 9 for at in periods)
    mixed = periods and (spans or days.max() > 2 * days.min()) and all(map(stamp_of, exact))
    if not mixed and not partly_zoned:
        return table, None
    if partly_zoned:
        reading.note("Only some dates have an offset from UTC, so all were read as local time.")
    starts = (zoned if partly_zoned else texts).array.take(codes)
    return replace(table, frame=table.frame.assign(**{column: starts})), days[codes]


def _period(label: str) -> tuple[str, float] | None:
    """The first day, and the number of days.

    >>> _period("2019"), _period("2020-02"), _period("2020-06-01/09")
    (('2019-01-01', 365.0), ('2020-02-01', 29.0), ('2020-06-01', 9.0))
    """
    with suppress(ValueError):
        if span := re.fullmatch(_SPAN, label):
            start, end = span[1] or span[3], span[2] or span[3][: -len(span[4])] + span[4]
            first, last = pd.Period(start), pd.Period(end)
        elif year := re.fullmatch(_YEAR, label):
            first = last = pd.Period(year[1])
        elif stamp := stamp_of(label.removesuffix("-00")):
            length = "Q" if re.fullmatch(_QUARTER, label) else "M"
            first = last = pd.Period(f"{stamp.year}-{stamp.month}", length)
        else:
            return None
        days = (last.end_time - first.start_time).days + 1
        return first.start_time.date().isoformat(), float(days)
    return None
