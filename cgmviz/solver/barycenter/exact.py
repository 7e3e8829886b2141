"""The barycenter at ε = 0, as a linear program over only the routes that can matter."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.solver.barycenter.gluing import placed
from cgmviz.solver.barycenter.multiscale import solve_in_stages
from cgmviz.solver.barycenter.problem import BarycenterProblem, BarycenterSolution

_GUIDE_EPSILON = 0.05
_GUIDE_STEPS = 100
_ROUTES_PER_CELL = 4
# The LP solver's tolerances are absolute, so small shares are scaled up to clear them.
_MASS_SCALE = 1e6
_PRICE_TOLERANCE = 1e-9


def solve_exactly(problem: BarycenterProblem) -> BarycenterSolution:
    """Start from the routes that a small ε favours, and add any that prices show to be cheaper.

    The plans are stacked, with a row for each occupied cell of each histogram. The result is
    optimal over all routes unless the rounds run out, and then its residual is the gap in cost.
    """
    owners, cells = np.nonzero(problem.histograms)
    mass = problem.histograms[owners, cells]
    costs = problem.ground.costs(cells)
    routes = _likely_routes(problem, owners, costs)
    costs *= problem.weights[owners, None] / max(problem.ground.span, 1)
    for rounds in range(1, problem.max_iterations + 1):
        progress.report(1 - 0.5**rounds)
        stacked, reduced = _solve_on(routes, owners, mass, costs)
        cheaper = (reduced < -_PRICE_TOLERANCE) & ~routes
        if not cheaper.any():
            break
        routes |= cheaper & _lowest(np.where(cheaper, reduced, 0))
    gap = -float(mass @ np.where(cheaper, reduced, 0).min(axis=1))
    plans = [placed(stacked[owners == k], cells[owners == k]) for k in range(len(problem.weights))]
    arrivals = np.array([plan.sum(axis=0) for plan in plans])
    error = np.abs(stacked.sum(axis=1) - mass).sum() + np.ptp(arrivals, axis=0).sum()
    return BarycenterSolution(problem.weights @ arrivals, rounds, float(error + gap), plans=plans)


def _likely_routes(problem: BarycenterProblem, owners: Ints, costs: Floats) -> Bools:
    blurred = replace(problem, epsilon=_GUIDE_EPSILON, max_iterations=_GUIDE_STEPS)
    with progress.part(0, 2):
        guide = solve_in_stages(blurred, rough=True)
    assert guide.potentials is not None
    regret = costs / _GUIDE_EPSILON - guide.potentials[owners]
    routes = _lowest(regret - regret.min(axis=1, keepdims=True))
    # Everyone may go to one cell, so that some plan is always possible.
    routes[:, guide.shares.argmax()] = True
    return routes


def _lowest(values: Floats) -> Bools:
    """The few lowest entries of each row."""
    count = min(_ROUTES_PER_CELL, values.shape[1])
    chosen = np.zeros(values.shape, dtype=bool)
    np.put_along_axis(chosen, np.argpartition(values, count - 1)[:, :count], True, axis=1)
    return chosen


def _solve_on(
    routes: Bools, owners: Ints, mass: Floats, costs: Floats
) -> tuple[sparse.csr_array, Floats]:
    """The best stacked plans on `routes`, and the reduced cost of every route."""
    from scipy.optimize import linprog

    (height, size), count = routes.shape, owners[-1] + 1
    rows, cols = np.nonzero(routes)
    ones, each = np.ones(len(rows)), np.arange(len(rows))
    leaving = sparse.csr_array((ones, (rows, each)), (height, len(rows)))
    arriving = sparse.csr_array(
        (ones, (owners[rows] * size + cols, each)), (count * size, len(rows))
    )
    barycenter = sparse.vstack([sparse.eye_array(size)] * count)
    solved = linprog(
        np.concatenate([costs[routes], np.zeros(size)]),
        A_eq=sparse.block_array([[leaving, None], [arriving, -barycenter]]),
        b_eq=np.concatenate([mass * _MASS_SCALE, np.zeros(count * size)]),
        options={"dual_feasibility_tolerance": _PRICE_TOLERANCE / 10, "presolve": False},
    )
    if not solved.success:
        raise ArithmeticError(solved.message)
    amounts = np.maximum(solved.x[: len(rows)], 0) / _MASS_SCALE
    row_prices, cell_prices = np.split(solved.eqlin.marginals, [height])
    reduced = costs - row_prices[:, None] - cell_prices.reshape(count, size)[owners]
    return sparse.csr_array((amounts, (rows, cols)), routes.shape), reduced
