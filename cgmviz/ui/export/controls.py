"""The Export and Show the code buttons."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from cgmviz.io.export import FLOWS_PER_INTERVAL, FRAME_FORMATS
from cgmviz.text import escape_markdown
from cgmviz.ui.charts import is_dark
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.downloads import download_button
from cgmviz.ui.export import files
from cgmviz.ui.export.code import command_lines, python_script
from cgmviz.ui.export.spelling import TRIPS_FILE
from cgmviz.ui.export.view import View
from cgmviz.ui.widgets import Draw, held
from cgmviz.viz.render import Look, font_advice
from cgmviz.viz.scene import Display, Scene
from cgmviz.viz.scene.band import LEVEL
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.scene.tables import PATHS

_WIDTHS = {960: "960 px, web", 1280: "1280 px", 1920: "1920 px, slides", 3200: "3200 px, print"}
# Wider animations would keep a shared server busy for minutes.
_WIDEST_ANIMATION = 1920
_ANIMATED = (".gif", ".mp4")
_RENDERED = {
    ".gif": ("GIF", "The animation, on a loop, for web pages and chats."),
    ".mp4": ("MP4", "The animation as a video, for slides. Smoother and smaller than the GIF."),
    ".png": ("PNG", "The frame at which the clock rests."),
    ".html": ("HTML", "This player and its frames in one file, which opens with no network."),
}
_FRAME_HELP = {
    ".csv": "A row for each time and cell, for spreadsheets, R and pandas.",
    ".gpkg": "A polygon for each cell and a column for each time, for QGIS and ArcGIS.",
    ".tif": "A raster with a band for each time.",
    ".nc": "An array over time and space, for xarray and Panoply.",
}
_PATH_FORMS = {
    ".csv": ("Paths", "with a row for each move"),
    ".geojson": ("Paths for kepler.gl", "as GeoJSON lines with times, for a trip layer"),
}
_MENU_WIDTH, _CODE_WIDTH = 440, 660


def export_controls(dataset: Dataset, scene: Scene) -> None:
    """Draw both buttons. A closed one costs nothing, and a file is made only when asked for."""
    for label, icon, help, width, fill in (
        ("Export", "download", "Save this view as an animation or as data.", _MENU_WIDTH, _menu),
        ("Show the code", "code", "Get this view from Python or a terminal.", _CODE_WIDTH, _code),
    ):
        popover = st.popover(
            label, icon=f":material/{icon}:", help=help, key=f"export-{icon}", on_change="rerun"
        )
        if popover.open:
            with popover, st.container(width=width):
                fill(View(dataset, scene, _look(dataset)))


def _choices(dataset: Dataset) -> dict[str, Any]:
    """The fields of `Look` that the user has set. Each data set has its own."""
    chosen: dict[str, Any] = st.session_state.setdefault(f"export.look.{dataset.title}", {})
    return chosen


def _look(dataset: Dataset) -> Look:
    usual = Look(dataset.title, dataset.credit, dark=is_dark())
    return replace(usual, **_choices(dataset))


def _menu(view: View) -> None:
    st.markdown("**Download an animation or a picture**")
    _look_controls(view)
    _rendered_buttons(view)
    st.markdown("**Download the numbers**")
    if not view.estimates:
        st.caption("No panel shows a method. Choose one in the sidebar to export its frames.")
        return
    index = st.selectbox(
        "Method",
        range(len(view.estimates)),
        format_func=lambda index: view.estimates[index].title,
        help="The panel whose numbers are saved. Each file records the method's settings.",
    )
    _data_buttons(view, view.estimates[index])


def _look_controls(view: View) -> None:
    def kept(draw: Draw, name: str) -> Draw:
        store = partial(_choices(view.dataset).__setitem__, name)
        return held(draw, f"export.{name}", getattr(view.look, name), store)

    # Text is sent as it is typed. Sent on leaving the box, it would miss a click on a download.
    kept(st.text_input, "title")("Title", help="The heading above the maps.", live="100ms")
    if view.dataset.upload:
        help = "Who made the data, and under which licence. It goes under the maps."
        kept(st.text_input, "credit")("Data credit", help=help, live="100ms")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "The width of a picture or an animation. Its height follows from the maps."
        kept(st.selectbox, "width")("Width", _WIDTHS, format_func=_WIDTHS.__getitem__, help=help)
        kept(st.toggle, "dark")("Dark", help="Draw on a dark ground, to suit dark slides.")


def _rendered_buttons(view: View) -> None:
    scene = view.working
    obstacle = None
    if not scene.panels:
        obstacle = "Every panel has stopped. Change their settings first."
    elif not all(panel.done for panel in scene.panels):
        obstacle = "Still solving. These are ready when every panel is."
    too_wide = f"An animation can be up to {_WIDEST_ANIMATION} px wide. Choose a smaller width."
    with st.container(horizontal=True, gap="xsmall"):
        for suffix, (label, help) in _RENDERED.items():
            unfit = too_wide * (suffix in _ANIMATED and view.look.width > _WIDEST_ANIMATION)
            make = partial(files.rendered, view, suffix)
            _button(label, help, view.file_name(suffix), make, obstacle or unfit)
    remarks = ["Pictures have no street tiles."]
    if len(scene.panels) < len(view.scene.panels):
        remarks.append("Panels that stopped are left out.")
    if advice := font_advice(scene, view.look):
        remarks.append(advice)
    st.caption(escape_markdown(obstacle or " ".join(remarks)))


def _data_buttons(view: View, panel: Panel) -> None:
    span, obstacle = panel.span, None
    if not panel.done:
        stopped = "This panel stopped. Change its settings, or choose another method."
        obstacle = (
            stopped if panel.failure else "Still solving. These are ready when this panel is."
        )
    unfit = Display("uncertainty").obstacle(span)
    help = f"Add the ends of a band that holds {LEVEL:.0%} of true counts."
    band = st.toggle("With low and high", help=unfit or help, disabled=bool(unfit)) and not unfit
    with st.container(horizontal=True, gap="xsmall"):
        for suffix, help in _FRAME_HELP.items():
            kind, make = FRAME_FORMATS[suffix], partial(files.frames, view, panel, suffix, band)
            unfit = kind.obstacle(span.data.space, span.frame_count, band)
            _button(kind.name, help, view.file_name(suffix, panel), make, unfit or obstacle)
    with st.container(horizontal=True, gap="xsmall"):
        _movement_buttons(view, panel, obstacle)
    size = f"{span.frame_count:,} frames of {span.data.space.size:,} cells."
    st.caption(escape_markdown(obstacle or f"{size} The Data page opens them again."))


def _movement_buttons(view: View, panel: Panel, obstacle: str | None) -> None:
    help = (
        f"The {FLOWS_PER_INTERVAL:,} largest flows of each interval, as an origin-destination "
        "CSV that kepler.gl maps as arcs. They are inferred, not observed."
    )
    flowless = "This method does not say who goes where. Choose one that does, such as CTMC."
    name, make = view.file_name("-flows.csv", panel), partial(files.flows, panel)
    _button("Flows", help, name, make, obstacle or flowless * (not panel.has_flows))
    pathless = "This method has no journeys. Choose one that has, such as CTMC."
    placeless = "GeoJSON holds longitudes and latitudes, but these cells have no CRS."
    for suffix, (label, form) in _PATH_FORMS.items():
        unfit = pathless * (not panel.has_paths)
        unfit = unfit or placeless * (suffix == ".geojson" and panel.span.data.space.crs is None)
        help = f"{PATHS:,} journeys of those who move, {form}. They are inferred, not observed."
        name = view.file_name(f"-paths{suffix}", panel)
        _button(label, help, name, partial(files.paths, panel, suffix), obstacle or unfit)


def _button(
    label: str, help: str, name: str, make: Callable[[], bytes], obstacle: str | None
) -> None:
    key, help = f"export-{label}", obstacle or help
    download_button(label, name, make, key=key, help=help, disabled=bool(obstacle), width="stretch")


def _code(view: View) -> None:
    if not view.working.panels:
        st.caption("Every panel has stopped. Change their settings first.")
        return
    python, terminal = st.tabs(["Python", "Command line"])
    python.code(python_script(view), "python", wrap_lines=True)
    terminal.code(command_lines(view), "bash", wrap_lines=True)
    if (trips := view.trips) is not None:
        help = "Your trip table on the cells shown, which this code reads."
        _button(TRIPS_FILE, help, TRIPS_FILE, partial(files.trips, trips), None)
    where = " Run it in the folder that holds your files." * bool(view.dataset.upload)
    st.caption(
        "It writes each method's frames and the animation. For another format, change a file's "
        f"ending: .gpkg, .tif or .nc; .mp4, .png or .html.{where}"
    )
