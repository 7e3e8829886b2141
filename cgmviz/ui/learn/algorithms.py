"""The paper's two algorithms, an iteration at a time, and the path's limit."""

from functools import cache
from itertools import islice
from typing import Any

import numpy as np
import plotly.graph_objects as go

import cgmviz as cg
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.methods.chains.generators import hop_generator
from cgmviz.solver.paper import Iterate, algorithm_1, algorithm_2
from cgmviz.ui.learn.exercise import Exercise, Outcome
from cgmviz.ui.learn.figures import bars, cells, chart, curve, ink, spot
from cgmviz.ui.learn.step import SETTINGS, Exhibit, LessonStep
from cgmviz.viz.labels import percent
from cgmviz.viz.plotly.pair_colours import END, START
from cgmviz.viz.plotly.style import ACCENT, MUTED

A = np.array([6.0, 22, 34, 18, 8, 5, 4, 3])
B = np.array([2.0, 3, 5, 9, 15, 36, 22, 8])
NODES = (5, 9, 17, 33, 65, 129)
ITERATIONS = 30

Runs = list[list[Iterate]]
Looks = list[tuple[str, str, str]]

_Q = 1.0
_HEIGHT = 225
_CLOSE = 1e-4
_SPACE = cg.Space.grid(1, len(A))


