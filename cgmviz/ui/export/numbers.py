"""The Export menu's numbers: counts, flows and paths in a window of time, by cell or by zone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from cgmviz.io.export import FRAME_FORMATS, ZoneReport
from cgmviz.io.export.window import usual_steps
from cgmviz.text import counted, escape_markdown
from cgmviz.ui.downloads import Make, download_button
from cgmviz.ui.export import files
from cgmviz.ui.export.view import View
from cgmviz.ui.export.zones import zone_downloads
from cgmviz.ui.widgets import held
from cgmviz.viz.scene import Display
from cgmviz.viz.scene.band import LEVEL
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.scene.tables import PATHS, played

_AS_PLAYED = "As played"
# In pixels, so that two dates and a step fit in one row.
_DATE_BOXES = {"start": 158, "end": 158, "step": 108}
_FRAME_HELP = {
    ".csv": "A row for each time and place, for spreadsheets, R and pandas.",
    ".gpkg": "Polygons with their counts over time, for QGIS and ArcGIS.",
    ".tif": "A raster with a band for each time.",
    ".nc": "An array over time and space, for xarray and Panoply.",
}
_JOURNEYS = f"{PATHS:,} journeys of those who move, through the intervals that hold the window"
# The end of each file's name, what makes it, and its help.
_MOVEMENT: dict[str, tuple[str, Callable[..., Any], str]] = {
    "Flows": ("flows.csv", files.flows, "A row for each pair of cells, in each interval or step."),
    "Flow lines": ("flows.gpkg", files.flows, "The same as straight lines, in a GeoPackage."),
    "Traffic": ("traffic.gpkg", files.traffic, "How many pass over each link, in a GeoPackage."),
    "Paths": ("paths.csv", files.paths, f"{_JOURNEYS}, with a row for each move."),
    "Paths for kepler.gl": ("paths.geojson", files.paths, f"{_JOURNEYS}, for a trip layer."),
}
_NO_FLOWS = "This method does not say who goes where. Choose one that does, such as CTMC."


def numbers_section(view: View) -> None:
    """Raises `InputError` if a time or a step was typed that the data does not have."""
    if not view.estimates:
        st.caption("No panel shows a method. Choose one in the sidebar to export its numbers.")
        return
    choices, estimates = view.choices, view.estimates
    choices.panel = min(choices.panel, len(estimates) - 1)
    choices.kept(st.selectbox, "panel")(
        "Method",
        range(len(estimates)),
        format_func=lambda index: estimates[index].title,
        help="The panel whose numbers are saved. Each file records the method's settings.",
    )
    _window_controls(view)
    _switches(view)
    view, panel = view.frozen(), estimates[choices.panel]
    if waiting := view.wait_for(panel):
        st.caption(escape_markdown(waiting))
    _count_buttons(view, panel, waiting)
    st.markdown("**Who goes where** :gray[· inferred, not observed]")
    if view.by_zone is None:
        _movement_buttons(view, panel, waiting)
    elif waiting or not panel.has_flows:
        st.caption(escape_markdown(waiting or _NO_FLOWS))
    else:
        report = ZoneReport(played(panel), view.by_zone, **vars(view.window))
        zone_downloads(report, view.file_name("", panel), view.look.credit)


def _window_controls(view: View) -> None:
    labels, steps = view.time_labels, usual_steps(view.timeline)
    when = "Choose a snapshot, or type any time between."
    how_long = "The time from one frame, or one table of flows, to the next. You can type another."
    with st.container(horizontal=True, gap="xsmall"):
        for name, label, options, usual, help in (
            ("start", "From", labels[:-1], labels[0], when),
            ("end", "To", labels[1:], labels[-1], when),
            ("step", "Step", [_AS_PLAYED, *steps], _AS_PLAYED, how_long),
        ):
            value = getattr(view.choices, name) or usual
            held(st.selectbox, f"export.{name}", value, partial(_store, view, name, usual))(
                label,
                list(dict.fromkeys([*options, value])),
                accept_new_options=True,
                help=help,
                width=_DATE_BOXES[name] if view.timeline.dated else "stretch",
            )


def _store(view: View, name: str, usual: str, text: str | None) -> None:
    setattr(view.choices, name, None if text == usual else text)


def _switches(view: View) -> None:
    with st.container(horizontal=True):
        view.choices.kept(st.toggle, "by_zone")(
            "Add up by zone",
            help=escape_markdown(view.about_zones),
            disabled=view.zones is None,
        )
        unfit = Display("uncertainty").obstacle(view.scene.span)
        if view.by_zone is not None:
            unfit = "A band holds for single cells, and cannot be added up by zone."
        view.choices.kept(st.toggle, "band")(
            "With low and high",
            help=unfit or f"Add the ends of a band that holds {LEVEL:.0%} of true counts.",
            disabled=bool(unfit),
        )


def _count_buttons(view: View, panel: Panel, waiting: str | None) -> None:
    data, frames, noun = panel.span.data, len(view.frame_times), "cell"
    space = data.space
    if view.by_zone is not None:
        space, noun = data.select([0]).aggregate(view.by_zone).space, "zone"
    st.markdown(f"**Counts** :gray[· {counted(frames, 'time')} × {counted(space.size, noun)}]")
    with st.container(horizontal=True, gap="xsmall"):
        for suffix, help in _FRAME_HELP.items():
            kind, make = FRAME_FORMATS[suffix], partial(files.frames, view, panel, suffix)
            unfit = kind.obstacle(space, frames, view.with_band)
            _button(kind.name, help, view.file_name(suffix, panel), make, unfit or waiting)


def _movement_buttons(view: View, panel: Panel, waiting: str | None) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        for label, (ending, content, help) in _MOVEMENT.items():
            suffix, unfit = ending[ending.index(".") :], None
            if content is not files.paths:
                unfit = None if panel.has_flows else _NO_FLOWS
            elif not panel.has_paths:
                unfit = "This method has no journeys. Choose one that has, such as CTMC."
            elif suffix == ".geojson" and panel.span.data.space.crs is None:
                unfit = "GeoJSON holds longitudes and latitudes, but these cells have no CRS."
            name, make = view.file_name(f"-{ending}", panel), partial(content, view, panel, suffix)
            _button(label, help, name, make, waiting or unfit)


def _button(label: str, help: str, name: str, make: Make, obstacle: str | None) -> None:
    download_button(label, name, make, obstacle, key=f"export-{label}", help=help, width="stretch")
