"""Work that a page waits for, with a progress bar and Cancel once it takes a while."""

import time
import uuid
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st

from cgmviz import progress
from cgmviz.ui.cache import ByteCache

_Value = TypeVar("_Value")

_RESULTS: ByteCache[Any] = ByteCache(150 * 2**20)
_TICK_SECONDS = 0.4
_CANCEL = "waiting.cancel."


def remembered(key: Hashable, label: str, work: Callable[[], _Value]) -> _Value:
    """The result of `work`. All sessions share it, so `key` must name the work's content."""
    result: _Value | None = _RESULTS.get(key)
    if result is None:
        result = awaited(label, work)
        _RESULTS.put(key, result)
    else:
        st.empty()  # In place of the bar, so that the elements after it keep their places.
    return result


def awaited(label: str, work: Callable[[], _Value], at_once: bool = False) -> _Value:
    """The result of `work`, or in the run after a click on Cancel, `progress.Cancelled`.

    `at_once` shows the bar at the first report, for work whose next may be long in coming.
    """
    slot, bar, state = st.empty(), None, st.session_state
    due = 0 if at_once else time.monotonic() + _TICK_SECONDS
    cancelled = any(state[key] for key in state if str(key).startswith(_CANCEL))

    def show(done: float) -> None:
        nonlocal due, bar
        if cancelled:
            raise progress.Cancelled
        if time.monotonic() < due:
            return
        if bar is None:
            row = slot.container(horizontal=True, vertical_alignment="center")
            bar = row.empty()
            row.button("Cancel", key=_CANCEL + uuid.uuid4().hex, icon=":material/stop:")
        # Drawing is also where Streamlit stops a run, after any click or change of a setting.
        bar.progress(done, f"{label}…")
        due = time.monotonic() + _TICK_SECONDS

    try:
        with progress.watching(show):
            return work()
    except progress.Cancelled:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(f"{label} was cancelled.")
            st.button("Start again", key=uuid.uuid4().hex, icon=":material/play_arrow:")
        raise
    finally:
        slot.empty()
