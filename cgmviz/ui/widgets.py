"""Widgets whose value is kept elsewhere."""

import inspect
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

Draw = Callable[..., Any]


def held(draw: Draw, key: str, value: Any, store: Callable[[Any], None]) -> Draw:
    """The widget `draw`, made to show `value` and to hand a user's change to `store`."""
    replaced, touched = st.session_state.get(key, value), f"touched.{key}" in st.session_state
    # Setting it only when it differs leaves a slider alone while it is being dragged.
    if key not in st.session_state or replaced != value:
        st.session_state[key] = value

    def changed() -> None:
        new = st.session_state[key]
        # A fragment's request carries every widget as the browser last saw it. If that was
        # before this widget was set or removed, Streamlit takes the old value for a change.
        echo = _only_a_fragment_runs() and new in (value, replaced, value if touched else None)
        # For an option that has gone since, it gives the label.
        gone = isinstance(new, str) and isinstance(value, int | float)
        if not (echo or gone):
            st.session_state[f"touched.{key}"] = True
            store(new)

    def widget(label: str, *arguments: Any, **keywords: Any) -> None:
        # A new widget holds its default for a moment, and a request sent then would carry that.
        start = _default(draw, value, keywords.get("options", arguments[0] if arguments else ()))
        # A box whose default must be blank is told its value until the user changes it, since the
        # browser may miss a run that is cut short.
        if keywords.get("value", value) != value and not touched:
            st.session_state[key] = value
        draw(label, *arguments, key=key, on_change=changed, **start | keywords)

    return widget


def _default(draw: Draw, value: Any, options: Iterable[Any]) -> dict[str, Any]:
    """The keyword that makes `value` this widget's default."""
    keyword = _default_keyword(draw)
    if keyword == "index":
        return {"index": next((at for at, one in enumerate(options) if one == value), None)}
    return {keyword: value}


@cache
def _default_keyword(draw: Draw) -> str:
    takes = inspect.signature(draw).parameters
    return next(keyword for keyword in ("index", "default", "value") if keyword in takes)


def _only_a_fragment_runs() -> bool:
    context = get_script_run_ctx()
    return bool(context and context.fragment_ids_this_run)
