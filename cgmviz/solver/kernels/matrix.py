"""The kernel of one step of a path, which is a sparse matrix."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.lazy import cached_property
from cgmviz.solver.kernels.base import CurvatureModel, exp_difference
from cgmviz.solver.kernels.graph import Graph
from cgmviz.solver.walks.single import Step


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
        return matrix.data * np.repeat(self.mass, np.diff(matrix.indptr))
