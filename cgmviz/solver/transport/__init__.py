"""Entropic optimal transport for a dense cost, by ε-scaling with absorption (Schmitzer, 2019)."""

from dataclasses import dataclass, replace

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.solver.noise import Noise
from cgmviz.solver.scaling.coupling import Coupling
from cgmviz.solver.scaling.marginal import Marginal
from cgmviz.solver.scaling.newton import Limits, Scaled, scale
from cgmviz.solver.scaling.problem import ScalingProblem
from cgmviz.solver.transport.dense import DenseKernel, dense_problem
from cgmviz.solver.transport.exact import (
    DenseCosts,
    ExactPlan,
    cheapest_plan,
    joined,
    lowest,
    staircase,
)

# Each stage has this many times the next one's ε, so its potentials are a good start for that.
_STAGE_FACTOR = 4.0
_STAGE_TOLERANCE = 1e-3
# The first stage is easy: its ε is at least about this share of the costs' range.
_EASY = 0.1
# Past this ratio of a cost to ε, a potential's last digit is more than Newton's steps can mend.
_WIDEST_RATIO = 1e17
# With more stages than this, potentials for another weight of the noise are too far off to use.
_FEW_STAGES = 3
# Exact transport starts from the routes of a plan with this share of the costs' range as its ε.
_ROUGH, _ROUGH_STEPS = 1e-3, 100


@dataclass(frozen=True, eq=False)
class EntropicPlan:
    """A solved problem with one dense edge."""

    scaled: Scaled

    @property
    def log_plan(self) -> Floats:
        """The logarithm of the plan in shares, which stays finite where the plan underflows."""
        state = self.scaled.coupling
        kernel: object = state.problem.edges[0].kernel
        assert isinstance(kernel, DenseKernel)
        return kernel.log_entries + state.root.potential[:, None] + state.fits[0].potential

    @property
    def iterations(self) -> int:
        return self.scaled.iterations

    @property
    def residual(self) -> float:
        return self.scaled.coupling.residual


def entropic_plan(
    first: Floats,
    last: Floats,
    cost: Floats,
    epsilon: float,
    noise: Noise | None,
    tolerance: float,
    max_iterations: int,
) -> EntropicPlan:
    """Minimise Σ C τ + ε Σ τ log τ + penalties. Without noise, every share must be positive."""
    start, end = (Marginal(shares, noise, epsilon) for shares in (first, last))
    return epsilon_scaling(start, end, cost, epsilon, (tolerance, max_iterations))


def exact_plan(first: Floats, last: Floats, cost: Floats) -> ExactPlan:
    """One of the cheapest plans between positive shares."""
    with progress.part(0, 2):
        blur = _ROUGH * float(np.ptp(cost) or 1)
        likely = lowest(
            -entropic_plan(first, last, cost, blur, None, _ROUGH, _ROUGH_STEPS).log_plan
        )
    with progress.part(1, 2):
        return cheapest_plan(first, last, DenseCosts(cost), joined(likely, staircase(first, last)))


def epsilon_scaling(
    first: Marginal,
    last: Marginal,
    cost: Floats,
    epsilon: float,
    limits: Limits,
    near: Coupling | None = None,
) -> EntropicPlan:
    """Lower ε in stages from an easy one. With noise, `near` may solve other marginals."""
    if (span := float(np.ptp(cost))) > _WIDEST_RATIO * epsilon:
        raise InputError(
            f"Some people must take routes that cost {span:.3g}, and beside that an epsilon of "
            f"{epsilon:g} is lost in rounding. Lower those costs, or use `epsilon=0`."
        )
    stages = [epsilon]
    while stages[0] * _STAGE_FACTOR < _EASY * span:
        stages.insert(0, stages[0] * _STAGE_FACTOR)
    if near and (len(stages) <= _FEW_STAGES or near.problem.root.epsilon == first.epsilon):
        edge = replace(near.problem.edges[0], leaf=last)
        return EntropicPlan(scale(ScalingProblem(first, [edge]), *limits, near))
    (tolerance, max_iterations), iterations = limits, 0
    f, g, start = np.zeros(len(cost)), np.zeros(cost.shape[1]), None
    for index, stage in enumerate(stages):
        # The entropy has no -τ term, which costs the Gibbs kernel a factor e.
        logs = DenseCosts(cost).reduced(f, g) / -stage - 1
        ends = [replace(end, epsilon=end.epsilon * (stage / epsilon)) for end in (first, last)]
        problem = dense_problem(ends[0], logs, ends[1])
        wanted = tolerance if stage == epsilon else max(tolerance, _STAGE_TOLERANCE)
        with progress.part(index, len(stages)):
            scaled = scale(problem, wanted, max_iterations - iterations, start=start)
        iterations += scaled.iterations
        root, end = scaled.coupling.root, scaled.coupling.fits[0]
        if first.noise is None:
            # Exact marginals let the potentials go into the cost, which keeps all numbers small.
            f, g = f + stage * root.potential, g + stage * end.potential
        else:
            start = end.log_mass - end.potential * _STAGE_FACTOR
    return EntropicPlan(replace(scaled, iterations=iterations))
