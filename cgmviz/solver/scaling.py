"""Matrix scaling by damped Newton steps on the semi-dual, each after an ordinary sweep.

The paper's iteration is the sweep alone. It needs thousands of rounds when few people move;
this needs about ten.
"""

from dataclasses import dataclass

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.coupling import Coupling, Infeasible, Network
from cgmviz.solver.kernel import Operator

T = dict(mu=0.01, down=5, up=3, cg=0.1, sweep=0.0, neglect=1e-4, maxcg=50, log=False, cap=1e9)


@dataclass(frozen=True, eq=False)
class Scaled:
    """Where the solver stopped."""

    coupling: Coupling
    iterations: int
    converged: bool


def scale(
    network: Network,
    tolerance: float,
    max_iterations: int,
    start: Floats | None = None,
) -> Scaled:
    """Find the leaves' potentials that fit every marginal.

    `start` is the `log_offers` of a similar solution.
    """
    if start is None:
        start = network.flat_offers()
    state, damping = Coupling(network, start), T["mu"]
    for iteration in range(max_iterations + 1):
        progress.report_residual(state.residual, tolerance)
        if state.residual <= tolerance or iteration == max_iterations:
            break
        if iteration % 5 == 4 and state.refutes():
            raise Infeasible
        if np.abs(state.log_surplus).max() > T["sweep"]:
            state = _sweep(state)
        if state.residual > tolerance:
            state, damping = _newton_step(state, damping)
    return Scaled(state, iteration, state.residual <= tolerance)


def _sweep(state: Coupling) -> Coupling:
    """Fit each leaf in turn to what arrives there."""
    for _, _, place in state.network.leaves:
        offers = state.log_offers.copy()
        offers[place] += state.log_surplus[place]
        state = Coupling(state.network, offers, state)
    return state


def _newton_step(state: Coupling, damping: float) -> tuple[Coupling, float]:
    """The next state, and the damping to go on with."""
    arrived, wanted = state.arrived, state.wanted
    slope = np.concatenate([fit.slope for fit in state.fits])
    larger = np.maximum(arrived, wanted)
    diagonal = larger * (damping + slope / (1 - slope))
    respond, whole = state.response(T["neglect"] * damping * wanted.sum()), arrived + diagonal
    shortfall = wanted - arrived
    change = _conjugate_gradients(
        lambda x: whole * x + respond(x), shortfall, state.preconditioner(diagonal)
    )
    gain = float(shortfall @ change)
    rounding = 1e-14 * (1 + float(wanted @ np.abs(state.log_offers)) + abs(state.value))
    for attempt in range(8):
        length = 0.4**attempt
        direction = step = length * change
        # Noisy marginals give way as their potential rises; they may shrink, but never to 0.
        growth = np.log1p(np.maximum(-step * slope / (1 - slope), -0.99))
        trial = Coupling(state.network, state.log_offers + growth - step, state)
        fall = state.value - trial.value
        if T["log"]:
            print(
                f"res {state.residual:.1e} mu {damping:.1e} cg {T['n']} terms {len(getattr(trial.transitions[0], 'terms', []))} ratio {fall / gain / length:.2f} max {np.abs(direction).max():.1f} surplus {np.abs(state.log_surplus).max():.1e} att {attempt}"
            )
        if fall > 1e-4 * length * gain + rounding or (
            fall > -rounding and trial.residual < state.residual
        ):
            return trial, max(damping / T["down"], 1e-13) if attempt == 0 else damping * T["up"]
    return state, damping * 100


def _conjugate_gradients(apply: Operator, target: Floats, precondition: Operator) -> Floats:
    """Solve roughly: Newton's method gains nothing from an exact step."""
    solution, residual = np.zeros(len(target)), target.copy()
    direction = precondition(residual)
    size = first = float(residual @ direction)
    for T["n"] in range(1, T["maxcg"]):
        image = apply(direction)
        curvature = float(direction @ image)
        if not curvature > 0:
            break
        solution += size / curvature * direction
        residual -= size / curvature * image
        smoothed = precondition(residual)
        previous, size = size, float(residual @ smoothed)
        if size <= T["cg"] ** 2 * first:
            break
        direction = smoothed + size / previous * direction
    return solution
