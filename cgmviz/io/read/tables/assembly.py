"""From tables to counts per cell and time."""

import re
from dataclasses import replace

import numpy as np

from cgmviz.arrays import Bools, Floats
from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.audit import strays
from cgmviz.io.read.content import Table, rounded_ids
from cgmviz.io.read.finishing import finish
from cgmviz.io.read.options import Reading
from cgmviz.io.read.tables import rows, steps
from cgmviz.io.read.tables.entries import Entries
from cgmviz.io.read.tables.places.cells import LEFT_OUT, Places, locate
from cgmviz.io.read.tables.places.joins import Join, with_bare_codes
from cgmviz.io.read.tables.places.locators import Codes, Coordinates
from cgmviz.io.read.tables.roles.asking import question
from cgmviz.io.read.tables.roles.choice import Roles, choose_roles
from cgmviz.io.read.tables.roles.matching import check_not_shifted
from cgmviz.io.read.tables.stacking import stacked, with_cells_in_rows
from cgmviz.io.read.tables.tallies import tally_counts, tally_sightings
from cgmviz.io.read.tables.timing import timing
from cgmviz.io.read.times.names import NameSeries
from cgmviz.io.read.times.precision import with_starts
from cgmviz.io.read.values.nodata import clean_counts
from cgmviz.io.read.values.numbers import is_numeric, marked_numbers
from cgmviz.io.read.values.vocabulary import is_missing
from cgmviz.model import Snapshots
from cgmviz.text import listed

_SHOWN_ROWS = 8
_SHORTENED = re.compile(r"\d[.,]\d+[eE]\+[12]\d")
_BY_COLUMN = ("time", "time_columns", "cell", "x", "y", "track")


def from_tables(tables: list[Table], outlines: Table | None, reading: Reading) -> Snapshots:
    reading.head = tables[0].frame.head(_SHOWN_ROWS)[tables[0].columns].copy()
    table = with_cells_in_rows(stacked(tables, reading), outlines, reading)
    table = table if outlines is None else with_bare_codes(table)
    reading.offers |= dict.fromkeys(_BY_COLUMN, table.columns)
    table = rows.filtered(table, reading)
    roles = choose_roles(
        table, outlines, lambda role, ways: question(role, ways, _assemble, reading), reading
    )
    _record_place(roles, outlines, reading)
    _record_counts(roles, reading)
    return _assemble(roles, reading)[0]


def _record_place(roles: Roles, outlines: Table | None, reading: Reading) -> None:
    locator, names = roles.place.value, roles.place.value.columns
    place = "the file's own geometry"
    if isinstance(locator, Join):
        reading.found |= {"cell": list(names), "join": list(locator.key.columns)}
        place = f"{str(locator.own)!r}, joined to {str(locator.key)!r} of {locator.outlines.name!r}"
    elif outlines is not None:
        reading.note(f"Did not use {outlines.name!r}: the table has its own places.")
    if isinstance(locator, Coordinates):
        reading.found |= dict(zip("xy", names, strict=True))
        place = "coordinates in {!r} and {!r}".format(*names)
        if "crs" in roles.place.keywords:
            reading.note(
                "Took {!r} as longitude and {!r} as latitude, by their values.".format(*names)
            )
    elif isinstance(locator, Codes):
        reading.found["cell"] = list(names)
        place = f"{locator.system.title} in {names[0]!r}"
        if not locator.system.is_named(names[0]):
            reading.note(f"Took {names[0]!r} as {locator.system.title}, since it fits them.")
    reading.summary["Place"] = place
    if roles.placed.other_end:
        reading.note(
            f"Each row has two places, and was counted at {listed(names)}, not at "
            f"{listed(roles.placed.other_end)}."
        )


