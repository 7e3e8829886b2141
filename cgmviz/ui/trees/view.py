"""Solves the tree that the controls describe, and draws it."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

import cgmviz as cg
from cgmviz.methods.base import Method
from cgmviz.methods.chains.propagation import Propagation
from cgmviz.paths import ASSETS
from cgmviz.text import escape_markdown, safe_cell
from cgmviz.ui.charts import is_dark, show_chart
from cgmviz.ui.datasets import choose_dataset
from cgmviz.ui.page import explained
from cgmviz.ui.trees.controls import (
    assign_snapshots,
    choose_chain,
    choose_difference,
    choose_tree,
    tune,
)
from cgmviz.ui.trees.edge_list import Edges, nodes_of
from cgmviz.ui.trees.figure import Card, tree_figure
from cgmviz.ui.trees.wording import centre_answer, question, tree_answer
from cgmviz.ui.wording import spoken
from cgmviz.ui.work import result_of
from cgmviz.viz.plotly.maps import CellMap

_SCREEN = "trees-screen"
_USE = "Say that one plan, such as where ambulances wait, must serve all these times."
_LEGEND = (
    "The CGM estimates the dashed nodes from the snapshots on the others. An edge is one interval "
    "long unless it has a number. A star whose centre alone is hidden also gets the "
    "Wasserstein barycenter of its leaves."
)


def show_tree() -> None:
    dataset = choose_dataset(max_cells=4_000)
    if dataset is None:
        return
    data = dataset.data
    with st.sidebar:
        edges = choose_tree(dataset)
        difference = choose_difference()
        chain = choose_chain(data)
    heading = st.container(gap=None)
    observed = assign_snapshots(edges, dataset)
    if not observed:
        st.info("Every node is hidden. Choose a snapshot for at least one of them above.")
        return
    centre = star_centre(edges, observed)
    times = {node: data.timeline.labels[snapshot] for node, snapshot in observed.items()}
    heading.title(escape_markdown(question(edges, times, bool(centre))), anchor=False)
    results = {chain: _propagate(edges, observed, data, chain)}
    if centre:
        with st.sidebar:
            st.subheader(cg.Barycenter.name, help=cg.Barycenter.summary, anchor=False)
            baseline = tune(cg.Barycenter, data)
        with explained():
            results[baseline] = _propagate(edges, observed, data, baseline)

    counted = data.counts[list(observed.values())]
    mean = counted.mean(axis=0)
    cards = {node: _card(node, observed, results, data) for node in nodes_of(edges)}
    if centre and len(results) == 2:
        centres = {method.name: result.at(centre) for method, result in results.items()}
        heading.markdown(f"{_USE} {centre_answer(centres, counted)}")
    else:
        heading.markdown(tree_answer(edges, len(observed), chain.name))
    shown, legend = cards, "Count per cell"
    if difference:
        shown, legend = (
            {n: card.less(mean) for n, card in cards.items()},
            "Difference from the mean",
        )
    with st.container(gap=None):
        look = is_dark(), _is_narrow()
        figure = tree_figure(edges, shown, data.space, f"{legend}, {data.unit}", *look)
        show_chart(figure, key="trees-figure", alt="The tree, with a map at each node")
    _footer(cards, data.space, [_LEGEND, *map(spoken, results[chain].notes), dataset.credit])


def _footer(cards: Mapping[str, Card], space: cg.Space, remarks: list[str]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(escape_markdown(" ".join(remarks)))
        st.download_button(
            "Download",
            lambda: counts_csv(cards, space),
            "tree.csv",
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
            help="A CSV file with a row for each cell and the counts of each map.",
        )


def counts_csv(cards: Mapping[str, Card], space: cg.Space) -> str:
    columns = {
        safe_cell(f"{node} ({panel.title})"): panel.values
        for node, card in cards.items()
        for panel in card.panels
    }
    cells = pd.Index(map(safe_cell, space.ids), name="cell")
    return str(pd.DataFrame(columns, cells).to_csv(float_format="%.10g"))


def star_centre(edges: Edges, observed: Mapping[str, int]) -> str | None:
    """The one hidden node, if every edge joins it to an observed one: a barycenter's place."""
    hidden = [node for node in nodes_of(edges) if node not in observed]
    is_star = len(hidden) == 1 and len(edges) > 1 and all(hidden[0] in edge[:2] for edge in edges)
    return hidden[0] if is_star else None


def _propagate(
    edges: Edges, observed: Mapping[str, int], data: cg.Snapshots, method: Method
) -> Propagation:
    counts = {node: data.counts[snapshot] for node, snapshot in observed.items()}
    key = (data.fingerprint, tuple(edges), tuple(observed.items()), method)
    label = f"Solving {method.name}"
    return result_of(label, key, lambda: cg.propagate(edges, counts, data.space, method))


def _card(
    node: str,
    observed: Mapping[str, int],
    results: Mapping[Method, Propagation],
    data: cg.Snapshots,
) -> Card:
    if node in observed:
        snapshot = observed[node]
        return Card([CellMap(data.counts[snapshot], data.timeline.labels[snapshot])])
    panels = [CellMap(result.at(node), method.name) for method, result in results.items()]
    return Card(panels, next(iter(results)).colour)


def _is_narrow() -> bool:
    """Whether this visitor's screen is a phone's. The first run cannot know, and is run again."""
    narrow = bool((st.session_state.get(_SCREEN) or {}).get("narrow"))
    script = (ASSETS / "trees" / "narrow.js").read_text(encoding="utf-8")
    watcher = st.components.v2.component("cgmviz_narrow", js=script)
    watcher(key=_SCREEN, data={"narrow": narrow}, on_narrow_change=lambda: None)
    return narrow
