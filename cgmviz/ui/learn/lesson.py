"""Lays out the step that the address names, and the way to the others."""

import streamlit as st

from cgmviz.paths import ASSETS
from cgmviz.ui.charts import is_dark, show_chart
from cgmviz.ui.learn import (
    algorithms,
    bridge,
    chain,
    drawing,
    generator,
    line,
    moving_mass,
    noise,
    walkers,
)
from cgmviz.ui.learn.exercise import show_exercise
from cgmviz.ui.learn.step import SETTINGS, Exhibit, LessonStep

# Teachers' links name steps by these keys, so a step keeps its key wherever it stands.
STEPS = {
    "1": moving_mass.STEP,
    "2": walkers.STEP,
    "2b": bridge.STEP,
    "3": line.STEP,
    "4": algorithms.STEP,
    "5": noise.STEP,
    "6": chain.STEP,
    "walls": generator.STEP,
    "7": drawing.STEP,
}

# Formulas side by side share a baseline if they are equally tall.
_STRUT = r"\rule[-1.45em]{0pt}{3.1em}"


def show_lesson() -> None:
    st.html(ASSETS / "learn.css")
    name = _navigation()
    _show(name, STEPS[name])


def _navigation() -> str:
    with st.container(horizontal=True, vertical_alignment="center", key="learn-navigation"):
        tabs = {name: step.tab for name, step in STEPS.items()}
        look = {"required": True, "label_visibility": "collapsed"}
        name = SETTINGS.pick(st.segmented_control, "step", "Step", tabs, "1", **look)
        st.space("stretch")
        order = [None, *STEPS, None]
        before, _, after = order[order.index(name) - 1 :][:3]
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            _presenter()
            for label, other, kind in (("Back", before, "secondary"), ("Next", after, "primary")):
                st.button(
                    label,
                    key=f"learn-{label}",
                    type=kind,  # type: ignore[arg-type]
                    disabled=other is None,
                    on_click=SETTINGS.write,
                    args=("step", other),
                )
    return name


def _presenter() -> None:
    parts = ASSETS / "presenter"
    st.components.v2.component(
        "cgmviz_presenter",
        js=(parts / "presenter.js").read_text(encoding="utf-8"),
        css=(parts / "presenter.css").read_text(encoding="utf-8"),
    )(key="learn-presenter", width="content")


def _show(name: str, step: LessonStep) -> None:
    st.title(step.title, anchor=False)
    st.markdown(step.intro)
    drawn = step.board()
    left, right = st.columns([2, 3], gap="medium", vertical_alignment="center")
    with left, st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        settings = step.controls()
    exhibit = step.scene(**drawn, **settings, dark=is_dark())
    right.info(exhibit.notice, icon=":material/visibility:")
    with st.container(gap=None):
        _pictures(exhibit, name)
        with st.container(horizontal=True, horizontal_alignment="center", key="learn-formulas"):
            for formula in step.formulas:
                st.latex(_STRUT + formula, width="content")
        _footnote(step, exhibit)
    if exhibit.more:
        st.info(exhibit.more.notice, icon=":material/visibility:")
        _pictures(exhibit.more, f"{name}-more")
    show_exercise(step.exercise, f"learn-exercise{name}", SETTINGS, **drawn)


def _pictures(exhibit: Exhibit, name: str) -> None:
    if exhibit.film:
        exhibit.film.show(f"learn-film{name}")
    # Each chart is a figure of its own, so that a narrow page can put them one below another.
    with st.container(horizontal=True, key=f"learn-figure{name}"):
        for index, figure in enumerate(exhibit.figures):
            title = figure.layout.title.text.replace("<br>", ": ")
            show_chart(figure, key=f"learn-chart{name}-{index}", alt=title)


def _footnote(step: LessonStep, exhibit: Exhibit) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(step.symbols)
        if exhibit.explore:
            st.page_link(
                "pages/explore.py",
                label="Play it in Explore",
                icon=":material/play_circle:",
                query_params=dict(exhibit.explore),
            )
