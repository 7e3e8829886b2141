"""Leads Newton's method to a small ε on fine cells, by way of blurrier and coarser problems.

This is the ε-scaling and the multiscale scheme of Schmitzer (2019), *Stabilized sparse scaling
algorithms for entropy regularized transport problems*.
"""

import math
from dataclasses import replace

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.barycenter.newton import solve_from
from cgmviz.solver.barycenter.problem import BarycenterProblem, BarycenterSolution
from cgmviz.solver.barycenter.support import DENSE_CELLS

# The next stage starts about ten times further off than this, so more accuracy would be wasted.
_STAGE_TOLERANCE = 0.01
# On the way to an ε below this, in cell widths, stages are solved more exactly.
_SHARP_EPSILON = 0.1
# Stages with a tighter tolerance than this finish on exact kernels.
_ROUGH_REACH = 1e-3
# Stages on ordinary data take a quarter of this at most.
_STEPS_IN_STAGE = 50
# A cautious solve coarsens only maps too large for the dense kernels of a large ε.
_CAUTIOUS_CELLS = 2_000
# From one stage to the next, ε falls by this factor at most. Larger falls take more steps in all.
_STAGE_RATIO = 2.5
# From this ε up, in cell widths to the cost's power, a cell's people spread over enough others
# for a coarser map's potentials to be a good start. Under a distance they spread along a ray.
_BLUR_OF_BLOCKS = {1: 0.1, 2: 0.3}
# Blocks are twice as wide as cells, and at twice the ε they are about as easy to solve.
_BLOCK_RATIO = 2.0
# At an ε of the largest cost over this, zero is a good start.
_EASY_RANGE = 32.0
# A guess that needs more steps than this is no better than a start from nothing.
_STEPS_FROM_GUESS = 25
# The share of the time that goes to the coarser maps, for the progress bar.
_COARSE_PARTS = 8


def solve_entropic(problem: BarycenterProblem, guess: Floats | None = None) -> BarycenterSolution:
    """The barycenter at ε > 0. The weights are positive, with the largest first.

    It is solved from `guess`, or failing that in quick stages, or failing that in cautious ones.
    """
    spent = 0
    if guess is not None:
        limit = min(problem.max_iterations, _STEPS_FROM_GUESS)
        found = solve_from(replace(problem, max_iterations=limit), guess)
        if found.residual <= problem.tolerance:
            return found
        spent = found.iterations
    found = solve_in_stages(problem, rough=False)
    if not found.residual <= problem.tolerance and found.iterations < problem.max_iterations:
        spent += found.iterations
        found = solve_in_stages(replace(problem, cautious=True), rough=False)
    return found._replace(iterations=spent + found.iterations)


def solve_in_stages(problem: BarycenterProblem, rough: bool) -> BarycenterSolution:
    """A solution from nothing. A `rough` one is only good enough to start something else from.

    One that is neither rough nor cautious is given up, with an infinite residual, if a stage drags.
    """
    epsilon, potentials, steps = _start(problem)
    # A stage is not worth adding for a ratio that is over the limit by rounding.
    count = math.ceil(round(math.log(epsilon / problem.epsilon, _STAGE_RATIO), 9)) + 1
    # Potentials go like φ / ε + h, so scaling them misses by about the same at every stage.
    miss = np.zeros_like(potentials)
    for index, lower in enumerate(np.geomspace(epsilon, problem.epsilon, count)):
        left = problem.max_iterations - steps
        limit = left if problem.cautious else min(left, _STEPS_IN_STAGE)
        stage = replace(problem, max_iterations=limit)
        if passing := rough or index < count - 1:
            stage = replace(stage, epsilon=lower, tolerance=_stage_tolerance(problem, rough))
        scaled = potentials * (epsilon / lower)
        with progress.part(index, count):
            found = solve_from(stage, scaled + miss, passing and stage.tolerance >= _ROUGH_REACH)
        assert found.potentials is not None
        steps += found.iterations
        if not (rough or found.residual <= stage.tolerance) and limit < left:
            return found._replace(iterations=steps, residual=math.inf)
        if index:
            miss = found.potentials - scaled
        epsilon, potentials = lower, found.potentials
    return found._replace(iterations=steps)


def _stage_tolerance(problem: BarycenterProblem, rough: bool) -> float:
    """People whom a stage leaves misplaced are the harder to move, the smaller ε then gets."""
    if problem.cautious:
        return problem.tolerance
    sharpness = 1 if rough else min(1, problem.epsilon / _SHARP_EPSILON)
    return max(_STAGE_TOLERANCE * sharpness**2, problem.tolerance)


def _start(problem: BarycenterProblem) -> tuple[float, Floats, int]:
    """An ε to begin at, potentials for it, and the steps that they took."""
    ground = problem.ground
    easy = max(problem.epsilon, ground.span / _EASY_RANGE)
    coarsest = _CAUTIOUS_CELLS if problem.cautious else DENSE_CELLS
    if ground.size <= coarsest or easy == problem.epsilon:
        return easy, np.zeros_like(problem.histograms), 0
    epsilon = max(problem.epsilon, _BLUR_OF_BLOCKS[ground.power] * ground.width**ground.power)
    blocks, block_of = ground.merged()
    histograms = np.array([np.bincount(block_of, shares) for shares in problem.histograms], float)
    coarse = replace(problem, histograms=histograms, ground=blocks, epsilon=epsilon * _BLOCK_RATIO)
    with progress.part(0, _COARSE_PARTS):
        found = solve_in_stages(coarse, rough=True)
    assert found.potentials is not None
    return epsilon, blocks.spread(found.potentials * _BLOCK_RATIO, ground), found.iterations
