"""The sidebar: what is hidden, how errors are measured, and which methods take part."""

from collections.abc import Sequence

import streamlit as st

from cgmviz.errors import InputError
from cgmviz.evaluation.folds import to_hide
from cgmviz.evaluation.lineup import BASELINES, contenders
from cgmviz.evaluation.summary import METRICS
from cgmviz.methods.base import Method
from cgmviz.methods.registry import METHODS, format_method
from cgmviz.model import Snapshots
from cgmviz.text import escape_markdown
from cgmviz.ui.compare.tasks import Holdout
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.linked import Linked
from cgmviz.ui.links import linked_method
from cgmviz.ui.method_controls import method_controls, with_trips

LINKED = Linked("compare")

_MOST_METHODS = 8
_NO_METHODS = "none"
_USUAL_COUNT = 24
_COUNTS = (6, 12, _USUAL_COUNT, 48, 96)
_OUTAGES = (1, 2, 3, 6, 12, 24)
# Rises when a method is removed, so that the next one does not inherit its widgets.
_EDITION = "compare.edition"


def choose_holdout(data: Snapshots) -> Holdout:
    outage = _choose_outage(data)
    gap, widest = 1, (len(data.times) - 1) // 2
    if widest > 1 and outage is None:
        gap = LINKED.whole(
            "gap",
            "Gap",
            range(1, widest + 1),
            help="How many snapshots away the nearest visible ones are. With a gap of 1, a method "
            "estimates 08:00 from 07:00 and 09:00, 05:00 and 11:00, and so on. A wider gap is a "
            "harder test.",
        )
    positions = to_hide(data, gap, outage)
    counts = {count: f"{count}, spread out" for count in _COUNTS if count < len(positions)}
    most = 0
    if counts:
        most = LINKED.pick(
            st.selectbox,
            "most",
            "Snapshots to score",
            counts | {0: f"All {len(positions):,}"},
            _USUAL_COUNT if _USUAL_COUNT in counts else 0,
            help="Fewer are quicker. More tell small differences from noise.",
        )
    return Holdout(data, gap, tuple(to_hide(data, gap, outage, most or None)), outage)


def _choose_outage(data: Snapshots) -> int | None:
    lengths = [length for length in _OUTAGES if length + 2 <= len(data.times)]
    if len(lengths) < 2:
        return None
    options = {0: "Snapshots all through"} | {n: f"Outages of {n} in a row" for n in lengths}
    options[1] = "One snapshot at a time"
    about = (
        "**Snapshots all through** thins the whole series, as if it had been counted less "
        "often.\n\n**An outage** hides one run of snapshots at a time and leaves all the others "
        "visible, as when a sensor was down. Auto can then use a daily or weekly rhythm."
    )
    return LINKED.pick(st.selectbox, "outage", "Hide", options, 0, help=about) or None


def choose_metric() -> str:
    return LINKED.pick(
        st.segmented_control,
        "metric",
        "Error",
        METRICS,
        "misplaced",
        required=True,
        width="stretch",
        help="**Misplaced share** is the share of people put in the wrong cell.\n\n**MAPE**, the "
        "paper's measure, is the mean of each cell's error relative to its true count, over cells "
        "that are not empty. Nearly empty cells dominate it.",
    )


def choose_methods(dataset: Dataset, holdout: Holdout) -> tuple[Method, ...]:
    """The methods that the user has set up, without the baselines."""
    data, sample = dataset.data, dataset.sample
    usual = contenders(data.space, sample.methods if sample else ())
    chosen = LINKED.read("methods", _parse, usual)
    methods = [with_trips(method, data) for method in chosen]
    edition = st.session_state.setdefault(_EDITION, 0)
    with st.container(gap="xsmall"):
        st.markdown("Methods", help="Linear, PCHIP and Previous are always scored, as baselines.")
        for index, method in enumerate(tuple(methods)):
            key = f"compare-method-{edition}-{index}"
            with st.expander(method.name, key=f"{key}-{method.key}"):
                st.caption(method.summary)
                methods[index] = method_controls(key, method, holdout.visible)
                st.button(
                    "Remove",
                    key=f"{key}-remove",
                    icon=":material/close:",
                    help=f"Leave {escape_markdown(method.name)} out.",
                    on_click=_remove,
                    args=[methods, index],
                )
            if methods[index] != method:
                _keep(methods)
        _offer_more(methods)
    return tuple(methods)


def _offer_more(methods: Sequence[Method]) -> None:
    kinds = {kind.name: kind for kind in METHODS.values() if kind() not in BASELINES}
    st.menu_button(
        "Add a method",
        list(kinds),
        key="compare-add",
        icon=":material/add:",
        width="stretch",
        disabled=len(methods) >= _MOST_METHODS,
        help=f"Up to {_MOST_METHODS}. Add one twice to compare two of its settings.",
        on_click=lambda: _keep([*methods, kinds[st.session_state["compare-add"]]()]),
    )


def _remove(methods: Sequence[Method], index: int) -> None:
    _keep([*methods[:index], *methods[index + 1 :]])
    st.session_state[_EDITION] += 1


def _keep(methods: Sequence[Method]) -> None:
    LINKED.write("methods", "~".join(map(format_method, methods)) or _NO_METHODS)


def _parse(text: str) -> tuple[Method, ...]:
    words = [] if text == _NO_METHODS else text.split("~")
    if len(words) > _MOST_METHODS:
        raise InputError(f"It can name at most {_MOST_METHODS} methods, but names {len(words)}.")
    return tuple(map(linked_method, words))
