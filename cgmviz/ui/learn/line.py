"""The paper's experiment on a line, and the settings that are fairer to the barycenter."""

from functools import cache
from typing import Any

import numpy as np
import streamlit as st

import cgmviz as cg
from cgmviz.arrays import Floats
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.samples import SAMPLES
from cgmviz.ui.learn.exercise import Exercise, Outcome
from cgmviz.ui.learn.figures import chart, table
from cgmviz.ui.learn.film import Film, numbered_line
from cgmviz.ui.learn.step import SETTINGS, Exhibit, LessonStep
from cgmviz.ui.links import explore_params

TIMES = (0, 0.25, 0.5, 0.75, 1)
COSTS = {"euclidean": "Distance", "squared": "Squared"}


def controls() -> dict[str, Any]:
    cost = SETTINGS.pick(
        st.segmented_control,
        "cost",
        "Barycenter's cost",
        COSTS,
        "euclidean",
        required=True,
        help="The paper charges the plain distance. Its square makes one long move dearer than "
        "two short ones.",
    )
    debiased = SETTINGS.toggle(
        "debiased",
        "Debiased",
        False,
        help="Takes out the blur that ε adds, so it changes only the barycenter at ε = 1. The "
        "paper does not use it.",
    )
    return {"cost": cost, "debiased": debiased}


@cache
def _film(cost: str, debiased: bool) -> Film:
    counts = SAMPLES["line"].load().counts
    panels = {
        "CTMC, q = 1": cg.CTMC(q=1),
        "Barycenter, ε = 0": cg.Barycenter(epsilon=0, cost=cost),
        "Debiased, ε = 1" if debiased else "Barycenter, ε = 1": cg.Barycenter(
            epsilon=1, cost=cost, debiased=debiased
        ),
    }
    return Film.of((counts[0], counts[-1]), numbered_line(counts.shape[1]), panels, 290)


def scene(cost: str, debiased: bool, dark: bool) -> Exhibit:
    film = _film(cost, debiased)
    a = film.scene.span.data.counts[0]
    frames = [panel.results[0].frames(TIMES) for panel in film.scene.panels]
    figures = []
    for title, counts in zip(film.titles, frames, strict=True):
        hover = "Cell %{x} at t = %{y}: %{z:.1~f} people"
        figure = chart(title, dark, 240).add_trace(table(counts, a.sum(), dark, hover, y=TIMES))
        figure.update_xaxes(title_text="Cell", dtick=1, tickangle=0)
        figure.update_yaxes(autorange="reversed", tickvals=TIMES, showgrid=False, zeroline=False)
        figures.append(figure.update_yaxes(title_text="Time t"))

    _, exact, blurred = frames
    filled = int((blurred[TIMES.index(0.5)] >= 0.5).sum())
    missed = np.abs(blurred[0] - a).sum() / 2
    start = f"misplaces **{missed:.0f} people** at t = 0" if missed >= 0.5 else "**hits both ends**"
    notice = (
        f"The CTMC moves as one flock. The barycenter at ε = 0 {_course(exact)}. At ε = 1 it "
        f"covers **{filled} of {len(a)} cells** at half time and {start}."
    )
    methods = [panel.method for panel in film.scene.panels]
    return Exhibit(notice, figures, film, explore_params(methods, "line"))


def _course(frames: Floats) -> str:
    """How a crowd gets through `TIMES`, in words."""
    start, early, middle, late, end = map(_place, frames)
    if (early, late) == (start, end):
        return (
            f"**waits in {start}, then jumps to {end}**; at half time exactly, all places tie, "
            f"and it is drawn in {middle}"
        )
    return f"**slides along too**, by {early}, {middle} and {late}"


def _place(counts: Floats) -> str:
    first, last = np.flatnonzero(counts >= 0.5)[[0, -1]] + 1
    return f"cell {first}" if first == last else f"cells {first} to {last}"


def _run() -> Outcome:
    counts = _film("squared", False).scene.panels[1].results[0].at(0.25)
    cell = np.eye(len(counts))
    guesses = cell[0], 0.75 * cell[0] + 0.25 * cell[-1], cell[2]
    errors = [misplaced_share(counts.sum() * guess, counts) for guess in guesses]
    return Outcome(errors, f"The crowd is in {_place(counts)}.", {"cost": "squared"})


EXERCISE = Exercise(
    "Square the barycenter's cost. Where is its crowd at t = 0.25, with ε = 0?",
    {
        "Still in cell 1": "That is the answer for plain distance, where the nearer end always "
        "wins. Squared, the long way that is left costs more than a first step does.",
        "75 in cell 1, and 25 in cell 10": "That is a linear blend, which fades people out and "
        "in. A barycenter averages their places, not the counts.",
        "Together in cell 3": "The weighted mean of two places has the least squared distance to "
        "them, so the crowd is a quarter of the way along.",
    },
    _run,
)

STEP = LessonStep(
    tab="The line",
    title="Where is the crowd at half time?",
    intro=(
        "100 people cross a line of cells. The CGM imagines them hopping at random moments, "
        "in a continuous-time Markov chain (**CTMC**); OT's answer is the **Wasserstein "
        "barycenter**. This is the paper's test. Then be fair to the barycenter: square its cost, "
        "and debias it."
    ),
    formulas=(
        r"c_t^{\text{CTMC}} = \big(e^{tQ^\top} u\big) \odot \big(e^{(1-t)Q}\, v\big)",
        r"c_t^{\text{Barycenter}} = \arg\min_c\ (1-t)\, D_\varepsilon(a, c) "
        r"+ t\, D_\varepsilon(b, c)",
    ),
    symbols=(
        "$Q$ holds the rate $q$ of hops to each neighbour, and the next step finds $u$ and $v$. "
        r"$D_\varepsilon$ is the least cost of transport; debiasing subtracts "
        r"$D_\varepsilon(c, c)/2$. At ε = 0 several answers can tie, and one of them is shown. "
        "Paper, sections 5 and 6.1."
    ),
    controls=controls,
    scene=scene,
    exercise=EXERCISE,
)
