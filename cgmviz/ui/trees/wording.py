"""The question that a tree asks, and its answer in a sentence."""

from collections.abc import Mapping, Sequence

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.ui.trees.edge_list import Edges, nodes_of
from cgmviz.ui.trees.layout import neighbours

_MOST_NAMED = 4


def question(edges: Edges, times: Mapping[str, str], has_centre: bool) -> str:
    """`times` has the label of each observed node's snapshot. Plain text."""
    labels = list(dict.fromkeys(times.values()))
    named = _listed(labels) if len(labels) <= _MOST_NAMED else f"these {len(labels)} snapshots"
    near = neighbours(edges)
    ends = {node for node in near if len(near[node]) == 1}
    if has_centre:
        return f"Which one map best stands for {named}?"
    if len(ends) == len(labels) == 2 and ends == set(times) != set(near):
        return f"Where was everyone between {named}?"
    return f"What can be told from {named} about the other nodes?"


def centre_answer(centres: Mapping[str, Floats], leaves: Floats) -> str:
    """Which of two methods' `centres`, or the plain mean, is nearest the `leaves`. Markdown."""
    maps = {**centres, "the plain mean": leaves.mean(axis=0)}
    errors = {
        name: round(float(np.mean([misplaced_share(counts, leaf) for leaf in leaves])), 3)
        for name, counts in maps.items()
    }
    least = min(errors.values())
    best = [name for name, error in errors.items() if error == least]
    others = [f"{error:.1%} for {name}" for name, error in errors.items() if error > least]
    against = f", against {_listed(others)}" if others else ""
    return (
        f"Cell by cell, **{_listed(best)}** {'is' if len(best) == 1 else 'are'} nearest, with "
        f"**{least:.1%}** of the crowd in the wrong cell on average{against}. At the centre, "
        f"{_listed(list(centres))} differ by {misplaced_share(*centres.values()):.1%}."
    )


def tree_answer(edges: Edges, observed: int, method: str) -> str:
    nodes = len(nodes_of(edges))
    if observed == nodes:
        return "Every node is observed, so there is nothing to estimate. Set one to Hidden."
    return f"{method} estimates **{nodes - observed}** of the {nodes} nodes from the rest."


def _listed(words: Sequence[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last
