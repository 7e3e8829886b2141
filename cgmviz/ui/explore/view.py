"""The Explore page from top to bottom."""

import time
from dataclasses import replace
from typing import Any

import streamlit as st

from cgmviz.errors import InputError
from cgmviz.methods.registry import format_method
from cgmviz.paths import APP_ROOT
from cgmviz.text import counted, escape_markdown
from cgmviz.ui.datasets import Dataset, choose_dataset, coarser, set_size
from cgmviz.ui.downloads import show_downloads
from cgmviz.ui.explore.controls import play_a_pair, sidebar_controls
from cgmviz.ui.explore.opening import prepare_opening
from cgmviz.ui.explore.settings import PARAMETERS, Settings
from cgmviz.ui.explore.state import PLAYER, State, drop_own_params, session_state, state_for
from cgmviz.ui.export.controls import export_controls
from cgmviz.ui.page import explained
from cgmviz.ui.player.component import show_player, take_request, wishes_for_page
from cgmviz.ui.player.solving import current_scene
from cgmviz.ui.player.state import player_state
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.captions import missing_word, totals_note
from cgmviz.viz.scene.outlines import Outlines
from cgmviz.viz.span import Span

_SENDING_SECONDS = 0.06
_ASKED_OF_FLOWS = ("pair", "cell", "region")


def show_explore() -> None:
    if not st.query_params:
        prepare_opening()
    dataset = choose_dataset()
    if dataset is None:
        drop_own_params()
        return
    state = state_for(dataset)
    sidebar_controls(state, dataset.data)
    # One slot, there on every run, so that a message does not make the player start anew.
    with st.container(key="explore_messages"):
        for notice in state.notices:
            st.warning(escape_markdown(notice), icon=":material/link_off:")
        span = _span_or_offer(state, dataset)
    if span is not None:
        _stage(dataset, span, _sidebar_values())
        # A waiting request of the player's starts when this run ends. Streamlit then drops the
        # fragment's unsent elements, and the browser would take the player down for a moment.
        time.sleep(_SENDING_SECONDS)


def _span_or_offer(state: State, dataset: Dataset) -> Span | None:
    """The span to play. If it is too large, say so and offer ways out."""
    try:
        return state.settings.span(dataset.data)
    except InputError as error:
        st.error(escape_markdown(error), icon=":material/error:")
    with st.container(horizontal=True):
        if size := coarser(dataset):
            help = "Merge neighbouring cells. Every total is kept."
            st.button("Use larger cells", type="primary", help=help, on_click=set_size, args=[size])
        if state.settings.pair is None and len(dataset.data.times) > 2:
            help = "Play from one snapshot to another, which takes fewer frames."
            st.button("Play a pair", help=help, on_click=play_a_pair, args=[state, dataset.data])
    return None


def _sidebar_values() -> dict[str, Any]:
    """What the sidebar's widgets hold now."""
    return {
        key: value
        for key, value in st.session_state.to_dict().items()
        if key.startswith(("explore.", "datasets.")) and isinstance(value, str | int | float)
    }


@st.fragment
def _stage(dataset: Dataset, span: Span, drawn_for: dict[str, Any]) -> None:
    """All that the player's requests run again."""
    # Streamlit sends a change in the sidebar with a request of the player's that is due at the
    # same moment, and then runs only this fragment.
    if _sidebar_values() != drawn_for:
        st.rerun()
    with explained():
        state, request = session_state(), take_request(PLAYER)
        state.settings = settings = replace(state.settings, display=player_state(PLAYER).display)
        for wish in wishes_for_page(PLAYER, request, span, settings.methods):
            _grant(wish, state, dataset)
            st.rerun()
        scene = current_scene(PLAYER, span, settings.methods, polled=bool(request.get("waiting")))
        came_open = span.data.space.network.outside and not dataset.ground.gates
        with st.container(gap="xsmall"):
            with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
                _heading(dataset)
                with st.container(
                    key="explore-export", horizontal=True, wrap=False, width="content", gap="xsmall"
                ):
                    export_controls(dataset, _as_on_screen(scene))
            show_player(
                PLAYER,
                scene,
                canCoarsen=coarser(dataset) is not None,
                canHide=len(span.data.times) > 2,
                # Asking for tiles tells their server which area the data covers.
                tilesAtOnce=dataset.sample is not None,
                canAsk=any(panel.has_flows for panel in scene.panels),
                trips=settings.trips,
                # The page states the user's own answer about totals, beside the question.
                totals=totals_note(span) if came_open else "",
                source=dataset.title,
                params=dict.fromkeys(PARAMETERS) | settings.to_params(),
            )
            show_downloads()


def _as_on_screen(scene: Scene) -> Scene:
    """The scene zoomed so that a picture of any shape holds all that the player's maps show."""
    if (pose := scene.display.map) is None:
        return scene
    pose = Outlines.of(scene.span.data.space).covering(pose, player_state(PLAYER).aspect)
    return replace(scene, display=replace(scene.display, map=pose))


def _grant(wish: dict[str, Any], state: State, dataset: Dataset) -> None:
    kind = wish["wish"]
    if kind == "coarsen" and (size := coarser(dataset)):
        set_size(size)
    elif kind == "hide" and (pair := state.settings.pair):
        first = min(pair[0], len(dataset.data.times) - 3)
        state.change(pair=(first, first + 2))
    elif kind == "hide":
        state.change(every=2)
    elif kind == "edit":
        state.editing = wish["panel"]
    elif kind in ("shorten", "lengthen"):
        state.change(methods=state.settings.with_durations(short=kind == "shorten"))
    elif kind == "flows":
        _open_flows(state.settings, dataset)


def _open_flows(settings: Settings, dataset: Dataset) -> None:
    """The Flows page, on the picked cells and with the panels' methods."""
    own = settings.to_params()
    params = {**dataset.params, **{name: own[name] for name in own if name in _ASKED_OF_FLOWS}}
    params["methods"] = "~".join(format_method(one) for one in settings.methods if one)
    st.switch_page(APP_ROOT / "pages" / "flows.py", query_params=params)


def _heading(dataset: Dataset) -> None:
    sample, notes = dataset.sample, dataset.data.notes
    about = [sample.description, sample.credit] if sample else []
    about += notes or ["Nothing was assumed or repaired in reading the data."]
    with st.container(horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall"):
        label = f"**{escape_markdown(dataset.title[:60])}**"
        if count := int(dataset.data.missing.sum()):
            label += f" · {counted(count, 'value')} {missing_word(dataset.data)}"
        if notes:
            label += f" · {counted(len(notes), 'note')}"
        with st.popover(label, type="tertiary", help="What the data is, and what was assumed."):
            st.markdown("\n\n".join(map(escape_markdown, about)))
        st.caption(escape_markdown(dataset.credit), wrap=False)
