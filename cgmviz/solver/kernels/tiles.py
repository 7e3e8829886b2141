"""A sparse matrix laid out for the compiled kernel in taylor.c, where that was built.

Rows go in groups of eight. A tile is a group's entries on one diagonal, so its product takes two
vector instructions. On a map in row order, a group has about as many tiles as a cell has
neighbours.
"""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.solver import compiled
from cgmviz.solver.kernels.taylor import MOST_TERMS, PRECISION, ROUTES_TOO_LONG, TIMES, Stepper
from cgmviz.solver.walks.base import Rows

_LANES = 8
# A band of fewer groups than this would spend more on its loops than it saves on memory.
_NARROWEST_BAND = 32


class Tiling:
    """Where the entries at (`rows`, `cols`) go among the tiles."""

    def __init__(self, rows: Ints, cols: Ints, size: int) -> None:
        groups, lanes = np.divmod(rows, _LANES)
        width = size + _LANES
        tiles, tile_of = np.unique(groups * width + cols - lanes + _LANES, return_inverse=True)
        self.size, self.places = size, _LANES * tile_of + lanes
        self.columns = (tiles % width - _LANES).astype(np.int32)
        count = -(-size // _LANES)
        self.starts = np.searchsorted(tiles, np.arange(count + 1) * width).astype(np.int32)
        reach = int(np.abs(rows - cols).max(initial=0)) // _LANES + 1
        self.header = (size, count, max(reach, _NARROWEST_BAND))


class TiledStepper(Stepper):
    """Multiplication by `matrix`, whose series the compiled kernel sums from its `entries`."""

    def __init__(self, matrix: Any, tiling: Tiling, entries: Floats) -> None:
        super().__init__(matrix.__matmul__)
        self._tiling = tiling
        # Each tile gets a cache line to itself.
        room = np.zeros(_LANES * (len(tiling.columns) + 1))
        self._weights = room[-room.ctypes.data // room.itemsize % _LANES :]
        self._weights[tiling.places] = entries
        arrays = tiling.starts, tiling.columns, self._weights
        self._tiles = ctypes.byref(_Tiles(*tiling.header, *(one.ctypes.data for one in arrays)))
        self._made_from = matrix, tiling, entries

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy must point at its own arrays.
        return type(self), self._made_from

    def horner(self, start: Floats, terms: int) -> Floats:
        if compiled.library() is None:
            return super().horner(start, terms)
        if start.ndim == 2:
            return np.array([self.horner(column, terms) for column in start.T]).T
        total = np.empty(self._tiling.size)
        compiled.call("horner", self._tiles, self._vector(start), terms, total)
        return total

    def columns(self, behind: Floats, ahead: Floats) -> Rows:
        entries = sparse.coo_array(self._made_from[0].T, copy=True)
        entries.data *= sum(
            first.take(entries.row) * second.take(entries.col)
            for first, second in zip(behind, ahead, strict=True)
        )
        return entries.tocsr().__getitem__

    def sums(self, start: Floats, probe: Floats) -> tuple[Floats, Floats]:
        if compiled.library() is None:
            return super().sums(start, probe)
        sums, probed = np.empty((len(TIMES), self._tiling.size)), np.zeros(MOST_TERMS)
        vectors = self._vector(start), self._vector(probe), TIMES
        count = compiled.call("series", self._tiles, *vectors, PRECISION, MOST_TERMS, sums, probed)
        if count == MOST_TERMS:
            raise InputError(ROUTES_TOO_LONG)
        return sums, probed[:count].copy()

    def _vector(self, values: Floats) -> Floats:
        return np.ascontiguousarray(values, dtype=np.float64).reshape(self._tiling.size)


class _Tiles(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int64) for name in ("size", "groups", "band")),
        *((name, ctypes.c_void_p) for name in ("starts", "columns", "weights")),
    )
