"""Chooses how firmly noisy counts are held, by Stein's unbiased risk estimate (Stein, 1981).

The penalty is multiplied by a weight w ≥ 1. The risk of a fit is χ² + 2 df, where df is the sum
of ∂fitted/∂observed. One more solve, of slightly nudged counts, estimates it (Ramani, Blu and
Unser, 2008). Each count's part of the risk is weighted by its standard deviation, as its part of
the error in people is. Otherwise many small cells would outvote the few that hold the change.
The estimate is itself noisy, so a fit is charged its standard error too: where it is a close call,
the counts stay as they are.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.solver.scaling.coupling import Coupling
from cgmviz.solver.scaling.newton import Limits, Scaled

# In standard deviations: small enough to be a derivative, and large beside the tolerance.
_NUDGE = 0.01
# Solves are this accurate beside the nudge, so that their errors do not pass for derivatives.
_ACCURACY = 0.01
_TIGHTEST_TOLERANCE = 1e-11
# A trial starts near its answer. It needs more steps than this only if no route joins the counts.
_MOST_ITERATIONS = 100
# The search strides through w by factors of ten, then halves the stride twice round the best.
_REFINEMENTS = 2
# At this many times a count's standard deviation, w holds it against any prior.
_FIRMEST = 1e4
# With less χ² per value than this, a fit is as good as the observed counts.
_AS_OBSERVED = 0.01

# Solves for a weight and observed shares, within the limits, from a similar solution if any.
WeightedSolve = Callable[[float, Floats, Limits, Coupling | None], Scaled]


@dataclass(frozen=True, eq=False)
class Weighting:
    """The best finite `weight` with its solution, and whether the counts as they are beat it."""

    weight: float
    scaled: Scaled
    as_observed: bool


def calibrate(
    solve: WeightedSolve, observed: Floats, deviations: Floats, total: float, limits: Limits
) -> Weighting:
    """Search on log w.

    `observed` holds the shares of both snapshots end to end, and `deviations` their standard
    deviations. `total` is the number of people.
    """
    first = solve(1.0, observed, limits, None)
    search = _Search(solve, observed, deviations, first, limits)
    top = max(1, math.ceil(math.log10(_FIRMEST * deviations.max() * total)))
    parts = top + 1 + 2 * _REFINEMENTS
    for power in range(top + 1):
        with progress.part(power, parts):
            trial = search.visit(power)
        if trial is None or search.has_passed_the_best(trial):
            break
    for level in range(1, _REFINEMENTS + 1 if search.trials else 0):
        middle = search.best
        for side, beside in enumerate((middle - 0.5**level, middle + 0.5**level)):
            if 0 < beside < max(search.trials):
                with progress.part(top + 2 * level - 1 + side, parts):
                    search.visit(beside)
    if not search.trials:
        return Weighting(1.0, first, as_observed=True)
    best = search.trials[search.best]
    return Weighting(10.0**search.best, best.scaled, best.risk >= search.raw_risk)


@dataclass(frozen=True, eq=False)
class _Risk:
    scaled: Scaled
    chi_square: float
    freedom: float
    standard_error: float

    @property
    def risk(self) -> float:
        return self.chi_square + 2 * self.freedom + self.standard_error


class _Search:
    """The trials so far, by log₁₀ w."""

    def __init__(
        self,
        solve: WeightedSolve,
        observed: Floats,
        deviations: Floats,
        first: Scaled,
        limits: Limits,
    ) -> None:
        self._solver, self._observed, self._deviations = solve, observed, deviations
        # A count of 0 cannot have been pushed up by noise, so it adds no degree of freedom.
        free = observed > 2 * _NUDGE * deviations
        self._stakes = deviations / deviations.mean()
        self._signs = np.random.default_rng(0).choice([-1.0, 1.0], len(observed)) * free
        self.raw_risk = 2.0 * float(self._stakes @ free)
        needed = _ACCURACY * _NUDGE * float(deviations @ free)
        self._limits = (
            min(limits[0], max(needed, _TIGHTEST_TOLERANCE)),
            min(limits[1], _MOST_ITERATIONS),
        )
        self._first = first
        self.trials: dict[float, _Risk] = {}

    @property
    def best(self) -> float:
        return min(self.trials, key=lambda power: self.trials[power].risk)

    def has_passed_the_best(self, trial: _Risk) -> bool:
        """Whether no larger w can do better: df only grows with it."""
        hopeless = 2 * trial.freedom > self.trials[self.best].risk
        return hopeless or trial.chi_square <= _AS_OBSERVED * self.raw_risk / 2

    def visit(self, power: float) -> _Risk | None:
        """The trial at w = 10^power, or None if the counts are held too firmly to solve for."""
        # Messages made under a firmer hold could overflow under a looser one.
        looser = [one for one in self.trials if one < power]
        near = self.trials[max(looser)].scaled if looser else self._first
        scaled = self._solve(power, self._observed, near)
        if not scaled.converged:
            return None
        fitted = fitted_marginals(scaled.coupling)
        residuals = (fitted - self._observed) / self._deviations
        chi_square = float(self._stakes @ residuals**2)
        freedom = 0.0
        if chi_square < self.raw_risk:
            nudge = _NUDGE * self._deviations
            nudged = self._solve(power, self._observed + nudge * self._signs, scaled)
            if not nudged.converged:
                return None
            slopes = self._signs * (fitted_marginals(nudged.coupling) - fitted) / nudge
            freedom = float(self._stakes @ slopes)
        # The estimate misses by twice the sum of each residual times that count's own noise.
        standard_error = 2 * float(np.linalg.norm(self._stakes * residuals))
        self.trials[power] = _Risk(scaled, chi_square, freedom, standard_error)
        return self.trials[power]

    def _solve(self, power: float, observed: Floats, near: Scaled) -> Scaled:
        return self._solver(10.0**power, observed, self._limits, near.coupling)


def fitted_marginals(coupling: Coupling) -> Floats:
    """The fitted shares of a pair's two snapshots, end to end."""
    fits = (coupling.root, *coupling.fits)
    return np.concatenate([fit.marginal.spread(fit.mass) for fit in fits])
