"""Finds the time of each value in a table: in columns, in headers or in the files' names."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.io.read.content import FILE, Table, combined, first_rows
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.tables.zones import in_own_zones, zone_column
from cgmviz.io.read.times.combining import as_time_of_day, combine
from cgmviz.io.read.times.cycles import counted_on, cycles, period_of, warn_of_wrapping
from cgmviz.io.read.times.files import file_times
from cgmviz.io.read.times.names import NameSeries, given_times, times_of
from cgmviz.io.read.times.parsing import Times, in_zone, is_time, parse_times
from cgmviz.io.read.values import vocabulary
from cgmviz.model.timeline import are_whole_days
from cgmviz.text import listed

_MAX_WORDS, _SITES_IN_TURN = 50, 200
_FINE = {"quarter": 1, "month": 2, "week": 3, "day": 4, "weekday": 4, "": 5, "hour": 6}


@dataclass(frozen=True, eq=False)
class Timing:
    """`index[row, column]` is the position of each value's time in `times`, which increase."""

    times: pd.Index
    unit: str
    index: Ints


def timing(
    table: Table, columns: list[str], series: NameSeries | None, sites: Ints, reading: Reading
) -> Timing:
    """The times of a table whose rows all have them. The rows of one of the `sites` are in turn."""
    zone = zone_column(table, columns)
    parts = {name: _column_times(table, name, reading) for name in columns if name != zone}
    in_headers = _header_times(series, reading) if series else None
    units = {times.unit for times, _ in parts.values()} | {in_headers.unit if in_headers else None}
    told = bool(series) and "times" in reading.offers and reading.options.times is not None
    if (
        not units & {"date", "year"}
        and not told
        and (named := _name_times(table, units == {None}, reading))
    ):
        parts[FILE] = named
    zones = table.codes(zone) if zone else np.zeros(len(table.frame), np.intp)
    combos = combined([zones, *(c for _, c in parts.values())])
    first, width = first_rows(combos), len(series.columns) if series else 1
    spread = {name: t.take(np.repeat(codes[first], width)) for name, (t, codes) in parts.items()}
    if in_headers:
        spread[""] = in_headers.take(np.tile(np.arange(width), len(first)))
    # The finest part may start again while the others stay, as the hours of a night's shift do.
    finest = max(spread, key=lambda name: _FINE.get(spread[name].unit, 0), default=FILE)
    if series and in_headers and finest == "":
        turns = np.tile(cycles(in_headers, series.labels, reading), len(first))
        spread = _counted_on(spread, finest, turns)
    elif finest != FILE and period_of(parts[finest][0]):
        (own, codes), few = parts[finest], np.isin(sites, pd.unique(sites)[:_SITES_IN_TURN])
        others = combined([sites[few], *(c[few] for n, (_, c) in parts.items() if n != finest)])
        turns = cycles(own, table.distinct(finest)[1], reading, (codes[few], others))
        spread = _counted_on(spread, finest, np.repeat(turns[codes[first]], width))
    used, times = _one_time(_with_hours(spread, reading), len(first) * width, table, reading)
    if zone:
        times = in_own_zones(times, np.repeat(first, width), zone, table, columns, sites, reading)
        used += [zone] * (zone in columns)
    warn_of_wrapping(times, reading)
    reading.found["time"] = [name for name in used if name in columns]
    words = {FILE: "the file's name", "": "the headers"}
    reading.summary["Time"] = " and ".join(words.get(n, repr(n)) for n in used) or "none"
    index, distinct = pd.factorize(in_zone(times.values, reading), sort=True)
    return Timing(distinct, times.unit, index.reshape(len(first), width)[combos])


def _counted_on(parts: dict[str, Times], name: str, turns: Floats) -> dict[str, Times]:
    year = next((key for key, part in parts.items() if part.unit == "year"), None)
    if year is not None and parts[name].unit in ("quarter", "month", "week"):
        return parts | {year: Times(parts[year].values + turns, "year")}
    return parts | {name: counted_on(parts[name], turns)}


def _header_times(series: NameSeries, reading: Reading) -> Times:
    options = reading.options
    if options.times is not None and (options.time_columns or series.pattern.endswith("*]")):
        return given_times(options.times, len(series.labels), "column", reading)
    times = parse_times(series.labels, series.hint, reading)
    if series.labels == options.time_order and not (times and period_of(times)):
        return _ordered_words(series.labels, "the headers", reading)
    if options.time_columns or series.pattern.endswith("*]"):
        reading.offers["times"] = series.columns
    if times is None and options.time_columns:
        reading.note(f"Numbered the times from 0, in the order {listed(series.columns, 12)}.")
        return Times(pd.Index(np.arange(len(series.columns)), dtype=float), "step")
    if times is None:
        raise InputError(f"The headers {listed(series.columns)} must be times of one kind.")
    return times