@cache
def iterates(nodes: int) -> Runs:
    """Both algorithms' states on a path whose middle node is hidden."""
    psi = np.eye(len(A)) + hop_generator(_SPACE, _Q, 4).toarray() / (nodes - 1)
    phi = np.linalg.matrix_power(psi, nodes // 2)
    return [list(islice(run(A, B, phi, phi), ITERATIONS)) for run in (algorithm_1, algorithm_2)]


@cache
def distance_to_ctmc(nodes: int) -> float:
    """The share of people that the solved path and the CTMC place differently at half time."""
    methods = cg.PathCGM(nodes=nodes, q=_Q), cg.CTMC(q=_Q)
    path, limit = (cg.interpolate(A, B, _SPACE, method).at(0.5) for method in methods)
    return misplaced_share(path, limit)


def controls() -> dict[str, Any]:
    about = "Press + to run the loop of both algorithms once more."
    rounds = range(1, ITERATIONS + 1)
    iteration = SETTINGS.whole("iteration", "Iteration", rounds, help=about, width=130)
    about = (
        "The moments on the path, both counts included. A person hops at most once from each to "
        "the next."
    )
    nodes = SETTINGS.slide("nodes", "Nodes N", NODES, NODES[0], help=about)
    return {"iteration": iteration, "nodes": nodes}


def scene(iteration: int, nodes: int, dark: bool) -> Exhibit:
    runs = iterates(nodes)
    looks = [("Algorithm 1", ink(dark), "solid"), ("Algorithm 2", ACCENT, "dash")]
    figures = [
        *_count_charts(runs, looks, iteration, dark),
        _residual_chart(runs, looks, iteration, dark),
        _distance_chart(nodes, dark),
    ]
    first, second = (_miss(run[iteration - 1].residual) for run in runs)
    notice = (
        f"After iteration {iteration}, Algorithm 1 fits b and misses a by **{first}**, and "
        f"Algorithm 2 fits a and misses b by **{second}**; once solved, {nodes} nodes differ from "
        f"the CTMC by **{percent(distance_to_ctmc(nodes))}**."
    )
    return Exhibit(notice, figures)


def _miss(residual: float) -> str:
    return percent(residual) if residual >= _CLOSE else f"under {percent(_CLOSE)}"


def _count_charts(runs: Runs, looks: Looks, iteration: int, dark: bool) -> list[go.Figure]:
    limit = cg.interpolate(A, B, _SPACE, cg.CTMC(q=_Q)).at(0.5)
    targets = {
        "Start, t = 0<br>bars: counted a": bars(A, "Counted a", START, 0.45),
        "Hidden node, t = ½<br>bars: solved CTMC": bars(limit, "CTMC", cg.CTMC.colour, 0.4),
        "End, t = 1<br>bars: counted b": bars(B, "Counted b", END, 0.45),
    }
    tallest = max(np.max(state[:3]) for run in runs for state in run)
    figures = []
    for node, (title, target) in enumerate(targets.items()):
        figure = chart(title, dark, _HEIGHT).add_trace(target).update_layout(showlegend=False)
        for run, look in zip(runs, looks, strict=True):
            counts = run[iteration - 1][node]
            figure.add_trace(curve(cells(len(A)), counts, *look, mode="lines+markers"))
        figure.update_yaxes(range=(0, 1.1 * tallest), title_text="People")
        figures.append(figure.update_xaxes(dtick=1, tickangle=0, title_text="Cell"))
    return figures


def _residual_chart(runs: Runs, looks: Looks, iteration: int, dark: bool) -> go.Figure:
    figure = chart("Residual: error at the two ends", dark, _HEIGHT)
    for run, look in zip(runs, looks, strict=True):
        residuals = [state.residual for state in run]
        figure.add_trace(curve(cells(ITERATIONS), residuals, *look, showlegend=False, opacity=0.2))
        figure.add_trace(curve(cells(iteration), residuals[:iteration], *look))
        figure.add_trace(spot(iteration, residuals[iteration - 1], look[1]))
    lowest = np.log10(min(run[-1].residual for run in runs))
    figure.update_layout(legend={"x": 1, "xanchor": "right", "y": 0.85, "yref": "paper"})
    figure.update_xaxes(title_text="Iteration", range=(0, ITERATIONS + 1))
    return figure.update_yaxes(type="log", range=(lowest - 1, 1.5), exponentformat="power")


def _distance_chart(nodes: int, dark: bool) -> go.Figure:
    figure = chart("Solved path against the CTMC", dark, _HEIGHT)
    shares = [distance_to_ctmc(other) for other in NODES]
    line = curve(NODES, shares, "Placed differently", MUTED, mode="lines+markers", showlegend=False)
    figure.add_trace(line.update(hovertemplate="%{y:.2~p}"))
    figure.add_trace(spot(nodes, distance_to_ctmc(nodes), cg.PathCGM.colour))
    figure.update_xaxes(title_text="Nodes N", type="log", tickvals=NODES)
    return figure.update_yaxes(rangemode="tozero", tickformat=".1~%")


def _run() -> Outcome:
    short, long = (
        next(count for count, state in enumerate(iterates(nodes)[0], 1) if state.residual < _CLOSE)
        for nodes in (NODES[0], NODES[-1])
    )
    evidence = f"It takes {short} iterations with {NODES[0]} nodes, and {long} with {NODES[-1]}."
    errors = np.abs(np.log(long / short / np.array([1, 5, 25])))
    return Outcome(errors, evidence, {"nodes": NODES[-1], "iteration": long})


EXERCISE = Exercise(
    f"Cut the same time into {NODES[-1]} nodes instead of {NODES[0]}. How many iterations does "
    f"Algorithm 1 then need to fit both ends to {percent(_CLOSE)}?",
    {
        "No more than before": "The loop sees only the chance of getting from end to end. A short "
        "path, which allows few hops, is if anything harder to fit.",
        "About 5 times as many": "Messages do not diffuse along the path. Each iteration takes "
        "one from end to end and back, however many nodes lie between.",
        "About 25 times as many": "An iteration does more work on a longer path, but it still "
        "crosses all of it, so no more of them are needed.",
    },
    _run,
)

STEP = LessonStep(
    tab="The algorithm",
    title="Messages go back and forth until both ends fit",
    intro=(
        "Cut time into a path of N nodes, of which we see the first and the last. Each iteration "
        "sends a message forward from a and one back from b; their product is the hidden count."
    ),
    formulas=(
        r"\textbf{1:}\quad \begin{aligned} x &\gets \phi_1^\top (a \oslash w), & "
        r"y &\gets \phi_2^\top x \\ z &\gets \phi_2\, (b \oslash y), & w &\gets \phi_1 z "
        r"\end{aligned}",
        r"\textbf{2:}\quad \begin{aligned} y &\gets (\phi_1 \phi_2)^\top (a \oslash w) \\ "
        r"w &\gets (\phi_1 \phi_2)\, (b \oslash y) \end{aligned}",
        r"c = x \odot z",
    ),
    symbols=(
        r"$\phi_1 = \phi_2 = \psi^{(N-1)/2}$ tends to $e^{Q/2}$, for $\psi = I + Q/(N-1)$. "
        "Algorithm 2 is the same loop with the hidden node left out, which is Sinkhorn's; it works "
        "out $x$ and $z$ at the end, half an iteration later than Algorithm 1. The CTMC's $u$ is "
        r"$a \oslash w$ and its $v$ is $b \oslash y$; $\oslash$ and $\odot$ act cell by cell. "
        "Paper, section 5.2."
    ),
    controls=controls,
    scene=scene,
    exercise=EXERCISE,
)
