"""Small tools for sparse graphs of cells."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.model.cells import Cells

# Cells can share a centre, as a ring does with its enclave, and a sparse graph has no zero edges.
SHORTEST = 1e-12
_VALUES_AT_ONCE = 2_000_000


def apart(cells: Cells, origins: Any, destinations: Any) -> Floats:
    """The straight lines between these cells, in cell widths. The two broadcast."""
    return np.sqrt(sum((axis[origins] - axis[destinations]) ** 2 for axis in cells.positions.T))


def pairs_of(graph: Any) -> tuple[Ints, Ints]:
    """The two ends of each link of a symmetric graph, once."""
    first, second = sparse.triu(graph, 1).nonzero()
    return first.astype(np.intp), second.astype(np.intp)


def weighted(first: Ints, second: Ints, values: Floats, size: int) -> sparse.csr_array:
    """The symmetric matrix with `values` on these pairs, each of which is given once."""
    ends = np.append(first, second).astype(np.int32), np.append(second, first).astype(np.int32)
    return sparse.csr_array((np.tile(values, 2), ends), shape=(size, size))


def values_at(graph: sparse.csr_array, rows: Ints, cols: Ints) -> Floats:
    """The entries at these places, as an array even if there are none."""
    if rows.size == 0 or graph.nnz == 0:
        return np.zeros(rows.shape)
    return np.asarray(graph[rows.ravel(), cols.ravel()]).reshape(rows.shape)


def batches(count: int, width: int) -> Iterator[slice]:
    """Slices of `count` rows, few enough that a table `width` wide stays small."""
    step = max(_VALUES_AT_ONCE // width, 1)
    for start in range(0, count, step):
        progress.check()
        yield slice(start, start + step)


def by_origin(origins: Ints, reach: Floats, size: int) -> Iterator[tuple[Ints, float, Ints, Ints]]:
    """Groups pairs for searches, each of which need go no farther than its pairs' `reach`.

    Yields distinct origins, how far to search, the pairs that start there, and each one's row.
    """
    starts, row = np.unique(origins, return_inverse=True)
    farthest = np.zeros(len(starts))
    np.maximum.at(farthest, row, reach)
    order = np.argsort(farthest, kind="stable")
    rank = np.argsort(order)[row]
    for part in batches(len(starts), size):
        pairs = np.flatnonzero((rank >= part.start) & (rank < part.stop))
        yield starts[order[part]], farthest[order[part]].max(), pairs, rank[pairs] - part.start


def traced(before: Ints, rows: Ints, ends: Ints) -> tuple[Ints, Ints, Ints]:
    """Follows a search's predecessors back from `ends`: each way's index, and its edges."""
    way = np.arange(len(ends))
    found = [(way[:0], way[:0], way[:0])]
    while len(way):
        starts = before[rows[way], ends].astype(np.intp)
        going = starts >= 0
        found.append((way[going], starts[going], ends[going]))
        way, ends = way[going], starts[going]
    way, starts, ends = (np.concatenate(column[::-1]) for column in zip(*found, strict=True))
    order = np.argsort(way, kind="stable")
    return way[order], starts[order], ends[order]


def spans(group: Ints, amounts: Floats) -> tuple[Floats, Floats]:
    """The shares of its group's total at which each amount starts and ends; `group` is sorted.

    >>> spans(np.array([0, 0, 3]), np.array([1.0, 3, 2]))
    (array([0.  , 0.25, 0.  ]), array([0.25, 1.  , 1.  ]))
    """
    amounts = np.maximum(amounts, SHORTEST)
    shares = amounts / np.bincount(group, amounts)[group]
    first, last = np.diff(group, prepend=-1) != 0, np.diff(group, append=-1) != 0
    ends = np.where(last, 1.0, (np.cumsum(shares) - (np.cumsum(first) - 1)).clip(0, 1))
    return np.where(first, 0.0, np.roll(ends, 1)), ends
