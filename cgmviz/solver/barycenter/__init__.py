"""Wasserstein barycenters of histograms on shared cells."""

from cgmviz.solver.barycenter.first import Solution, solve
from cgmviz.solver.barycenter.ground import Ground

__all__ = ["Ground", "Solution", "solve"]
