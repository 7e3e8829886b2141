"""Work that a page waits for: remembered, with a progress bar once it takes a while."""

import time
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st

from cgmviz import progress
from cgmviz.ui.cache import ByteCache

_Value = TypeVar("_Value")

_RESULTS: ByteCache[Any] = ByteCache(150 * 2**20)
_TICK_SECONDS = 0.4


def remembered(key: Hashable, label: str, work: Callable[[], _Value]) -> _Value:
    """The result of `work`. All sessions share it, so `key` must name the work's content."""
    result: _Value | None = _RESULTS.get(key)
    # The slot is there on every run, so that the elements after it keep their places.
    bar, shown = st.empty(), time.monotonic()

    def show(done: float) -> None:
        nonlocal shown
        # Drawing is also where Streamlit stops a run whose settings have changed.
        if time.monotonic() - shown > _TICK_SECONDS:
            bar.progress(done, label)
            shown = time.monotonic()

    if result is None:
        try:
            with progress.watching(show):
                result = work()
        finally:
            bar.empty()
        _RESULTS.put(key, result)
    return result
