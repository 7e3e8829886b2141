"""Starts the page's tasks, shows their progress, and lets the user stop them."""

import uuid
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from cgmviz.ui.jobs import JOBS
from cgmviz.ui.polling import poll
from cgmviz.viz.task import Task

Wanted = Mapping[Hashable, Callable[[], Task]]

_STATE = "compare.run"
_POLL_SECONDS = 0.7
# The baselines end within this time, so the page does not open empty.
_GRACE_SECONDS = 0.3


@dataclass
class _Run:
    """`cancelled` holds the keys of the work that the user stopped. Other work starts afresh."""

    client: str = field(default_factory=lambda: uuid.uuid4().hex)
    tasks: dict[Hashable, Any] = field(default_factory=dict)
    cancelled: frozenset[Hashable] | None = None

    def claim(self, wanted: Wanted) -> None:
        if self.cancelled != frozenset(wanted):
            self.tasks, self.cancelled = JOBS.claim(self.client, wanted, self.tasks), None

    def cancel(self) -> None:
        JOBS.claim(self.client, {}, {})
        self.cancelled = frozenset(self.tasks)

    def resume(self) -> None:
        self.cancelled = None

    def ended(self) -> dict[Hashable, Any]:
        return {key: task for key, task in self.tasks.items() if not task.pending}

    def changed_since(self, shown: int) -> bool:
        return self.cancelled is not None or len(self.ended()) != shown


def run(wanted: Wanted) -> dict[Hashable, Any]:
    """The tasks that have ended so far. The page runs again whenever another does."""
    state: _Run = st.session_state.setdefault(_STATE, _Run())
    before = state.tasks
    state.claim(wanted)
    JOBS.wait([task for key, task in state.tasks.items() if key not in before], _GRACE_SECONDS)
    ended = state.ended()
    if len(ended) == len(wanted):
        return ended
    if state.cancelled is None:
        draw = partial(_progress, state, wanted, len(ended))
        poll(draw, partial(state.changed_since, len(ended)), _POLL_SECONDS)
        return ended
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"Cancelled with {len(ended)} of {len(wanted)} runs finished.", width="stretch")
        st.button(
            "Resume",
            icon=":material/play_arrow:",
            help="Go on with the runs that did not finish.",
            on_click=state.resume,
        )
    return ended


def _progress(state: _Run, wanted: Wanted, shown: int) -> None:
    state.claim(wanted)
    done = sum(task.fraction if task.pending else 1 for task in state.tasks.values()) / len(wanted)
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        st.progress(min(done, 1.0), f"{shown} of {len(wanted)} runs finished")
        help = "Stop the work. What has finished stays on show."
        st.button("Cancel", icon=":material/stop:", help=help, on_click=state.cancel)
