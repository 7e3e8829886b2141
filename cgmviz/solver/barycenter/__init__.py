"""Wasserstein barycenters of histograms on shared cells."""

from cgmviz.solver.barycenter.ground import Ground
from cgmviz.solver.barycenter.problem import Problem, Solution
from cgmviz.solver.barycenter.route import Route
from cgmviz.solver.barycenter.solving import solve

__all__ = ["Ground", "Problem", "Route", "Solution", "solve"]
