"""What the scaling solver needs from a kernel K ≥ 0, which is an operator and never a matrix."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from cgmviz.arrays import Floats

Operator = Callable[[Floats], Floats]


class Steering(NamedTuple):
    """The parts of a Newton step that depend on the kind of kernel.

    `restrain` is added to the curvature to damp the step, `precondition` roughly inverts their
    sum, and `soften` corrects the step where a quadratic model is known to overshoot.
    """

    restrain: Operator
    precondition: Operator
    soften: Operator = lambda step: step


class Kernel(Protocol):
    @property
    def size(self) -> int:
        """The number of cells at the far end."""

    @property
    def transposed(self) -> Kernel: ...

    def condition(self, potential: Floats, near: Any = None) -> Transition:
        """Weight the far end by exp(potential), which may be 0, and normalise the rows.

        `near` is this kernel's transition for a similar potential, to save work.
        """

    def best_reachable(self, values: Floats) -> Floats:
        """For each cell i, the largest of `values` over the cells j with K_ij > 0."""

    def steering(
        self, flux: Floats, arrived: Floats, diagonal: Floats, damping: Floats
    ) -> Steering:
        """How to take a Newton step for the curvature diag(arrived + diagonal) - Pᵀ diag(mass) P.

        `flux` and `arrived` are a passage's. `damping` is how firmly to hold back each cell, and
        is 0 where the potential is not free.
        """


class Transition(Protocol):
    """The stochastic matrix P_ij = K_ij exp(g_j - s_i), where s = log K exp(g)."""

    @property
    def log_sums(self) -> Floats:
        """s, which is -∞ in cells that cannot reach any weight."""

    def carry(self, mass: Floats) -> Passage:
        """Send `mass` through P."""

    def pull(self, values: Floats) -> Floats:
        """P · values, for a vector or a block of columns."""

    def push(self, mass: Floats) -> Floats:
        """Pᵀ · mass, for a vector or a block of columns."""

    def staying(self) -> Floats:
        """A lower bound on the diagonal of P."""


class Passage(Protocol):
    """Some mass on its way through a transition."""

    @property
    def arrived(self) -> Floats:
        """Where the mass ends, with small relative error in every cell."""

    def frames(self, ts: Floats) -> Floats:
        """Where the mass is at each t from 0 to 1."""

    def shortened(self, neglect: float) -> tuple[Operator, Operator]:
        """Quicker `pull` and `push`, which may miss the share `neglect` of this mass."""

    def flux(self) -> Floats:
        """How much moves where, in a form that adds up over passages and suits the kernel."""


def scale_rows(factors: Floats, block: Floats) -> Floats:
    """diag(factors) · block, for a vector or a block of columns."""
    return factors * block if block.ndim == 1 else factors[:, None] * block


def log_of(values: Floats) -> Floats:
    """The logarithm, with -∞ at 0."""
    with np.errstate(divide="ignore"):
        return np.log(values)


def exp_difference(first: Floats, second: Floats) -> Floats:
    """exp(first - second), with 0 wherever `second` is -∞."""
    with np.errstate(over="ignore"):
        return np.exp(first - np.where(second > -np.inf, second, np.inf))
