"""What is known of one marginal: exact counts, or counts seen through noise."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from cgmviz.arrays import Bools, Floats, Ints
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.solver.kernels.base import TINY, StepTooLong, log_of
from cgmviz.solver.noise import Noise

# A slope is a difference quotient over this many nats, and stays this far below 1.
_NUDGE, _BELOW_ONE = 1e-5, 1e-7
# The total is fitted to this accuracy. Steps start this long, and grow by that factor each time.
_TOTAL_ACCURACY, _STRIDE = 1e-12, 4.0
# Enough for the stride to cross the float range, and for bisection to come back.
_MOST_TOTAL_STEPS = 200
# A trial step that swells the fullest cell by more nats than this is useless, and may overflow.
_MOST_GROWTH = 30.0


@dataclass(frozen=True, eq=False)
class Marginal:
    """The `observed` shares, and how to fit them. Vectors cover `cells` alone.

    With noise, mass may be wherever `allowed` is set, `epsilon` is the weight of the entropy
    against the penalty, and a `prior` is a start distribution that also fixes the total at 1.
    """

    observed: Floats
    noise: Noise | None = None
    epsilon: float = 1.0
    allowed: Bools | None = None
    prior: Floats | None = None
    shift: float = 0.0

    @cached_property
    def cells(self) -> Ints:
        """The cells that can hold mass."""
        if self.noise is None:
            return np.flatnonzero(self.observed)
        if self.allowed is None:
            return np.arange(len(self.observed))
        return np.flatnonzero(self.allowed)

    def spread(self, values: Floats, fill: float = 0.0) -> Floats:
        """A vector over `cells` as one over all cells."""
        if len(values) == len(self.observed):
            return values
        whole = np.empty(len(self.observed))
        whole.fill(fill)
        whole[self.cells] = values
        return whole

    def gather(self, values: Floats) -> Floats:
        """A vector over all cells as one over `cells`."""
        return values if len(values) == len(self.cells) else values.take(self.cells)

    def fit(self, log_message: Floats, near: Fit | None = None, trial: bool = False) -> Fit:
        """The marginal that best reconciles the kernel's message with what was observed."""
        if self.noise is None:
            return Fit(self, log_message, self._log_seen, self._seen)
        if self.prior is None:
            log_mass = self.prox(log_message + self.shift)
            if trial and near and log_mass.max() > near.log_mass.max() + _MOST_GROWTH:
                raise StepTooLong
            return Fit(self, log_message, log_mass, np.exp(log_mass), self.shift)
        return self._fit_total(log_message + log_of(self.prior[self.cells]), near)

    def levelled(self) -> Marginal:
        """The same, for a problem whose total is fixed at 1 elsewhere.

        Bending a total under faint noise takes a huge constant in the potential. Holding it
        apart, as `shift`, keeps its rounding error out of the differences that matter.
        """
        return replace(self, shift=self._fit_total(self.flat_message, None).shift)

    @cached_property
    def flat_message(self) -> Floats:
        """A message that leaves the potential at about 0."""
        return np.log(np.where(self._seen > 0, self._seen, 1 / len(self._seen)))

    def prox(self, log_message: Floats) -> Floats:
        assert self.noise is not None
        log_mass = np.asarray(self.noise.log_prox(log_message.copy(), self._seen, self.epsilon))
        if log_mass.shape != log_message.shape or not np.isfinite(log_mass).all():
            raise InputError(
                f"{type(self.noise).__name__}.log_prox must return a finite value for each cell, "
                "but did not. Work with logarithms throughout, and allow for observed zeros."
            )
        return log_mass

    def _fit_total(self, log_message: Floats, near: Fit | None) -> Fit:
        """Shift the message until the fit totals 1, by Newton's method inside a bracket."""
        shift = near.shift if near else -float(logsumexp(log_message))
        low, high, stride = -np.inf, np.inf, _STRIDE
        for _ in range(_MOST_TOTAL_STEPS):
            log_mass = self.prox(log_message + shift)
            excess = float(logsumexp(log_mass))
            fit = Fit(self, log_message, log_mass, np.exp(log_mass - excess), shift)
            if abs(excess) < _TOTAL_ACCURACY:
                break
            low, high = (low, shift) if excess > 0 else (shift, high)
            step = -excess / max(float(fit.mass @ fit.slope), TINY)
            shift, stride = shift + min(max(step, -stride), stride), stride * _STRIDE
            if not low < shift < high:
                shift = (low + high) / 2
            if not low < shift < high:
                break
        return fit

    @cached_property
    def _seen(self) -> Floats:
        return self.observed[self.cells]

    @cached_property
    def _log_seen(self) -> Floats:
        return log_of(self._seen)


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted marginal, `mass`, with the message that it answers."""

    marginal: Marginal
    log_message: Floats
    log_mass: Floats
    mass: Floats
    shift: float = 0.0

    @cached_property
    def potential(self) -> Floats:
        return self.log_mass - self.log_message

    @cached_property
    def slope(self) -> Floats:
        """d log mass / d log message: 0 where counts are exact, near 1 where they say little."""
        if self.marginal.noise is None:
            return np.zeros(len(self.mass))
        nudged = self.marginal.prox(self.log_message + self.shift + _NUDGE)
        return np.clip((nudged - self.log_mass) / _NUDGE, 0, 1 - _BELOW_ONE)

    @cached_property
    def value(self) -> float:
        """This marginal's part of the dual objective, which the solver minimises."""
        marginal = self.marginal
        value = -float(self.mass @ self.potential) + self.shift * (float(self.mass.sum()) - 1)
        if marginal.noise is None:
            return value
        penalty = marginal.noise.penalty(marginal.spread(self.mass), marginal.observed)
        return value - penalty / marginal.epsilon
