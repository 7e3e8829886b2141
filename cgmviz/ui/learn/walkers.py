"""The likeliest table of a crowd of random walkers becomes the Sinkhorn plan."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

import cgmviz as cg
from cgmviz.arrays import Floats, Ints
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.solver.objective import likeliest_table
from cgmviz.ui.learn.exercise import Exercise, Outcome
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

    def difference(self, epsilon: float) -> float:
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
    floor = min(largest.difference(epsilon) for epsilon in _OTHER_EPSILONS)
    now, limit = percent(shown.difference(1)), percent(largest.difference(1))
    notice = f"With {size:,} walkers the two tables route **{now}** of them differently"
    if size < SIZES[-1]:
        notice += f". With {SIZES[-1]:,} that is **{limit}**"
    notice += f", while the plans for ε = 0.5 and 2 are {percent(floor)} or more away."
    return Exhibit(notice, [*figures, _difference_chart(size, seed, dark)], _film(size, seed))


def _difference_chart(size: int, seed: int, dark: bool) -> go.Figure:
    figure = chart("Routed differently", dark)
    for epsilon, dash in {1: "solid", **_OTHER_EPSILONS}.items():
        shares = [crowd(other, seed).difference(epsilon) for other in SIZES]
        colour = ACCENT if epsilon == 1 else MUTED
        name = f"ε = {epsilon:g}"
        figure.add_trace(curve(SIZES, shares, name, colour, dash, hovertemplate="%{y:.2~p}"))
    figure.add_trace(spot(size, crowd(size, seed).difference(1), ACCENT))
    sizes = {"range": (0.7, 5.5), "tickvals": (10, 1_000, 100_000), "tickformat": "~s"}
    figure.update_xaxes(sizes, type="log", title_text="Walkers F")
    return figure.update_yaxes(type="log", dtick=1, tickformat=".1~p")


def _run() -> Outcome:
    few, many = (crowd(size, _CROWDS[0]).difference(1) for size in (1_000, 100_000))
    evidence = f"It falls from {percent(few)} to {percent(many)}, {few / many:.0f} times less."
    errors = np.abs(np.log(few / many / np.array([1, 10, 100])))
    return Outcome(errors, evidence, {"walkers": 100_000, "crowd": _CROWDS[0]})


EXERCISE = Exercise(
    "Take 100,000 walkers instead of 1,000. What happens to the share that the two tables route "
    "differently?",
    {
        "It stays about the same": "That is so for any ε but 1. At 1 the two objectives differ "
        "only by the error of Stirling's formula, which fades in a large crowd.",
        "It gets about 10 times smaller": "Sampling error would shrink so, with the square root. "
        "But both tables are given the same counts, so that error is not between them.",
        "It gets about 100 times smaller": "The tables differ by a few whole people, however "
        "large the crowd.",
    },
    _run,
)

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
        r"$C = -\log\psi$, Stirling's formula turns the left side into transport's objective at "
        "ε = 1. Paper, section 3."
    ),
    controls=controls,
    scene=scene,
    exercise=EXERCISE,
)
