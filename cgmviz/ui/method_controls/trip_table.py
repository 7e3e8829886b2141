"""The session's table of earlier trips, put on whichever cells are on show."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import streamlit as st

from cgmviz.arrays import Ints
from cgmviz.errors import InputError
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.io.trips import read_trips
from cgmviz.methods.base import Method
from cgmviz.methods.transport.survey import Survey
from cgmviz.methods.transport.trip_tables import COLUMNS, as_trips
from cgmviz.model import Snapshots, Space
from cgmviz.model.alignment import positions_of
from cgmviz.model.coarsening import merge_cells
from cgmviz.text import format_count
from cgmviz.ui.data_choice import UPLOAD, data_choice

_STATE = "survey.tables"
_EXAMPLES = 3
_ENDS = list(COLUMNS[:2])


@dataclass(frozen=True, eq=False)
class PlacedTrips:
    """`trips` by the ids of the cells on show, or None. `problem` says what was left out."""

    trips: pd.DataFrame | None
    summary: str = ""
    problem: str = ""


@dataclass
class TripTable:
    """An uploaded file: its `rows`, or else the `failure` to read it."""

    name: str
    rows: pd.DataFrame | None
    notes: list[str] = field(default_factory=list)
    failure: str = ""
    _latest: tuple[Space, PlacedTrips] | None = None

    def on(self, space: Space) -> PlacedTrips:
        """The trips between the cells of `space`, which is the session's data as it is shown."""
        if self.rows is None:
            return PlacedTrips(None, problem=self.failure)
        if self._latest is None or self._latest[0] is not space:
            choice = data_choice()
            cropped = bool(choice.key == UPLOAD and choice.upload and choice.upload.crop)
            self._latest = space, place_trips(self.rows, *_own_cells(space), space, cropped)
        return self._latest[1]


def with_trips(method: Method, data: Snapshots) -> Method:
    """A `Survey` with the session's trip table on the cells of `data`; any other method as it is.

    Call it on each run for a method that is kept, since the table or the cells may have changed.
    """
    if not isinstance(method, Survey):
        return method
    table = session_table()
    return replace(method, trips=table.on(data.space).trips if table else None)


def session_table() -> TripTable | None:
    """The table that the user gave for the chosen data."""
    return _tables().get(data_choice().key)


def keep_table(file: NamedBytes) -> None:
    try:
        rows, notes = read_trips(file)
        table = TripTable(file.name, as_trips(rows), notes)
    except InputError as error:
        table = TripTable(file.name, None, failure=str(error))
    _tables()[data_choice().key] = table


def drop_table() -> None:
    _tables().pop(data_choice().key, None)


def place_trips(
    rows: pd.DataFrame, own: Space, block_of: Ints, shown: Space, cropped: bool = False
) -> PlacedTrips:
    """Add up `rows`, which go by the ids of `own`, between the cells of `shown`.

    Cell k of `own` is part of cell `block_of[k]` of `shown`.
    """
    codes, names = pd.factorize(rows[_ENDS].to_numpy().ravel(), use_na_sentinel=False)
    found = positions_of(names, own.ids)
    ends = np.where(found < 0, -1, block_of[found])[codes].reshape(-1, 2)
    counts, kept = rows["count"].to_numpy(), (ends >= 0).all(axis=1)
    used, unknown, problem = counts[kept].sum(), names[found < 0], ""
    if len(unknown):
        problem = (
            f"{len(unknown):,} of the table's {len(names):,} ids match no cell"
            f"{' in the area that you kept' * cropped}, such as {_some(unknown)}. The cells' ids "
            f"look like {_some(own.ids)}."
        )
    if not used:
        return PlacedTrips(None, problem=f"{problem} No trip is left, so the table is not used.")
    if len(unknown):
        problem += f" Their trips, {100 * (1 - used / counts.sum()):.3g}% of all, are left out."
    pairs, slots = np.unique(ends[kept] @ [shown.size, 1], return_inverse=True)
    cells = dict(zip(_ENDS, np.divmod(pairs, shown.size), strict=True))
    trips = pd.DataFrame(
        {end: pd.Categorical.from_codes(at, pd.Index(shown.ids)) for end, at in cells.items()}
    ).assign(count=np.bincount(slots, counts[kept]))
    summary = f"{format_count(used, 6)} trips"
    if shown.size != own.size:
        summary += f", merged from the original {own.size:,} cells into these {shown.size:,}"
    if (ends[kept, 0] != ends[kept, 1]).all():
        summary += ". It lists nobody who stays in a cell, so give the share who move as well"
    return PlacedTrips(trips, f"{summary}.", problem)


def _own_cells(shown: Space) -> tuple[Space, Ints]:
    """The data's cells before the app merged them, and the cell of `shown` that each went to."""
    resolutions = data_choice().resolutions
    for size, count in resolutions.cells.items() if resolutions else ():
        if resolutions and size and count == shown.size and resolutions.data.space is not shown:
            blocks = merge_cells(resolutions.data.space, size)
            if np.array_equal(blocks.space.centres, shown.centres):
                return resolutions.data.space, blocks.block_of
    return shown, np.arange(shown.size)


def _tables() -> dict[str, TripTable]:
    tables: dict[str, TripTable] = st.session_state.setdefault(_STATE, {})
    return tables


def _some(ids: np.ndarray | tuple[object, ...]) -> str:
    return ", ".join(f"“{str(one)[:30]}”" for one in ids[:_EXAMPLES])
