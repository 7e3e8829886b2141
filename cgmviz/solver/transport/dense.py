"""The kernel of a dense cost, for the scaling solver."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import cast

import numpy as np
import qdldl
from scipy import linalg, sparse
from scipy.special import entr

from cgmviz.arrays import Floats
from cgmviz.lazy import cached_property
from cgmviz.solver.kernels.base import TINY, Kernel, NewtonTerms, Operator
from cgmviz.solver.kernels.laplacian import with_margin
from cgmviz.solver.scaling.marginal import Marginal
from cgmviz.solver.scaling.problem import Edge, ScalingProblem
from cgmviz.solver.transport.sketch import SMOOTHING, BlockPlan, Stack, sketch

# Entries below exp(-this) are 0: their products would be subnormal, which is very slow.
_DEPTH = 300.0
# The same for the factors of the Hessian.
_NEGLIGIBLE_FACTOR = 1e-75
# Exponentials are taken anew once the potential has drifted by this many nats.
_MOST_DRIFT = 40.0
# The share of the damping that holds back a potential's level; found by trial.
_LEVEL_DAMPING = 0.01
# The Hessian is a difference of near equals, so it is lost below this share of the arrivals.
_ROUNDING = 1e-12
# Up to this many columns, the Hessian's own factors are quicker than a sketch's.
_FEW_COLUMNS = 500
# Those factors cost about as much as one conjugate gradient step for this many columns.
_COLUMNS_PER_STEP = 20
# A sketch costs about this many steps, and more where a row's movers fill this share of the cells.
_STEPS_PER_SKETCH, _DIFFUSE, _SAMPLED_ROWS = 60, 0.01, 50
_DIAGONAL, _SKETCH, _EXACT = range(3)
# A block of this many entries fits the processor's cache.
_BLOCK_ENTRIES = 60_000


def row_blocks(shape: tuple[int, ...]) -> Iterator[slice]:
    """The rows of a matrix, a few at a time: quicker than all at once, and in little memory."""
    height, width = shape
    step = max(1, _BLOCK_ENTRIES // width)
    return (slice(start, min(start + step, height)) for start in range(0, height, step))


def dense_problem(first: Marginal, log_entries: Floats, last: Marginal) -> ScalingProblem:
    """Scaling exp(log_entries) to two marginals."""
    # Scaling asks a kernel for no frames and no paths, so this one has none.
    return ScalingProblem(first, [Edge(cast(Kernel, DenseKernel(log_entries)), last)])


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
        self, potential: Floats, near: DenseTransition | None = None, trial: bool = False
    ) -> DenseTransition:
        if near is not None and near.absorbed.log_entries is self.log_entries:
            drift = potential - near.absorbed.potential
            if np.ptp(drift) < _MOST_DRIFT:
                return DenseTransition(near.absorbed, drift)
        return DenseTransition(_Absorbed(self.log_entries, potential), np.zeros(self.size))

    def best_reachable(self, values: Floats) -> Floats:
        return np.full(len(self.log_entries), values.max())

    def curvature_model(self) -> _Preconditioners:
        return _Preconditioners()


class _Absorbed:
    """The `matrix` exp(log_entries + potential - tops), each of whose rows peaks at 1."""

    def __init__(self, log_entries: Floats, potential: Floats) -> None:
        self.log_entries, self.potential = log_entries, potential
        self.matrix, self.tops = np.empty(log_entries.shape), np.empty(len(log_entries))
        for rows in row_blocks(log_entries.shape):
            block = np.add(log_entries[rows], potential, out=self.matrix[rows])
            block -= block.max(axis=1, out=self.tops[rows])[:, None]
            np.exp(np.maximum(block, -_DEPTH, out=block), out=block)
            block -= np.exp(-_DEPTH)


class DenseTransition:
    """The stochastic matrix diag(1 / sums) · absorbed.matrix · diag(v)."""

    def __init__(self, absorbed: _Absorbed, drift: Floats) -> None:
        self.absorbed, self.v = absorbed, np.exp(drift - drift.max())
        self.sums = absorbed.matrix @ self.v
        self.log_sums = absorbed.tops + drift.max() + np.log(self.sums)

    @property
    def walk(self) -> DenseTransition:
        return self

    def pull(self, values: Floats) -> Floats:
        return self.absorbed.matrix @ (self.v * values) / self.sums

    def push(self, mass: Floats) -> Floats:
        return (mass / self.sums) @ self.absorbed.matrix * self.v

    def carry(self, mass: Floats) -> _DensePass:
        return _DensePass(self, mass, self.push(mass))


@dataclass(frozen=True, eq=False)
class _DensePass:
    transition: DenseTransition
    mass: Floats
    arrived: Floats

    def shortened(self, neglect: float) -> DenseTransition:
        return self.transition

    def flux(self) -> _DensePass:
        """The pass itself, since most steps need only a sketch of it."""
        return self

    def exact_inverse(self, diagonal: Floats) -> Operator:
        """The inverse of the Hessian plus `diagonal`."""
        root = self._root(slice(None))
        root[root < _NEGLIGIBLE_FACTOR] = 0
        curvature = root.T @ root
        curvature *= -1
        np.fill_diagonal(curvature, 0)
        np.fill_diagonal(curvature, with_margin(diagonal, -curvature.sum(axis=1)))
        factor = linalg.cho_factor(curvature.T, overwrite_a=True, check_finite=False)
        return lambda residual: linalg.cho_solve(factor, residual, check_finite=False)

    def sketched_inverse(self, diagonal: Floats) -> Operator:
        """Roughly the same, in a time that grows as the plan's entries do."""
        step, mass = self.transition, self.mass
        matrix, cells = step.absorbed.matrix, np.arange(len(step.v))
        stacks = [Stack(matrix[None, rows], rows, slice(None)) for rows in row_blocks(matrix.shape)]
        plan = BlockPlan(stacks, cells, mass / step.sums, step.v, mass, self.arrived, _ROUNDING)
        rows, cols, values = sketch(plan)
        diagonal = diagonal + _ROUNDING * self.arrived + TINY
        upper = sparse.triu(sparse.coo_array((values, (rows, cols)))) + sparse.diags_array(diagonal)
        factors = qdldl.Solver(sparse.csc_array(upper), upper=True)
        smoothing = SMOOTHING / self._curvature(diagonal)
        return lambda residual: factors.solve(residual) + smoothing * residual

    def diagonal_inverse(self, diagonal: Floats) -> Operator:
        """The same for the Hessian's diagonal alone, which is enough if the plan is `diffuse`."""
        curvature = self._curvature(diagonal + _ROUNDING * self.arrived + TINY)
        return lambda residual: residual / curvature

    @property
    def diffuse(self) -> bool:
        """Whether, apart from its largest entry, a typical row is spread over much of the map."""
        rows = np.sort(self._root(slice(None, None, len(self.mass) // _SAMPLED_ROWS + 1)) ** 2)[
            :, :-1
        ]
        spread = entr(rows / (rows.sum(axis=1, keepdims=True) + TINY)).sum(axis=1)
        return bool(np.exp(np.median(spread)) > _DIFFUSE * rows.shape[1])

    def _curvature(self, diagonal: Floats) -> Floats:
        roots = map(self._root, row_blocks(self.transition.absorbed.matrix.shape))
        own = sum(np.einsum("ij,ij->j", root, root) for root in roots)
        return np.asarray(np.maximum(self.arrived - own, 0) + diagonal)

    def _root(self, rows: slice) -> Floats:
        """Rows of diag(√mass) P."""
        step = self.transition
        root = step.absorbed.matrix[rows] * step.v
        root *= (np.sqrt(self.mass[rows]) / step.sums[rows])[:, None]
        return root


class _Preconditioners:
    """Those of one solve. Each cheaper kind is used until it needs too many steps."""

    def __init__(self) -> None:
        self._kind, self._steps = _DIAGONAL, 0

    def __call__(
        self, flux: _DensePass, arrived: Floats, diagonal: Floats, damping: Floats
    ) -> NewtonTerms:
        if self._kind == _DIAGONAL and (self._steps > _STEPS_PER_SKETCH or not flux.diffuse):
            self._kind, self._steps = _SKETCH, 0
        if len(arrived) <= _FEW_COLUMNS or self._steps * _COLUMNS_PER_STEP > len(arrived):
            self._kind = _EXACT
        self._steps, level = 0, _LEVEL_DAMPING * damping
        invert = (flux.diagonal_inverse, flux.sketched_inverse, flux.exact_inverse)[self._kind]
        inverse = cache(lambda: invert(diagonal + level))

        def precondition(residual: Floats) -> Floats:
            self._steps += 1
            return inverse()(residual)

        return NewtonTerms(lambda step: level * step, precondition)
