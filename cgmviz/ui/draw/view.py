"""The Draw page from top to bottom."""

import time
from dataclasses import replace
from functools import lru_cache
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from cgmviz.methods.base import Method
from cgmviz.model import Snapshots
from cgmviz.paths import ASSETS
from cgmviz.samples.drawing import Drawing
from cgmviz.text import escape_markdown
from cgmviz.ui.draw.pad import offer_pictures, show_pad, take_input
from cgmviz.ui.draw.presets import PRESETS
from cgmviz.ui.draw.sketch import ADJUSTABLE, Sketch
from cgmviz.ui.draw.state import PRESET_PICKER, State, draw_state, write_address
from cgmviz.ui.draw.wording import hint_for, summary
from cgmviz.ui.method_controls import method_controls
from cgmviz.ui.page import explained
from cgmviz.ui.player import play_live
from cgmviz.ui.player.solving import claim_scene
from cgmviz.ui.player.state import player_state
from cgmviz.ui.widgets import held
from cgmviz.viz.span import Span

_PLAYER = "draw-player"
_HEAD_START_SECONDS, _SENDING_SECONDS = 0.5, 0.06
_HEIGHT = "clamp(440px, 100vh - 190px, 49vw)"


def show_draw() -> None:
    st.html(ASSETS / "draw" / "page.css")
    state = draw_state()
    take_input(state)
    _heading(state)
    # One slot, there on every run, so that a message does not make the pad start anew.
    with st.container(key="draw_messages"):
        for notice in state.notices:
            st.warning(escape_markdown(notice), icon=":material/warning:")
    hint = hint_for(state.sketch.drawing)
    # The styles put the stage on the right, or on a phone between the pad and the settings.
    with st.container(key="draw-page"):
        with st.container(gap="xsmall"):
            show_pad(state, hint.stuck if hint else ())
            actions = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
        stage, settings = st.container(gap="xsmall"), st.container(key="draw-settings")
    if hint:
        stage.info(hint.text, icon=":material/draw:")
    else:
        with settings:
            _settings(state, _span(state.sketch.drawing).data)
    with actions:
        offer_pictures()
        _ways_on(state, playable=hint is None)
    write_address(state)
    if not hint:
        with stage:
            _stage(state, _choices(state))
        # A waiting request of the player's would drop the fragment's elements if they were unsent.
        time.sleep(_SENDING_SECONDS)


def _heading(state: State) -> None:
    def open_preset(key: str | None) -> None:
        state.open(PRESETS[key or str(state.preset)].sketch)

    with st.container(horizontal=True, vertical_alignment="center", key="draw-heading"):
        st.title("Draw two crowds and a wall", anchor=False, width="content")
        held(st.pills, PRESET_PICKER, state.preset, open_preset)(
            "Scene",
            list(PRESETS),
            format_func=lambda key: PRESETS[key].title,
            label_visibility="collapsed",
            wrap=True,
        )


@lru_cache(maxsize=8)
def _span(drawing: Drawing) -> Span:
    return Span.whole(drawing.snapshots())


def _choices(state: State) -> list[object]:
    """All that the user has set, with what the widgets hold now."""
    widgets = st.session_state.to_dict().items()
    return [state.sketch, len(state.taken), {k: v for k, v in widgets if k.startswith("draw.")}]


@st.fragment
def _stage(state: State, drawn_for: list[object]) -> None:
    """All that the player's requests run again. A stroke or a setting may come with one."""
    take_input(state)
    if _choices(state) != drawn_for:
        st.rerun()
    sketch, player = state.sketch, player_state(_PLAYER)
    if state.played != sketch.drawing:
        state.played = sketch.drawing
        player.replace_display(replace(player.display, frame=None, cell=None, region=None))
        # Alone, the chain is solved in time for the first answer. Transport would hold it up.
        claim_scene(player, _span(sketch.drawing), [sketch.ctmc], _HEAD_START_SECONDS)
    sentence = st.container(key="draw-sentence")
    with explained():
        scene = play_live(_PLAYER, _span(sketch.drawing), sketch.methods, _titles(sketch), _HEIGHT)
        points = (preset.point for preset in PRESETS.values() if preset.sketch == sketch)
        sentence.markdown(next(points, None) or summary(scene))


def _titles(sketch: Sketch) -> list[str]:
    chain, *transport, blend = (method.name for method in sketch.methods)
    walls = ", through walls" * sketch.straight
    return [chain, *(name + walls for name in transport), f"{blend}: a plain fade"]


def _settings(state: State, data: Snapshots) -> None:
    def tuned(method: Method) -> Any:
        others = [one.name for one in method.parameters if one.name not in ADJUSTABLE[method.key]]
        return method_controls(f"draw.{method.key}", method, data, without=others)

    with st.container(gap="xsmall"):
        st.markdown("**The CGM:** random walkers, in a Markov chain (CTMC)")
        with st.container(horizontal=True, key="draw-chain"):
            ctmc = tuned(state.sketch.ctmc)
    with st.container(gap="xsmall"):
        st.markdown("**Optimal transport:** the least squared distance")
        with st.container(horizontal=True, key="draw-transport"):
            barycenter = tuned(state.sketch.barycenter)
            held(
                st.toggle, "draw.ways", state.sketch.straight, lambda on: state.change(straight=on)
            )(
                "Ignore walls and roads",
                help="Off: a move costs what its quickest way does, so transport has the same "
                "ground as the CTMC. On: the textbook's straight lines.",
            )
    state.sketch = replace(state.sketch, ctmc=ctmc, barycenter=barycenter)


def _ways_on(state: State, playable: bool) -> None:
    with st.popover("Link", icon=":material/link:", help="Share this scene with its settings."):
        st.caption("The link holds the whole scene. It opens wherever this app can be reached.")
        query = urlencode(state.params(), safe=":=,")
        st.code(f"{st.context.url}?{query}", language=None, wrap_lines=True, width=420)
    st.page_link(
        "pages/explore.py",
        label="Explore and export",
        icon=":material/play_circle:",
        help="Open this scene in Explore, with more methods, flows, videos and tables.",
        disabled=not playable,
        query_params=state.sketch.explore_params(),
    )
