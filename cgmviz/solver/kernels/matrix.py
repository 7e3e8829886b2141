"""Kernels that are one explicit matrix: a sparse step of a path, or a dense one from a cost."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse

from cgmviz.arrays import Floats
from cgmviz.lazy import cached_property
from cgmviz.solver.kernels.base import CurvatureModel, NewtonTerms, exp_difference, log_of
from cgmviz.solver.kernels.graph import Graph
from cgmviz.solver.kernels.laplacian import with_margin
from cgmviz.solver.walks.single import Step

# Products of chances below exp(this) would be subnormal, which is very slow and adds nothing.
_LOG_NEGLIGIBLE = -300.0
# The same for the factors of the Hessian.
_NEGLIGIBLE_FACTOR = 1e-75
# The share of the damping that holds back a potential's level; found by trial.
_LEVEL_DAMPING = 0.01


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

    def h_transform(
        self, potential: Floats, near: Any = None, trial: bool = False
    ) -> _StepTransition:
        graph = self.graph
        log_sums = graph.log_product(potential)
        entries = exp_difference(graph.log_weights + potential[graph.heads], log_sums[graph.tails])
        return _StepTransition(Step(graph.weighted(entries)), log_sums)

    def best_reachable(self, values: Floats) -> Floats:
        return self.graph.row_max(values[self.graph.heads])

    def curvature_model(self) -> CurvatureModel:
        return self.graph.curvature_model()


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

    def h_transform(
        self, potential: Floats, near: Any = None, trial: bool = False
    ) -> _StepTransition:
        matrix = self.log_entries + potential
        peak = matrix.max(axis=1)
        matrix -= peak[:, None]
        matrix[matrix < _LOG_NEGLIGIBLE] = -np.inf
        sums = np.exp(matrix, out=matrix).sum(axis=1)
        matrix /= sums[:, None]
        return _StepTransition(Step(matrix), peak + log_of(sums))

    def best_reachable(self, values: Floats) -> Floats:
        return np.full(len(self.log_entries), values.max())

    def curvature_model(self) -> CurvatureModel:
        return _exact_curvature


def _exact_curvature(
    flux: Floats, arrived: Floats, diagonal: Floats, damping: Floats
) -> NewtonTerms:
    """Precondition with the exact inverse: `flux` is Pᵀ diag(mass) P."""
    curvature, level = -flux, _LEVEL_DAMPING * damping
    np.fill_diagonal(curvature, 0)
    np.fill_diagonal(curvature, with_margin(diagonal + level, -curvature.sum(axis=1)))
    factor = linalg.cho_factor(curvature, overwrite_a=True, check_finite=False)
    return NewtonTerms(
        lambda step: level * step,
        lambda residual: linalg.cho_solve(factor, residual, check_finite=False),
    )


@dataclass(frozen=True, eq=False)
class _StepTransition:
    walk: Step
    log_sums: Floats

    def carry(self, mass: Floats) -> _StepPass:
        return _StepPass(self, mass, self.walk.push(mass))


@dataclass(frozen=True, eq=False)
class _StepPass:
    step: _StepTransition
    mass: Floats
    arrived: Floats

    def frames(self, ts: Floats) -> Floats:
        """The nearer end: a single step has no moments in between."""
        return np.where(self.step.walk.done(ts)[:, None], self.arrived, self.mass)

    def shortened(self, neglect: float) -> Step:
        return self.step.walk

    def flux(self) -> Floats:
        matrix = self.step.walk.matrix
        if sparse.issparse(matrix):
            return matrix.data * np.repeat(self.mass, np.diff(matrix.indptr))
        weighted = matrix * np.sqrt(self.mass)[:, None]
        weighted[weighted < _NEGLIGIBLE_FACTOR] = 0
        return weighted.T @ weighted
