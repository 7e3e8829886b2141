"""Entropic optimal transport for a dense cost, with or without observation noise."""

from dataclasses import dataclass

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.coupling import Edge, Network
from cgmviz.solver.marginal import Marginal
from cgmviz.solver.noise import Noise
from cgmviz.solver.scaling import scale
from cgmviz.solver.step import DenseKernel

_STAGE_FACTOR = 4.0
_STAGE_TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False)
class EntropicPlan:
    """A plan in shares, with its logarithm, which stays finite where the plan underflows."""

    log_plan: Floats
    iterations: int
    residual: float


def entropic_plan(
    first: Floats,
    last: Floats,
    cost: Floats,
    epsilon: float,
    noise: Noise | None,
    tolerance: float,
    max_iterations: int,
) -> EntropicPlan:
    """Minimise Σ C τ + ε Σ τ log τ + penalties, lowering ε in stages from an easy one.

    Without noise, every share must be positive.
    """
    stages = [epsilon]
    while stages[0] * _STAGE_FACTOR < np.ptp(cost) / 10:
        stages.insert(0, stages[0] * _STAGE_FACTOR)
    start, iterations = None, 0
    for index, stage in enumerate(stages):
        # The entropy has no -τ term, which costs the kernel a factor e.
        kernel = DenseKernel(-cost / stage - 1)
        network = Network(
            Marginal(first, noise, stage), [Edge(kernel, Marginal(last, noise, stage))]
        )
        wanted = tolerance if stage == epsilon else max(tolerance, _STAGE_TOLERANCE)
        with progress.part(index, len(stages)):
            scaled = scale(network, wanted, max_iterations - iterations, start)
        iterations += scaled.iterations
        state = scaled.coupling
        start = state.fits[0].log_mass - state.fits[0].potential * _STAGE_FACTOR
    log_plan = kernel.log_entries + state.root.potential[:, None] + state.fits[0].potential
    return EntropicPlan(log_plan, iterations, state.residual)
