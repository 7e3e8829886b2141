"""What the scaling solver needs from a kernel K ≥ 0, which is an operator and never a matrix."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.solver.walks.base import Walk

Operator = Callable[[Floats], Floats]

# Added to a preconditioner's divisors, which are 0 where nobody is. It changes no answer.
TINY = 1e-60


class StepTooLong(ArithmeticError):
    """A trial potential is hundreds of nats from what the last one predicts."""


class NewtonTerms(NamedTuple):
    """The parts of a Newton step that depend on the kind of kernel.

    `damp` is added to the curvature to damp the step, `precondition` roughly inverts their
    sum, and `correct` corrects the step where a quadratic model is known to overshoot.
    """

    damp: Operator
    precondition: Operator
    correct: Operator = lambda step: step


class Kernel(Protocol):
    @property
    def size(self) -> int:
        """The number of cells at the far end."""

    @property
    def transposed(self) -> Kernel: ...

    def h_transform(self, potential: Floats, near: Any = None, trial: bool = False) -> Transition:
        """Doob's h-transform: weight the far end by exp(potential), and normalise the rows.

        `near` is this kernel's transition for a similar potential, to save work. For a `trial`,
        which a line search can shorten, it may raise `StepTooLong` rather than take long.
        """

    def best_reachable(self, values: Floats) -> Floats:
        """For each cell i, the largest of `values` over the cells j with K_ij > 0."""

    def curvature_model(self) -> CurvatureModel:
        """What damps and preconditions the Newton steps of one solve."""


class CurvatureModel(Protocol):
    def __call__(
        self, flux: Floats, arrived: Floats, diagonal: Floats, damping: Floats
    ) -> NewtonTerms:
        """The terms for the Hessian diag(arrived + diagonal) - Pᵀ diag(mass) P.

        `flux` and `arrived` are a forward pass's. `damping` is how firmly to hold back each cell,
        and is 0 where the potential is not free.
        """


class Transition(Protocol):
    """The stochastic matrix P_ij = K_ij exp(g_j - s_i), where s = log K exp(g)."""

    @property
    def log_sums(self) -> Floats:
        """s, which is -∞ in cells that cannot reach any weight."""

    def carry(self, mass: Floats) -> ForwardPass:
        """Send `mass` through P."""

    @property
    def walk(self) -> Walk:
        """What one person does under P."""


class ForwardPass(Protocol):
    """Some mass on its way through a transition."""

    @property
    def arrived(self) -> Floats:
        """Where the mass ends, with small relative error in every cell."""

    def frames(self, ts: Floats) -> Floats:
        """Where the mass is at each t from 0 to 1."""

    def shortened(self, neglect: float) -> Walk:
        """A quicker walk, which may miss the share `neglect` of this mass."""

    def flux(self) -> Floats:
        """How much moves where, in a form that adds up over passes and suits the kernel."""


def log_of(values: Floats) -> Floats:
    """The logarithm, with -∞ at 0."""
    with np.errstate(divide="ignore"):
        return np.log(values)


def exp_difference(first: Floats, second: Floats) -> Floats:
    """exp(first - second), with 0 wherever `second` is -∞."""
    with np.errstate(over="ignore"):
        return np.exp(first - np.where(second > -np.inf, second, np.inf))
