"""The public import path of `solver.reference.algorithms`."""

from cgmviz.solver.reference.algorithms import algorithm_1, algorithm_2

__all__ = ["algorithm_1", "algorithm_2"]
