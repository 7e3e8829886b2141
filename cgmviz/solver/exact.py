"""Exact optimal transport, as a linear program over only the routes that can matter."""

import numpy as np
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Bools, Floats

_ROUTES_PER_CELL = 4
# The LP solver's tolerances are absolute, so small shares are scaled up to clear them.
_MASS_SCALE = 1e6


def exact_plan(first: Floats, last: Floats, cost: Floats, guide: Floats) -> tuple[Floats, int]:
    """The cheapest plan between two sets of shares, and the rounds it took.

    It starts from the routes with the lowest `guide`, and adds any that the dual prices show
    to be cheaper, so the result is optimal over all routes.
    """
    from scipy.optimize import linprog

    cost = (cost - cost.min()) / (np.ptp(cost) or 1.0)
    routes = _lowest(guide) | _staircase(first, last)
    marginals = np.concatenate([first, last]) * _MASS_SCALE
    rounds = 0
    while True:
        rounds += 1
        progress.report(1 - 1 / rounds)
        rows, cols = np.nonzero(routes)
        ends = (np.concatenate([rows, len(first) + cols]), np.tile(np.arange(len(rows)), 2))
        sums = sparse.csc_array((np.ones(2 * len(rows)), ends))
        options = {"dual_feasibility_tolerance": 1e-10, "presolve": False}
        solved = linprog(cost[routes], A_eq=sums, b_eq=marginals, options=options)
        if not solved.success:
            raise ArithmeticError(solved.message)
        prices = solved.eqlin.marginals
        reduced = cost - prices[: len(first), None] - prices[len(first) :]
        reduced[routes] = 0
        if reduced.min() > -1e-10:
            plan = np.zeros(cost.shape)
            plan[routes] = np.maximum(solved.x, 0) / _MASS_SCALE
            return plan, rounds
        routes |= _lowest(reduced) & (reduced < 0)


def _lowest(values: Floats) -> Bools:
    """The few lowest entries of each row and of each column."""
    chosen = np.zeros(values.shape, dtype=bool)
    for axis, length in enumerate(values.shape):
        count = min(_ROUTES_PER_CELL, length)
        lowest = np.argpartition(values, count - 1, axis=axis).take(range(count), axis=axis)
        np.put_along_axis(chosen, lowest, True, axis=axis)
    return chosen


def _staircase(first: Floats, last: Floats) -> Bools:
    """The routes of the plan that fills cells in order, so that some plan is always possible."""
    order = np.argsort(np.concatenate([np.cumsum(first)[:-1], np.cumsum(last)[:-1]]))
    down = np.concatenate([[False], order < len(first) - 1])
    routes = np.zeros((len(first), len(last)), dtype=bool)
    routes[np.cumsum(down), np.cumsum(~down) - 1] = True
    return routes
