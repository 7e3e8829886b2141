"""What Explore remembers for one browser session, on this page and off it."""

import uuid
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from cgmviz.ui.datasets import Dataset
from cgmviz.ui.explore.settings import PARAMETERS, Settings, from_params
from cgmviz.ui.history import last_return
from cgmviz.ui.method_controls import suited
from cgmviz.viz.task import Task

_STATE = "explore.state"
# Streamlit forgets a widget when its page is left, so this one's absence means an arrival.
PANEL_PICKER = "explore.panel"


@dataclass
class State:
    """`start` is how the data opens, and `editing` the panel whose controls are on show.

    `edition` rises when the settings are replaced, which makes the player take them up. `sent`
    counts the parts of each stream that the browser has. `served` is the number of its last
    request, and `granted` that of its last wish. `tasks` are those on show, and `awaited` those
    that the browser last saw pending. `paused` holds those that the user has stopped, and
    `playhead` is the interval being watched.
    """

    settings: Settings = field(default_factory=Settings)
    start: Settings = field(default_factory=Settings)
    editing: int = 0
    edition: int = 0
    source: Hashable = None
    returned: str | None = None
    notices: list[str] = field(default_factory=list)
    client: str = field(default_factory=lambda: uuid.uuid4().hex)
    tasks: dict[Any, Any] = field(default_factory=dict)
    paused: dict[Any, Any] = field(default_factory=dict)
    playhead: int = 0
    awaited: list[Task] = field(default_factory=list)
    sent: dict[str, int] = field(default_factory=dict)
    served: int | None = None
    granted: int = 0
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
    arrived = PANEL_PICKER not in st.session_state
    returned = last_return("explore")
    linked = (arrived and any(map(st.query_params.get, PARAMETERS))) or returned != state.returned
    if not linked and source == state.source:
        return state
    start = Settings.for_sample(dataset.sample)
    seen = start.seen(dataset.data)
    start = replace(start, methods=tuple(one and suited(one, seen) for one in start.methods))
    if linked:
        params = st.query_params.to_dict()
        # Links that set a view of the lake but no panels have always stood for the usual three.
        usual = dataset.key == "lake" and not params.keys().isdisjoint(PARAMETERS)
        fallback = Settings.for_sample(dataset.sample, usual)
        state.settings, state.notices = from_params(params, dataset.data, fallback)
    else:
        untouched = state.settings.methods == state.start.methods
        methods = start.methods if untouched else state.settings.methods
        display = replace(
            state.settings.display, scale=None, cell=None, region=None, frame=None, map=None
        )
        state.change(methods=methods, pair=start.pair, every=1, display=display, fill_gaps=True)
    state.start, state.source, state.returned = start, source, returned
    state.edition += 1
    return state


def drop_own_params() -> None:
    """Call when the data has gone, so that its settings are not later taken for a link."""
    if PANEL_PICKER in st.session_state:
        params = st.query_params.to_dict()
        st.query_params.from_dict({k: v for k, v in params.items() if k not in PARAMETERS})
