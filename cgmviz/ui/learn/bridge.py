"""Free walkers, those whose crowd ends as it was counted, and the limit of few hops."""

from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import expm
from scipy.spatial.distance import cdist

import cgmviz as cg
from cgmviz.arrays import Floats
from cgmviz.methods.chains.generators import hop_generator
from cgmviz.methods.result import Interpolation
from cgmviz.ui.learn.exercise import Exercise, Outcome
from cgmviz.ui.learn.film import MEDIUM_DOTS, Film, Worked
from cgmviz.ui.learn.step import SETTINGS, Exhibit, LessonStep
from cgmviz.viz.labels import number_label
from cgmviz.viz.plotly.style import MUTED

RATES = (0.1, 0.3, 1, 3, 10)
SPACE = cg.Space.grid(17, 23)

_PEOPLE = 600
_RADIUS = 2.5
# Enough to give the mean number of hops to the digits that are shown.
_SAMPLED = 5_000
# Up to this many times the fewest hops, a walk looks straight.
_STRAIGHT = 1.1


def _crowd(x: float) -> Floats:
    distances = np.linalg.norm(SPACE.centres - SPACE.centres.mean(axis=0) - [x, 0], axis=1)
    heights = np.maximum(1 - (distances / _RADIUS) ** 2, 0)
    return np.asarray(_PEOPLE * heights / heights.sum())


A, B = _crowd(-6), _crowd(6)


def controls() -> dict[str, Any]:
    about = (
        "How often a free walker hops to each neighbour, between the two counts. It does what ε "
        "does in transport: less of it means less blur."
    )
    return {"q": SETTINGS.slide("q", "Hop rate q", RATES, 3, help=about)}


@cache
def free_walk(q: float) -> Interpolation:
    """A chain that is held to the end that it would reach anyway is the free chain."""
    reached = A @ expm(hop_generator(SPACE, q, 4).toarray())
    # The exponential's rounding can leave a far cell just below 0.
    return cg.interpolate(A, np.maximum(reached, 0), SPACE, cg.CTMC(q=q))


@cache
def held_walk(q: float) -> Interpolation:
    return cg.interpolate(A, B, SPACE, cg.CTMC(q=q))


@cache
def mean_hops(walk: Interpolation) -> float:
    return len(walk.paths(_SAMPLED).hops.path) / _SAMPLED


@cache
def fewest_hops() -> float:
    steps = cdist(SPACE.centres[A > 0], SPACE.centres[B > 0], "cityblock")
    return float(np.sum(steps * cg.transport(A[A > 0], B[B > 0], steps, 0).plan()) / _PEOPLE)


@cache
def _film(q: float) -> Film:
    panels = {
        "Free walkers": Worked(free_walk(q), colour=MUTED),
        "Only crowds that end as counted": Worked(held_walk(q)),
        "Optimal transport": cg.Displacement(),
    }
    return Film.of((A, B), SPACE, panels, 420, MEDIUM_DOTS)


def scene(q: float, dark: bool) -> Exhibit:
    hops = mean_hops(free_walk(q)), mean_hops(held_walk(q)), fewest_hops()
    free, held, fewest = (number_label(count, 2) for count in hops)
    straight = hops[1] < _STRAIGHT * hops[2]
    advice = "Raise q, and they wander." if straight else "Lower q, and they go straight."
    notice = (
        f"A free walker makes about **{free} hops** and gets nowhere in particular. In a crowd "
        f"that ends as counted each makes about **{held}**, where optimal transport needs "
        f"**{fewest}**. {advice}"
    )
    return Exhibit(notice, film=_film(q))


def _run() -> Outcome:
    q = RATES[0]
    free, held = mean_hops(free_walk(q)), mean_hops(held_walk(q))
    evidence = f"Each makes {held:.1f} hops, against {free:.1f} when free."
    return Outcome(np.abs(held - np.array([1, 12, 40])), evidence, {"q": q})


EXERCISE = Exercise(
    f"At q = {RATES[0]} most free walkers never hop. How many hops does each make in a crowd that "
    "ends as counted?",
    {
        "About 1": "Such a crowd would not arrive. We keep only the runs that do, however rare "
        "they are, so q cannot take away a hop that the counts demand.",
        "About 12": "Those are the hops that the counts demand, and hardly one more: the bridge "
        "has become optimal transport.",
        "About 40": "A low q does not make walkers search for longer. It makes every spare hop "
        "unlikely, so the runs that arrive are the direct ones.",
    },
    _run,
)

STEP = LessonStep(
    tab="The bridge",
    title="Keep only the crowds that end as counted",
    intro=(
        "Left alone, random walkers spread out. Imagine letting the crowd go again and again, and "
        "keeping only the rare runs that end in the second count. What those runs look like is the "
        "**Schrödinger bridge**, and it is what the CGM infers."
    ),
    formulas=(
        r"\text{free:}\quad Q_{ij} = q",
        r"\text{held:}\quad Q_{ij}(t) = q\, \frac{h_j(t)}{h_i(t)}",
        r"h(t) = e^{(1-t)Q}\, v",
    ),
    symbols=(
        "$Q_{ij}$ is the rate of hops from cell $i$ to its neighbour $j$. $h$ says how good a "
        "place is for ending as counted, so held walkers lean towards it: Doob's h-transform. "
        "*The algorithm* finds $v$. As $q$ falls, spare hops become too rare to take, and "
        "only shortest routes are left. Paper, sections 3 and 5.3."
    ),
    controls=controls,
    scene=scene,
    exercise=EXERCISE,
)
