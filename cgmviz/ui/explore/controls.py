"""Explore's sidebar: what to play, and the method of each panel."""

from dataclasses import replace
from functools import partial

import streamlit as st

from cgmviz.methods.base import Method
from cgmviz.methods.registry import METHODS
from cgmviz.model import Snapshots
from cgmviz.text import counted, escape_markdown
from cgmviz.ui.explore.state import PANEL_PICKER, State
from cgmviz.ui.links import MAX_PANELS, OBSERVED
from cgmviz.ui.method_controls import method_controls, with_trips
from cgmviz.ui.widgets import held

_SERIES, _PAIR = "Whole series", "A pair"
_ADD = -1
# Two select boxes fit across the sidebar if their labels have at most this many characters.
_SIDE_BY_SIDE = 8
_SPARE_PANELS = (OBSERVED, "linear", "ctmc", "barycenter")


def sidebar_controls(state: State, data: Snapshots) -> None:
    """Draw the controls, which keep their values in `state`."""
    methods = tuple(one and with_trips(one, data) for one in state.settings.methods)
    state.settings = replace(state.settings, methods=methods)
    with st.sidebar:
        with st.container(gap="xsmall"):
            if len(data.times) > 2:
                _span_controls(state, data)
        _panel_picker(state)
        with st.container(border=True, key="explore_settings"):
            _panel_controls(state, state.settings.seen(data))


def play_a_pair(state: State, data: Snapshots) -> None:
    """Choose the sample's own pair, or else the two that differ most with one between them."""
    totals = data.counts.sum(axis=1, keepdims=True)
    shares = data.counts / (totals + (totals == 0))
    first = int(abs(shares[2:] - shares[:-2]).sum(axis=1).argmax())
    state.change(pair=state.start.pair or (first, first + 2))


def _span_controls(state: State, data: Snapshots) -> None:
    def choose(mode: str) -> None:
        play_a_pair(state, data) if mode == _PAIR else state.change(pair=None)

    pair = state.settings.pair
    held(st.segmented_control, "explore.mode", _PAIR if pair else _SERIES, choose)(
        "Play",
        (_PAIR, _SERIES),
        required=True,
        width="stretch",
        help="A pair goes straight from one snapshot to a later one. Those between are hidden, so "
        "you can check the methods on them. The whole series goes from each snapshot to the next.",
    )
    if pair:
        _pair_controls(state, pair, data.timeline.labels)
        # Only a link from Compare turns it on, so it does not crowd the first screen.
        if state.settings.outage:
            held(st.toggle, "explore.outage", True, lambda on: state.change(outage=on))(
                "As an outage",
                help="Methods see every snapshot before and after the pair. Switched off, they "
                "see only those that continue its rhythm.",
            )
        return
    every = state.settings.every
    held(st.selectbox, "explore.every", every, lambda step: state.change(every=step))(
        "Snapshots that methods see",
        sorted({*range(1, min(len(data.times), 5)), every}),
        format_func=lambda step: "All" if step == 1 else f"One in {step}",
        help="Hide some snapshots from the methods, then choose Error above the maps to see how "
        "well each method recovers them.",
    )
    if left_out := (len(data.times) - 1) % every:
        labels = data.timeline.labels
        st.caption(
            escape_markdown(
                f"It plays to {labels[-left_out - 1]}, the last that methods see, and leaves out "
                f"{counted(left_out, 'later snapshot')}."
            )
        )


def _pair_controls(state: State, pair: tuple[int, int], labels: tuple[str, ...]) -> None:
    first, last = pair

    def start_at(start: int) -> None:
        end = last if start < last else min(start + last - first, len(labels) - 1)
        state.change(pair=(start, end))

    # Two snapshots can have one label, as when clocks go back, and a select box goes by label.
    if len(set(labels)) < len(labels):
        labels = tuple(f"{label} (#{index})" for index, label in enumerate(labels))
    short = len(labels[0]) <= _SIDE_BY_SIDE
    with st.container(horizontal=short, wrap=not short, gap="xsmall"):
        held(st.selectbox, "explore.first", first, start_at)(
            "From",
            range(len(labels) - 1),
            format_func=labels.__getitem__,
            help="The snapshot to start from.",
        )
        held(st.selectbox, "explore.last", last, lambda end: state.change(pair=(first, end)))(
            "To",
            range(first + 1, len(labels)),
            format_func=labels.__getitem__,
            help="The snapshot to end at. Those between the two are hidden from the methods.",
        )


def _panel_picker(state: State) -> None:
    methods = state.settings.methods
    keys = [_key_of(method) for method in methods]
    names = {at: f"{at + 1} · {escape_markdown(_name_of(key))}" for at, key in enumerate(keys)}
    if len(methods) < MAX_PANELS:
        names[_ADD] = ":material/add: Add"

    def pick(index: int) -> None:
        if index == _ADD:
            spare = next(key for key in _SPARE_PANELS if key not in keys)
            state.change(methods=(*methods, _fresh(state, spare)))
        state.editing = len(methods) if index == _ADD else index

    state.editing = min(state.editing, len(methods) - 1)
    held(st.pills, PANEL_PICKER, state.editing, pick)(
        "Panels",
        names,
        required=True,
        format_func=names.__getitem__,
        help=f"Pick a panel to set its method, or add one, up to {MAX_PANELS}. All share one "
        "clock, one view and one colour scale.",
    )


def _panel_controls(state: State, data: Snapshots) -> None:
    index, methods = state.editing, state.settings.methods
    method = methods[index]
    summaries = [f"**{kind.name}.** {kind.summary}" for kind in METHODS.values()]
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom", gap="xsmall"):
        held(
            st.selectbox,
            f"explore.method{index}",
            _key_of(method),
            lambda key: _put(state, index, _fresh(state, key)),
        )(
            f"Method of panel {index + 1}",
            [*METHODS, OBSERVED],
            format_func=_name_of,
            help="\n\n".join([*summaries, "**Observed.** The snapshots, hidden ones included."]),
        )
        st.button(
            "Remove",
            key="explore.remove",
            help="Remove this panel.",
            disabled=len(methods) == 1,
            on_click=partial(_put, state, index),
        )
    _method_settings(state, index, data)
    # A change can arrive together with the choice of another panel, so the controls that the
    # browser had are read once more.
    if state.drawn != index and state.drawn < len(methods):
        with (unseen := st.empty()).container():
            _method_settings(state, state.drawn, data)
        unseen.empty()
    state.drawn = index


def _method_settings(state: State, index: int, data: Snapshots) -> None:
    if (method := state.settings.methods[index]) is not None:
        chosen = method_controls(f"explore.panel{index}.{method.key}", method, data)
        if chosen != method:
            _put(state, index, chosen)


def _put(state: State, index: int, *replacement: Method | None) -> None:
    """Replace a panel's method, or with no replacement remove the panel."""
    methods = state.settings.methods
    state.change(methods=(*methods[:index], *replacement, *methods[index + 1 :]) or methods)


def _key_of(method: Method | None) -> str:
    return OBSERVED if method is None else method.key


def _name_of(key: str) -> str:
    return "Observed" if key == OBSERVED else METHODS[key].name


def _fresh(state: State, key: str) -> Method | None:
    """The method with the settings that suit the sample, or else its defaults."""
    if key == OBSERVED:
        return None
    own = (one for one in state.start.methods if _key_of(one) == key)
    return next(own, None) or METHODS[key]()
