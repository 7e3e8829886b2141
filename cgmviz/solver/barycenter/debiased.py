"""The debiased barycenter, which minimises Σ w_k D(a_k, c) - D(c, c) / 2.

With K = exp(-C / ε) and m = Π_k (Kᵀ exp(f_k))^w_k, its dual is to minimise over the f_k

    max_{d ≥ 0} (m·d - dᵀKd / 2) - Σ w_k a_k·f_k,

which is convex, and c = d ⊙ m. Cells where d = 0 make scaling iterations crawl, so the inner
problem gets a barrier μ Σ log d, and Newton's method follows μ down. See Janati,
Cuturi and Gramfort (2020), *Debiased Sinkhorn barycenters*.
"""

from itertools import pairwise

import numpy as np
from scipy import linalg, sparse

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.barycenter.direction import cholesky_solver
from cgmviz.solver.barycenter.gluing import NEGLIGIBLE, placed
from cgmviz.solver.barycenter.multiscale import solve_in_stages
from cgmviz.solver.barycenter.problem import BarycenterProblem, BarycenterSolution

# Debiasing is a deconvolution by K. A wide Gaussian K has eigenvalues near 0, so detail would be
# magnified without bound: the frames then leap away from a. A ridge lifts them to this.
_LEAST_EIGENVALUE = 0.01
# Entries below exp(-this) are raised to it, since subnormal products are slow.
_DEPTH = 150.0
# The inner problem takes about 5 steps from a nearby d.
_MAX_INNER_STEPS = 60
# By then a step is a billionth of Newton's.
_MAX_HALVINGS = 30
# The barrier, in all cells together: at first, as a share of the error, and at the least.
_FIRST_BARRIER, _BARRIER_PER_ERROR, _LEAST_BARRIER = 1e-3, 0.01, 1e-13
# What the barrier adds to an error is kept to this share of it.
_SLIGHT = 1e-3
# Relative errors below this are rounding.
_ROUNDING = 1e-13
# The trust radius on the potentials: at first, its growth after a whole step, and at the most.
_FIRST_RADIUS, _RADIUS_GROWTH, _MOST_RADIUS = 3.0, 3.0, 1e4
# A step goes this share of the way to 0 at most, as is usual in interior-point methods.
_TO_BOUNDARY = 0.995


class _Dual:
    """The parts of the dual that do not change, with the histograms' occupied cells stacked."""

    def __init__(self, problem: BarycenterProblem) -> None:
        self.owners, cells = np.nonzero(problem.histograms)
        self.mass = problem.histograms[self.owners, cells]
        self.weights, self.row_weights = problem.weights, problem.weights[self.owners]
        edges = np.searchsorted(self.owners, np.arange(len(self.weights) + 1))
        self.blocks = [slice(*ends) for ends in pairwise(edges)]
        logs = problem.ground.finite_costs(np.arange(problem.ground.size), problem.epsilon)
        logs /= -problem.epsilon
        least = linalg.eigvalsh(_exp(logs), subset_by_index=(0, 0))[0]
        self.ridge = max(_LEAST_EIGENVALUE - float(least), 0.0)
        np.fill_diagonal(logs, np.log1p(self.ridge))
        self.kernel, self.log_rows, self.cells = _exp(logs), logs[cells], cells


class _Point:
    """The dual at `f`. `origins` holds, for each plan, where each cell's arrivals come from."""

    def __init__(self, dual: _Dual, f: Floats, barrier: float, near: Floats) -> None:
        self.dual, self.f, self.barrier = dual, f, barrier
        self.origins = dual.log_rows + f[:, None]
        self.log_reached = np.array([_normalise(self.origins[rows]) for rows in dual.blocks])
        m = np.exp(np.minimum(dual.weights @ self.log_reached, _DEPTH))
        self.d = d = _deconvolve(dual.kernel, m, barrier, near)
        self.shares, own = d * m, d * (dual.kernel @ d)
        self.sent = self.origins @ self.shares
        self.gradient = dual.row_weights * (self.sent - dual.mass)
        inner = self.shares.sum() - own.sum() / 2 + barrier * np.log(d).sum()
        self.value = float(inner - (dual.row_weights * dual.mass) @ f)
        self.error = float(np.abs(self.sent - dual.mass).sum())
        self.residual = self.error + float(np.abs(own - self.shares).sum())

    def newton_step(self, radius: float) -> Floats:
        dual, c = self.dual, self.shares
        weighted = self.origins * dual.row_weights[:, None]
        inner = dual.kernel * np.outer(self.d, self.d) + self.barrier * np.eye(len(c))
        through = linalg.solve_triangular(np.linalg.cholesky(inner), (weighted * c).T, lower=True)
        spread = weighted * np.sqrt(c)
        hessian = through.T @ through + spread @ spread.T
        for weight, rows in zip(dual.weights, dual.blocks, strict=True):
            hessian[rows, rows] -= spread[rows] @ spread[rows].T / weight
        floor = 10 * _ROUNDING * (self.sent + dual.mass) + _SLIGHT * self.barrier
        diagonal = dual.row_weights * (self.sent + floor) + np.abs(self.gradient) / radius
        hessian.flat[:: len(hessian) + 1] += diagonal
        return cholesky_solver(hessian)(-self.gradient)


