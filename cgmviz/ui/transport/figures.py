"""The plan as a matrix, and observed against fitted counts."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from cgmviz.arrays import Floats
from cgmviz.model import Space
from cgmviz.text import escape_html
from cgmviz.viz.plotly.maps import LEGEND_HEIGHT, colour_axis
from cgmviz.viz.plotly.pair_colours import END, START
from cgmviz.viz.plotly.style import MUTED, styled, translucent
from cgmviz.viz.scene.colours import fit_scale

MAX_ROWS = 260


def group_size(cells: int) -> int:
    """How many cells share a row of the matrix, so that each row gets a pixel."""
    return math.ceil(cells / MAX_ROWS)


def matrix_figure(plan: Floats, space: Space, unit: str, dark: bool, height: int) -> go.Figure:
    """Rows are origins and columns destinations, summed in groups of `group_size`."""
    group = group_size(space.size)
    firsts = np.arange(0, space.size, group)
    table = np.add.reduceat(np.add.reduceat(plan, firsts, axis=0), firsts, axis=1)
    ends = [space.ids[first : first + group] for first in firsts]
    names = [escape_html(ids[0] + f" … {ids[-1]}" * (len(ids) > 1)) for ids in ends]
    scale = fit_scale(table, f"On each route, {unit}", log=True)
    matrix = go.Heatmap(
        z=scale.position(table).astype(np.float32),
        x=names,
        y=names,
        customdata=table.astype(np.float32),
        coloraxis="coloraxis",
        hovertemplate="%{y} → %{x}<br><b>%{customdata:,.4~g}</b><extra></extra>",
    )
    figure = styled(go.Figure(matrix), height + LEGEND_HEIGHT)
    figure.update_layout(coloraxis=colour_axis(scale, dark), margin={"b": LEGEND_HEIGHT})
    axis = {
        "type": "category",
        "constrain": "domain",
        "showgrid": False,
        "showline": False,
        "ticks": "",
        "showticklabels": len(names) <= 20,
    }
    figure.update_xaxes(axis, title={"text": "To cell", "standoff": 4}, side="top")
    title = {"text": "From cell", "standoff": 4}
    return figure.update_yaxes(axis, title=title, autorange="reversed", scaleanchor="x")


def fit_figure(
    observed: Floats, fitted: Floats, space: Space, labels: Sequence[str], unit: str, height: int
) -> go.Figure:
    """A point per cell and snapshot; `observed` and `fitted` are (2, n)."""
    top = 1.05 * max(observed.max(), fitted.max())
    line = {"color": MUTED, "width": 1, "dash": "dash"}
    figure = go.Figure(
        go.Scatter(x=[0, top], y=[0, top], mode="lines", line=line, name="Equal", hoverinfo="skip")
    )
    ids = [escape_html(name) for name in space.ids]
    for x, y, label, colour in zip(observed, fitted, labels, (START, END), strict=True):
        figure.add_scatter(
            x=x,
            y=y,
            text=ids,
            name=escape_html(label),
            mode="markers",
            marker={"color": translucent(colour, 0.65), "size": 7},
            hovertemplate="Cell %{text}<br>observed %{x:,.4~r}<br>fitted %{y:,.4~r}",
        )
    styled(figure, height).update_layout(legend={"itemwidth": 30, "font": {"size": 13}})
    figure.update_xaxes(title_text=f"Observed, {escape_html(unit)}")
    return figure.update_yaxes(title_text=f"Fitted, {escape_html(unit)}")
