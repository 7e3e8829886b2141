"""The look that all Plotly charts share. It reads on light and dark pages alike."""

import plotly.graph_objects as go

ACCENT = "#0072b2"
MUTED = "#7d8590"
GRID = "rgba(125, 133, 144, 0.2)"
CLEAR = "rgba(0, 0, 0, 0)"


def styled(figure: go.Figure, height: int = 320) -> go.Figure:
    """Give `figure` the shared look, in place. Text takes its colour from the page's theme.

    Call it first and adjust afterwards: it sets the margins, the legend and the grid.
    """
    figure.update_layout(
        height=height,
        margin={"l": 8, "r": 8, "t": 32, "b": 8},
        paper_bgcolor=CLEAR,
        plot_bgcolor=CLEAR,
        font={"size": 14},
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "title": None},
        hoverlabel={"namelength": -1},
        modebar={"bgcolor": CLEAR, "color": MUTED, "activecolor": ACCENT},
    )
    axis = {"automargin": True, "gridcolor": GRID, "zerolinecolor": GRID, "linecolor": GRID}
    return figure.update_xaxes(axis).update_yaxes(axis)


def translucent(colour: str, opacity: float) -> str:
    """A `#rrggbb` colour with an opacity, for bands and fills.

    >>> translucent("#0072b2", 0.2)
    'rgba(0, 114, 178, 0.2)'
    """
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red}, {green}, {blue}, {opacity:g})"
