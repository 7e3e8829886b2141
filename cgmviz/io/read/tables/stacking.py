"""Brings tables into one shape: several files stacked, and cells in rows."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from cgmviz.io.read import limits
from cgmviz.io.read.content import FILE, Table
from cgmviz.io.read.options import Reading
from cgmviz.io.read.tables.places.codes import system_of
from cgmviz.io.read.times.files import which_table
from cgmviz.io.read.times.names import timed_names
from cgmviz.io.read.times.spelling import stamp_of
from cgmviz.io.read.values.ids import key_of, keys_in
from cgmviz.io.read.values.numbers import is_numeric
from cgmviz.io.read.values.vocabulary import folded, time_unit


def stacked(tables: list[Table], reading: Reading) -> Table:
    """One table from several with the same columns, apart from those named by a time."""
    first = tables[0]
    if len(tables) == 1:
        return first
    names = [table.name for table in tables]
    tables = [_named_like(first, table, reading) for table in tables]
    layouts = [_layout(table) for table in tables]
    shared = set.intersection(*layouts)
    if any(len(shared) < max(len(layout) - 1, min(len(layout), 3)) for layout in layouts):
        raise which_table(names, "Their columns differ.")
    if len({str(table.crs) for table in tables}) > 1:
        raise which_table(names, "Their coordinate reference systems differ.")
    spelling = {folded(name): name for table in tables[::-1] for name in table.columns}
    limits.check_table(first.name, sum(len(table.frame) for table in tables), len(spelling))
    frames = [
        table.frame.rename(columns={name: spelling[folded(name)] for name in table.columns}).assign(
            **{FILE: table.name}
        )
        for table in tables
    ]
    reading.note(f"Read {len(tables):,} tables together, from {names[0]!r} to {names[-1]!r}.")
    return replace(first, frame=pd.concat(frames))


def _named_like(first: Table, table: Table, reading: Reading) -> Table:
    """Match columns that carry their file's number, as B21TOT and B22TOT do in 2021 and 2022."""
    if table.columns == first.columns or _undated(table) != _undated(first):
        return table
    reading.note("Matched the files' columns, whose names differ only in each file's own year.")
    names = dict(zip(table.columns, first.columns, strict=True))
    return replace(table, frame=table.frame.rename(columns=names))


def _undated(table: Table) -> list[str]:
    years = "|".join(re.findall(r"(?<!\d)(?:19|20)(\d\d)(?!\d)", table.name)) or "$^"
    return [re.sub(rf"(?<!\d)(?:{years})(?!\d)", "*", name) for name in table.columns]


def _layout(table: Table) -> set[str]:
    patterns = timed_names(table.columns)
    return {folded(patterns.get(name, name)) for name in table.columns}


def with_cells_in_rows(table: Table, outlines: Table | None, reading: Reading) -> Table:
    """Turn a table that has a column for each cell, and a row for each time."""
    names = table.columns
    cells: list[str] = []
    if system := system_of(last := names[-max(2, len(names) - 5) :], "", lambda: last):
        cells = [name for name in names if system.fits(name)]
    elif outlines is not None and _starts_with_times(table):
        keys = list(map(key_of, names))
        for known in keys_in(outlines, outlines.columns[:100]).values():
            cells = max(cells, [n for n, k in zip(names, keys, strict=True) if k in known], key=len)
    if not max(2, len(names) / 2) <= len(cells) < len(names):
        return table
    # A column that the map lacks is a cell with no place, and not one to pass over.
    told = {*(reading.options.where or ()), *(reading.options.time or ())}
    cells += [
        name
        for name in names[1:]
        if name not in cells
        and name not in told
        and time_unit(name, strict=False) is None
        and is_numeric(table, name)
    ]
    others = [name for name in table.frame if name not in cells]
    frame = table.frame[others].iloc[np.tile(np.arange(len(table.frame)), len(cells))]
    frame = frame.assign(
        cell=np.repeat(cells, len(table.frame)),
        count=pd.concat([table.frame[name] for name in cells]).array,
    )
    reading.note("Each column is a cell, and each row a time.")
    return replace(table, frame=frame)


def _starts_with_times(table: Table) -> bool:
    """Without this, the hours 1 to 24 in a header could pass for ids."""
    first = table.columns[0]
    written = all(stamp_of(text) or ":" in text for text in table.sample(first, 5))
    return time_unit(first) is not None or written
