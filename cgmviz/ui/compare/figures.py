"""The page's charts. A method has its own colour; a second setting of it gets a dash as well."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from cgmviz.evaluation.summary import METRICS
from cgmviz.methods.baselines.linear import Linear
from cgmviz.model import Timeline
from cgmviz.rounding import round_numbers
from cgmviz.text import escape_html
from cgmviz.ui.compare.tasks import Scoring
from cgmviz.viz.plotly.style import MUTED, styled

_DASHES = ("solid", "dash", "dot", "dashdot")
_PATTERNS = ("", "/", ".", "x")
_PERCENT = ",.3~p"
# Errors that span more than this factor are drawn on a log axis.
_WIDE = 8


def over_time(scorings: Sequence[Scoring], metric: str, line: Timeline) -> go.Figure:
    figure = styled(go.Figure(), 380)
    for scoring, variant in _variants(scorings):
        scores = scoring.scores
        figure.add_scatter(
            x=scores["time"],
            y=scores[metric],
            name=escape_html(scoring.name),
            mode="lines+markers" if len(scores) <= 60 else "lines",
            line={"color": scoring.method.colour, "dash": _DASHES[variant], "width": 2},
            marker={"size": 5},
            hovertemplate=f"%{{y:{_PERCENT}}}",
        )
    unit = "" if line.dated else escape_html(line.unit or "time").capitalize()
    figure.update_xaxes(title=unit).update_layout(hovermode="x unified")
    errors = pd.concat([scoring.scores[metric] for scoring in scorings])
    return figure.update_yaxes(_error_axis(metric, errors))


def by_part_of_day(scorings: Sequence[Scoring], metric: str, table: pd.DataFrame) -> go.Figure:
    figure = styled(go.Figure(), 360)
    for scoring, variant in _variants(scorings):
        rows = table[table["method"] == scoring.name]
        figure.add_bar(
            x=rows["hours"].astype(str),
            y=rows["mean"],
            error_y={"array": rows["std"].fillna(0), "color": MUTED, "thickness": 1, "width": 2},
            name=escape_html(scoring.name),
            marker={"color": scoring.method.colour, "pattern_shape": _PATTERNS[variant]},
            hovertemplate=f"%{{y:{_PERCENT}}}",
        )
    figure.update_xaxes(title="Hours of the day", type="category")
    top = 1.05 * (table["mean"] + table["std"].fillna(0)).max()
    figure.update_yaxes(title=METRICS[metric], tickformat=_PERCENT, range=(0, top))
    return figure.update_layout(hovermode="x unified")


def against_setting(
    points: Mapping[float, Scoring],
    values: Sequence[float],
    title: str,
    metric: str,
    blend: float,
    every: pd.Series,
) -> go.Figure:
    """A method's mean error against a setting. The axes hold all `values` and `every` error."""
    figure = styled(go.Figure(), 280)
    figure.add_scatter(
        x=list(points),
        y=[scoring.scores[metric].mean() for scoring in points.values()],
        mode="lines+markers",
        line={"color": next(iter(points.values())).method.colour},
        hovertemplate=f"%{{x}}: %{{y:{_PERCENT}}}<extra></extra>",
    )
    figure.add_scatter(
        x=[min(values), max(values)],
        y=[blend, blend],
        # An unseen marker keeps the text off the line.
        mode="lines+markers+text",
        marker={"size": 8, "opacity": 0},
        text=["", Linear.name],
        textposition="bottom left",
        line={"color": Linear.colour, "dash": "dash", "width": 1.5},
        hovertemplate=f"{Linear.name}: %{{y:{_PERCENT}}}<extra></extra>",
        cliponaxis=False,
    )
    figure.update_xaxes(title=title, type="log", dtick=1, tickformat="~g")
    figure.update_yaxes(_error_axis(metric, every, fixed=True))
    return figure.update_layout(showlegend=False, margin={"t": 8})


def recovered_bars(table: pd.DataFrame) -> go.Figure:
    """Bars for a table with the columns name, colour, everyone and movers, best at the top."""
    figure = styled(go.Figure(), 60 + 40 * len(table))
    names = table["name"].map(lambda name: escape_html(name).replace(" (", "<br>("))
    for column, title, left in (("everyone", "Everyone", 0), ("movers", "Movers only", 0.53)):
        axis = "x2" if left else "x"
        figure.add_bar(
            x=table[column],
            y=names,
            xaxis=axis,
            orientation="h",
            marker={"color": table["colour"]},
            texttemplate="%{x:.0%}",
            textposition="outside",
            cliponaxis=False,
            hovertemplate=f"%{{y}}: %{{x:.1%}}<extra>{title}</extra>",
        )
        layout = {"domain": (left, left + 0.47), "range": (0, 1.15), "showticklabels": False}
        layout |= {"title": title, "side": "top", "showgrid": False, "anchor": "y"}
        figure.update_layout({axis.replace("x", "xaxis"): layout})
    return figure.update_yaxes(autorange="reversed", showgrid=False).update_layout(showlegend=False)


def _variants(scorings: Sequence[Scoring]) -> Iterator[tuple[Scoring, int]]:
    seen: Counter[str] = Counter()
    for scoring in scorings:
        yield scoring, seen[scoring.method.key] % len(_DASHES)
        seen[scoring.method.key] += 1


def _error_axis(metric: str, errors: pd.Series, fixed: bool = False) -> dict[str, Any]:
    low, high = float(errors.min()), float(errors.max())
    axis: dict[str, Any] = {"title": METRICS[metric], "tickformat": _PERCENT}
    if low < 1e-6 or high < _WIDE * low:
        return axis | ({"range": (0, 1.08 * high)} if fixed else {"rangemode": "tozero"})
    axis |= {"title": f"{METRICS[metric]} (log)", "type": "log"}
    digits = (1, 2, 5) if high < 1000 * low else (1,)
    axis["tickvals"] = round_numbers(low / 10, 10 * high, digits)
    if fixed:
        axis["range"] = (math.log10(low / 1.6), math.log10(high * 1.3))
    return axis
