"""The Taylor series of exp(M) x for M ≥ 0, with small relative error in every entry.

No term is negative, so nothing cancels. Scaling divides by the kernel's far tails, which library
exponentials get wrong by many orders of magnitude.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from cgmviz.arrays import Floats, Ints, read_only
from cgmviz.errors import InputError
from cgmviz.solver.kernels.base import Operator
from cgmviz.solver.walks.base import Rows
from cgmviz.solver.walks.continuous import Multiplier

# The series stops when its last term is below this share of the sum in every cell.
PRECISION = 1e-14
# It is summed at t = 1, and at moments symmetric about ½ that sample the flux.
TIMES = read_only(np.array([1, 0.15, 0.5, 0.85]))
# Only a route far too long for the float range needs this many.
MOST_TERMS = 4_000
# Terms are added up, and tested for the end, this many at a time.
_BLOCK = 6
# Frames are made from this many terms at a time, which bounds their memory.
_TERMS_AT_ONCE = 24

ROUTES_TOO_LONG = (
    "Some people would make about 1,000 hops or more in one interval, which passes the range of "
    "floating-point numbers. Coarsen the data."
)


class Stepper:
    """Multiplication by M, and the sums of its series."""

    def __init__(self, step: Operator) -> None:
        self.step = step

    def horner(self, start: Floats, terms: int) -> Floats:
        """The sum of the first `terms` terms, for a vector or a block of columns."""
        total = start
        for k in range(terms - 1, 0, -1):
            total = self.step(total)
            total *= 1 / k
            total += start
        return total

    def at(self, start: Floats, terms: int, ts: Floats) -> Floats:
        """The rows exp(tM) · start, from the first `terms` terms."""
        powers, term = np.vander(ts, terms, increasing=True), start
        rows, block = np.zeros((len(ts), len(term))), np.empty((_TERMS_AT_ONCE, len(term)))
        for first in range(0, terms, _TERMS_AT_ONCE):
            orders = range(first, min(first + _TERMS_AT_ONCE, terms))
            for row, k in zip(block, orders, strict=False):
                term = np.multiply(self.step(term) if k else term, 1 / (k or 1), row)
            blas.dgemm(1, block[: len(orders)].T, powers[:, orders].T, 1, rows.T, overwrite_c=True)
        return rows

    def columns(self, behind: Floats, ahead: Floats) -> Rows:
        """The rows of Mᵀ ⊙ (behindᵀ · ahead)."""

        def rows(cells: Ints) -> Floats:
            chosen = np.zeros((behind.shape[1], len(cells)))
            chosen[cells, np.arange(len(cells))] = 1
            return self.step(chosen).T * (behind[:, cells].T @ ahead)

        return rows

    def sums(self, start: Floats, probe: Floats) -> tuple[Floats, Floats]:
        """The whole series at each of `TIMES`, and each term's product with `probe`."""
        powers = np.vander(TIMES, _BLOCK, increasing=True)
        sums, probed = np.zeros((len(TIMES), len(start))), []
        block, term, count = np.empty((_BLOCK, len(start))), start, 0
        with np.errstate(over="ignore", invalid="ignore"):
            while count == 0 or (term > PRECISION * sums[0]).any():
                if count >= MOST_TERMS:
                    raise InputError(ROUTES_TOO_LONG)
                for row in block:
                    term = np.multiply(self.step(term) if count else start, 1 / (count or 1), row)
                    count += 1
                # This adds to `sums` in place.
                blas.dgemm(1, block.T, powers.T, 1, sums.T, overwrite_c=True)
                powers *= TIMES[:, None] ** _BLOCK
                probed.append(block @ probe)
        return sums, np.concatenate(probed)


@dataclass(frozen=True, eq=False)
class TaylorSeries:
    """The terms Mᵏ · start / k! until they stop adding to any cell.

    Only a few sums are kept: at t = 1, at the sample times, and each term's product with a probe.
    """

    stepper: Multiplier
    start: Floats
    total: Floats
    samples: Floats
    probed: Floats

    @classmethod
    def of(cls, stepper: Multiplier, start: Floats, probe: Floats | None = None) -> TaylorSeries:
        sums, probed = stepper.sums(start, np.zeros(len(start)) if probe is None else probe)
        return cls(stepper, start, sums[0], sums[1:], probed)

    @property
    def count(self) -> int:
        return len(self.probed)

    def at(self, ts: Floats) -> Floats:
        """The rows exp(tM) · start."""
        known = {0.0: self.start, **dict(zip(TIMES, (self.total, *self.samples), strict=True))}
        if known.keys() >= set(ts.tolist()):
            return np.array([known[t] for t in ts.tolist()])
        return self.stepper.at(self.start, self.count, ts)


def log_series(log_step: Operator, log_start: Floats) -> Floats:
    """The logarithm of the sum, from logarithms: slow, but safe in any range."""
    term = total = log_start
    for k in range(1, MOST_TERMS):
        term = log_step(term) - math.log(k)
        total = np.logaddexp(total, term)
        if not (term > total + math.log(PRECISION)).any():
            return total
    raise InputError(ROUTES_TOO_LONG)
