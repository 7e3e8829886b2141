"""The Trees page's controls: the tree, the snapshots on it, and the methods."""

from functools import partial

import numpy as np
import streamlit as st

from cgmviz.errors import InputError
from cgmviz.methods.base import Method
from cgmviz.methods.bridge import Chain
from cgmviz.methods.registry import METHODS, format_method
from cgmviz.model import Snapshots
from cgmviz.text import escape_markdown
from cgmviz.ui.datasets import Dataset
from cgmviz.ui.linked import Linked
from cgmviz.ui.links import linked_method
from cgmviz.ui.method_controls import method_controls
from cgmviz.ui.trees.edge_list import Edges, parse_edges, path, star
from cgmviz.ui.trees.layout import neighbours

SETTINGS = Linked("trees")

_SHAPES = {"star": "Star", "path": "Path", "own": "Your own"}
_EXAMPLE = "Root, Left\nRoot, Right\nLeft, A, 0.5\nLeft, B\nRight, C\nRight, D, 2"
_HIDDEN = "hidden"
_NODE = "node-"
# A tree has no time for clocks or trips, its edges have lengths, and its counts are exact.
_NOT_ON_TREES = ("clock", "duration", "per", "noise")


def choose_tree(dataset: Dataset) -> Edges:
    shape = SETTINGS.pick(
        st.segmented_control,
        "tree",
        "Tree",
        _SHAPES,
        "star",
        required=True,
        width="stretch",
        help="A star's centre is an average of several snapshots. A path is a series in time. "
        "Or type the edges of any tree.",
    )
    SETTINGS.tie((_NODE,), (dataset.key, dataset.data.timeline.labels, shape))
    if shape == "star":
        about = "How many nodes are joined to the centre."
        return star(int(SETTINGS.slide("leaves", "Leaves", range(2, 12), 3, help=about)))
    if shape == "path":
        about = "How many nodes lie in a row, one interval apart."
        return path(int(SETTINGS.slide("nodes", "Nodes", range(3, 13), 5, help=about)))
    about = (
        "One edge a line: two names and, if you like, a length, such as `home, work, 0.5` or "
        "`home -> work`. People move from the first node to the second for that many intervals; "
        "the default is 1. Press Ctrl+Enter to apply."
    )
    text = SETTINGS.enter(st.text_area, "edges", "Edges", str, _EXAMPLE, help=about, height=190)
    return parse_edges(text)


def assign_snapshots(edges: Edges, dataset: Dataset) -> dict[str, int]:
    """A select box for each node. Returns the position of each observed node's snapshot."""
    labels = dataset.data.timeline.labels
    options = {_HIDDEN: "Hidden"} | {str(k): label for k, label in enumerate(labels)}
    near, chosen = neighbours(edges), {}
    leaves = [node for node in near if len(near[node]) == 1]
    first = dict(zip(leaves, map(str, _spread(len(leaves), dataset)), strict=True))
    width = 50 + 9 * min(max(map(len, options.values())), 20)
    with st.container(horizontal=True):
        for node in near:
            chosen[node] = SETTINGS.pick(
                st.selectbox,
                _NODE + node,
                escape_markdown(node),
                options,
                first.get(node, _HIDDEN),
                width=width,
                help="The snapshot observed at this node. A hidden node is estimated.",
            )
    return {node: int(snapshot) for node, snapshot in chosen.items() if snapshot != _HIDDEN}


def _spread(count: int, dataset: Dataset) -> list[int]:
    """Evenly spaced snapshots, within the sample's own pair if it holds enough."""
    first, last = dataset.sample.pair if dataset.sample else (0, 0)
    if last - first + 1 < count:
        first, last = 0, len(dataset.data.times) - 1
    return [round(place) for place in np.linspace(first, last, count)]


def choose_difference() -> bool:
    about = "Takes away the mean of the observed nodes, so that similar maps can be told apart."
    return SETTINGS.toggle("difference", "Show differences", False, help=about)


def choose_chain(data: Snapshots) -> Method:
    chains = {key: kind.name for key, kind in METHODS.items() if issubclass(kind, Chain)}
    about = "\n\n".join(f"**{name}.** {METHODS[key].summary}" for key, name in chains.items())
    key = SETTINGS.pick(st.selectbox, "method", "Method", chains, "ctmc", help=about)
    return tune(METHODS[key], data)


def tune(kind: type[Method], data: Snapshots) -> Method:
    """Controls for a method's settings, which the address holds under the method's key."""
    given = SETTINGS.read(kind.key, partial(_parse, kind), kind())
    method = method_controls(f"trees.{kind.key}", given, data, without=_NOT_ON_TREES)
    if method == kind():
        SETTINGS.forget(kind.key)
    elif method != given:
        SETTINGS.write(kind.key, format_method(method).partition(":")[2])
    return method


def _parse(kind: type[Method], settings: str) -> Method:
    method = linked_method(f"{kind.key}:{settings}")
    for name in _NOT_ON_TREES:
        if getattr(method, name, None) != getattr(kind(), name, None):
            raise InputError(f"A tree takes no {name}.")
    return method
