"""Interpolate population histograms with collective graphical models and optimal transport.

>>> import cgmviz as cg
>>> result = cg.interpolate([80, 0, 0], [0, 0, 80], cg.Space.grid(1, 3), cg.CTMC())
>>> result.at(0.5).round()
array([20., 40., 20.])
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cgmviz.errors import ConvergenceError, InputError

if TYPE_CHECKING:
    from cgmviz.evaluation.auto import Auto
    from cgmviz.evaluation.holdout import evaluate
    from cgmviz.evaluation.summary import rank
    from cgmviz.io.read.reader import read
    from cgmviz.methods.baselines.linear import Linear
    from cgmviz.methods.baselines.pchip import Pchip
    from cgmviz.methods.baselines.previous import Previous
    from cgmviz.methods.chains.ctmc import CTMC
    from cgmviz.methods.chains.gravity import Gravity
    from cgmviz.methods.chains.path import PathCGM
    from cgmviz.methods.chains.propagation import propagate
    from cgmviz.methods.interpolation import interpolate, reconstruct
    from cgmviz.methods.transport.barycenter import Barycenter
    from cgmviz.methods.transport.displacement import Displacement
    from cgmviz.methods.transport.distance import transport
    from cgmviz.methods.transport.survey import Survey
    from cgmviz.model import Snapshots, Space
    from cgmviz.samples import sample
    from cgmviz.solver.noise import Gaussian, Poisson
    from cgmviz.viz.figures.flows import plot_flows
    from cgmviz.viz.figures.plot import plot
    from cgmviz.viz.notebook import play

__all__ = [
    "CTMC",
    "Auto",
    "Barycenter",
    "ConvergenceError",
    "Displacement",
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
    "Survey",
    "evaluate",
    "interpolate",
    "play",
    "plot",
    "plot_flows",
    "propagate",
    "rank",
    "read",
    "reconstruct",
    "sample",
    "transport",
]

# Each name is imported when it is first used, so that a command starts at once.
_MODULES = {
    "Auto": "evaluation.auto",
    "Barycenter": "methods.transport.barycenter",
    "CTMC": "methods.chains.ctmc",
    "Displacement": "methods.transport.displacement",
    "Gaussian": "solver.noise",
    "Gravity": "methods.chains.gravity",
    "Linear": "methods.baselines.linear",
    "PathCGM": "methods.chains.path",
    "Pchip": "methods.baselines.pchip",
    "Poisson": "solver.noise",
    "Previous": "methods.baselines.previous",
    "Snapshots": "model",
    "Space": "model",
    "Survey": "methods.transport.survey",
    "evaluate": "evaluation.holdout",
    "interpolate": "methods.interpolation",
    "play": "viz.notebook",
    "plot": "viz.figures.plot",
    "plot_flows": "viz.figures.flows",
    "propagate": "methods.chains.propagation",
    "rank": "evaluation.summary",
    "read": "io.read.reader",
    "reconstruct": "methods.interpolation",
    "sample": "samples",
    "transport": "methods.transport.distance",
}


def __getattr__(name: str) -> Any:
    if name in ("progress", "samples"):
        return import_module(f"cgmviz.{name}")
    if name not in _MODULES:
        raise AttributeError(f"module 'cgmviz' has no attribute {name!r}")
    return getattr(import_module(f"cgmviz.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
