"""The session's table of earlier trips. assets/frame/trips.js keeps it over a reload.

The address names the table, so a link opened elsewhere knows that it lacks one.
"""

import base64
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from cgmviz.errors import InputError
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.methods.base import Method
from cgmviz.methods.transport.survey import Survey
from cgmviz.methods.transport.trip_tables import Unusable, as_trips
from cgmviz.model import Snapshots, Space
from cgmviz.paths import ASSETS
from cgmviz.ui.data_choice import UPLOAD, data_choice
from cgmviz.ui.method_controls.placing import PlacedTrips, place_at, possible_sizes
from cgmviz.ui.resolution import Resolutions

_PARAMETER = "trips"
_TABLES, _WRITTEN, _KEEPER = "survey.tables", "survey.written", "frame-trips"
# A larger file is not sent back to the browser, and has to be added again after a reload.
_MOST_KEPT_BYTES = 3_500_000


@dataclass
class TripTable:
    """An uploaded file: its `rows`, or else the `failure` to read it.

    `sizes` are the cell widths that its ids may go by, with 0 for the data's own cells, and
    `size` is the one that they do, if that is known. A table that is `awaited` has only a name.
    """

    name: str
    rows: pd.DataFrame | None = None
    notes: list[str] = field(default_factory=list)
    failure: str = ""
    awaited: bool = False
    encoded: str = ""
    sizes: dict[float, str] = field(default_factory=dict)
    size: float | None = None
    _latest: tuple[Space, float | None, PlacedTrips] | None = None

    def on(self, data: Snapshots) -> PlacedTrips:
        """The trips between the cells of `data`, which is the session's data as it is shown."""
        if self.rows is None:
            return PlacedTrips(None, problem=self.failure)
        if (
            self._latest is None
            or self._latest[0] is not data.space
            or self._latest[1] != self.size
        ):
            placed = self._placed(self.rows, data)
            self._latest = data.space, self.size, placed
        return self._latest[2]

    def _placed(self, rows: pd.DataFrame, data: Snapshots) -> PlacedTrips:
        choice = data_choice()
        resolutions = choice.resolutions or Resolutions(data)
        self.sizes = {one or 0: resolutions.label(one) for one in possible_sizes(rows, resolutions)}
        if self.size not in self.sizes:
            self.size = next(iter(self.sizes)) if len(self.sizes) == 1 else None
        if self.size is None:
            problem = (
                "The trip table's ids fit several resolutions. Say which in Survey's settings."
            )
            return PlacedTrips(None, problem=problem)
        cropped = bool(choice.key == UPLOAD and choice.upload and choice.upload.crop)
        return place_at(rows, self.size or None, resolutions, data.space, cropped)


def with_trips(method: Method, data: Snapshots) -> Method:
    """A `Survey` with the session's trip table on the cells of `data`; any other method as it is.

    Call it on each run for a method that is kept, since the table or the cells may have changed.
    """
    if not isinstance(method, Survey):
        return method
    if (table := session_table()) is None:
        return replace(method, trips=None)
    placed = table.on(data)
    return replace(method, trips=Unusable(placed.problem) if placed.trips is None else placed.trips)


def session_table() -> TripTable | None:
    """The table that the user gave for the chosen data, or that a link names."""
    name, key = st.query_params.get(_PARAMETER), data_choice().key
    if name and name != st.session_state.get(_WRITTEN) and key not in _tables():
        failure = (
            f"The trip table “{name[:60]}” is not in this tab, since a link does not carry it. "
            "Add it again in Survey's settings, or remove it there."
        )
        _tables()[key], st.session_state[_WRITTEN] = TripTable(name, None, [], failure, True), name
    return _tables().get(key)


def keep_table(file: NamedBytes) -> TripTable:
    # The first screen has no need of the reader.
    from cgmviz.io.trips import read_trips

    table = _tables()[data_choice().key] = TripTable(file.name)
    try:
        rows, table.notes = read_trips(file)
        table.rows = as_trips(rows)
    except InputError as error:
        table.failure = str(error)
    if len(file.content) <= _MOST_KEPT_BYTES:
        table.encoded = base64.b64encode(file.content).decode()
    return table


def drop_table() -> None:
    _tables().pop(data_choice().key, None)


def remember_table() -> None:
    """Name the table in the address, and leave a copy with the browser. Call it as a page ends."""
    if "data" not in st.query_params or not (
        (table := session_table()) or _WRITTEN in st.session_state
    ):
        return
    data: dict[str, Any] = {"name": table and table.name}
    if table is None:
        st.query_params.pop(_PARAMETER, None)
    else:
        data |= {"awaited": table.awaited, "content": table.encoded, "size": table.size}
        if st.query_params.get(_PARAMETER) != table.name:
            st.query_params[_PARAMETER] = table.name
    st.session_state[_WRITTEN] = table.name if table else st.session_state[_WRITTEN]
    script = (ASSETS / "frame" / "trips.js").read_text(encoding="utf-8")
    keeper = st.components.v2.component("cgmviz_trips", js=script)
    keeper(key=_KEEPER, data=data, on_found_change=_restore)


def _restore() -> None:
    found, table = st.session_state[_KEEPER].get("found"), session_table()
    if found and table and table.awaited:
        file = NamedBytes(table.name, base64.b64decode(found["content"]))
        keep_table(file).size = found["size"]


def _tables() -> dict[str, TripTable]:
    tables: dict[str, TripTable] = st.session_state.setdefault(_TABLES, {})
    return tables
