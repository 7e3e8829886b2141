"""The player as a Streamlit component. assets/player/connection.js is its other half."""

import json
import struct
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

import streamlit as st

from cgmviz.methods.base import Method
from cgmviz.ui.player.solving import current_scene, pause
from cgmviz.ui.player.state import player_state
from cgmviz.ui.wording import spoken
from cgmviz.viz.player.payload import pack
from cgmviz.viz.player.script import player_file, player_script
from cgmviz.viz.scene import Display, Scene
from cgmviz.viz.span import Span

Methods = Sequence[Method | None]

_SCRIPT = "script"
_REMEMBERED_STREAMS = 500


def play_live(
    key: str, span: Span, methods: Methods, titles: Sequence[str] = (), height: str = "420px"
) -> Scene:
    """A compact player of `height`, any CSS length. Returns the scene as far as it is solved.

    Call it in a fragment, which the player runs again for as long as work is pending.
    """
    request = take_request(key)
    scene = current_scene(key, span, methods, polled=bool(request.get("waiting")))
    show_player(key, scene, titles=titles, height=height, compact=True)
    return scene


def take_request(key: str) -> dict[str, Any]:
    """Apply what the browser has reported since the last run, and return its request."""
    state = player_state(key)
    request: dict[str, Any] = (st.session_state.get(key) or {}).get("request") or {}
    if not request or request["serial"] == state.served:
        return {}
    state.served = request["serial"]
    if request.get("restart"):
        state.sent.clear()
    state.playhead = int(request.get("playhead") or 0)
    state.aspect = float(request.get("aspect") or 1)
    state.sent.update(request.get("held", {}))
    if request.get("edition") == state.edition and (shown := request.get("display")):
        lists = {name: tuple(shown[name]) for name in ("map", "region") if shown[name]}
        state.display = Display(**shown | lists)
    return request


def wishes_for_page(
    key: str, request: dict[str, Any], span: Span, methods: Methods
) -> Iterator[dict[str, Any]]:
    """Stop or resume panels as asked, and yield what the player's other buttons ask, once each."""
    state = player_state(key)
    for wish in request.get("wishes", []):
        if wish["number"] <= state.granted:
            continue
        state.granted = wish["number"]
        if wish["wish"] not in ("stop", "resume"):
            yield wish
        elif wish["panel"] < len(methods):
            pause(state, span, methods[wish["panel"]], wish["wish"] == "stop")


def show_player(key: str, scene: Scene, **extra: Any) -> None:
    """Send the scene, with only those parts that the browser lacks. `extra` is as for `pack`."""
    state = player_state(key)
    script = b"" if _SCRIPT in state.sent else _library()
    state.updates += 1
    going = (task for name, task in state.work.tasks.items() if name not in state.work.stopped)
    state.awaited = [task for task in going if task.pending]
    sent = state.sent | {_SCRIPT: 1}
    payload = pack(
        scene,
        sent,
        reword=partial(spoken, space=scene.span.data.space),
        live=True,
        update=state.updates,
        edition=state.edition,
        session=state.session,
        granted=state.granted,
        busy=bool(state.awaited) or _more_due(scene),
        deferring=any(state.work.tasks[name].pending for name in state.work.deferred),
        **extra,
    )
    data = struct.pack("<I", len(script)) + script + payload
    player = st.components.v2.component("cgmviz_player", js=player_file("streamlit.js"))
    player(key=key, data=data, on_request_change=lambda: None)
    # A forgotten stream is merely sent again.
    state.sent = sent if len(sent) < _REMEMBERED_STREAMS else {_SCRIPT: 1}


def _more_due(scene: Scene) -> bool:
    """Whether a panel has ended since its arrows, dots and band were asked for."""
    display, done = scene.display, [panel for panel in scene.panels if panel.done and panel.method]
    clicked = display.cell in scene.span.data.space.ids
    flows = display.flows or scene.picked is not None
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
