"""What Explore remembers for one browser session, on this page and off it."""

import uuid
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from cgmviz.ui.datasets import Dataset
from cgmviz.ui.explore.settings import PARAMETERS, Settings, from_params
from cgmviz.viz.task import Task

_STATE = "explore.state"
# Streamlit forgets a widget when its page is left, so this one's absence means an arrival.
PANEL_PICKER = "explore.panel"


@dataclass
class State:
    """`start` is how the data opens, and `editing` the panel whose controls are on show.

    `edition` rises when the settings are replaced, which makes the player take them up. `sent`
    counts the parts of each stream that the browser has, and `served` is the number of its last
    request. `tasks` are those on show, and `awaited` those that the browser last saw pending.
    """

    settings: Settings = field(default_factory=Settings)
    start: Settings = field(default_factory=Settings)
    editing: int = 0
    edition: int = 0
    source: Hashable = None
    notices: list[str] = field(default_factory=list)
    client: str = field(default_factory=lambda: uuid.uuid4().hex)
    tasks: dict[Hashable, Any] = field(default_factory=dict)
    awaited: list[Task] = field(default_factory=list)
    sent: dict[str, int] = field(default_factory=dict)
    served: int | None = None
    updates: int = 0

    def change(self, **settings: Any) -> None:
        """Change some settings, as the user has. Notices about the link are then out of date."""
        self.settings, self.notices = replace(self.settings, **settings), []


def session_state() -> State:
    """This browser session's state. Streamlit stops a superseded run here."""
    if _STATE not in st.session_state:
        st.session_state[_STATE] = State()
    state: State = st.session_state[_STATE]
    return state


def state_for(dataset: Dataset) -> State:
    """The state, with the settings of the link that led here, or fitted to new data."""
    state = session_state()
    source = (dataset.key, dataset.title, tuple(dataset.data.times))
    linked = PANEL_PICKER not in st.session_state and any(map(st.query_params.get, PARAMETERS))
    if not linked and source == state.source:
        return state
    start = Settings.for_sample(dataset.sample)
    if linked:
        state.settings, state.notices = from_params(st.query_params.to_dict(), dataset.data, start)
    else:
        untouched = state.settings.methods == state.start.methods
        methods = start.methods if untouched else state.settings.methods
        display = replace(state.settings.display, scale=None, cell=None, frame=None, map=None)
        state.change(methods=methods, pair=start.pair, every=1, display=display)
    state.start, state.source = start, source
    state.edition += 1
    return state


def drop_own_params() -> None:
    """Call when the data has gone, so that its settings are not later taken for a link."""
    if PANEL_PICKER in st.session_state:
        params = st.query_params.to_dict()
        st.query_params.from_dict({k: v for k, v in params.items() if k not in PARAMETERS})
