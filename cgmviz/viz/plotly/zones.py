"""The maps of `plot_flows` for a page: the same drawing, under names, hovers and clicks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy import sparse

from cgmviz.arrays import Floats
from cgmviz.model import Space
from cgmviz.text import escape_html
from cgmviz.viz.figures.flows import (
    GROUND_OPACITY,
    add_desire_lines,
    add_traffic,
)
from cgmviz.viz.plotly.canvas import Canvas
from cgmviz.viz.plotly.maps import LEGEND_HEIGHT, colour_axis, number
from cgmviz.viz.plotly.style import styled
from cgmviz.viz.scene.colours import Scale
from cgmviz.viz.scene.outlines import Outlines
from cgmviz.viz.zone_map import ZoneMap

# In pixels. A map is about `WIDTH` wide on a laptop, and names keep apart down to `_NARROWEST`.
WIDTH, _NARROWEST, _HEIGHTS, _FOOT = 520, 380, (220, 430), 30
# The browser keeps an element for each point that can be hovered over.
_HOVER_STRIDE, _MOST_HOVERED_LINKS = 24, 400


class ZoneSheet:
    """Draws maps of these zones, in which the one at `focus` stands out, between two `corners`."""

    def __init__(
        self, space: Space, zones: ZoneMap, focus: int | None, corners: Floats, dark: bool
    ) -> None:
        width, height = Outlines.of(space).size
        self._height = int(np.clip(WIDTH * height / width, *_HEIGHTS))
        self._canvas = Canvas(space, dark, self._height, WIDTH / self._height, corners)
        self._zones, self._focus, self._dark = zones, focus, dark

    def desire_lines(self, matrix: pd.DataFrame, unit: str) -> go.Figure:
        """The `customdata` of a point that is clicked is the position of its zone."""
        canvas, zones, focus = self._canvas, self._zones, self._focus
        lines, (net, scale) = zones.desire_lines(matrix, focus), zones.net_flows(matrix, unit)
        drawn = canvas.map.show(net, scale, opacity=GROUND_OPACITY)
        drawn.append(add_desire_lines(canvas.map, zones, lines, focus))
        points, cells = canvas.sampled(_HOVER_STRIDE)
        owners = np.append(zones.zone_of[cells], np.arange(len(zones.names)))
        x, y = np.vstack([points, zones.anchors])[owners >= 0].astype(np.float32).T
        owners = owners[owners >= 0].tolist()
        texts = [self._about(matrix, name) for name in zones.names]
        unseen = {"marker": {"opacity": 0}}
        spots = go.Scatter(
            x=x,
            y=y,
            mode="markers",
            customdata=owners,
            text=[texts[zone] for zone in owners],
            hovertemplate="%{text}<extra></extra>",
            selected=unseen,
            unselected=unseen,
            **unseen,
        )
        first = [*lines.destinations, *lines.origins]
        return self._figure(drawn, spots, colour_axis(scale, self._dark, GROUND_OPACITY), first)

    def traffic(self, traffic: sparse.csr_array, scale: Scale) -> go.Figure:
        canvas, links = self._canvas, sparse.coo_array(sparse.triu(traffic + traffic.T, 1))
        busiest = np.argsort(-links.data)[:_MOST_HOVERED_LINKS]
        x, y = (canvas.centres[links.row[busiest]] + canvas.centres[links.col[busiest]]).T / 2
        texts = [f"<b>{number(count)}</b> pass here" for count in links.data[busiest]]
        spots = go.Scatter(x=x, y=y, mode="none", text=texts, hoverinfo="text")
        drawn = [add_traffic(canvas.map, traffic, scale)]
        return self._figure(drawn, spots, colour_axis(scale, self._dark), ())

    def _about(self, matrix: pd.DataFrame, name: Any) -> str:
        lines = [f"<b>{escape_html(name)}</b>"]
        if self._focus is None or (other := self._zones.names[self._focus]) == name:
            staying = matrix.loc[name, name]
            lines.append(f"In: {number(matrix[name].sum() - staying)}")
            lines.append(f"Out: {number(matrix.loc[name].sum() - staying)}")
        else:
            lines.append(f"To {escape_html(other)}: {number(matrix.loc[name, other])}")
            lines.append(f"From {escape_html(other)}: {number(matrix.loc[other, name])}")
        return "<br>".join(lines)

    def _names(self, first: Sequence[int]) -> go.Scatter:
        canvas, zones = self._canvas, self._zones
        texts, sizes = canvas.map.names_of(zones)
        sizes = sizes * canvas.font["size"] / canvas.map.size
        named = zones.named(sizes * canvas.pixel(_NARROWEST), self._focus, first)
        reach = (canvas.size - sizes * canvas.pixel(WIDTH)) / 2
        in_view = (abs(zones.anchors - canvas.corner - canvas.size / 2) < reach).all(axis=1)
        named = [zone for zone in named if in_view[zone]]
        x, y = zones.anchors[named].T
        # The scale bar and the credit have the last lines.
        y = np.minimum(y, (canvas.corner + canvas.size)[1] - _FOOT * canvas.pixel(_NARROWEST))
        font = canvas.font | {"weight": [700 if zone == self._focus else 400 for zone in named]}
        shown = [escape_html(texts[zone]) for zone in named]
        return go.Scatter(x=x, y=y, text=shown, mode="text", textfont=font, hoverinfo="skip")

    def _figure(
        self, drawn: list[Any], spots: go.Scatter, colours: dict[str, Any], first: Sequence[int]
    ) -> go.Figure:
        canvas = self._canvas
        picture = canvas.picture_of([*drawn, *canvas.map.outline_zones(self._zones, self._focus)])
        # Plotly shows a colour bar only for a trace that uses it.
        marker = {"color": [0], "coloraxis": "coloraxis"}
        key = go.Scatter(x=[None], y=[None], mode="markers", marker=marker, hoverinfo="skip")
        traces = [picture, spots, key, self._names(first), *canvas.labels(_NARROWEST, towns=False)]
        (left, top), (right, bottom) = canvas.corner, canvas.corner + canvas.size
        axis = {"visible": False, "constrain": "domain"}
        return styled(go.Figure(traces), self._height + LEGEND_HEIGHT).update_layout(
            margin={"l": 0, "r": 0, "t": 0, "b": LEGEND_HEIGHT},
            showlegend=False,
            hovermode="closest",
            hoverdistance=24,
            coloraxis=colours,
            xaxis={**axis, "range": (left, right)},
            yaxis={**axis, "range": (bottom, top), "scaleanchor": "x"},
        )
