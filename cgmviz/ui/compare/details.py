"""Closer looks at the errors: over time, by time of day, against q and ε, and on the map."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import streamlit as st

from cgmviz.evaluation.lineup import swept
from cgmviz.evaluation.summary import by_time_of_day, percent
from cgmviz.methods.base import Method
from cgmviz.methods.baselines.linear import Linear
from cgmviz.text import escape_markdown
from cgmviz.ui.compare import figures
from cgmviz.ui.compare.controls import LINKED
from cgmviz.ui.compare.gallery import show_gallery
from cgmviz.ui.compare.printing import offer_maps, show_printable
from cgmviz.ui.compare.ranking import Watch
from cgmviz.ui.compare.tasks import Scoring, all_scores
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.wording import spoken
from cgmviz.viz.plotly.maps import CellMap
from cgmviz.viz.scene.colours import fit_scale

_MEAN = -1


def show_over_time(scorings: Sequence[Scoring], metric: str, dataset: Dataset) -> None:
    st.caption("The error at each hidden snapshot. Click a name to hide or show its line.")
    chart = figures.over_time(scorings, metric, dataset.data.timeline)
    show_printable(chart, "compare-time", "The error at each hidden snapshot", dataset)


def show_time_of_day(scorings: Sequence[Scoring], metric: str, dataset: Dataset) -> None:
    table = by_time_of_day(all_scores(scorings), dataset.data.timeline, metric)
    st.caption(
        "The paper's chart and table: the mean error in each part of the day, with its standard "
        "deviation as a whisker or in brackets. The lowest in each column is bold."
    )
    chart = figures.by_part_of_day(scorings, metric, table)
    show_printable(chart, "compare-day", "The error by time of day", dataset)
    best = table.groupby("hours", observed=True)["mean"].transform("min")
    text = table["mean"].map(percent).where(table["mean"] > best, lambda cell: "**" + cell + "**")
    spread = table["std"].map(lambda std: f" ({percent(std, 2)})" if np.isfinite(std) else "")
    cells = table.assign(text=text + spread).pivot(index="method", columns="hours", values="text")
    cells = cells.loc[[scoring.name for scoring in scorings]].rename(index=escape_markdown)
    st.table(cells.set_axis(list(cells.columns), axis="columns").rename_axis(index="Method"))


def show_sweeps(
    sweeps: Mapping[Method, Mapping[float, Scoring | None]],
    scorings: Sequence[Scoring],
    metric: str,
    watch: Watch,
) -> None:
    """`sweeps` has, for each method with a q or ε, its runs: None for one that has not ended."""
    if not sweeps:
        st.info("None of these methods has a q or an ε. Add CTMC or Barycenter in the sidebar.")
        return
    st.caption(
        "The mean error as one setting changes and the others stay as in the sidebar. The lowest "
        "point flatters a method a little, since the hidden snapshots picked it."
    )
    blend = next(one.scores[metric].mean() for one in scorings if one.method == Linear())
    solved = [one for runs in sweeps.values() for one in runs.values() if one and one.done]
    every = pd.Series([blend, *(one.scores[metric].mean() for one in solved)])
    with st.container(key="compare_sweeps"):
        for index, (method, runs) in enumerate(sweeps.items()):
            number = swept(method)
            # A log axis has no place for 0.
            values = [value for value in runs if value > 0]
            points = {value: one for value in values if (one := runs[value]) and one.done}
            with st.container(gap="xsmall"):
                st.markdown(f"**{method.name}**")
                if points and number:
                    figure = figures.against_setting(
                        points, values, number.label, metric, blend, every
                    )
                    title = f"The error of {method.name} by its setting"
                    show_printable(figure, f"compare-sweep-{index}", title, watch.dataset)
                    best = min(points.values(), key=lambda one: one.scores[metric].mean())
                    watch.link(best.method, f"Watch the lowest: {escape_markdown(best.name)}")
                if unfinished := sum(one is None for one in runs.values()):
                    st.caption(f"Not finished: {unfinished} of {len(runs)} values.")
                if failed := [one.failure for one in runs.values() if one and one.failure]:
                    st.caption(escape_markdown(f"{len(failed)} left out. {spoken(failed[0])}"))


def show_error_maps(scorings: Sequence[Scoring], watch: Watch) -> None:
    data, holdout = watch.dataset.data, watch.holdout
    times = {_MEAN: "Mean of all"} | {h: data.timeline.labels[h] for h in holdout.hidden}
    position = LINKED.pick(
        st.selectbox,
        "time",
        "Hidden snapshot",
        times,
        _MEAN,
        width=260,
        help="One snapshot shows where each method has too many or too few. The mean shows where "
        "it tends to be wrong, either way. Estimates are scaled to the true total.",
    )
    signed = position != _MEAN
    panels = [CellMap(one.errors(position if signed else None), one.name) for one in scorings]
    title = f"{'Estimate minus observed' if signed else 'Mean error per cell'}, {data.unit}"
    values = np.concatenate([panel.values for panel in panels])
    # Rounding errors are not worth a colour.
    values = values[np.abs(values) > 1e-9 * data.counts.max()]
    scale = fit_scale(values if len(values) else data.counts, title, signed, log=True)
    show_gallery(data.space, panels, scale)
    when = f" at {times[position]}" * signed
    offer_maps(panels, scale, f"Where each method errs{when}", watch.dataset)