def _with_hours(parts: dict[str, Times], reading: Reading) -> dict[str, Times]:
    """Beside a day, a part with no unit is the time of day."""
    units = {part.unit for part in parts.values()}
    if "hour" in units or not units & {"date", "day", "weekday"}:
        return parts
    if any(p.unit == "date" and not are_whole_days(p.values) for p in parts.values()):
        return parts
    for name, part in parts.items():
        if name != FILE and (hourly := as_time_of_day(part)):
            reading.note(f"Read {repr(name) if name else 'the headers'} as {hourly[1]}.")
            return parts | {name: hourly[0]}
    return parts


def _column_times(table: Table, name: str, reading: Reading) -> tuple[Times, Ints]:
    if table.frame[name].dtype.kind == "M":
        codes, dates = pd.factorize(table.frame[name])
        return Times(pd.DatetimeIndex(dates), "date"), codes
    codes, labels = table.distinct(name)
    hint = vocabulary.time_unit(name, strict=False) or ""
    times, order = times_of(labels, hint, reading), reading.options.time_order or ()
    ordered = set(labels) & set(map(str, order))
    if times and (not ordered or (period_of(times) and len(ordered) == len(labels))):
        return times, codes
    odd = [label for label in labels if not is_time(label)]
    if reading.options.time_order is None and (len(odd) < len(labels) or len(odd) > _MAX_WORDS):
        example = (odd or labels)[0 if odd else -1]
        raise InputError(
            f"{name!r} must hold dates, times of day or numbers, all of one kind, but "
            f"{table.line(int(np.argmax(codes == labels.index(example))))} has {example[:40]!r}. "
            "Write times like 2024-02-01 07:30, or name another column with `time`."
        )
    return _ordered_words(labels, name, reading), codes


def _ordered_words(labels: list[str], name: str, reading: Reading) -> Times:
    order = [str(label) for label in reading.options.time_order or labels]
    if reading.options.time_order is None and len(labels) > 1:
        ways = {" → ".join(way): way for way in (labels, labels[::-1])}
        cause = f"The times in {name!r} are words."
        raise Ambiguous(cause, "In what order do they come?", one_of("time_order", ways))
    if missing := [label for label in labels if label not in order]:
        raise InputError(
            f"`time_order` must list every time in {name!r}, but lacks {listed(missing)}."
        )
    reading.note(f"Numbered the times from 0, evenly spaced, in the order {listed(order, 12)}.")
    return Times(pd.Index([order.index(label) for label in labels], dtype=float), "step")


def _name_times(table: Table, needed: bool, reading: Reading) -> tuple[Times, Ints] | None:
    if FILE in table.frame:
        codes, names = table.distinct(FILE)
    else:
        codes, names = np.zeros(len(table.frame), np.intp), [table.name]
    if not needed and len(names) == 1:
        return None
    times = file_times(names, reading, needed)
    return None if times is None else (times, codes)


def _one_time(
    parts: dict[str, Times], size: int, table: Table, reading: Reading
) -> tuple[list[str], Times]:
    """The parts that make up the time, and that time."""
    if not parts:
        return [], Times(pd.Index(np.zeros(size)), "")
    if len(parts) == 1:
        return list(parts), next(iter(parts.values()))
    varying = {name: part for name, part in parts.items() if part.values.nunique() > 1}
    own = {name: part for name, part in parts.items() if name != FILE}
    codes = [pd.factorize(part.values)[0] for part in own.values()]
    distinct = combined(codes).max() + 1 if own else 1
    for chosen in (parts, *([] if reading.options.time else [varying]), own):
        times = combine(list(chosen.values()), reading) if chosen else None
        # Hour 24 is the next day's hour 0, but a part that was ignored loses far more times.
        if times and times.values.nunique() > 0.9 * distinct:
            return list(chosen), times
    finest = max(own, key=lambda name: (own[name].values.nunique(), own[name].unit == "date"))
    if reading.options.time is None and distinct == own[finest].values.nunique():
        return [finest], own[finest]
    cause = f"The columns {listed(filter(None, own))} of {table.name!r} do not add up to one time."
    ways: dict[str, Any] = {"The headers": []} if "" in own else {}
    ways |= {name: name for name in own if name}
    raise Ambiguous(cause, "Which one is the time?", one_of("time", ways))
