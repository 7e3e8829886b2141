"""Adds up a table's rows by cell and time, and finds the counts that are missing."""

import re

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.audit.totals import check_recurrence
from cgmviz.io.read.content import FILE, Table, combined, first_rows
from cgmviz.io.read.finishing import Tally
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.tables import repeats
from cgmviz.io.read.tables.entries import Entries
from cgmviz.io.read.tables.roles.choice import Roles
from cgmviz.io.read.times.parsing import Times
from cgmviz.io.read.values.density import in_ones, multiple_in, unit_of_area
from cgmviz.io.read.values.gaps import unknown
from cgmviz.io.read.values.vocabulary import folded
from cgmviz.text import counted, listed

_UNIT_COLUMNS = re.compile(r"units?(?: of measure| mult)?|indicator(?: name)?|variable|measure")
# SDMX, the statistical offices' format, gives a power of ten under UNIT_MULT.
_POWERS = {"2": "in hundreds", "3": "thousands", "6": "millions"}
_NAMELESS = ("value", "obs value", "wert", "valeur", "valor", "valore")
# A step that lacks this share of the individuals, and this many, would show moves that nobody made.
_MANY_UNSEEN, _LEAST_UNSEEN = 0.25, 3


def tally_counts(entries: Entries, roles: Roles, taken: set[str], reading: Reading) -> Tally:
    places, when, values = entries.places, entries.when, entries.values
    assert places.space is not None  # A table with no placed row has been refused.
    limits.check_size(places.space.size, len(when.times))
    limits.check_table_counts(places.space.size * len(when.times))
    sites, present = len(places.cell), ~np.isnan(values)
    every = when.index * sites + places.site[:, None]
    slots, amounts, summed = repeats.settled(
        entries, every[present], present, roles, taken, reading
    )
    _check_times_recur(entries, slots % sites, roles, reading)

    def by_cell(own: Ints, weights: Floats | None = None) -> Floats:
        shape = (len(when.times), places.space.size if places.space else 0)
        flat = own // sites * shape[1] + places.cell[own % sites]
        return np.bincount(flat, weights, shape[0] * shape[1]).reshape(shape).astype(float)

    about = _about(entries.table, roles)
    counts, seen = in_ones(by_cell(slots, amounts), about, reading), by_cell(slots) > 0
    given = by_cell(every.ravel()) > 0
    missing = (by_cell(every[~present & ~entries.small]) > 0) & ~seen
    gathered = not np.array_equal(places.cell, np.arange(sites))
    # Rows that were added up are events or flows, of which there may well be none.
    exact = not (gathered or summed) or reading.options.absent is not None
    missing |= unknown(counts, seen, given & ~seen & ~missing, ~given & exact, reading)
    check_recurrence(given.sum(axis=0), places.space, len(counts), roles.placed.points, reading)
    dense = reading.options.density or next(filter(None, map(unit_of_area, about)), "no")
    if gathered and dense != "no":
        # Densities do not add up: a square has the mean of those in it.
        counts /= np.maximum(by_cell(slots), 1)
        reading.note("Each square has the mean of the densities in it.")
    return Tally(counts, missing, Times(when.times, when.unit), places.space, about)


def _about(table: Table, roles: Roles) -> tuple[str, ...]:
    """What the table says of its counts: in their header, in a column of units, or in its title."""
    counts = roles.count.value
    name = counts.columns[0]
    fixed = {
        folded(n): table.distinct(n)[1][0]
        for n in table.columns[:100]
        if _UNIT_COLUMNS.fullmatch(folded(n)) and table.variety(n) == 1
    }
    units = [_POWERS.get(text, text) if n == "unit mult" else text for n, text in fixed.items()]
    # A title or a file's name speaks for the counts only where their headers say nothing.
    bare = folded(name) in _NAMELESS or (counts.series is not None and counts.series.pattern == "*")
    multiple = multiple_in(table.title)
    around = [table.title, table.name] if bare else [multiple and multiple[0]]
    return tuple(filter(None, [table.captions.get(name), name, *units, *around]))


