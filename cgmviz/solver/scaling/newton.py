"""Matrix scaling by damped Newton steps on the semi-dual, each after a Sinkhorn step.

The paper's iteration is Sinkhorn's alone. It needs thousands of rounds when few people move;
this needs about ten. Newton's method for entropic transport is due to Brauer, Clason, Lorenz and
Wirth (2017); the damping is Levenberg's.
"""

from dataclasses import dataclass

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.kernels.base import NewtonTerms, Operator, StepTooLong
from cgmviz.solver.scaling.coupling import Coupling
from cgmviz.solver.scaling.problem import Infeasible, ScalingProblem
from cgmviz.solver.threads import one_thread

# Once every cell is this close to its count, in logarithms, a Sinkhorn step is wasted.
_CLOSE = 0.1
# A preconditioner still fits while no cell's count changes by more than this, in logarithms, and
# while it takes fewer inner steps than this.
_SETTLED, _QUICK_INNER_STEPS = 0.4, 8
# A pair needs a handful of inner steps; a tree on which hardly anyone moves needs hundreds.
_MAX_INNER_STEPS = 400
# Inner solves gain at least a digit, and aim this far inside the tolerance.
_ROUGHEST, _AIM = 0.1, 0.2
# The Hessian may leave out this share of people, those who hop most. More slows the last steps.
_NEGLECT = 1e-6
# Infeasibility is tested every few iterations, since a feasible problem soon ends anyway.
_TEST_EVERY = 5
# The line search: how often and how much a step is shortened, and Armijo's share of the gain.
_ATTEMPTS, _SHORTER, _SUFFICIENT = 8, 0.4, 1e-4
# A change in the objective is trusted when it is this many times its likely rounding error.
_CLEAR = 100.0
# The damping's factors after a full, a shortened and a failed step, and its bounds.
_AFTER_FULL, _AFTER_SHORTENED, _AFTER_FAILED = 0.2, 3.0, 100.0
_LEAST_DAMPING, _MOST_DAMPING = 1e-12, 1e12
# A noisy marginal yields as its potential rises; one step may shrink it to this share, not to 0.
_MOST_SHRUNK = 0.01

# The tolerance, and the most iterations.
Limits = tuple[float, int]


@dataclass(frozen=True, eq=False)
class Scaled:
    """Where the solver stopped."""

    coupling: Coupling
    iterations: int
    converged: bool


@one_thread()
def scale(
    problem: ScalingProblem,
    tolerance: float,
    max_iterations: int,
    near: Coupling | None = None,
    start: Floats | None = None,
) -> Scaled:
    """Find the leaves' dual potentials that fit every marginal.

    `near` is the solution of a similar problem, and `start` a guess of the `log_messages`.
    Raises `Infeasible` if there is none.
    """
    if start is None:
        start = near.log_messages if near else problem.flat_messages()
    state = Coupling(problem, start, near)
    newton = _Newton(problem, tolerance)
    for iteration in range(max_iterations + 1):
        progress.report_residual(state.residual, tolerance)
        if state.residual <= tolerance or iteration == max_iterations:
            break
        if (iteration + 1) % _TEST_EVERY == 0 and state.certifies_infeasibility():
            raise Infeasible
        mismatch = float(np.abs(state.log_surplus).max())
        if mismatch > _CLOSE:
            state = _sinkhorn_step(state)
        if state.residual > tolerance:
            state = newton.advance(state, settled=mismatch < _SETTLED)
    return Scaled(state, iteration, state.residual <= tolerance)


def _sinkhorn_step(state: Coupling) -> Coupling:
    """Fit each leaf in turn to what arrives there."""
    for _, _, place in state.problem.leaves:
        messages = state.log_messages.copy()
        messages[place] += state.log_surplus[place]
        state = Coupling(state.problem, messages, state)
    return state


class _Newton:
    """Newton steps whose damping falls after a full step and rises after a shortened one."""

    def __init__(self, problem: ScalingProblem, tolerance: float) -> None:
        self._models = problem.curvature_models()
        self._tolerance = tolerance
        self._damping = 1.0
        self._reusable: Operator | None = None

    def advance(self, state: Coupling, settled: bool) -> Coupling:
        slope = np.concatenate([fit.slope for fit in state.fits])
        elasticity = slope / (1 - slope)
        step = self._direction(state, elasticity, settled)
        for attempt in range(_ATTEMPTS):
            length = _SHORTER**attempt
            growth = np.log1p(np.maximum(-length * step * elasticity, _MOST_SHRUNK - 1))
            messages = state.log_messages + growth - length * step
            try:
                trial = Coupling(state.problem, messages, state, trial=True)
            except StepTooLong:
                continue
            if _improves(state, trial, length * step):
                self._redamp(_AFTER_SHORTENED if attempt else _AFTER_FULL)
                return trial
        self._redamp(_AFTER_FAILED)
        self._reusable = None
        return _sinkhorn_step(state)

    def _redamp(self, factor: float) -> None:
        self._damping = min(max(self._damping * factor, _LEAST_DAMPING), _MOST_DAMPING)

    def _direction(self, state: Coupling, elasticity: Floats, settled: bool) -> Floats:
        """The step in the potentials. `elasticity` is how far noise lets each cell yield."""
        larger = np.maximum(state.arrived, state.wanted)
        terms = state.newton_terms(self._models, larger * elasticity, larger * self._damping)
        if settled and self._reusable is not None:
            terms = NewtonTerms(terms.damp, self._reusable)
        off_diagonal = state.off_diagonal_hessian(min(self._damping, _NEGLECT))
        diagonal, shortfall = state.arrived + larger * elasticity, state.wanted - state.arrived
        # An exact step is wasted far from the answer, and so is one that passes the tolerance.
        accuracy = min(_ROUGHEST, max(state.residual**0.5, _AIM * self._tolerance / state.residual))

        def curvature(change: Floats) -> Floats:
            progress.report_residual(state.residual, self._tolerance)
            return diagonal * change + off_diagonal(change) + terms.damp(change)

        step, count = _conjugate_gradients(curvature, shortfall, terms.precondition, accuracy)
        self._reusable = terms.precondition if count < _QUICK_INNER_STEPS else None
        corrected = terms.correct(step)
        return corrected if shortfall @ corrected > 0 else step


def _improves(state: Coupling, trial: Coupling, step: Floats) -> bool:
    """Armijo's test, or its approximate form (Hager and Zhang, 2005) where rounding hides it."""
    fall, gain = state.value - trial.value, float((state.wanted - state.arrived) @ step)
    if abs(fall) > _CLEAR * state.rounding:
        return fall > _SUFFICIENT * gain
    slope = float((trial.wanted - trial.arrived) @ step)
    return trial.residual < state.residual or slope > -gain / 2


def _conjugate_gradients(
    apply: Operator, target: Floats, precondition: Operator, accuracy: float
) -> tuple[Floats, int]:
    """A solution to a relative `accuracy` in the preconditioner's norm, and the steps taken."""
    solution, residual = np.zeros(len(target)), target.copy()
    direction = precondition(residual)
    size = first = float(residual @ direction)
    for count in range(_MAX_INNER_STEPS):
        image = apply(direction)
        curvature = float(direction @ image)
        if not curvature > 0:
            return solution, count
        solution += size / curvature * direction
        residual -= size / curvature * image
        smoothed = precondition(residual)
        previous, size = size, float(residual @ smoothed)
        if size <= accuracy**2 * first:
            return solution, count + 1
        direction = smoothed + size / previous * direction
    return solution, _MAX_INNER_STEPS
