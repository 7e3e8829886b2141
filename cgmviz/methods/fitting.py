"""Two noisy snapshots: what the solver fits, how well it did, and what to say of that."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.solver.noise import Gaussian, Noise, Poisson, are_people, for_total
from cgmviz.solver.scaling.calibration import WeightedSolve, Weighting, calibrate
from cgmviz.solver.scaling.marginal import Marginal
from cgmviz.solver.scaling.newton import Limits

# Noise alone gives a χ² per value of about 1. Three is beyond chance for more than a few cells.
WORST_MISFIT = 3.0
POOR_FIT = "The fit departs from the counts by more than this noise explains"


def check_noise(noise: Any) -> None:
    if noise is not None and (isinstance(noise, type) or not isinstance(noise, Noise)):
        raise InputError(
            "noise must be None, Gaussian(people=50), Poisson() or an object with penalty and "
            f"log_prox methods, but got {noise!r}."
        )


@dataclass(frozen=True, eq=False)
class NoisyCounts:
    """The counts `a` and `b`, seen through `noise`."""

    a: Floats
    b: Floats
    noise: Noise

    def __post_init__(self) -> None:
        if isinstance(self.noise, Poisson) and not (
            self.noise.total or are_people(np.append(self.a, self.b))
        ):
            raise InputError(
                "Poisson noise depends on how many people were observed, but these counts are "
                "small and not whole numbers, as shares and averages are. Give that number as "
                "`total`, or choose Gaussian noise."
            )

    @property
    def calibrated(self) -> bool:
        return isinstance(self.noise, Gaussian | Poisson) and self.noise.calibrated

    @property
    def total(self) -> float:
        return float(self.a.sum() + self.b.sum()) / 2

    @property
    def units(self) -> tuple[float, float]:
        """What a share of 1 stands for at each end. The paper takes the mean total for both."""
        own = float(self.a.sum()), float(self.b.sum())
        return own if self.calibrated else (self.total, self.total)

    @property
    def shares(self) -> Floats:
        """Both snapshots, end to end."""
        return np.concatenate([self.a / self.units[0], self.b / self.units[1]])

    def marginals(self, weight: float, shares: Floats, epsilon: float = 1.0) -> list[Marginal]:
        """The two ends of the problem, with the penalty multiplied by `weight`."""
        noise, marginals = for_total(self.noise, self.total), []
        for observed, unit in zip(np.split(shares, [len(self.a)]), self.units, strict=True):
            # The shares of a smaller total are less certain.
            looser = (self.total / unit) ** (2 if isinstance(noise, Gaussian) else 1)
            marginals.append(Marginal(observed, noise, epsilon * looser / weight))
        return marginals

    def fit(self, solve: WeightedSolve, limits: Limits) -> Weighting:
        """The solution under the paper's penalty or, if calibrated, under its best weight."""
        if not self.calibrated:
            return Weighting(1.0, solve(1.0, self.shares, limits, None), as_observed=False)
        expected = self._means(*np.split(self.shares, [len(self.a)]))
        deviations = [
            np.sqrt(self._variance(share * unit)) / unit
            for share, unit in zip(expected, self.units, strict=True)
        ]
        people = self.noise.total if isinstance(self.noise, Poisson) else None
        return calibrate(solve, self.shares, np.hstack(deviations), people or self.total, limits)

    def penalty(self, plan: Floats, weight: float) -> float:
        """What both ends add to the objective for a `plan` in shares: 0 if held exactly."""
        if weight == np.inf:
            return 0.0
        noise, ends = for_total(self.noise, self.total), self.marginals(weight, self.shares)
        fitted = plan.sum(axis=1), plan.sum(axis=0)
        return sum(
            noise.penalty(x, end.observed) / end.epsilon
            for x, end in zip(fitted, ends, strict=True)
        )

    def misfit(self, first: Floats, last: Floats) -> float:
        """χ² per value of these fitted counts, over the cells that are not empty in both.

        A user's own noise model has no variance, so its deviance stands in.
        """
        fitted, observed = np.append(first, last), np.append(self.a, self.b)
        expected = np.hstack(self._means(self.a, self.b))
        if isinstance(self.noise, Gaussian | Poisson):
            return float(
                np.mean(((fitted - observed) ** 2 / self._variance(expected))[expected > 0])
            )
        ends = ((first, self.a), (last, self.b))
        penalty = sum(self.noise.penalty(x / self.total, seen / self.total) for x, seen in ends)
        return float(2 * self.total * penalty / np.count_nonzero(expected))

    def notes(self, first: Floats, last: Floats, as_observed: bool) -> tuple[str, ...]:
        """What these fitted counts make of the observed ones."""
        misfit, kept = self.misfit(first, last), self._kept(first, last)
        if misfit > WORST_MISFIT:
            return (
                f"{POOR_FIT} (χ² is {misfit:,.0f} per value, where noise alone gives about 1)"
                f"{kept and ', and '}{kept}. {self._remedy()}",
            )
        if as_observed:
            return (
                "No fit promises less error than the counts have, so they are kept as they are.",
            )
        return (f"Calibrated to this noise, the fit {kept}.",) if self.calibrated and kept else ()

    def _means(self, first: Floats, last: Floats) -> list[Floats]:
        """Each cell's mean of the two snapshots, where they have the same cells."""
        return [(first + last) / 2] * 2 if len(first) == len(last) else [first, last]

    def _variance(self, expected: Floats) -> Floats:
        assert isinstance(self.noise, Gaussian | Poisson)
        return self.noise.variance(expected, self.total)

    def _kept(self, first: Floats, last: Floats) -> str:
        if len(first) != len(last) or (seen := _change(self.a, self.b)) < 1e-12:
            return ""
        return f"keeps {_change(first, last) / seen:.0%} of the change between the snapshots"

    def _remedy(self) -> str:
        if self.calibrated or not isinstance(self.noise, Gaussian | Poisson):
            return "State a larger error, allow more moves, or use no noise model."
        return "That is the paper's model. With `calibrated=True` real change is kept."


def _change(first: Floats, last: Floats) -> float:
    return float(np.abs(last / last.sum() - first / first.sum()).sum())
