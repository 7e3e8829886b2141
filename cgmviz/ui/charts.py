"""Shows Plotly figures the same way on every page."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from cgmviz.paths import ASSETS

_CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["toImage", "resetScale2d"]],
    "toImageButtonOptions": {"filename": "cgmviz", "scale": 2},
}


def show_chart(figure: go.Figure, key: str | None = None, **options: Any) -> Any:
    """Draw `figure` across its container. `options` go to `st.plotly_chart`."""
    return st.plotly_chart(figure, key=key, config=_CONFIG, **options)


def is_dark() -> bool:
    """Whether this visitor sees the dark theme."""
    return st.context.theme.type == "dark"


def follow_theme() -> None:
    """Run the page again when `is_dark` goes out of date. Streamlit itself does not."""
    script = (ASSETS / "frame" / "theme.js").read_text(encoding="utf-8")
    watcher = st.components.v2.component("cgmviz_theme", js=script)
    watcher(key="frame-theme", data={"dark": is_dark()}, on_changed_change=lambda: None)
