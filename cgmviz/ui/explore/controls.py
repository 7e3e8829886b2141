"""Explore's sidebar: what to play, and the method of each panel."""

from dataclasses import replace

import streamlit as st

from cgmviz.methods.base import Method
from cgmviz.methods.registry import METHODS
from cgmviz.model import Snapshots
from cgmviz.text import escape_markdown
from cgmviz.ui.explore.settings import Settings
from cgmviz.ui.explore.state import ARRIVAL_MARK, State
from cgmviz.ui.links import MAX_PANELS, OBSERVED
from cgmviz.ui.method_controls import method_controls

_SERIES, _PAIR = "Whole series", "A pair"
_SPARE_PANELS = (OBSERVED, "linear", "ctmc", "barycenter")


def sidebar_controls(state: State, data: Snapshots) -> None:
    """Draw the controls, and put what they say into `state`."""
    with st.sidebar:
        prefix = f"explore-{state.edition}"
        settings = _span_controls(prefix, state.settings, data)
        state.settings = replace(settings, methods=_panel_controls(prefix, settings, data))


def _span_controls(prefix: str, settings: Settings, data: Snapshots) -> Settings:
    labels = data.timeline.labels
    if len(labels) < 3:
        return settings
    mode = st.segmented_control(
        "Play",
        (_SERIES, _PAIR),
        default=_PAIR if settings.pair else _SERIES,
        required=True,
        key=f"{prefix}-mode",
        width="stretch",
        help="The whole series goes from each snapshot to the next. A pair goes straight from one "
        "snapshot to a later one; those between are hidden, so you can check the methods on them.",
    )
    if mode == _SERIES:
        every = st.selectbox(
            "Snapshots that methods see",
            options := sorted({*range(1, min(len(labels), 5)), settings.every}),
            options.index(settings.every),
            format_func=lambda step: "All" if step == 1 else f"One in {step}",
            key=f"{prefix}-every",
            help="Hide some snapshots from the methods, then choose Error above the maps to see "
            "how well each method recovers them.",
        )
        return replace(settings, pair=None, every=every)

    first, last = settings.pair or _busiest_pair(data)
    start, end = st.columns(2, gap="xsmall") if len(labels[0]) < 9 else (st.container(),) * 2
    first = start.selectbox(
        "From",
        range(len(labels) - 1),
        first,
        format_func=labels.__getitem__,
        key=f"{prefix}-first",
        help="The snapshot to start from.",
    )
    # Moving the start keeps the pair's length, so the end is a new widget for each start.
    length = last - settings.pair[0] if settings.pair else 2
    later = range(first + 1, len(labels))
    last = end.selectbox(
        "To",
        later,
        min(length, len(later)) - 1,
        format_func=labels.__getitem__,
        key=f"{prefix}-last-{first}",
        help="The snapshot to end at. Those between the two are hidden from the methods.",
    )
    return replace(settings, pair=(first, last))


def _busiest_pair(data: Snapshots) -> tuple[int, int]:
    """The two snapshots, with one between them, that differ most."""
    shares = data.counts / data.counts.sum(axis=1, keepdims=True)
    first = int(abs(shares[2:] - shares[:-2]).sum(axis=1).argmax())
    return first, first + 2


def _panel_controls(prefix: str, settings: Settings, data: Snapshots) -> tuple[Method | None, ...]:
    if st.session_state.get("explore.counted") != prefix or ARRIVAL_MARK not in st.session_state:
        st.session_state["explore.counted"] = prefix
        st.session_state[ARRIVAL_MARK] = len(settings.methods)
    count = st.segmented_control(
        "Panels",
        range(1, MAX_PANELS + 1),
        required=True,
        key=ARRIVAL_MARK,
        width="stretch",
        help="How many maps to show side by side. They share one clock, one view and one scale.",
    )
    methods = list(settings.methods[:count])
    while len(methods) < count:
        shown = [_key_of(method) for method in methods]
        methods.append(_default(next(key for key in _SPARE_PANELS if key not in shown)))
    with st.container(gap="xsmall"):
        return tuple(
            _one_panel(f"{prefix}-panel{number}", number, method, data)
            for number, method in enumerate(methods, 1)
        )


def _one_panel(key: str, number: int, method: Method | None, data: Snapshots) -> Method | None:
    kinds = [*METHODS, OBSERVED]
    label = f"{number} · {_name_of(st.session_state.get(key, _key_of(method)))}"
    with st.expander(escape_markdown(label), expanded=number == 1, key=f"{key}-box"):
        kind = st.selectbox(
            f"Method of panel {number}",
            kinds,
            kinds.index(_key_of(method)),
            format_func=_name_of,
            key=key,
            help="\n\n".join(f"**{one.name}.** {one.summary}" for one in METHODS.values())
            + "\n\n**Observed.** The snapshots themselves, hidden ones included.",
        )
        default = method if kind == _key_of(method) else _default(kind)
        return default and method_controls(f"{key}-{kind}", default, data)


def _key_of(method: Method | None) -> str:
    return OBSERVED if method is None else method.key


def _name_of(key: str) -> str:
    return "Observed" if key == OBSERVED else METHODS[key].name


def _default(key: str) -> Method | None:
    return None if key == OBSERVED else METHODS[key]()
