"""The Compare page from top to bottom."""

from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from cgmviz.evaluation.lineup import sweep, with_baselines
from cgmviz.evaluation.summary import has_hours
from cgmviz.methods.base import Method
from cgmviz.methods.baselines.linear import Linear
from cgmviz.paths import ASSETS
from cgmviz.text import escape_markdown
from cgmviz.ui.compare import details
from cgmviz.ui.compare.bands import choose_level, show_coverage
from cgmviz.ui.compare.controls import LINKED, choose_holdout, choose_methods, choose_metric
from cgmviz.ui.compare.flows import choose_stretch, show_flows
from cgmviz.ui.compare.ranking import Watch, show_footnotes, show_ranking, show_verdict
from cgmviz.ui.compare.tasks import Holdout, Scoring
from cgmviz.ui.data_choice import data_choice
from cgmviz.ui.datasets import Dataset, choose_dataset
from cgmviz.ui.downloads import show_downloads
from cgmviz.ui.navigation import link_to
from cgmviz.ui.wording import spoken
from cgmviz.ui.work import work

_START_CELLS = 500
# The baselines end within this time, so the page does not open empty.
_GRACE_SECONDS = 0.3
_VIEWS = {
    "time": "Over time",
    "day": "Time of day",
    "settings": "q and ε",
    "maps": "Maps",
    "bands": "Bands",
    "flows": "Flows",
}


def show_comparison() -> None:
    st.html(ASSETS / "compare.css")
    dataset = choose_dataset(_START_CELLS)
    if dataset is None:
        return
    if len(dataset.data.times) < 3:
        _explain_two_snapshots(dataset)
        return
    LINKED.tie(
        ("gap", "outage", "most", "time", "view"), (dataset.title, tuple(dataset.data.times))
    )
    with st.sidebar:
        holdout = choose_holdout(dataset.data)
        metric = choose_metric()
        methods = choose_methods(dataset, holdout)
    LINKED.tie(("most", "time"), (holdout.gap, holdout.outage))
    LINKED.tie(("time",), holdout.hidden)
    _compare(Watch(dataset, holdout), methods, metric)
    show_downloads()


def _compare(watch: Watch, methods: tuple[Method, ...], metric: str) -> None:
    holdout, ranked = watch.holdout, with_baselines(methods)
    # The view decides what work is wanted, but stands below the results of that work.
    status, summary = st.container(), st.container()
    view = _choose_view(holdout)
    stretch = choose_stretch(watch.dataset) if view == "flows" else None
    sweeps = {method: runs for method in methods if view == "settings" and (runs := sweep(method))}
    tried = [*ranked, *(method for runs in sweeps.values() for method in runs.values())]
    plans = stretch.tasks(methods) if stretch else {}
    level = choose_level() if view == "bands" else None
    bands = {holdout.key(m, level): partial(Scoring, holdout, m, level) for m in ranked if level}
    wanted = {holdout.key(m): partial(Scoring, holdout, m) for m in tried} | bands | plans
    with status:
        work("compare").claim(wanted, _GRACE_SECONDS)
        ended = work("compare").follow("Scoring")

    finished = _among(ended, [*map(holdout.key, ranked)])
    scorings = [task for task in finished if task.done]
    with summary:
        for task in [*finished, *_among(ended, plans)]:
            if task.failure:
                failure = spoken(task.failure, holdout.data.space)
                st.warning(escape_markdown(failure), icon=":material/warning:")
        if not any(scoring.method == Linear() for scoring in scorings):
            return
        show_verdict(scorings, metric, complete=len(finished) == len(ranked))
        show_ranking(scorings, metric, watch)
        show_footnotes(scorings, watch)

    if view == "time":
        details.show_over_time(scorings, metric, watch.dataset)
    elif view == "day":
        details.show_time_of_day(scorings, metric, watch.dataset)
    elif view == "maps":
        details.show_error_maps(scorings, watch)
    elif view == "settings":
        points = {
            method: {value: ended.get(holdout.key(tuned)) for value, tuned in runs.items()}
            for method, runs in sweeps.items()
        }
        details.show_sweeps(points, scorings, metric, watch)
    elif level:
        show_coverage(_among(ended, bands), level)
    elif stretch:
        show_flows(stretch, _among(ended, plans))


def _among(ended: Mapping[Hashable, Any], keys: Iterable[Hashable]) -> list[Any]:
    return [ended[key] for key in keys if key in ended]


def _choose_view(holdout: Holdout) -> str:
    hourly = has_hours(holdout.data.timeline)
    views = {view: title for view, title in _VIEWS.items() if hourly or view != "day"}
    return LINKED.pick(
        st.segmented_control,
        "view",
        "A closer look",
        views,
        "time",
        required=True,
        help="When and where each method errs, how its q or ε matters, whether its bands hold what "
        "they claim, and how true its flows are.",
    )


def _explain_two_snapshots(dataset: Dataset) -> None:
    st.info(
        "A comparison needs at least three snapshots: one to hide, with one before it and one "
        f"after. “{escape_markdown(dataset.title[:60])}” has two, so there is no truth in between "
        "to score against. Add a snapshot from another time; five or more also let PCHIP and the "
        "clocks show what they can do.",
        icon=":material/info:",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Try the simulated city",
            type="primary",
            help="It has 24 snapshots. Your own files stay loaded.",
            on_click=data_choice().select,
            args=["city"],
        )
        link_to("Data", "Add snapshots", ":material/upload_file:")
        link_to("Explore", "Watch the methods on these two", ":material/play_circle:")
