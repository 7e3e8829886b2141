"""Inferred flows against the true ones, which are known for the simulated city alone."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from cgmviz.arrays import Floats
from cgmviz.evaluation.flows import REFERENCE_PLANS, method_plan
from cgmviz.evaluation.metrics import recovered
from cgmviz.methods.base import Method
from cgmviz.methods.flows import Flows, Trips
from cgmviz.methods.pair import Pair
from cgmviz.model.coarsening import merge_cells
from cgmviz.samples.city import commuter_city
from cgmviz.solver.walks.flows import largest_moves
from cgmviz.text import escape_markdown
from cgmviz.ui.compare.controls import LINKED
from cgmviz.ui.compare.figures import recovered_bars
from cgmviz.ui.compare.gallery import show_gallery
from cgmviz.ui.compare.printing import show_printable
from cgmviz.ui.compare.tasks import Planning
from cgmviz.ui.data_choice import data_choice
from cgmviz.ui.datasets import Dataset
from cgmviz.viz.labels import method_label, trips_label
from cgmviz.viz.plotly.maps import CellMap
from cgmviz.viz.plotly.style import MUTED
from cgmviz.viz.scene.colours import fit_scale

_CITY = "city"
_ARCS = 25
_INFERRED = (
    "Flows are inferred, not observed: counts say how many are in each cell, never who went where."
)


@dataclass(frozen=True)
class Stretch:
    """The simulated city from the hour `first` to `last`."""

    dataset: Dataset
    first: int
    last: int

    def tasks(self, methods: Sequence[Method]) -> dict[Hashable, Callable[[], Planning]]:
        data, hours = self.dataset.data, (self.first, self.last)
        pair = Pair(data.counts[self.first], data.counts[self.last], data.space)
        plans = {
            method_label(method, data.space): (
                method.colour,
                partial(method_plan, data, method, *hours),
            )
            for method in methods
        } | {name: (MUTED, partial(plan, pair)) for name, plan in REFERENCE_PLANS.items()}
        return {
            ("planning", data.fingerprint, hours, name): partial(Planning, name, *plan)
            for name, plan in plans.items()
        }

    def truth(self) -> Floats:
        city = commuter_city()
        flows = city.flows(self.first, self.last)
        if self.dataset.size is None:
            return flows
        blocks = merge_cells(city.snapshots.space, self.dataset.size)
        member = np.eye(blocks.space.size)[blocks.block_of]
        return np.asarray(member.T @ flows @ member)


def choose_stretch(dataset: Dataset) -> Stretch | None:
    """The hours to compare. None, having said why, if the true flows are not known."""
    if dataset.key != _CITY or dataset.sample is None:
        st.info(
            f"{_INFERRED} This data has no true flows to score them against. The simulated city "
            "has, since every trip in it is known. Trips of your own can be uploaded on Flows."
        )
        help = "Choose it as the data. Your own files stay loaded."
        st.button("Use the simulated city", help=help, on_click=data_choice().select, args=[_CITY])
        return None
    st.caption(
        f"{_INFERRED} In this simulated city every trip is known, so each plan can be scored by "
        "the share of true trips that it holds, Σ\u00a0min(plan, truth). Movers are those who "
        "end in another cell; there a plan also loses by moving too many."
    )
    hours = dict(enumerate(dataset.data.timeline.labels))
    first, last = dataset.sample.pair
    with st.container(horizontal=True):
        help = "Plans run from this snapshot to the other. Those between are hidden."
        first = LINKED.pick(st.selectbox, "from", "From", hours, first, width=120, help=help)
        last = LINKED.pick(st.selectbox, "to", "To", hours, last, width=120, help=help)
    if first >= last:
        st.info("Choose a To that is later than From.")
        return None
    return Stretch(dataset, first, last)


def show_flows(stretch: Stretch, plannings: Sequence[Planning]) -> None:
    truth = stretch.truth()
    if np.trace(truth) == truth.sum():
        st.info("Nobody changes cell between these hours. Choose others, such as 06:00 to 10:00.")
        return
    plans = {one: one.plan for one in plannings if one.plan is not None}
    if not plans:
        return
    rows = [
        (one.name, one.colour, recovered(plan, truth), recovered(plan, truth, movers=True), plan)
        for one, plan in plans.items()
    ]
    table = pd.DataFrame(rows, columns=["name", "colour", "everyone", "movers", "plan"])
    table = table.sort_values("everyone", ascending=False)
    about = "The share of true trips that each plan holds"
    show_printable(recovered_bars(table), "compare-recovered", about, stretch.dataset)
    if silent := [one.name for one in plannings if one.done and one.plan is None]:
        st.caption(escape_markdown(f"No flows, only counts: {', '.join(silent)}."))
    st.caption(f"The {_ARCS} largest flows of each plan, over the number who arrive in each cell.")
    titled = {"True trips": truth} | dict(zip(table["name"], table["plan"], strict=True))
    space = stretch.dataset.data.space
    panels = [_panel(title, plan) for title, plan in titled.items()]
    scale = fit_scale(np.concatenate([panel.values for panel in panels]), "People arriving")
    show_gallery(space, panels, scale)
    travel = {
        escape_markdown(title): trips_label(Trips.in_plan(plan, space), space)
        for title, plan in titled.items()
    }
    st.table(pd.Series(travel, name="The travel that it implies").rename_axis("Plan"))


def _panel(title: str, plan: Floats) -> CellMap:
    flows = Flows(*largest_moves(plan.copy(), np.arange(len(plan)), _ARCS))
    return CellMap(plan.sum(axis=0) - plan.diagonal(), title, flows)
