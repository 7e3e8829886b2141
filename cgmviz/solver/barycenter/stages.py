"""Leads Newton's method to a small ε on fine cells, by way of blurrier and coarser problems."""

import math
from dataclasses import replace

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.barycenter.newton import balance
from cgmviz.solver.barycenter.problem import Problem, Solution
from cgmviz.solver.barycenter.source import DENSE_CELLS

_ROUGH_TOLERANCE = 0.01
# At an ε of this many cell widths, a coarser grid's potentials are a good start.
_BLUR_OF_BLOCKS = 0.3
# At an ε of the largest cost over this, zero is a good start.
_EASY_RANGE = 32.0
_STEPS_FROM_GUESS = 25


def solve_entropic(problem: Problem, guess: Floats | None = None) -> Solution:
    """The barycenter at ε > 0. The weights are positive, with the largest first."""
    spent = 0
    if guess is not None:
        limit = min(problem.max_iterations, _STEPS_FROM_GUESS)
        found = balance(replace(problem, max_iterations=limit), guess)
        if found.residual <= problem.tolerance:
            return found
        spent = found.iterations
    with progress.part(0, 2):
        start = solve_roughly(problem)
    assert start.potentials is not None
    with progress.part(1, 2):
        left = problem.max_iterations - start.iterations
        found = balance(replace(problem, max_iterations=left), start.potentials)
    return found._replace(iterations=spent + start.iterations + found.iterations)


def solve_roughly(problem: Problem) -> Solution:
    """A solution to a loose tolerance, from nothing."""
    epsilon, potentials, steps = _start(problem)
    count = math.ceil(math.log2(epsilon / problem.epsilon) - 1e-9) + 1
    # Potentials go like φ / ε + h, so scaling them misses by about the same at every stage.
    miss = np.zeros_like(potentials)
    for index, lower in enumerate(np.geomspace(epsilon, problem.epsilon, count)):
        left = problem.max_iterations - steps
        stage = replace(problem, epsilon=lower, tolerance=_ROUGH_TOLERANCE, max_iterations=left)
        scaled = potentials * (epsilon / lower)
        with progress.part(index, count):
            found = balance(stage, scaled + miss, rough=True)
        assert found.potentials is not None
        if index:
            miss = found.potentials - scaled
        epsilon, potentials, steps = lower, found.potentials, steps + found.iterations
    return found._replace(iterations=steps)


def _start(problem: Problem) -> tuple[float, Floats, int]:
    """An ε to begin at, potentials for it, and the steps that they took."""
    ground = problem.ground
    if ground.size <= DENSE_CELLS:
        return max(problem.epsilon, ground.span / _EASY_RANGE), np.zeros_like(problem.histograms), 0
    epsilon = max(problem.epsilon, _BLUR_OF_BLOCKS * ground.width**ground.power)
    blocks, block_of = ground.merged()
    histograms = np.array([np.bincount(block_of, shares) for shares in problem.histograms], float)
    with progress.part(0, 8):
        found = solve_roughly(
            replace(problem, histograms=histograms, ground=blocks, epsilon=epsilon)
        )
    assert found.potentials is not None
    return epsilon, blocks.spread(found.potentials, ground), found.iterations
