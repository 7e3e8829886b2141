"""The debiased barycenter, which minimises Σ w_k D(a_k, c) - D(c, c) / 2.

With K = exp(-C / ε) and m = Π_k (Kᵀ exp(f_k))^w_k, its dual is to minimise over the f_k

    max_{d ≥ 0} (m·d - dᵀKd / 2) - Σ w_k a_k·f_k,

which is convex, and c = d ⊙ m. Cells where d = 0 make scaling iterations crawl, so the inner
problem gets a barrier μ Σ log d, and Newton's method follows μ down.
"""

from itertools import pairwise

import numpy as np
from scipy import linalg

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.barycenter.direction import cholesky_solver
from cgmviz.solver.barycenter.problem import Problem, Solution
from cgmviz.solver.barycenter.stages import solve_roughly

_DEPTH = 150.0
_MAX_INNER_STEPS = 60
_MAX_HALVINGS = 30


class _Dual:
    """The parts of the dual that do not change, with the histograms' occupied cells stacked."""

    def __init__(self, problem: Problem) -> None:
        self.owners, cells = np.nonzero(problem.histograms)
        self.mass = problem.histograms[self.owners, cells]
        self.weights, self.row_weights = problem.weights, problem.weights[self.owners]
        edges = np.searchsorted(self.owners, np.arange(len(self.weights) + 1))
        self.blocks = [slice(*ends) for ends in pairwise(edges)]
        logs = problem.ground.costs(np.arange(problem.ground.size)) / -problem.epsilon
        self.kernel, self.log_rows = _exp(logs), logs[cells]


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
        floor = 1e-12 * (self.sent + dual.mass) + 1e-3 * self.barrier
        diagonal = dual.row_weights * (self.sent + floor) + np.abs(self.gradient) / radius
        hessian.flat[:: len(hessian) + 1] += diagonal
        return cholesky_solver(hessian)(-self.gradient)


def solve_debiased(problem: Problem) -> Solution:
    """The debiased barycenter at ε > 0, with dense matrices. The weights are positive."""
    dual, size = _Dual(problem), problem.ground.size
    with progress.part(0, 4):
        biased = solve_roughly(problem)
    f, d = _start(dual, biased)
    point, steps, radius = _Point(dual, f, 1e-3 / size, d), biased.iterations, 3.0
    while True:
        barrier = max(0.01 * point.error, 1e-3 * problem.tolerance, 1e-13) / size
        if barrier < point.barrier / 2:
            point = _Point(dual, point.f, max(barrier, point.barrier / 100), point.d)
        progress.report_residual(point.residual, problem.tolerance)
        if point.residual <= problem.tolerance or steps >= problem.max_iterations:
            break
        point, halvings = _searched(point, point.newton_step(radius))
        radius = max(radius / 2**halvings, 1) if halvings else min(3 * radius, 1e4)
        steps += 1
    potentials = np.log(point.d) + dual.weights @ point.log_reached - point.log_reached
    return Solution(point.shares, steps, point.residual, potentials)


def _start(dual: _Dual, biased: Solution) -> tuple[Floats, Floats]:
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
        if (np.abs(excess) <= 1e-13 * blurred + 1e-3 * barrier / d).all():
            break
        step = cholesky_solver(kernel + np.diag(slack / d + 1e-14))(excess)
        slack = _advanced(slack, barrier / d - slack * (1 + step / d))
        d = _advanced(d, step)
    return d


def _advanced(values: Floats, step: Floats) -> Floats:
    """`values` after as much of `step` as keeps them all positive."""
    return values + step / max(1.0, float((-step / values).max()) / 0.995)


def _normalise(logs: Floats) -> Floats:
    """Turn each column of `logs` into shares, in place, and return the logs of their sums."""
    tops = logs.max(axis=0)
    logs[:] = _exp(logs - tops)
    sums = logs.sum(axis=0)
    logs /= sums
    return np.asarray(np.log(sums) + tops)


def _exp(logs: Floats) -> Floats:
    return np.exp(np.maximum(logs, -_DEPTH))
