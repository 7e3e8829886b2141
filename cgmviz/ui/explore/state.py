"""What Explore remembers for one browser session, on this page and off it."""

import uuid
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from cgmviz.ui.datasets import Dataset
from cgmviz.ui.explore.settings import PARAMETERS, Settings, from_params

_STATE = "explore.state"
# Streamlit forgets a widget when its page is left, so this one's absence means an arrival.
ARRIVAL_MARK = "explore-panel-count"


@dataclass
class State:
    """`edition` rises when the settings are replaced, which makes widgets and player start anew.

    `sent` counts the parts of each stream that the browser has, and `served` is the number of its
    last request. `tasks` are those on show.
    """

    settings: Settings = field(default_factory=Settings)
    edition: int = 0
    source: Hashable = None
    notices: list[str] = field(default_factory=list)
    client: str = field(default_factory=lambda: uuid.uuid4().hex)
    tasks: dict[Hashable, Any] = field(default_factory=dict)
    sent: dict[str, int] = field(default_factory=dict)
    served: int | None = None
    updates: int = 0


def current_state(dataset: Dataset) -> State:
    """The session's state, with the settings of the link that led here, or fitted to new data."""
    state: State = st.session_state.setdefault(_STATE, State())
    source = (dataset.key, dataset.title, tuple(dataset.data.times))
    arrived = ARRIVAL_MARK not in st.session_state
    state.notices = []
    if arrived and any(name in st.query_params for name in PARAMETERS):
        state.settings, state.notices = from_params(st.query_params.to_dict(), dataset.data)
    elif source != state.source:
        display = replace(state.settings.display, cell=None, frame=None, map=None)
        state.settings = Settings(state.settings.methods, display=display)
    elif not arrived:
        return state
    state.source = source
    state.edition += 1
    return state
