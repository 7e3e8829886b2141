"""The problem that every method solves."""

from dataclasses import dataclass

import numpy as np

from cgmviz.arrays import Floats, as_number, as_whole
from cgmviz.model import Space
from cgmviz.text import format_count

TOLERANCE = 1e-8
MAX_ITERATIONS = 500


def totals_differ(first: float, last: float) -> bool:
    """Whether two totals differ by more than rounding."""
    return abs(first - last) > 1e-9 * first


def shares_of(counts: Floats) -> Floats:
    """Each snapshot scaled to total 1. An empty one stays empty."""
    totals = counts.sum(axis=-1, keepdims=True)
    return np.asarray(counts / np.where(totals > 0, totals, 1))


def mean_shares(counts: Floats) -> Floats:
    """The mean of the snapshots' shares, leaving out empty ones."""
    return shares_of(shares_of(counts).sum(axis=0))


def as_limits(tolerance: float, max_iterations: int) -> tuple[float, int]:
    """A caller's two limits on a solve, checked."""
    return as_number(tolerance, "tolerance"), as_whole(max_iterations, "max_iterations", 1)


@dataclass(frozen=True, eq=False)
class Pair:
    """Checked counts `a` at t = 0 and `b` at t = 1, and how exactly to solve between them.

    `length` is the time between them, in typical steps of their series, and `seconds` is that time
    where the series has a unit.
    """

    a: Floats
    b: Floats
    space: Space
    tolerance: float = TOLERANCE
    max_iterations: int = MAX_ITERATIONS
    length: float = 1.0
    seconds: float | None = None

    @property
    def totals(self) -> tuple[float, float]:
        return float(self.a.sum()), float(self.b.sum())

    @property
    def shares(self) -> tuple[Floats, Floats]:
        """`a` and `b`, each scaled to total 1."""
        return self.a / self.a.sum(), self.b / self.b.sum()

    @property
    def notes(self) -> tuple[str, ...]:
        """What working in shares assumes."""
        first, last = self.totals
        if not totals_differ(first, last):
            return ()
        return (
            f"The totals differ ({format_count(first)} and {format_count(last)}), so shares are "
            "interpolated and the total moves linearly between them.",
        )
