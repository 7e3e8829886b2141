"""Flows between cells as curved arrows."""

import numpy as np
import plotly.graph_objects as go

from cgmviz.arrays import Floats

_POINTS = 17
_WIDTHS = (0.8, 1.4, 2.2, 3.2, 4.4)


def arc_traces(
    starts: Floats, ends: Floats, bends: Floats, sizes: Floats, labels: list[str], dark: bool
) -> list[go.Scatter]:
    """Arrows whose middles are pushed aside by `bends`; all three are (k, 2).

    `sizes`, from 0 to 1, set the widths. A trace has one width, so arrows are drawn in classes.
    """
    s = np.linspace(0, 1, _POINTS)[None, :, None]
    curves = (1 - s) * starts[:, None] + s * ends[:, None] + 4 * s * (1 - s) * bends[:, None]
    gaps = np.full((len(curves), 1, 2), np.nan)
    classes = np.minimum(sizes * len(_WIDTHS), len(_WIDTHS) - 1).astype(int)
    colour = "#f2f5f9" if dark else "#1c2430"
    traces = []
    for index in np.unique(classes):
        chosen, width = classes == index, _WIDTHS[index]
        x, y = np.concatenate([curves[chosen], gaps[chosen]], axis=1).reshape(-1, 2).T
        heads = np.zeros((chosen.sum(), _POINTS + 1))
        heads[:, _POINTS - 1] = 6 + 2.2 * width
        head = {"symbol": "arrow", "angleref": "previous", "opacity": 1, "line": {"width": 0}}
        traces.append(
            go.Scatter(
                x=x,
                y=y,
                mode="lines+markers",
                line={"width": width, "color": colour},
                marker={**head, "size": heads.ravel(), "color": colour},
                opacity=0.7,
                hoverinfo="skip",
                name="arcs",
            )
        )
    x, y = curves[:, _POINTS // 2].T
    hover = go.Scatter(x=x, y=y, mode="none", text=labels, hovertemplate="%{text}<extra></extra>")
    return [*traces, hover]
