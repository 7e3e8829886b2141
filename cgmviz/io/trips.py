"""Reads a table of earlier trips, for `Survey`."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.read.content import Table, as_text
from cgmviz.io.read.formats import load
from cgmviz.io.read.formats.sheets import laid_out
from cgmviz.io.read.options import Options, Reading
from cgmviz.io.read.sources.files import gather
from cgmviz.io.read.values.numbers import numbers
from cgmviz.methods.transport.trip_tables import COLUMNS
from cgmviz.text import restore_cell

_ENDS = (COLUMNS[:2], ("from", "to"), ("origin", "dest"), ("source", "target"))


def read_trips(source: Any) -> tuple[pd.DataFrame, list[str]]:
    """The trips in a path or an upload, with ids as text, and notes on how they were read.

    The table has the columns origin, destination and count (or from and to), or else origins in
    its first column and a column for each destination. With no count, each row is one trip.
    """
    reading = Reading(Options(layout="table", header=True))
    with tempfile.TemporaryDirectory(prefix="cgmviz-") as folder:
        found = [item for file in gather([source], Path(folder)) for item in load(file, reading)]
    if len(found) != 1 or not isinstance(table := laid_out(found, reading)[0], Table):
        raise InputError("The trips must be one table, such as a CSV file or a single sheet.")
    named = {name.lower(): name for name in table.columns}

    def ids(column: str) -> list[str]:
        return [restore_cell(as_text(value)) for value in table.frame[column]]

    if ends := next((pair for pair in _ENDS if set(pair) <= set(named)), None):
        origins, destinations = (ids(named.pop(end)) for end in ends)
        trips = pd.DataFrame({COLUMNS[0]: origins, COLUMNS[1]: destinations})
        counted = [named["count"]] if "count" in named else list(named.values())
    else:
        trips, counted = pd.DataFrame(index=ids(table.columns[0])), table.columns[1:]
        if not set(counted) & set(trips.index):
            raise InputError(
                f"{table.name!r} needs the columns {', '.join(COLUMNS)}, or cell ids on both "
                f"axes, but has {', '.join(table.columns[:5])}. Rename its columns."
            )
    if len(trips.columns) and len(counted) > 1:
        raise InputError(f"{table.name!r} has several more columns. Name one of them count.")
    if counted:
        values = numbers(table, counted, reading)
        if np.isnan(values).any():
            row = table.line(int(np.isnan(values).any(axis=1).argmax()))
            raise InputError(f"There is no number of trips in {row}. Write 0 for none.")
        trips[["count"] if len(trips.columns) else counted] = values
    return trips, [*table.notes, *reading.notes]
