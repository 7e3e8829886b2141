"""The plan nearest a prior that has given marginals and given means, such as of the distance.

It is the entropy-maximising trip distribution of Wilson (1967): the prior times exp(Σ θ_k φ_k),
scaled. Newton's method finds θ.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.scaling.marginal import Marginal
from cgmviz.solver.scaling.newton import Limits, Scaled, scale
from cgmviz.solver.threads import one_thread
from cgmviz.solver.transport.dense import DenseTransition, dense_problem, row_blocks
from cgmviz.solver.walks.base import ratio

# A survey's figures have a few digits, so the means are matched to well beyond that.
MEANS_TOLERANCE = 1e-6
# Means that some plan has are reached in about ten steps.
_USUAL_STEPS, _MOST_STEPS = 10, 40
# A step is halved up to this many times, until the means come nearer.
_MOST_HALVINGS = 5
# A step changes the logarithm of a typical route's weight by this at most, or by half of itself.
_LONGEST_STEP = 3.0
# θ runs away from means that no plan has: Newton's steps grow, and pass this many times θ itself.
_RUNAWAY = 30.0
# Marginals are met this much more closely than the means, and to `_ROUGHEST` at least.
_CLOSER, _ROUGHEST = 1e-3, 1e-3
# Marginals cannot be met much more closely than this times the tolerance.
_FEWEST_MOVERS = 1e-4
# The curvature is singular along a constant potential; this much damping makes it invertible.
_DAMPING = 1e-9
# The relative accuracy of the linear solves, and their most steps.
_ACCURACY, _MOST_INNER_STEPS = 1e-3, 100


class Mean(NamedTuple):
    """The plan's mean of the (n, m) `measure` is to be `wanted`, by weighting `feature`."""

    feature: Floats
    measure: Floats
    wanted: float


@dataclass(frozen=True, eq=False)
class MatchedPlan:
    """Row i of the plan is in proportion to prior_ij · exp(Σ θ_k φ_kij + potential_j).

    If the means are `impossible`, it is the nearest plan found, with rough marginals.
    """

    theta: Floats
    potential: Floats
    impossible: bool
    iterations: int
    residual: float


@one_thread()
def match_means(
    first: Floats, last: Floats, log_prior: Floats, means: Sequence[Mean], limits: Limits
) -> MatchedPlan:
    """Fit positive shares, and each of `means`."""
    (tolerance, max_iterations), iterations = limits, 0

    def closeness(error: float, movers: float = 1.0) -> float:
        # The means rest on those who move, however few, so the marginals are judged beside them.
        rough = movers * min(_CLOSER * error, _ROUGHEST)
        return tolerance if error <= MEANS_TOLERANCE else max(tolerance * movers, rough)

    def solve(theta: Floats, start: Floats | None, error: float) -> _Trial:
        nonlocal iterations
        logs = log_prior.copy()
        for rows in row_blocks(logs.shape):
            logs[rows] += sum(t * mean.feature[rows] for t, mean in zip(theta, means, strict=True))
        problem = dense_problem(Marginal(first), logs, Marginal(last))
        scaled = scale(problem, closeness(error**2), max_iterations, start=start)
        while True:
            trial, iterations = _Trial(theta, scaled, means), iterations + scaled.iterations
            needed = closeness(trial.error, trial.movers)
            if not trial.converged or trial.state.residual <= needed:
                return trial
            scaled = scale(problem, needed, max_iterations, trial.state)

    trial, last_length, runaways = solve(np.zeros(len(means)), None, len(means)), np.inf, 0
    for index in range(_MOST_STEPS):
        if trial.error <= MEANS_TOLERANCE or not trial.converged:
            break
        step, messages_step = trial.newton_step()
        length, size = trial.length(step), trial.length(trial.theta)
        runaways = runaways + 1 if length > max(last_length, _RUNAWAY * size) else 0
        if runaways == 2:
            break
        share, last_length = 1 / max(1, length / max(_LONGEST_STEP, size / 2)), length
        for _ in range(_MOST_HALVINGS):
            with progress.part(index, _USUAL_STEPS):
                start = trial.state.log_messages + share * messages_step
                after = solve(trial.theta + share * step, start, trial.error)
            if after.converged and after.error < trial.error:
                break
            share /= 2
        else:
            break
        trial = after
    state, impossible = trial.state, trial.converged and trial.error > MEANS_TOLERANCE
    return MatchedPlan(trial.theta, state.fits[0].potential, impossible, iterations, state.residual)


class _Trial:
    """The scaled plan for one θ, and the sums over it that a Newton step needs."""

    def __init__(self, theta: Floats, scaled: Scaled, means: Sequence[Mean]) -> None:
        self.theta, self.state, self.converged = theta, scaled.coupling, scaled.converged
        step = cast(DenseTransition, self.state.transitions[0])
        mass, count = self.state.root.mass, len(means)
        # Features first and then measures, each less its mean over the people of one origin.
        tables = [mean.feature for mean in means] + [mean.measure for mean in means]
        self._by_destination = np.zeros((2 * count, len(step.v)))
        self._covariance, totals = np.zeros((count, count)), np.zeros(2 * count)
        squares = np.zeros(count)
        for rows in row_blocks(step.absorbed.matrix.shape) if means else ():
            plan = step.absorbed.matrix[rows] * step.v * (mass[rows] / step.sums[rows])[:, None]
            values = np.array([table[rows] for table in tables], float)
            by_origin = np.einsum("kij,ij->ki", values, plan)
            values -= (by_origin / mass[rows])[:, :, None]
            weighted = values * plan
            totals += by_origin.sum(axis=1)
            self._by_destination += weighted.sum(axis=1)
            flat, centred = weighted.reshape(2 * count, -1), values[:count].reshape(count, -1)
            self._covariance += flat[count:] @ centred.T
            squares += np.vecdot(flat[:count], centred) + by_origin[:count] ** 2 @ (1 / mass[rows])
        self._typical = ratio(squares, totals[:count])
        self.movers = float(np.clip(totals[:count].min(initial=1), _FEWEST_MOVERS, 1))
        wanted = np.array([mean.wanted for mean in means])
        self._shortfall = wanted - totals[count:]
        self.error = float(np.linalg.norm(self._shortfall / wanted))

    def length(self, step: Floats) -> float:
        """How much `step` in θ changes the logarithm of a typical route's weight."""
        return float(np.abs(step) @ self._typical)

    def newton_step(self) -> tuple[Floats, Floats]:
        """The step in θ, and the step in the messages that keeps the marginals to first order."""
        state, size = self.state, len(self.state.wanted)
        terms = state.newton_terms(
            state.problem.curvature_models(), np.zeros(size), _DAMPING * state.wanted
        )
        off_diagonal = state.off_diagonal_hessian(0)
        hessian = LinearOperator(
            (size, size), lambda x: state.arrived * x + off_diagonal(x) + terms.damp(x), dtype=float
        )
        inverse = LinearOperator((size, size), terms.precondition, dtype=float)
        features, measures = np.split(self._by_destination, 2)
        answers = np.array(
            [
                cg(hessian, row, rtol=_ACCURACY, maxiter=_MOST_INNER_STEPS, M=inverse)[0]
                for row in features
            ]
        )
        slopes = self._covariance - measures @ answers.T
        step = np.linalg.lstsq(slopes, self._shortfall, rcond=1e-12)[0]
        return step, step @ answers
