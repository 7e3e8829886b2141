"""Static Plotly maps of any space. They use no WebGL, so a page can hold any number of them."""

import math
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import plotly.graph_objects as go

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.methods.flows import Flows
from cgmviz.model import Space
from cgmviz.text import escape_html, format_count
from cgmviz.viz.labels import tick_label
from cgmviz.viz.plotly.arcs import arc_traces
from cgmviz.viz.plotly.canvas import Canvas
from cgmviz.viz.plotly.style import CLEAR, MUTED, styled
from cgmviz.viz.scene.colours import Scale, colour_table

Range = tuple[float, float]

_LEGEND_GAP = 8
LEGEND_HEIGHT = 62
_MAX_BARS = 2_000
# A figure is as wide as its page lets it be, and on a phone that is this many pixels.
_NARROWEST = 340
# The share of the legend for values beyond each end of a signed scale.
_CAP = 0.04
# Below this share of the scale, a value is the solver's rounding.
_ROUNDING = 1e-7


@dataclass(frozen=True, eq=False)
class CellMap:
    """One map: a value per cell, a title in plain text, and any flows to draw as arcs."""

    values: Floats
    title: str = ""
    flows: Flows | None = None


def map_figure(
    space: Space, panel: CellMap, scale: Scale, dark: bool, height: int, aspect: float = 0
) -> go.Figure:
    """One map. With `aspect`, its ground is at least that many times as wide as high."""
    sheet = MapSheet(space, scale, dark, height, aspect)
    sheet.add(panel, (0, 1), (_LEGEND_GAP / height, 1))
    return sheet.figure


class MapSheet:
    """A figure, `height` pixels high above its legend, on which maps are put anywhere.

    A single row or column of cells with no CRS is drawn as bars. `largest_flow` gets the widest
    arc; left at 0, each panel's own largest does. Names keep apart down to `narrowest` pixels wide.
    """

    def __init__(
        self, space: Space, scale: Scale, dark: bool, height: int, aspect: float = 0
    ) -> None:
        self.height, self.narrowest = height, _NARROWEST
        self.largest_flow = 0.0
        self._space, self._scale, self._dark = space, scale, dark
        self._count = 0
        lattice = space.lattice
        self._bar_places = None
        if space.crs is None and lattice and 1 in lattice.shape and space.size <= _MAX_BARS:
            self._bar_places = lattice.slots
        self._canvas_for = cache(partial(Canvas, space, dark, aspect=aspect))
        rows = lattice.shape[0] if lattice else math.inf
        self._ids = np.array([escape_html(name) for name in space.ids], dtype=object)
        self.figure = styled(go.Figure(), height + LEGEND_HEIGHT)
        self.figure.update_layout(
            margin={"l": 4, "r": 4, "t": 0, "b": LEGEND_HEIGHT},
            showlegend=False,
            hovermode="closest",
            hoverdistance=int(max(12, height / rows)),
            coloraxis=colour_axis(scale, dark),
        )

    def add(self, panel: CellMap, across: Range, up: Range) -> None:
        """Draw a map in this part of the drawing, which runs from 0 to 1, with its title above."""
        if np.shape(panel.values) != (self._space.size,) or not np.isfinite(panel.values).all():
            raise InputError(
                f"A map needs one finite value for each of its {self._space.size:,} cells, but "
                f"got shape {np.shape(panel.values)} with {(~np.isfinite(panel.values)).sum()} "
                "that are not finite."
            )
        self._count += 1
        suffix = str(self._count) if self._count > 1 else ""
        if self._bar_places is None:
            canvas = self._canvas_for(round((up[1] - up[0]) * self.height))
            traces, x_axis, y_axis = self._picture(panel, canvas, across[1] - across[0])
        else:
            traces, x_axis, y_axis = self._bars(panel)
        if suffix:
            x_axis["matches"], y_axis["matches"] = "x", "y"
        self.figure.update_layout(
            {
                f"xaxis{suffix}": {**x_axis, "domain": across, "anchor": f"y{suffix}"},
                f"yaxis{suffix}": {**y_axis, "domain": up, "anchor": f"x{suffix}"},
            }
        )
        self.figure.add_traces(
            [trace.update(xaxis=f"x{suffix}", yaxis=f"y{suffix}") for trace in traces]
        )
        if panel.title:
            self.figure.add_annotation(
                text=escape_html(panel.title),
                x=0.5,
                y=1,
                xref=f"x{suffix} domain",
                yref=f"y{suffix} domain",
                yanchor="bottom",
                showarrow=False,
            )

    def _picture(
        self, panel: CellMap, canvas: Canvas, width: float
    ) -> tuple[list[Any], dict[str, Any], dict[str, Any]]:
        picture = canvas.picture(panel.values, self._scale)
        x, y = canvas.spots.astype(np.float32).T
        spots = go.Scatter(x=x, y=y, mode="none", **self._hover(panel.values, canvas.spot_cells))
        # Plotly shows a colour bar only for a trace that uses it.
        key = go.Scatter(x=[None], y=[None], marker={"color": [0], "coloraxis": "coloraxis"})
        traces = [picture, spots, key.update(mode="markers", hoverinfo="skip")]
        if panel.flows:
            starts, ends = (canvas.centres[cells] for cells in panel.flows[:2])
            traces += self._arcs(
                panel.flows, starts, ends, (ends - starts)[:, ::-1] * [0.12, -0.12]
            )
        traces += canvas.labels(width * self.narrowest)
        (left, top), (right, bottom) = canvas.corner, canvas.corner + canvas.size
        axis = {"visible": False, "constrain": "domain"}
        anchor = "x" if self._count == 1 else False
        y_axis = {**axis, "range": (bottom, top), "scaleanchor": anchor}
        return traces, {**axis, "range": (left, right)}, y_axis

    def _bars(self, panel: CellMap) -> tuple[list[Any], dict[str, Any], dict[str, Any]]:
        places = np.asarray(self._bar_places)
        top = max(self._scale.top, float(np.abs(panel.values).max()))
        marker = {
            "color": self._scale.position(panel.values),
            "coloraxis": "coloraxis",
            "line": {"color": MUTED, "width": 0.5 * (len(places) <= 100)},
        }
        hover = self._hover(panel.values, np.arange(len(places)))
        traces = [go.Bar(x=places, y=panel.values, marker=marker, textposition="none", **hover)]
        if panel.flows:
            starts, ends = (np.outer(places[cells], [1, 0]) for cells in panel.flows[:2])
            bends = np.abs(ends - starts)[:, ::-1] * top / max(places.max(), 1)
            traces += self._arcs(panel.flows, starts, ends, bends)
        x_axis = {"showticklabels": False, "showgrid": False, "showline": True, "linecolor": MUTED}
        return traces, x_axis, {"visible": False, "range": (-top * self._scale.signed, 1.03 * top)}

    def _hover(self, values: Floats, cells: Any) -> dict[str, Any]:
        digits = ",.0f" if self._scale.top >= 1000 else ".4~g"
        least = min(_ROUNDING * self._scale.top, 0.5)
        return {
            "text": self._ids[cells],
            "customdata": np.where(abs(values) < least, 0.0, values)[cells],
            "hovertemplate": f"Cell %{{text}}<br><b>%{{customdata:{digits}}}</b><extra></extra>",
        }

    def _arcs(self, flows: Flows, starts: Floats, ends: Floats, bends: Floats) -> list[Any]:
        labels = [
            f"{self._ids[origin]} → {self._ids[destination]}<br><b>{number(count)}</b>"
            for origin, destination, count in zip(*flows, strict=True)
        ]
        sizes = flows.counts / (self.largest_flow or flows.counts.max(initial=0) or 1)
        return arc_traces(starts, ends, bends, sizes, labels, self._dark)


