"""A Plotly chart of lines or bars, drawn again for print, so that each chart is defined once."""

import html
from itertools import groupby
from typing import Any

import numpy as np
import plotly.graph_objects as go
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import NullLocator
from matplotlib.transforms import Bbox

from cgmviz.viz.figures.paper import GAP, SMALL, TEXT, WIDTH, Paper, credits_of, inner_width
from cgmviz.viz.figures.sheet import drawing
from cgmviz.viz.labels import number_label, percent

_DASHES = {"dash": "--", "dot": ":", "dashdot": "-."}
_POINTS_PER_PIXEL = 0.6
# Of the room between two categories.
_BAR_WIDTH = 0.8


@drawing()
def print_chart(chart: go.Figure, *, title: str, credit: str = "", width: float = WIDTH) -> Figure:
    """The `Scatter` and `Bar` traces of `chart`, in a figure `width` millimetres wide."""
    named = [one for one in chart.data if one.name and chart.layout.showlegend is not False]
    widest = max((SMALL.width(_plain(one.name)) for one in named), default=0) + 5 * SMALL.size
    columns = max(int(inner_width(width) // widest), 1)
    key_height = 1.6 * SMALL.size * -(-len(named) // columns)
    height = _POINTS_PER_PIXEL * chart.layout.height + key_height
    paper = Paper(width, height, title, "", credits_of(credit))
    room = paper.body._replace(top=paper.body.top + key_height, height=height - key_height - GAP)

    panes: list[Axes] = []
    for axis, group in groupby(chart.data, lambda trace: trace.xaxis or "x"):
        traces, across = list(group), chart.layout[axis.replace("x", "xaxis")]
        axes = paper.axes_at(room)
        bars = [trace for trace in traces if trace.type == "bar"]
        for trace in traces:
            if trace.type == "bar":
                _add_bars(axes, trace, bars.index(trace), len(bars))
            else:
                _add_line(axes, trace)
        _dress(axes, axes.xaxis, across)
        _dress(axes, axes.yaxis, chart.layout.yaxis)
        axes.tick_params(labelleft=not panes, length=2, width=0.5, color=paper.theme.quiet)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set(color=paper.theme.quiet, lw=0.5)
        panes.append(axes)
    if named:
        handles = [handle for axes in panes for handle in axes.get_legend_handles_labels()[0]]
        labels = [_plain(trace.name) for trace in named]
        corner = (paper.body.left, paper.body.top)
        placing = {"bbox_to_anchor": corner, "bbox_transform": paper.page.transData}
        paper.legend(
            handles,
            labels,
            loc="upper left",
            ncols=columns,
            frameon=False,
            borderpad=0,
            fontsize=SMALL.size,
            **placing,
        )
    for text in (one for part in (*panes, *paper.legends) for one in part.findobj(Text)):
        style = TEXT if any(text in (a.xaxis.label, a.yaxis.label) for a in panes) else SMALL
        text.set(fontproperties=style.font(text.get_text()), parse_math=False, c=paper.theme.ink)
    _fit(paper, panes)
    return paper


def _add_line(axes: Axes, trace: Any) -> None:
    mode, line = trace.mode or "lines", trace.line
    axes.plot(
        trace.x,
        trace.y,
        color=line.color,
        ls=_DASHES.get(line.dash, "-") if "lines" in mode else "",
        lw=_POINTS_PER_PIXEL * (line.width or 2),
        marker="o" if "markers" in mode and trace.marker.opacity != 0 else "",
        ms=2.5,
        label="series" if trace.name else None,
    )
    for x, y, text in zip(trace.x, trace.y, trace.text if "text" in mode else (), strict=False):
        axes.annotate(_plain(text), (x, y), (0, -3), "data", "offset points", ha="right", va="top")


def _add_bars(axes: Axes, trace: Any, index: int, count: int) -> None:
    lying = trace.orientation == "h"
    names, values = (trace.y, trace.x) if lying else (trace.x, trace.y)
    places, thickness = np.arange(len(names)), _BAR_WIDTH / count
    bars = (axes.barh if lying else axes.bar)(
        places + (index - (count - 1) / 2) * thickness,
        values,
        thickness,
        color=trace.marker.color,
        hatch=4 * (trace.marker.pattern.shape or ""),
        edgecolor="white",
        lw=0,
        yerr=trace.error_y.array,
        error_kw={"lw": 0.5, "ecolor": trace.error_y.color},
        label="series" if trace.name else None,
    )
    (axes.yaxis if lying else axes.xaxis).set_ticks(places, [_plain(name) for name in names])
    if trace.texttemplate:
        axes.bar_label(bars, [f"{value:.0%}" for value in values], padding=2)


def _dress(axes: Axes, axis: Axis, layout: Any) -> None:
    name = "x" if axis is axes.xaxis else "y"
    axis.set_label_text(_plain(layout.title.text or ""))
    if layout.type == "log":
        axes.set(**{f"{name}scale": "log"})
        axis.set_minor_locator(NullLocator())
    limits = tuple(axis.get_view_interval())
    if layout.range:
        limits = tuple(10**end if layout.type == "log" else end for end in layout.range)
    elif layout.rangemode == "tozero":
        limits = (0, limits[1])
    if layout.tickvals is not None or layout.showticklabels is False:
        axis.set_ticks(() if layout.tickvals is None else layout.tickvals)
    axes.set(**{f"{name}lim": limits[::-1] if layout.autorange == "reversed" else limits})
    if isinstance(locator := axis.get_major_locator(), AutoDateLocator):
        axis.set_major_formatter(ConciseDateFormatter(locator))
    elif layout.tickformat:
        label = percent if layout.tickformat[-1] in "p%" else number_label
        axis.set_major_formatter(lambda value, _: label(value, 3))
    if name == "y" and layout.showgrid is not False:
        axis.grid(color="0.9", lw=0.5)
        axes.set_axisbelow(True)


def _fit(paper: Paper, panes: list[Axes]) -> None:
    """Set the panes side by side, so that they fill their box together with their labels."""
    box = panes[0].get_position()
    whole = Bbox.union([axes.get_tightbbox() or axes.bbox for axes in panes])
    inner = 2 * np.array(box.extents) - whole.transformed(paper.transFigure.inverted()).extents
    left, bottom, right, top = inner
    each = (right - left) / len(panes)
    for index, axes in enumerate(panes):
        axes.set_position((left + index * each, bottom, each, top - bottom))


def _plain(text: object) -> str:
    return html.unescape(str(text).replace("<br>", "\n"))
