"""Lays out the step that the address names, and the way to the others."""

import streamlit as st

from cgmviz.paths import ASSETS
from cgmviz.ui.charts import is_dark, show_chart
from cgmviz.ui.learn import algorithms, chain, drawing, line, moving_mass, noise, walkers
from cgmviz.ui.learn.step import SETTINGS, Scene, Step

STEPS = {
    number: module.STEP
    for number, module in enumerate(
        (moving_mass, walkers, line, algorithms, noise, chain, drawing), 1
    )
}

# Formulas side by side share a baseline if they are equally tall.
_STRUT = r"\rule[-1.45em]{0pt}{3.1em}"


def show_lesson() -> None:
    st.html(ASSETS / "learn.css")
    number = _navigation()
    _show(number, STEPS[number])


def _navigation() -> int:
    with st.container(horizontal=True, vertical_alignment="center"):
        tabs = {number: f"{number} {step.tab}" for number, step in STEPS.items()}
        look = {"required": True, "label_visibility": "collapsed"}
        number = SETTINGS.pick(st.segmented_control, "step", "Step", tabs, 1, **look)
        st.space("stretch")
        for label, other, key in (("Back", number - 1, "PageUp"), ("Next", number + 1, "PageDown")):
            st.button(
                label,
                key=f"learn-{label}",
                type="primary" if other > number else "secondary",
                disabled=other not in STEPS,
                on_click=SETTINGS.write,
                args=("step", other),
                shortcut=key,
            )
    return number


def _show(number: int, step: Step) -> None:
    st.title(step.title, anchor=False)
    st.markdown(step.intro)
    drawn = step.board()
    left, right = st.columns([2, 3], gap="medium", vertical_alignment="center")
    with left, st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        settings = step.controls()
    scene = step.scene(**drawn, **settings, dark=is_dark())
    right.info(scene.notice, icon=":material/visibility:")
    with st.container(gap=None):
        if scene.figure is not None:
            show_chart(scene.figure, key=f"learn-figure{number}", alt=scene.notice.replace("*", ""))
        with st.container(horizontal=True, horizontal_alignment="center", key="learn-formulas"):
            for formula in step.formulas:
                st.latex(_STRUT + formula, width="content")
        _footnote(step, scene)


def _footnote(step: Step, scene: Scene) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(step.symbols)
        if scene.explore:
            st.page_link(
                "pages/explore.py",
                label="Play it in Explore",
                icon=":material/play_circle:",
                query_params=dict(scene.explore),
            )
