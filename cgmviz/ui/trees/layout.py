"""Arranges a tree's nodes in rows, so that no edge crosses another or passes through a node."""

from cgmviz.ui.trees.edge_list import Edges, nodes_of

Rows = list[list[str | None]]

_COMFORTABLE = 5


def arrange(edges: Edges) -> Rows:
    """Rows from top to bottom, each spread evenly over the width. None is an empty place.

    >>> arrange([("hub", "a", 1), ("hub", "b", 1), ("hub", "c", 1)])
    [['hub'], ['a', 'b', 'c']]
    """
    near = neighbours(edges)
    root = _root(near)
    if len(near[root]) == 1:
        return _snake([level[0] for level in _levels(near, [root], set())])
    branches = near[root]
    below = _levels(near, branches, {root})
    if max(map(len, below)) <= _COMFORTABLE:
        return [[*level] for level in [[root], *below]]

    def halves(cut: int) -> Rows:
        above, under = (_levels(near, half, {root}) for half in (branches[:cut], branches[cut:]))
        return [[*level] for level in [*reversed(above), [root], *under]]

    return min(map(halves, range(1, len(branches))), key=lambda rows: max(map(len, rows)))


def outline(edges: Edges) -> dict[str, int]:
    """For a narrow screen: the nodes one below another, each indented by the forks above it.

    >>> outline([("a", "hub", 1), ("hub", "b", 1), ("hub", "c", 1), ("c", "d", 1)])
    {'hub': 0, 'a': 1, 'b': 1, 'c': 1, 'd': 1}
    """
    near, indents = neighbours(edges), {}

    def add(node: str, indent: int) -> None:
        indents[node] = indent
        children = [child for child in near[node] if child not in indents]
        for child in children:
            add(child, indent + (len(children) > 1))

    add(_root(near), 0)
    return indents


def neighbours(edges: Edges) -> dict[str, list[str]]:
    near: dict[str, list[str]] = {node: [] for node in nodes_of(edges)}
    for u, v, _ in edges:
        near[u].append(v)
        near[v].append(u)
    return near


def _root(near: dict[str, list[str]]) -> str:
    """An end of a path, and the middle of any other tree."""
    if max(map(len, near.values())) <= 2:
        return next(node for node in near if len(near[node]) == 1)
    return min(near, key=lambda node: len(_levels(near, [node], set())))


def _levels(near: dict[str, list[str]], level: list[str], seen: set[str]) -> list[list[str]]:
    """`level`, then the nodes one edge further out, and so on; children in their parents' order."""
    levels = []
    while level:
        levels.append(level)
        seen = seen | set(level)
        level = [child for node in level for child in near[node] if child not in seen]
    return levels


def _snake(path: list[str]) -> Rows:
    """A path that turns back at the end of each row."""
    width = len(path) if len(path) <= _COMFORTABLE else _COMFORTABLE - 1
    rows: Rows = []
    for start in range(0, len(path), width):
        row: list[str | None] = [*path[start : start + width], *[None] * width][:width]
        rows.append(row[::-1] if len(rows) % 2 else row)
    return rows
