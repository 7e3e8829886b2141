"""The browser's Back and Forward buttons. assets/frame/history.js is the other half."""

import streamlit as st

from cgmviz.paths import ASSETS

# The browser puts a new number in this parameter each time that it returns to an address.
_RETURNED = "returned"
_MEMORY = ".memory"


def follow_history(page: str) -> None:
    """Call at the top of every page, with its name in lower case.

    On a return, session state whose key ends in `.memory` is dropped, so that controls which keep
    their values there start over from the address.
    """
    number = st.query_params.pop(_RETURNED, None)
    # Requests repeat the parameter until the browser has seen it removed.
    if number not in (None, last_return(page)):
        st.session_state[f"history.{page}"] = number
        for key in [key for key in st.session_state if str(key).endswith(_MEMORY)]:
            del st.session_state[key]
    script = (ASSETS / "frame" / "history.js").read_text(encoding="utf-8")
    st.components.v2.component("cgmviz_history", js=script)(key="frame-history", data=_RETURNED)


def last_return(page: str) -> str | None:
    """A value that changes whenever Back or Forward leads to `page`. The address then decides."""
    return st.session_state.get(f"history.{page}")
