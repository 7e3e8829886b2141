"""Draw two histograms, and see what four methods make of them."""

from functools import lru_cache
from typing import Any

import numpy as np
import streamlit as st

import cgmviz as cg
from cgmviz.arrays import Floats
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.methods.base import Method
from cgmviz.paths import ASSETS
from cgmviz.ui.learn.exercise import Exercise, Outcome
from cgmviz.ui.learn.figures import bars, chart
from cgmviz.ui.learn.step import SETTINGS, Exhibit, LessonStep
from cgmviz.viz.labels import percent
from cgmviz.viz.plotly.pair_colours import END, START

Counts = tuple[int, ...]

FIRST: dict[str, Counts] = {
    "a": (10, 40, 80, 100, 80, 40, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
    "b": (0, 0, 0, 0, 0, 0, 0, 0, 20, 60, 20, 0, 0, 0, 0, 20, 60, 100, 60, 20),
}

METHODS = (cg.CTMC(), cg.Barycenter(), cg.Displacement(), cg.Linear())

_TOP = 100
_SPACE = cg.Space.grid(1, len(FIRST["a"]))
_PADS = (("a", "Start a", START), ("b", "End b", END))
_PAD = "learn-pad"


def board() -> dict[str, Any]:
    drawing = {name: SETTINGS.read(name, parse_drawing, FIRST[name]) for name in FIRST}
    pad = st.components.v2.component(
        "cgmviz_drawing",
        js=(ASSETS / "drawing" / "pad.js").read_text(encoding="utf-8"),
        css=(ASSETS / "drawing" / "pad.css").read_text(encoding="utf-8"),
    )
    pads = [
        {"name": name, "label": label, "colour": colour, "counts": drawing[name]}
        for name, label, colour in _PADS
    ]
    pad(key=_PAD, data={"top": _TOP, "pads": pads}, on_drawing_change=_keep_drawing)
    return dict(drawing)


def parse_drawing(text: str) -> Counts:
    """A histogram as the address holds it: whole numbers between hyphens."""
    words, allowed = text.split("-"), set(map(str, range(_TOP + 1)))
    if len(words) != _SPACE.size or not allowed.issuperset(words):
        raise cg.InputError(
            f"It must be {_SPACE.size} whole numbers from 0 to {_TOP} with hyphens between them, "
            f"but is “{text[:40]}”."
        )
    return tuple(map(int, words))


def _keep_drawing() -> None:
    for name in FIRST:
        SETTINGS.write(name, _text(st.session_state[_PAD]["drawing"][name]))


def _text(counts: Counts) -> str:
    return "-".join(map(str, counts))


def controls() -> dict[str, Any]:
    about = "0 is the moment of the first drawing, and 1 that of the second."
    return {"t": SETTINGS.slide("t", "Time t", [k / 20 for k in range(21)], 0.5, help=about)}


@lru_cache(maxsize=64)
def _series(a: Counts, b: Counts, method: Method) -> Any:
    return cg.reconstruct(cg.Snapshots([a, b], [0, 1], _SPACE), method)


def scene(a: Counts, b: Counts, t: float, dark: bool) -> Exhibit:
    if not (any(a) and any(b)):
        empty = "End b" if any(a) else "Start a"
        return Exhibit(f"**{empty}** is empty: drag across it to draw some people.")
    frames = {method.name: _series(a, b, method).at(t) for method in METHODS}
    tallest = max(_TOP, *(frame.max() for frame in frames.values()))
    figures = []
    for method in METHODS:
        figures.append(figure := chart(method.name, dark, 190))
        for counts, (_, label, colour) in zip((a, b), _PADS, strict=True):
            figure.add_trace(bars(np.array(counts), label, colour, 0.18, width=1))
        figure.add_trace(bars(frames[method.name], method.name, method.colour))
        figure.update_layout(showlegend=False).update_yaxes(range=(0, 1.05 * tallest), nticks=3)
        figure.update_xaxes(showticklabels=False, range=(0.5, len(a) + 0.5))
    return Exhibit(_notice(frames, t), figures)


def _notice(frames: dict[str, Floats], t: float) -> str:
    (_, chain), *others = frames.items()
    apart = {name: round(misplaced_share(chain, frame), 3) for name, frame in others}
    if not any(apart.values()):
        return f"At t = {t:g} all four methods put people in the same cells."
    *first, last = (f"**{percent(share)}** from {name}" for name, share in apart.items())
    return (
        f"The same two counts allow many stories: at t = {t:g} the CTMC is {', '.join(first)} and "
        f"{last}."
    )


def _run(a: Counts, b: Counts) -> Outcome:
    if not (any(a) and any(b)):
        raise cg.InputError("Draw some people in both boxes first.")
    swapped = _series(b, a, cg.CTMC()).at(0.25)
    early, late = (misplaced_share(swapped, _series(a, b, cg.CTMC()).at(t)) for t in (0.25, 0.75))
    evidence = (
        f"The new picture is {percent(round(early, 3))} from the old one at t = 0.25, and "
        f"{percent(round(late, 3))} from the old one at 0.75."
    )
    # "Neither" is right if both others are off by more than the solver's tolerance.
    errors = round(early, 4), round(late, 4), 5e-5
    return Outcome(errors, evidence, {"a": _text(b), "b": _text(a), "t": 0.25})


EXERCISE = Exercise(
    "Swap your two drawings. What does the CTMC show at t = 0.25?",
    {
        "What it showed at t = 0.25": "At t = 0.25 the crowd is near its start, so this holds "
        "only if the two drawings are alike.",
        "What it showed at t = 0.75": "A hop is as likely as the hop back, so the film simply "
        "runs backwards.",
        "Neither: it is a new story": "Free walkers only ever spread out, which gives time a "
        "direction. Held at both ends, with each hop as likely as the hop back, they have none.",
    },
    _run,
)

STEP = LessonStep(
    tab="Your turn",
    title="Draw two crowds, and ask four methods",
    intro=(
        "Drag across each box to draw. Or press Tab to reach one, then ← → to choose a cell and "
        "↑ ↓ to fill it. Try a crowd that splits, or two that swap sizes."
    ),
    formulas=(
        r"c_t^{\text{Linear}} = (1-t)\, a + t\, b",
        r"d(c, c') = \frac{1}{2F} \sum_i \lvert c_i - c'_i \rvert",
    ),
    symbols=(
        "Your drawings are the pale bars, and each method has its default settings. $d$ is the "
        "share of people placed in different cells. Unequal totals are blended in a straight line. "
        "Two counts cannot say who is right: Compare tests that. Draw does this on a map."
    ),
    controls=controls,
    scene=scene,
    exercise=EXERCISE,
    board=board,
)
