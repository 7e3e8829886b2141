"""Matrix scaling by damped Newton steps on the semi-dual, each after an ordinary sweep.

The paper's iteration is the sweep alone. It needs thousands of rounds when few people move;
this needs about ten.
"""

from dataclasses import dataclass

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.coupling import Coupling, Infeasible, Network
from cgmviz.solver.kernel import Operator, Steering
from cgmviz.solver.threads import one_thread

# Once every cell is this close to its count, in logarithms, a sweep is not worth its cost.
_CLOSE = 0.1
# A preconditioner still fits while no cell's count changes by more than this, in logarithms.
_SETTLED = 0.4
# A pair needs a handful of inner steps; a tree on which hardly anyone moves needs hundreds.
_MAX_INNER_STEPS = 400


@dataclass(frozen=True, eq=False)
class Scaled:
    """Where the solver stopped."""

    coupling: Coupling
    iterations: int
    converged: bool


@one_thread()
def scale(
    network: Network, tolerance: float, max_iterations: int, start: Floats | None = None
) -> Scaled:
    """Find the leaves' potentials that fit every marginal.

    `start` is the `log_offers` of a similar solution. Raises `Infeasible` if there is none.
    """
    state = Coupling(network, network.flat_offers() if start is None else start)
    newton = _Newton(tolerance)
    for iteration in range(max_iterations + 1):
        progress.report_residual(state.residual, tolerance)
        if state.residual <= tolerance or iteration == max_iterations:
            break
        if iteration % 5 == 4 and state.refutes():
            raise Infeasible
        mismatch = float(np.abs(state.log_surplus).max())
        if mismatch > _CLOSE:
            state = _sweep(state)
        if state.residual > tolerance:
            state = newton.advance(state, settled=mismatch < _SETTLED)
    return Scaled(state, iteration, state.residual <= tolerance)


def _sweep(state: Coupling) -> Coupling:
    """Fit each leaf in turn to what arrives there."""
    for _, _, place in state.network.leaves:
        offers = state.log_offers.copy()
        offers[place] += state.log_surplus[place]
        state = Coupling(state.network, offers, state)
    return state


class _Newton:
    """Newton steps whose damping falls after a full step and rises after a shortened one."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._damping = 1.0
        self._reusable: Operator | None = None

    def advance(self, state: Coupling, settled: bool) -> Coupling:
        slope = np.concatenate([fit.slope for fit in state.fits])
        give = slope / (1 - slope)
        step = self._direction(state, give, settled)
        gain = float((state.wanted - state.arrived) @ step)
        rounding = state.rounding
        for attempt in range(8):
            length = 0.4**attempt
            # Noisy marginals give way as their potential rises; they may shrink, but never to 0.
            growth = np.log1p(np.maximum(-length * step * give, -0.99))
            trial = Coupling(state.network, state.log_offers + growth - length * step, state)
            fall = state.value - trial.value
            # Close to the answer the objective's fall drowns in rounding; the residual decides.
            if fall > 1e-4 * length * gain + rounding or (
                fall > -rounding and trial.residual < state.residual
            ):
                self._damping = self._damping * 3 if attempt else max(self._damping / 5, 1e-12)
                return trial
        self._damping, self._reusable = min(self._damping * 100, 1e12), None
        return _sweep(state)

    def _direction(self, state: Coupling, give: Floats, settled: bool) -> Floats:
        """The step in the potentials. `give` is how far noise lets each cell yield."""
        larger = np.maximum(state.arrived, state.wanted)
        steering = state.steering(larger * give, larger * self._damping)
        if settled and self._reusable is not None:
            steering = Steering(steering.restrain, self._reusable)
        respond = state.response(neglect=min(self._damping, 1e-6))
        diagonal, shortfall = state.arrived + larger * give, state.wanted - state.arrived
        # An exact step is wasted far from the answer, and so is one that passes the tolerance.
        accuracy = min(0.1, max(state.residual**0.5, 0.2 * self._tolerance / state.residual))

        def curvature(change: Floats) -> Floats:
            progress.report_residual(state.residual, self._tolerance)
            return diagonal * change + respond(change) + steering.restrain(change)

        step, count = _conjugate_gradients(curvature, shortfall, steering.precondition, accuracy)
        self._reusable = steering.precondition if count < 8 else None
        softened = steering.soften(step)
        return softened if shortfall @ softened > 0 else step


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
