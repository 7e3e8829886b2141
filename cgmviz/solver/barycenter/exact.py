"""The barycenter at ε = 0, as a linear program over only the routes that can matter."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from cgmviz import progress
from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.errors import ConvergenceError
from cgmviz.solver.barycenter.gluing import placed
from cgmviz.solver.barycenter.multiscale import solve_in_stages
from cgmviz.solver.barycenter.problem import BarycenterProblem, BarycenterSolution
from cgmviz.solver.transport.exact import MASS_SCALE, TOLL

_GUIDE_EPSILON = 0.05
_GUIDE_STEPS = 100
_ROUTES_PER_CELL = 4
_PRICE_TOLERANCE = 1e-9


def solve_exactly(problem: BarycenterProblem) -> BarycenterSolution:
    """Start from the routes that a small ε favours, and add any that prices show to be cheaper.

    The plans are stacked, with a row for each occupied cell of each histogram. The result is
    optimal over all routes unless the rounds run out, and then its residual is its excess cost.
    """
    owners, cells = np.nonzero(problem.histograms)
    mass = problem.histograms[owners, cells]
    costs = problem.ground.finite_costs(cells, _GUIDE_EPSILON)
    routes, allowed = _likely_routes(problem, owners, costs), np.ones(costs.shape, bool)
    rounds, excess = 0, 0.0
    for level, prices in enumerate(_objectives(problem, owners, cells, costs)):
        for _ in range(problem.max_iterations):
            progress.report(1 - 0.8 ** (rounds := rounds + 1))
            stacked, reduced, usable = _solve_on(routes, owners, mass, prices)
            cheaper = (reduced < -_PRICE_TOLERANCE) & allowed & ~routes
            if not cheaper.any():
                break
            routes |= cheaper & _lowest(np.where(cheaper, reduced, 0))
        if level == 0:
            excess = -float(mass @ np.where(cheaper, reduced, 0).min(axis=1))
        # Only routes that are as cheap as those in use are left for the next objective.
        allowed &= (reduced <= _PRICE_TOLERANCE) & usable
        allowed[stacked.nonzero()] = True
        routes &= allowed
    plans = [placed(stacked[owners == k], cells[owners == k]) for k in range(len(problem.weights))]
    arrivals = np.array([plan.sum(axis=0) for plan in plans])
    error = np.abs(stacked.sum(axis=1) - mass).sum() + np.ptp(arrivals, axis=0).sum()
    return BarycenterSolution(
        problem.weights @ arrivals, rounds, float(error + excess), plans=plans
    )


def _objectives(
    problem: BarycenterProblem, owners: Ints, cells: Ints, costs: Floats
) -> Iterator[Floats]:
    """The cost, and what breaks its ties: the squared distance, then fixed random prices."""
    ground, weights = problem.ground, problem.weights[owners, None]
    costs = costs / max(ground.span, 1)
    yield costs * weights
    if not ground.squared:
        yield costs**2 * weights
    # They go by place, so that the order of the cells does not matter.
    rank = np.argsort(np.lexsort(ground.positions.round(6).T))
    drawn = np.random.default_rng(0).random((len(problem.weights), ground.size, ground.size))
    yield drawn[owners, rank[cells]][:, rank]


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
) -> tuple[sparse.csr_array, Floats, Bools]:
    """The best stacked plans on `routes`, every route's reduced cost, and the cells worth using."""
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
        np.concatenate([costs[routes] + TOLL, np.zeros(size)]),
        A_eq=sparse.block_array([[leaving, None], [arriving, -barycenter]]),
        b_eq=np.concatenate([mass * MASS_SCALE, np.zeros(count * size)]),
        options={"dual_feasibility_tolerance": _PRICE_TOLERANCE / 10, "presolve": False},
    )
    if not solved.success:
        raise ConvergenceError(
            f"The linear program failed ({solved.message}). Use an `epsilon` above 0."
        )
    amounts = np.maximum(solved.x[: len(rows)], 0) / MASS_SCALE
    row_prices, cell_prices = np.split(solved.eqlin.marginals, [height])
    cell_prices = cell_prices.reshape(count, size)
    reduced = costs - (row_prices - TOLL)[:, None] - cell_prices[owners]
    stacked = sparse.csr_array((amounts, (rows, cols)), routes.shape)
    return stacked, reduced, cell_prices.sum(axis=0) <= _PRICE_TOLERANCE
