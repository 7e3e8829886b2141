"""Kernels that are one explicit matrix: a sparse step of a path, or a dense one from a cost."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse

from cgmviz.arrays import Floats
from cgmviz.solver.graph import Graph
from cgmviz.solver.kernel import Operator, Steering, exp_difference, log_of


@dataclass(frozen=True, eq=False)
class StepKernel:
    """The sparse matrix of `graph`."""

    graph: Graph

    @property
    def size(self) -> int:
        return self.graph.size

    @cached_property
    def transposed(self) -> StepKernel:
        return StepKernel(self.graph.transposed)

    def condition(self, potential: Floats, near: Any = None) -> _Step:
        graph = self.graph
        log_sums = graph.log_product(potential)
        entries = exp_difference(graph.log_weights + potential[graph.heads], log_sums[graph.tails])
        matrix = graph.weighted(entries)
        return _Step(matrix, matrix.T, log_sums)

    def best_reachable(self, values: Floats) -> Floats:
        return self.graph.row_max(values[self.graph.heads])

    def steering(
        self, flux: Floats, arrived: Floats, diagonal: Floats, damping: Floats
    ) -> Steering:
        return self.graph.steering(flux, arrived, diagonal, damping)


@dataclass(frozen=True, eq=False)
class DenseKernel:
    """exp(log_entries), which may be rectangular and far outside the float range."""

    log_entries: Floats

    @property
    def size(self) -> int:
        return int(self.log_entries.shape[1])

    @cached_property
    def transposed(self) -> DenseKernel:
        return DenseKernel(self.log_entries.T)

    def condition(self, potential: Floats, near: Any = None) -> _Step:
        matrix = self.log_entries + potential
        peak = matrix.max(axis=1)
        matrix -= peak[:, None]
        # Products of smaller entries would be subnormal, which is very slow and adds nothing.
        matrix[matrix < -300] = -np.inf
        sums = np.exp(matrix, out=matrix).sum(axis=1)
        matrix /= sums[:, None]
        return _Step(matrix, matrix.T, peak + log_of(sums))

    def best_reachable(self, values: Floats) -> Floats:
        return np.full(len(self.log_entries), values.max())

    def steering(
        self, flux: Floats, arrived: Floats, diagonal: Floats, damping: Floats
    ) -> Steering:
        """Precondition with the exact inverse: `flux` is Pᵀ diag(mass) P."""
        curvature, level = -flux, 0.01 * damping
        np.fill_diagonal(curvature, 0)
        np.fill_diagonal(curvature, diagonal + level - curvature.sum(axis=1) * (1 + 1e-12) + 1e-60)
        factor = linalg.cho_factor(curvature, overwrite_a=True, check_finite=False)
        return Steering(
            lambda step: level * step,
            lambda residual: linalg.cho_solve(factor, residual, check_finite=False),
        )


@dataclass(frozen=True, eq=False)
class _Step:
    matrix: Any
    flipped: Any
    log_sums: Floats

    def carry(self, mass: Floats) -> _StepPassage:
        return _StepPassage(self, mass, self.push(mass))

    def pull(self, values: Floats) -> Floats:
        return self.matrix @ values

    def push(self, mass: Floats) -> Floats:
        return self.flipped @ mass

    def staying(self) -> Floats:
        return self.matrix.diagonal()


@dataclass(frozen=True, eq=False)
class _StepPassage:
    step: _Step
    mass: Floats
    arrived: Floats

    def frames(self, ts: Floats) -> Floats:
        """The nearer end: a single step has no moments in between."""
        return np.where(ts[:, None] < 0.5, self.mass, self.arrived)

    def shortened(self, neglect: float) -> tuple[Operator, Operator]:
        return self.step.pull, self.step.push

    def flux(self) -> Floats:
        matrix = self.step.matrix
        if sparse.issparse(matrix):
            return matrix.data * np.repeat(self.mass, np.diff(matrix.indptr))
        weighted = matrix * np.sqrt(self.mass)[:, None]
        weighted[weighted < 1e-75] = 0
        return weighted.T @ weighted
