"""The old names, until their users have moved."""

from cgmviz.solver.scaling.problem import Edge
from cgmviz.solver.scaling.problem import ScalingProblem as Network

__all__ = ["Edge", "Network"]
