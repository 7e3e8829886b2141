"""Step 5: a model of counting errors turns transport into unbalanced transport."""

from typing import Any

import numpy as np

import cgmviz as cg
from cgmviz.ui.learn.figures import add_ends, ink, panels, ribbons
from cgmviz.ui.learn.step import SETTINGS, Scene, Step
from cgmviz.viz.style import CLEAR

A = np.array([100.0, 250, 350, 200, 100, 0, 0, 0, 0, 0])
GHOSTS = (50, 100, 150, 200, 250, 300)
ERRORS = (0.5, 1, 2, 3, 4, 5, 7)

_EPSILON = 0.02
_TALLEST = 410
_ALARM = "#f28e2b"
_COST = (cg.Space.grid(1, len(A)).distances() / 4) ** 2


def controls() -> dict[str, Any]:
    about = "People whom a faulty sensor reports in the last cell, though nobody is there."
    ghosts = SETTINGS.slide("ghosts", "False count", GHOSTS, 200, help=about)
    about = "The error that the Gaussian model expects in each cell. Poisson has no setting."
    error = SETTINGS.slide("error", "Gaussian error s, people", ERRORS, 3, help=about)
    return {"ghosts": ghosts, "error": error}


def scene(ghosts: int, error: float, dark: bool) -> Scene:
    b = np.roll(A, 1)
    b[-1] = ghosts
    total = (A.sum() + b.sum()) / 2
    models = {
        "No noise model": None,
        f"Gaussian, s = {error:g}": cg.Gaussian(error / np.sqrt(total)),
        "Poisson": cg.Poisson(),
    }
    plans = [cg.transport(A, b, _COST, _EPSILON, noise).plan() for noise in models.values()]
    titles = [
        f"{name}<br>{plan.sum():,.0f} people in the plan"
        for name, plan in zip(models, plans, strict=True)
    ]
    figure = panels(titles, 1, 3, 420, dark, shared_yaxes=True, horizontal_spacing=0.04)
    outline = {"color": CLEAR, "line": {"color": ink(dark), "width": 1.5}}
    dragged = np.outer(A > 0, np.arange(len(A)) == len(A) - 1)
    for col, plan in enumerate(plans, 1):
        add_ends(figure, A, b, _TALLEST, col, opacity=0.75)
        fitted = plan.sum(axis=1), plan.sum(axis=0)
        add_ends(figure, *fitted, _TALLEST, col, marker=outline, name="Fitted by the plan")
        figure.add_trace(ribbons(plan, _TALLEST, ~dragged), 1, col)
        figure.add_trace(ribbons(plan, _TALLEST, dragged, _ALARM), 1, col)
    figure.update_traces(
        {"showlegend": True}, selector={"name": "Fitted by the plan", "base": 1}, col=1
    )
    trusting, gaussian, poisson = (plan[dragged].sum() for plan in plans)
    notice = (
        f"Trusting the counts drags **{trusting:.0f}** real people to cell {len(A)}, along the "
        f"orange routes; the Gaussian model drags **{gaussian:.0f}** and the Poisson model "
        f"**{poisson:.0f}**, since they may blame the counts at either end instead."
    )
    return Scene(figure, notice)


STEP = Step(
    tab="Noise",
    title="Doubting the counts gives unbalanced transport",
    intro=(
        "1,000 people each move one cell to the right, and a faulty sensor adds a crowd that is "
        "not there. A **noise model** lets the plan miss the counts, at the price of how unlikely "
        "that error is."
    ),
    formulas=(
        r"\min_{\tau \ge 0}\ \sum_{ij} \tau_{ij} (C_{ij} + \varepsilon \log \tau_{ij}) "
        r"+ P(\alpha, \tau \mathbf 1) + P(\beta, \tau^\top \mathbf 1)",
        r"P_{\text{Gaussian}} = \frac{F \lVert \alpha - x \rVert^2}{2 s^2}",
        r"P_{\text{Poisson}} = \sum_i "
        r"\Big(\alpha_i \log \frac{\alpha_i}{x_i} - \alpha_i + x_i\Big)",
    ),
    symbols=(
        r"Filled bars are the counts $\alpha$ and $\beta$, and outlines the plan's own $x$, all as "
        "shares of the mean total $F$. With no noise model both counts are rescaled to $F$. Here "
        rf"$C$ is (distance / 4)², ε = {_EPSILON}, and $s$ is the paper's $\sigma \sqrt F$. "
        "Paper, section 4."
    ),
    controls=controls,
    scene=scene,
)
