"""From tables to counts per cell and time."""

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.io import limits
from cgmviz.io.content import FILE, Table
from cgmviz.io.finishing import finish
from cgmviz.io.numbers import clean_counts, is_numeric, numbers
from cgmviz.io.options import Ambiguous, Reading, counted, listed
from cgmviz.io.tabular import records, rows
from cgmviz.io.tabular.counts import ROWS, Counts, find_counts
from cgmviz.io.tabular.joins import Join, with_bare_codes
from cgmviz.io.tabular.places import Places, are_points, find_locator, locate
from cgmviz.io.tabular.stacking import stacked, with_cells_in_rows
from cgmviz.io.tabular.timing import Timing, time_columns, timing
from cgmviz.io.times.parsing import Times
from cgmviz.io.vocabulary import is_missing
from cgmviz.model import Snapshots

_SHOWN_ROWS = 8


def from_tables(tables: list[Table], outlines: Table | None, reading: Reading) -> Snapshots:
    reading.head = tables[0].frame.head(_SHOWN_ROWS)[tables[0].columns].copy()
    table = with_cells_in_rows(stacked(tables, reading), outlines, reading)
    table = table if outlines is None else with_bare_codes(table)
    reading.offers |= dict.fromkeys(("time", "cell", "x", "y", "track"), table.columns)
    table = rows.filtered(table, reading)
    locator = find_locator(table, outlines, reading)
    place = list(locator.columns)
    time = time_columns(table, {*place, reading.options.count or ""}, reading)
    counts = find_counts(table, place, time, are_points(table, locator), reading)
    taken = {*place, *time, *counts.columns, counts.track or ""}
    words = [name for name in table.columns[:3] if not is_numeric(table, name)]
    mapped = locator.match(table)[0] >= 0 if isinstance(locator, Join) else None
    table = rows.without_totals(table, place, time, words, mapped, reading)
    if counts.columns:
        table = rows.filled_down(table, time + place * (len(place) == 1), reading)
    rows.offer_filters(table, taken, reading)

    values = np.ones((len(table.frame), 1))
    if counts.columns:
        values = clean_counts(numbers(table, counts.columns, reading), reading)
    places = locate(table, locator, not counts.columns, reading)
    lost = (places.site < 0) | rows.labelled(table, time, is_missing)
    rows.settle_unplaced(table, lost, values, place + time, isinstance(locator, Join), reading)
    if lost.any():
        table, values = table.rows(~lost), values[~lost]
        places = Places(places.space, places.site[~lost], places.cell)
    when = timing(table, time, counts.series, reading)
    if not counts.columns:
        return _from_sightings(table, counts, places, when, reading)
    if reading.options.time_step is not None:
        when = records.in_steps(when, None, reading)
    return _from_counts(table, values, places, when, taken, reading)


def _from_counts(
    table: Table, values: Floats, places: Places, when: Timing, taken: set[str], reading: Reading
) -> Snapshots:
    sites, present = len(places.cell), ~np.isnan(values)
    _check_size(places, when)
    slots, amounts = (when.index * sites + places.site[:, None])[present], values[present]
    repeated = pd.Series(slots).duplicated(keep=False).to_numpy()
    if repeated.any() and reading.options.repeats is None:
        culprits, timeless = np.nonzero(present)[0][repeated], len(when.times) == 1
        raise rows.ask_about_repeats(table, culprits, slots[repeated], taken, timeless, reading)
    if repeated.any():
        slots, amounts = rows.merged(slots, amounts, reading)
    _check_not_tiles(table, slots % sites, when, reading)
    _check_not_counts(slots % sites, when, reading)
    absent = sites * len(when.times) - len(slots)
    if absent and np.array_equal(places.cell, np.arange(sites)):
        pairs = counted(sites * len(when.times), "pair")
        reading.note(f"Of {pairs} of cell and time, {absent:,} had no count and were set to 0.")
    return _snapshots(slots // sites, slots % sites, amounts, places, when, "people", reading)


def _check_not_tiles(table: Table, sites: Ints, when: Timing, reading: Reading) -> None:
    """Numbered files that share hardly any cells are more likely regions than times."""
    numbered = FILE in table.frame and "times" in reading.offers and when.unit == ""
    if numbered and reading.options.times is None and len(pd.unique(sites)) > 0.9 * len(sites):
        files = len(reading.offers["times"])
        raise Ambiguous(
            "The files are numbered, but have hardly any cells in common.",
            "Are they times, or parts of one map?",
            "times",
            {"Times, in the order given": list(range(files)), "Parts of one map": [0] * files},
        )


def _check_not_counts(sites: Ints, when: Timing, reading: Reading) -> None:
    """A column such as "hours" or "year" may describe each cell, and not date its count."""
    columns = reading.found["time"]
    guessed = columns and reading.options.time is None and when.unit != "date"
    if guessed and len(when.times) > 2 and len(pd.unique(sites)) == len(sites):
        raise Ambiguous(
            f"{listed(columns)} gives {len(when.times):,} times, but no cell has more than one.",
            "Is it the time?",
            "time",
            {"No, the table has one time": []},
            {"Use it as the time": {"time": columns}},
        )


def _from_sightings(
    table: Table, counts: Counts, places: Places, exact: Timing, reading: Reading
) -> Snapshots:
    tracks, labels = table.distinct(counts.track) if counts.track else (None, [])
    if "" in labels:
        raise InputError(
            f"Every record needs an id in {counts.track!r}, but some have none. Fill them in, or "
            "pass count='rows' (--count rows) to count records instead."
        )
    guessed = tracks is None and reading.options.count is None
    if guessed and "cell_size" not in reading.found:
        cause = f"{table.name!r} has cells and times, but no column is named like a count."
        ways = {name: name for name in reading.offers["count"] if name != ROWS}
        raise Ambiguous(cause, "What should be counted?", "count", ways | {"The rows": ROWS})
    when = records.in_steps(exact, tracks, reading)
    _check_size(places, when, "Pass a larger cell_size or time_step (--cell-size, --time-step).")
    step, site = when.index[:, 0], places.site
    if tracks is None:
        reading.note(f"Counted {counted(len(site), 'record')}, each as one.")
        return _snapshots(step, site, np.ones(len(site)), places, when, "records", reading)
    kept = records.first_sightings(tracks, exact.index[:, 0], step, site)
    reading.note(
        f"Read {counted(len(site), 'record')} of {counted(len(labels), 'individual')} "
        f"({counts.track!r}). Each counts once in a step, where it was first seen in that step."
    )
    ones = np.ones(len(kept))
    return _snapshots(step[kept], site[kept], ones, places, when, "individuals", reading)


def _check_size(places: Places, when: Timing, remedy: str = "") -> None:
    limits.check_size(places.space.size if places.space else 0, len(when.times), remedy)


def _snapshots(
    time: Ints,
    site: Ints,
    amounts: Floats,
    places: Places,
    when: Timing,
    unit: str,
    reading: Reading,
) -> Snapshots:
    assert places.space is not None  # A table with no placed row has been refused.
    shape = (len(when.times), places.space.size)
    counts = np.bincount(time * shape[1] + places.cell[site], amounts, shape[0] * shape[1])
    times = Times(when.times, when.unit)
    return finish(np.asarray(counts, float).reshape(shape), times, places.space, unit, reading)
