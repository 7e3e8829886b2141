"""The kernel exp(Q) of a sparse generator."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from cgmviz.arrays import Floats, Ints
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.solver.kernels.base import CurvatureModel, Kernel, StepTooLong, exp_difference, log_of
from cgmviz.solver.kernels.graph import Graph
from cgmviz.solver.kernels.taylor import ROUTES_TOO_LONG, TaylorSeries, log_series
from cgmviz.solver.kernels.tiles import TiledStepper
from cgmviz.solver.kernels.uniformisation import UniformisedTransition
from cgmviz.solver.product import ProductKernel
from cgmviz.solver.walks.base import choose_sparse, off_diagonal

# exp(λ) must stay well inside the float range, so faster chains are cut into equal spans.
_SPAN_RATE = 100.0
# Each span keeps its series in memory, so this bounds a solve at about 2 GB.
_MOST_CELL_SPANS = 200_000
_MOST_SPANS = 1_000
# A gauge is trusted while the sums are within exp(±_TRUSTED) of it, and renewed past _FRESH.
_TRUSTED, _FRESH = 400.0, 40.0


def count_spans(rate: float, size: int) -> int:
    """Into how many equal spans to cut a chain on `size` cells whose fastest exit is `rate`."""
    most = _SPAN_RATE * min(max(_MOST_CELL_SPANS // size, 1), _MOST_SPANS)
    if rate > most:
        raise InputError(
            f"On {size:,} cells a person may leave a cell up to {most:,.0f} times per interval, "
            f"but this chain has {rate:,.6g}. Use a smaller q, or coarsen the data."
        )
    return max(1, math.ceil(rate / _SPAN_RATE))


def chain_kernel(generator: sparse.csr_array) -> Kernel:
    """exp(generator)."""
    rate = float(-generator.diagonal().min())
    spans = count_spans(rate, generator.shape[0])
    shifted = generator + sparse.diags_array(np.full(generator.shape[0], rate), format="csr")
    shifted.data /= spans
    kernel = ChainKernel(Graph(shifted), rate / spans)
    return kernel if spans == 1 else ProductKernel(kernel, spans)


class ChainKernel:
    """exp(M - rate · I) for the non-negative matrix M of `graph`.

    Potentials can span more than the float range, so the series runs in a gauge h near its own
    result: on M_ij exp(h_j - h_i), whose entries are moderate. One gauge serves many iterations.
    """

    def __init__(self, graph: Graph, rate: float) -> None:
        self.graph, self.rate, self.size = graph, rate, graph.size

    @cached_property
    def transposed(self) -> ChainKernel:
        return ChainKernel(self.graph.transposed, self.rate)

    def h_transform(
        self, potential: Floats, near: UniformisedTransition | None = None, trial: bool = False
    ) -> UniformisedTransition:
        if near is None:
            jumps = _Gauged(self.graph, np.full(self.size, potential.max()))
        else:
            assert isinstance(near.jumps, _Gauged)
            jumps = near.jumps
            if max(near.weights.max(), near.ahead.start.max()) > math.exp(_FRESH):
                jumps = _Gauged(self.graph, near.log_sums)
        transition = self._in_gauge(jumps, potential)
        if transition is None and near is not None:
            transition = self._in_gauge(_Gauged(self.graph, _predicted(near, potential)), potential)
        if transition is None and trial:
            raise StepTooLong
        if transition is None:
            gauge = log_series(self.graph.log_product, potential) - self.rate
            transition = self._in_gauge(_Gauged(self.graph, gauge), potential)
        if transition is None:
            raise InputError(ROUTES_TOO_LONG)
        return transition

    def best_reachable(self, values: Floats) -> Floats:
        if self.graph.connected:
            return np.full(self.size, values.max())
        while ((further := self.graph.row_max(values[self.graph.heads])) > values).any():
            values = np.maximum(values, further)
        return values

    def curvature_model(self) -> CurvatureModel:
        return self.graph.curvature_model()

    def _in_gauge(self, jumps: _Gauged, potential: Floats) -> UniformisedTransition | None:
        """The transition, or None if the gauge is too far off to trust the sums."""
        series = TaylorSeries.of(jumps.backward, exp_difference(potential, jumps.gauge))
        drift = log_of(series.total) - self.rate
        live = jumps.gauge > -np.inf
        if not (np.abs(drift[live]) < _TRUSTED).all():
            return None
        weights = np.divide(1, series.total, out=np.zeros(self.size), where=live)
        return UniformisedTransition(jumps, series, weights, jumps.gauge + drift)


def _predicted(near: UniformisedTransition, potential: Floats) -> Floats:
    """The log sums of `potential`, to first order in its change since `near`."""
    assert isinstance(near.jumps, _Gauged)
    before = near.jumps.gauge + log_of(near.ahead.start)
    known = np.isfinite(before) & np.isfinite(potential)
    change = np.subtract(potential, before, out=np.zeros(len(before)), where=known)
    return near.log_sums + near.walk.pull(change)


class _Gauged:
    """The matrix M_ij exp(h_j - h_i). A gauge of -∞ marks cells that lead nowhere."""

    def __init__(self, graph: Graph, gauge: Floats) -> None:
        self.graph, self.gauge = graph, gauge
        tilt = exp_difference(graph.log_weights + gauge[graph.heads], gauge[graph.tails])
        self._matrix = graph.weighted(tilt)
        self.backward = TiledStepper(self._matrix, graph.tilings[0], tilt)

    @cached_property
    def forward(self) -> TiledStepper:
        return TiledStepper(self._matrix.T, self.graph.tilings[1], self._matrix.data)

    @cached_property
    def diagonal(self) -> Floats:
        return self._matrix.diagonal()

    @cached_property
    def _leaving(self) -> sparse.csr_array:
        return off_diagonal(self._matrix)

    def leaving(self, values: Floats) -> Floats:
        return self._leaving @ values

    def draw(self, cells: Ints, weights: Floats, rng: np.random.Generator) -> Ints:
        return choose_sparse(self._leaving, cells, weights, rng)

    def flux(self, behind: Floats, ahead: Floats) -> Floats:
        tails, heads = self.graph.tails, self.graph.heads
        crossing = sum(b.take(tails) * a.take(heads) for b, a in zip(behind, ahead, strict=True))
        return crossing * self._matrix.data
