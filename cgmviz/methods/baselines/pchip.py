"""The strongest baseline that ignores space: a smooth curve through each cell's own history."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.methods.base import Method
from cgmviz.methods.baselines.curves import Curves
from cgmviz.methods.pair import Pair
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation
from cgmviz.methods.series import Reconstruction, pair_at
from cgmviz.model import Snapshots


@register
@dataclass(frozen=True)
class Pchip(Method):
    """Each cell's count follows a monotone cubic through the snapshots.

    With only two snapshots the cubic is a straight line.

    >>> import cgmviz as cg
    >>> data = cg.Snapshots([[8, 0], [8, 0], [0, 8], [0, 8]], [0, 1, 2, 3], cg.Space.grid(1, 2))
    >>> cg.reconstruct(data, cg.Pchip()).at(1.25)
    array([6.75, 1.25])
    """

    key = "pchip"
    name = "PCHIP"
    summary = "A smooth curve through each cell's own counts, with no overshoot. Nobody travels."
    colour = "#2fb6d0"
    takes_outside = True

    def solve(self, pair: Pair) -> Interpolation:
        return Curves(pair, partial(_cubic, np.array([0.0, 1.0]), np.array([pair.a, pair.b])))

    def solve_series(self, data: Snapshots) -> Reconstruction:
        return Reconstruction(data, partial(_curves, data))


def _curves(data: Snapshots, k: int) -> Interpolation:
    return Curves(pair_at(data, k), partial(_cubic, *_neighbours(data, k)))


def _cubic(times: Floats, counts: Floats, ts: Floats) -> Floats:
    # Only rounding can take a monotone cubic below 0.
    return np.maximum(monotone_cubic(times, counts, ts), 0)


def _neighbours(data: Snapshots, k: int) -> tuple[Floats, Floats]:
    near, offsets = slice(max(k - 1, 0), k + 3), data.timeline.offsets
    return (offsets[near] - offsets[k]) / (offsets[k + 1] - offsets[k]), data.counts[near]


def monotone_cubic(knots: Floats, values: Floats, at: Floats) -> Floats:
    """The PCHIP through the rows of `values`, evaluated at `at`."""
    from scipy.interpolate import PchipInterpolator

    # A slope's reciprocal may overflow, and the harmonic mean is then rightly 0.
    with np.errstate(over="ignore"):
        return np.asarray(PchipInterpolator(knots, values)(at))
