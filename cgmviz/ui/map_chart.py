"""Shows a Plotly map with no empty bands above and below it on a phone."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from cgmviz.ui.charts import show_chart
from cgmviz.viz.plotly.maps import LEGEND_HEIGHT


def show_map_chart(figure: go.Figure, key: str, width: int, **options: Any) -> None:
    """`figure` is drawn for `width` pixels. On a narrower screen it is made lower too."""
    height = figure.layout.height
    with st.container(key=f"pane-{key}", height=height, border=False):
        show_chart(figure, key, height="stretch", **options)
    lower = f"calc((100vw - 3rem) * {(height - LEGEND_HEIGHT) / width:.3f} + {LEGEND_HEIGHT}px)"
    st.html(
        f"<style>@media (max-width: {width}px) {{ div:has(> .st-key-pane-{key}) "
        f"{{ height: {lower}; flex-basis: auto }} }}</style>"
    )
