"""The Export menu's pictures: the animation as it plays, and a figure for print."""

from functools import partial

import streamlit as st

from cgmviz.text import escape_markdown
from cgmviz.ui.downloads import download_button
from cgmviz.ui.export import files
from cgmviz.ui.export.printing import figure_downloads
from cgmviz.ui.export.view import View
from cgmviz.ui.widgets import Draw, held
from cgmviz.viz.render import font_advice

ALL_FAILED = "Every panel has failed. Change their settings first."
_WIDTHS = {960: "960 px, web", 1280: "1280 px", 1920: "1920 px, slides", 3200: "3200 px, poster"}
# Wider animations would keep a shared server busy for minutes.
_WIDEST_ANIMATION = 1920
_ANIMATED = (".gif", ".mp4")
_RENDERED = {
    ".gif": ("GIF", "The animation, on a loop, for web pages and chats."),
    ".mp4": ("MP4", "The animation as a video, for slides. Smoother and smaller than the GIF."),
    ".png": ("PNG", "The frame at which the clock rests."),
    ".html": ("HTML", "This player and its frames in one file, which opens with no network."),
}
# Text is sent as it is typed. Sent on leaving the box, it would miss a click on a download.
_AS_TYPED = "100ms"


def animation_section(view: View) -> None:
    _kept(view, st.text_input, "title")("Title", help="The heading above the maps.", live=_AS_TYPED)
    _credit_control(view)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "The width of a picture or an animation. Its height follows from the maps."
        _kept(view, st.selectbox, "width")("Width", _WIDTHS, format_func=_WIDTHS.get, help=help)
        _kept(view, st.toggle, "dark")("Dark", help="Draw on a dark ground, to suit dark slides.")
    obstacle = _obstacle(view)
    too_wide = f"An animation can be up to {_WIDEST_ANIMATION} px wide. Choose a smaller width."
    with st.container(horizontal=True, gap="xsmall"):
        for suffix, (label, help) in _RENDERED.items():
            unfit = too_wide * (suffix in _ANIMATED and view.look.width > _WIDEST_ANIMATION)
            name, make = view.file_name(suffix), partial(files.rendered, view, suffix)
            look = {"key": f"export-{label}", "help": help, "width": "stretch"}
            download_button(label, name, make, obstacle or unfit, **look)
    _remarks(view, obstacle, "Pictures have no street tiles.")


def figure_section(view: View) -> None:
    """Raises `InputError` if a time was typed that the data does not have."""
    choices = view.choices
    choices.kept(st.text_input, "heading")(
        "Title", placeholder="What is shown, and when", help="The heading.", live=_AS_TYPED
    )
    _credit_control(view)
    choices.kept(st.multiselect, "times")(
        "Times",
        list(dict.fromkeys([*view.time_labels, *choices.times])),
        accept_new_options=True,
        placeholder="Up to five, from first to last",
        help="A column for each. Choose snapshots, or type any time between.",
    )
    choices.kept(st.toggle, "outlined")(
        "Outline the zones", help=escape_markdown(view.about_zones), disabled=view.zones is None
    )
    obstacle = _obstacle(view)
    if view.scene.show == "uncertainty":
        obstacle = "A figure shows Counts, Change or Error. Choose one of those above the maps."
    draw = partial(files.figure, view.frozen(), view.figure_times)
    figure_downloads(draw, view.file_name("-figure"), obstacle=obstacle)
    _remarks(view, obstacle, "For print: a row for each panel, and a column for each time.")


def _kept(view: View, draw: Draw, name: str) -> Draw:
    store = partial(view.choices.look.__setitem__, name)
    return held(draw, f"export.{name}", getattr(view.look, name), store)


def _credit_control(view: View) -> None:
    if view.dataset.upload:
        help = "Who made the data, and under which licence. It goes under the maps."
        _kept(view, st.text_input, "credit")("Data credit", help=help, live=_AS_TYPED)


def _obstacle(view: View) -> str | None:
    return view.wait_for(*view.working.panels) if view.working.panels else ALL_FAILED


def _remarks(view: View, obstacle: str | None, usual: str) -> None:
    remarks = [usual, font_advice(view.working, view.look) or ""]
    if len(view.working.panels) < len(view.scene.panels):
        remarks.append("Panels that failed are left out.")
    st.caption(escape_markdown(obstacle or " ".join(remarks)))
