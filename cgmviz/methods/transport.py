"""The distance between two histograms, and the plan that achieves it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy

from cgmviz import progress
from cgmviz.arrays import Floats, as_counts, as_floats, as_number, as_whole
from cgmviz.errors import ConvergenceError, InputError
from cgmviz.methods.bridge import check_noise, require_converged
from cgmviz.methods.pair import MAX_ITERATIONS, TOLERANCE, totals_differ
from cgmviz.methods.result import MAX_PLAN_CELLS
from cgmviz.solver.exact import exact_plan
from cgmviz.solver.noise import Noise
from cgmviz.solver.transport import entropic_plan
from cgmviz.text import format_count


@dataclass(frozen=True, eq=False)
class Transport:
    """`value` is the minimum of the objective, per person."""

    value: float
    converged: bool
    iterations: int
    residual: float
    notes: tuple[str, ...]
    _plan: Floats = field(repr=False)

    def plan(self) -> Floats:
        """How many go from each cell of a to each cell of b."""
        return self._plan.copy()

    @property
    def fitted(self) -> tuple[Floats, Floats]:
        """The plan's own counts at both ends. With noise, they and their total differ from a, b."""
        return self._plan.sum(axis=1), self._plan.sum(axis=0)


def transport(
    a: ArrayLike,
    b: ArrayLike,
    cost: ArrayLike,
    epsilon: float = 1.0,
    noise: Noise | None = None,
    *,
    tolerance: float = TOLERANCE,
    max_iterations: int = MAX_ITERATIONS,
) -> Transport:
    """Minimise Σ C τ + ε Σ τ log τ + noise penalties over τ ≥ 0, for an (n, m) `cost` C.

    The plan is F τ, where F is the mean of the two totals. Without noise τ has exactly the
    shares of `a` and `b` as marginals, and `epsilon` = 0 gives exact optimal transport.

    >>> result = transport([3, 1], [1, 3], [[0, 1], [1, 0]], epsilon=0)
    >>> result.value, result.plan().round(9).tolist()
    (0.5, [[1.0, 2.0], [0.0, 1.0]])
    """
    first, last = as_counts(a, "a"), as_counts(b, "b")
    costs = _as_cost(cost, (len(first), len(last)))
    epsilon = as_number(epsilon, "epsilon", zero=True)
    limits = (as_number(tolerance, "tolerance"), as_whole(max_iterations, "max_iterations", 1))
    check_noise(noise)
    totals = float(first.sum()), float(last.sum())
    total = sum(totals) / 2
    notes = []
    if noise is None:
        first, last = first / totals[0], last / totals[1]
        shares, iterations, residual = _balanced(first, last, costs, epsilon, *limits)
        penalty = 0.0
        if totals_differ(*totals):
            notes.append(
                f"The totals differ, so both were scaled to their mean, {format_count(total)}."
            )
    elif epsilon == 0:
        raise InputError(
            "A noise model needs epsilon above 0, but got 0. Use a small one, such as 0.001."
        )
    else:
        first, last = first / total, last / total
        solved = entropic_plan(first, last, costs, epsilon, noise, *limits)
        shares, iterations, residual = np.exp(solved.log_plan), solved.iterations, solved.residual
        rows, cols = shares.sum(axis=1), shares.sum(axis=0)
        penalty = noise.penalty(rows, first) + noise.penalty(cols, last)
        fitted, seen = (format_count(share * total, digits=6) for share in (shares.sum(), 1))
        notes.append(f"The fitted total is {fitted}, against {seen} seen.")
    value = float(np.sum(costs * shares + epsilon * xlogy(shares, shares))) + penalty
    converged = residual <= tolerance
    result = Transport(value, converged, iterations, residual, tuple(notes), shares * total)
    require_converged(result, "transport", tolerance)
    return result


def _balanced(
    first: Floats, last: Floats, cost: Floats, epsilon: float, tolerance: float, most: int
) -> tuple[Floats, int, float]:
    """The plan with exactly these marginals, the iterations it took and its residual."""
    used = np.ix_(first > 0, last > 0)
    problem = (first[first > 0], last[last > 0], cost[used])
    plan = np.zeros(cost.shape)
    if epsilon > 0:
        solved = entropic_plan(*problem, epsilon, None, tolerance, most)
        plan[used] = np.exp(solved.log_plan)
        return plan, solved.iterations, solved.residual
    with progress.part(0, 2):
        rough = entropic_plan(*problem, float(np.ptp(cost[used]) or 1) / 1000, None, 1e-3, most)
    try:
        with progress.part(1, 2):
            plan[used], rounds = exact_plan(*problem, guide=-rough.log_plan)
    except ArithmeticError as error:
        raise ConvergenceError(f"The linear program failed ({error}). Use epsilon > 0.") from None
    errors = np.abs(plan.sum(axis=1) - first).sum(), np.abs(plan.sum(axis=0) - last).sum()
    return plan, rounds, float(max(errors))


def _as_cost(cost: ArrayLike, shape: tuple[int, int]) -> Floats:
    if max(shape) > MAX_PLAN_CELLS:
        raise InputError(
            f"transport is limited to {MAX_PLAN_CELLS:,} cells, but got {max(shape):,}. "
            "Coarsen the data."
        )
    costs = as_floats(cost, "cost")
    if costs.shape != shape:
        raise InputError(
            f"cost must have a row for each cell of a and a column for each of b, so shape "
            f"{shape}, but has shape {costs.shape}. space.distances() gives one."
        )
    if not np.isfinite(costs).all():
        raise InputError("cost must be finite, but is not. Give forbidden routes a large cost.")
    return costs
