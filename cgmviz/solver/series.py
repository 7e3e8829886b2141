"""The exponential of a generator by uniformisation, with small relative error in every entry.

With λ the largest exit rate and M = Q + λI ≥ 0, exp(tQ) x = exp(-λt) Σ (tM)^k x / k!. No term
is negative, so nothing cancels. Scaling divides by the kernel's far tails, which library
exponentials get wrong by many orders of magnitude.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.solver.kernel import Operator, scale_rows

# The series stops when its last term is below this share of the sum in every cell.
_PRECISION = 1e-14
# Moments at which the flow of mass is sampled for the preconditioner.
_SAMPLE_TIMES = np.array([0.15, 0.5, 0.85])


class Jumps(Protocol):
    """The matrix M, possibly in a gauge."""

    def backward(self, values: Floats) -> Floats:
        """M · values"""

    def forward(self, mass: Floats) -> Floats:
        """Mᵀ · mass"""

    def flux(self, behind: Floats, ahead: Floats) -> Floats:
        """A passage's flux, from its two messages at a few moments."""


def series_terms(step: Operator, start: Floats, expected: int = 0) -> Floats:
    """The rows Mᵏ · start / k! until they stop adding to any cell. `expected` saves checks."""
    terms = np.empty((expected + 16, len(start)))
    terms[0] = start
    total, summed = np.zeros(len(start)), 0
    with np.errstate(over="ignore", invalid="ignore"):
        for k in itertools.count(1):
            if k == len(terms):
                terms = np.concatenate([terms, np.empty_like(terms)])
            np.multiply(step(terms[k - 1]), 1 / k, out=terms[k])
            if k >= expected - 3 and (k - expected) % 2:
                total += terms[summed : k + 1].sum(axis=0)
                summed = k + 1
                if not (terms[k] > _PRECISION * total).any():
                    break
    return terms[: k + 1]


def series_sum(step: Operator, start: Floats, count: int) -> Floats:
    """The sum of the first `count` terms, by Horner's rule."""
    total = start
    for k in range(count - 1, 0, -1):
        total = step(total)
        total *= 1 / k
        total += start
    return total


def log_series(log_step: Callable[[Floats], Floats], log_start: Floats) -> Floats:
    """The logarithm of the sum, from logarithms: slow, but safe in any range."""
    term = total = log_start
    for k in itertools.count(1):
        term = log_step(term) - math.log(k)
        total = np.logaddexp(total, term)
        if not (term > total + math.log(_PRECISION)).any():
            break
    return total


@dataclass(frozen=True, eq=False)
class SeriesTransition:
    """P = diag(weights) exp(M) diag(terms[0]), where `terms` is the backward series."""

    jumps: Jumps
    terms: Floats
    weights: Floats
    log_sums: Floats
    log_idle: Floats

    def carry(self, mass: Floats) -> SeriesPassage:
        forward = series_terms(self.jumps.forward, mass * self.weights, len(self.terms))
        return SeriesPassage(self, forward)

    def pull(self, values: Floats, count: int | None = None) -> Floats:
        start = scale_rows(self.terms[0], values)
        total = series_sum(self.jumps.backward, start, count or len(self.terms))
        return scale_rows(self.weights, total)

    def push(self, mass: Floats, count: int | None = None) -> Floats:
        start = scale_rows(self.weights, mass)
        total = series_sum(self.jumps.forward, start, count or len(self.terms))
        return scale_rows(self.terms[0], total)

    def staying(self) -> Floats:
        return self.weights * self.terms[0] * np.exp(self.log_idle)


@dataclass(frozen=True, eq=False)
class SeriesPassage:
    """Both series are kept term by term, so every frame is one small matrix product."""

    transition: SeriesTransition
    terms: Floats

    @cached_property
    def arrived(self) -> Floats:
        return self.terms.sum(axis=0) * self.transition.terms[0]

    def halves(self, ts: Floats) -> tuple[Floats, Floats]:
        """The messages from the start and from the end at each t; their product is the frame."""
        behind, ahead = self.terms, self.transition.terms
        return (
            np.vander(ts, len(behind), increasing=True) @ behind,
            np.vander(1 - ts, len(ahead), increasing=True) @ ahead,
        )

    def frames(self, ts: Floats) -> Floats:
        behind, ahead = self.halves(ts)
        return np.multiply(behind, ahead, out=behind)

    def shortened(self, neglect: float) -> tuple[Operator, Operator]:
        by_jump_count = self.transition.terms @ self.terms[0]
        count = max(2, int((np.cumsum(by_jump_count[::-1]) > neglect).sum()))
        transition = self.transition
        return (lambda x: transition.pull(x, count)), (lambda x: transition.push(x, count))

    def flux(self) -> Floats:
        return self.transition.jumps.flux(*self.halves(_SAMPLE_TIMES)) / len(_SAMPLE_TIMES)
