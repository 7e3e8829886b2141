"""Step 7: draw two histograms and see what every method makes of them."""

import textwrap
from functools import lru_cache
from typing import Any

import numpy as np
import streamlit as st

import cgmviz as cg
from cgmviz.arrays import Floats
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.methods.base import Method
from cgmviz.methods.registry import METHODS
from cgmviz.paths import ASSETS
from cgmviz.text import escape_html
from cgmviz.ui.learn.figures import bars, chart
from cgmviz.ui.learn.step import SETTINGS, Exhibit, LessonStep
from cgmviz.viz.labels import percent
from cgmviz.viz.plotly.pair_colours import END, START

Counts = tuple[int, ...]

FIRST: dict[str, Counts] = {
    "a": (10, 40, 80, 100, 80, 40, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
    "b": (0, 0, 0, 0, 0, 0, 0, 0, 20, 60, 20, 0, 0, 0, 0, 20, 60, 100, 60, 20),
}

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
        SETTINGS.write(name, "-".join(map(str, st.session_state[_PAD]["drawing"][name])))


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
    figures = []
    frames: dict[str, Floats] = {}
    for kind in METHODS.values():
        figures.append(figure := chart(kind.name, dark, 130))
        for counts, (_, label, colour) in zip((a, b), _PADS, strict=True):
            figure.add_trace(bars(np.array(counts), label, colour, 0.18, width=1))
        try:
            frames[kind.name] = _series(a, b, kind()).at(t)
        except (cg.InputError, cg.ConvergenceError) as error:
            reason = "<br>".join(map(escape_html, textwrap.wrap(str(error), 36)))
            middle = {"x": len(a) / 2, "y": _TOP / 2, "font": {"size": 12}, "showarrow": False}
            figure.add_annotation(text=reason, **middle)
        else:
            figure.add_trace(bars(frames[kind.name], kind.name, kind.colour))
    tallest = max(_TOP, *(frame.max() for frame in frames.values()))
    for figure in figures:
        figure.update_layout(showlegend=False).update_yaxes(range=(0, 1.05 * tallest), nticks=3)
        figure.update_xaxes(showticklabels=False, range=(0.5, len(a) + 0.5))
    return Exhibit(_notice(frames, t), figures)


def _notice(frames: dict[str, Floats], t: float) -> str:
    chain = frames[cg.CTMC.name]
    gaps = [
        f"**{percent(round(misplaced_share(chain, frames[kind.name]), 3))}** from {kind.name}"
        for kind in (cg.Linear, cg.Barycenter)
        if kind.name in frames
    ]
    return f"The same two counts allow many stories: at t = {t:g} the CTMC is {' and '.join(gaps)}."


STEP = LessonStep(
    tab="Your turn",
    title="Draw two crowds, and ask every method",
    intro=(
        "Drag across each box to draw. Or press Tab to reach one, then ← → to choose a cell and "
        "↑ ↓ to fill it. Try a crowd that splits, or two that swap sizes."
    ),
    formulas=(
        r"c_t^{\text{Linear}} = (1-t)\, a + t\, b",
        r"\text{gap}(c, c') = \frac{1}{2F} \sum_i \lvert c_i - c'_i \rvert",
    ),
    symbols=(
        "Your drawings are the pale bars, and each method has its default settings. A gap is the "
        "share of people placed in different cells. Unequal totals are blended in a straight line. "
        "With no longer series to learn from, PCHIP is Linear and Auto takes its default. Two "
        "counts cannot say who is right: the Compare page tests that."
    ),
    controls=controls,
    scene=scene,
    board=board,
)