def _record_counts(roles: Roles, reading: Reading) -> None:
    counts = roles.count.value
    if not reading.options.time_columns:
        reading.found["count"] = counts.option
    if not counts.columns:
        reading.found["track"] = counts.track
        reading.summary["Counts"] = f"distinct {counts.track!r}" if counts.track else "rows"
    elif counts.series and len(counts.columns) > 1:
        _check_headers(counts.series, roles.placed.table)
        ends = f"{counts.columns[0]!r} to {counts.columns[-1]!r}"
        reading.summary["Counts"] = f"{len(counts.columns):,} columns, {ends}"
    else:
        reading.summary["Counts"] = repr(counts.columns[0])


def _check_headers(series: NameSeries, table: Table) -> None:
    """Refuse a series with a gap in which a column of numbers has no header."""
    names = table.columns
    inside = names[names.index(series.columns[0]) : names.index(series.columns[-1])]
    for name in sorted(set(inside) - set(series.columns)):
        if name.startswith("column ") and not table.headless and is_numeric(table, name):
            raise InputError(
                f"Each column of counts needs a time, but {name} of {table.name!r} has no header. "
                "Fill it in."
            )


def _assemble(roles: Roles, reading: Reading) -> tuple[Snapshots, int]:
    """The result of one reading, and the number of rows that went into it."""
    table, locator = roles.placed.table, roles.place.value
    time, counts, place = roles.time.value, roles.count.value, list(locator.columns)
    taken = {*place, *time, *counts.columns, counts.track or ""}
    tracks = [counts.track] if counts.track else []
    shortened = [name for name in tracks if any(map(_SHORTENED.fullmatch, table.sample(name)))]
    if rounded := shortened or rounded_ids(table.frame[place + tracks]):
        raise InputError(
            f"The ids in {rounded[0]!r} are stored as floats, which have lost their last digits. "
            "Load or export them again as text."
        )
    match = locator.match(table) if isinstance(locator, Join) else None
    if isinstance(locator, Join) and match and reading.options.unplaced is None:
        check_not_shifted(locator, match)
    mapped = match.mine >= 0 if match else None
    table = rows.without_totals(table, place, time, counts.columns, mapped, reading)
    if counts.columns:
        table = rows.filled_down(table, time + place * (len(place) == 1), reading)
    rows.offer_filters(table, taken, reading)

    values: Floats = np.ones((len(table.frame), 1))
    small: Bools = np.zeros(values.shape, dtype=bool)
    if counts.columns:
        limits.check_table_counts(len(table.frame) * len(counts.columns))
        values, small = marked_numbers(table, counts.columns, reading)
        clean_counts(values, reading)
    who = table.codes(counts.track) if counts.track else None
    places = locate(table, locator, not counts.columns, reading, who)
    usable = (places.site >= 0) & ~rows.labelled(table, time, is_missing)
    if not usable.all():
        own = places.site != LEFT_OUT
        keys, joined = place + time, bool(match)
        rows.settle_unplaced(table.rows(own), ~usable[own], values[own], keys, joined, reading)
        table, values, small = table.rows(usable), values[usable], small[usable]
        places = replace(places, site=places.site[usable])
    entries = _timed(table, values, small, places, roles, reading)
    if counts.columns:
        tally = tally_counts(entries, roles, taken, reading)
    else:
        tally = tally_sightings(entries, counts.track, reading)
    return finish(tally, reading), len(entries.values)


def _timed(
    table: Table, values: Floats, small: Bools, places: Places, roles: Roles, reading: Reading
) -> Entries:
    """The rows with their times, in steps if need be, less those whose date is of no use."""
    time, counts = roles.time.value, roles.count.value
    table, days = with_starts(table, time[0], reading) if len(time) == 1 else (table, None)
    sites = places.site * bool(counts.columns)  # Sightings are one series, wherever made.
    when = timing(table, time, counts.series, sites, reading)
    entries = Entries(table, values, small, places, when, when.index[:, 0], days)
    sightings, told = not counts.columns, reading.options.time_step is not None
    if counts.series is None and when.unit in ("date", "year") and time:
        amounts = np.bincount(entries.moment).astype(float)
        far = strays.far_times(when.times, amounts, sightings and not told, reading)
        entries = entries.rows(~far[entries.moment])
    return steps.gathered(entries, counts.track, sightings, reading)
