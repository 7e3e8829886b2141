"""Dense solvers."""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.barycenter.ground import Ground


class Solution(NamedTuple):
    shares: Floats
    iterations: int
    residual: float
    potentials: Floats | None = None


def _state(hs, w, costs, g):
    value, plans = 0.0, []
    for a, weight, cost, potential in zip(hs, w, costs, g, strict=True):
        z = potential - cost
        top = z.max(axis=1)
        p = np.exp(np.maximum(z - top[:, None], -150))
        sums = p.sum(axis=1)
        value += weight * a @ (top + np.log(sums))
        plans.append(p / sums[:, None])
    return value, plans, np.array([a @ p for a, p in zip(hs, plans, strict=True)])


def _balance(hs, w, costs, g, tolerance, limit):
    n, radius = g.shape[1], 10.0
    rho = np.sqrt(w[1:] / w[0])
    for steps in range(limit + 1):
        c = np.log(_state(hs, w, costs, g)[2] + 1e-30)
        g = g + w @ c - c
        value, plans, c = _state(hs, w, costs, g)
        residual = np.abs(c - c[0]).sum(axis=1).max()
        progress.report_residual(residual, tolerance)
        if residual <= tolerance or steps == limit:
            break
        blocks = [np.diag(x) - (p.T * a) @ p for x, p, a in zip(c, plans, hs, strict=True)]
        matrix = linalg.block_diag(*blocks[1:]) + np.kron(np.outer(rho, rho), blocks[0])
        r = c[0] - c[1:]
        matrix += np.diag((np.abs(r) / radius + 1e-12 * (c[0] + c[1:]) + 1e-20).ravel())
        y = linalg.cho_solve(linalg.cho_factor(matrix), (rho[:, None] * r).ravel())
        x = y.reshape(-1, n) / rho[:, None]
        step = np.vstack([-(rho**2) @ x, x])
        slope = w @ (step * c).sum(axis=1)
        for halved in range(30):
            new, _, c = _state(hs, w, costs, g + step)
            if new < value or w @ (step * c).sum(axis=1) <= -0.1 * slope:
                break
            step /= 2
        g = g + step
        radius = max(radius / 2**halved, 1) if halved else min(radius * 3, 1e4)
    return g, w @ c, steps, residual


def solve(histograms, weights, ground: Ground, epsilon, debiased, tolerance, limit, start=None):
    order = [k for k in np.argsort(-weights) if weights[k] > 0]
    w, n = weights[order], ground.size
    hs = [histograms[k][histograms[k] > 0] for k in order]
    costs = [ground.costs(np.flatnonzero(histograms[k])) for k in order]
    if len(w) == 1 and (debiased or epsilon == 0):
        return Solution(histograms[order[0]], 0, 0.0)
    if epsilon == 0:
        from scipy.optimize import linprog

        rows = sparse.block_diag([sparse.kron(sparse.eye(len(a)), np.ones((1, n))) for a in hs])
        cols = sparse.block_diag([sparse.kron(np.ones((1, len(a))), sparse.eye(n)) for a in hs])
        matrix = sparse.bmat([[rows, None], [cols, -sparse.vstack([sparse.eye(n)] * len(w))]])
        cost = np.concatenate([*(x * c.ravel() for x, c in zip(w, costs, strict=True)), [0] * n])
        rhs = np.concatenate([*hs, np.zeros(n * len(w))])
        found = linprog(cost, A_eq=matrix, b_eq=rhs * 1e4)
        error = np.abs(matrix @ found.x / 1e4 - rhs).sum()
        return Solution(np.maximum(found.x[-n:], 0) / 1e4, found.nit, error)
    g, total = np.zeros((len(w), n)), 0
    if len(w) == 1:
        return Solution(_state(hs, w, [costs[0] / epsilon], g)[2][0], 0, 0.0)
    for level in range(max(int(np.log2(max(ground.span, 1) / 16 / epsilon)), 0), -1, -1):
        scaled = [c / (epsilon * 2**level) for c in costs]
        g, c, steps, residual = _balance(hs, w, scaled, 2 * g, 1e-3 if level else tolerance, limit)
        total += steps
    if debiased:
        kernel = np.exp(-ground.costs(np.arange(n)) / epsilon)
        for _ in range(20 * limit):
            d = np.exp(w @ g)
            g = g + 0.5 * np.log((c + 1e-30) / (d * (kernel @ d) + 1e-30))
            g, c, steps, residual = _balance(hs, w, scaled, g, tolerance / 4, limit)
            d = np.exp(w @ g)
            residual += np.abs(c - d * (kernel @ d)).sum()
            total += steps
            if residual <= tolerance:
                break
    return Solution(c, total, residual)
