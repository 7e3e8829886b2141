"""Times that are written as one number: 20240301, 0730, 1709280000 or plain 7."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.io.read.options import Reading
from cgmviz.io.read.times.centuries import full_years, look_like_years
from cgmviz.io.read.values.vocabulary import is_year

_COMPACT = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_YEAR, _MONTH, _DAY = r"((?:19|20)\d\d)", r"(0?[1-9]|1[0-2])", r"(0?[1-9]|[12]\d|3[01])"
# The headings under which a pattern holds, the pattern, and a plainer way to write it.
_PACKED = (
    (("quarter",), rf"{_YEAR}[0.]?([1-4])", r"\1-Q\2"),
    (("",), rf"{_YEAR}([1-4])", r"\1-Q\2"),
    (("", "date", "day"), rf"{_DAY}(0[1-9]|[12]\d|3[01]){_YEAR}", r"\1/\2/\3"),
    (("", "date", "month"), rf"{_MONTH}{_YEAR}", r"\2-\1"),
    (("", "date", "month"), rf"{_YEAR}\.(0[1-9]|1[0-2])", r"\1-\2"),
    (("", "year"), rf"{_YEAR}(?:000000|JJ00)", r"\1"),
)
# A series that ends before this hour, such as 10, 20 … 50, 100, is hardly on the clock.
_DAWN = 5
_IN_A_YEAR = {"month": 12, "week": 53}
_LONGEST_UNIX_SPAN = 5 * 365 * 86_400


def in_full(labels: list[str], hint: str, reading: Reading) -> list[str]:
    """A year's months or weeks, with the digits that 2401 and a spreadsheet's 2024.1 lack."""
    if hint in _IN_A_YEAR and all(re.fullmatch(r"\d{4}", label) for label in labels):
        years, parts = np.divmod(np.array(labels, dtype=np.intp), 100)
        # Numbers that merely count on would pass through 2399 and 2400.
        if np.ptp(years) and parts.min() > 0 and parts.max() <= _IN_A_YEAR[hint]:
            return list(map(str, 100 * full_years(years, reading) + parts))
    if hint != "week" or "." not in labels[0]:
        return labels
    known = set(labels)
    cut = {t for t in known if f"{t}0" not in known and known & {f"{t}1", f"{t[:-1]}09"}}
    return [label + "0" * (label in cut and label[-2:-1] == ".") for label in labels]


def unpacked(labels: list[str], hint: str, reading: Reading) -> list[str]:
    """Labels such as 31012024 and 2024.01 with their parts set apart; others as they are."""
    full = labels
    if hint == "month" or any(re.fullmatch(rf"{_YEAR}\.(0\d|1[12])", one) for one in labels[:99]):
        # A spreadsheet drops the last digit of 2024.10.
        full = [label + "0" * label.endswith(".1") for label in labels]
    for hints, pattern, plainer in _PACKED:
        if hint in hints and all(re.fullmatch(pattern, label) for label in full):
            spelled = [re.sub(f"^{pattern}$", plainer, label) for label in full]
            reading.note(f"Read times such as {labels[0]} as {spelled[0]}.")
            return spelled
    return labels


def kind_of_numerals(labels: list[str]) -> str | None:
    """ "date" or "year", if whole numbers under no telling name could hardly be anything else."""
    distinct = set(labels)
    if len(distinct) < 2 or len(set(map(len, distinct))) > 1:
        return None
    day = rf"{_YEAR}(0[1-9]|1[0-2])((0[1-9]|[12]\d|3[01])(([01]\d|2[0-4])([0-5]\d){{0,2}})?)?"
    # Seconds or milliseconds since 1970, from 2001 to 2033. Ids of that length lie far apart.
    unix = all(re.fullmatch(r"1\d{9}(\d{3})?", label) for label in distinct)
    if unix and int(max(distinct)[:10]) - int(min(distinct)[:10]) < _LONGEST_UNIX_SPAN:
        return "date"
    recurring = 2 * len(distinct) <= len(labels)
    if all(re.fullmatch(day, label) for label in distinct) and (recurring or len(labels[0]) > 6):
        return "date"
    return "year" if recurring and all(map(is_year, distinct)) else None


def from_numbers(labels: list[str], hint: str, reading: Reading) -> tuple[pd.Index, str]:
    """The times, and their unit."""
    values = np.array([float(label.replace(",", ".")) for label in labels])
    low, high, whole = values.min(), values.max(), bool((values % 1 == 0).all())
    if hint == "year" and high < 100 and (reading.options.century or look_like_years(labels)):
        return pd.Index(full_years(values.astype(np.intp), reading).astype(float)), "year"
    if whole and labels[0].startswith(("19", "20")) and len(labels[0]) in _COMPACT:
        with suppress(ValueError):
            return pd.to_datetime(labels, format=_COMPACT[len(labels[0])]), "date"
    for scale, unit in ((1, "s"), (1e3, "ms"), (1e6, "us"), (1e9, "ns")):
        if 3e8 * scale < low and high < 4e9 * scale:
            reading.note(f"Read times such as {labels[0]} as Unix time ({unit}), in UTC.")
            return pd.to_datetime(values / scale, unit="s", utc=True).round("ms"), "date"
    recent = hint == "" and low > 36_000 and high < 51_000 and not (values % 60 == 0).all()
    if recent or (hint == "date" and low > 10_000 and high < 80_000):
        reading.note(f"Read times such as {labels[0]} as a spreadsheet's day numbers.")
        return pd.to_datetime(values, unit="D", origin="1899-12-30").round("s"), "date"
    if (hours := _packed_hours(labels, values, hint)) is not None:
        return pd.Index(hours), "hour"
    yearless = r"\d+\.\d\d" + rf"|{_MONTH}(0[1-9]|[12]\d|3[01])" * bool(high - low > 31)
    if hint == "date" and (low > 10_000 or all(re.fullmatch(yearless, t) for t in labels)):
        raise InputError(
            f"A date needs a year of four digits, but got {labels[0]!r}. Write it like 2024-02-01."
        )
    if hint in ("", "date"):
        hint = "year" if whole and low >= 1700 and high <= 2200 else ""
    return pd.Index(values), hint


def _packed_hours(labels: list[str], values: Floats, hint: str) -> Floats | None:
    """Times of day written as 0730, 7.30 or 73000."""
    if hint not in ("", "hour"):
        return None
    padded = any(re.match(r"0\d", label) for label in labels)
    if padded and all(re.fullmatch(r"[012]\d\.[0-5]\d", label) for label in labels):
        return clock_hours(np.rint(values * 100))
    told = hint == "hour" or (padded and {len(label) for label in labels} == {4})
    if told and (hours := clock_hours(values)) is not None:
        return hours
    # As plain numbers, 730, 800 and 830 would be unevenly spaced. So are 1950, 2000 and 2010.
    for scale in () if all(map(is_year, labels)) else (1, 100, 0.01):
        hours = clock_hours(np.round(values * scale, 6))
        if hours is not None and hours.max() >= _DAWN and _steps_in(hours) < _steps_in(values):
            return hours
    return None


def _steps_in(values: Floats) -> int:
    return len(set(np.diff(np.unique(values)).round(6)))


def clock_hours(values: Floats) -> Floats | None:
    """Numbers such as 730 and 1400 in hours, if they all are times on the clock."""
    on_the_clock = (values % 100 < 60).all() and (values % 5 == 0).all()
    return (
        values // 100 + values % 100 / 60 if on_the_clock and 100 <= values.max() <= 2400 else None
    )
