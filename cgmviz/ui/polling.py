"""A part of a page that follows work in the background."""

from collections.abc import Callable

import streamlit as st


def poll(draw: Callable[[], None], outdated: Callable[[], bool], seconds: float) -> None:
    """Call `draw` now and every so many `seconds`. Run the page again once it is `outdated`.

    A button in it must act through `on_click`, since an outdated poll skips `draw`.
    """
    first = True

    @st.fragment(run_every=seconds)
    def refresh() -> None:
        nonlocal first
        # Cutting the page's own run short would lose the values that it has just given its widgets.
        if not first and outdated():
            st.rerun()
        first = False
        draw()

    refresh()
