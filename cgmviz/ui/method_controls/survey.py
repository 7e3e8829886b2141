"""What the user knows of trips: two typed figures, and a table."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.methods.parameters import Number
from cgmviz.methods.transport.survey import Survey
from cgmviz.model import Snapshots
from cgmviz.text import escape_markdown
from cgmviz.ui.method_controls.control import Control
from cgmviz.ui.method_controls.trip_table import TripTable, drop_table, keep_table, session_table
from cgmviz.ui.widgets import held
from cgmviz.ui.wording import spoken

# Cells narrower than this have trips that are easier to type in metres than in kilometres.
_WALKING_METRES = 100
# A typed trip is at least this many cell widths, since 0 is no trip.
_SHORTEST = 1e-6


def survey_controls(control: Control, start: Survey) -> dict[str, Any]:
    """Draw the boxes and the uploader. Returns the figures, each None if its box is empty."""
    figures = _figures(control, start, (st.container(), st.container()))
    _table_controls(control)
    return figures


def survey_facts(key: str, data: Snapshots, start: Survey) -> Survey:
    """The two boxes side by side, for a page's main area. Returns `start` with what they say.

    `start` fills them at first, and again after Back or Forward.
    """
    control = Control(key, st.session_state.setdefault(f"{key}.memory", {}), data)
    return replace(start, **_figures(control, start, st.columns(2)))


def _figures(control: Control, start: Survey, places: Sequence[Any]) -> dict[str, Any]:
    space = control.data.space
    trip, moving = (one for one in Survey.parameters if isinstance(one, Number))
    unit, size = ("km", 1000.0) if space.cell_width >= _WALKING_METRES else ("m", 1.0)
    if space.crs is None:
        unit, size = "units", 1.0
    trip = replace(trip, low=_SHORTEST * size, high=float("inf"))
    with places[0]:
        length = _typed(control, trip, start.mean_trip, unit, size)
    with places[1]:
        share = _typed(control, moving, start.moving, "%", 0.01)
    if length is not None and share is None:
        st.caption("With no share, the mean trip is over everyone, and those who stay count as 0.")
    return {trip.name: length, moving.name: share}


def _typed(
    control: Control, parameter: Number, start: float | None, unit: str, size: float
) -> float | None:
    """A box for a number of `unit`, each of which is `size` of the setting's own."""

    def rounded(value: float) -> float:
        return float(f"{value:.12g}")

    # Another unit is another box, which starts from the figure as it stands.
    name = f"{parameter.name}.{unit}"
    if control.values.get(f"{parameter.name}.unit") != unit:
        start = control.values.get(parameter.name, start)
        control.values[name] = None if start is None else rounded(start / size)
        control.values[f"{parameter.name}.unit"] = unit
    low, high, shown = rounded(parameter.low / size), parameter.high / size, control.values[name]
    typed = control.widget(
        st.number_input,
        replace(parameter, name=name, label=f"{parameter.label} ({unit})"),
        # Only a box that starts empty can be emptied again.
        value=None,
        min_value=min(low, shown or low),
        max_value=None if high == float("inf") else max(rounded(high), shown or 0),
        step=1.0,
        format="%g",
        placeholder="Not known",
    )
    figure = control.values[parameter.name] = None if typed is None else rounded(typed * size)
    return figure


def _table_controls(control: Control) -> None:
    table, key = session_table(), f"{control.prefix}.table"
    if table is not None:
        _describe(table, control.data, key)
    if table is None or table.awaited:
        st.file_uploader(
            "Earlier trips",
            key=key,
            on_change=partial(_take_upload, key),
            help="A table with the columns `origin`, `destination` and `count`, by the ids of "
            "the cells, or a matrix with ids on both axes. It may be from another day: only its "
            "pattern is used. Every Survey on every page uses it. This tab keeps it over a "
            "reload, but a link does not carry it.",
        )


def _describe(table: TripTable, data: Snapshots, key: str) -> None:
    placed = table.on(data)
    with st.container(gap="xxsmall"):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            notes = escape_markdown(" ".join(table.notes)) or None
            st.markdown(f"**{escape_markdown(table.name[:60])}**", width="stretch", help=notes)
            st.button(
                "Remove",
                key=f"{key}.remove",
                type="tertiary",
                help="Stop using this trip table, or make room for another.",
                on_click=drop_table,
            )
        if len(table.sizes) > 1:
            held(st.selectbox, f"{key}.size", table.size, partial(setattr, table, "size"))(
                "Which cells do its ids name?",
                list(table.sizes),
                format_func=table.sizes.__getitem__,
                help="Merged cells are named by row and column, as the finer ones are.",
            )
            if table.size is None:
                return
        if placed.summary:
            st.caption(escape_markdown(placed.summary))
        if placed.problem:
            show = st.error if placed.trips is None and not table.awaited else st.warning
            show(escape_markdown(spoken(placed.problem)))


def _take_upload(key: str) -> None:
    if (file := st.session_state[key]) is not None:
        keep_table(NamedBytes(file.name, file.getvalue()))
