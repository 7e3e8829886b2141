"""The verdict, and the table of methods with a link from each to Explore."""

from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st

from cgmviz.evaluation.auto import Auto
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.evaluation.summary import FEWEST_TO_TELL, TOTAL, rank, standings, verdict
from cgmviz.methods.base import Method
from cgmviz.methods.baselines.linear import Linear
from cgmviz.paths import APP_ROOT
from cgmviz.text import escape_markdown, safe_file_name
from cgmviz.ui.compare.tasks import Holdout, Scoring, all_scores
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.links import view_params
from cgmviz.ui.method_controls.trip_table import session_table

_BADGES = {"better": "green", "worse": "orange", "total far off": "orange"} | dict.fromkeys(
    ("within noise", "too few to tell"), "gray"
)
_ERROR = (2.4, "The mean over the hidden snapshots, ± its standard deviation.")
# The width and the help of each other column.
_COLUMNS = {
    TOTAL: (
        1.6,
        "How far the estimated total is from the true one, on average. The misplaced share "
        "compares shares, so it does not show this.",
    ),
    "Against linear": (
        2.5,
        "The mean difference from the linear blend at the same times, as a share of the blend's "
        "error, with its 95% interval. Below 0 is better.",
    ),
    "Verdict": (
        1.7,
        "Better or worse than the linear blend, if the 95% interval leaves out 0. That takes "
        f"{FEWEST_TO_TELL} hidden snapshots or more.",
    ),
    "Wins": (1.2, "At how many of the hidden snapshots it beat the linear blend."),
    "Time": (1.0, "The processor time per estimate."),
}


@dataclass(frozen=True)
class Watch:
    """Links that open a method in Explore, beside the blend and the truth."""

    dataset: Dataset
    holdout: Holdout

    def link(self, method: Method, label: str) -> None:
        """A link to the hidden snapshot around which most changes."""
        data = self.holdout.data
        first, last = pair = max(
            self.holdout.brackets(), key=lambda ends: misplaced_share(*data.counts[list(ends)])
        )
        panels = list(dict.fromkeys([method, Linear(), None]))
        labels, test = data.timeline.labels, {"outage": "on"} if self.holdout.outage else {}
        # A new tab lacks Survey's table, and says so if the link names it.
        test |= {"trips": table.name} if (table := session_table()) else {}
        st.page_link(
            APP_ROOT / "pages" / "explore.py",
            label=label,
            icon=":material/play_circle:",
            query_params={**self.dataset.params, **view_params(panels, pair), **test},
            help=escape_markdown(
                f"Play it in Explore from {labels[first]} to {labels[last]}, where most changes, "
                "beside what was observed."
            ),
        )


def show_verdict(scorings: Sequence[Scoring], metric: str, complete: bool) -> None:
    sentence = verdict(all_scores(scorings), Linear.name, metric)
    with st.container(border=True, key="compare_verdict"):
        st.markdown(("" if complete else "So far: ") + f"**{escape_markdown(sentence)}**")


def show_ranking(scorings: Sequence[Scoring], metric: str, watch: Watch) -> None:
    table = standings(rank(all_scores(scorings), Linear.name, metric), Linear.name, metric)
    methods = {scoring.name: scoring.method for scoring in scorings}
    with st.container(key="compare_ranking", gap=None):
        widths, helps = zip(*(_COLUMNS.get(title, _ERROR) for title in table), strict=True)
        heads = _row(widths)
        heads[0].caption("Method, best first")
        for head, title, help in zip(heads[1:-1], table.columns, helps, strict=True):
            head.caption(title, help=help)
        for name, row in table.iterrows():
            first, *cells, last = _row(widths)
            method = methods[str(name)]
            first.markdown(f':color[●]{{foreground="{method.colour}"}} {escape_markdown(name)}')
            for cell, text in zip(cells, row, strict=True):
                cell.markdown(f":{_BADGES[text]}-badge[{text}]" if text in _BADGES else text)
            with last:
                watch.link(method, "Watch")


def show_footnotes(scorings: Sequence[Scoring], watch: Watch) -> None:
    """What was tested, what the methods had to say, and the scores to take away."""
    holdout, scores = watch.holdout, all_scores(scorings)
    choosers = [one for one in scorings if isinstance(one.method, Auto)]
    notes = [note for one in choosers for h in holdout.hidden for note in one.estimates[h].notes]
    how = f"{holdout.outage} at a time" if holdout.outage else f"with a gap of {holdout.gap}"
    unscored = holdout.data.estimated[list(holdout.hidden)].sum()
    left_out = f"Missing counts were not scored ({unscored:,} of them). " if unscored else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            f"{len(holdout.hidden):,} of {len(holdout.data.times):,} snapshots were hidden, "
            f"{how}. {left_out}{escape_markdown(watch.dataset.credit)}",
            width="stretch",
        )
        if notes:
            help = "Auto chooses anew for each set of visible snapshots, without the hidden ones."
            with st.popover("What Auto chose", help=help):
                st.markdown("\n\n".join(map(escape_markdown, dict.fromkeys(notes))))
        st.download_button(
            "Download CSV",
            lambda: scores.to_csv(index=False).encode("utf-8-sig"),
            f"{safe_file_name(watch.dataset.title)}-scores.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
            help="The errors and the time taken, for each method at each hidden snapshot.",
        )


def _row(widths: Sequence[float]) -> Sequence[st.delta_generator.DeltaGenerator]:
    """The name's column, those of the figures, and the link's."""
    return st.columns((2.8, *widths, 1.2), gap="xsmall", vertical_alignment="center", wrap=False)
