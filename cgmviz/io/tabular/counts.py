"""Decides which columns hold the counts, or that the rows themselves are to be counted."""

from dataclasses import dataclass

import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io import vocabulary
from cgmviz.io.content import Table, combined
from cgmviz.io.numbers import is_numeric
from cgmviz.io.options import Ambiguous, Reading, listed
from cgmviz.io.times.names import Series, series_in
from cgmviz.io.vocabulary import folded, says

ROWS = "rows"
# Among more columns of numbers than this, even one called "population" is only a guess.
_FEW = 4


@dataclass(frozen=True)
class Counts:
    """One column, or a `series` of one per time. With none, each row is a sighting of `track`."""

    columns: list[str]
    series: Series | None = None
    track: str | None = None


def find_counts(
    table: Table, place: list[str], time: list[str], points: bool, reading: Reading
) -> Counts:
    used = {*place, *time, *reading.filters}
    free = [name for name in table.columns if name not in used]
    groups = [group for group in series_in(free) if _is_filled_with_numbers(table, group)]
    series = {group.pattern: group for group in groups if len(group.columns) > 1}
    in_series = {name for group in series.values() for name in group.columns}
    single = [name for name in free if name not in in_series and is_numeric(table, name)]
    unclear = [name for group in series.values() if not group.is_clear for name in group.columns]
    reading.offers["count"] = [*series, *single, *unclear, *[ROWS] * points]
    counts = _given(table, series, reading)
    if counts is None:
        likely = [name for name in single + unclear if _could_count(name, not time)]
        if points and not series and time:
            counts = _sightings(table, free, likely, place + time)
        counts = counts or _detected(table, series, likely, single, not time, reading)
    if not counts.columns:
        reading.found |= {"count": ROWS, "track": counts.track}
        reading.summary["Counts"] = f"distinct {counts.track!r}" if counts.track else "rows"
    elif counts.series:
        reading.found["count"] = counts.series.pattern
        ends = f"{counts.columns[0]!r} to {counts.columns[-1]!r}"
        reading.summary["Counts"] = f"{len(counts.columns):,} columns, {ends}"
    else:
        reading.found["count"] = counts.columns[0]
        reading.summary["Counts"] = repr(counts.columns[0])
    if counts.series is None and len(counts.columns) == 1 and not time:
        dated = [group for group in groups if group.columns == counts.columns and group.is_clear]
        return Counts(counts.columns, next(iter(dated), None))
    return counts


def _is_filled_with_numbers(table: Table, group: Series) -> bool:
    return any(is_numeric(table, name) for name in group.columns[:20])


def _could_count(name: str, timeless: bool) -> bool:
    if vocabulary.is_id(name) or name.startswith(("__index_level_", "column 1")) or name == "#":
        return says(name, vocabulary.COUNT) and not says(name, frozenset({"id", "code"}))
    place = vocabulary.LONGITUDE | vocabulary.LATITUDE | vocabulary.EASTING | vocabulary.NORTHING
    others = vocabulary.MEASURE | place | vocabulary.ROW | vocabulary.COLUMN
    return says(name, vocabulary.COUNT) or not (
        says(name, others) or (vocabulary.time_unit(name) and not timeless)
    )


def _given(table: Table, series: dict[str, Series], reading: Reading) -> Counts | None:
    wanted, track = reading.options.count, reading.options.track
    order = list(reading.options.time_order or ())
    if wanted is None and order and set(order) <= set(table.columns):
        return Counts(order, Series("*", order, order))
    if wanted is None and track is None:
        return None
    if wanted is None or (wanted == ROWS and ROWS not in table.columns):
        return Counts([], track=table.column(track, "track") if track else None)
    if track is not None:
        raise InputError("count reads counts and track counts individuals. Pass only one of them.")
    for pattern, group in series.items():
        same = folded(wanted).replace("*", "").strip() == folded(pattern).replace("*", "").strip()
        if same and wanted not in table.columns:
            return Counts(group.columns, group)
    return Counts([table.column(wanted, "count")])


