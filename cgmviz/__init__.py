"""Interpolate population histograms with collective graphical models and optimal transport.

>>> import cgmviz as cg
>>> result = cg.interpolate([80, 0, 0], [0, 0, 80], cg.Space.grid(1, 3), cg.CTMC())
>>> result.at(0.5).round()
array([20., 40., 20.])
"""

from cgmviz.errors import ConvergenceError, InputError
from cgmviz.evaluation.auto import Auto
from cgmviz.evaluation.holdout import evaluate
from cgmviz.io.reading import read
from cgmviz.methods.barycenter import Barycenter
from cgmviz.methods.ctmc import CTMC
from cgmviz.methods.gravity import Gravity
from cgmviz.methods.interpolation import interpolate, reconstruct
from cgmviz.methods.linear import Linear
from cgmviz.methods.path import PathCGM
from cgmviz.methods.pchip import Pchip
from cgmviz.methods.previous import Previous
from cgmviz.methods.propagation import propagate
from cgmviz.methods.transport import transport
from cgmviz.model import Snapshots, Space
from cgmviz.samples import sample
from cgmviz.solver.noise import Gaussian, Poisson

__all__ = [
    "CTMC",
    "Auto",
    "Barycenter",
    "ConvergenceError",
    "Gaussian",
    "Gravity",
    "InputError",
    "Linear",
    "PathCGM",
    "Pchip",
    "Poisson",
    "Previous",
    "Snapshots",
    "Space",
    "evaluate",
    "interpolate",
    "propagate",
    "read",
    "reconstruct",
    "sample",
    "transport",
]
