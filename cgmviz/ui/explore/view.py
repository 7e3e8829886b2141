"""The Explore page from top to bottom."""

import streamlit as st

from cgmviz.errors import InputError
from cgmviz.text import escape_markdown
from cgmviz.ui.datasets import Dataset, choose_dataset, coarser, set_size
from cgmviz.ui.explore.component import show_player, take_request
from cgmviz.ui.explore.controls import sidebar_controls
from cgmviz.ui.explore.solving import current_scene
from cgmviz.ui.explore.state import State, current_state
from cgmviz.ui.page import explained
from cgmviz.viz.span import Span


def show_explore() -> None:
    dataset = choose_dataset()
    if dataset is None:
        return
    state = current_state(dataset)
    sidebar_controls(state, dataset.data)
    try:
        span = state.settings.span(dataset.data)
    except InputError as error:
        st.error(escape_markdown(error), icon=":material/error:")
        return
    _stage(state, dataset, span)


@st.fragment
def _stage(state: State, dataset: Dataset, span: Span) -> None:
    with explained():
        request = take_request(state)
        size = coarser(dataset)
        if request.get("coarsen") and size:
            set_size(size)
            st.rerun()
        scene = current_scene(state, span, wait=bool(request))
        st.markdown(f"**{escape_markdown(dataset.title)}**")
        show_player(state, scene, size is not None)
