"""The downloads of a figure for print, on any page."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from cgmviz.ui.downloads import Warned, download_button, file_content
from cgmviz.ui.widgets import held
from cgmviz.viz.render import FIGURE_FORMATS, save_figure

_WIDTHS = {85: "one column", 120: "half a slide", 180: "a page", 257: "a page, sideways"}
_DPIS = (150, 300, 600)
_HELP = {
    ".pdf": "With real text, for LaTeX and for print.",
    ".svg": "With real text, for Word, Inkscape and the web.",
    ".png": "A picture of this width at this resolution.",
}


@dataclass
class PrintSize:
    width: int = 180
    dpi: int = 300


def print_size() -> PrintSize:
    """All figures share it, since they go into one report."""
    size: PrintSize = st.session_state.setdefault("export.print_size", PrintSize())
    return size


def figure_downloads(
    draw: Callable[[float], Any], stem: str, key: str = "figure", obstacle: str | None = None
) -> None:
    """The size, and a button for each format. `draw` makes the figure, given its width in mm."""
    size = print_size()
    with st.container(horizontal=True):
        held(st.selectbox, f"{key}.width", size.width, partial(setattr, size, "width"))(
            "Width on paper",
            _WIDTHS,
            format_func=lambda width: f"{width} mm, {_WIDTHS[width]}",
            help="Words keep their size in points, and the height follows from the content.",
        )
        held(st.selectbox, f"{key}.dpi", size.dpi, partial(setattr, size, "dpi"))(
            "Resolution",
            _DPIS,
            format_func="{} dpi".format,
            help="Of a PNG, and of the cells' colours in a PDF or SVG. Journals ask for 300.",
            width=120,
        )
    with st.container(horizontal=True, gap="xsmall"):
        for suffix, label in FIGURE_FORMATS.items():
            make = partial(_content, draw, suffix, size.width, size.dpi)
            look = {"key": f"{key}-{label}", "help": _HELP[suffix], "width": "stretch"}
            download_button(label, stem + suffix, make, obstacle, **look)


def _content(draw: Callable[[float], Any], suffix: str, width: int, dpi: int) -> Warned:
    advice = []
    content = file_content(suffix, lambda path: advice.append(save_figure(path, draw(width), dpi)))
    return Warned(content, advice[0])
