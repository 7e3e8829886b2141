"""The Export and Show the code buttons."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from cgmviz.errors import InputError
from cgmviz.model.zones import Zones, as_zones
from cgmviz.ui.charts import is_dark
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.downloads import download_button
from cgmviz.ui.export import files
from cgmviz.ui.export.choices import ANIMATION, FIGURE, NUMBERS, SECTIONS, choices_for
from cgmviz.ui.export.commands import command_lines
from cgmviz.ui.export.numbers import numbers_section
from cgmviz.ui.export.pictures import ALL_FAILED, animation_section, figure_section
from cgmviz.ui.export.printing import print_size
from cgmviz.ui.export.script import python_script
from cgmviz.ui.export.spelling import TRIPS_FILE, ZONES_FILE
from cgmviz.ui.export.view import View
from cgmviz.ui.page import explained
from cgmviz.viz.render import Look
from cgmviz.viz.scene import Scene

_SECTIONS = {ANIMATION: animation_section, FIGURE: figure_section, NUMBERS: numbers_section}
_MENU_WIDTH, _CODE_WIDTH = 440, 660


def export_controls(dataset: Dataset, scene: Scene) -> None:
    """Draw both buttons. A closed one costs nothing, and a file is made only when asked for."""
    for label, icon, help, width, fill in (
        ("Export", "download", "Save an animation, a figure or the numbers.", _MENU_WIDTH, _menu),
        ("Show the code", "code", "Get this view from Python or a terminal.", _CODE_WIDTH, _code),
    ):
        popover = st.popover(
            label, icon=f":material/{icon}:", help=help, key=f"export-{icon}", on_change="rerun"
        )
        if popover.open:
            with popover, st.container(width=width), explained():
                fill(_view(dataset, scene))


def _view(dataset: Dataset, scene: Scene) -> View:
    choices = choices_for(dataset, scene.span)
    look = replace(Look(dataset.title, dataset.credit, dark=is_dark()), **choices.look)
    return View(dataset, scene, look, choices, _zones(dataset), print_size())


def _zones(dataset: Dataset) -> Zones | None:
    """Those of the Flows page or of the sample, unless the cells are now too coarse for them."""
    # It brings the reader, of which the first screen has no need.
    from cgmviz.ui.flows.zones import chosen_zones

    with suppress(InputError):
        zones, sample = chosen_zones(dataset), dataset.sample
        if zones is None and sample and sample.districts:
            return as_zones(sample.districts(), dataset.data.space)
        return zones
    return None


def _menu(view: View) -> None:
    view.choices.kept(st.segmented_control, "section")(
        "What to save", SECTIONS, required=True, label_visibility="collapsed", width="stretch"
    )
    _SECTIONS[view.choices.section](view)


def _code(view: View) -> None:
    if not view.working.panels:
        st.caption(ALL_FAILED)
        return
    try:
        view.window.times(view.timeline)
        script, commands = python_script(view), command_lines(view)
    except InputError as error:
        raise InputError(f"Mend a setting under Export first. {error}") from error
    python, terminal = st.tabs(["Python", "Command line"])
    python.code(script, "python", wrap_lines=True)
    terminal.code(commands, "bash", wrap_lines=True)
    needed = {}
    if (trips := view.trips) is not None:
        needed[TRIPS_FILE] = partial(files.trips, trips)
    if view.zones is not None and view.uses_zones:
        needed[ZONES_FILE] = partial(files.zone_outlines, view.zones)
    with st.container(horizontal=True):
        for name, make in needed.items():
            help = "The code reads this file. Save it beside the code."
            download_button(name, name, make, help=help, icon=":material/download:")
    where = " Run it in the folder that holds your files." * bool(
        view.dataset.upload or view.dataset.ground.files or needed
    )
    st.caption(
        "It writes each method's counts and the animation, as they are set under Export. For "
        f"another format, change a file's ending: .gpkg, .tif or .nc; .mp4, .png or .html.{where}"
    )
