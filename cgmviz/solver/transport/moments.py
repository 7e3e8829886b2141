"""The plan nearest a prior that has given marginals and given means, such as of the distance.

It is the entropy-maximising trip distribution of Wilson (1967): the prior times exp(Σ θ_k φ_k),
scaled. Newton's method finds θ.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.scaling.marginal import Marginal
from cgmviz.solver.scaling.network import Edge, Network
from cgmviz.solver.scaling.newton import scale
from cgmviz.solver.transport import EntropicPlan
from cgmviz.solver.transport.dense import DenseKernel

# A survey's figures have a few digits, so the means are matched to well beyond that.
MEANS_TOLERANCE = 1e-6
# Means that some plan has are reached in about ten steps; θ runs away from any others.
_USUAL_STEPS, _MOST_STEPS = 10, 40
# A step is halved up to this many times, until the dual objective falls.
_MOST_HALVINGS = 8
# No step changes the logarithm of a typical route's weight by more than about this.
_LONGEST_STEP = 3.0
# The curvature is singular along a constant potential; this much damping makes it invertible.
_DAMPING = 1e-9


@dataclass(frozen=True, eq=False)
class MatchedPlan:
    """The logarithm of a plan in shares, and whether it has the wanted means."""

    log_plan: Floats
    matched: bool
    iterations: int
    residual: float


def match_means(
    first: Floats,
    last: Floats,
    log_prior: Floats,
    features: Floats,
    wanted: Floats,
    limits: tuple[float, int],
) -> MatchedPlan:
    """Fit positive shares, and the `wanted` mean of each of the (k, n, m) `features`."""
    ends = Marginal(first), Marginal(last)

    def solve(theta: Floats, start: Floats | None) -> _Trial:
        kernel = DenseKernel(log_prior + np.tensordot(theta, features, axes=1))
        scaled = scale(Network(ends[0], [Edge(kernel, ends[1])]), *limits, start=start)
        return _Trial(theta, EntropicPlan(scaled), features, wanted)

    trial = solve(np.zeros(len(wanted)), None)
    iterations = trial.solved.iterations
    for index in range(_MOST_STEPS):
        if trial.error <= MEANS_TOLERANCE or not trial.solved.scaled.converged:
            break
        step, messages_step = trial.newton_step()
        messages = trial.solved.scaled.coupling.log_messages
        for halving in range(_MOST_HALVINGS):
            length = 0.5**halving
            with progress.part(index, _USUAL_STEPS):
                after = solve(trial.theta + length * step, messages + length * messages_step)
            iterations += after.solved.iterations
            if after.solved.scaled.converged and (
                after.dual < trial.dual or after.error < trial.error / 2
            ):
                break
        else:
            break
        trial = after
    matched = trial.error <= MEANS_TOLERANCE
    return MatchedPlan(trial.solved.log_plan, matched, iterations, trial.solved.residual)


class _Trial:
    def __init__(
        self, theta: Floats, solved: EntropicPlan, features: Floats, wanted: Floats
    ) -> None:
        self.theta, self.solved, self._features = theta, solved, features
        self.plan = np.exp(solved.log_plan)
        self.means = np.tensordot(features, self.plan, axes=2)
        self._shortfall = wanted - self.means
        self.error = float(np.max(np.abs(self._shortfall) / wanted, initial=0))
        self.dual = solved.scaled.coupling.value - float(theta @ wanted)

    def newton_step(self) -> tuple[Floats, Floats]:
        """The step in θ, and the step in the messages that keeps the marginals to first order."""
        state, plan = self.solved.scaled.coupling, self.plan
        by_origin = (self._features * plan).sum(axis=2) / state.root.mass
        centred = self._features - by_origin[:, :, None]
        weighted = centred * plan
        variance, crossed = np.tensordot(weighted, centred, axes=([1, 2], [1, 2])), weighted.sum(1)
        models, damping = state.network.curvature_models(), _DAMPING * state.wanted
        invert = state.newton_terms(models, np.zeros(len(damping)), damping).precondition
        answers = np.array([invert(row) for row in crossed])
        step = np.linalg.lstsq(variance - crossed @ answers.T, self._shortfall, rcond=1e-12)[0]
        spread = float(np.abs(step) @ (np.tensordot(self._features**2, plan, axes=2) / self.means))
        step *= _LONGEST_STEP / max(spread, _LONGEST_STEP)
        return step, step @ answers
