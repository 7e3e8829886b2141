"""Damped Newton on the dual, min Σ w_k F_k(g_k) with Σ w_k g_k = 0, at one ε.

F_k is the `value` of plan k. At the minimum all plans have the same arrivals: the barycenter.
"""

from collections.abc import Sequence

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.barycenter.direction import Directions
from cgmviz.solver.barycenter.plan import Plan
from cgmviz.solver.barycenter.problem import Problem, Solution
from cgmviz.solver.barycenter.source import Source

_FIRST_RADIUS = 10.0
_MAX_HALVINGS = 30
_ROUGH_DEPTH = 14.0


def plans_at(problem: Problem, potentials: Floats, rough: bool = False) -> list[Plan]:
    """The plans, on kernels whose missing entries are a small part of the tolerance."""
    exact = float(np.log(100 * problem.ground.size / min(problem.tolerance, 1)))
    depth = _ROUGH_DEPTH if rough else exact
    return [
        Plan(Source(shares, problem.ground), problem.epsilon, depth, potential)
        for shares, potential in zip(problem.histograms, potentials, strict=True)
    ]


def balance(problem: Problem, potentials: Floats, rough: bool = False) -> Solution:
    """Solve from `potentials`. A `rough` solution ignores what its kernels leave out."""
    weights, tolerance, size = problem.weights, problem.tolerance, problem.ground.size
    plans = plans_at(problem, potentials, rough)
    # Arrivals far below this do not count, so their potentials are left alone.
    slight = 0.01 * tolerance / size
    directions, radius, steps = Directions(weights), _FIRST_RADIUS, 0
    while True:
        plans = _swept(plans, weights, slight)
        if not rough and _disagreement(plans) <= tolerance < 4 * _neglected(plans):
            plans = [plan.rebuilt() for plan in plans]
        residual = _disagreement(plans) + (0 if rough else _neglected(plans))
        progress.report_residual(_disagreement(plans), tolerance)
        if residual <= tolerance or steps >= problem.max_iterations:
            break
        step = directions(plans, _damping(plans, radius, slight))
        plans, halvings = _searched(plans, weights, step)
        radius = max(radius / 2**halvings, 1) if halvings else min(3 * radius, 1e4)
        steps += 1
    shares = weights @ _arrivals(plans)
    return Solution(shares, steps, residual, np.array([plan.potential for plan in plans]))


def _arrivals(plans: Sequence[Plan]) -> Floats:
    return np.array([plan.arrivals for plan in plans])


def _disagreement(plans: Sequence[Plan]) -> float:
    """At least the L1 distance between any two plans' arrivals."""
    return float(np.ptp(_arrivals(plans), axis=0).sum())


def _neglected(plans: Sequence[Plan]) -> float:
    return sum(plan.neglected for plan in plans)


def _moved(plans: Sequence[Plan], steps: Floats) -> list[Plan]:
    return [plan.moved(step) for plan, step in zip(plans, steps, strict=True)]


def _swept(plans: Sequence[Plan], weights: Floats, slight: float) -> list[Plan]:
    """One Bregman projection. It mends arrivals that are off by a large factor; Newton cannot."""
    logs = np.log(_arrivals(plans) + slight)
    return [plan.fresh() for plan in _moved(plans, weights @ logs - logs)]


def _damping(plans: Sequence[Plan], radius: float, slight: float) -> Floats:
    """A diagonal that lets a cell with no curvature move by `radius` at most."""
    first, others = plans[0].arrivals, _arrivals(plans[1:])
    return np.asarray((np.abs(others - first) + slight) / radius + 1e-12 * (others + first))


def _searched(plans: list[Plan], weights: Floats, step: Floats) -> tuple[list[Plan], int]:
    """The plans after the largest halving of `step` that helps, and the number of halvings."""

    def value(at: Sequence[Plan]) -> float:
        return float(weights @ [plan.value for plan in at])

    def slope(at: Sequence[Plan]) -> float:
        return float(weights @ (step * (_arrivals(at) - at[0].arrivals)).sum(axis=1))

    def helps(at: Sequence[Plan]) -> bool:
        # Near the minimum the value's change is lost in rounding, but the slope's is not.
        return value(at) < value(plans) or slope(at) <= -0.5 * slope(plans)

    for halvings in range(_MAX_HALVINGS):
        # Most bad steps show on the old kernels, which saves building new ones.
        trial = _moved(plans, step / 2**halvings)
        if not helps(trial):
            continue
        if helps(trial := [plan.fresh() for plan in trial]):
            return trial, halvings
        if any(plan.potential is not plan.kernel.anchor for plan in plans):
            # The old kernels may be what misleads, and then no step would ever seem to help.
            return [plan.rebuilt() for plan in plans], halvings + 1
    return plans, _MAX_HALVINGS
