"""A barrier and a drift, written into the rates, change the route."""

from functools import cache
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from scipy import sparse

import cgmviz as cg
from cgmviz.arrays import Bools, Floats
from cgmviz.methods.result import Interpolation
from cgmviz.samples import SAMPLES
from cgmviz.ui.learn.exercise import Exercise, Outcome
from cgmviz.ui.learn.figures import chart, ink
from cgmviz.ui.learn.film import MEDIUM_DOTS, Film, Worked
from cgmviz.ui.learn.step import SETTINGS, Exhibit, LessonStep
from cgmviz.ui.links import explore_params
from cgmviz.viz.labels import percent
from cgmviz.viz.plotly.style import MUTED
from cgmviz.viz.scene.backdrop import backdrop_of
from cgmviz.viz.scene.colours import palette

DRIFTS = {"none": "None", "whirl": "Whirl", "wind": "Steady wind"}

_Q = 5.0
_PUSH = 0.7
_SAME_SHARE = 0.01
_WHIRL_RADIUS = 8
_ROUTE_TIMES = np.linspace(0, 1, 41)


def controls() -> dict[str, Any]:
    about = "Sets the rate of every hop into the water to 0."
    lake = SETTINGS.toggle("lake", "Barrier: a lake", True, help=about)
    drift = SETTINGS.pick(
        st.segmented_control,
        "drift",
        "Drift",
        DRIFTS,
        "none",
        required=True,
        help="Makes hops along the arrows likelier, and hops against them rarer. The whirl turns "
        "clockwise, and the wind blows north everywhere.",
    )
    return {"lake": lake, "drift": drift}


@cache
def _shores() -> tuple[Bools, Floats]:
    """The lake sample on its whole grid: where the land is, and the first and last counts."""
    data = SAMPLES["lake"].load()
    lattice = data.space.lattice
    assert lattice is not None
    land = lattice.raster(np.full(data.space.size, True), False)
    return land, lattice.raster(data.counts[[0, -1]], 0.0)


def _wind(drift: str, points: Floats) -> Floats:
    """The push w at each (x, y), measured from the middle of the map."""
    if drift == "whirl":
        return _PUSH * points[:, ::-1] * [1, -1] / _WHIRL_RADIUS
    return np.tile([0, _PUSH * (drift == "wind")], (len(points), 1))


@cache
def _solved(lake: bool, drift: str) -> Interpolation:
    land, ends = _shores()
    space = cg.Space.grid(*land.shape)
    points = space.centres - space.centres.mean(axis=0)
    i, j = space.adjacency().nonzero()
    along = np.sum(_wind(drift, (points[i] + points[j]) / 2) * (points[j] - points[i]), axis=1)
    open_to = land.ravel()[j] | (not lake)
    rates = sparse.csr_array((_Q * np.exp(along) * open_to, (i, j)), shape=(space.size,) * 2)
    chain = cg.CTMC(generator=rates - sparse.diags_array(rates.sum(axis=1)))
    return cg.interpolate(ends[0].ravel(), ends[1].ravel(), space, chain)


@cache
def course(lake: bool, drift: str) -> Floats:
    """The crowd at each of `_ROUTE_TIMES`, as (time, row, column)."""
    return _solved(lake, drift).frames(_ROUTE_TIMES).reshape(-1, *_shores()[0].shape)


