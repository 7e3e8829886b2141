"""The player as a Streamlit component. assets/player/connection.js is its other half."""

import json
import struct
from dataclasses import replace
from functools import cache
from typing import Any

import streamlit as st

from cgmviz.ui.explore.settings import PARAMETERS
from cgmviz.ui.explore.state import State
from cgmviz.viz.player.payload import pack
from cgmviz.viz.player.script import player_file, player_script
from cgmviz.viz.scene import Display, Scene

_KEY = "explore-player"
_SCRIPT = "script"
_REMEMBERED_STREAMS = 500


def take_request(state: State) -> dict[str, Any]:
    """Apply what the browser has asked since the last run, and return it."""
    request: dict[str, Any] = (st.session_state.get(_KEY) or {}).get("request") or {}
    if not request or request["serial"] == state.served:
        return {}
    state.served = request["serial"]
    if request.get("restart"):
        state.sent.clear()
    state.playhead = int(request.get("playhead") or 0)
    state.sent.update(request.get("held", {}))
    if request.get("edition") == state.edition and (shown := request.get("display")):
        lists = {name: tuple(shown[name]) for name in ("map", "region") if shown[name]}
        display = Display(**shown | lists)
        state.settings = replace(state.settings, display=display)
    return request


def show_player(state: State, scene: Scene, can_coarsen: bool) -> None:
    """Send the scene, with only those parts that the browser lacks."""
    script = b"" if _SCRIPT in state.sent else _library()
    state.updates += 1
    state.awaited = [task for task in state.tasks.values() if task.pending]
    sent = state.sent | {_SCRIPT: 1}
    payload = pack(
        scene,
        sent,
        live=True,
        update=state.updates,
        edition=state.edition,
        session=state.client,
        granted=state.granted,
        busy=bool(state.awaited) or _more_due(scene),
        canCoarsen=can_coarsen,
        canHide=len(scene.span.data.times) > 2,
        params=dict.fromkeys(PARAMETERS) | state.settings.to_params(scene.span.fill_gaps),
    )
    data = struct.pack("<I", len(script)) + script + payload
    player = st.components.v2.component("cgmviz_player", js=player_file("streamlit.js"))
    player(key=_KEY, data=data, on_request_change=lambda: None)
    # A forgotten stream is merely sent again.
    state.sent = sent if len(sent) < _REMEMBERED_STREAMS else {_SCRIPT: 1}


def _more_due(scene: Scene) -> bool:
    """Whether a panel has ended since its arrows, dots and band were asked for."""
    display, done = scene.display, [panel for panel in scene.panels if panel.done and panel.method]
    clicked = display.cell in scene.span.data.space.ids
    flows = display.flows or clicked
    banded = scene.span.has_bands and (clicked or scene.show == "uncertainty")
    with_arrows = [moves.panel for moves in scene.moves]
    with_dots = [people.panel_key for people in scene.people if people.whole]
    return any(
        (flows and panel.has_flows and panel not in with_arrows)
        or (display.people and panel.key not in with_dots)
        or (banded and not scene.band_of(panel))
        for panel in done
    )


@cache
def _library() -> bytes:
    styles = f"export const STYLES = {json.dumps(player_file('player.css'))};"
    return f"{player_script('connection.js')}\n{styles}".encode()
