"""Step 2: the likeliest table of a crowd of random walkers becomes the Sinkhorn plan."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

import cgmviz as cg
from cgmviz.arrays import Floats, Ints
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.solver.objective import likeliest_table
from cgmviz.ui.learn.figures import chart, curve, moves_chart, spot, table
from cgmviz.ui.learn.film import Film, Worked, numbered_line
from cgmviz.ui.learn.sampled import SampledCrowd
from cgmviz.ui.learn.step import SETTINGS, Exhibit, LessonStep
from cgmviz.viz.labels import percent
from cgmviz.viz.plotly.style import ACCENT, MUTED

SIZES = (10, 30, 100, 300, 1_000, 10_000, 100_000)
_OTHER_EPSILONS = {0.5: "dot", 2: "dash"}
_CROWDS = range(1, 1000)

# Most walkers start on the left, and take a step of about one cell to the right.
_CELLS = np.arange(5)
_STEPS = np.exp(-((_CELLS - _CELLS[:, None] - 1) ** 2) / 2)
PSI = np.array([0.3, 0.35, 0.2, 0.1, 0.05])[:, None] * _STEPS / _STEPS.sum(axis=1, keepdims=True)


class Crowd(NamedTuple):
    """One sample: each walker's place in `PSI`, the counts, and the tables inferred."""

    routes: Ints
    a: Floats
    b: Floats
    likeliest: Floats
    plans: dict[float, Floats]

    def gap(self, epsilon: float) -> float:
        """The share of walkers that the likeliest table and a Sinkhorn plan route differently."""
        return misplaced_share(self.likeliest, self.plans[epsilon])


@lru_cache(maxsize=64)
def crowd(size: int, seed: int) -> Crowd:
    routes = np.random.default_rng(seed).choice(PSI.size, size, p=PSI.ravel())
    a, b = (
        np.bincount(ends, minlength=len(PSI)).astype(float) for ends in np.divmod(routes, len(PSI))
    )
    plans = {e: cg.transport(a, b, -np.log(PSI), epsilon=e).plan() for e in (1, *_OTHER_EPSILONS)}
    return Crowd(routes, a, b, likeliest_table(a, b, PSI), plans)


def controls() -> dict[str, Any]:
    about = "How many people are sampled, each on their own."
    size = SETTINGS.slide("walkers", "Walkers F", SIZES, SIZES[0], help=about)
    about = "The seed of the random numbers. Press + to sample another crowd."
    return {"size": size, "seed": SETTINGS.whole("crowd", "Crowd", _CROWDS, help=about, width=130)}


@lru_cache(maxsize=16)
def _film(size: int, seed: int) -> Film:
    shown, space = crowd(size, seed), numbered_line(len(PSI))
    guessed = np.repeat(np.arange(PSI.size), np.rint(shown.likeliest).astype(int).ravel())
    guessed = np.random.default_rng(seed).permutation(guessed)
    stories = {
        f"What the {size:,} walkers did": (shown.routes, MUTED),
        "The likeliest story, from the two counts alone": (guessed, ACCENT),
    }
    panels = {
        title: Worked(
            SampledCrowd(routes // len(PSI), routes % len(PSI), space, seed), colour=colour
        )
        for title, (routes, colour) in stories.items()
    }
    return Film.of((shown.a, shown.b), space, panels, 250, journeys="the walkers are simulated")


def scene(size: int, seed: int, dark: bool) -> Exhibit:
    shown = crowd(size, seed)
    tables = {"Likeliest table": shown.likeliest, "Sinkhorn, ε = 1": shown.plans[1]}
    top = 100 * np.max(list(tables.values())) / size
    hover = "Cell %{y} to cell %{x}: %{z:.3~f}%"
    figures = [
        moves_chart(f"{name}: % of walkers", table(100 * moves / size, top, dark, hover), dark)
        for name, moves in tables.items()
    ]

    largest = crowd(SIZES[-1], seed)
    floor = min(largest.gap(epsilon) for epsilon in _OTHER_EPSILONS)
    notice = f"With {size:,} walkers the two tables route **{percent(shown.gap(1))}** of them "
    if size < SIZES[-1]:
        notice += f"differently; with {SIZES[-1]:,} that is **{percent(largest.gap(1))}**, "
    else:
        notice += "differently, "
    notice += f"while ε = 0.5 and 2 stay {percent(floor)} or more away."
    return Exhibit(notice, [*figures, _gap_chart(size, seed, dark)], _film(size, seed))


def _gap_chart(size: int, seed: int, dark: bool) -> go.Figure:
    figure = chart("The gap between the two", dark)
    for epsilon, dash in {1: "solid", **_OTHER_EPSILONS}.items():
        gaps = [crowd(other, seed).gap(epsilon) for other in SIZES]
        colour = ACCENT if epsilon == 1 else MUTED
        name = f"ε = {epsilon:g}"
        figure.add_trace(curve(SIZES, gaps, name, colour, dash, hovertemplate="%{y:.2~p}"))
    figure.add_trace(spot(size, crowd(size, seed).gap(1), ACCENT))
    sizes = {"range": (0.7, 5.5), "tickvals": (10, 1_000, 100_000), "tickformat": "~s"}
    figure.update_xaxes(sizes, type="log", title_text="Walkers F")
    return figure.update_yaxes(type="log", dtick=1, tickformat=".1~p")


STEP = LessonStep(
    tab="Walkers",
    title="The likeliest story of a random crowd is a transport plan",
    intro=(
        "Now nobody minimises anything: each person walks at random, and we keep only the two "
        "counts. That is a **collective graphical model** (CGM). Which table of moves is likeliest?"
    ),
    formulas=(
        r"\Pr(T) = \frac{F!}{Z^F} \prod_{ij} \frac{\psi_{ij}^{T_{ij}}}{T_{ij}!}",
        r"-\frac{\log \Pr(T)}{F} \ \xrightarrow{F \to \infty}\ "
        r"\sum_{ij} C_{ij} \tau_{ij} + \sum_{ij} \tau_{ij} \log \tau_{ij} + \log Z",
    ),
    symbols=(
        r"A walker goes from $i$ to $j$ with chance $\psi_{ij}/Z$. With $\tau = T/F$ and "
        r"$C = -\log\psi$, Stirling's formula turns the left side into step 1's objective at "
        "ε = 1. Paper, section 3."
    ),
    controls=controls,
    scene=scene,
)
