"""What the server remembers about one player in one browser session."""

import uuid
from dataclasses import dataclass, field

import streamlit as st

from cgmviz.ui.work import Work
from cgmviz.viz.scene import Display
from cgmviz.viz.task import Task


@dataclass
class PlayerState:
    """The server's half of a player.

    Attributes
    ----------
    display : Display
        The settings last made in the player, or given to it.
    edition : int
        Rises when the server replaces `display`, which makes the player take it up.
    aspect : float
        The width of a map on the screen, over its height.
    playhead : int
        The interval being watched, which is solved first.
    session : str
        Tells the browser when the server has lost this state.
    work : Work
        The tasks on show.
    awaited : list of Task
        The tasks that were pending in the last update.
    sent : dict
        How many parts of each stream the browser has.
    served, granted, updates : int
        The numbers of the last request, of the last wish that was met, and of the last update.
    """

    display: Display = field(default_factory=Display)
    edition: int = 0
    aspect: float = 1.0
    playhead: int = 0
    session: str = field(default_factory=lambda: uuid.uuid4().hex)
    work: Work = field(default_factory=Work)
    awaited: list[Task] = field(default_factory=list)
    sent: dict[str, int] = field(default_factory=dict)
    served: int | None = None
    granted: int = 0
    updates: int = 0

    def replace_display(self, display: Display) -> None:
        self.display = display
        self.edition += 1


def player_state(key: str) -> PlayerState:
    """The state of the player with this key. Streamlit stops a superseded run here."""
    if (name := f"{key}.state") not in st.session_state:
        st.session_state[name] = PlayerState()
    state: PlayerState = st.session_state[name]
    return state
