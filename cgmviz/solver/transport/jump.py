"""One move by a stochastic matrix that is never stored, but computed a few rows at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.lazy import cached_property
from cgmviz.solver.kernels.base import exp_difference, log_of
from cgmviz.solver.transport.dense import row_blocks
from cgmviz.solver.walks.base import choose, ratio
from cgmviz.solver.walks.single import OneMove


@dataclass(frozen=True, eq=False)
class GibbsJump(OneMove):
    """From cell i, people end in j in proportion to exp(log_weights([i])_j + potential_j)."""

    log_weights: Callable[[Ints], Floats]
    potential: Floats

    @np.errstate(under="ignore")
    def rows(self, cells: Ints) -> Floats:
        logs = self.log_weights(cells) + self.potential
        weights = exp_difference(logs, logs.max(axis=1, keepdims=True))
        return ratio(weights, weights.sum(axis=1, keepdims=True))

    def pull(self, values: Floats) -> Floats:
        return np.concatenate([rows @ values for _, rows in self._blocks(self._cells)])

    def push(self, mass: Floats) -> Floats:
        occupied = np.flatnonzero(mass.reshape(len(mass), -1).any(axis=1))
        arrivals = (rows.T @ mass[cells] for cells, rows in self._blocks(occupied))
        return sum(arrivals, np.zeros(mass.shape))

    @property
    def staying(self) -> Floats:
        return np.asarray(self._chances[0])

    @property
    def moving(self) -> Floats:
        return np.asarray(self._chances[1])

    def ending(self, weights: Floats) -> GibbsJump:
        return replace(self, potential=self.potential + log_of(weights))

    def draw(self, cells: Ints, rng: np.random.Generator) -> Ints:
        drawn = np.empty_like(cells)
        for origins, rows in self._blocks(np.unique(cells)):
            rows[np.arange(len(origins)), origins] = 0
            people = np.flatnonzero((cells >= origins[0]) & (cells <= origins[-1]))
            drawn[people] = choose(rows, np.searchsorted(origins, cells[people]), rng)
        return drawn

    @property
    def _cells(self) -> Ints:
        return np.arange(len(self.potential))

    @cached_property
    def _chances(self) -> Floats:
        """Of staying and of moving, each summed apart so that a small one keeps its digits."""
        chances = np.empty((2, len(self.potential)))
        for cells, rows in self._blocks(self._cells):
            own = np.arange(len(cells)), cells
            chances[0, cells], rows[own] = rows[own], 0
            chances[1, cells] = rows.sum(axis=1)
        return chances

    def _blocks(self, cells: Ints) -> Iterator[tuple[Ints, Floats]]:
        for some in row_blocks((len(cells), len(self.potential))):
            yield cells[some], self.rows(cells[some])
