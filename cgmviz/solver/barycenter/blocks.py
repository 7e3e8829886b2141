"""The arithmetic on a truncated kernel's dense blocks: in gibbs.c where that was built."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from cgmviz.arrays import Floats, Ints
from cgmviz.solver import compiled
from cgmviz.solver.barycenter.support import Support
from cgmviz.solver.barycenter.table import TableGround
from cgmviz.solver.transport.sketch import Stack

# As in gibbs.c: a block's width is a multiple of this, and a point has this many coordinates.
LANES, _AXES = 8, 3


class LogBlocks:
    """Makes each tile's absorbed_j - C_ij / ε, less the rows' largest values, `tops`."""

    def __init__(
        self, support: Support, epsilon: float, absorbed: Floats, depth: float, precision: type
    ) -> None:
        ground, self._cells = support.ground, np.ascontiguousarray(support.cells, np.intp)
        self._metric, self._depth, self._height = ground.metric, depth, self._cells.shape[1]
        self._table, self._epsilon = ground if isinstance(ground, TableGround) else None, epsilon
        # In these units the cost is already divided by ε.
        points = ground.positions / epsilon ** (1 / ground.power)
        self._points = np.zeros((ground.size, _AXES))
        self._points[:, : points.shape[1]] = points
        self._absorbed = np.ascontiguousarray(absorbed, np.float64)
        self.tops = np.empty(self._cells.shape)
        self._columns = np.empty(ground.size, np.intp)
        self._logs: Floats = np.empty(self._height * ground.size, precision)
        arrays = self._points, self._absorbed, self._cells, self.tops, self._columns, self._logs
        settings = self._height, ground.squared, precision is np.float32, depth
        self._builder = ctypes.byref(_Builder(*(one.ctypes.data for one in arrays), *settings))

    def of(self, tile: int, columns: Ints) -> tuple[Floats, Ints]:
        """The block, on those of `columns` where some row is within the depth of its top."""
        if self._table is not None:
            return self._trimmed(
                tile, columns, self._table.costs(self._cells[tile]) / self._epsilon
            )
        if compiled.library() is None:
            ends = self._points[self._cells[tile]], self._points.take(columns, 0)
            return self._trimmed(tile, columns, cdist(*ends, self._metric))
        self._columns[: len(columns)] = columns
        width = compiled.call("log_block", self._builder, tile, len(columns))
        block = self._logs[: self._height * width].reshape(self._height, width)
        return block.copy(), self._columns[:width].copy()

    def _trimmed(self, tile: int, columns: Ints, costs: Floats) -> tuple[Floats, Ints]:
        logs = np.subtract(self._absorbed.take(columns), costs, costs)
        logs -= logs.max(axis=1, out=self.tops[tile])[:, None]
        kept = np.flatnonzero(~(logs.max(axis=0) <= -self._depth))
        return logs.take(kept, axis=1).astype(self._logs.dtype, copy=False), columns.take(kept)


class Products:
    """Products with `stacks`, the widest first, whose columns are the cells `destinations`."""

    def __init__(self, stacks: Sequence[Stack], destinations: Ints, size: int) -> None:
        self._stacks, self._destinations, self._size = stacks, destinations, size
        self._precision = stacks[0].blocks.dtype
        self._table = np.array([(one.blocks.ctypes.data, *one.blocks.shape) for one in stacks])
        self._fixed = self._table.ctypes.data, len(stacks), destinations.ctypes.data
        self._name = f"there_and_back_{self._precision}"

    def there_and_back(self, x: Floats, factors: Floats, join: np.ufunc) -> tuple[Floats, Floats]:
        """K x, and Kᵀ join(factors, K x). Each block is fetched from memory once for both."""
        there = np.empty(len(factors))
        if compiled.library() is not None:
            back = np.zeros(self._size)
            x, factors = np.ascontiguousarray(x, float), np.ascontiguousarray(factors, float)
            compiled.call(self._name, *self._fixed, x, factors, join is np.divide, there, back)
            return there, back
        spread = x.astype(self._precision).take(self._destinations)
        for blocks, rows, columns in self._stacks:
            near = spread[columns].reshape(len(blocks), -1, 1)
            there[rows] = (blocks @ near).ravel()
            weights = join(factors[rows], there[rows]).astype(self._precision)
            np.matmul(blocks.mT, weights.reshape(len(blocks), -1, 1), near)
        return there, self._gathered(spread)

    def squares_back(self, factors: Floats) -> Floats:
        """(K ⊙ K)ᵀ factors."""
        weights = factors.astype(self._precision)
        parts = [
            np.square(blocks.mT) @ weights[rows].reshape(len(blocks), -1, 1)
            for blocks, rows, _ in self._stacks
        ]
        return self._gathered(np.concatenate(parts, axis=None))

    def _gathered(self, spread: Floats) -> Floats:
        return np.asarray(np.bincount(self._destinations, spread, self._size), float)


class _Builder(ctypes.Structure):
    _fields_ = (
        *(
            (name, ctypes.c_void_p)
            for name in ("points", "absorbed", "cells", "tops", "columns", "logs")
        ),
        *((name, ctypes.c_int64) for name in ("height", "squared", "single")),
        ("depth", ctypes.c_double),
    )
