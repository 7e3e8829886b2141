"""Damped Newton steps on the dual, min Σ w_k F_k(g_k) with Σ w_k g_k = 0, at one ε.

The gradient of F_k is plan k's arrivals. At the minimum they all agree: the barycenter. This is
the dual of Cuturi and Peyré (2016), *A smoothed dual approach for variational Wasserstein
problems*. Most steps are taken on rough kernels, which are narrow and in single precision.
"""

import math

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.barycenter.direction import NewtonDirections
from cgmviz.solver.barycenter.iterate import DualIterate
from cgmviz.solver.barycenter.plan import GibbsPlan
from cgmviz.solver.barycenter.problem import BarycenterProblem, BarycenterSolution
from cgmviz.solver.barycenter.support import DENSE_CELLS

# Rough kernels give way to exact ones at this mismatch, which is still well above their own error,
_ROUGH_MISMATCH = 5e-5
# or after this many steps, three times the usual number: what they lack may be the obstacle.
_ROUGH_STEPS = 20
# Their Hessian goes on serving the exact kernels while each step cuts the mismatch to this share.
_ROUGH_HESSIAN_RATE = 0.25
# Arrivals do not count if this share of the tolerance would cover them in every cell.
_SLIGHT = 0.01
# On rough kernels arrivals below this, over the number of cells, are mostly truncation error.
_ROUGH_SLIGHT = 1e-5

# The trust radius bounds the move of a potential that has no curvature. It grows after a whole
# step that used it, but on a rough Hessian not far past the depth that its kernels can see.
_LEAST_RADIUS, _FIRST_RADIUS, _ROUGH_RADIUS = 1.0, 10.0, 30.0
_RADIUS_GROWTH = 3.0
# By then a step is a billionth of Newton's.
_MAX_HALVINGS = 30
# A step is solved for to a relative error of 3 √mismatch, and 0.2 at worst. Such a forcing term
# keeps convergence superlinear (Dembo, Eisenstat and Steihaug, 1982, *Inexact Newton methods*).
_FORCING, _LOOSEST = 3.0, 0.2
# The last step aims this far inside the tolerance, so that it is the last.
_AIM = 0.3

# Newton's method crawls where arrivals are off by a large factor, which a projection mends. One is
# made above this mismatch, or if cells off by this share of their arrivals hold this much of it.
_PROJECT_MISMATCH, _FAR_OFF, _FAR_OFF_PART = 1e-2, 0.3, 0.05


def solve_from(
    problem: BarycenterProblem, potentials: Floats, rough: bool = False
) -> BarycenterSolution:
    """Solve from (k, n) `potentials`. A `rough` solution ignores what its kernels leave out."""
    newton, limit = _Descent(problem), problem.max_iterations
    point = DualIterate.at(problem, potentials, rough=not problem.cautious)
    if rough:
        point = newton.descend(point, problem.tolerance, limit)
    else:
        if point.rough:
            goal = max(_ROUGH_MISMATCH, problem.tolerance)
            point = newton.descend(point, goal, min(limit, _ROUGH_STEPS))
            newton.stand_ins = point.plans if point.mismatch <= goal else None
            point = DualIterate.at(problem, point.potentials)
        point = newton.descend(point, problem.tolerance, limit)
    residual = point.mismatch + (0 if rough else point.neglected)
    shares = problem.weights @ point.arrivals
    return BarycenterSolution(shares, newton.steps, residual, point.potentials)


class _Descent:
    """What is kept from step to step. `stand_ins` are plans with a cheaper Hessian."""

    def __init__(self, problem: BarycenterProblem) -> None:
        self.steps, self._cautious = 0, problem.cautious
        self.stand_ins: list[GibbsPlan] | None = None
        self._tolerance, self._size = problem.tolerance, problem.ground.size
        self._directions, self._radius = (
            NewtonDirections(problem.weights, self._size <= DENSE_CELLS),
            _FIRST_RADIUS,
        )

    def descend(self, point: DualIterate, goal: float, limit: int) -> DualIterate:
        """Step until the error is at most `goal`, or `limit` steps have been taken in all."""
        while True:
            far_off = point.spread @ (point.spread > _FAR_OFF * point.most)
            if (
                self._cautious
                or point.mismatch > _PROJECT_MISMATCH
                or far_off > _FAR_OFF_PART * point.mismatch
            ):
                point = point.projected(self._slight(point.rough))
            if not point.rough and point.mismatch <= goal and point.neglected > (1 - _AIM) * goal:
                point = point.rebuilt()
            progress.report_residual(point.mismatch, self._tolerance)
            if (
                point.mismatch + (0 if point.rough else point.neglected) <= goal
                or self.steps >= limit
            ):
                return point
            point = self._stepped(point)

    def _slight(self, rough: bool) -> float:
        return max(_SLIGHT * self._tolerance, _ROUGH_SLIGHT if rough else 0) / self._size

    def _stepped(self, point: DualIterate) -> DualIterate:
        plans, mismatch, radius = self.stand_ins or point.plans, point.mismatch, self._radius
        rough = point.rough or self.stand_ins is not None
        slight = self._slight(rough)
        damping = (np.abs(point.excess) + slight) / radius + plans[0].rounding * point.most
        accuracy = min(
            _LOOSEST, max(_FORCING * math.sqrt(mismatch), _AIM * self._tolerance / mismatch)
        )
        step = self._directions(plans, point.excess, damping, accuracy)
        point, halvings = _searched(point, step)
        if halvings:
            self._radius = max(radius / 2**halvings, _LEAST_RADIUS)
        elif rough:
            self._radius = min(radius * _RADIUS_GROWTH, _ROUGH_RADIUS)
        else:
            self._radius = max(radius, min(radius, np.abs(step).max()) * _RADIUS_GROWTH)
        if point.mismatch > _ROUGH_HESSIAN_RATE * mismatch:
            self.stand_ins = None
        self.steps += 1
        return point


def _searched(point: DualIterate, step: Floats) -> tuple[DualIterate, int]:
    """The point after the largest halving of `step` that helps, and the number of halvings."""

    def helps(trial: DualIterate) -> bool:
        # Near the minimum the value's change is lost in rounding, but the slope's is not.
        return trial.slope(step) <= -point.slope(step) / 2 or trial.rise_from(point) < 0

    for halvings in range(_MAX_HALVINGS):
        # Most bad steps show on the old kernels, which saves building new ones.
        trial = point.moved(step / 2**halvings)
        if not helps(trial):
            continue
        if helps(trial := trial.fresh()):
            return trial, halvings
        if any(plan.drift for plan in point.plans):
            # The old kernels may be what misleads, and then no step would ever seem to help.
            return point.rebuilt(), halvings + 1
    return point, _MAX_HALVINGS
