"""Step 2: the likeliest table of a crowd of random walkers becomes the Sinkhorn plan."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

import cgmviz as cg
from cgmviz.arrays import Floats
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.solver.objective import likeliest_table
from cgmviz.ui.learn.figures import add_ends, curve, label_table, panels, spot, table
from cgmviz.ui.learn.step import SETTINGS, Scene, Step, percent
from cgmviz.viz.style import ACCENT, MUTED, translucent

SIZES = (10, 30, 100, 300, 1_000, 10_000, 100_000)
_OTHER_EPSILONS = {0.5: "dot", 2: "dash"}
_DRAWN = 100
_CROWDS = range(1, 1000)

# Most walkers start on the left, and take a step of about one cell to the right.
_CELLS = np.arange(5)
_STEPS = np.exp(-((_CELLS - _CELLS[:, None] - 1) ** 2) / 2)
PSI = np.array([0.3, 0.35, 0.2, 0.1, 0.05])[:, None] * _STEPS / _STEPS.sum(axis=1, keepdims=True)


class Crowd(NamedTuple):
    """One sample: the first walkers' (start, end), the counts, and the tables inferred."""

    walks: Floats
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
    walks = np.column_stack(np.divmod(routes, len(PSI)))
    a, b = (np.bincount(ends, minlength=len(PSI)).astype(float) for ends in walks.T)
    plans = {e: cg.transport(a, b, -np.log(PSI), epsilon=e).plan() for e in (1, *_OTHER_EPSILONS)}
    return Crowd(walks[:_DRAWN].astype(float), a, b, likeliest_table(a, b, PSI), plans)


def controls() -> dict[str, Any]:
    about = "How many people are sampled, each on their own."
    size = SETTINGS.slide("walkers", "Walkers F", SIZES, SIZES[0], help=about)
    about = "The seed of the random numbers. Press + to sample another crowd."
    return {"size": size, "seed": SETTINGS.whole("crowd", "Crowd", _CROWDS, help=about, width=130)}


def scene(size: int, seed: int, dark: bool) -> Scene:
    shown = crowd(size, seed)
    titles = [
        f"{size:,} walkers<br>"
        + (f"first {_DRAWN} drawn" if size > _DRAWN else "and their counts"),
        "Likeliest table<br>% of walkers",
        "Sinkhorn, ε = 1<br>% of walkers",
        "Likeliest table's<br>gap to Sinkhorn",
    ]
    figure = panels(titles, 1, 4, 430, dark, horizontal_spacing=0.065)
    add_ends(figure, shown.a, shown.b, max(shown.a.max(), shown.b.max()))
    figure.add_trace(_tracks(shown.walks), 1, 1)
    tables = [100 * moves / size for moves in (shown.likeliest, shown.plans[1])]
    for col, shares in enumerate(tables, 2):
        hover = "Cell %{y} to cell %{x}: %{z:.3~f}%"
        figure.add_trace(table(shares, np.max(tables), dark, hover), 1, col)
        label_table(figure, 1, col, "From cell" if col == 2 else None)

    for epsilon, dash in {1: "solid", **_OTHER_EPSILONS}.items():
        gaps = [crowd(other, seed).gap(epsilon) for other in SIZES]
        colour = ACCENT if epsilon == 1 else MUTED
        line = curve(SIZES, gaps, f"ε = {epsilon:g}", colour, dash, hovertemplate="%{y:.2~p}")
        figure.add_trace(line, 1, 4)
    figure.add_trace(spot(size, shown.gap(1), ACCENT), 1, 4)
    sizes = {"range": (0.7, 5.5), "tickvals": (10, 1_000, 100_000), "tickformat": "~s"}
    figure.update_xaxes(sizes, type="log", title_text="Walkers F", row=1, col=4)
    figure.update_yaxes(type="log", dtick=1, tickformat=".1~p", row=1, col=4)
    figure.update_layout(legend={"x": 1, "xanchor": "right"})

    largest = crowd(SIZES[-1], seed)
    floor = min(largest.gap(epsilon) for epsilon in _OTHER_EPSILONS)
    notice = f"With {size:,} walkers the two tables route **{percent(shown.gap(1))}** of them "
    if size < SIZES[-1]:
        notice += f"differently; with {SIZES[-1]:,} that is **{percent(largest.gap(1))}**, "
    else:
        notice += "differently, "
    return Scene(figure, notice + f"while ε = 0.5 and 2 stay {percent(floor)} or more away.")


def _tracks(walks: Floats) -> go.Scatter:
    """A line per walker, each shifted a little so that those on one route can be told apart."""
    shifts = 0.6 * (np.arange(len(walks)) * 0.618 % 1 - 0.5)
    x = np.column_stack([1 + walks + shifts[:, None], np.full(len(walks), np.nan)])
    return go.Scatter(
        x=x.ravel(),
        y=np.tile([1, 0, np.nan], len(walks)),
        mode="lines",
        line={"color": translucent(MUTED, 0.8), "width": 2 if len(walks) <= 30 else 1},
        hoverinfo="skip",
        showlegend=False,
    )


STEP = Step(
    tab="Random walkers",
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
