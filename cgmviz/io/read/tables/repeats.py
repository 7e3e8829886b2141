"""Values that share a cell and a time."""

from typing import Any

import numpy as np
import pandas as pd

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.io.read.content import FILE, combined, is_function
from cgmviz.io.read.options import OPTIONS, Reading
from cgmviz.io.read.questions import Ambiguous, one_of
from cgmviz.io.read.tables.entries import Entries
from cgmviz.io.read.tables.places.locators import Shapes
from cgmviz.io.read.tables.roles.choice import Roles
from cgmviz.io.read.times.files import which_table
from cgmviz.io.read.times.parsing import is_time
from cgmviz.io.read.values import vocabulary
from cgmviz.model.timeline import are_whole_days
from cgmviz.text import counted, listed

_DONE = {"sum": "Added up", "mean": "Took the mean of", "first": "Kept the first of"}


def settled(
    entries: Entries, slots: Ints, present: Bools, roles: Roles, taken: set[str], reading: Reading
) -> tuple[Ints, Floats, bool]:
    """One value for each slot of cell and time, and whether that took adding up.

    `slots` are those of the values that are `present`.
    """
    amounts = entries.values[present]
    # Counting is many times faster than hashing, where the slots are few enough to count.
    own = pd.factorize(slots)[0] if slots.max(initial=0) > 4 * len(slots) else slots
    if not (repeated := (np.bincount(own) > 1)[own]).any():
        return slots, amounts, False
    rule, extra = reading.options.repeats, ""
    if rule is None:
        rows, shared = np.nonzero(present)[0][repeated], pd.factorize(slots[repeated])[0]
        ends = [entries.table.codes(name)[rows] for name in roles.placed.other_end]
        exact = [entries.moment[rows], np.nonzero(present)[1][repeated]]
        outlines = roles.place.value == Shapes() and not roles.placed.points
        if ends and combined([shared, *ends, *exact]).max() + 1 == len(rows):
            rule, extra = "sum", f", as they differ only in {listed(roles.placed.other_end)}"
        elif outlines and is_function(shared, pd.factorize(amounts[repeated])[0]):
            rule, extra = "first", ", as the same outline has the same counts again"
        else:
            kept = combined([shared, *ends]) if ends else shared
            raise _question(entries, rows, shared, kept, taken, roles, reading)
    groups = pd.Series(amounts).groupby(slots, sort=False).agg(rule)
    repeats = counted(len(slots) - len(groups), "repeat")
    reading.note(f"{_DONE[rule]} the values that share a cell and a time ({repeats}){extra}.")
    return groups.index.to_numpy(), groups.to_numpy(), rule == "sum"


def _question(
    entries: Entries,
    rows: Ints,
    shared: Ints,
    apart: Ints,
    taken: set[str],
    roles: Roles,
    reading: Reading,
) -> Ambiguous:
    """`shared` numbers the slots of these rows, and `apart` does so with a trip's other end."""
    table = entries.table

    def splits(name: str) -> bool:
        return not is_function(apart, table.codes(name)[rows])

    if FILE in table.frame and splits(FILE):
        return which_table(table.distinct(FILE)[1], "They cover the same cells and times.")
    by_column = [name for name in reading.filters if name in table.columns and splits(name)]
    pair = rows[apart == np.argmax(np.bincount(apart) > 1)]
    example = f"as {table.line(pair[-1])} does with {table.line(pair[0])}"
    if pair[0] == pair[-1]:
        example = f"because two columns of {table.name!r} have the same time"
    cause = f"{len(shared) - shared.max() - 1:,} values repeat a cell and a time, {example}."
    free = [name for name in table.columns[:100] if name not in taken and splits(name)]
    time = roles.time.value
    as_time: dict[str, dict[str, Any]]
    if len(entries.when.times) == 1 and not time:
        as_time = {f"Use {name!r} as the time": {"time": name} for name in free}
    else:
        days = _are_days(entries.when.times)
        named = [n for n in free if days or (time and vocabulary.time_unit(n, strict=False))]
        parts = [n for n in named if n in by_column and all(map(is_time, table.sample(n, 20)))]
        role = "the time of day" if days else "part of the time"
        as_time = {f"Use {name!r} as {role}": {"time": [*time, name]} for name in parts}
    if not by_column:
        hint = _why_repeated(entries, rows, reading)
        merges = {label: {"repeats": rule} for rule, label in OPTIONS["repeats"].choices.items()}
        return Ambiguous(cause + hint, "How should they be merged?", merges | as_time)
    name, where = by_column[0], reading.options.where or {}
    kept = {f"{name} = {value}": {**where, name: value} for value in reading.filters[name]}
    return Ambiguous(
        f"{cause} They differ in {listed(by_column)}. If one value there stands for all, a sum "
        "would count people twice.",
        f"Which {name!r} should be kept?",
        one_of("where", kept)
        | dict(list(as_time.items())[:3])
        | {"Add them all up": {"repeats": "sum"}},
    )


def _why_repeated(entries: Entries, rows: Ints, reading: Reading) -> str:
    times, step = entries.when.times, reading.options.time_step
    if step is not None:
        return f" Each `time_step` of {step} holds several: snapshots call for their mean."
    own = times[np.unique(entries.when.index[rows])]
    at_night = entries.when.unit == "date" and len(own) < len(times) / 2 and own.hour.max() <= 3
    hint = " If that is because the clocks went back, give the times their UTC offsets."
    return hint if at_night and not are_whole_days(times) else ""


def _are_days(times: pd.Index) -> bool:
    if not isinstance(times, pd.DatetimeIndex) or not are_whole_days(times):
        return False
    return len(times) == 1 or not times.is_month_start.all()
