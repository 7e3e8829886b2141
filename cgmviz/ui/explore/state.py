"""What Explore remembers for one browser session, on this page and off it."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from cgmviz.ui.datasets import Dataset
from cgmviz.ui.explore.settings import PARAMETERS, Settings, from_params
from cgmviz.ui.history import last_return
from cgmviz.ui.player.state import player_state

PLAYER = "explore-player"
_STATE = "explore.state"
# Streamlit forgets a widget when its page is left, so this one's absence means an arrival.
PANEL_PICKER = "explore.panel"


@dataclass
class State:
    """`start` is how the data opens, and `source` names that data.

    `editing` is the panel whose controls are wanted, and `drawn` the one whose controls the browser
    has. `returned` is the last return to this page by Back or Forward.
    """

    settings: Settings = field(default_factory=Settings)
    start: Settings = field(default_factory=Settings)
    editing: int = 0
    drawn: int = 0
    source: Hashable = None
    returned: str | None = None
    notices: list[str] = field(default_factory=list)

    def change(self, **settings: Any) -> None:
        """Change some settings, as the user has. Notices about the link are then out of date."""
        self.settings, self.notices = replace(self.settings, **settings), []


def session_state() -> State:
    """This browser session's state. Streamlit stops a superseded run here."""
    state: State = st.session_state.setdefault(_STATE, State())
    return state


def state_for(dataset: Dataset) -> State:
    """The state, with the settings of the link that led here, or fitted to new data."""
    state = session_state()
    source = (dataset.key, dataset.title, tuple(dataset.data.times))
    arrived = PANEL_PICKER not in st.session_state
    returned = last_return("explore")
    linked = (arrived and any(map(st.query_params.get, PARAMETERS))) or returned != state.returned
    start = Settings.opening(dataset.sample, bool(dataset.data.space.network.outside))
    if not linked and source == state.source:
        if state.settings.methods == state.start.methods != start.methods:
            state.change(methods=start.methods)
        state.start = start
        return state
    if linked:
        state.settings, state.notices = from_params(st.query_params.to_dict(), dataset.data, start)
    else:
        # Having tried short trips is no reason to miss the panels that suit the new data.
        opening = state.start.methods, state.start.with_durations(short=True)
        untouched = state.settings.methods in opening
        methods = start.methods if untouched else state.settings.methods
        display = replace(
            state.settings.display, scale=None, cell=None, region=None, frame=None, map=None
        )
        state.settings, state.notices = replace(start, methods=methods, display=display), []
    state.start, state.source, state.returned = start, source, returned
    player_state(PLAYER).replace_display(state.settings.display)
    return state


def drop_own_params() -> None:
    """Call when the data has gone, so that its settings are not later taken for a link."""
    if PANEL_PICKER in st.session_state:
        params = st.query_params.to_dict()
        st.query_params.from_dict({k: v for k, v in params.items() if k not in PARAMETERS})
