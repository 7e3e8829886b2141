"""Widgets whose value is kept elsewhere."""

from collections.abc import Callable
from typing import Any

import streamlit as st


def held(key: str, value: Any, store: Callable[[Any], None]) -> dict[str, Any]:
    """The keywords that make a widget show `value`, and hand a user's change to `store`."""
    # Setting it only when it differs leaves a slider alone while it is being dragged.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: store(st.session_state[key])}
