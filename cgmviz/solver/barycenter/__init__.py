"""Wasserstein barycenters of histograms on shared cells."""

from cgmviz.solver.barycenter.gluing import glued_plan
from cgmviz.solver.barycenter.ground import Ground
from cgmviz.solver.barycenter.problem import BarycenterProblem, BarycenterSolution
from cgmviz.solver.barycenter.solving import solve
from cgmviz.solver.barycenter.table import TableGround

__all__ = [
    "BarycenterProblem",
    "BarycenterSolution",
    "Ground",
    "TableGround",
    "glued_plan",
    "solve",
]