def northern_share(frames: Floats) -> float:
    """The share north of the middle at half time; the middle row counts half."""
    rows = frames[len(frames) // 2].sum(axis=1)
    middle = len(rows) // 2
    return float((rows[:middle].sum() + rows[middle] / 2) / rows.sum())


@cache
def _film(lake: bool, drift: str) -> Film:
    plain = _solved(False, "none")
    panels = {
        "Plain chain": Worked(plain, colour=MUTED),
        "Your chain": Worked(_solved(lake, drift)),
    }
    shore = backdrop_of(SAMPLES["lake"].load().space) if lake else None
    pair = plain.pair
    return Film.of((pair.a, pair.b), pair.space, panels, 420, MEDIUM_DOTS, backdrop=shore)


def scene(lake: bool, drift: str, dark: bool) -> Exhibit:
    link = explore_params([cg.CTMC(q=_Q), None], "lake", pair=SAMPLES["lake"].pair)
    return Exhibit(
        _notice(lake, drift),
        [] if drift == "none" else [_route_chart(lake, drift, dark)],
        _film(lake, drift),
        link if lake and drift == "none" else None,
    )


def _notice(lake: bool, drift: str) -> str:
    yours, calm = course(lake, drift), course(lake, "none")
    north, before = (percent(northern_share(frames)) for frames in (yours, calm))
    if drift == "whirl":
        return f"The whirl carries **{north}** of the crowd north of the middle, up from {before}."
    if drift == "wind" and northern_share(yours) < northern_share(calm) - _SAME_SHARE:
        return (
            f"A wind to the north sends **fewer** that way: **{north}**, down from {before}. It "
            "holds walkers against the lake's south shore, and blows them off its north shore."
        )
    if drift == "wind":
        return (
            f"A steady wind does not blow the crowd north: **{north}** go that way, and {before} "
            "with no wind. In open ground, all routes between two cells gain alike from it."
        )
    plain = course(False, "none")[len(yours) // 2]
    wet = percent(plain[~_shores()[0]].sum() / plain.sum())
    if not lake:
        return (
            f"With no barrier and no drift the crowd goes straight: at half time **{wet}** are "
            "where the lake was."
        )
    return (
        f"The plain chain has **{wet}** of the crowd in the water at half time; yours walks round, "
        f"**{north}** by the north shore."
    )


def _route_chart(lake: bool, drift: str, dark: bool) -> go.Figure:
    land = _shores()[0]
    rows, cols = land.shape
    common = {"x0": -(cols // 2), "y0": rows // 2, "dy": -1, "showscale": False, "zmin": 0}
    people = go.Heatmap(
        z=course(lake, drift).mean(axis=0).astype(np.float32),
        colorscale=palette(False, dark),
        hovertemplate="%{z:,.0f} people<extra></extra>",
    )
    figure = chart("The drift, and your chain's route", dark).add_trace(people.update(common))
    if lake:
        blue = "#1f4e6b" if dark else "#a9d6ee"
        water = go.Heatmap(z=np.where(land, np.nan, 1), colorscale=[blue, blue], hoverinfo="skip")
        figure.add_trace(water.update(common))
    axis = {"showticklabels": False, "showgrid": False, "zeroline": False, "constrain": "domain"}
    figure.update_xaxes(axis, range=(-cols / 2, cols / 2))
    figure.update_yaxes(axis, range=(-rows / 2, rows / 2), scaleanchor="x")
    return figure.add_trace(_arrows(drift, lake, dark))


def _arrows(drift: str, lake: bool, dark: bool) -> go.Scatter:
    land = _shores()[0]
    rows, cols = np.mgrid[1 : land.shape[0] : 3, 3 : land.shape[1] - 1 : 3]
    points = np.stack([cols - land.shape[1] // 2, land.shape[0] // 2 - rows], axis=-1)
    points = points[land[rows, cols] | (not lake)]
    half = 0.9 * _wind(drift, points)
    x, y = np.stack([points - half, points + half, half * np.nan], axis=1).reshape(-1, 2).T
    heads = np.outer(half.any(axis=1), [0, 9, 0]).ravel()
    marker = {"symbol": "arrow", "angleref": "previous", "size": heads, "line": {"width": 0}}
    look = {"mode": "lines+markers", "line": {"color": ink(dark), "width": 1.5}, "opacity": 0.6}
    return go.Scatter(x=x, y=y, marker=marker, hoverinfo="skip", showlegend=False, **look)


def _run() -> Outcome:
    north = northern_share(course(False, "wind"))
    evidence = f"{percent(north)} are north of the middle."
    errors = np.abs(north - np.array([0.5, 0.75, 1]))
    return Outcome(errors, evidence, {"lake": False, "drift": "wind"})


EXERCISE = Exercise(
    "Take the lake away, and let a steady wind blow north. How much of the crowd is north of the "
    "middle at half time?",
    {
        "About half": "What a route gains by going north, it loses by coming back to end as "
        "counted.",
        "About three quarters": "Free walkers would drift so. These must end as counted, so each "
        "hop with the wind needs one against it, and the two cancel.",
        "Nearly all": "A whirl does that, since going round it gains all the way. A steady wind "
        "gives the same gain to every route between the same two cells.",
    },
    _run,
)

STEP = LessonStep(
    tab="The chain",
    title="What you know about the way goes into the rates",
    intro=(
        "A simulated crowd walks from west to east. The two counts say nothing of its route: that "
        "comes from the **rate matrix** Q, which you are free to design."
    ),
    formulas=(
        r"Q_{ij} = \begin{cases} q\, e^{\,w \cdot (x_j - x_i)} & j \text{ is a neighbour on land}"
        r"\\ 0 & \text{any other } j \ne i \end{cases}",
        r"Q_{ii} = -\sum_{j \ne i} Q_{ij}",
    ),
    symbols=(
        f"$x_i$ is the place of cell $i$, $w$ the drift between the two cells and $q$ = {_Q:g}. "
        "The route is the crowd averaged over time. In Python, pass any such matrix as "
        "`CTMC(generator=Q)`. Paper, section 5.3."
    ),
    controls=controls,
    scene=scene,
    exercise=EXERCISE,
)
