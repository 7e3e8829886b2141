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
from scipy.linalg import blas

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.solver.kernel import Operator, scale_rows

# The series stops when its last term is below this share of the sum in every cell.
_PRECISION = 1e-14
# Moments, symmetric about ½, at which the flow of mass is sampled for the preconditioner.
_SAMPLE_TIMES = (0.15, 0.5, 0.85)
# Terms are added up, and tested for the end, this many at a time.
_BLOCK = 6
_LARGEST = 1e300

ROUTES_TOO_LONG = (
    "Some people would make about 1,000 hops or more in one interval, which passes the range of "
    "floating-point numbers. Coarsen the data."
)


class Jumps(Protocol):
    """The matrix M, possibly in a gauge."""

    def backward(self, values: Floats) -> Floats:
        """M · values"""

    def forward(self, mass: Floats) -> Floats:
        """Mᵀ · mass"""

    def flux(self, behind: Floats, ahead: Floats) -> Floats:
        """A passage's flux, from its two messages at a few moments."""


@dataclass(frozen=True, eq=False)
class Series:
    """The terms Mᵏ · start / k! until they stop adding to any cell, where `step` applies M.

    Iterating needs only a few sums of them, which stay in the processor's cache: `total`, the
    series at the sample times, and `probed`, each term's product with a given vector.
    """

    step: Operator
    start: Floats
    count: int
    total: Floats
    samples: Floats
    probed: Floats

    @classmethod
    def of(cls, step: Operator, start: Floats, probe: Floats | None = None) -> Series:
        times = np.array([1, *_SAMPLE_TIMES])
        powers = np.vander(times, _BLOCK, increasing=True)
        sums, probed = np.zeros((len(times), len(start))), [np.empty(0)]
        block, term, count = np.empty((_BLOCK, len(start))), start, 0
        with np.errstate(over="ignore", invalid="ignore"):
            while count == 0 or (term > _PRECISION * sums[0]).any():
                for row in block:
                    term = np.multiply(step(term) if count else start, 1 / (count or 1), out=row)
                    count += 1
                # This adds to `sums` in place.
                blas.dgemm(1, block.T, powers.T, 1, sums.T, overwrite_c=True)
                powers *= times[:, None] ** _BLOCK
                if probe is not None:
                    probed.append(block @ probe)
        return cls(step, start, count, sums[0], sums[1:], np.concatenate(probed))

    def at(self, ts: Floats) -> Floats:
        """The rows exp(tM) · start: one small matrix product for any number of t."""
        return np.vander(ts, self.count, increasing=True) @ self._terms

    @cached_property
    def _terms(self) -> Floats:
        terms = np.empty((self.count, len(self.start)))
        terms[0] = self.start
        for k in range(1, self.count):
            np.multiply(self.step(terms[k - 1]), 1 / k, out=terms[k])
        return terms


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
    """P = diag(weights) exp(M) diag(ahead.start), where `ahead` is the backward series."""

    jumps: Jumps
    ahead: Series
    weights: Floats
    log_sums: Floats
    log_idle: Floats

    def carry(self, mass: Floats) -> SeriesPassage:
        behind = Series.of(self.jumps.forward, mass * self.weights, probe=self.ahead.start)
        # Half-way along a route of h hops, this message is about 2ʰ.
        if not behind.total.max() < _LARGEST:
            raise InputError(ROUTES_TOO_LONG)
        return SeriesPassage(self, behind)

    def pull(self, values: Floats, count: int | None = None) -> Floats:
        start = scale_rows(self.ahead.start, values)
        total = series_sum(self.jumps.backward, start, count or self.ahead.count)
        return scale_rows(self.weights, total)

    def push(self, mass: Floats, count: int | None = None) -> Floats:
        start = scale_rows(self.weights, mass)
        total = series_sum(self.jumps.forward, start, count or self.ahead.count)
        return scale_rows(self.ahead.start, total)

    def staying(self) -> Floats:
        return self.weights * self.ahead.start * np.exp(self.log_idle)


@dataclass(frozen=True, eq=False)
class SeriesPassage:
    """A frame is the product of the messages from the start, `behind`, and from the end."""

    transition: SeriesTransition
    behind: Series

    @cached_property
    def arrived(self) -> Floats:
        return self.behind.total * self.transition.ahead.start

    def frames(self, ts: Floats) -> Floats:
        frames = self.behind.at(ts)
        frames *= self.transition.ahead.at(1 - ts)
        return frames

    def shortened(self, neglect: float) -> tuple[Operator, Operator]:
        by_jump_count = self.behind.probed
        count = max(2, int((np.cumsum(by_jump_count[::-1]) > neglect).sum()))
        transition = self.transition
        return (lambda x: transition.pull(x, count)), (lambda x: transition.push(x, count))

    def flux(self) -> Floats:
        behind, ahead = self.behind.samples, self.transition.ahead.samples[::-1]
        return self.transition.jumps.flux(behind, ahead) / len(_SAMPLE_TIMES)
