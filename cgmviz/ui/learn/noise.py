"""A model of counting errors turns transport into unbalanced transport."""

from functools import cache
from typing import Any

import numpy as np

import cgmviz as cg
from cgmviz.arrays import Floats
from cgmviz.ui.learn.exercise import Exercise, Outcome
from cgmviz.ui.learn.figures import add_ends, bars, chart, ink, ribbons
from cgmviz.ui.learn.step import SETTINGS, Exhibit, LessonStep
from cgmviz.viz.labels import percent
from cgmviz.viz.plotly.style import ACCENT, CLEAR, MUTED

A = np.array([100.0, 250, 350, 200, 100, 0, 0, 0, 0, 0])
RUSH = 100.0 * np.array([[14, 13, 10, 7, 6, 6, 7, 10, 13, 14], [5, 6, 9, 13, 17, 17, 13, 9, 6, 5]])
GHOSTS = (50, 100, 150, 200, 250, 300)
ERRORS = (0.5, 1, 2, 3, 4, 5, 7)

_EPSILON = 0.02
_TALLEST = 410
_ALARM = "#f28e2b"
_COST = (cg.Space.grid(1, len(A)).distances() / 4) ** 2
_DRAGGED = np.outer(A > 0, np.arange(len(A)) == len(A) - 1)


def controls() -> dict[str, Any]:
    about = "People whom a faulty sensor reports in the last cell, though nobody is there."
    ghosts = SETTINGS.slide("ghosts", "False count", GHOSTS, 200, help=about)
    about = "The error that the Gaussian model expects in each cell. Poisson has no setting."
    error = SETTINGS.slide("error", "Gaussian error s, people", ERRORS, 3, help=about)
    return {"ghosts": ghosts, "error": error}


@cache
def _solved(ghosts: int, error: float) -> tuple[Floats, dict[str, Floats]]:
    """The second count, and the plan under each of the paper's noise models."""
    b = np.roll(A, 1)
    b[-1] = ghosts
    total = (A.sum() + b.sum()) / 2
    models = {
        "No noise model": None,
        f"Gaussian, s = {error:g}": cg.Gaussian(error / np.sqrt(total), calibrated=False),
        "Poisson": cg.Poisson(calibrated=False),
    }
    return b, {
        name: cg.transport(A, b, _COST, _EPSILON, noise).plan() for name, noise in models.items()
    }


def scene(ghosts: int, error: float, dark: bool) -> Exhibit:
    b, plans = _solved(ghosts, error)
    outline = {"color": CLEAR, "line": {"color": ink(dark), "width": 1.5}}
    figures = []
    for name, plan in plans.items():
        figure = chart(f"{name}<br>{plan.sum():,.0f} people in the plan", dark, 340)
        add_ends(figure, A, b, _TALLEST, opacity=0.75)
        fitted = plan.sum(axis=1), plan.sum(axis=0)
        add_ends(figure, *fitted, _TALLEST, marker=outline, name="Fitted by the plan")
        figure.add_trace(ribbons(plan, _TALLEST, ~_DRAGGED))
        figures.append(figure.add_trace(ribbons(plan, _TALLEST, _DRAGGED, _ALARM)))
    trusting, gaussian, poisson = (plan[_DRAGGED].sum() for plan in plans.values())
    notice = (
        f"Trusting the counts drags **{trusting:.0f}** real people to cell {len(A)}, along the "
        f"orange routes; the Gaussian model drags **{gaussian:.0f}** and the Poisson model "
        f"**{poisson:.0f}**, since they may blame the counts at either end instead."
    )
    return Exhibit(notice, figures, more=_rush(dark))


@cache
def rush_changes() -> dict[str, Floats]:
    """The change in each cell over a rush hour: as counted, and as each model fits it."""
    space = cg.Space.grid(1, len(RUSH[0]))
    changes = {"As counted": RUSH[1] - RUSH[0]}
    for name, calibrated in (("Poisson, as in the paper", False), ("Poisson, calibrated", True)):
        chain = cg.CTMC(noise=cg.Poisson(calibrated=calibrated))
        start, end = cg.interpolate(RUSH[0], RUSH[1], space, chain).frames([0, 1])
        changes[name] = end - start
    return changes


def _rush(dark: bool) -> Exhibit:
    changes = rush_changes()
    counted, paper, calibrated = (np.abs(change).sum() for change in changes.values())
    reach = 1.1 * np.abs(changes["As counted"]).max()
    figures = []
    for (name, change), colour in zip(changes.items(), (MUTED, _ALARM, ACCENT), strict=True):
        figure = chart(name, dark, 240).add_trace(bars(change, name, colour, customdata=change))
        figure.update_xaxes(title_text="Cell", dtick=1, tickangle=0)
        figures.append(figure.update_yaxes(title_text="Change, people", range=(-reach, reach)))
    notice = (
        f"Doubt can erase real change too. In this simulated rush hour, a crowd of "
        f"{RUSH[0].sum():,.0f} gathers in the centre. "
        f"The paper's model keeps **{percent(paper / counted)}** "
        "of the change, however large the crowd. A **calibrated** model asks the counts how far to "
        f"doubt them, and keeps **{percent(calibrated / counted)}**. The other pages start with it."
    )
    return Exhibit(notice, figures)


def _run() -> Outcome:
    ghosts, error = GHOSTS[-1], ERRORS[0]
    trusting, gaussian, _ = (plan[_DRAGGED].sum() for plan in _solved(ghosts, error)[1].values())
    evidence = f"It drags {gaussian:.0f}, against {trusting:.0f} with no noise model."
    holds = np.array([gaussian < 0.5, 0.5 <= gaussian < trusting - 0.5, gaussian >= trusting - 0.5])
    return Outcome(1 - holds, evidence, {"ghosts": ghosts, "error": error})


EXERCISE = Exercise(
    f"The sensor adds {GHOSTS[-1]} people, but the Gaussian model expects an error of only "
    f"{ERRORS[0]}. How many real people does it drag to cell {len(A)}?",
    {
        "None": "A noise model doubts only as far as it is told to. With so small an error, "
        "missing the count costs more than the long trips do.",
        "Some, but fewer than with no noise model": "It drags people until one more long trip "
        "would cost more than missing the count by one more person.",
        "As many as with no noise model": "Only an error of 0 would do that. The penalty is a "
        "square, so the first few people that it misses are almost free.",
    },
    _run,
)

STEP = LessonStep(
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
    exercise=EXERCISE,
)
