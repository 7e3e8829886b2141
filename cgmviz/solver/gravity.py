"""The kernel of a chain whose jumps, of any length, are drawn to where people are."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.solver.chain import count_spans
from cgmviz.solver.graph import Graph
from cgmviz.solver.kernel import Kernel, Operator, Steering, log_of, scale_rows
from cgmviz.solver.product import ProductKernel
from cgmviz.solver.series import Series, SeriesTransition


def gravity_kernel(
    decay: Operator, population: Floats, jumps: float, neighbours: Graph, jump_square: float
) -> Kernel:
    """exp(Q) for Q_ij ∝ population_j · decay_ij, at `jumps` per person on average.

    A jump may end in its own cell. `neighbours` and `jump_square`, the mean squared jump in
    cell widths, only speed up the solver.
    """
    pull = decay(population)
    strength = jumps / float(population @ pull)
    inhabited = population > 0
    leaving = strength * pull * inhabited
    spans = count_spans(float(leaving.max()), len(population))
    rate = float(leaving.max()) / spans
    sending, drawing = inhabited.astype(float), strength / spans * population
    idle = (leaving.max() - leaving) / spans
    kernel = GravityKernel(decay, sending, drawing, idle, rate, neighbours, jump_square)
    return kernel if spans == 1 else ProductKernel(kernel, spans)


@dataclass(frozen=True, eq=False)
class GravityKernel:
    """exp(M - rate · I) for M = diag(idle) + diag(sending) · decay · diag(drawing).

    Every jump is possible at some rate inside the float range, so no gauge is needed.
    """

    decay: Operator
    sending: Floats
    drawing: Floats
    idle: Floats
    rate: float
    neighbours: Graph
    jump_square: float

    @property
    def size(self) -> int:
        return len(self.idle)

    @cached_property
    def transposed(self) -> GravityKernel:
        return replace(self, sending=self.drawing, drawing=self.sending)

    def condition(
        self, potential: Floats, near: SeriesTransition | None = None
    ) -> SeriesTransition:
        peak = potential.max()
        ahead = Series.of(self.backward, np.exp(potential - peak))
        sums = ahead.total
        weights = np.divide(1, sums, out=np.zeros(self.size), where=sums > 1e-300)
        log_idle = self.idle + self.sending * self.drawing
        return SeriesTransition(self, ahead, weights, log_of(sums) + peak - self.rate, log_idle)

    def backward(self, values: Floats) -> Floats:
        jumped = scale_rows(self.sending, self.decay(scale_rows(self.drawing, values)))
        return jumped + scale_rows(self.idle, values)

    def forward(self, mass: Floats) -> Floats:
        return self.transposed.backward(mass)

    def best_reachable(self, values: Floats) -> Floats:
        inhabited = self.drawing > 0
        return np.where(inhabited, values[inhabited].max(), values)

    def flux(self, behind: Floats, ahead: Floats) -> Floats:
        """The mass that jumps into or out of each cell."""
        sent, drawn = self.sending * behind, self.drawing * ahead
        moved = sent * self.decay(drawn.T).T + drawn * self.decay(sent.T).T - 2 * sent * drawn
        return np.maximum(moved.sum(axis=0), 0)

    def steering(
        self, flux: Floats, arrived: Floats, diagonal: Floats, damping: Floats
    ) -> Steering:
        # Beyond the reach, jumps act like many short hops, which cross empty cells as well.
        passing = self.decay(flux / self.decay(np.ones(self.size))) * self.jump_square / 4
        first, second, _ = self.neighbours.links
        level = 0.03 * damping
        smooth = self.neighbours.laplacian_solver(
            passing[first] + passing[second], diagonal + level
        )
        rough = 1 / (np.minimum(flux, arrived) + diagonal + level + 1e-300)
        return Steering(
            lambda step: level * step, lambda residual: smooth(residual) + rough * residual
        )
