"""Observation noise: penalties on a fitted marginal, and their KL proximal steps."""

import math
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

import numpy as np
from scipy.special import kl_div, wrightomega

from cgmviz.arrays import Floats, as_number
from cgmviz.errors import InputError

_DEFAULT_SIGMA = 0.05
# Fractions in cells fuller than this are people shared out. Below it they are shares or averages.
_FEW = 10


@runtime_checkable
class Noise(Protocol):
    """A convex penalty that is a sum over cells. Both marginals are shares of the mean total."""

    def penalty(self, fitted: Floats, observed: Floats) -> float:
        """The cost of explaining `observed` by `fitted`."""

    def log_prox(self, log_z: Floats, observed: Floats, epsilon: float) -> Floats:
        """log x for the x that minimises penalty(x, observed) + epsilon · KL(x | z).

        `log_z` is finite, but may be far outside the range in which z is.
        """


@dataclass(frozen=True, repr=False)
class Gaussian:
    """Counts that are each off by a similar number of people.

    Parameters
    ----------
    sigma : float
        The paper's σ, in its penalty ‖observed - fitted‖² / (2σ²) on shares. With F people in all,
        it stands for an error of σ·√F people in each cell.
    people : float, optional
        The standard deviation of each count instead, whatever the total and the cell size.
    calibrated : bool
        Let the data say how far to trust the chain, so that the fit removes noise and keeps real
        change. False is the paper's model, which erases most change when the total is large.

    Examples
    --------
    >>> Gaussian(people=50, calibrated=False)
    Gaussian(people=50, calibrated=False)
    """

    sigma: float | None = _DEFAULT_SIGMA
    people: float | None = field(default=None, kw_only=True)
    calibrated: bool = field(default=True, kw_only=True)

    def __post_init__(self) -> None:
        _check_calibrated(self.calibrated)
        if self.people is None:
            object.__setattr__(self, "sigma", as_number(self.sigma, "sigma"))
        elif self.sigma in (None, _DEFAULT_SIGMA):
            object.__setattr__(self, "people", as_number(self.people, "people"))
            object.__setattr__(self, "sigma", None)
        else:
            raise InputError("Give the Gaussian error either as sigma or as people, but not both.")

    def __repr__(self) -> str:
        error = f"people={self.people:.12g}" if self.sigma is None else f"sigma={self.sigma!r}"
        return f"Gaussian({error}{', calibrated=False' * (not self.calibrated)})"

    def deviation(self, total: float) -> float:
        """The error of each count in people, where there are `total` people in all."""
        return self.people or self._sigma * math.sqrt(total)

    def variance(self, expected: Floats, total: float) -> Floats:
        """The variance of counts that are about `expected`."""
        return np.full(len(expected), self.deviation(total) ** 2)

    @property
    def _sigma(self) -> float:
        if self.sigma is None:
            raise InputError(
                "An error in people gives no penalty on shares until the total F is known. "
                "Use Gaussian(sigma=people / √F) here."
            )
        return self.sigma

    def penalty(self, fitted: Floats, observed: Floats) -> float:
        """The cost of explaining the shares `observed` by `fitted`."""
        return float(np.sum((observed - fitted) ** 2) / (2 * self._sigma**2))

    def log_prox(self, log_z: Floats, observed: Floats, epsilon: float) -> Floats:
        """The logarithm of the KL proximal step; see `Noise`."""
        # (x - observed) / w + log(x / z) = 0 with w = εσ², so x / w + log(x / w) is known.
        weight = epsilon * self._sigma**2
        return np.log(weight) + _log_omega(log_z + observed / weight - np.log(weight))


@dataclass(frozen=True, repr=False)
class Poisson:
    """Counts of a sample, each off by about its square root.

    The penalty on shares is Σ observed · log(observed / fitted) - observed + fitted.

    Parameters
    ----------
    total : float, optional
        How many people were observed in a snapshot, on average, where the counts are shares,
        averages or scaled up. It is required if they are small and not whole numbers.
    calibrated : bool
        As for `Gaussian`.
    """

    total: float | None = field(default=None, kw_only=True)
    calibrated: bool = field(default=True, kw_only=True)

    def __post_init__(self) -> None:
        _check_calibrated(self.calibrated)
        if self.total is not None:
            object.__setattr__(self, "total", as_number(self.total, "total"))

    def __repr__(self) -> str:
        settings = [f"total={self.total:.12g}"] if self.total else []
        return f"Poisson({', '.join(settings + ['calibrated=False'] * (not self.calibrated))})"

    def variance(self, expected: Floats, total: float) -> Floats:
        """The variance of counts that are about `expected`, and at least that of one person."""
        person = total / (self.total or total)
        return person * np.maximum(expected, person)

    def penalty(self, fitted: Floats, observed: Floats) -> float:
        """The cost of explaining the shares `observed` by `fitted`."""
        return float(kl_div(observed, fitted).sum())

    def log_prox(self, log_z: Floats, observed: Floats, epsilon: float) -> Floats:
        """The logarithm of the KL proximal step; see `Noise`."""
        # 1 - observed / x + ε log(x / z) = 0, so w + log w is known for w = observed / (εx).
        log_x = log_z - 1 / epsilon
        seen = observed > 0
        scale = np.log(observed[seen] / epsilon)
        log_x[seen] = scale - _log_omega(scale - log_x[seen])
        return log_x


def are_people(counts: Floats) -> bool:
    """Whether `counts` can be taken for numbers of people, as Poisson noise with no total does.

    >>> are_people(np.array([3, 0, 1])), are_people(np.array([70.5, 283.9]))
    (True, True)
    >>> are_people(np.array([0.25, 0.75]))
    False
    """
    occupied = counts[counts > 0]
    fractions = np.abs(occupied - occupied.round()) > 1e-6 * occupied
    return bool(2 * fractions.sum() <= len(occupied) or occupied.mean() >= _FEW)


def for_total(noise: Noise, total: float) -> Noise:
    """`noise` as a penalty on shares of `total`."""
    if isinstance(noise, Gaussian) and noise.people is not None:
        return Gaussian(noise.people / math.sqrt(total))
    return noise


def _check_calibrated(value: object) -> None:
    if not isinstance(value, bool):
        raise InputError(f"calibrated must be True or False, but got {value!r}.")


def _log_omega(x: Floats) -> Floats:
    """log w for the w with w + log w = x, also where w underflows."""
    omega = wrightomega(x)
    return np.where(x < 0, x - omega, np.log(np.maximum(omega, 0.5)))