def _sightings(table: Table, free: list[str], likely: list[str], keys: list[str]) -> Counts | None:
    """Point records: there is nothing to count but the rows, or an id that moves about."""
    counting = vocabulary.COUNT | vocabulary.OTHER_COUNT
    if any(vocabulary.names_a_count(name) or says(name, vocabulary.OTHER_COUNT) for name in likely):
        return None
    named = [name for name in free if says(name, vocabulary.TRACK) or folded(name).endswith("id")]
    worded = [name for name in free if name not in named and not is_numeric(table, name)]
    tracks = [name for name in named + worded if _moves(table, name, keys)]
    known = sorted(
        (name for name in tracks if name in named), key=lambda n: -len(table.distinct(n)[1])
    )
    # A "satellite-count" describes a fix, but a "bike_count" may be what is to be mapped.
    unsure = {f"Add up {name}": {"count": name} for name in likely if says(name, counting)}
    agree = known and all(table.determines(table.distinct(known[0])[0], name) for name in known)
    if agree and not unsure:
        return Counts([], track=known[0])
    if known or (tracks and not likely):
        raise Ambiguous(
            f"The rows of {table.name!r} look like single sightings.",
            "Which column says who was seen, so that each counts once per time step?",
            "track",
            tracks,
            {"Count the rows": {"count": ROWS}, **unsure},
        )
    return None if likely else Counts([])


def _moves(table: Table, name: str, keys: list[str]) -> bool:
    """Whether a column's values recur, in other places, and hardly ever twice at one time."""
    codes, labels = table.distinct(name)
    place = [key for key in keys if vocabulary.time_unit(key, strict=False) is None][:2]
    when = [table.distinct(key)[0] for key in keys if key not in place]
    where = [table.distinct(key)[0] for key in place]
    once = len(pd.unique(combined([codes, *when]))) > 0.7 * len(codes)
    visits = len(pd.unique(combined([codes, *where]))) if where else len(codes)
    return once and visits > len(labels) and any(labels)


def _detected(
    table: Table,
    series: dict[str, Series],
    likely: list[str],
    single: list[str],
    timeless: bool,
    reading: Reading,
) -> Counts:
    clear = [group for group in series.values() if group.is_clear]
    if len(clear) == 1:
        _check_strays(clear[0], table)
        if likely:
            reading.note(f"Did not use {listed(likely)}: only the other headers name a time.")
        return Counts(clear[0].columns, clear[0])
    known = vocabulary.COUNT | vocabulary.OTHER_COUNT
    named = [name for name in likely if says(f"{name} {table.captions.get(name, '')}", known)]
    candidates = likely or single
    plain = len(named) == 1 and vocabulary.names_a_count(named[0]) and len(likely) <= _FEW
    if not clear and (plain or len(likely) == 1):
        chosen = named[0] if plain else likely[0]
        if others := [name for name in likely if name != chosen]:
            reading.note(f"Took {chosen!r} as the counts, and not {listed(others)}.")
        return Counts([chosen])
    if not candidates and not series:
        raise InputError(
            f"{table.name!r} has no column of counts: besides place and time, none of "
            f"{listed(table.columns, 12)} holds numbers. Add the file with the counts, or name "
            "their column with count (--count)."
        )
    ways = {_describe(group): group.pattern for group in clear}
    for name in dict.fromkeys(named + candidates):
        ways[f"{name} ({table.captions[name]})" if name in table.captions else name] = name
    ways |= {_describe(group): group.pattern for group in series.values()}
    cause = f"It is not clear which columns of {table.name!r} to read."
    in_turn = {"Use each as a time, in this order": {"time_order": candidates}}
    few_words = timeless and not series and 1 < len(candidates) <= 2 * _FEW
    raise Ambiguous(cause, "Which holds the counts?", "count", ways, in_turn if few_words else None)


def _describe(group: Series) -> str:
    return f"{group.columns[0]} … {group.columns[-1]}, one for each time"


def _check_strays(series: Series, table: Table) -> None:
    """Refuse a series with a gap in which a column of numbers has a header that is no time."""
    names = table.columns
    inside = names[names.index(series.columns[0]) : names.index(series.columns[-1])]
    for name in sorted(set(inside) - set(series.columns)):
        if name.startswith("column ") and is_numeric(table, name):
            raise InputError(
                f"Each column of counts needs a time, but {name} of {table.name!r} has no header. "
                "Fill it in."
            )
