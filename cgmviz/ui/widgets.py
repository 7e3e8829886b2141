"""Widgets whose value is kept elsewhere."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx


def held(key: str, value: Any, store: Callable[[Any], None]) -> dict[str, Any]:
    """The keywords that make a widget show `value`, and hand a user's change to `store`."""
    replaced = st.session_state.get(key, value)
    # Setting it only when it differs leaves a slider alone while it is being dragged.
    if key not in st.session_state or replaced != value:
        st.session_state[key] = value

    def changed() -> None:
        new = st.session_state[key]
        # A fragment's request carries every widget as the browser last saw it. If that was
        # before this widget was set or removed, Streamlit takes the old value for a change.
        echo = _only_a_fragment_runs() and new in (value, replaced)
        # For an option that has gone since, it gives the label.
        gone = isinstance(new, str) and isinstance(value, int | float)
        if not (echo or gone):
            store(new)

    return {"key": key, "on_change": changed}


def _only_a_fragment_runs() -> bool:
    context = get_script_run_ctx()
    return bool(context and context.fragment_ids_this_run)
