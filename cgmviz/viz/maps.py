"""Static Plotly maps of any space. They use no WebGL, so a page can hold any number of them."""

import base64
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from PIL import Image

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.methods.result import Flows
from cgmviz.model import Space
from cgmviz.text import escape_html, format_count
from cgmviz.viz.arcs import arc_traces
from cgmviz.viz.canvas import Canvas
from cgmviz.viz.colours import Scale, fit_scale, palette
from cgmviz.viz.style import CLEAR, MUTED, styled

Range = tuple[float, float]

_TITLE_HEIGHT = 30
LEGEND_HEIGHT = 62
_MAX_BARS = 2_000


@dataclass(frozen=True, eq=False)
class Panel:
    """One map: a value per cell, a title in plain text, and any flows to draw as arcs."""

    values: Floats
    title: str = ""
    flows: Flows | None = None


def map_figure(
    space: Space,
    panels: Sequence[Panel],
    scale: Scale | None = None,
    *,
    dark: bool = False,
    columns: int = 3,
    row_height: int = 320,
) -> go.Figure:
    """Maps in rows of `columns`, which zoom together and share one colour scale.

    The scale defaults to one that fits all the values. Pass a signed one for differences.

    >>> figure = map_figure(Space.grid(2, 2), [Panel(np.arange(4.0), "Noon")])
    >>> figure.data[0].type, figure.layout.annotations[0].text
    ('image', 'Noon')
    """
    values = np.concatenate([panel.values for panel in panels])
    scale = scale or fit_scale(values, "Count per cell", bool((values < 0).any()))
    columns = min(columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    sheet = MapSheet(space, scale, dark, rows * row_height)
    sheet.largest_flow = max(
        (panel.flows.counts.max(initial=0) for panel in panels if panel.flows), default=0
    )
    heading = _TITLE_HEIGHT * any(panel.title for panel in panels) / sheet.height
    gap = 0.03 * (columns > 1)
    for index, panel in enumerate(panels):
        row, column = divmod(index, columns)
        left, top = column * (1 + gap) / columns, 1 - row / rows
        right, bottom = left + (1 + gap) / columns - gap, top - 1 / rows + 8 / sheet.height
        sheet.add(panel, (left, min(right, 1)), (bottom, top - heading))
    return sheet.figure


class MapSheet:
    """A figure, `height` pixels high above its legend, on which maps are put anywhere.

    A single row or column of cells with no CRS is drawn as bars. `largest_flow` gets the widest
    arc; left at 0, each panel's own largest does.
    """

    def __init__(self, space: Space, scale: Scale, dark: bool, height: int) -> None:
        self.height = height
        self.largest_flow = 0.0
        self._space, self._scale, self._dark = space, scale, dark
        self._count = 0
        lattice = space.lattice
        self._bar_places = None
        if space.crs is None and lattice and 1 in lattice.shape and space.size <= _MAX_BARS:
            self._bar_places = lattice.slots
        self._canvas = Canvas.of(space)
        self._ids = np.array([escape_html(name) for name in space.ids], dtype=object)
        self.figure = styled(go.Figure(), height + LEGEND_HEIGHT)
        self.figure.update_layout(
            margin={"l": 4, "r": 4, "t": 0, "b": LEGEND_HEIGHT},
            showlegend=False,
            hovermode="closest",
            hoverdistance=int(max(12, height / self._canvas.size[1])),
            coloraxis=colour_axis(scale, dark),
        )

    def add(self, panel: Panel, across: Range, up: Range) -> None:
        """Draw a map in this part of the sheet, which runs from 0 to 1, with its title above."""
        if np.shape(panel.values) != (self._space.size,) or not np.isfinite(panel.values).all():
            raise InputError(
                f"A map needs one finite value for each of its {self._space.size:,} cells, but "
                f"got shape {np.shape(panel.values)} with {(~np.isfinite(panel.values)).sum()} "
                "that are not finite."
            )
        self._count += 1
        suffix = str(self._count) if self._count > 1 else ""
        draw = self._picture if self._bar_places is None else self._bars
        traces, x_axis, y_axis = draw(panel)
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

    def _picture(self, panel: Panel) -> tuple[list[Any], dict[str, Any], dict[str, Any]]:
        canvas = self._canvas
        picture = go.Image(
            source=self._png(panel.values),
            x0=canvas.pixel_width / 2,
            dx=canvas.pixel_width,
            y0=0.5,
            hoverinfo="skip",
        )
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
        width, height = canvas.size
        # Arcs along the edge bulge past it.
        rim = 0.04 * max(width, height) * bool(self.largest_flow or panel.flows)
        axis = {"visible": False, "constrain": "domain"}
        anchor = "x" if self._count == 1 else False
        y_axis = {**axis, "range": (height + rim, -rim), "scaleanchor": anchor}
        return traces, {**axis, "range": (-rim, width + rim)}, y_axis

    def _bars(self, panel: Panel) -> tuple[list[Any], dict[str, Any], dict[str, Any]]:
        places, top = np.asarray(self._bar_places), self._scale.top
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
        return {
            "text": self._ids[cells],
            "customdata": np.asarray(values, dtype=float)[cells],
            "hovertemplate": f"Cell %{{text}}<br><b>%{{customdata:{digits}}}</b><extra></extra>",
        }

    def _arcs(self, flows: Flows, starts: Floats, ends: Floats, bends: Floats) -> list[Any]:
        labels = [
            f"{self._ids[origin]} → {self._ids[destination]}<br><b>{number(count)}</b>"
            for origin, destination, count in zip(*flows, strict=True)
        ]
        sizes = flows.counts / (self.largest_flow or flows.counts.max(initial=0) or 1)
        return arc_traces(starts, ends, bends, sizes, labels, self._dark)

    def _png(self, values: Floats) -> str:
        # The extra last row is clear, for the pixels that hold -1.
        colours = np.zeros((len(values) + 1, 4), dtype=np.uint8)
        colours[:-1, :3], colours[:-1, 3] = self._scale.colours(values, self._dark), 255
        file = io.BytesIO()
        Image.fromarray(colours[self._canvas.image]).save(file, "PNG")
        return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def colour_axis(scale: Scale, dark: bool) -> dict[str, Any]:
    """A Plotly colour axis for `scale.position(values)`, with its legend under the figure."""
    title = escape_html(scale.title) + " (log scale)" * (scale.knee is not None)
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
        "ticktext": [number(tick) for tick in scale.ticks],
        "tickangle": 0,
        "tickfont": {"size": 12},
    }
    colours = palette(scale.signed, dark)
    return {"cmin": 0, "cmax": 1, "colorscale": colours, "colorbar": bar}


def number(value: float) -> str:
    """A count to three digits or to the unit, whichever is finer.

    >>> number(12345.6), number(0.012345)
    ('12,346', '0.0123')
    """
    return format_count(value, digits=3)
