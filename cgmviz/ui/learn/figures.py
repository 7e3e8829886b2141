"""Parts that the lesson's figures share, with text large enough for a projector."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from cgmviz.arrays import Bools, Floats
from cgmviz.viz.plotly.pair_colours import END, START
from cgmviz.viz.plotly.style import MUTED, styled, translucent
from cgmviz.viz.scene.colours import palette

# Plotly's buttons lie over the top of a chart, and on a touch screen they are always there.
_BUTTONS = 20


def chart(title: str, dark: bool, height: int = 300) -> go.Figure:
    """An empty, titled chart that does not zoom."""
    figure = styled(go.Figure(), height + _BUTTONS)
    font = {"size": 16, "color": ink(dark), "weight": "normal"}
    # Plotly hangs a title of two lines higher than one of a single line.
    below_buttons = {"y": 1, "yanchor": "top", "pad": {"t": _BUTTONS + 12 + 12 * ("<br>" in title)}}
    figure.update_layout(
        title={"text": title, "font": font, "x": 0.5, "xanchor": "center", **below_buttons},
        margin={"t": _BUTTONS + (64 if "<br>" in title else 36)},
        legend={"x": 0.5, "xanchor": "center", "y": 0, "yref": "container"},
        barmode="overlay",
    )
    axis = {"fixedrange": True, "showline": False, "ticks": "", "tickfont": {"size": 14}}
    figure.update_xaxes(axis, showgrid=False, title_standoff=8)
    return figure.update_yaxes(axis, title_standoff=8)


def ink(dark: bool) -> str:
    """The colour of the page's text."""
    return "#e6ebf1" if dark else "#1c2430"


def cells(size: int) -> Floats:
    """Cells as the lesson numbers them, from 1."""
    return np.arange(1.0, size + 1)


def table(values: Floats, top: float, dark: bool, hover: str, **more: Any) -> go.Heatmap:
    """A matrix in colour, with its entries rounded to whole numbers and zeros left blank."""
    return go.Heatmap(
        z=values,
        x=cells(values.shape[1]),
        y=cells(values.shape[0]),
        zmin=0,
        zmax=top,
        text=[[f"{value:.0f}" if value >= 0.5 else "" for value in row] for row in values],
        texttemplate="%{text}",
        textfont={"size": 14},
        colorscale=palette(False, dark),
        showscale=False,
        xgap=1,
        ygap=1,
        hovertemplate=hover + "<extra></extra>",
    ).update(more)


def moves_chart(title: str, moves: go.Heatmap, dark: bool) -> go.Figure:
    """A table of moves, with its first row at the top."""
    figure = chart(title, dark).add_trace(moves)
    figure.update_xaxes(title_text="To cell", dtick=1, tickangle=0)
    return figure.update_yaxes(
        title_text="From cell", dtick=1, autorange="reversed", showgrid=False
    )


def bars(counts: Floats, name: str, colour: str, opacity: float = 1.0, **more: Any) -> go.Bar:
    """A histogram over numbered cells."""
    return go.Bar(
        x=cells(len(counts)),
        y=counts,
        name=name,
        marker={"color": translucent(colour, opacity), "line": {"width": 0}},
        customdata=np.abs(counts),
        hovertemplate="Cell %{x}: %{customdata:,.1~f}",
    ).update(more)


def curve(x: Any, y: Any, name: str, colour: str, dash: str = "solid", **more: Any) -> go.Scatter:
    """A line that can be seen from the back of the room."""
    line = {"color": colour, "width": 3, "dash": dash}
    trace = go.Scatter(x=x, y=y, name=name, mode="lines", line=line, hovertemplate="%{y:.3~g}")
    return trace.update(more)


def spot(x: float, y: float, colour: str) -> go.Scatter:
    """Marks where on a curve the controls stand."""
    marker = {"color": colour, "size": 14}
    return go.Scatter(x=[x], y=[y], marker=marker, showlegend=False, hoverinfo="skip")


def add_ends(figure: go.Figure, a: Floats, b: Floats, tallest: float, **look: Any) -> None:
    """Stand `a` on y = 1 and hang `b` from y = 0, with room for routes between them."""
    for counts, name, colour, base, sign in ((a, "Start", START, 1, 1), (b, "End", END, 0, -1)):
        heights = sign * 0.5 * counts / tallest
        pile = bars(counts, name, colour, y=heights, base=base, showlegend=False, legendgroup=name)
        figure.add_trace(pile.update(look))
    figure.update_xaxes(title_text="Cell", dtick=1, tickangle=0)
    names = {"tickvals": [1.2, -0.2], "ticktext": ["Start a", "End b"], "tickangle": -90}
    figure.update_yaxes(names, range=(-0.52, 1.52), showgrid=False, zeroline=False)


def ribbons(
    plan: Floats, tallest: float, drawn: Bools | bool = True, colour: str = MUTED
) -> go.Scatter:
    """A band between the two ends for each route with half a person, as wide as its people."""
    starts, ends = np.nonzero((plan >= 0.5) & drawn)
    people = plan / tallest * 0.8
    widths = people[starts, ends]
    # Bands lie side by side in each cell, in the order of their other ends.
    top = starts + (people.cumsum(axis=1) - people.sum(axis=1, keepdims=True) / 2)[starts, ends]
    bottom = ends + (people.cumsum(axis=0) - people.sum(axis=0) / 2)[starts, ends]
    down = np.linspace(0, 1, 13)
    right = 1 + top[:, None] + np.outer(bottom - top, down**2 * (3 - 2 * down))
    x = np.hstack([right, right[:, ::-1] - widths[:, None], np.full((len(right), 1), np.nan)])
    return go.Scatter(
        x=x.ravel(),
        y=np.tile([*(1 - down), *down, np.nan], len(x)),
        mode="lines",
        line={"color": translucent(colour, 0.6), "width": 0.5},
        fill="toself",
        fillcolor=translucent(colour, 0.45),
        hoverinfo="skip",
        showlegend=False,
    )
