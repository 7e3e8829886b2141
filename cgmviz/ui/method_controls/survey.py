"""What the user knows of trips: two typed figures, and a table."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.methods.parameters import Number
from cgmviz.methods.transport.survey import Survey
from cgmviz.text import escape_markdown
from cgmviz.ui.method_controls.control import Control
from cgmviz.ui.method_controls.trip_table import drop_table, keep_table, session_table

# Cells narrower than this have trips that are easier to type in metres than in kilometres.
_WALKING_METRES = 100
# A typed trip is at least this many cell widths, since 0 is no trip.
_SHORTEST = 1e-6


def survey_controls(control: Control, start: Survey) -> dict[str, Any]:
    """Draw the boxes and the uploader. Returns the figures, each None if its box is empty."""
    space = control.data.space
    trip, moving = (one for one in Survey.parameters if isinstance(one, Number))
    unit, size = ("km", 1000.0) if space.cell_width >= _WALKING_METRES else ("m", 1.0)
    if space.crs is None:
        unit, size = "units", 1.0
    trip = replace(trip, low=_SHORTEST * size, high=float("inf"))
    figures = {
        trip.name: _typed(control, trip, start.mean_trip, unit, size),
        moving.name: _typed(control, moving, start.moving, "%", 0.01),
    }
    if figures[trip.name] is not None and figures[moving.name] is None:
        st.caption("With no share, the mean trip is over everyone, and those who stay count as 0.")
    _table_controls(control)
    return figures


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
    if table is None:
        st.file_uploader(
            "Earlier trips",
            key=key,
            on_change=partial(_take_upload, key),
            help="A table with the columns `origin`, `destination` and `count`, by the ids of "
            "your data's own cells, or a matrix with ids on both axes. It may be from another "
            "day: only its pattern is used. Every Survey on every page uses it, but a link does "
            "not carry it.",
        )
        return
    placed = table.on(control.data.space)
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
        if placed.summary:
            st.caption(escape_markdown(placed.summary))
        if placed.problem:
            (st.error if placed.trips is None else st.warning)(escape_markdown(placed.problem))


def _take_upload(key: str) -> None:
    if (file := st.session_state[key]) is not None:
        keep_table(NamedBytes(file.name, file.getvalue()))
