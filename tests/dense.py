"""Slow, plain answers to hold the solver against. They share no code with it."""

import mpmath
import numpy as np
from scipy.special import logsumexp


def misfit(result, answer):
    """The L1 distance as a share of the answer's total."""
    return np.abs(np.asarray(result) - answer).sum() / np.sum(answer)


def grid_generator(rows, cols, q):
    row, col = np.divmod(np.arange(rows * cols), cols)
    rates = q * (np.abs(row[:, None] - row) + np.abs(col[:, None] - col) == 1)
    return rates - np.diag(rates.sum(axis=1))


def log_exponential(generator, columns=None):
    """log exp(Q) by a Taylor series in 80 digits."""
    size = len(generator)
    with mpmath.workdps(80):
        rates = [[(j, mpmath.mpf(x)) for j, x in enumerate(row) if x] for row in generator]
        logs = []
        for column in range(size) if columns is None else columns:
            term = total = [mpmath.mpf(cell == column) for cell in range(size)]
            for k in range(1, size + 60 + int(6 * np.abs(generator).max())):
                term = [mpmath.fsum(x * term[j] for j, x in row) / k for row in rates]
                total = [old + new for old, new in zip(total, term, strict=True)]
            logs.append([float(mpmath.log(value)) for value in total])
    return np.array(logs).T


def scalings(kernel, a, b):
    """The u and v that give diag(u) K diag(v) the marginals a and b."""
    v = np.ones(len(b))
    for _ in range(100_000):
        u = a / (kernel @ v)
        if misfit(v * (kernel.T @ u), b) < 1e-12:
            return u, v
        v = b / (kernel.T @ u)
    raise AssertionError("plain scaling did not converge")


def joint_marginals(edges, observed, size):
    """Each node's marginal, by proportional fitting on the full table over (u, v, K) edges."""
    nodes = len(edges) + 1
    states = np.indices((size,) * nodes)
    log_table = sum(np.log(kernel)[states[u], states[v]] for u, v, kernel in edges)
    table = np.exp(log_table - logsumexp(log_table))

    def marginal(node):
        return table.sum(axis=tuple(axis for axis in range(nodes) if axis != node))

    for _ in range(2_000):
        for node, counts in observed.items():
            table = table * (counts / marginal(node))[states[node]]
    return [marginal(node) for node in range(nodes)]
