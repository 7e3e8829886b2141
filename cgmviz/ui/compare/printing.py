"""The page's charts and maps as figures for print. Matplotlib is loaded when one is asked for."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from cgmviz.text import safe_file_name
from cgmviz.ui.charts import show_chart
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.export.printing import figure_downloads
from cgmviz.viz.plotly.maps import CellMap
from cgmviz.viz.scene.colours import Scale


def show_printable(chart: go.Figure, key: str, title: str, dataset: Dataset) -> None:
    """Draw `chart`, and offer it for print under this `title`."""
    show_chart(chart, key)
    _offer(partial(_printed_chart, chart, title, dataset), key, title)


def offer_maps(panels: Sequence[CellMap], scale: Scale, title: str, dataset: Dataset) -> None:
    _offer(partial(_printed_maps, panels, scale, title, dataset), "compare-maps", title)


def _offer(draw: Callable[[float], Any], key: str, title: str) -> None:
    with st.popover("Figure for print", icon=":material/print:", key=f"{key}-print"):
        figure_downloads(draw, safe_file_name(title), f"{key}-figure")


def _printed_chart(chart: go.Figure, title: str, dataset: Dataset, width: float) -> Any:
    from cgmviz.viz.figures.charts import print_chart

    return print_chart(chart, title=title, credit=dataset.credit, width=width)


def _printed_maps(
    panels: Sequence[CellMap], scale: Scale, title: str, dataset: Dataset, width: float
) -> Any:
    from cgmviz.viz.figures.frames import plot_maps

    maps = {panel.title: panel.values for panel in panels}
    space = dataset.data.space
    return plot_maps(space, maps, scale, title=title, credit=dataset.credit, width=width)