def solve_debiased(problem: BarycenterProblem) -> BarycenterSolution:
    """The debiased barycenter at ε > 0, with dense matrices. The weights are positive."""
    dual, size = _Dual(problem), problem.ground.size
    with progress.part(0, 4):
        biased = solve_in_stages(problem, rough=True)
    f, d = _start(dual, biased)
    point, steps, radius = (
        _Point(dual, f, _FIRST_BARRIER / size, d),
        biased.iterations,
        _FIRST_RADIUS,
    )
    while True:
        barrier = (
            max(_BARRIER_PER_ERROR * point.error, _SLIGHT * problem.tolerance, _LEAST_BARRIER)
            / size
        )
        if barrier < point.barrier / 2:
            point = _Point(dual, point.f, max(barrier, point.barrier / 100), point.d)
        progress.report_residual(point.residual, problem.tolerance)
        if point.residual <= problem.tolerance or steps >= problem.max_iterations:
            break
        point, halvings = _searched(point, point.newton_step(radius))
        radius = (
            max(radius / 2**halvings, 1) if halvings else min(_RADIUS_GROWTH * radius, _MOST_RADIUS)
        )
        steps += 1
    flows = point.origins * point.shares
    flows[(flows < NEGLIGIBLE) | (point.origins <= np.exp(1 - _DEPTH))] = 0
    plans = [placed(sparse.csr_array(flows[rows]), dual.cells[rows]) for rows in dual.blocks]
    # A divergence is least at equality, which the barrier only approaches in empty cells.
    same = (problem.histograms == problem.histograms[0]).all()
    shares = problem.histograms[0] if same else point.shares
    return BarycenterSolution(shares, steps, point.residual, plans=plans, ridge=dual.ridge)


def _start(dual: _Dual, biased: BarycenterSolution) -> tuple[Floats, Floats]:
    """f and d for which c is about the biased barycenter."""
    assert biased.potentials is not None
    shares = biased.shares + 1e-6 / len(biased.shares)
    d = np.sqrt(shares)
    for _ in range(10):
        d = np.sqrt(d * shares / (dual.kernel @ d))
    logs = dual.log_rows + biased.potentials[dual.owners] + np.log(d)
    return np.log(dual.mass) - _normalise(logs.T), d


def _searched(point: _Point, step: Floats) -> tuple[_Point, int]:
    for halvings in range(_MAX_HALVINGS):
        trial = _Point(point.dual, point.f + step / 2**halvings, point.barrier, point.d)
        if trial.value < point.value or (trial.gradient + point.gradient / 2) @ step <= 0:
            return trial, halvings
    return point, _MAX_HALVINGS


def _deconvolve(kernel: Floats, m: Floats, barrier: float, d: Floats) -> Floats:
    """The d > 0 with d ⊙ (Kd - m) = barrier, by primal-dual Newton steps from `d`."""
    slack = np.maximum(kernel @ d - m, barrier / d)
    for _ in range(_MAX_INNER_STEPS):
        blurred = kernel @ d
        excess = m - blurred + barrier / d
        if (np.abs(excess) <= _ROUNDING * blurred + _SLIGHT * barrier / d).all():
            break
        step = cholesky_solver(kernel + np.diag(slack / d))(excess)
        slack = _advanced(slack, barrier / d - slack * (1 + step / d))
        d = _advanced(d, step)
    return d


def _advanced(values: Floats, step: Floats) -> Floats:
    """`values` after as much of `step` as keeps them all positive."""
    return values + step / max(1.0, float((-step / values).max()) / _TO_BOUNDARY)


def _normalise(logs: Floats) -> Floats:
    """Turn each column of `logs` into shares, in place, and return the logs of their sums."""
    tops = logs.max(axis=0)
    logs[:] = _exp(logs - tops)
    sums = logs.sum(axis=0)
    logs /= sums
    return np.asarray(np.log(sums) + tops)


def _exp(logs: Floats) -> Floats:
    return np.exp(np.maximum(logs, -_DEPTH))
