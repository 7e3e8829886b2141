"""The kernel of a chain whose jumps, of any length, are drawn to where people are."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.lazy import cached_property
from cgmviz.solver.chain import count_spans
from cgmviz.solver.kernels.base import TINY, CurvatureModel, Kernel, NewtonTerms, log_of
from cgmviz.solver.kernels.decay import Decay
from cgmviz.solver.kernels.graph import Graph
from cgmviz.solver.kernels.laplacian import Laplacian
from cgmviz.solver.kernels.taylor import Stepper, TaylorSeries
from cgmviz.solver.kernels.uniformisation import UniformisedTransition
from cgmviz.solver.product import ProductKernel
from cgmviz.solver.walks.base import scale_rows
from cgmviz.solver.walks.single import reciprocal

# The share of the damping that holds back a potential's level; found by trial.
_LEVEL_DAMPING = 0.03


def gravity_kernel(
    decay: Decay, population: Floats, jumps: float, neighbours: Graph, jump_square: float
) -> Kernel:
    """exp(Q) for Q_ij ∝ population_j · decay_ij, at `jumps` per person on average.

    A jump may end in its own cell, and in any other that `neighbours` lead to in the end.
    `jump_square`, the mean squared jump in cell widths, only speeds up the solver.
    """
    pull = decay(population)
    strength = jumps / float(population @ pull)
    inhabited = population > 0
    leaving = strength * pull * inhabited
    spans = count_spans(float(leaving.max()), len(population))
    rate = float(leaving.max()) / spans
    sending, drawing = inhabited.astype(float), strength / spans * population
    idle = (leaving.max() - leaving) / spans
    kernel = GravityKernel(
        decay, sending, drawing, idle, rate, neighbours.parts, neighbours, jump_square
    )
    return kernel if spans == 1 else ProductKernel(kernel, spans)


@dataclass(frozen=True, eq=False)
class GravityKernel:
    """exp(M - rate · I) for M = diag(idle) + diag(sending) · decay · diag(drawing).

    Within each of the `parts`, every jump is possible at some rate inside the float range, so the
    only gauge needed is a level for each part.
    """

    decay: Decay
    sending: Floats
    drawing: Floats
    idle: Floats
    rate: float
    parts: Ints
    neighbours: Graph
    jump_square: float

    @property
    def size(self) -> int:
        return len(self.idle)

    @cached_property
    def transposed(self) -> GravityKernel:
        return replace(self, sending=self.drawing, drawing=self.sending)

    def h_transform(
        self, potential: Floats, near: UniformisedTransition | None = None, trial: bool = False
    ) -> UniformisedTransition:
        peak = np.nan_to_num(self._best_in_part(potential), neginf=0)
        ahead = TaylorSeries.of(self.backward, np.exp(potential - peak))
        sums = ahead.total
        return UniformisedTransition(self, ahead, reciprocal(sums), log_of(sums) + peak - self.rate)

    @cached_property
    def diagonal(self) -> Floats:
        return self.idle + self.sending * self.drawing

    def leaving(self, values: Floats) -> Floats:
        return self.sending * self.decay.from_others(self.drawing * values)

    def draw(self, cells: Ints, weights: Floats, rng: np.random.Generator) -> Ints:
        return self.decay.draw(cells, self.drawing * weights, rng)

    @cached_property
    def backward(self) -> Stepper:
        return Stepper(self._step)

    @property
    def forward(self) -> Stepper:
        return self.transposed.backward

    def _step(self, values: Floats) -> Floats:
        jumped = scale_rows(self.sending, self.decay(scale_rows(self.drawing, values)))
        return jumped + scale_rows(self.idle, values)

    def best_reachable(self, values: Floats) -> Floats:
        best = self._best_in_part(np.where(self.drawing > 0, values, -np.inf))
        return np.where(self.sending > 0, np.maximum(values, best), values)

    def _best_in_part(self, values: Floats) -> Floats:
        best = np.full(self.parts.max() + 1, -np.inf)
        np.maximum.at(best, self.parts, values)
        return best[self.parts]

    def flux(self, behind: Floats, ahead: Floats) -> Floats:
        """The mass that jumps into or out of each cell."""
        sent, drawn = self.sending * behind, self.drawing * ahead
        moved = sent * self.decay(drawn.T).T + drawn * self.decay(sent.T).T - 2 * sent * drawn
        return np.maximum(moved.sum(axis=0), 0)

    def curvature_model(self) -> CurvatureModel:
        return partial(self._newton_terms, self.neighbours.laplacian())

    def _newton_terms(
        self, links: Laplacian, flux: Floats, arrived: Floats, diagonal: Floats, damping: Floats
    ) -> NewtonTerms:
        # Beyond the reach, jumps act like many short hops, which cross empty cells as well.
        passing = self.decay(flux / self.decay(np.ones(self.size))) * self.jump_square / 4
        first, second, _ = self.neighbours.links
        level = _LEVEL_DAMPING * damping
        smooth = links.inverse(passing[first] + passing[second], diagonal + level)
        rough = 1 / (np.minimum(flux, arrived) + diagonal + level + TINY)
        return NewtonTerms(
            lambda step: level * step, lambda residual: smooth(residual) + rough * residual
        )
