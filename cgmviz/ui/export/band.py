"""The low and high of an export. They can take long, so they are worked out in the background."""

import uuid

import streamlit as st

from cgmviz.ui.jobs import JOBS
from cgmviz.ui.polling import poll
from cgmviz.viz.scene import Display
from cgmviz.viz.scene.band import LEVEL, Band
from cgmviz.viz.scene.panel import Panel

_CLIENT, _HELD = "export.band.client", "export.band.held"
_POLL_SECONDS = 0.5


def band_control(panel: Panel) -> tuple[Band | None, str | None]:
    """Draw the switch. Returns the band if it is wanted and done, or else why files must wait."""
    unfit = Display("uncertainty").obstacle(panel.span)
    help = f"Add the ends of a band that holds {LEVEL:.0%} of true counts."
    wanted = st.toggle("With low and high", help=unfit or help, disabled=bool(unfit))
    band = _claim(panel if wanted and not unfit and panel.done else None)
    if band is None or band.done:
        return band, None
    if band.failure:
        return None, f"{band.failure} Switch off low and high to save the counts alone."
    poll(lambda: _progress(panel), _ended, _POLL_SECONDS)
    return None, "These are ready when low and high are."


def _ended() -> bool:
    return not any(band.pending for band in st.session_state.get(_HELD, {}).values())


def _progress(panel: Panel) -> None:
    if band := _claim(panel):
        text = "Working out low and high. Switch them off to cancel."
        st.progress(min(band.fraction, 1.0), text)


def _claim(panel: Panel | None) -> Band | None:
    """The band of `panel`, started if need be. Work on any other is given up."""
    client = st.session_state.setdefault(_CLIENT, uuid.uuid4().hex)
    wanted = Band.wanted(panel) if panel else {}
    held = st.session_state[_HELD] = JOBS.claim(client, wanted, st.session_state.get(_HELD, {}))
    return next(iter(held.values()), None)
