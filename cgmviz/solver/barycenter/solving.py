"""Chooses the solver that suits a problem."""

from dataclasses import replace

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.solver.barycenter.debiased import solve_debiased
from cgmviz.solver.barycenter.exact import solve_exactly
from cgmviz.solver.barycenter.iterate import DualIterate
from cgmviz.solver.barycenter.limits import check_size
from cgmviz.solver.barycenter.multiscale import solve_entropic
from cgmviz.solver.barycenter.problem import BarycenterProblem, BarycenterSolution
from cgmviz.solver.threads import one_thread

# A histogram with less weight than this moves the barycenter by less than rounding does.
_LEAST_WEIGHT = 1e-14


@one_thread()
@np.errstate(under="ignore")
def solve(problem: BarycenterProblem, guess: Floats | None = None) -> BarycenterSolution:
    """The barycenter, converged or not: see its residual. `guess` holds nearby potentials."""
    check_size(problem)
    order = np.argsort(-problem.weights, kind="stable")
    order = order[problem.weights[order] > _LEAST_WEIGHT]
    ranked = replace(problem, histograms=problem.histograms[order], weights=problem.weights[order])
    found = _solve_ranked(ranked, None if guess is None else guess[order])
    if len(order) < len(problem.weights):
        return found._replace(potentials=None, plans=None)
    back = np.argsort(order)
    return found._replace(
        potentials=None if found.potentials is None else found.potentials[back],
        plans=None if found.plans is None else [found.plans[k] for k in back],
    )


def _solve_ranked(problem: BarycenterProblem, guess: Floats | None) -> BarycenterSolution:
    alone = len(problem.weights) == 1
    if problem.epsilon == 0:
        # By the triangle inequality, a majority wins outright under a distance.
        wins = alone or (problem.weights[0] > 0.5 and not problem.ground.squared)
        return BarycenterSolution(problem.histograms[0]) if wins else solve_exactly(problem)
    if problem.debiased:
        return BarycenterSolution(problem.histograms[0]) if alone else solve_debiased(problem)
    if alone:
        (blur,) = DualIterate.at(problem, np.zeros_like(problem.histograms)).plans
        return BarycenterSolution(blur.arrivals, residual=blur.neglected)
    return solve_entropic(problem, guess)
