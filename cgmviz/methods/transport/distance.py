"""The distance between two histograms, and the plan that achieves it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy

from cgmviz.arrays import Floats, allow_underflow, as_number
from cgmviz.errors import InputError
from cgmviz.methods.chains.solved import require_converged
from cgmviz.methods.fitting import NoisyCounts, check_noise
from cgmviz.methods.pair import MAX_ITERATIONS, TOLERANCE, as_limits, totals_differ
from cgmviz.methods.transport.costs import as_problem, caps
from cgmviz.solver.noise import Noise
from cgmviz.solver.scaling.coupling import Coupling
from cgmviz.solver.scaling.newton import Limits, Scaled
from cgmviz.solver.transport import EntropicPlan, entropic_plan, epsilon_scaling, exact_plan
from cgmviz.solver.transport.exact import RESOLUTION, DenseCosts
from cgmviz.solver.transport.ties import cheapest_of_ties, evenly_spread, with_ties
from cgmviz.text import format_count


@dataclass(frozen=True, eq=False)
class Transport:
    """An optimal plan between two histograms.

    Attributes
    ----------
    value : float
        The minimum of the objective, per person. It is the mean cost only for exact transport:
        the entropy term is negative, and can make the whole so.
    converged, iterations, residual, notes, misfit
        As for an interpolation.
    """

    value: float
    converged: bool
    iterations: int
    residual: float
    notes: tuple[str, ...]
    _plan: Floats = field(repr=False)
    misfit: float | None = None

    def plan(self) -> Floats:
        """How many go from each cell of a to each cell of b, with shape (n, m)."""
        return self._plan.copy()

    @property
    def fitted(self) -> tuple[Floats, Floats]:
        """The plan's own counts at both ends. With noise, they and their total differ from a, b."""
        return self._plan.sum(axis=1), self._plan.sum(axis=0)


@allow_underflow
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
    """Minimise Σ C τ + ε Σ τ log τ + noise penalties over plans τ ≥ 0.

    Parameters
    ----------
    a, b : array_like or Series, shapes (n,) and (m,)
        The counts at both ends.
    cost : array_like or DataFrame, shape (n, m)
        The cost C of each route. `inf`, or a huge cost, forbids one. Series are aligned with the
        labels of a DataFrame.
    epsilon : float
        The weight ε of the entropy, in units of cost. 0 gives exact optimal transport. Of equally
        cheap plans it takes those with the least squared cost, and of those the most even.
    noise : Gaussian or Poisson, optional
        The error of the counts. With none, τ has exactly the shares of `a` and `b` as marginals.
    tolerance, max_iterations
        As for `interpolate`.

    Returns
    -------
    Transport
        Its plan is F τ, where F is the mean of the two totals.

    Raises
    ------
    InputError
        If the input breaks a rule, or every plan takes a route whose cost is `inf`.
    ConvergenceError
        If the marginals are not met, or an exact plan cannot be proved optimal.

    Examples
    --------
    >>> result = transport([3, 1], [1, 3], [[0, 1], [1, 0]], epsilon=0)
    >>> result.value, result.plan().round(9).tolist()
    (0.5, [[1.0, 2.0], [0.0, 1.0]])
    """
    first, last, costs = as_problem(a, b, cost, bool(getattr(noise, "calibrated", False)))
    epsilon, limits = as_number(epsilon, "epsilon", zero=True), as_limits(tolerance, max_iterations)
    check_noise(noise)
    if noise is not None and epsilon == 0:
        raise InputError(
            "A noise model needs `epsilon` above 0. Use a small one, such as `epsilon=0.001`."
        )
    counts = None if noise is None else NoisyCounts(first, last, noise)
    solved, shares, penalty = _avoiding_huge_costs(first, last, counts, costs, epsilon, limits)
    total = float(first.sum() + last.sum()) / 2
    value = float(costs[shares > 0] @ shares[shares > 0] + epsilon * xlogy(shares, shares).sum())
    plan, misfit, notes = shares * total, None, []
    if counts is not None and not counts.calibrated:
        fitted, seen = (format_count(amount, digits=6) for amount in (plan.sum(), total))
        notes.append(f"The fitted total is {fitted}, against {seen} seen.")
    elif totals_differ(first.sum(), last.sum()):
        notes.append(
            f"The totals differ, so both were scaled to their mean, {format_count(total, 5)}."
        )
    if counts is not None:
        ends = shares.sum(axis=1) * counts.units[0], shares.sum(axis=0) * counts.units[1]
        misfit = counts.misfit(*ends)
        notes += counts.notes(*ends, as_observed=solved.weight == np.inf)
    residual = solved.residual
    result = Transport(
        value + penalty, residual <= tolerance, solved.iterations, residual, (*notes,), plan, misfit
    )
    require_converged(result, "transport", tolerance)
    return result


