"""Interpolate population histograms with collective graphical models and optimal transport."""

from cgmviz.errors import ConvergenceError, InputError
from cgmviz.methods.interpolation import interpolate, reconstruct
from cgmviz.methods.linear import Linear
from cgmviz.model import Snapshots, Space
from cgmviz.solver.noise import Gaussian, Poisson

__all__ = [
    "ConvergenceError",
    "Gaussian",
    "InputError",
    "Linear",
    "Poisson",
    "Snapshots",
    "Space",
    "interpolate",
    "reconstruct",
]
