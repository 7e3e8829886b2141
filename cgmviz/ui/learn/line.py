"""Step 3: the paper's experiment on a line, and the settings that are fairer to the barycenter."""

from typing import Any

import numpy as np
import streamlit as st

import cgmviz as cg
from cgmviz.samples import SAMPLES
from cgmviz.ui.learn.figures import panels, table
from cgmviz.ui.learn.step import SETTINGS, Scene, Step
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


def scene(cost: str, debiased: bool, dark: bool) -> Scene:
    data = SAMPLES["line"].load()
    a, b = data.counts[0], data.counts[-1]
    methods = [
        cg.CTMC(q=1),
        cg.Barycenter(epsilon=0, cost=cost),
        cg.Barycenter(epsilon=1, cost=cost, debiased=debiased),
    ]
    frames = [cg.interpolate(a, b, data.space, method).frames(TIMES) for method in methods]
    charge = COSTS[cost].lower()
    titles = [
        f"{cg.CTMC.name}<br>q = 1",
        f"{cg.Barycenter.name}, ε = 0<br>{charge} cost",
        f"{cg.Barycenter.name}, ε = 1<br>{charge} cost" + ", debiased" * debiased,
    ]
    figure = panels(titles, 1, 3, 420, dark, horizontal_spacing=0.03, shared_yaxes=True)
    for col, counts in enumerate(frames, 1):
        hover = "Cell %{x} at t = %{y}: %{z:.1~f} people"
        figure.add_trace(table(counts, a.sum(), dark, hover, y=TIMES), 1, col)
    figure.update_xaxes(title_text="Cell", dtick=1, tickangle=0)
    figure.update_yaxes(autorange="reversed", tickvals=TIMES, showgrid=False, zeroline=False)
    figure.update_yaxes(title_text="Time t", row=1, col=1)

    blurred = frames[2]
    sharp = "jumps from end to end" if cost == "euclidean" else "slides along too"
    filled = int((blurred[TIMES.index(0.5)] >= 0.5).sum())
    missed = np.abs(blurred[0] - a).sum() / 2
    start = f"misplaces **{missed:.0f} people** at t = 0" if missed >= 0.5 else "**hits both ends**"
    notice = (
        f"The CTMC moves as one flock; the barycenter at ε = 0 **{sharp}**; at ε = 1 it covers "
        f"**{filled} of {len(a)} cells** at half time and {start}."
    )
    return Scene(figure, notice, explore_params(methods, "line"))


STEP = Step(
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
        "$Q$ holds the rate $q$ of hops to each neighbour, and step 4 finds $u$ and $v$. "
        r"$D_\varepsilon$ is step 1's minimum; debiasing subtracts $D_\varepsilon(c, c)/2$. At "
        "ε = 0 several answers can tie, and one of them is shown. Paper, sections 5 and 6.1."
    ),
    controls=controls,
    scene=scene,
)