def _check_times_recur(entries: Entries, sites: Ints, roles: Roles, reading: Reading) -> None:
    """Ask about a guessed time if hardly any place has a second."""
    when, options, once = entries.when, reading.options, np.count_nonzero(np.bincount(sites))
    numbered = FILE in entries.table.frame and "times" in reading.offers and when.unit == ""
    if numbered and options.times is None and once > 0.9 * len(sites):
        files = len(reading.offers["times"])
        ways = {"Times, in the order given": list(range(files)), "Parts of one map": [0] * files}
        cause = "The files are numbered, but have hardly any cells in common."
        raise Ambiguous(cause, "Are they times, or parts of one map?", one_of("times", ways))
    columns = reading.found["time"]
    # Dated events each have a place of their own, but "year" or "hours" may describe a cell.
    events = when.unit == "date" and roles.placed.points
    if (
        columns
        and options.time is None
        and not events
        and len(when.times) > 2
        and once == len(sites)
    ):
        raise Ambiguous(
            f"{listed(columns)} gives {len(when.times):,} times, but no cell has more than one.",
            "Is it the time?",
            one_of("time", {"No, the table has one time": [], "Use it as the time": columns}),
        )


def tally_sightings(entries: Entries, track: str | None, reading: Reading) -> Tally:
    table, places, when = entries.table, entries.places, entries.when
    assert places.space is not None
    remedy = "Pass a larger `cell_size` or `time_step`."
    limits.check_size(places.space.size, len(when.times), remedy)
    step, site, records = when.index[:, 0], places.site, counted(len(places.site), "record")
    if track is None:
        reading.note(f"Counted {records}, each as one.")
    else:
        tracks, labels = table.distinct(track)
        if "" in labels:
            raise InputError(
                f"Every record needs an id in {track!r}, but some have none. Fill them in, or "
                "pass `count='rows'` to count records instead."
            )
        # Each individual's earliest record in each step, whatever the rows' order.
        order = np.lexsort((site, entries.moment))
        first = order[first_rows(combined([tracks[order], step[order]]))]
        step, site = _with_unseen(tracks[first], step[first], site[first], len(when.times), reading)
        reading.note(
            f"Read {records} of {counted(len(labels), 'individual')} ({track!r}). Each counts "
            "once in a step, where it was first seen in that step."
        )
    shape = (len(when.times), places.space.size)
    flat = np.bincount(step * shape[1] + places.cell[site], minlength=shape[0] * shape[1])
    counts, times = flat.reshape(shape).astype(float), Times(when.times, when.unit)
    unit = "records" if track is None else "individuals"
    return Tally(counts, np.zeros(shape, dtype=bool), times, places.space, records=unit)


def _with_unseen(
    who: Ints, step: Ints, site: Ints, steps: int, reading: Reading
) -> tuple[Ints, Ints]:
    """The sightings, and if wanted another for each step that an individual skips."""
    order = np.lexsort((step, who))
    who, step, site = who[order], step[order], site[order]
    stay = np.append(np.where(np.diff(who) == 0, np.diff(step), 1), 1)
    present = np.cumsum(np.bincount(step, minlength=steps) - np.bincount(step + stay)[:steps])
    unseen, told = present - np.bincount(step, minlength=steps), reading.options.absent
    worst = int(np.argmax((unseen >= _LEAST_UNSEEN) * unseen / present))
    if told is None and unseen[worst] >= max(_LEAST_UNSEEN, _MANY_UNSEEN * present[worst]):
        raise Ambiguous(
            f"In one time step, {unseen[worst]:,} of {present[worst]:,} individuals have no "
            "record, but have one before and after. A longer `time_step` may have them all.",
            "Where are they meanwhile?",
            one_of("absent", {"Where they were last counted": "missing", "Not on the map": "zero"}),
        )
    if unseen.any():
        reading.found["absent"] = told or "zero"
        fate = "stay where they were last counted" if told == "missing" else "do not count in it"
        reading.note(f"Individuals with no record in a step {fate}. `absent` changes that.")
    if told != "missing":
        return step, site
    limits.check_size(present.max(), steps, "Pass a longer `time_step`.")
    return np.repeat(step + stay - np.cumsum(stay), stay) + np.arange(stay.sum()), site.repeat(stay)
