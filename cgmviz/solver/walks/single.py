"""Walks of a single move."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.lazy import cached_property
from cgmviz.solver.walks.base import (
    Hops,
    Moves,
    Plan,
    Rows,
    choose_sparse,
    off_diagonal,
    ratio,
    scale_rows,
)
from cgmviz.solver.walks.plans import as_plan
from cgmviz.solver.walks.windows import Spline, Windows

# Frames and plans find a step's own time by different sums, and must agree on whether it is made.
_SAME_MOMENT = 1e-9


class OneMove(ABC):
    """At most one move, at a uniformly random time, by a stochastic matrix that subclasses give."""

    @abstractmethod
    def pull(self, values: Floats) -> Floats: ...

    @abstractmethod
    def push(self, mass: Floats) -> Floats: ...

    @property
    @abstractmethod
    def moving(self) -> Floats: ...

    @abstractmethod
    def rows(self, cells: Ints) -> Any:
        """Rows of the matrix, dense or sparse."""

    @abstractmethod
    def draw(self, cells: Ints, rng: np.random.Generator) -> Ints:
        """For each of `cells`, where someone goes who does not stay there."""

    @property
    def spline(self) -> Spline:
        return Spline(np.array([0.0, 1.0]), 2)

    def done(self, ts: Floats) -> Floats:
        """The share of the moves that are made by each of `ts`."""
        return ts

    def sample(self, start: Ints, must_move: Bools, rng: np.random.Generator) -> Hops:
        movers = np.flatnonzero(must_move | (rng.random(len(start)) < self.moving[start]))
        return Hops.of(Moves(movers, self._times(len(movers), rng), self.draw(start[movers], rng)))

    def during(self, mass: Floats, windows: Windows) -> Plan:
        early, late = (
            windows.weights @ self.done(windows.starts),
            windows.weights @ (1 - self.done(windows.ends)),
        )
        still = late * mass + (early * self.push(mass) if early else 0)
        movers = self._share_inside(windows) * mass
        return as_plan(
            len(mass),
            lambda values: scale_rows(movers, self.pull(values)) + scale_rows(still, values),
            lambda weights: self.push(scale_rows(movers, weights)) + scale_rows(still, weights),
        )

    def passes(self, mass: Floats, windows: Windows) -> Rows:
        movers = self._share_inside(windows) * mass
        return lambda cells: sparse.diags_array(movers[cells]) @ self.rows(cells)

    def _share_inside(self, windows: Windows) -> float:
        return float(windows.weights @ (self.done(windows.ends) - self.done(windows.starts)))

    def _times(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.random(count)


@dataclass(frozen=True, eq=False)
class Step(OneMove):
    """One move by the sparse stochastic `matrix`, at half time."""

    matrix: sparse.csr_array

    def pull(self, values: Floats) -> Floats:
        return self.matrix @ values

    def push(self, mass: Floats) -> Floats:
        return self._transposed @ mass

    @property
    def staying(self) -> Floats:
        return self.matrix.diagonal()

    @property
    def moving(self) -> Floats:
        return self._leaving.sum(axis=1)

    @property
    def spline(self) -> Spline:
        return Spline(np.array([0, 0.5, 1]), 1)

    def ending(self, weights: Floats) -> Step:
        matrix = sparse.csr_array(self.matrix.multiply(weights))
        matrix.data = ratio(matrix.data, np.repeat(self.pull(weights), np.diff(matrix.indptr)))
        return replace(self, matrix=matrix)

    def rows(self, cells: Ints) -> Any:
        return self.matrix[cells]

    def draw(self, cells: Ints, rng: np.random.Generator) -> Ints:
        return choose_sparse(self._leaving, cells, None, rng)

    def done(self, ts: Floats) -> Floats:
        return (ts > 0.5 - _SAME_MOMENT).astype(float)

    def _times(self, count: int, rng: np.random.Generator) -> Floats:
        return np.full(count, 0.5)

    @cached_property
    def _transposed(self) -> Any:
        return self.matrix.T

    @cached_property
    def _leaving(self) -> sparse.csr_array:
        return off_diagonal(self.matrix)


def reciprocal(sums: Floats) -> Floats:
    """1 / sums, with 0 wherever that would overflow: nobody is in such a cell."""
    return np.divide(1, sums, out=np.zeros(len(sums)), where=sums > 1e-300)
