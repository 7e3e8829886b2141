"""Barycenters by other people's solvers, or by plain ones that share no code with ours."""

import numpy as np
import ot
from scipy import sparse
from scipy.optimize import linprog
from scipy.special import logsumexp


def random_shares(count, size, empty=0.0, seed=0):
    """`count` rough histograms with total 1, in which about a share `empty` of cells are 0."""
    random = np.random.default_rng(seed)
    counts = random.lognormal(0, 1, (count, size)) * (random.random((count, size)) >= empty)
    return counts / counts.sum(axis=1, keepdims=True)


def grid_costs(rows, cols, cost="euclidean"):
    row, col = np.divmod(np.arange(rows * cols), cols)
    squares = (row[:, None] - row) ** 2.0 + (col[:, None] - col) ** 2.0
    return squares if cost == "squared" else np.sqrt(squares)


def by_pot(histograms, weights, costs, epsilon, debiased=False):
    """POT's other variants are wrong for unequal weights, or overflow."""
    solve = ot.bregman.barycenter_debiased if debiased else ot.bregman.barycenter
    options = {"method": "sinkhorn_log", "stopThr": 1e-10, "numItermax": 20_000, "log": True}
    found, log = solve(histograms.T, costs, epsilon, np.asarray(weights), **options)
    assert log["err"][-1] < 1e-10
    return found


def exact_cost(histograms, weights, costs, barycenter):
    """What the barycenter minimises at ε = 0."""
    return np.dot(weights, [ot.emd2(shares, barycenter, costs) for shares in histograms])


def least_exact_cost(histograms, weights, costs):
    """The linear program over every route, whose plans all have the first one's arrivals."""
    count, size = histograms.shape
    ones, eye = np.ones((1, size)), sparse.eye_array(size)
    leaving = sparse.kron(sparse.eye_array(count), sparse.kron(eye, ones))
    arriving = sparse.kron(np.eye(count)[1:] - np.eye(count)[0], sparse.kron(ones, eye))
    solved = linprog(
        np.kron(weights, costs.ravel()),
        A_eq=sparse.vstack([leaving, arriving]),
        b_eq=np.append(histograms, np.zeros((count - 1) * size)),
    )
    return solved.fun


def optimality_error(problem, solution):
    """How far from a proof of optimality the potentials are, on full kernels.

    They prove it if their weighted sum is constant and every plan arrives at the barycenter.
    """
    points = problem.ground.positions
    squares = ((points[:, None] - points) ** 2).sum(axis=2)
    costs = squares if problem.ground.squared else np.sqrt(squares)
    errors = [np.ptp(problem.weights @ solution.potentials)]
    for shares, potential in zip(problem.histograms, solution.potentials, strict=True):
        logs = potential - costs / problem.epsilon
        arrivals = shares @ np.exp(logs - logsumexp(logs, axis=1, keepdims=True))
        errors.append(np.abs(arrivals - solution.shares).sum())
    return max(errors)
