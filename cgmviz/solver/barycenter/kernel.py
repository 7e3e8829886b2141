"""The Gibbs kernel exp(g_j - C_ij / ε) from one histogram's cells, less its negligible entries.

The dual potential g is absorbed into it, and it is truncated, as in Schmitzer (2019), *Stabilized
sparse scaling algorithms for entropy regularized transport problems*. Neighbouring cells reach
much the same destinations, so each tile of them keeps one dense block, which is quicker to build
and to multiply by than the rows of a sparse matrix.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.solver.barycenter.support import Support

# At 8 bytes each, for each of two plans.
MAX_ENTRIES = 150_000_000
# Entries below exp(-this) are 0: their products would be subnormal, and so slow.
FLOOR_DEPTH: dict[type, float] = {np.float64: 150.0, np.float32: 40.0}
# Blocks are multiplied in stacks of about this many entries, which fit the processor's cache.
_STACK_ENTRIES = 60_000
# A stack is padded to its widest block. A new stack costs as much as this many entries of padding.
_STACK_PADDING = 600


class Stack(NamedTuple):
    """(tiles, cells, destinations) `blocks`, and where their rows and columns are listed."""

    blocks: Floats
    rows: slice
    columns: slice


class TruncatedKernel:
    """The entries exp(absorbed_j - C_ij / ε - tops_i), so that each row's largest is 1.

    None above exp(-depth) is missing. The `stacks` of blocks have their rows listed in `cells`,
    `mass` and `tops`, and their columns in `destinations`. Either list may repeat a cell.
    """

    def __init__(
        self, support: Support, epsilon: float, absorbed: Floats, depth: float, precision: type
    ) -> None:
        self.support, self.epsilon, self.absorbed = support, epsilon, absorbed
        self.depth, self.precision = depth, precision
        logs, columns, tops = map(list, zip(*self._log_blocks(), strict=True))
        order = np.argsort([-len(each) for each in columns], kind="stable")
        self.cells, self.mass = support.cells[order].ravel(), support.mass[order].ravel()
        self.tops = np.array(tops)[order].ravel()

        self.stacks: list[Stack] = []
        height, floor, listed = support.cells.shape[1], precision(-FLOOR_DEPTH[precision]), []
        rows = places = slice(0, 0)
        for tiles in _grouped(order.tolist(), [block.size for block in logs]):
            blocks = np.full((len(tiles), *logs[tiles[0]].shape), floor)
            ends = np.zeros((len(tiles), blocks.shape[2]), np.intp)
            for at, tile in enumerate(tiles):
                width = len(columns[tile])
                # Each block is dropped once it is copied, or the kernel would be held twice.
                blocks[at, :, :width], ends[at, :width], logs[tile] = logs[tile], columns[tile], 0
            np.exp(np.maximum(blocks, floor, out=blocks), out=blocks)
            blocks -= np.exp(floor)
            rows = slice(rows.stop, rows.stop + len(tiles) * height)
            places = slice(places.stop, places.stop + ends.size)
            self.stacks.append(Stack(blocks, rows, places))
            listed.append(ends.ravel())
        self.destinations: Ints = np.concatenate(listed)

        # Room for products, with its views made once: on small maps they cost as much as BLAS.
        self._spread: Any = np.empty(len(self.destinations), precision)
        self._there: Any = np.empty(len(self.cells), precision)
        self._factors: Any = np.empty(len(self.cells), precision)
        self._views = [
            (
                blocks,
                blocks.transpose(0, 2, 1),
                self._spread[places].reshape(len(blocks), -1, 1),
                self._there[rows].reshape(len(blocks), -1, 1),
                self._factors[rows].reshape(len(blocks), -1, 1),
            )
            for blocks, rows, places in self.stacks
        ]

    def absorbing(self, potential: Floats) -> TruncatedKernel:
        """The same kind of kernel for another potential."""
        return TruncatedKernel(self.support, self.epsilon, potential, self.depth, self.precision)

    def there_and_back(self, x: Floats, factors: Floats, join: np.ufunc) -> tuple[Floats, Floats]:
        """K x, and Kᵀ join(factors, K x). Each block is fetched from memory once for both."""
        self._spread[:] = x.take(self.destinations)
        self._factors[:] = factors
        for blocks, transposed, spread, there, weights in self._views:
            np.matmul(blocks, spread, there)
            np.matmul(transposed, join(weights, there, weights), spread)
        return self._there.astype(float), self._gathered()

    def squares_back(self, factors: Floats) -> Floats:
        """(K ⊙ K)ᵀ factors."""
        self._factors[:] = factors
        for _, transposed, spread, _, weights in self._views:
            np.matmul(np.square(transposed), weights, spread)
        return self._gathered()

    def _gathered(self) -> Any:
        return np.bincount(self.destinations, self._spread, len(self.absorbed))

    def _log_blocks(self) -> Iterator[tuple[Any, Ints, Floats]]:
        """For each tile the logs of its entries, their columns, and its rows' tops."""
        ground, tiles, epsilon, entries = self.support.ground, self.support.tiles, self.epsilon, 0
        # In these units the cost is already divided by ε.
        points = ground.positions / epsilon ** (1 / ground.power)
        reachable = (
            tiles.destinations(epsilon * self.absorbed, epsilon * self.depth)
            if tiles
            else [np.arange(ground.size)]
        )
        for origins, columns in zip(points[self.support.cells], reachable, strict=True):
            logs = cdist(origins, points.take(columns, 0), ground.metric)
            np.subtract(self.absorbed.take(columns), logs, logs)
            tops = logs.max(axis=1)
            if tiles:
                kept = (logs > (tops - self.depth)[:, None]).any(axis=0).nonzero()[0]
                logs, columns = logs.take(kept, axis=1), columns.take(kept)
            logs -= tops[:, None]
            if (entries := entries + logs.size) > MAX_ENTRIES:
                raise InputError(
                    f"A barycenter's plan is limited to {MAX_ENTRIES:,} routes, but these "
                    f"{ground.size:,} cells need more. Coarsen the data, or lower ε."
                )
            yield logs.astype(self.precision, copy=False), columns, tops


def _grouped(order: list[int], sizes: list[int]) -> list[list[int]]:
    """The blocks, in `order` of falling size, as runs that make a stack each."""
    groups = [[order[0]]]
    for block in order[1:]:
        widest = sizes[groups[-1][0]]
        if widest - sizes[block] > _STACK_PADDING or widest * len(groups[-1]) > _STACK_ENTRIES:
            groups.append([])
        groups[-1].append(block)
    return groups
