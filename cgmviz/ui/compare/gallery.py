"""Small maps on one colour scale, in as many columns as the window has room for."""

from collections.abc import Sequence
from dataclasses import replace

import plotly.graph_objects as go
import streamlit as st

from cgmviz.model import Space
from cgmviz.text import escape_markdown
from cgmviz.ui.charts import is_dark, show_chart
from cgmviz.viz.plotly.maps import LEGEND_HEIGHT, CellMap, MapSheet, colour_axis
from cgmviz.viz.plotly.style import styled
from cgmviz.viz.scene.colours import Scale

_MAP_HEIGHT = 230
# The least width of a column in assets/compare.css.
_NARROWEST = 200


def show_gallery(space: Space, panels: Sequence[CellMap], scale: Scale) -> None:
    flows = [panel.flows.counts.max(initial=0) for panel in panels if panel.flows]
    # Above the maps, it is in view however many rows they take.
    show_chart(_legend(scale), "compare-legend")
    with st.container(key="compare_gallery"):
        for index, panel in enumerate(panels):
            sheet = MapSheet(space, scale, is_dark(), _MAP_HEIGHT)
            sheet.largest_flow, sheet.narrowest = max(flows, default=0), _NARROWEST
            sheet.add(replace(panel, title=""), (0, 1), (0, 1))
            sheet.figure.update_layout(height=_MAP_HEIGHT, margin_b=0, coloraxis_showscale=False)
            with st.container(gap="xxsmall"):
                st.markdown(escape_markdown(panel.title), text_alignment="center")
                show_chart(sheet.figure, f"compare-map-{index}")


def _legend(scale: Scale) -> go.Figure:
    # Plotly shows a colour bar only for a trace that uses it.
    marker = {"color": [0], "coloraxis": "coloraxis"}
    figure = styled(go.Figure(go.Scatter(x=[None], y=[None], mode="markers", marker=marker)))
    figure.update_xaxes(visible=False).update_yaxes(visible=False)
    axis = colour_axis(scale, is_dark())
    axis["colorbar"]["y"] = 1
    return figure.update_layout(height=LEGEND_HEIGHT + 4, margin={"t": 0, "b": 0}, coloraxis=axis)
