"""Observation noise: penalties on a fitted marginal, and their KL proximal steps."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from scipy.special import kl_div, wrightomega

from cgmviz.arrays import Floats, as_number


@runtime_checkable
class Noise(Protocol):
    """A convex penalty that is a sum over cells. Both marginals are shares of the mean total."""

    def penalty(self, fitted: Floats, observed: Floats) -> float:
        """The cost of explaining `observed` by `fitted`."""

    def log_prox(self, log_z: Floats, observed: Floats, epsilon: float) -> Floats:
        """log x for the x that minimises penalty(x, observed) + epsilon · KL(x | z).

        `log_z` is finite, but may be far outside the range in which z is.
        """


@dataclass(frozen=True)
class Gaussian:
    """The penalty ‖observed - fitted‖² / (2σ²).

    With F people in all, it stands for an error of σ·√F people in each cell.
    """

    sigma: float = 0.05

    def __post_init__(self) -> None:
        object.__setattr__(self, "sigma", as_number(self.sigma, "sigma"))

    def penalty(self, fitted: Floats, observed: Floats) -> float:
        return float(np.sum((observed - fitted) ** 2) / (2 * self.sigma**2))

    def log_prox(self, log_z: Floats, observed: Floats, epsilon: float) -> Floats:
        # (x - observed) / w + log(x / z) = 0 with w = εσ², so x / w + log(x / w) is known.
        weight = epsilon * self.sigma**2
        return np.log(weight) + _log_omega(log_z + observed / weight - np.log(weight))


@dataclass(frozen=True)
class Poisson:
    """The penalty Σ observed · log(observed / fitted) - observed + fitted."""

    def penalty(self, fitted: Floats, observed: Floats) -> float:
        return float(kl_div(observed, fitted).sum())

    def log_prox(self, log_z: Floats, observed: Floats, epsilon: float) -> Floats:
        # 1 - observed / x + ε log(x / z) = 0, so w + log w is known for w = observed / (εx).
        log_x = log_z - 1 / epsilon
        seen = observed > 0
        scale = np.log(observed[seen] / epsilon)
        log_x[seen] = scale - _log_omega(scale - log_x[seen])
        return log_x


def _log_omega(x: Floats) -> Floats:
    """log w for the w with w + log w = x, also where w underflows."""
    omega = wrightomega(x)
    return np.where(x < 0, x - omega, np.log(np.maximum(omega, 0.5)))
