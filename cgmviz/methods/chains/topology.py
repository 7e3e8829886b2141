"""A checked tree of named nodes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse.csgraph import laplacian

from cgmviz.arrays import Floats, as_number
from cgmviz.errors import InputError


@dataclass(frozen=True, eq=False)
class Tree:
    """`index` numbers the nodes by name, and `edges` holds (number, number, length)."""

    index: dict[Hashable, int]
    edges: list[tuple[int, int, float]]

    @classmethod
    def of(cls, edges: Iterable[Any]) -> Tree:
        index: dict[Hashable, int] = {}
        try:
            named = [(u, v, length) for u, v, length in edges]
            numbered = [
                (index.setdefault(u, len(index)), index.setdefault(v, len(index)), length)
                for u, v, length in named
            ]
        except (TypeError, ValueError):
            raise InputError(
                f"edges must be a list of (node, node, length), but got {repr(edges)[:60]}."
            ) from None
        if not named:
            raise InputError("A tree needs at least one edge, but got none.")
        joined = DisjointSet(index)
        for u, v, length in named:
            as_number(length, f"The length of edge {u!r}-{v!r}")
            if not joined.merge(u, v):
                raise InputError(
                    f"A tree has no cycle, but edge {u!r}-{v!r} closes one. Remove that edge."
                )
        first = next(iter(index))
        for node in index:
            if not joined.connected(first, node):
                raise InputError(
                    f"A tree is connected, but no route leads from {first!r} to {node!r}. "
                    "Add an edge between the parts."
                )
        return cls(index, [(u, v, float(length)) for u, v, length in numbered])

    def number(self, node: Hashable) -> int:
        if node not in self.index:
            names = ", ".join(repr(name) for name in self.index)
            raise InputError(f"The tree's nodes are {names}, but got {node!r}.")
        return self.index[node]

    def blend(self, known: Mapping[int, float]) -> Floats:
        """A value for each node that moves linearly along edges between the `known` ones."""
        first, second, lengths = np.array(self.edges).T
        size = len(self.index)
        links = sparse.coo_array(
            (1 / lengths, (first.astype(int), second.astype(int))), (size, size)
        )
        system, values = laplacian((links + links.T).toarray()), np.zeros(size)
        for node, value in known.items():
            system[node], values[node] = np.eye(1, size, node), value
        return np.asarray(np.linalg.solve(system, values), dtype=np.float64)
