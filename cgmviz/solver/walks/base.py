"""The protocol of a walk, and the means of drawing from one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.solver.walks.windows import Spline, Windows

# Gives some rows of a square matrix, as a dense or a sparse block.
Rows = Callable[[Ints], Any]

# A uniform draw stays this far below 1, so that rounding cannot carry it into the next row.
_BELOW_ONE = 1 - 1e-9


class Moves(NamedTuple):
    """Person `path[k]` enters `cell[k]` at `time[k]`. Each person's moves are in time order."""

    path: Ints
    time: Floats
    cell: Ints

    @classmethod
    def joined(cls, parts: Sequence[Moves]) -> Moves:
        none = cls(np.empty(0, np.intp), np.empty(0), np.empty(0, np.intp))
        return cls(*(np.concatenate(column) for column in zip(none, *parts, strict=True)))

    def taken(self, chosen: Ints | Bools) -> Moves:
        return Moves(self.path[chosen], self.time[chosen], self.cell[chosen])

    def cells_at(self, time: float, start: Ints) -> Ints:
        return self.taken(self.time <= time).ends(start)

    def origins(self, start: Ints) -> Ints:
        """The cell that each move leaves, if the moves are sorted by path."""
        return np.where(np.diff(self.path, prepend=-1), start[self.path], np.roll(self.cell, 1))

    def ends(self, start: Ints) -> Ints:
        """Where the people who begin in `start` are after these moves."""
        last = np.full(len(start), -1)
        np.maximum.at(last, self.path, np.arange(len(self.path)))
        return np.where(last < 0, start, np.append(self.cell, 0)[last])


class Hops(NamedTuple):
    """Moves, each with the times at which its trip `departs` and `arrives`.

    Those are NaN for a trip that takes its whole interval.
    """

    path: Ints
    time: Floats
    cell: Ints
    departs: Floats
    arrives: Floats

    @classmethod
    def of(cls, moves: Moves) -> Hops:
        return cls(*moves, *np.full((2, len(moves.path)), np.nan))

    @classmethod
    def joined(cls, parts: Sequence[Hops]) -> Hops:
        none = cls.of(Moves.joined([]))
        return cls(*(np.concatenate(column) for column in zip(none, *parts, strict=True)))

    @property
    def moves(self) -> Moves:
        return Moves(self.path, self.time, self.cell)

    def made_by(self, people: Ints) -> Hops:
        """The same, where path k is that of `people[k]`."""
        return self._replace(path=people[self.path])

    def retimed(self, when: Callable[[Floats], Floats]) -> Hops:
        return Hops(self.path, when(self.time), self.cell, when(self.departs), when(self.arrives))


class Plan(Protocol):
    """How many go from each state to each other: an array, a sparse array or an operator."""

    @property
    def shape(self) -> tuple[int, int]: ...

    @property
    def T(self) -> Plan: ...

    def __matmul__(self, values: Floats, /) -> Any: ...


class Walk(Protocol):
    """A random process from t = 0 to 1, with the stochastic matrix P from its start to its end."""

    def pull(self, values: Floats) -> Floats:
        """P · values, for a vector or a block of columns."""

    def push(self, mass: Floats) -> Floats:
        """Pᵀ · mass, for a vector or a block of columns."""

    @property
    def staying(self) -> Floats:
        """For each start, the chance of making no move at all."""

    @property
    def moving(self) -> Floats:
        """1 - staying, with small relative error even where hardly anyone moves."""

    def ending(self, weights: Floats) -> Walk:
        """Doob's h-transform: the same walk with each path reweighted by where it ends."""

    def sample(self, start: Ints, must_move: Bools, rng: np.random.Generator) -> Hops:
        """A path from each of `start`, conditioned on at least one move where `must_move`."""

    def during(self, mass: Floats, windows: Windows) -> Plan:
        """The plan from each window's start to its end, for people who are `mass` at t = 0."""

    def passes(self, mass: Floats, windows: Windows) -> Rows:
        """Their moves inside the windows, from each cell to each. Ignore the diagonal."""

    @property
    def spline(self) -> Spline:
        """How its frames, plans and passes depend on time."""


def choose(weights: Floats, row_of: Ints, rng: np.random.Generator) -> Ints:
    """For each of `row_of`, a column drawn in proportion to that row of `weights`."""
    width = weights.shape[1]
    return _choose(weights.ravel(), np.arange(len(weights) + 1) * width, row_of, rng) % width


def choose_sparse(
    matrix: sparse.csr_array, rows: Ints, weights: Floats | None, rng: np.random.Generator
) -> Ints:
    """For each i of `rows`, a column j drawn in proportion to matrix[i, j] · weights[j]."""
    distinct, row_of = np.unique(rows, return_inverse=True)
    block = matrix[distinct]
    entries = block.data if weights is None else block.data * weights[block.indices]
    return np.asarray(block.indices[_choose(entries, block.indptr, row_of, rng)], dtype=np.intp)


def _choose(entries: Floats, starts: Ints, row_of: Ints, rng: np.random.Generator) -> Ints:
    rows = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    sums = np.bincount(rows, entries, len(starts) - 1)
    cumulative = np.concatenate([[0], np.cumsum(ratio(entries, sums[rows]))])
    low, high = cumulative[starts[row_of]], cumulative[starts[row_of + 1]]
    target = low + (high - low) * rng.random(len(row_of)) * _BELOW_ONE
    return np.searchsorted(cumulative, target, "right") - 1


def ratio(part: np.ndarray, whole: np.ndarray) -> Floats:
    """part / whole, with 0 wherever `whole` is 0."""
    shape = np.broadcast_shapes(part.shape, whole.shape)
    return np.divide(part, whole, out=np.zeros(shape), where=whole > 0)


def scale_rows(factors: Floats, block: Floats) -> Floats:
    """diag(factors) · block, for a vector or a block of columns."""
    return factors * block if block.ndim == 1 else factors[:, None] * block


def off_diagonal(matrix: sparse.csr_array) -> sparse.csr_array:
    """`matrix` without its diagonal."""
    return sparse.csr_array(matrix - sparse.diags_array(matrix.diagonal()))
