"""The same two counts under other rules of travel: a wall, and trips that are short."""

from functools import cache
from typing import Any

import numpy as np
from shapely import box

import cgmviz as cg
from cgmviz.methods.result import Interpolation
from cgmviz.ui.learn.exercise import Exercise, Outcome
from cgmviz.ui.learn.film import MEDIUM_DOTS, Film, Worked
from cgmviz.ui.learn.step import SETTINGS, Exhibit, LessonStep
from cgmviz.viz.labels import percent
from cgmviz.viz.plotly.style import MUTED

DURATIONS = (0.05, 0.1, 0.2, 0.3, 1)
OPEN = cg.Space.grid(15, 25)
WALLED = OPEN.with_barriers(box(12, 4, 13, 15))

_Q = 1.0
_X, _Y = OPEN.centres.T
# 2,000 people at home, west of the wall, and the same at work, east of it.
HOME, WORK = (80.0 * ((np.abs(_X - x) < 3) & (np.abs(_Y - 10.5) < 3)) for x in (3.5, 21.5))


def controls() -> dict[str, Any]:
    wall = SETTINGS.toggle("wall", "A wall", True, help="Takes out every hop that crosses it.")
    about = "As a share of the time between the counts. The paper's is 1: every trip takes it all."
    duration = SETTINGS.slide("duration", "Trip duration d", DURATIONS, 0.3, help=about)
    return {"wall": wall, "duration": duration}


@cache
def solved(wall: bool, duration: float) -> Interpolation:
    return cg.interpolate(HOME, WORK, WALLED if wall else OPEN, cg.CTMC(q=_Q, duration=duration))


def under_way(result: Interpolation) -> float:
    """The share who are neither at home nor at work at half time."""
    return float(result.at(0.5)[HOME + WORK == 0].sum() / HOME.sum())


def _hops(result: Interpolation) -> float:
    return float(result.traffic().sum() / HOME.sum())


@cache
def _film(wall: bool, duration: float) -> Film:
    panels = {
        "The paper's rules" + ", through the wall" * wall: Worked(solved(False, 1), colour=MUTED),
        "Your rules": Worked(solved(wall, duration)),
    }
    return Film.of((HOME, WORK), WALLED if wall else OPEN, panels, 400, MEDIUM_DOTS)


def scene(wall: bool, duration: float, dark: bool) -> Exhibit:
    paper, yours = solved(False, 1), solved(wall, duration)
    changes = []
    if wall:
        changes.append(f"a trip takes **{_hops(yours):.0f} hops**, not {_hops(paper):.0f}")
    if duration < 1:
        now, before = (percent(round(under_way(result), 2)) for result in (yours, paper))
        changes.append(f"**{now}** are on the way at half time, not {before}")
    notice = (
        "These are the paper's rules, so the two films agree. Add a wall, or shorten the trips."
    )
    if changes:
        notice = f"Both films fit the counts exactly. By your rules {', and '.join(changes)}."
    return Exhibit(notice, film=_film(wall, duration))


def _run() -> Outcome:
    share = under_way(solved(True, 0.1))
    evidence = f"{percent(round(share, 2))} are on the way."
    return Outcome(
        np.abs(share - np.array([1, 0.5, 0.1])), evidence, {"wall": True, "duration": 0.1}
    )


EXERCISE = Exercise(
    "Let each trip take a tenth of the time. How many are on the way at half time?",
    {
        "Nearly all": "That is so only if every trip takes the whole time, as in the paper. Short "
        "trips start at different moments.",
        "About half": "About half have left home, but most of those have already arrived.",
        "About one in ten": "Departures are spread evenly, and each is on the way for a tenth of "
        "the time. The rest have yet to leave, or have arrived.",
    },
    _run,
)

STEP = LessonStep(
    tab="Walls and trips",
    title="The same counts, and another story",
    intro=(
        "A simulated crowd is counted at home, and later at work. The counts fix only the ends. "
        "All between follows from the **generator** Q, which says where people can hop, and from "
        "how long a trip takes. Choosing these is what a CGM offers."
    ),
    formulas=(
        r"Q_{ij} = 0 \ \text{ across a wall}",
        r"c_t^{(d)} = \mathbb{E}_s\, c_{\,\mathrm{clip}((t - s)/d,\ 0,\ 1)}, \quad "
        r"s \sim U(0,\ 1 - d)",
    ),
    symbols=(
        "Each person leaves at a time $s$, and follows the paper's bridge $c$ in the time $d$. "
        "That changes when people travel, but not who goes where or by which way. In Python: "
        "`space.with_barriers(wall)` and `CTMC(duration=0.1)`."
    ),
    controls=controls,
    scene=scene,
    exercise=EXERCISE,
)