def colour_axis(scale: Scale, dark: bool, opacity: float = 1) -> dict[str, Any]:
    """A Plotly colour axis for `scale.position(values)`, with its legend under the figure."""
    title = escape_html(scale.title) + " (log scale)" * (scale.knee is not None)
    clipped = {scale.top: "≥", -scale.top: "≤"} if scale.signed else {}
    bar = {
        "orientation": "h",
        "y": 0,
        "yanchor": "top",
        "ypad": 4,
        "len": 280,
        "lenmode": "pixels",
        "thickness": 10,
        "outlinecolor": CLEAR,
        "title": {"text": title, "side": "bottom", "font": {"size": 13}},
        "tickvals": scale.position(np.array(scale.ticks)),
        "ticktext": [
            clipped.get(tick, "") + tick_label(tick, scale.signed) for tick in scale.ticks
        ],
        "tickangle": 0,
        "tickfont": {"size": 12},
    }
    table, cap = colour_table(scale.signed, dark), _CAP * scale.signed
    levels = np.linspace(1, len(table) - 2, 51).round().astype(int)
    places = np.interp(levels, levels[[0, -1]], (cap, 1 - cap)).tolist()
    stops = [(0, 0), (cap, 0), *zip(places, levels, strict=True), (1 - cap, -1), (1, -1)]
    colours = [
        (place, "rgba({}, {}, {}, {:.3f})".format(*table[at, :3], opacity * table[at, 3] / 255))
        for place, at in stops
    ]
    beyond = cap / (1 - 2 * cap)
    return {"cmin": -beyond, "cmax": 1 + beyond, "colorscale": colours, "colorbar": bar}


def number(value: float) -> str:
    """A count to three digits or to the unit, whichever is finer.

    >>> number(12345.6), number(0.012345)
    ('12,346', '0.0123')
    """
    return format_count(value, digits=3)