class _Solved(NamedTuple):
    """A plan in shares. `weight` multiplies the penalties, and is infinite for exact marginals."""

    shares: Floats
    iterations: int
    residual: float
    weight: float = np.inf


def _avoiding_huge_costs(
    first: Floats,
    last: Floats,
    counts: NoisyCounts | None,
    costs: Floats,
    epsilon: float,
    limits: Limits,
) -> tuple[_Solved, Floats, float]:
    """The solution under the lowest cap that it does not touch, its plan, and its penalty."""
    for cap in caps(costs, epsilon, noisy=counts is not None):
        capped = np.minimum(costs, cap)
        if counts is None:
            solved = _balanced(first, last, capped, epsilon, limits)
        else:
            solved = _noisy(counts, capped, epsilon, limits)
        leak = solved.shares * (costs > cap)
        shares, leaked = solved.shares - leak, float(leak.sum())
        penalty = 0.0 if counts is None else counts.penalty(shares, solved.weight)
        if leaked <= (limits[0] if epsilon else RESOLUTION) and np.isfinite(penalty):
            return solved._replace(residual=max(solved.residual, leaked)), shares, penalty
    row, col = np.unravel_index(np.argmax(leak), leak.shape)
    raise InputError(
        f"No plan avoids the routes whose cost is inf: some people have no other way, such as "
        f"from cell {row} of a to cell {col} of b. Allow more routes."
    )


def _balanced(first: Floats, last: Floats, cost: Floats, epsilon: float, limits: Limits) -> _Solved:
    """The plan with exactly the shares of these counts as marginals."""
    used = np.ix_(first > 0, last > 0)
    ends = first[first > 0] / first.sum(), last[last > 0] / last.sum()
    plan, cost = np.zeros(cost.shape), cost[used]
    if epsilon > 0:
        solved = entropic_plan(*ends, cost, epsilon, None, *limits)
        plan[used] = np.exp(solved.log_plan)
        return _Solved(plan, solved.iterations, solved.residual)
    tied = with_ties(exact_plan(*ends, cost), DenseCosts(cost))
    exact = evenly_spread(cheapest_of_ties(tied, (cost[tied.rows, tied.cols] - cost.min()) ** 2))
    plan[used[0][exact.rows, 0], used[1][0, exact.cols]] = exact.amounts
    errors = plan.sum(axis=1) - first / first.sum(), plan.sum(axis=0) - last / last.sum()
    return _Solved(plan, exact.rounds, float(max(np.abs(error).sum() for error in errors)))


def _noisy(counts: NoisyCounts, cost: Floats, epsilon: float, limits: Limits) -> _Solved:
    def solve(weight: float, shares: Floats, limits: Limits, near: Coupling | None) -> Scaled:
        start, end = counts.marginals(weight, shares, epsilon)
        return epsilon_scaling(start, end, cost, epsilon, limits, near).scaled

    found = counts.fit(solve, limits)
    if found.as_observed:
        return _balanced(counts.a, counts.b, cost, epsilon, limits)
    solved = EntropicPlan(found.scaled)
    return _Solved(np.exp(solved.log_plan), solved.iterations, solved.residual, found.weight)
