"""The question about a role, with what each answer would give."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from cgmviz.errors import InputError
from cgmviz.io.read.options import Reading
from cgmviz.io.read.questions import Ambiguous
from cgmviz.io.read.tables.places.locators import Coordinates
from cgmviz.io.read.tables.roles.choice import Roles
from cgmviz.io.read.tables.roles.counts import PLAUSIBLE
from cgmviz.io.read.values.nodata import clean_counts
from cgmviz.io.read.values.numbers import numbers
from cgmviz.model import Snapshots
from cgmviz.text import counted, format_count, listed

Assemble = Callable[[Roles, Reading], tuple[Snapshots, int]]
"""Carries out a reading, and gives its result with the number of rows that went into it."""

# Each trial reads the whole table, so a large one gets fewer.
_MOST_TRIALS, _MOST_TRIED_ROWS, _MOST_SUMS = 6, 5_000_000, 12
_MOST_IN_TURN = 8
_STEPS = {3600: "hour", 86_400: "day", 604_800: "week"}


def question(role: str, ways: list[Roles], assemble: Assemble, reading: Reading) -> Ambiguous:
    table = ways[0].placed.table
    if role == "place":
        ways = sorted(ways, key=lambda way: table.columns.index(way.place.value.columns[0]))
    if role == "count" and not ways[0].time.value and ways[0].count.weight <= PLAUSIBLE:
        # With nothing to tell the columns apart, those that give several times are of most use.
        ways = sorted(ways, key=lambda way: len(way.count.value.columns) < 2)
    answers = {way.part(role).label: way.part(role).keywords for way in ways}
    if role == "count":
        outcomes = {way.count.label: _sum(way, reading) for way in ways[:_MOST_SUMS]}
        names = [
            w.count.value.columns[0]
            for w in ways
            if w.count.weight >= PLAUSIBLE and len(w.count.value.columns) == 1
        ]
        names = [name for name in table.columns if name in names]
        alone = not ways[0].time.value and not any(len(way.count.value.columns) > 1 for way in ways)
        if alone and len(names) > 1 and (table.headless or len(names) <= _MOST_IN_TURN):
            answers["Use each as a time, in this order"] = {"time_columns": names}
        sightings = any(not w.count.value.columns and w.count.weight >= PLAUSIBLE for w in ways)
        cause = f"It is not clear which columns of {table.name!r} to read."
        if sightings:
            cause = f"The rows of {table.name!r} look like single sightings or events."
        asked = (
            "What should be counted?"
            if sightings or ways[0].count.weight < PLAUSIBLE
            else "Which holds the counts?"
        )
        return Ambiguous(cause, asked, answers, outcomes)
    tried = ways[: min(_MOST_TRIALS, max(2, _MOST_TRIED_ROWS // len(table.frame)))]
    outcomes = {way.part(role).label: _trial(way, assemble, reading) for way in tried}
    times = listed(dict.fromkeys(name for way in ways for name in way.time.value))
    about_time = f"The time of {table.name!r} could come from {times}.", "Which one is the time?"
    cause, asked = about_time if role == "time" else _about_place(ways)
    return Ambiguous(cause, asked, answers, outcomes)


def _about_place(ways: list[Roles]) -> tuple[str, str]:
    first, labels = ways[0], listed(way.place.label for way in ways)
    name = first.placed.table.name
    if "crs" in first.place.keywords:
        columns = listed(dict.fromkeys(n for way in ways for n in way.place.value.columns))
        cause = f"{name!r} names no place, but {columns} could be latitude and longitude."
        return cause, "Where is the data?"
    if any(way.place.value.columns == first.placed.other_end for way in ways):
        cause = f"Each row of {name!r} has two places, like a trip's origin and destination"
        return f"{cause}: {labels}.", "Which end should be counted?"
    if first.placed.joined:
        cause = f"The ids match in several ways, which give different maps: {labels}."
        return cause, "Which is right?"
    kind = "coordinates" if isinstance(first.place.value, Coordinates) else "columns of cell codes"
    return f"{name!r} has several {kind}: {labels}.", "Which one places the counts?"


def _lenient(reading: Reading) -> Reading:
    """A reading to throw away, in which the later questions are answered somehow."""
    options = reading.options
    somehow = {
        "repeats": "sum",
        "unplaced": "drop",
        "negative": "zero",
        "absent": "zero",
        "density": "no",
    }
    answers: dict[str, Any] = {k: getattr(options, k) or v for k, v in somehow.items()}
    return Reading(replace(options, **answers))


def _trial(way: Roles, assemble: Assemble, reading: Reading) -> str:
    """Such as "240 cells × 31 days, 64,000 rows", or nothing if there is another question first."""
    trial = _lenient(reading)
    trial.options = replace(trial.options, time=way.time.value, missing=None)
    try:
        data, rows = assemble(way, trial)
    except InputError:
        return ""
    steps = np.diff(data.timeline.offsets)
    step = int(steps.min()) if len(steps) else 0
    noun = _STEPS.get(step) if data.timeline.dated else data.timeline.unit if step == 1 else None
    times = counted(len(data.times), noun or "time")
    return f"{counted(data.space.size, 'cell')} × {times}, {counted(rows, 'row')}"


def _sum(way: Roles, reading: Reading) -> str:
    table, chosen = way.placed.table, way.count.value
    if chosen.track:
        return counted(table.variety(chosen.track), "individual")
    if not chosen.columns:
        return counted(len(table.frame), "row")
    with suppress(InputError):
        trial = _lenient(reading)
        total = np.nansum(clean_counts(numbers(table, chosen.columns, trial), trial))
        times = len(chosen.columns) * (int(way.placed.moments(way.time.value).max()) + 1)
        if way.placed.fill(way.time.value) < 0.5 or times == 1:
            return f"{format_count(total, 3)} in all"
        return f"{counted(times, 'time')}, with {format_count(total / times, 3)} on average"
    return ""
